/*
 * combined.h
 *	  The stored member "combined".
 */
#ifndef MH_PG_COMBINED_H
#define MH_PG_COMBINED_H

#include "pg/model/model.h"

extern const MhNames mh_part_names;
extern const MhNames mh_drift_names;

/* A list of parts, as bits. */
extern unsigned mh_read_parts(const MhJson *list);

extern void mh_read_combined(const MhJson *root, MhNamedModel *model);
extern void mh_check_combined(const MhJson *root, MhNamedModel *model);
extern void mh_write_combined(StringInfo out, const MhNamedModel *model);

#endif
