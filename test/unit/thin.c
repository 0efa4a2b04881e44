/*
 * thin.c
 *	  Thousands of tiny samples, such as a GROUP BY makes, against a second optimiser.
 *
 * Their likelihoods often peak at zero or infinity, and some have several peaks.  The fit is a
 * local search, so being beaten by a distant peak is counted and held to a small share.  Everything
 * else that it claims must be true of every sample.  SHOW_BEATEN=1 prints the samples so counted.
 */
#include <stdlib.h>

#include "support/rival.h"

#define N_SAMPLES 500 /* for each test */
#define N_STARTS 3

/* A gap in log-likelihood that no test or interval would notice. */
#define NEGLIGIBLE 0.01

/* For a coefficient, when covariates lie between 0 and 1 and hazards near 0.3 a year. */
#define ABSURD_ERROR 1e3

#define MAX_BEATEN 0.02
#define MAX_UNCONVERGED 0.01

typedef struct Score
{
	int by_status[MH_FIT_DEFINED];
	int beaten[MH_FIT_DEFINED];
	int n_faults;
} Score;

/* Whole years and few distinct values, for the ties that real records have. */
static Study *
thin_study(Design design)
{
	design.n_states = uniform_int(2, 4);

	Study *study = new_study(design, uniform_int(1, 14));
	bool coarse = uniform_int(0, 1);

	draw_rows(study, plausible_coefficients(study));
	for (Row *row = study->rows; row < study->rows + study->n_rows; row++)
	{
		row->years = coarse ? 2 : round(row->years);
		row->weight = uniform_int(0, 4) == 0 ? uniform_int(2, 9) : 1;
		for (int v = 0; v < design.n_covariates; v++)
			row->covariates[v] =
				coarse ? round(row->covariates[v] * 2) / 2 : round(row->covariates[v] * 100) / 100;
	}
	return study;
}

static bool
stores_finite_numbers(const MhModel *model)
{
	int n = model->n_coefficients;
	const MhGaps *gaps = &model->gaps;

	if (model->covariance == NULL)
		return false;

	double sum = model->loglik + mh_sum(n, model->estimates) + mh_sum(n * n, model->covariance) +
				 mh_sum(gaps->n_directions * n, gaps->directions) +
				 mh_sum(gaps->n_rays * gaps->n_directions, gaps->rays);

	for (int i = 0; i < n; i++)
		sum += std_error(model, i);
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		/* NaN is how a mean says that it is unknown. */
		if (isinf(model->hazards[k].mean_rate) || model->hazards[k].mean_rate < 0)
			return false;
		for (int t = 0; t < model->hazards[k].n_terms; t++)
			sum += model->hazards[k].terms[t].mean_gradient;
	}
	return isfinite(sum);
}

static double
loglik_of_estimates(const Study *study)
{
	MhStateSet closed = 0;

	for (int k = 0; k < study->model.graph.n_transitions; k++)
		if (study->model.hazards[k].kind == MH_HAZARD_ZERO)
			closed |= MH_STATE(k);
	return rival_loglik(study, study->model.estimates, closed);
}

static bool
has_absurd_error(const MhModel *model)
{
	for (int i = 0; i < model->n_coefficients; i++)
		if (!(std_error(model, i) > 0 && std_error(model, i) < ABSURD_ERROR))
			return true;
	return false;
}

static double
climb_from_estimates(const Study *study, double size)
{
	double coefficients[RIVAL_MAX_COEFFICIENTS];

	mh_copy(study->model.n_coefficients, study->model.estimates, coefficients);
	return rival_climb(study, coefficients, size);
}

/* NULL if there is none. */
static const char *
find_fault(const Study *study)
{
	const MhModel *model = &study->model;

	if (!stores_finite_numbers(model))
		return "a stored number is not finite";
	if (!(fabs(loglik_of_estimates(study) - model->loglik) < NEGLIGIBLE))
		return "the log-likelihood is not that of the estimates";
	if (model->status == MH_FIT_NOT_CONVERGED)
		return NULL;
	if ((model->status == MH_FIT_CONVERGED) != (study->findings.count == 0))
		return "the status and the findings disagree";
	if (model->status != MH_FIT_CONVERGED)
		return NULL;
	if (has_absurd_error(model))
		return "converged, with an absurd standard error";
	if (climb_from_estimates(study, 1e-3) > model->loglik + 1e-8)
		return "converged, but not at a maximum";
	return NULL;
}

static double
best_of_many_starts(const Study *study)
{
	double size = study->design.link == MH_LINK_LOG ? 2 : 0.5;
	double best = -INFINITY;

	for (int start = 0; start < N_STARTS; start++)
	{
		int n = study->model.n_coefficients;
		double *coefficients = plausible_coefficients(study);

		mh_add_scaled(n, start * size, normal_vector(n), coefficients);
		best = mh_max(best, rival_climb(study, coefficients, size));
	}
	return best;
}

