/*
 * sample.c
 *	  Runs the chains, and turns their positions into a model's posterior.
 */
#include <float.h>

#include "core/bayes/diagnostics.h"
#include "core/bayes/inference.h"
#include "core/numeric/cholesky.h"

/* Chains that have not mixed go on, keeping fewer of their draws, so the model stays one size. */
#define MAX_THINNING 16

/* Draws are kept to single precision, and everything is computed from them as they are kept. */
static void
store_draws(const MhInference *inference, double *scratch)
{
	MhModel *model = inference->model;
	int n = model->n_coefficients;
	int total = mh_count_draws(model);

	for (int d = 0; d < total && !mh_stopped(inference->problem->host); d++)
	{
		mh_copy(n, MH_ROW(inference->positions, d, n), scratch);
		mh_to_user_units(inference->problem, scratch, 1);
		for (int i = 0; i < n; i++)
		{
			double value = i < n - model->groups.n_classes ? scratch[i] : exp(scratch[i]);

			model->posterior.draws[(size_t) i * total + d] =
				(float) mh_max(mh_min(value, FLT_MAX), -FLT_MAX);
		}
	}
}

static bool
judge_mixing(MhHost *host, MhModel *model)
{
	MhPosterior *posterior = &model->posterior;
	bool mixed = true;

	for (int i = 0; i < model->n_coefficients && !mh_stopped(host); i++)
	{
		mh_diagnose_draws(host, posterior->n_chains, posterior->n_draws, mh_draws_of(model, i),
						  &posterior->mixing[i]);
		mixed &= mh_has_mixed(posterior->mixing[i]);
	}
	return mixed;
}

static void
find_moments(MhHost *host, MhModel *model, double *offsets)
{
	int n = model->n_coefficients;
	int total = mh_count_draws(model);

	for (int i = 0; i < n; i++)
		model->estimates[i] = mh_sum(total, mh_draws_of(model, i)) / total;
	for (int d = 0; d < total && !mh_stopped(host); d++)
	{
		for (int i = 0; i < n; i++)
			offsets[i] = mh_draws_of(model, i)[d] - model->estimates[i];
		mh_add_outer(n, 1.0 / (total - 1), offsets, model->covariance);
	}
	mh_tidy_covariance(n, model->covariance);
}

/* Keeps every second position of each chain, and fills it up with others as far apart as those. */
static void
lengthen(const MhInference *inference, MhSampler *sampler, int thin)
{
	MhHost *host = inference->problem->host;
	const MhSampling *sampling = inference->sampling;
	MhChunk *mark = mh_mark(host);
	int n = inference->model->n_coefficients;
	int n_old = sampling->n_draws / 2;
	int n_new = sampling->n_draws - n_old;
	double *more = MH_NEW(host, double, (size_t) sampling->n_chains *n_new *n);

	if (more != NULL)
		mh_sampler_draw(host, sampler, n_new, thin, more);
	for (int c = 0; c < sampling->n_chains && host->status == MH_OK; c++)
	{
		double *chain = MH_ROW(inference->positions, c * sampling->n_draws, n);

		for (int d = 0; d < n_old; d++)
			mh_copy(n, MH_ROW(chain, 2 * d + 1 + sampling->n_draws % 2, n), MH_ROW(chain, d, n));
		mh_copy((size_t) n_new * n, MH_ROW(more, c * n_new, n), MH_ROW(chain, n_old, n));
	}
	inference->model->iterations += n_new * thin;
	mh_release(host, mark);
}

MhStatus
mh_sample(MhInference *inference, const MhTarget *target, const double *center,
		  const double *covariance)
{
	MhHost *host = inference->problem->host;
	const MhSampling *sampling = inference->sampling;
	MhModel *model = inference->model;
	int n = model->n_coefficients;
	size_t total = (size_t) sampling->n_chains * sampling->n_draws;
	MhSampler *sampler =
		mh_sampler_create(host, target, sampling->n_chains, sampling->seed, center, covariance);
	double *scratch = MH_NEW(host, double, n);
	bool mixed = false;

	inference->positions = MH_NEW(host, double, total *n);
	model->estimates = MH_NEW(host, double, n);
	model->statuses = MH_NEW(host, MhCoefficientStatus, n);
	model->covariance = MH_NEW(host, double, n *n);
	model->posterior = (MhPosterior){.n_chains = sampling->n_chains,
									 .n_draws = sampling->n_draws,
									 .draws = MH_NEW(host, double, total *n),
									 .mixing = MH_NEW(host, MhMixing, n)};
	if (host->status != MH_OK || mh_sampler_warm_up(host, sampler, sampling->n_warmup) != MH_OK)
		return host->status;

	/* With so few draws asked for, no thinning could pass. */
	int most_thinning = total > MH_LEAST_EFFECTIVE_SIZE ? MAX_THINNING : 1;

	mh_sampler_draw(host, sampler, sampling->n_draws, 1, inference->positions);
	model->iterations = sampling->n_warmup + sampling->n_draws;
	for (int thin = 1; thin <= most_thinning && !mixed && !mh_stopped(host); thin *= 2)
	{
		if (thin > 1)
			lengthen(inference, sampler, thin);
		store_draws(inference, scratch);
		mixed = judge_mixing(host, model);
	}
	find_moments(host, model, scratch);
	model->status = mixed ? MH_FIT_CONVERGED : MH_FIT_NOT_CONVERGED;
	return host->status;
}
