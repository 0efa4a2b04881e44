/*
 * shares.h
 *	  Inspections that give the share of a member in each damage rank.
 *
 * An asset starts wholly in the first rank, and each year a fixed part of every rank moves on to
 * the next.  Across a group, the logits of those parts are jointly normal.  An inspection is as
 * noisy as a count of so many independent patches.
 */
#ifndef MH_SHARES_H
#define MH_SHARES_H

#include <math.h>

#include "core/model/interval.h"

#define MH_MAX_RANKS 10
#define MH_MAX_STEPS (MH_MAX_RANKS - 1)

#define MH_LEAST_PATCHES 1.0
#define MH_MAX_PATCHES 1e5
#define MH_MAX_LOGIT 40.0

/* Matrices are n_steps by n_steps. */
typedef struct MhSpread
{
	int n_steps;
	int n_assets;
	double patches;
	double log_patches_variance; /* of its estimate */
	double means[MH_MAX_STEPS];
	double covariance[MH_MAX_STEPS * MH_MAX_STEPS];
	double mean_covariance[MH_MAX_STEPS * MH_MAX_STEPS]; /* of the estimates of the means */
} MhSpread;

/* With a standard error above 1, a mean logit owes more than a quarter to its prior. */
static inline bool
mh_is_vague(const MhSpread *spread, int step)
{
	return spread->mean_covariance[step * spread->n_steps + step] > 1;
}

typedef struct MhStepSpread
{
	MhEstimate probability; /* of the median asset, and the range of so many of the assets */
	double sd;              /* of the logit */
	double std_error;       /* of its mean */
	double correlations[MH_MAX_STEPS];
} MhStepSpread;

/* The places in a row of one inspection.  Its shares sum to 1. */
enum
{
	MH_SHARES_ASSET,
	MH_SHARES_AGE,
	MH_SHARES_FIRST
};

/* Rows in order of asset and age. */
typedef struct MhShareRows
{
	int n_ranks;
	int count;
	const double *values;
} MhShareRows;

static inline const double *
mh_share_row(const MhShareRows *rows, int row)
{
	return rows->values + (size_t) row * (MH_SHARES_FIRST + rows->n_ranks);
}

static inline double
mh_logistic(double logit)
{
	return 1 / (1 + exp(-logit));
}

/* least_squares.c: one inspection's own yearly probabilities; NaN for those that it leaves open. */
extern MhStatus mh_share_rates(MhHost *host, int n_ranks, const double *shares, double age,
							   bool is_tied, double *probabilities);

/* fit.c: sets model->spread, its status and iterations.  patches is 0 to have it estimated. */
extern MhStatus mh_fit_shares(MhHost *host, const MhShareRows *rows, double patches,
							  MhModel *model);

/* family.c: the chain of the median asset, from the graph and the spread, which may be NULL. */
extern MhStatus mh_complete_shares(MhHost *host, MhModel *model);

/* family.c.  level may be 0. */
extern void mh_describe_step(const MhSpread *spread, int step, double level, MhStepSpread *result);

#endif
