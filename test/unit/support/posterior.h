/*
 * posterior.h
 *	  Studies with a prior, with and without groups.
 */
#ifndef TEST_POSTERIOR_H
#define TEST_POSTERIOR_H

#include "core/bayes/bayes.h"
#include "study.h"

typedef enum Grouping
{
	NO_GROUPS,
	FACTORS_BY_STATE,
	SHARED_FACTORS,
	TREATED_GROUPS,
	N_GROUPINGS
} Grouping;

#define N_GROUPS 5
#define TREATMENT 1 /* the covariate */

/* A packed chain of four states, with a number, a shared category of two levels, and weights. */
extern Study *grouped_study(Grouping grouping, int n_rows);

/* A model of that study for a fit to fill in. */
extern MhModel *blank_model(const Study *study, Grouping grouping);

/* With the shortest warm-up that the options allow. */
extern MhSampling short_sampling(int n_chains, int n_draws);

extern const MhPrior stated_prior;

#endif
