/*
 * noise.h
 *	  What one asset says of the number of patches.  Private to this folder.
 */
#ifndef MH_NOISE_H
#define MH_NOISE_H

#include "core/shares/belief.h"

#define MH_FIT_CURVES 64
#define MH_SPARSE_STEPS 128

/* The bias of a rank's part in the score, at even steps in the root of its expected count. */
typedef struct MhSparseTable
{
	double biases[MH_SPARSE_STEPS + 2];
} MhSparseTable;

extern void mh_fill_sparse_table(MhSparseTable *table);

/* A score for the log of the patches, whose mean is zero where that is right. */
extern void mh_score_patches(MhHost *host, const MhSparseTable *table, double patches,
							 const MhShareRows *rows, MhBelief *belief, double *score);

#endif
