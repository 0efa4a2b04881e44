/*
 * likelihood.c
 *	  The whole sample's log-likelihood against a second one, and its derivatives against
 *	  differences.
 */

#include "core/fit/problem.h"

#include "support/rival.h"

static MhPoint
evaluate_near(MhProblem *problem, const double *parameters, int moved, double step)
{
	int n = problem->model->n_coefficients;
	MhPoint point;

	mh_point_allocate(host, n, &point);
	mh_copy(n, parameters, point.parameters);
	point.parameters[moved] += step;
	assert_int_equal(mh_evaluate(problem, &point), MH_OK);
	return point;
}

static void
verify_at(const Study *study, MhProblem *problem, const double *parameters)
{
	const double step = 1e-5;
	int n = study->model.n_coefficients;
	MhPoint point = evaluate_near(problem, parameters, 0, 0);
	double *coefficients = NEW(double, n);

	mh_copy(n, parameters, coefficients);
	mh_to_user_units(problem, coefficients, 1);
	assert_close(point.value, rival_loglik(study, coefficients, 0), 1e-11, 0);

	/* What rounding leaves of a difference over the step. */
	double noise = 1e-9 * fabs(point.value);

	for (int i = 0; i < n; i++)
	{
		MhPoint above = evaluate_near(problem, parameters, i, step);
		MhPoint below = evaluate_near(problem, parameters, i, -step);

		assert_close(point.gradient[i], (above.value - below.value) / (2 * step), 1e-7, noise);
		for (int j = 0; j < n; j++)
			assert_close(point.information[i * n + j],
						 (below.gradient[j] - above.gradient[j]) / (2 * step), 1e-7, noise);
	}
}

static void
verify_design(Design design)
{
	Study *study = new_study(design, 600);
	const MhModel *model = &study->model;
	MhProblem problem = {.host = host,
						 .sample = &study->sample,
						 .model = &study->model,
						 .findings = &study->findings};
	MhPoint start = {0};

	draw_rows(study, plausible_coefficients(study));
	for (int r = 0; r < study->n_rows; r++)
		study->rows[r].weight = log_uniform(0.1, 10);
	study->rows[0].from = 0;
	study->rows[0].to = design.n_states - 1;
	pack_study(study);
	assert_int_equal(mh_prepare(&problem, &start), MH_OK);
	for (int i = 0; i < model->n_coefficients; i++)
		start.parameters[i] += uniform(-0.08, 0.08);
	verify_at(study, &problem, start.parameters);

	/* One hazard so fast that the longer paths have distant nodes. */
	start.parameters[model->hazards[0].terms[0].coefficient] += design.link == MH_LINK_LOG ? 4 : 60;
	verify_at(study, &problem, start.parameters);
}

static void
verify_both_links(Design design)
{
	design.link = MH_LINK_LOG;
	verify_design(design);
	design.link = MH_LINK_LINEAR;
	verify_design(design);
}

static void
without_covariates(void **state)
{
	verify_both_links((Design){.n_states = 2});
	verify_both_links((Design){.n_states = 6});
}

static void
with_numbers_and_a_category(void **state)
{
	verify_both_links((Design){.n_states = 4, .n_covariates = 3, .n_levels = {0, 3, 0}});
}

static void
with_shared_terms(void **state)
{
	verify_both_links((Design){
		.n_states = 5, .n_covariates = 3, .n_levels = {0, 3, 0}, .shared = {true, true, false}});
}

static void
with_terms_that_differ_by_state(void **state)
{
	verify_both_links((Design){.n_states = 5,
							   .n_covariates = 2,
							   .n_levels = {0, 2},
							   .shared = {true, false},
							   .omitted = {MH_STATE(1), MH_STATE(0) | MH_STATE(1)}});
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(without_covariates),
		TEST(with_numbers_and_a_category),
		TEST(with_shared_terms),
		TEST(with_terms_that_differ_by_state),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
