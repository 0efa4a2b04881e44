/*
 * group_index.h
 *	  Finds a mixed model's group by its name, or by any ID that the fit would have taken for it.
 */
#ifndef MH_PG_GROUP_INDEX_H
#define MH_PG_GROUP_INDEX_H

#include "pg/input/value.h"
#include "pg/model/model.h"

/* For a model that is being read.  Refuses the list if two groups have one name. */
extern void mh_index_groups(MhNamedModel *model, const MhJson *list);

/* Each returns -1 if there is no such group. */
extern int mh_group_of_text(const MhNamedModel *model, const char *text);
extern int mh_group_of_id(const MhNamedModel *model, const MhReader *reader, Datum id);

/*
 * The columns say whether the asset has been treated, and may be NULL.  Group -1 is MH_NEW_GROUP.
 */
extern int mh_unit_of_group(const MhNamedModel *model, const double *columns, int group);

#endif
