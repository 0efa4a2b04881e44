/*
 * pool.h
 *	  The fit of a whole sample, approximated from the fits of its parts.  For the log link.
 */
#ifndef MH_POOL_H
#define MH_POOL_H

#include "core/model/family.h"

static inline bool
mh_can_pool(const MhModel *model)
{
	return model->family->can_pool && model->link == MH_LINK_LOG;
}

typedef struct MhPoolPart
{
	const MhModel *model;
	double weight; /* of its rows */

	/*
	 * Its coefficients from the whole model's, both in the user's units: a row for each of its own.
	 */
	const double *map;
} MhPoolPart;

/*
 * The model comes with its graph, columns and terms.  This sets the rest of its numbers, and
 * whether the parts' slopes disagree so much that those are rough.
 */
extern MhStatus mh_pool(MhHost *host, int n_parts, const MhPoolPart *parts, MhModel *model,
						bool *rough);

#endif
