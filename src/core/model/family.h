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

typedef struct MhFamily
{
	const char *name;
	bool has_hazards; /* so that coefficients, rates and a likelihood mean something */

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
} MhFamily;

extern const MhFamily mh_markov_family;
extern const MhFamily mh_counting_family;

/* NULL if there is none of that name. */
extern const MhFamily *mh_find_family(const char *name);

/* One row of the matrix, for a family that has one.  False if even the chance of staying is
 * unknown. */
extern bool mh_predict_pair(MhHost *host, const MhRates *rates, int from, double years,
							double *probabilities);

#endif
