/*
 * layout.h
 *	  The covariates and terms of a pooled model, from those of its parts.
 */
#ifndef MH_PG_POOL_LAYOUT_H
#define MH_PG_POOL_LAYOUT_H

#include "pg/model/model.h"

/* Raises an error unless the parts have the same states, transitions and terms. */
extern void mh_lay_out_pool(int n_parts, const MhNamedModel *const *parts, MhNamedModel *whole);

/* As in MhPoolPart. */
extern const double *mh_map_part(const MhNamedModel *part, const MhNamedModel *whole);

#endif
