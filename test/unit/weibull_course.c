/*
 * weibull_course.c
 *	  The chance of a course: the integrators against each other, against convolutions and against
 *	  the Markov model, and their derivatives against differences.
 */
#include "core/markov/exponential.h"
#include "core/weibull/outlook.h"
#include "support/study.h"

#define MAX_STAYS 6
#define MAX_INSPECTIONS 5
#define WIDTH (2 * MAX_STAYS)

/* Faure's sequence has no nodes.  An error is that of a probability. */
static const struct
{
	int n_nodes;
	double most_error;
} rules[] = {{12, 1e-2}, {20, 1e-3}, {32, 1e-5}, {MH_MAX_NODES, 1e-7}, {0, 1e-3}};

#define N_RULES LENGTH(rules)
#define FINEST (N_RULES - 2)
#define FAURE (N_RULES - 1)

/* With more stays than this, each test gives Faure's sequence a bound of its own. */
#define FAURE_STAYS 2

typedef struct Asset
{
	MhStays stays;
	MhCourse course;
	int n_inspections;
	double ages[MAX_INSPECTIONS];
	int states[MAX_INSPECTIONS];
} Asset;

/* By rule and number of stays. */
static MhIntegrator *integrators[N_RULES][MAX_STAYS + 1];

static void
create_integrators(void)
{
	for (int r = 0; r < N_RULES; r++)
		for (int n = 1; n <= MAX_STAYS; n++)
			integrators[r][n] = rules[r].n_nodes > 0
									? mh_quadrature_create(host, n, rules[r].n_nodes)
									: mh_faure_create(host, n);
}

static MhIntegral
integrate(int rule, const MhStays *stays, const MhCourse *course, MhIntegral integral)
{
	MhIntegrator *integrator = integrators[rule][stays->count];

	integrator->integrate(integrator, stays, course, &integral);
	return integral;
}

/* NaN, from a course too unlikely for the quadrature, counts as no chance. */
static double
chance_of(int rule, const MhStays *stays, const MhCourse *course)
{
	double value = integrate(rule, stays, course, (MhIntegral){0}).value;

	return isnan(value) && rules[rule].n_nodes > 0 ? 0 : exp(value);
}

/* Stays of about 4 to 15 years, inspected 2 to 15 years apart. */
static Asset
draw_asset(int turn, double least_shape, double most_shape)
{
	Asset asset = {.stays = {.count = 1 + turn % MAX_STAYS},
				   .n_inspections = uniform_int(1, MAX_INSPECTIONS)};
	double moves[MAX_STAYS] = {0};
	double age = 0;
	int found = 0;

	for (int k = 0; k < asset.stays.count; k++)
	{
		double shape = log_uniform(least_shape, most_shape);
		double scale = log_uniform(4, 15);

		asset.stays.shapes[k] = shape;
		asset.stays.log_rates[k] = -shape * log(scale);
		moves[k] = (k > 0 ? moves[k - 1] : 0) + gsl_ran_weibull(rng, scale, shape);
	}
	for (int i = 0; i < asset.n_inspections; i++)
	{
		age += uniform(2, 15);
		while (found < asset.stays.count && moves[found] < age)
			found++;
		asset.ages[i] = age;
		asset.states[i] = found;
		mh_observe(&asset.course, age, found);
	}
	return asset;
}

/* The worst so far, by rule and number of stays. */
typedef double Errors[N_RULES][MAX_STAYS];

static void
note_error(Errors worst, int rule, const Asset *asset, double error)
{
	double *place = &worst[rule][asset->stays.count - 1];

	assert_true(isfinite(error));
	*place = fmax(*place, fabs(error));
}

static void
print_errors(Errors worst)
{
	for (int r = 0; r < N_RULES; r++)
	{
		if (r == FAURE)
			print_message("# Faure,    by stays:");
		else
			print_message("# %d nodes, by stays:", rules[r].n_nodes);
		for (int k = 0; k < MAX_STAYS; k++)
			print_message(" %.1e", worst[r][k]);
		print_message("\n");
	}
}

static void
judge_errors(Errors worst, double faure_error_beyond)
{
	print_errors(worst);
	for (int r = 0; r < N_RULES; r++)
		for (int k = 0; k < MAX_STAYS; k++)
			assert_close(worst[r][k], 0, 0,
						 r == FAURE && k >= FAURE_STAYS ? faure_error_beyond : rules[r].most_error);
}

static void
verify_derivatives(int rule, const Asset *asset)
{
	const double step = 1e-5;
	int width = 2 * mh_count_stays(&asset->stays, &asset->course);
	double gradient[WIDTH];
	double hessian[WIDTH * WIDTH];
	MhIntegral full =
		integrate(rule, &asset->stays, &asset->course, (MhIntegral){0, gradient, hessian});

	assert_close(exp(full.value), chance_of(rule, &asset->stays, &asset->course), 1e-12, 0);
	for (int a = 0; a < width; a++)
	{
		double slopes[2][WIDTH];
		double values[2];

		for (int side = 0; side < 2; side++)
		{
			MhStays moved = asset->stays;

			(a % 2 == 0 ? moved.log_rates : moved.shapes)[a / 2] += side == 0 ? -step : step;
			values[side] =
				integrate(rule, &moved, &asset->course, (MhIntegral){0, slopes[side], NULL}).value;
		}
		assert_close(gradient[a], (values[1] - values[0]) / (2 * step), 1e-6, 1e-6);
		for (int b = 0; b < width; b++)
			assert_close(hessian[a * width + b], (slopes[1][b] - slopes[0][b]) / (2 * step), 1e-6,
						 1e-6);
	}
}

