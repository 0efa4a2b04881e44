/*
 * site.h
 *	  What an expansion keeps from call to call.  Private to this folder.
 */
#ifndef MH_PG_EXPAND_SITE_H
#define MH_PG_EXPAND_SITE_H

#include "pg/expand/call.h"
#include "pg/input/fields.h"

#define MH_MAX_CALL_ARGUMENTS 10

typedef struct MhCallSite
{
	MhReader readers[MH_MAX_CALL_ARGUMENTS];
	bool has_fields;
	bool has_constant_fields; /* in an aggregate */
	MhFields fields;

	/* Where the covariates of this model lie in this layout of the fields. */
	uint64 model_serial;
	uint64 layout;
	int places[MH_MAX_COLUMNS];

	MhReader age_option; /* only to remember a doubt */
	bool warned;
	bool flag;
	void *memo;
} MhCallSite;

/* misplaced.c: once the fields of that argument are open. */
extern void mh_refuse_misplaced_options(const MhCall *call, int argument);

#endif
