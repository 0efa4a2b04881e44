/*
 * family.h
 *	  A model family is a table of the functions that expand it.
 *
 * A member is NULL where the expansion has no meaning for the family.  Results go to arrays that
 * the caller provides.  A start is the share of each state.
 */
#ifndef MH_FAMILY_H
#define MH_FAMILY_H

#include <gsl/gsl_rng.h>

#include "core/model/interval.h"

typedef struct MhLife
{
	MhEstimate stay;
	MhEstimate reached;
	MhEstimate remaining;
} MhLife;

/* The first coming to a set of states. */
typedef struct MhArrival
{
	int n_chances;
	const double *chances;
	MhEstimate *years;     /* by which it has happened with each of those chances */
	MhEstimate mean_years; /* among the assets that get there */
	MhEstimate ever;
} MhArrival;

typedef struct MhFamily
{
	const char *name;
	bool has_hazards; /* so that coefficients, rates and a likelihood mean something */

	const struct MhKernel *kernel; /* its likelihood, or NULL */

	/* states by states */
	MhStatus (*matrix)(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix);

	/* by state */
	MhStatus (*life)(MhHost *host, const MhRates *rates, MhLife *lives);

	/* years 0 to horizon, by states */
	MhStatus (*forecast)(MhHost *host, const MhRates *rates, const double *start, int horizon,
						 MhEstimate *shares);

	/* paths by years 0 to horizon; -1 once a path depends on an unknown rate */
	MhStatus (*simulate)(MhHost *host, const MhRates *rates, const double *start, int horizon,
						 int n_paths, gsl_rng *random, int *states);

	MhStatus (*arrival)(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
						MhArrival *arrival);
} MhFamily;

extern const MhFamily mh_markov_family;
extern const MhFamily mh_hidden_family;
extern const MhFamily mh_mixed_family;
extern const MhFamily mh_weibull_family;
extern const MhFamily mh_counting_family;
extern const MhFamily mh_shares_family;

/* NULL if there is none of that name. */
extern const MhFamily *mh_find_family(const char *name);

/* One row of the matrix, for a family that has one.  False if even the chance of staying is
 * unknown. */
extern bool mh_predict_pair(MhHost *host, const MhRates *rates, int from, double years,
							double *probabilities);

#endif
