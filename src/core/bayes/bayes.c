/*
 * bayes.c
 *	  The stages of a Bayesian fit, in order.  Sampling starts from the mode and its curvature.
 */
#include "core/bayes/inference.h"
#include "core/numeric/cholesky.h"

/* Leaves the inverse of the curvature in the model.  False if there is none. */
static bool
find_mode(MhProblem *problem, const MhPrior *prior, MhPoint *point, MhSearch *search)
{
	int n = problem->model->n_coefficients;

	if (mh_prepare(problem, point) != MH_OK || mh_build_prior(problem, prior) != MH_OK ||
		mh_search(problem, point, search) != MH_OK)
		return false;

	/*
	 * On the linear link's boundary the likelihood may curve the wrong way; the prior never does.
	 */
	bool curved = mh_cholesky(problem->host, n, point->information, NULL, 0, NULL) == 0;

	if (!curved && problem->host->status == MH_OK)
	{
		mh_copy((size_t) n * n, problem->prior.precision, point->information);
		mh_cholesky(problem->host, n, point->information, NULL, 0, NULL);
	}
	mh_cholesky_invert(problem->host, n, point->information, problem->model->covariance);
	return curved;
}

static MhStatus
sample_posterior(MhInference *inference, double *means)
{
	MhProblem *problem = inference->problem;
	MhModel *model = inference->model;
	int n_draws = inference->sampling->n_chains * inference->sampling->n_draws;

	if ((mh_has_factors(model) ? mh_sample_mixed(inference) : mh_sample_plain(inference)) != MH_OK)
		return problem->host->status;
	mh_fill(problem->model->n_coefficients, 0, means);
	for (int d = 0; d < n_draws; d++)
		mh_add_scaled(problem->model->n_coefficients, 1.0 / n_draws,
					  MH_ROW(inference->positions, d, model->n_coefficients), means);
	model->loglik = NAN;
	return MH_OK;
}

MhStatus
mh_fit_bayes(MhHost *host, const MhSample *sample, const MhPrior *prior, const MhSampling *sampling,
			 MhModel *model)
{
	MhModel coefficients = *model;
	MhSample canonical = *sample; /* elements' pairs are in an order of their own already */
	MhFindings findings;
	MhProblem problem = {.host = host,
						 .sample = &canonical,
						 .model = &coefficients,
						 .findings = &findings,
						 .has_prior = true};
	MhPoint point = {0};
	MhSearch search = {0};

	coefficients.n_coefficients -= model->groups.n_classes;
	coefficients.n_extras -= model->groups.n_classes;
	if (sample->n_shares == 0 && mh_canonical_sample(host, sample, &canonical) != MH_OK)
		return host->status;

	bool curved = find_mode(&problem, prior, &point, &search);

	if (host->status != MH_OK)
		return host->status;
	if (sampling->n_chains > 0)
	{
		MhInference inference = {
			&problem, model, prior, sampling, point.parameters, coefficients.covariance, NULL};

		if (sample_posterior(&inference, point.parameters) != MH_OK)
			return host->status;
	}
	else
	{
		coefficients.loglik = point.value - mh_log_prior(&problem, point.parameters, NULL);
		coefficients.iterations = search.iterations;
		coefficients.status = !search.converged                   ? MH_FIT_NOT_CONVERGED
							  : problem.constraints.n_binding > 0 ? MH_FIT_BOUNDARY
							  : curved                            ? MH_FIT_CONVERGED
																  : MH_FIT_NOT_CONVERGED;
		mh_report_in_user_units(&problem, point.parameters);
		*model = coefficients;
	}
	model->method = sampling->n_chains > 0 ? MH_BY_SAMPLING : MH_BY_MODE;
	model->n_parameters = model->n_coefficients;
	if (mh_mean_rates(&problem, point.parameters) == MH_OK && mh_withhold_if_overflowed(model))
		model->status = MH_FIT_NOT_CONVERGED;
	return host->status;
}
