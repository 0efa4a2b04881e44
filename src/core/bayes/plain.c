/*
 * plain.c
 *	  The posterior without groups, on a chain or a network: the likelihood as the search has it.
 */
#include "core/bayes/inference.h"

#define WAIC_HISTORY_DRAWS 500

static double
log_density(void *context, MhHost *host, const double *position, double *gradient)
{
	MhProblem *problem = context;
	MhPoint point = {.gradient = gradient};

	problem->host = host;
	mh_fill(problem->model->n_coefficients, 0, gradient);

	double density = mh_log_prior(problem, position, gradient);

	for (int b = 0; b < problem->sample->n_blocks && isfinite(density) && !mh_stopped(host); b++)
		density +=
			problem->kernel->evaluate(problem, position, &problem->sample->blocks[b], &point);
	return density;
}

MhStatus
mh_sample_plain(MhInference *inference)
{
	MhHost *host = inference->problem->host;
	int n_chains = inference->sampling->n_chains;
	MhProblem *copies = MH_NEW(host, MhProblem, n_chains);
	void **contexts = MH_NEW(host, void *, n_chains);
	MhTarget target = {
		.n = inference->model->n_coefficients, .contexts = contexts, .log_density = log_density};

	for (int c = 0; c < n_chains && host->status == MH_OK; c++)
	{
		copies[c] = *inference->problem;
		contexts[c] = &copies[c];
		mh_allocate_scratch(&copies[c]);
	}
	if (host->status != MH_OK ||
		mh_sample(inference, &target, inference->mode, inference->mode_covariance) != MH_OK)
		return host->status;
	/* A whole history costs as much to score as to sample. */
	int total = mh_count_draws(inference->model);
	int every = inference->problem->kernel->sees_true_states ? 1 : 1 + total / WAIC_HISTORY_DRAWS;

	return mh_find_waic(inference, total / every, inference->positions, (size_t) target.n * every,
						NULL);
}
