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

typedef enum MhPredictor
{
	MH_PREDICTOR_MODEL,
	MH_PREDICTOR_COUNTING,
	MH_PREDICTOR_NO_CHANGE,
	MH_N_PREDICTORS
} MhPredictor;

typedef struct MhScores
{
	double n_scored;
	double n_unscored; /* some predictor has no answer; all are scored on the same pairs */
	double log_loss[MH_N_PREDICTORS]; /* means over the pairs scored */
	double brier[MH_N_PREDICTORS];
	double n_surprises[MH_N_PREDICTORS]; /* outcomes given less than the least probability */
} MhScores;

/* The sample has the model's codings, with level -1 for a code that the model has not met. */
extern MhStatus mh_score(MhHost *host, const MhSample *sample, const MhModel *model,
						 const MhModel *counting, MhScores *scores);

#endif
