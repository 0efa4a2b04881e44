/*
 * foresee.h
 *	  Scores each pair after a cutoff by what the predictor makes of the asset's inspections before
 *	  it.
 */
#ifndef MH_PG_FORESEE_H
#define MH_PG_FORESEE_H

#include "core/judge/score.h"
#include "pg/history/history.h"

/* The pairs are those of the estimation given first.  Adds to the scores. */
extern void mh_score_histories(const MhHistory *history, const MhSortedRecord *sorted,
							   const MhEstimation *pairing, const MhEstimation *fitted,
							   const MhModel *counting, double cutoff, MhScores *scores);

#endif
