/*
 * fit.c
 *	  The stages of a maximum-likelihood fit, in order.
 */
#include "core/elements/elements.h"
#include "core/fit/problem.h"
#include "core/hidden/kernel.h"
#include "core/numeric/cholesky.h"
#include "core/model/family.h"

/* In a large sample, a whole pass is not worth the sixth digit of a standard error. */
#define LARGE_SAMPLE_STEP 2e-6

static const MhKernel *
kernel_of(const MhSample *sample, const MhModel *model)
{
	if (sample->n_shares > 0)
		return &mh_element_kernel;
	return sample->marks != NULL ? &mh_hidden_kernel : model->family->kernel;
}

MhStatus
mh_prepare(MhProblem *problem, MhPoint *point)
{
	MhHost *host = problem->host;
	MhModel *model = problem->model;
	int n = model->n_coefficients;
	int n_transitions = model->graph.n_transitions;

	problem->kernel = kernel_of(problem->sample, model);
	model->estimates = MH_NEW(host, double, n);
	model->statuses = MH_NEW(host, MhCoefficientStatus, n);
	model->covariance = MH_NEW(host, double, n *n);
	model->gaps = (MhGaps){0};
	model->n_clusters = 0;
	model->unclustered = NULL;
	problem->findings->count = 0;
	problem->findings->list = MH_NEW(host, MhFinding,
									 n_transitions * (3 * model->n_columns + 4) + model->n_extras +
										 model->graph.n_states);
	problem->column_of = MH_NEW(host, int, n);
	problem->fixed = MH_NEW(host, bool, n);
	if (problem->kernel->sees_true_states &&
		mh_pack_sample(host, problem->sample, 1, &problem->packed) == MH_OK)
		problem->sample = &problem->packed;
	if (mh_point_allocate(host, n, point) != MH_OK || mh_make_sketch(problem) != MH_OK)
		return host->status;

	mh_survey(problem, point->parameters);
	mh_allocate_scratch(problem);
	mh_choose_scales(problem);

	memset(problem->fixed, true, problem->weight > 0 ? mh_first_extra(model) : n);
	for (MhHazard *hazard = model->hazards; hazard < model->hazards + n_transitions; hazard++)
	{
		hazard->mean_rate = 0;
		for (MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		{
			term->mean_gradient = 0;
			problem->column_of[term->coefficient] = term->column;
			problem->fixed[term->coefficient] &= hazard->kind != MH_HAZARD_MODELLED;
		}
	}
	return mh_hire_workers(problem);
}

static void
search_until_settled(MhProblem *problem, const MhObjective *objective, MhPoint *point,
					 MhSearch *outcome)
{
	double start[MH_MAX_COEFFICIENTS];
	MhRevision revision = MH_START_AGAIN;
	int iterations = 0;

	mh_copy(objective->n, point->parameters, start);
	while (revision != MH_SETTLED && problem->host->status == MH_OK)
	{
		if (revision == MH_START_AGAIN)
		{
			mh_copy(objective->n, start, point->parameters);
			mh_warm_start(problem, objective, point->parameters);
		}
		mh_newton(problem->host, objective, point, outcome);
		outcome->iterations = iterations += outcome->iterations;
		revision = problem->kernel->revise != NULL
					   ? problem->kernel->revise(problem, point, outcome)
					   : MH_SETTLED;
	}
}

static int
count_free(const MhProblem *problem)
{
	int count = 0;

	for (int i = 0; i < problem->model->n_coefficients; i++)
		count += !problem->fixed[i];
	return count;
}

MhStatus
mh_search(MhProblem *problem, MhPoint *point, MhSearch *outcome)
{
	MhModel *model = problem->model;
	MhObjective objective = {
		.n = model->n_coefficients,
		.evaluate = mh_evaluate,
		.context = problem,
		.weight = problem->weight,
		.short_step = problem->sketch.n_blocks > 0 ? LARGE_SAMPLE_STEP : 0,
		.fixed = problem->fixed,
	};

	model->n_parameters = count_free(problem);
	*outcome = (MhSearch){.converged = true};
	if (model->n_parameters == 0)
		return MH_OK;

	if (model->link == MH_LINK_LINEAR)
	{
		problem->constraints = (MhConstraints){.find_broken = mh_find_negative_hazards,
											   .context = problem,
											   .max_broken = model->graph.n_transitions};
		mh_constraints_allocate(problem->host, objective.n, &problem->constraints);
		objective.constraints = &problem->constraints;
		objective.relative_steps = true;
	}
	search_until_settled(problem, &objective, point, outcome);
	model->n_parameters = count_free(problem);
	if (problem->kernel->sees_true_states && !problem->has_prior)
		mh_try_limits(problem, &objective, point, outcome);
	return problem->host->status;
}

static void
covariance_to_user_units(const MhProblem *problem, double *covariance)
{
	int n = problem->model->n_coefficients;

	for (int i = 0; i < n; i++)
		mh_to_user_units(problem, MH_ROW(covariance, i, n), 1);
	for (int i = 0; i < n; i++)
		mh_to_user_units(problem, covariance + i, n);
	mh_tidy_covariance(n, covariance);
}

void
mh_report_in_user_units(const MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	int n = model->n_coefficients;

	/* A parameter that the boundary holds at zero reads as 0, not as its rounding. */
	for (int i = 0; i < n; i++)
		model->estimates[i] =
			problem->constraints.n_binding > 0 && fabs(parameters[i]) < MH_CONSTRAINT_SLACK
				? 0
				: parameters[i];
	mh_to_user_units(problem, model->estimates, 1);
	covariance_to_user_units(problem, model->covariance);
	if (model->unclustered != NULL && model->n_clusters > 0)
		covariance_to_user_units(problem, model->unclustered);
	if (model->unclustered != NULL &&
		(model->n_clusters == 0 || !isfinite(mh_sum(n * n, model->unclustered))))
		model->unclustered = NULL;
}

/* Inputs at the very ends of the range of doubles can overflow; no such number is passed on. */
bool
mh_withhold_if_overflowed(MhModel *model)
{
	int n = model->n_coefficients;
	double sum = (model->method == MH_BY_SAMPLING ? 0 : model->loglik) +
				 mh_sum(n, model->estimates) + mh_sum(n * n, model->covariance);

	for (int k = 0; k < model->graph.n_transitions; k++)
		for (int t = 0; t < model->hazards[k].n_terms; t++)
			sum += model->hazards[k].terms[t].mean_gradient;
	if (isfinite(sum))
		return false;

	model->loglik = NAN;
	model->covariance = model->unclustered = NULL;
	model->posterior.waic = model->posterior.p_waic = NAN;
	model->gaps = (MhGaps){0};
	for (int i = 0; i < n; i++)
	{
		model->estimates[i] = 0;
		model->statuses[i] = MH_COEFFICIENT_UNDETERMINED;
	}
	for (MhHazard *hazard = model->hazards; hazard < model->hazards + model->graph.n_transitions;
		 hazard++)
	{
		hazard->kind = MH_HAZARD_UNDETERMINED;
		hazard->mean_rate = NAN;
		for (int t = 0; t < hazard->n_terms; t++)
			hazard->terms[t].mean_gradient = 0;
	}
	return true;
}

static MhFitStatus
status_of_findings(const MhProblem *problem)
{
	MhFitStatus status = problem->sample->n_blocks > 0 ? MH_FIT_CONVERGED : MH_FIT_UNDETERMINED;

	for (int i = 0; i < problem->findings->count && status != MH_FIT_UNDETERMINED; i++)
		status = mh_is_boundary_finding(problem->findings->list[i].kind) ? MH_FIT_BOUNDARY
																		 : MH_FIT_UNDETERMINED;
	return status == MH_FIT_CONVERGED && problem->model->gaps.n_directions > 0 ? MH_FIT_UNDETERMINED
																			   : status;
}

MhStatus
mh_fit(MhHost *host, const MhSample *sample, MhModel *model, MhFindings *findings)
{
	MhProblem problem = {.host = host, .sample = sample, .model = model, .findings = findings};
	MhPoint point = {0};
	MhSearch outcome;
	MhSample unclustered = *sample;
	MhSample joined;

	/*
	 * Only the sandwich needs to know the assets, and where a pair is dear, equal ones are worth
	 * joining.
	 */
	unclustered.clustered = false;
	if (sample->clustered && kernel_of(sample, model)->sees_true_states &&
		mh_needs_series(&model->graph) && mh_canonical_sample(host, &unclustered, &joined) == MH_OK)
		problem.sample = &joined;
	if (mh_prepare(&problem, &point) != MH_OK || mh_find_collinear(&problem) != MH_OK ||
		mh_search(&problem, &point, &outcome) != MH_OK || mh_find_gaps(&problem, &point) != MH_OK)
		return host->status;

	const MhSample *searched = problem.sample;

	problem.sample = searched->clustered ? searched : sample;
	if (sample->clustered && mh_cluster_covariance(&problem, point.parameters) != MH_OK)
		return host->status;
	problem.sample = searched;
	for (int k = 0; k < (mh_is_tied(model) ? 1 : model->graph.n_transitions); k++)
		model->n_parameters += model->hazards[k].kind == MH_HAZARD_ZERO;
	if (mh_diagnose(&problem, point.parameters) != MH_OK ||
		mh_mean_rates(&problem, point.parameters) != MH_OK)
		return host->status;

	mh_report_in_user_units(&problem, point.parameters);
	model->iterations = outcome.iterations;
	model->loglik = sample->n_blocks > 0 ? point.value + sample->loglik_offset : 0;
	model->status = mh_withhold_if_overflowed(model) || !outcome.converged ? MH_FIT_NOT_CONVERGED
					: outcome.stalled                                      ? MH_FIT_UNDETERMINED
									  : status_of_findings(&problem);
	return MH_OK;
}
