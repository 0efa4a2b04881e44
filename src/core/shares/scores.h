/*
 * scores.h
 *	  The slope of a group's marginal log-likelihood, over its assets.  Private to this folder.
 */
#ifndef MH_SCORES_H
#define MH_SCORES_H

#include "core/shares/belief.h"

/*
 * The parameters are changes to the population as it stands: to the offsets' means, to a triangle
 * that multiplies the factor (with its diagonal as logs), and to the log of the patches.
 */
#define MH_COUNT_SPREAD_PARAMETERS(n_steps) ((n_steps) * ((n_steps) + 3) / 2 + 1)
#define MH_MAX_SPREAD_PARAMETERS MH_COUNT_SPREAD_PARAMETERS(MH_MAX_STEPS)

static inline int
mh_factor_parameter(int n_steps, int row, int column)
{
	return n_steps + row * (row + 1) / 2 + column;
}

typedef struct MhShareScores
{
	double n_assets;
	double n_rows;
	double sum[MH_MAX_SPREAD_PARAMETERS];
	double squares[MH_MAX_SPREAD_PARAMETERS * MH_MAX_SPREAD_PARAMETERS];
	double learnt[MH_MAX_STEPS * MH_MAX_STEPS]; /* the offsets' prior less posterior covariance */
} MhShareScores;

typedef struct MhScorer MhScorer;

/* NULL if there is no memory. */
extern MhScorer *mh_create_scorer(MhHost *host, const MhShareRows *rows, int *n_assets);

/* Over every so many assets. */
extern MhStatus mh_score_assets(MhHost *host, MhScorer *scorer, const MhPopulation *population,
								int stride, MhShareScores *scores);

#endif