static void
judge(Study *study, Score *score)
{
	const MhModel *model = fit_study(study);
	const char *fault = find_fault(study);
	double best = best_of_many_starts(study);
	bool beaten = best > model->loglik + NEGLIGIBLE;

	score->by_status[model->status]++;
	score->beaten[model->status] += beaten;
	score->n_faults += fault != NULL;
	if (fault != NULL ||
		((beaten || model->status == MH_FIT_NOT_CONVERGED) && getenv("SHOW_BEATEN") != NULL))
	{
		print_error("# %s; the rival reaches %.9g\n", fault != NULL ? fault : "counted", best);
		print_study(study);
	}
}

static void
sweep(Design design)
{
	static const char *const names[] = {[MH_FIT_CONVERGED] = "converged",
										[MH_FIT_BOUNDARY] = "boundary",
										[MH_FIT_UNDETERMINED] = "undetermined",
										[MH_FIT_NOT_CONVERGED] = "not_converged"};
	Score score = {0};
	int n_beaten = 0;

	for (int sample = 0; sample < N_SAMPLES; sample++)
	{
		judge(thin_study(design), &score);
		mh_release(host, NULL);
	}
	print_message("# samples (beaten):");
	for (int status = 0; status < LENGTH(names); status++)
	{
		print_message(" %s %d (%d)", names[status], score.by_status[status], score.beaten[status]);
		n_beaten += score.beaten[status];
	}
	print_message("\n");
	assert_int_equal(score.n_faults, 0);
	assert_true(score.by_status[MH_FIT_CONVERGED] > 0);
	assert_true(n_beaten <= MAX_BEATEN * N_SAMPLES);
	assert_true(score.by_status[MH_FIT_NOT_CONVERGED] <= MAX_UNCONVERGED * N_SAMPLES);
}

static void
log_link_without_covariates(void **state)
{
	sweep((Design){.link = MH_LINK_LOG});
}

static void
log_link_with_a_number(void **state)
{
	sweep((Design){.link = MH_LINK_LOG, .n_covariates = 1});
}

static void
log_link_with_a_category(void **state)
{
	sweep((Design){.link = MH_LINK_LOG, .n_covariates = 1, .n_levels = {3}});
}

static void
log_link_with_a_category_and_a_shared_number(void **state)
{
	sweep((Design){
		.link = MH_LINK_LOG, .n_covariates = 2, .n_levels = {2, 0}, .shared = {false, true}});
}

static void
linear_link_without_covariates(void **state)
{
	sweep((Design){.link = MH_LINK_LINEAR});
}

static void
linear_link_with_a_number(void **state)
{
	sweep((Design){.link = MH_LINK_LINEAR, .n_covariates = 1});
}

static void
linear_link_with_a_category(void **state)
{
	sweep((Design){.link = MH_LINK_LINEAR, .n_covariates = 1, .n_levels = {3}});
}

static void
linear_link_with_a_category_and_a_shared_number(void **state)
{
	sweep((Design){
		.link = MH_LINK_LINEAR, .n_covariates = 2, .n_levels = {2, 0}, .shared = {false, true}});
}

static void
verify_rows(Design design, int n_rows, const Row *rows)
{
	Study *study = study_of_rows(design, n_rows, rows);
	Score score = {0};

	judge(study, &score);
	assert_int_equal(score.n_faults, 0);
	assert_int_not_equal(study->model.status, MH_FIT_NOT_CONVERGED);
	assert_int_equal(score.beaten[study->model.status], 0);
}

/* The covariate parts the assets that leave state 0 from the one that stays.  Sweeps seldom do. */
static void
peak_that_is_level_with_infinity(void **state)
{
	const Row rows[] = {{0, 0, 2, 1, {0.27}}, {0, 1, 2, 1, {0.58}}, {0, 1, 2, 1, {0.78}},
						{1, 2, 4, 1, {0.27}}, {1, 2, 5, 1, {0.61}}, {1, 2, 3, 1, {0.74}},
						{1, 1, 3, 5, {0.96}}};

	verify_rows((Design){.n_states = 3, .n_covariates = 1}, LENGTH(rows), rows);
}

/* The information is indefinite at the maximum, and nearly flat along the boundary. */
static void
saddle_held_by_the_linear_boundary(void **state)
{
	const Row rows[] = {{0, 1, 5, 1, {0.38}}, {1, 1, 3, 1, {0.36}}, {1, 2, 2, 1, {0.86}}};

	verify_rows((Design){.link = MH_LINK_LINEAR, .n_states = 3, .n_covariates = 1}, LENGTH(rows),
				rows);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(log_link_without_covariates),
		TEST(log_link_with_a_number),
		TEST(log_link_with_a_category),
		TEST(log_link_with_a_category_and_a_shared_number),
		TEST(linear_link_without_covariates),
		TEST(linear_link_with_a_number),
		TEST(linear_link_with_a_category),
		TEST(linear_link_with_a_category_and_a_shared_number),
		TEST(peak_that_is_level_with_infinity),
		TEST(saddle_held_by_the_linear_boundary),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
