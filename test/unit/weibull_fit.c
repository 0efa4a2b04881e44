/*
 * weibull_fit.c
 *	  The likelihood of a sample of courses, and its derivatives against differences.  Fits and
 *	  expansions with each allocation failed in turn, and cancelled at each poll in turn.
 */
#include <gsl/gsl_linalg.h>

#include "core/bayes/bayes.h"
#include "core/model/family.h"
#include "core/numeric/random.h"
#include "core/weibull/chart.h"
#include "core/weibull/kernel.h"
#include "support/study.h"

#define MAX_STAYS 4

typedef struct Plan
{
	Design design;           /* its covariates are numbers */
	double fixed[MAX_STAYS]; /* a shape, or 0 to estimate it */
	bool given_first;
	bool by_faure;
} Plan;

typedef struct Histories
{
	Plan plan;
	Study *study;
	MhCourse *courses;
	MhCourse *given; /* all zeros where nothing is */
} Histories;

static Study *
new_weibull_study(const Plan *plan, int n_rows)
{
	Study *study = new_study(plan->design, n_rows);
	MhModel *model = &study->model;

	model->family = &mh_weibull_family;
	model->by_faure = plan->by_faure;
	model->shapes = NEW(MhSetting, model->graph.n_transitions);
	for (int k = 0; k < model->graph.n_transitions; k++)
		model->shapes[k] = (MhSetting){plan->fixed[k] > 0 ? -1 : model->n_extras++, plan->fixed[k]};
	model->n_coefficients += model->n_extras;
	return study;
}

static void
draw_history(Histories *histories, int r)
{
	const Design *design = &histories->plan.design;
	Row *row = &histories->study->rows[r];
	MhCourse *course = &histories->courses[r];
	double leaves = gsl_ran_weibull(rng, 8, 1.5);

	row->weight = log_uniform(0.5, 2);
	for (int v = 0; v < design->n_covariates; v++)
		row->covariates[v] = uniform(0, 1);
	for (int i = 0; i < 3; i++)
	{
		row->years += uniform(2, 9);
		for (; row->to + 1 < design->n_states && leaves < row->years; row->to++)
			leaves += gsl_ran_weibull(rng, 8, 1.5);
		mh_observe(course, row->years, row->to);
		if (i == 0 && histories->plan.given_first && r % 3 > 0)
			histories->given[r] = *course;
	}
}

static MhBlock
pack_courses(const Histories *histories, int last)
{
	const Study *study = histories->study;
	int first = MH_VALUE_COVARIATES + study->sample.n_covariates;
	int stride = study->n_rows;
	double *values = NEW(double, (size_t) (first + study->sample.n_trailing) * stride);
	MhBlock block = {.to = last, .stride = stride, .values = values};

	for (int r = 0; r < study->n_rows; r++)
	{
		const Row *row = &study->rows[r];
		double *own = values + block.n_rows;

		if (row->to != last)
			continue;
		block.n_rows++;
		*MH_ROW(own, MH_VALUE_WEIGHT, stride) = row->weight;
		*MH_ROW(own, MH_VALUE_YEARS, stride) = row->years;
		for (int v = 0; v < study->sample.n_covariates; v++)
			*MH_ROW(own, MH_VALUE_COVARIATES + v, stride) = row->covariates[v];
		*MH_ROW(own, first + MH_COURSE_GIVEN_AGE, stride) = histories->given[r].age;
		*MH_ROW(own, first + MH_COURSE_GIVEN_STATE, stride) = histories->given[r].last;
		for (int k = 0; k < last; k++)
		{
			double *window = MH_ROW(own, first + MH_COURSE_WINDOWS + 2 * k, stride);

			window[0] = histories->courses[r].after[k];
			window[stride] = histories->courses[r].by[k];
		}
	}
	return block;
}

static Histories
draw_histories(Plan plan, int n_rows)
{
	Histories histories = {plan, new_weibull_study(&plan, n_rows), NEW(MhCourse, n_rows),
						   NEW(MhCourse, n_rows)};
	MhSample *sample = &histories.study->sample;
	MhBlock *blocks = NEW(MhBlock, plan.design.n_states);

	*sample = (MhSample){.blocks = blocks,
						 .n_covariates = plan.design.n_covariates,
						 .codings = NEW(MhCoding, plan.design.n_covariates),
						 .n_trailing = MH_COURSE_WINDOWS + 2 * (plan.design.n_states - 1)};
	for (int r = 0; r < n_rows; r++)
		draw_history(&histories, r);
	for (int last = 0; last < plan.design.n_states; last++)
	{
		blocks[sample->n_blocks] = pack_courses(&histories, last);
		sample->n_blocks += blocks[sample->n_blocks].n_rows > 0;
	}
	return histories;
}

