/*
 * rival.h
 *	  A second likelihood and a second optimiser for short chains, sharing no code with the core.
 */
#ifndef TEST_RIVAL_H
#define TEST_RIVAL_H

#include "study.h"

#define RIVAL_MAX_STATES 6
#define RIVAL_MAX_COEFFICIENTS 40

/* The chance of ending in the last of n states, given their exit rates times the years. */
extern double rival_probability(int n, const double *exposures);

/* Coefficients are in the user's units.  The hazards of the states in closed are zero. */
extern double rival_loglik(const Study *study, const double *coefficients, MhStateSet closed);

/*
 * Climbs by Nelder and Mead's method from a simplex of this size, keeping linear hazards at zero
 * or above.  Returns the log-likelihood of the coefficients that it leaves.
 */
extern double rival_climb(const Study *study, double *coefficients, double size);

#endif
