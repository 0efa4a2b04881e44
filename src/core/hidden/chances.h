/*
 * chances.h
 *	  The probabilities that a hidden model adds to its hazards: of each recorded grade given the
 *	  true state, and of the true state at a history's first inspection.
 *
 * Each is a row of model->chances.  A row's fixed entries stand as they are.  The others share what
 * is left in the ratio of their coefficients' squares, to 1 for the rest entry.  Squares, not
 * exponentials, because a chance of zero is then an ordinary maximum, reached in a few steps.
 */
#ifndef MH_CHANCES_H
#define MH_CHANCES_H

#include "core/model/interval.h"

/* Below this an estimated chance is zero. */
#define MH_ZERO_CHANCE 1e-12

/* The row of the first inspection comes after those of the true states. */
static inline const MhSetting *
mh_chance_row(const MhModel *model, int row)
{
	return model->chances + (size_t) row * model->graph.n_states;
}

/* For each recorded grade, the states that the asset may truly be in. */
extern void mh_possible_states(const MhModel *model, MhStateSet *could_be);

/*
 * extras are the last n_extras coefficients.  slopes, unless NULL, receives at [j][q] the
 * derivative of the j-th chance by the q-th's coefficient.
 */
extern void mh_chances(const MhModel *model, const double *extras, int row, double *chances,
					   double *slopes);

/* At the estimates, and with those as good as zero made so. */
extern void mh_fitted_chances(const MhModel *model, int row, double *chances);

/* Adds to a matrix over all coefficients the Hessian of the row's chances, summed with weights. */
extern void mh_add_chance_curvature(const MhModel *model, const double *extras, int row,
									const double *weights, double *hessian);

/* A row as users see it, with intervals unless level is 0. */
extern void mh_chance_estimates(const MhModel *model, int row, double level, double *scratch,
								MhEstimate *estimates);

#endif