/* One history at a time, in the user's units. */
static double
plain_loglik(const Histories *histories, const double *coefficients)
{
	const Study *study = histories->study;
	const MhModel *model = &study->model;
	MhStays stays = {.count = model->graph.n_transitions};
	MhIntegrator *integrator = model->by_faure
								   ? mh_faure_create(host, stays.count)
								   : mh_quadrature_create(host, stays.count, model->n_nodes);
	double sum = 0;

	for (int r = 0; r < study->n_rows; r++)
	{
		MhIntegral whole = {0};
		MhIntegral given = {0};

		for (int k = 0; k < stays.count; k++)
		{
			stays.log_rates[k] = row_predictor(study, &study->rows[r], k, coefficients);
			stays.shapes[k] = mh_shape_at(model, k, coefficients);
		}
		integrator->integrate(integrator, &stays, &histories->courses[r], &whole);
		if (histories->given[r].age > 0)
			integrator->integrate(integrator, &stays, &histories->given[r], &given);
		sum += study->rows[r].weight * (whole.value - given.value);
	}
	return sum;
}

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
verify_plan(Plan plan, int n_rows)
{
	const double step = 1e-5;
	Histories histories = draw_histories(plan, n_rows);
	Study *study = histories.study;
	int n = study->model.n_coefficients;
	MhProblem problem = {.host = host,
						 .sample = &study->sample,
						 .model = &study->model,
						 .findings = &study->findings};
	MhPoint start = {0};
	double *coefficients = NEW(double, n);

	assert_int_equal(mh_prepare(&problem, &start), MH_OK);
	for (int i = 0; i < n; i++)
		start.parameters[i] += uniform(-0.3, 0.3);

	MhPoint point = evaluate_near(&problem, start.parameters, 0, 0);

	/* What rounding leaves of a difference over the step. */
	double noise = 1e-9 * fabs(point.value);

	mh_copy(n, start.parameters, coefficients);
	mh_to_user_units(&problem, coefficients, 1);
	assert_close(point.value, plain_loglik(&histories, coefficients), 1e-11, 0);
	for (int i = 0; i < n; i++)
	{
		MhPoint above = evaluate_near(&problem, start.parameters, i, step);
		MhPoint below = evaluate_near(&problem, start.parameters, i, -step);

		assert_close(point.gradient[i], (above.value - below.value) / (2 * step), 1e-7, noise);
		for (int j = 0; j < n; j++)
			assert_close(point.information[i * n + j],
						 (below.gradient[j] - above.gradient[j]) / (2 * step), 1e-7, noise);
	}
}

static void
likelihood_without_covariates(void **state)
{
	verify_plan((Plan){.design = {.n_states = 2}}, 60);
	verify_plan((Plan){.design = {.n_states = 5}}, 60);
}

static void
likelihood_with_covariates_and_fixed_shapes(void **state)
{
	Design design = {
		.n_states = 5, .n_covariates = 2, .shared = {true, false}, .omitted = {0, MH_STATE(1)}};

	verify_plan((Plan){.design = design}, 60);
	verify_plan((Plan){.design = design, .fixed = {0.7, 0, 1.4, 0}}, 60);
}

static void
likelihood_given_the_first_inspection(void **state)
{
	Plan plan = {.design = {.n_states = 4, .n_covariates = 1}, .given_first = true};

	verify_plan(plan, 60);
	plan.design.n_states = 3;
	plan.by_faure = true;
	verify_plan(plan, 12);
}

/* In the chart, of a log density that is linear in the parameters.  Leaves those in position. */
static double
charted_density(const MhChart *chart, int n, const double *slopes, double *position,
				double *gradient)
{
	assert_true(mh_chart_to_parameters(chart, position));
	mh_copy(n, slopes, gradient);
	return mh_dot(n, slopes, position) + mh_chart_pull_back(chart, position, gradient);
}

static void
chart_matches_differences(void **state)
{
	const double step = 1e-5;
	Plan plan = {.design = {.n_states = 4, .n_covariates = 2, .shared = {true, false}},
				 .fixed = {0, 1.4, 0}};
	const MhModel *model = &new_weibull_study(&plan, 0)->model;
	int n = model->n_coefficients;
	size_t n_cells = (size_t) n * n;
	double *mode = NEW(double, n);
	double *center = NEW(double, n);
	double *slopes = NEW(double, n);
	double *gradient = NEW(double, n);
	double *scratch = NEW(double, n);
	double *covariance = NEW(double, n_cells);
	double *jacobian = NEW(double, n_cells); /* transposed */

	for (int i = 0; i < n; i++)
	{
		center[i] = mode[i] = uniform(0.5, 3);
		slopes[i] = uniform(-1, 1);
		covariance[i * n + i] = 0.25;
	}

	const MhChart *chart = mh_chart_create(host, model, center, covariance);
	double *above = NEW(double, n);
	double *below = NEW(double, n);

	mh_copy(n, center, above);

	double density = charted_density(chart, n, slopes, above, gradient);

	for (int i = 0; i < n; i++)
		assert_close(above[i], mode[i], 1e-12, 0);
	for (int i = 0; i < n; i++)
	{
		mh_copy(n, center, above);
		mh_copy(n, center, below);
		above[i] += step;
		below[i] -= step;

		double rise = charted_density(chart, n, slopes, above, scratch) -
					  charted_density(chart, n, slopes, below, scratch);

		assert_close(gradient[i], rise / (2 * step), 1e-7, 1e-7);
		for (int j = 0; j < n; j++)
			jacobian[i * n + j] = (above[j] - below[j]) / (2 * step);
	}
	for (int j = 0; j < n; j++)
	{
		double variance = 0;

		for (int c = 0; c < n * n; c++)
			variance += jacobian[c / n * n + j] * covariance[c] * jacobian[c % n * n + j];
		assert_close(variance, 0.25, 1e-7, 0);
	}

	gsl_matrix_view matrix = gsl_matrix_view_array(jacobian, n, n);
	gsl_permutation order = {n, NEW(size_t, n)};
	int sign;

	gsl_linalg_LU_decomp(&matrix.matrix, &order, &sign);
	assert_close(density - mh_dot(n, slopes, mode), gsl_linalg_LU_lndet(&matrix.matrix), 1e-7,
				 1e-7);
}