static void
derivatives_match_differences(void **state)
{
	int n_shared = 0;
	int n_adjacent = 0;

	create_integrators();
	for (int turn = 0; turn < 60; turn++)
	{
		Asset asset = draw_asset(turn, 0.5, 4);

		for (int r = 0; r < (turn < 18 ? N_RULES : FINEST); r++)
			verify_derivatives(r, &asset);
		for (int k = 1; k < asset.course.last && turn < 18; k++)
		{
			n_shared += mh_shares_window(&asset.course, k);
			n_adjacent += asset.course.after[k] == asset.course.by[k - 1];
		}
	}
	assert_true(n_shared > 0 && n_adjacent > 0);
}

static void
integrators_agree(void **state)
{
	Errors worst = {{0}};

	create_integrators();
	for (int turn = 0; turn < 120; turn++)
	{
		Asset asset = draw_asset(turn, 0.5, 4);
		double expected = chance_of(FINEST, &asset.stays, &asset.course);

		assert_true(expected > 0);
		for (int r = 0; r < N_RULES; r++)
			note_error(worst, r, &asset, chance_of(r, &asset.stays, &asset.course) - expected);
	}
	judge_errors(worst, rules[FAURE].most_error);
}

static void
one_inspection_matches_convolutions(void **state)
{
	Errors worst = {{0}};

	create_integrators();
	for (int turn = 0; turn < 30; turn++)
	{
		Asset asset = draw_asset(turn, 0.5, 4);
		MhQuestion question = {
			.start = (double[MAX_STAYS + 1]){1}, .n_times = 1, .first_time = asset.course.age};
		double shares[MAX_STAYS + 1];

		mh_weibull_shares(host, &asset.stays, &question, shares);
		for (int found = 0; found <= asset.stays.count; found++)
		{
			MhCourse course = {0};

			mh_observe(&course, asset.course.age, found);
			for (int r = 0; r < N_RULES; r++)
				note_error(worst, r, &asset, chance_of(r, &asset.stays, &course) - shares[found]);
		}
	}

	/* One long window is the hardest case. */
	judge_errors(worst, 5e-2);
}

static double
markov_chance(const Asset *asset)
{
	MhGraph graph = chain_graph(asset->stays.count + 1);
	double matrix[(MAX_STAYS + 1) * (MAX_STAYS + 1)];
	double rates[MAX_STAYS];
	double chance = 1;

	for (int k = 0; k < asset->stays.count; k++)
		rates[k] = exp(asset->stays.log_rates[k]);
	for (int i = 0; i < asset->n_inspections; i++)
	{
		double years = asset->ages[i] - (i > 0 ? asset->ages[i - 1] : 0);

		assert_int_equal(mh_exponential(host, &graph, rates, years, matrix, NULL), MH_OK);
		chance *= matrix[(i > 0 ? asset->states[i - 1] : 0) * graph.n_states + asset->states[i]];
	}
	return chance;
}

static void
shapes_of_one_match_the_markov_model(void **state)
{
	Errors worst = {{0}};

	create_integrators();
	for (int turn = 0; turn < 120; turn++)
	{
		Asset asset = draw_asset(turn, 1, 1);
		double expected = markov_chance(&asset);

		for (int r = 0; r < N_RULES; r++)
			note_error(worst, r, &asset, chance_of(r, &asset.stays, &asset.course) - expected);
		assert_close(chance_of(FINEST, &asset.stays, &asset.course), expected, 1e-7, 0);
	}
	judge_errors(worst, rules[FAURE].most_error);
}

static void
next_inspections_add_up(void **state)
{
	Errors worst = {{0}};

	create_integrators();
	for (int turn = 0; turn < 60; turn++)
	{
		Asset asset = draw_asset(turn, 0.5, 4);
		double age = asset.course.age + uniform(2, 15);

		for (int r = 0; r < N_RULES; r++)
		{
			double left = chance_of(r, &asset.stays, &asset.course);

			for (int found = asset.course.last; found <= asset.stays.count; found++)
			{
				MhCourse later = asset.course;

				mh_observe(&later, age, found);
				left -= chance_of(r, &asset.stays, &later);
			}
			note_error(worst, r, &asset, left);
		}
	}
	judge_errors(worst, 2e-3);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(derivatives_match_differences),
		TEST(integrators_agree),
		TEST(one_inspection_matches_convolutions),
		TEST(shapes_of_one_match_the_markov_model),
		TEST(next_inspections_add_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
