/*
 * prior.h
 *	  The options of a Bayesian fit.
 */
#ifndef MH_PG_PRIOR_H
#define MH_PG_PRIOR_H

#include "core/bayes/bayes.h"
#include "pg/model/model.h"

typedef struct MhPriorOption
{
	bool given;
	MhPrior numbers;           /* without the known coefficients */
	const MhNamedModel *model; /* an earlier one, or NULL */
	MhJson json;               /* the option, for what can be read only once the terms are known */
	double weight;             /* how much of its information counts */
} MhPriorOption;

/* The value of the option "prior". */
extern void mh_read_prior(const MhJson *json, bool is_mixed, MhPriorOption *prior);

/* The levels that the earlier model has for a covariate, or NULL if it has no such covariate. */
extern const MhLabels *mh_prior_levels(const MhPriorOption *prior, const char *covariate);

/* The prior for a model whose terms are laid out. */
extern MhPrior mh_match_prior(const MhPriorOption *prior, const MhNamedModel *model);

#endif
