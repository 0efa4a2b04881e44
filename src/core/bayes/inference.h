/*
 * inference.h
 *	  What the stages of a Bayesian fit share.  Private to this folder.
 */
#ifndef MH_INFERENCE_H
#define MH_INFERENCE_H

#include "core/bayes/bayes.h"
#include "core/bayes/hmc.h"
#include "core/fit/problem.h"

typedef struct MhInference
{
	MhProblem *problem; /* of the coefficients alone, without any phi */
	MhModel *model;     /* with them */
	const MhPrior *prior;
	const MhSampling *sampling;
	const double *mode; /* of the coefficients, as if there were no groups */
	const double *mode_covariance;
	double *positions; /* by chain, draw and parameter; a phi is there as its logarithm */
} MhInference;

/* prior.c: sets problem->prior. */
extern MhStatus mh_build_prior(MhProblem *problem, const MhPrior *stated);

/* sample.c: warms up, then draws until the chains have mixed, and sets the model's posterior. */
extern MhStatus mh_sample(MhInference *inference, const MhTarget *target, const double *center,
						  const double *covariance);

/* plain.c and mixed.c */
extern MhStatus mh_sample_plain(MhInference *inference);
extern MhStatus mh_sample_mixed(MhInference *inference);

/*
 * waic.c: over draws that lie width apart.  factors, unless NULL, has for each draw the factor of
 * each unit in each class.
 */
extern MhStatus mh_find_waic(MhInference *inference, int n_draws, const double *draws, size_t width,
							 const float *factors);

/* A row's group and period. */
extern int mh_unit_of(const MhInference *inference, const MhBlock *block, int row);

#endif
