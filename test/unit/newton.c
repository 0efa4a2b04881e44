/*
 * newton.c
 *	  The optimiser, free and constrained, on problems whose answers are known.
 */
#include "core/numeric/newton.h"

#include <gsl/gsl_sort.h>

#include "support/check.h"

#define MAX_PARAMETERS 12

typedef struct Problem
{
	int n;
	const double *center;
	int n_forms;
	const double *forms;
	const bool *fixed;
	MhSearch search;
	int n_binding;
} Problem;

/* Minus half the squared distance from the center: the constrained maximum is a projection. */
static MhStatus
bowl(void *context, MhPoint *point)
{
	const Problem *problem = context;
	int n = problem->n;

	mh_fill((size_t) n * n, 0, point->information);
	for (int i = 0; i < n; i++)
	{
		point->gradient[i] = problem->center[i] - point->parameters[i];
		point->information[i * n + i] = 1;
	}
	point->value = -mh_dot(n, point->gradient, point->gradient) / 2;
	return MH_OK;
}

static MhStatus
rosenbrock(void *context, MhPoint *point)
{
	double x = point->parameters[0];
	double across = point->parameters[1] - x * x;

	point->value = -100 * across * across - (1 - x) * (1 - x);
	point->gradient[0] = 400 * x * across + 2 * (1 - x);
	point->gradient[1] = -200 * across;
	point->information[0] = 800 * x * x - 400 * across + 2;
	point->information[1] = point->information[2] = -400 * x;
	point->information[3] = 200;
	return MH_OK;
}

/* The likelihood of Poisson means, given the counts in center.  It is NaN below zero. */
static MhStatus
poisson(void *context, MhPoint *point)
{
	const Problem *problem = context;
	int n = problem->n;

	point->value = 0;
	mh_fill((size_t) n * n, 0, point->information);
	for (int i = 0; i < n; i++)
	{
		double mean = point->parameters[i];
		double count = problem->center[i];

		point->value += (count > 0 ? count * log(mean) : 0) - mean;
		point->gradient[i] = (count > 0 ? count / mean : 0) - 1;
		point->information[i * n + i] = count > 0 ? count / (mean * mean) : 0;
	}
	return MH_OK;
}

/* Its supremum, 0, lies at minus infinity. */
static MhStatus
fading(void *context, MhPoint *point)
{
	point->information[0] = exp(point->parameters[0]);
	point->value = point->gradient[0] = -point->information[0];
	return MH_OK;
}

static MhStatus
ramp(void *context, MhPoint *point)
{
	point->value = point->parameters[0];
	point->gradient[0] = 1;
	point->information[0] = 0;
	return MH_OK;
}

static int
find_most_broken(void *context, const double *point, double *forms)
{
	const Problem *problem = context;
	double lowest = -MH_CONSTRAINT_SLACK * (1 + mh_largest_magnitude(problem->n, point));
	int found = 0;

	for (int i = 0; i < problem->n_forms; i++)
	{
		const double *form = MH_ROW(problem->forms, i, problem->n);

		if (mh_dot(problem->n, form, point) < lowest)
		{
			lowest = mh_dot(problem->n, form, point);
			mh_copy(problem->n, form, forms);
			found = 1;
		}
	}
	return found;
}

static const double *
climb(Problem *problem, MhStatus (*evaluate)(void *, MhPoint *), const double *start)
{
	MhConstraints constraints = {
		.find_broken = find_most_broken, .context = problem, .max_broken = 1};
	MhObjective objective = {.n = problem->n,
							 .evaluate = evaluate,
							 .context = problem,
							 .weight = 1,
							 .fixed = problem->fixed,
							 .relative_steps = problem->n_forms > 0,
							 .constraints = problem->n_forms > 0 ? &constraints : NULL};
	MhPoint point;

	mh_constraints_allocate(host, problem->n, &constraints);
	mh_point_allocate(host, problem->n, &point);
	mh_copy(problem->n, start, point.parameters);
	assert_int_equal(mh_newton(host, &objective, &point, &problem->search), MH_OK);
	problem->n_binding = constraints.n_binding;
	return point.parameters;
}

