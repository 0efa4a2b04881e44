/*
 * hmc.h
 *	  Several chains of Hamiltonian Monte Carlo that tune themselves.
 */
#ifndef MH_HMC_H
#define MH_HMC_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

#include "core/host.h"

/* Each chain has its own context, and may run on any thread, so none of these may allocate. */
typedef struct MhTarget
{
	int n;
	void *const *contexts;
	double (*log_density)(void *context, MhHost *host, const double *position, double *gradient);

	/*
	 * A Gibbs step on whatever else the density is conditional on, which may move the position
	 * too.  If the host stops it, the next call must finish that step.  May be NULL.
	 */
	void (*refresh)(void *context, MhHost *host, double *position, gsl_rng *random);

	/* Told of each draw that is kept, just after refresh.  May be NULL. */
	void (*keep)(void *context, const double *position);

	/* Turns a copy of a position into the draw that is stored.  May be NULL. */
	void (*to_draw)(void *context, double *position);
} MhTarget;

typedef struct MhSampler MhSampler;

/* The chains start scattered about a center, as a covariance says.  NULL if there is no memory. */
extern MhSampler *mh_sampler_create(MhHost *host, const MhTarget *target, int n_chains,
									uint64_t seed, const double *center, const double *covariance);

extern MhStatus mh_sampler_warm_up(MhHost *host, MhSampler *sampler, int n_iterations);

/* Keeps every thin-th position: by chain, draw and parameter.  May be called again. */
extern MhStatus mh_sampler_draw(MhHost *host, MhSampler *sampler, int n_draws, int thin,
								double *draws);

#endif
