/*
 * recording.h
 *	  The probabilities that a hidden model adds to its hazards: of each recorded grade given the
 *	  true state, and of the true state at a history's first inspection.
 *
 * Each is a row of model->recordings.  A row's fixed entries stand as they are.  The others share
 * what is left in the ratio of their coefficients' squares, to 1 for the rest entry.  Squares, not
 * exponentials, because a probability of zero is then an ordinary maximum, reached in a few steps.
 */
#ifndef MH_RECORDING_H
#define MH_RECORDING_H

#include "core/model/interval.h"

/* Below this an estimated probability is zero. */
#define MH_ZERO_PROBABILITY 1e-12

/* The row of the first inspection comes after those of the true states. */
static inline const MhSetting *
mh_recording_row(const MhModel *model, int row)
{
	return model->recordings + (size_t) row * model->graph.n_states;
}

/* For each recorded grade, the states that the asset may truly be in. */
extern void mh_possible_states(const MhModel *model, MhStateSet *could_be);

/*
 * extras are the last n_extras coefficients.  slopes, unless NULL, receives at [j][q] the
 * derivative of the j-th probability by the q-th's coefficient.
 */
extern void mh_recording_at(const MhModel *model, const double *extras, int row,
							double *probabilities, double *slopes);

/* At the estimates, and with those as good as zero made so. */
extern void mh_fitted_recording(const MhModel *model, int row, double *probabilities);

/*
 * Adds to a matrix over all coefficients the Hessian of the row's probabilities, summed with
 * weights.
 */
extern void mh_add_recording_curvature(const MhModel *model, const double *extras, int row,
									   const double *weights, double *hessian);

/* A row as users see it, with intervals unless level is 0. */
extern void mh_recording_estimates(const MhModel *model, int row, double level, double *scratch,
								   MhEstimate *estimates);

#endif
