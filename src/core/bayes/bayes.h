/*
 * bayes.h
 *	  Fits with a prior: the posterior mode, or draws from the posterior.
 */
#ifndef MH_BAYES_H
#define MH_BAYES_H

#include <stdint.h>

#include "core/fit/fit.h"

/*
 * Without a standard deviation, the prior is on the centred and scaled columns, so that units do
 * not matter: a log hazard at the covariates' means, and its change for one standard deviation of a
 * number or from the baseline to a level.
 */
#define MH_PRIOR_RATE 0.1
#define MH_PRIOR_INTERCEPT_SD 2.0
#define MH_PRIOR_SLOPE_SD 1.0
#define MH_PRIOR_SHAPE_SD 1.5 /* about 0; see mh_log_prior */
#define MH_PRIOR_PHI_SHAPE 1.0
#define MH_PRIOR_PHI_SCALE 20.0

/* Sampling has converged if every coefficient does this well. */
#define MH_MAX_R_HAT 1.01
#define MH_LEAST_EFFECTIVE_SIZE 400

typedef struct MhPrior
{
	double sd;   /* about zero, in the user's units, for every coefficient not known; or 0 */
	int n_known; /* from an earlier model, in the user's units */
	const int *known;
	const double *means;
	const double *covariance;
	bool is_of_typical;       /* those are intercepts at the centres of the columns, and not at 0 */
	const double *phi_shapes; /* by class of factor */
	const double *phi_scales;
} MhPrior;

typedef struct MhSampling
{
	int n_chains; /* 0 for the mode */
	int n_draws;
	int n_warmup;
	uint64_t seed;

	/* A mixed model's groups, as the rows' cluster values, in rising order. */
	const double *group_ids;
} MhSampling;

/*
 * As mh_fit, but every hazard gets an estimate, so there are no findings.  For a mixed model the
 * caller also sets n_extras, and the sizes and the treatment in model->groups.
 */
extern MhStatus mh_fit_bayes(MhHost *host, const MhSample *sample, const MhPrior *prior,
							 const MhSampling *sampling, MhModel *model);

static inline bool
mh_has_mixed(MhMixing mixing)
{
	return mixing.r_hat <= MH_MAX_R_HAT && mixing.bulk_size >= MH_LEAST_EFFECTIVE_SIZE &&
		   mixing.tail_size >= MH_LEAST_EFFECTIVE_SIZE;
}

#endif
