/*
 * mixed.c
 *	  The posterior of a model with a gamma factor on each group's hazards.
 *
 * With a treatment, a group has one factor before it and one after each kind, and the treatment is
 * also a covariate.  Its coefficients measure the effect without the shrinkage that factors
 * suffer.  The signed-rank test needs the effect left in the factors, so a second run goes without
 * them.
 */
#include "core/bayes/gibbs.h"

#define FIRST_PHI 3.0
#define FIRST_LOG_PHI_VARIANCE 0.05

/* Groups make the coefficients less certain than the mode without them says. */
#define FIRST_INFLATION 4.0

#define WAIC_DRAWS_PER_CHAIN 100

typedef struct Run
{
	MhGibbs *chains;
	MhTarget target;
	double *center;
	double *covariance;
} Run;

static MhStatus
prepare_run(const MhInference *inference, const MhCells *cells, Run *run)
{
	MhHost *host = inference->problem->host;
	int n_chains = inference->sampling->n_chains;
	int n = inference->model->n_coefficients;
	int m = mh_first_extra(inference->model);
	void **contexts = MH_NEW(host, void *, n_chains);

	run->chains = MH_NEW(host, MhGibbs, n_chains);
	run->target = (MhTarget){n, contexts, mh_gibbs_density, mh_gibbs_refresh, mh_gibbs_keep, NULL};
	run->center = MH_NEW(host, double, n);
	run->covariance = MH_NEW(host, double, n *n);
	for (int c = 0; c < n_chains && host->status == MH_OK; c++)
	{
		contexts[c] = &run->chains[c];
		mh_gibbs_create(inference, cells, &run->chains[c]);
	}
	for (int i = 0; i < n && host->status == MH_OK; i++)
	{
		run->center[i] = i < m ? inference->mode[i] : log(FIRST_PHI);
		if (i < m)
			mh_set_scaled(m, FIRST_INFLATION, MH_ROW(inference->mode_covariance, i, m),
						  MH_ROW(run->covariance, i, n));
		else
			run->covariance[i * n + i] = FIRST_LOG_PHI_VARIANCE;
	}
	return host->status;
}

/* By mh_factor_index, to single precision; NaN for a factor that no pair bears on. */
static void
find_moments(const MhInference *inference, const MhCells *cells, const Run *run, double *means,
			 double *variances)
{
	double total = (double) run->chains->n_seen * inference->sampling->n_chains;

	mh_fill(mh_count_factors(&inference->model->groups), NAN, means);
	if (variances != NULL)
		mh_fill(mh_count_factors(&inference->model->groups), NAN, variances);
	for (int f = 0; f < cells->n_factors; f++)
	{
		double first = 0;
		double second = 0;

		for (int c = 0; c < inference->sampling->n_chains; c++)
		{
			first += run->chains[c].first_moments[f] / total;
			second += run->chains[c].second_moments[f] / total;
		}
		means[cells->index_of[f]] = (float) mh_min(mh_max(first, 1e-15), 1e15);
		if (variances != NULL)
			variances[cells->index_of[f]] =
				(float) mh_min(mh_max(second - first * first, 1e-30), 1e30);
	}
}

/* Runs the chains again with the treatment's column at zero. */
static MhStatus
find_tested_means(const MhInference *inference, MhCells *cells)
{
	MhHost *host = inference->problem->host;
	const MhSampling *sampling = inference->sampling;
	MhModel *model = inference->model;

	model->groups.tested = MH_NEW(host, double, mh_count_factors(&model->groups));

	MhChunk *mark = mh_mark(host);
	double *positions =
		MH_NEW(host, double, (size_t) mh_count_draws(model) * model->n_coefficients);
	Run run;

	for (int i = 0; i < mh_first_extra(model); i++)
	{
		int column = inference->problem->column_of[i];

		if (model->columns[column].covariate != model->groups.treatment)
			continue;
		cells->exit_sums[i] = 0;
		mh_fill(cells->count, 0, MH_ROW(cells->columns, column, cells->count));
	}
	if (prepare_run(inference, cells, &run) != MH_OK)
		return mh_release(host, mark);

	MhSampler *sampler = mh_sampler_create(host, &run.target, sampling->n_chains, ~sampling->seed,
										   run.center, run.covariance);

	if (sampler != NULL && mh_sampler_warm_up(host, sampler, sampling->n_warmup) == MH_OK &&
		mh_sampler_draw(host, sampler, sampling->n_draws, 1, positions) == MH_OK)
		find_moments(inference, cells, &run, model->groups.tested, NULL);
	return mh_release(host, mark);
}

MhStatus
mh_sample_mixed(MhInference *inference)
{
	MhHost *host = inference->problem->host;
	const MhSampling *sampling = inference->sampling;
	MhGroups *groups = &inference->model->groups;
	int n = inference->model->n_coefficients;
	size_t n_factors = mh_count_factors(groups);
	int every = (sampling->n_draws + WAIC_DRAWS_PER_CHAIN - 1) / WAIC_DRAWS_PER_CHAIN;
	int n_kept = (sampling->n_draws + every - 1) / every;
	float *factors = MH_NEW(host, float, n_factors *n_kept * sampling->n_chains);
	double *kept = MH_NEW(host, double, (size_t) n *n_kept * sampling->n_chains);
	MhCells cells;
	Run run;

	groups->means = MH_NEW(host, double, n_factors);
	groups->variances = MH_NEW(host, double, n_factors);
	if (mh_build_cells(inference, &cells) != MH_OK || prepare_run(inference, &cells, &run) != MH_OK)
		return host->status;
	for (int c = 0; c < sampling->n_chains; c++)
	{
		run.chains[c].n_kept = n_kept;
		run.chains[c].kept_every = every;
		run.chains[c].kept_positions = MH_ROW(kept, c * n_kept, n);
		run.chains[c].kept_factors = MH_ROW(factors, c * n_kept, n_factors);
	}
	if (mh_sample(inference, &run.target, run.center, run.covariance) != MH_OK)
		return host->status;
	find_moments(inference, &cells, &run, groups->means, groups->variances);

	if (mh_find_waic(inference, n_kept * sampling->n_chains, kept, n, factors) != MH_OK)
		return host->status;
	return groups->n_periods > 1 ? find_tested_means(inference, &cells) : MH_OK;
}