typedef MhStatus (*Work)(MhHost *on, const void *context);

static TestHost
run(Work work, const void *context, long failing_allocation, long failing_poll, MhStatus expected)
{
	TestHost on = test_host();
	MhChunk *mark = mh_mark(host);

	on.failing_allocation = failing_allocation;
	on.failing_poll = failing_poll;
	assert_int_equal(work(&on.host, context), expected);
	mh_release(&on.host, NULL);
	mh_release(host, mark);
	assert_int_equal(on.host.bytes_held, 0);
	return on;
}

static void
fail_everywhere(Work work, const void *context)
{
	TestHost whole = run(work, context, 0, 0, MH_OK);

	assert_true(whole.n_allocations > 0 && whole.n_polls > 0);
	for (long n = 1; n <= whole.n_allocations; n++)
		run(work, context, n, 0, MH_NO_MEMORY);
	for (long n = 1; n <= whole.n_polls; n++)
		run(work, context, 0, n, MH_INTERRUPTED);
}

static MhStatus
fit(MhHost *on, const void *context)
{
	const Histories *histories = context;
	Study *blank = new_weibull_study(&histories->plan, 0);

	return mh_fit(on, &histories->study->sample, &blank->model, &blank->findings);
}

static MhStatus
sample_posterior(MhHost *on, const void *context)
{
	const Histories *histories = context;

	return mh_fit_bayes(on, &histories->study->sample, &(MhPrior){0},
						&(MhSampling){.n_chains = 1, .n_draws = 8, .n_warmup = 4, .seed = 1},
						&new_weibull_study(&histories->plan, 0)->model);
}

static void
failing_fit(void **state)
{
	Histories histories = draw_histories((Plan){.design = {.n_states = 3}}, 10);

	fail_everywhere(fit, &histories);
}

static void
failing_sampled_fit(void **state)
{
	Histories histories = draw_histories((Plan){.design = {.n_states = 2}}, 4);

	fail_everywhere(sample_posterior, &histories);
}

static MhStatus
expand(MhHost *on, const void *rates)
{
	const MhFamily *family = &mh_weibull_family;
	const double start[3] = {0.5, 0.5};
	MhEstimate estimates[3 * 3];
	MhArrival arrival = {.n_chances = 1, .chances = (double[]){0.5}, .years = estimates};
	MhLife lives[3];
	int states[3 * 2];

	if (family->matrix(on, rates, 2, estimates) == MH_OK &&
		family->life(on, rates, lives) == MH_OK &&
		family->forecast(on, rates, start, 1, estimates) == MH_OK &&
		family->arrival(on, rates, start, MH_STATE(2), &arrival) == MH_OK)
		family->simulate(on, rates, start, 2, 2, rng, states);
	assert_null(on->chunks);
	return on->status;
}

static void
failing_expansions(void **state)
{
	Study *study = draw_histories((Plan){.design = {.n_states = 3}, .fixed = {1, 2}}, 30).study;
	MhPast past = {.age = 6, .n_inspections = 1, .ages = (double[]){3}, .states = (int[]){0}};
	MhRates rates;

	assert_int_equal(mh_fit(host, &study->sample, &study->model, &study->findings), MH_OK);
	assert_int_equal(mh_rates(host, &study->model, NULL, 0.95, &rates), MH_OK);
	assert_non_null(rates.covariance);
	fail_everywhere(expand, &rates);
	rates.covariance = NULL;
	rates.past = &past;
	fail_everywhere(expand, &rates);
	past.by_faure = true;
	fail_everywhere(expand, &rates);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(likelihood_without_covariates),
		TEST(likelihood_with_covariates_and_fixed_shapes),
		TEST(likelihood_given_the_first_inspection),
		TEST(chart_matches_differences),
		TEST(failing_fit),
		TEST(failing_sampled_fit),
		TEST(failing_expansions),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