static void
follows_a_curved_valley(void **state)
{
	for (int trial = 0; trial < 100; trial++)
	{
		Problem problem = {.n = 2};
		double start[] = {uniform(-5, 5), uniform(-5, 5)};
		const double *end = climb(&problem, rosenbrock, start);

		assert_true(problem.search.converged);
		assert_close(end[0], 1, 0, 1e-8);
		assert_close(end[1], 1, 0, 1e-8);
	}
}

static void
leaves_fixed_parameters_alone(void **state)
{
	Problem problem = {.n = 2, .fixed = (bool[]){true, false}};
	const double *end = climb(&problem, rosenbrock, (double[]){3, 0});

	assert_true(problem.search.converged);
	assert_close(end[0], 3, 0, 0);
	assert_close(end[1], 9, 0, 1e-10);
}

static void
backs_away_from_impossible_points(void **state)
{
	Problem problem = {.n = 2, .center = (double[]){0.01, 300}};
	const double *end = climb(&problem, poisson, (double[]){50, 0.001});

	assert_true(problem.search.converged);
	assert_close(end[0], 0.01, 1e-8, 0);
	assert_close(end[1], 300, 1e-8, 0);

	climb(&problem, poisson, (double[]){-1, 1});
	assert_false(problem.search.converged);
}

static void
converges_towards_a_supremum_only_if_it_is_finite(void **state)
{
	Problem problem = {.n = 1};

	assert_close(exp(*climb(&problem, fading, (double[]){3})), 0, 0, 1e-12);
	assert_true(problem.search.converged);
	climb(&problem, ramp, (double[]){0});
	assert_false(problem.search.converged);
}

static void
stops_at_zero_where_there_is_no_curvature(void **state)
{
	Problem problem = {.n = 3,
					   .center = (double[]){0, 4, 0},
					   .n_forms = 3,
					   .forms = (double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}};
	const double *end = climb(&problem, poisson, (double[]){2, 1, 30});

	assert_true(problem.search.converged);
	assert_int_equal(problem.n_binding, 2);
	for (int i = 0; i < 3; i++)
		assert_close(end[i], problem.center[i], 0, 1e-9);
}

/* The i-th value of the nearest rising sequence, by the max-min formula of isotonic regression. */
static double
isotonic_value(int n, const double *values, int i)
{
	double highest = -INFINITY;

	for (int first = 0; first <= i; first++)
	{
		double lowest = INFINITY;

		for (int end = i + 1; end <= n; end++)
			lowest = mh_min(lowest, mh_sum(end - first, values + first) / (end - first));
		highest = mh_max(highest, lowest);
	}
	return highest;
}

/* Every pair is constrained, not only neighbours, so most binding forms are redundant. */
static void
solves_isotonic_regression(void **state)
{
	for (int trial = 0; trial < 200; trial++)
	{
		int n = uniform_int(2, MAX_PARAMETERS);
		double *forms = NEW(double, n *n *n);
		double *start = normal_vector(n);
		Problem problem = {.n = n, .center = normal_vector(n), .forms = forms};

		for (int i = 0; i < n; i++)
			for (int j = 0; j < i; j++, problem.n_forms++)
			{
				forms[problem.n_forms * n + i] = 1;
				forms[problem.n_forms * n + j] = -1;
			}
		gsl_sort(start, 1, n);

		const double *end = climb(&problem, bowl, start);

		assert_true(problem.search.converged);
		for (int i = 0; i < n; i++)
			assert_close(end[i], isotonic_value(n, problem.center, i), 0, 1e-9);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(follows_a_curved_valley),
		TEST(leaves_fixed_parameters_alone),
		TEST(backs_away_from_impossible_points),
		TEST(converges_towards_a_supremum_only_if_it_is_finite),
		TEST(stops_at_zero_where_there_is_no_curvature),
		TEST(solves_isotonic_regression),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
