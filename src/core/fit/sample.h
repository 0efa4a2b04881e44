/*
 * sample.h
 *	  The pairs that a fit reads, in place: blocks of rows that share their two states.
 */
#ifndef MH_SAMPLE_H
#define MH_SAMPLE_H

#include <stdbool.h>

#include "core/host.h"
#include "core/model/graph.h"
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
	bool unweighted;      /* every weight is 1, and values starts with the years */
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
	int n_assets;   /* if those are known to be just the numbers below this; else 0 */
	int n_trailing; /* further values of a row, which are its family's */
	int n_shares;   /* if above 0, so many earlier shares and later ones follow a row's asset */

	/* Only for steps between true states that may not be known: see MH_MAX_MARKS. */
	const MhStateSet *marks;
	double loglik_offset;
} MhSample;

extern const double mh_unit_weights[MH_BLOCK_ROWS];

static inline const double *
mh_block_values(const MhBlock *block, int value)
{
	if (block->unweighted && value == MH_VALUE_WEIGHT)
		return mh_unit_weights;
	return MH_ROW(block->values, value - block->unweighted, block->stride);
}

/* Scratch for so many values of each row of a block. */
extern double *mh_reserve_rows(MhHost *host, int count);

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

typedef struct MhTotals
{
	double weight;
	double years; /* each times its weight */
	double signature;
} MhTotals;

/* A number from -1 to 1.  Summed over pairs by weight, it tells one sample from another. */
extern double mh_pair_signature(int from, int to, double years);

extern void mh_add_totals(const MhBlock *block, MhTotals *totals);

/*
 * Joins small blocks of pairs.  With one_in above 1, keeps that share of rows, and all the weight.
 */
extern MhStatus mh_pack_sample(MhHost *host, const MhSample *sample, int one_in, MhSample *packed);

/* canonical.c: the same pairs in an order of their own.  Codes become levels. */
extern MhStatus mh_canonical_sample(MhHost *host, const MhSample *sample, MhSample *canonical);

extern size_t mh_count_sample_rows(const MhSample *sample);

/* Keeps that share of the blocks, as they are. */
extern MhStatus mh_thin_blocks(MhHost *host, const MhSample *sample, int one_in, MhSample *thinned);

/*
 * A hidden model's sample is of whole histories.  A row is the step from one inspection to the
 * next, a history's steps are together in one block, and a block's from and to mean nothing.  After
 * its covariates and its cluster, a row has the grades recorded at its start and at its end.
 */
enum
{
	MH_STEP_CONTINUES = -1, /* in place of the first grade, unless the row starts a history */
	MH_STEP_FROM_NEW = -2,
	MH_STEP_GIVEN = -3 /* from new too, but the likelihood is divided by this history's */
};

/*
 * A Markov model's sample may be of steps too.  In place of grades it has marks, each of which says
 * that the asset was in one of a set of states.  The first marks are the single states, in order.
 */
#define MH_MAX_MARKS 200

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
