/*
 * groups.h
 *	  The groups of a mixed fit: for each ID, the number that its rows carry, and its text.
 */
#ifndef MH_PG_GROUPS_H
#define MH_PG_GROUPS_H

#include "pg/fit/intake.h"

typedef struct MhGroupTable MhGroupTable;

/* A whole number that a double holds exactly, for an asset or a group. */
extern double mh_cluster_value(MhReader *reader, Datum id);

/* Returns that number, and adds the group to the table, which it creates if it is NULL. */
extern double mh_take_group(MemoryContext context, MhGroupTable **table, MhReader *reader,
							Datum id);

/* The same in the current context, for a model that will not be stored. */
extern void mh_take_nameless_group(MhGroupTable **table, double number);

extern void mh_send_groups(MhWire *out, const MhGroupTable *table);
extern void mh_merge_groups(MhWire *in, MemoryContext context, MhGroupTable **table);

/*
 * Gives the model its groups and its phis, once its covariates are laid out.  Returns their
 * numbers.
 */
extern const double *mh_lay_out_groups(const MhGroupTable *table, const MhOptions *options,
									   MhNamedModel *model);

/* The level of a treatment that means none, or -1. */
extern int mh_find_untreated(const MhLabels *levels);

#endif
