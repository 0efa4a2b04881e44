/*
 * weibull_extreme.c
 *	  Work on the most extreme stays must end, with results that are in range or unknown.
 */
#include "core/model/family.h"
#include "core/weibull/course.h"
#include "support/study.h"

static const double extreme_rates[] = {0, NAN, 1e-100, 1e100, 0.1};
static const double extreme_shapes[] = {MH_LEAST_SHAPE, MH_MAX_SHAPE};

static void
verify_range(double value, double most, bool may_be_unknown)
{
	if (isnan(value) ? !may_be_unknown : value < 0 || value > most)
		fail_msg("%g is not between 0 and %g", value, most);
}

static void
verify_expansions(const MhRates *rates)
{
	const MhFamily *family = &mh_weibull_family;
	int n = rates->graph->n_states;
	double start[MH_MAX_STATES] = {0.5, 0.5};
	double late_start[MH_MAX_STATES] = {0};
	MhEstimate shares[3 * MH_MAX_STATES];
	MhEstimate median;
	MhArrival arrival = {.n_chances = 1, .chances = (double[]){0.5}, .years = &median};
	MhLife lives[MH_MAX_STATES];
	int path[3];
	double total = 0;

	/* An asset of some age may be in a state that these stays could not have led to. */
	bool may_be_unknown = rates->past != NULL || isnan(mh_sum(n - 1, rates->rates));

	assert_int_equal(family->forecast(host, rates, start, 2, shares), MH_OK);
	for (int i = 0; i < 3 * n; i++)
	{
		verify_range(shares[i].value, 1 + 1e-12, may_be_unknown);
		total += shares[i].value;
	}
	if (!isnan(total))
		assert_close(total, 3, 1e-9, 0);
	assert_int_equal(family->life(host, rates, lives), MH_OK);
	for (int i = 0; i < n; i++)
		verify_range(lives[i].remaining.value, INFINITY, may_be_unknown);

	/* A median over all 63 stays would take seconds. */
	late_start[n - 3] = late_start[n - 2] = 0.5;
	assert_int_equal(
		family->arrival(host, rates, late_start, mh_absorbing_states(rates->graph), &arrival),
		MH_OK);
	verify_range(arrival.ever.value, 1, may_be_unknown);
	verify_range(median.value, INFINITY, may_be_unknown);
	assert_int_equal(family->simulate(host, rates, start, 2, 1, rng, path), MH_OK);
	for (int year = 1; year < 3; year++)
		assert_true(path[year] < 0 ? may_be_unknown
								   : path[year] >= path[year - 1] && path[year] < n);
}

static void
verify_every_two_stays(const MhPast *past)
{
	MhGraph graph = chain_graph(3);
	int n = LENGTH(extreme_rates);

	for (int i = 0; i < n * n; i++)
		for (int j = 0; j < 4; j++)
			verify_expansions(
				&(MhRates){.graph = &graph,
						   .rates = (double[]){extreme_rates[i / n], extreme_rates[i % n]},
						   .timings = (double[]){extreme_shapes[j / 2], extreme_shapes[j % 2]},
						   .past = past});
}

static void
from_new(void **state)
{
	verify_every_two_stays(NULL);
}

static void
at_an_age(void **state)
{
	verify_every_two_stays(&(MhPast){.age = 10});
}

static void
at_an_age_by_faure(void **state)
{
	verify_every_two_stays(&(MhPast){.age = 10, .by_faure = true});
}

static void
most_states(void **state)
{
	MhGraph graph = chain_graph(MH_MAX_STATES);
	MhRates rates = given_rates(&graph, random_rates(&graph, 0.1, 10), NULL);

	rates.timings = NEW(double, graph.n_transitions);
	for (int k = 0; k < graph.n_transitions; k++)
		rates.timings[k] = extreme_shapes[k % 2];
	verify_expansions(&rates);
}

/* The quadrature may give a course up, and a fit then turns to Faure's sequence, which may not. */
static void
verify_integrators(int count)
{
	MhIntegrator *quadrature = mh_quadrature_create(host, count, 12);
	MhIntegrator *faure = mh_faure_create(host, count);
	const double log_rates[] = {MH_NO_RATE, log(1e-100), log(1e100), log(0.1)};
	size_t width = 2 * (size_t) count;
	MhIntegral integral = {0, NEW(double, width), count < 10 ? NEW(double, width *width) : NULL};
	MhCourse course = {0};

	mh_observe(&course, 10, 1);
	mh_observe(&course, 20, count);
	for (int i = 0; i < 2 * LENGTH(log_rates); i++)
	{
		MhStays stays = {.count = count};

		mh_fill(count, log_rates[i / 2], stays.log_rates);
		mh_fill(count, extreme_shapes[i % 2], stays.shapes);
		quadrature->integrate(quadrature, &stays, &course, &integral);
		if (isnan(integral.value))
			faure->integrate(faure, &stays, &course, &integral);
		assert_true(isfinite(integral.value));
		assert_true(isfinite(mh_sum(width, integral.gradient)));
		if (integral.hessian != NULL)
			assert_true(isfinite(mh_sum(width * width, integral.hessian)));
	}
}

static void
integrals_stay_finite(void **state)
{
	verify_integrators(1);
	verify_integrators(4);
	verify_integrators(MH_MAX_STATES - 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(from_new),
		TEST(at_an_age),
		TEST(at_an_age_by_faure),
		TEST(most_states),
		TEST(integrals_stay_finite),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
