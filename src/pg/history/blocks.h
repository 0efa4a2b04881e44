/*
 * blocks.h
 *	  The growing sample of a family that takes whole histories.
 */
#ifndef MH_PG_BLOCKS_H
#define MH_PG_BLOCKS_H

#include "pg/fit/estimate.h"

typedef struct MhBlockList
{
	MhEstimation *estimation; /* whose sample has the blocks and their count */
	int width;
	int capacity;
	MhBlock *blocks;
} MhBlockList;

/* Each row has so many values after its covariates. */
extern MhBlockList mh_begin_blocks(MhEstimation *estimation, int n_further);

/* Adds a block without rows, and returns its values, which are all zeros. */
extern double *mh_append_block(MhBlockList *list);

extern void mh_count_pair(MhEstimation *estimation, int from, int to, double years, double weight);

#endif
