/*
 * score.h
 *	  How well a model, the counting method and "nothing changes" predict pairs that none has seen.
 */
#ifndef MH_SCORE_H
#define MH_SCORE_H

#include "core/fit/sample.h"
#include "core/host.h"
#include "core/model/model.h"

/* The log loss takes no probability as less than this, or one surprise would make it infinite. */
#define MH_LEAST_PROBABILITY 1e-6

typedef enum MhScored
{
	MH_SCORED_MODEL,
	MH_SCORED_COUNTING,
	MH_SCORED_NO_CHANGE,
	MH_N_SCORED
} MhScored;

typedef struct MhScores
{
	double n_scored;
	double n_unscored;            /* some method has no answer; all are scored on the same pairs */
	double log_loss[MH_N_SCORED]; /* means over the pairs scored */
	double brier[MH_N_SCORED];
	double n_surprises[MH_N_SCORED]; /* outcomes given less than the least probability */
} MhScores;

/*
 * The sample has the model's codings, with level -1 for a code that the model has not met: then
 * false.
 */
extern bool mh_row_columns(const MhSample *sample, const MhModel *model, const MhBlock *block,
						   int row, double *columns);

typedef struct MhScoredPair
{
	int from;
	int to;
	double years;
	double weight;
} MhScoredPair;

/* predicted has the model's probability of each grade, or is NULL if it has no answer. */
extern void mh_score_pair(MhHost *host, const MhModel *counting, MhScoredPair pair,
						  const double *predicted, MhScores *scores);

/*
 * The same for all the pairs of a sample, where a pair's first grade is all that the model needs.
 */
extern MhStatus mh_score_sample(MhHost *host, const MhSample *sample, const MhModel *model,
								const MhModel *counting, MhScores *scores);

/* Turns the sums into means. */
extern void mh_end_scores(MhScores *scores);

#endif
