/*
 * plain.c
 *	  The posterior without groups, on a chain or a network: the likelihood as the search has it.
 */
#include "core/bayes/inference.h"
#include "core/model/family.h"
#include "core/weibull/chart.h"

#define WAIC_HISTORY_DRAWS 500

typedef struct Walker
{
	MhProblem problem;
	const MhChart *chart; /* if positions are not the parameters themselves */
} Walker;

static double
log_density(void *context, MhHost *host, const double *position, double *gradient)
{
	MhProblem *problem = &((Walker *) context)->problem;
	MhPoint point = {.gradient = gradient};

	problem->host = host;
	mh_fill(problem->model->n_coefficients, 0, gradient);

	double density = mh_log_prior(problem, position, gradient);

	for (int b = 0; b < problem->sample->n_blocks && isfinite(density) && !mh_stopped(host); b++)
		density +=
			problem->kernel->evaluate(problem, position, &problem->sample->blocks[b], &point);
	return density;
}

static double
charted_density(void *context, MhHost *host, const double *position, double *gradient)
{
	const Walker *walker = context;
	double parameters[MH_MAX_COEFFICIENTS];

	mh_copy(walker->problem.model->n_coefficients, position, parameters);
	if (!mh_chart_to_parameters(walker->chart, parameters))
		return -INFINITY;

	double density = log_density(context, host, parameters, gradient);

	return density + mh_chart_pull_back(walker->chart, parameters, gradient);
}

static void
leave_chart(void *context, double *position)
{
	mh_chart_to_parameters(((const Walker *) context)->chart, position);
}

MhStatus
mh_sample_plain(MhInference *inference)
{
	MhHost *host = inference->problem->host;
	int n_chains = inference->sampling->n_chains;
	Walker *walkers = MH_NEW(host, Walker, n_chains);
	void **contexts = MH_NEW(host, void *, n_chains);
	MhTarget target = {
		.n = inference->model->n_coefficients, .contexts = contexts, .log_density = log_density};
	double *center = MH_NEW(host, double, target.n);
	double *covariance = MH_NEW(host, double, target.n *target.n);
	const MhChart *chart = NULL;

	if (host->status != MH_OK)
		return host->status;
	mh_copy(target.n, inference->mode, center);
	mh_copy((size_t) target.n * target.n, inference->mode_covariance, covariance);
	if (inference->model->family->counts_stays)
	{
		chart = mh_chart_create(host, inference->model, center, covariance);
		target.log_density = charted_density;
		target.to_draw = leave_chart;
	}
	for (int c = 0; c < n_chains && host->status == MH_OK; c++)
	{
		walkers[c] = (Walker){*inference->problem, chart};
		contexts[c] = &walkers[c];
		mh_allocate_scratch(&walkers[c].problem);
	}
	if (host->status != MH_OK || mh_sample(inference, &target, center, covariance) != MH_OK)
		return host->status;
	/* A whole history costs as much to score as to sample. */
	int total = mh_count_draws(inference->model);
	int every = inference->problem->kernel->sees_true_states ? 1 : 1 + total / WAIC_HISTORY_DRAWS;

	return mh_find_waic(inference, total / every, inference->positions, (size_t) target.n * every,
						NULL);
}
