/*
 * expand.c
 *	  The Markov family's expansions, each against another.
 */
#include <gsl/gsl_cdf.h>

#include "core/model/family.h"
#include "core/numeric/random.h"
#include "support/study.h"

static MhEstimate *
forecast(const MhRates *rates, const double *start, int horizon)
{
	MhEstimate *shares = NEW(MhEstimate, (horizon + 1) * rates->graph->n_states);

	assert_int_equal(mh_markov_family.forecast(host, rates, start, horizon, shares), MH_OK);
	return shares;
}

static int *
simulate(const MhRates *rates, const double *start, int horizon, int n_paths, uint64_t seed)
{
	int *states = NEW(int, (horizon + 1) * n_paths);

	assert_int_equal(mh_markov_family.simulate(host, rates, start, horizon, n_paths,
											   mh_random_create(host, seed), states),
					 MH_OK);
	return states;
}

static void
forecast_matches_the_matrix_with_its_bounds(void **state)
{
	for (int trial = 0; trial < 60; trial++)
	{
		int n = uniform_int(2, 7);
		int horizon = uniform_int(1, 60);
		MhGraph graph = random_graph(n, trial % 2 == 0);
		double *values = random_rates(&graph, 0.02, 0.5);
		MhRates rates = given_rates(&graph, values, relative_covariance(&graph, values, 0.1));
		MhEstimate *shares = MH_ROW(forecast(&rates, (double[7]){1}, horizon), horizon, n);
		MhEstimate *matrix = NEW(MhEstimate, n * n);

		assert_int_equal(mh_markov_family.matrix(host, &rates, horizon, matrix), MH_OK);
		for (int j = 0; j < n; j++)
		{
			assert_close(shares[j].value, matrix[j].value, 1e-12, 0);
			assert_close(shares[j].lower, matrix[j].lower, 1e-9, 0);
			assert_close(shares[j].upper, matrix[j].upper, 1e-9, 0);
		}
	}
}

static void
simulated_shares_match_the_forecast(void **state)
{
	const int n = 5;
	const int horizon = 20;
	const int n_paths = 20000;
	const double start[] = {0.6, 0, 0.3, 0.1, 0};

	for (int trial = 0; trial < 3; trial++)
	{
		MhGraph graph = trial == 0 ? chain_graph(n) : random_graph(n, trial == 2);
		MhRates rates = given_rates(&graph, random_rates(&graph, 0.05, 0.6), NULL);
		MhEstimate *shares = forecast(&rates, start, horizon);
		int *states = simulate(&rates, start, horizon, n_paths, gsl_rng_get(rng));
		int *counts = NEW(int, (horizon + 1) * n);

		for (int i = 0; i < n_paths * (horizon + 1); i++)
		{
			int year = i % (horizon + 1);

			assert_in_range(states[i], year > 0 && trial < 2 ? states[i - 1] : 0, n - 1);
			counts[year * n + states[i]]++;
		}

		/* Exact binomial tails; all 315 together raise a false alarm once in 1,500 seeds. */
		for (int i = 0; i < (horizon + 1) * n; i++)
		{
			assert_true(gsl_cdf_binomial_P(counts[i], shares[i].value, n_paths) > 1e-6);
			assert_true(counts[i] == 0 ||
						gsl_cdf_binomial_Q(counts[i] - 1, shares[i].value, n_paths) > 1e-6);
		}
	}
}

static void
every_bit_of_the_seed_counts(void **state)
{
	MhGraph graph = chain_graph(3);
	MhRates rates = given_rates(&graph, (double[]){0.2, 0.2}, NULL);
	const double start[] = {1, 0, 0};
	size_t size = sizeof(int) * 10 * 50;
	int *first = simulate(&rates, start, 9, 50, 0);

	assert_memory_equal(simulate(&rates, start, 9, 50, 0), first, size);
	for (int bit = 0; bit < 64; bit++)
		assert_memory_not_equal(simulate(&rates, start, 9, 50, (uint64_t) 1 << bit), first, size);
}

static void
life_is_the_area_under_the_survival_curve(void **state)
{
	MhGraph graph = random_graph(5, false);
	MhRates rates = given_rates(&graph, random_rates(&graph, 0.04, 0.08), NULL);
	MhEstimate *shares = forecast(&rates, (double[5]){1}, MH_MAX_HORIZON);
	MhLife lives[5];
	double area = 0;
	double first_stay = 0;

	/* Simpson's rule */
	for (int year = 0; year <= MH_MAX_HORIZON; year++)
	{
		double weight = year == 0 ? 1.0 / 3 : (2 + 2 * (year % 2)) / 3.0;

		area += weight * (1 - shares[year * 5 + 4].value);
		first_stay += weight * MH_ROW(shares, year, 5)->value;
	}
	assert_int_equal(mh_markov_family.life(host, &rates, lives), MH_OK);
	assert_close(lives[0].stay.value, first_stay, 1e-4, 0);
	assert_close(lives[0].remaining.value, area, 1e-4, 0);
	assert_close(lives[4].reached.value, area, 1e-4, 0);
	assert_close(lives[4].stay.value, INFINITY, 0, 0);
}

static void
unknown_rate_blanks_only_what_depends_on_it(void **state)
{
	MhGraph graph = chain_graph(3);
	MhRates rates = given_rates(&graph, (double[]){0.5, NAN}, NULL);
	const double start[] = {1, 0, 0};
	MhEstimate *last = MH_ROW(forecast(&rates, start, 2), 2, 3);
	int *states = simulate(&rates, start, 100, 1, 0);

	assert_close(last[0].value, exp(-1), 1e-14, 0);
	assert_true(isnan(last[1].value) && isnan(last[2].value));
	for (int year = 0; year < 100; year++)
		assert_true(states[year] <= 0);
	assert_true(states[100] == -1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(forecast_matches_the_matrix_with_its_bounds),
		TEST(simulated_shares_match_the_forecast),
		TEST(every_bit_of_the_seed_counts),
		TEST(life_is_the_area_under_the_survival_curve),
		TEST(unknown_rate_blanks_only_what_depends_on_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
