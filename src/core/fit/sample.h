/*
 * sample.h
 *	  The pairs that a fit reads, in place: blocks of rows that share their two states.
 */
#ifndef MH_SAMPLE_H
#define MH_SAMPLE_H

#include <stdbool.h>

#include "core/numeric/vector.h"

#define MH_BLOCK_ROWS 256

/* The values of a row, in this order. */
enum
{
	MH_VALUE_WEIGHT,
	MH_VALUE_YEARS,
	MH_VALUE_COVARIATES
};

/* The graph can lead from one state to the other, and weights and years are above zero. */
typedef struct MhBlock
{
	int from;
	int to;
	int n_rows;
	int stride;
	const double *values; /* each of a row's values lies stride after the one before */
} MhBlock;

/* A category is stored as a code, because its levels are not in order until all are known. */
typedef struct MhCoding
{
	int n_levels; /* 0 for a number */
	const int *level_of_code;
} MhCoding;

typedef struct MhSample
{
	int n_blocks;
	const MhBlock *blocks;
	int n_covariates;
	const MhCoding *codings;
	bool clustered; /* each row ends with a whole number that stands for its asset */
} MhSample;

static inline const double *
mh_block_values(const MhBlock *block, int value)
{
	return MH_ROW(block->values, value, block->stride);
}

static inline int
mh_block_level(const MhSample *sample, const MhBlock *block, int covariate, int row)
{
	int code = (int) mh_block_values(block, MH_VALUE_COVARIATES + covariate)[row];

	return sample->codings[covariate].level_of_code[code];
}

static inline const double *
mh_block_clusters(const MhSample *sample, const MhBlock *block)
{
	return mh_block_values(block, MH_VALUE_COVARIATES + sample->n_covariates);
}

/*
 * A hidden model's sample is of whole histories.  A row is the step from one inspection to the
 * next, a history's steps are together in one block, and a block's from and to mean nothing.  After
 * its covariates and its cluster, a row has the grades recorded at its start and at its end.
 */
enum
{
	MH_STEP_CONTINUES = -1, /* in place of the first grade, unless the row starts a history */
	MH_STEP_FROM_NEW = -2
};

#define MH_STEP_VALUES 3

static inline int
mh_step_start(const MhSample *sample, const MhBlock *block, int row)
{
	return (int) mh_block_values(block, MH_VALUE_COVARIATES + sample->n_covariates + 1)[row];
}

static inline int
mh_step_end(const MhSample *sample, const MhBlock *block, int row)
{
	return (int) mh_block_values(block, MH_VALUE_COVARIATES + sample->n_covariates + 2)[row];
}

#endif
