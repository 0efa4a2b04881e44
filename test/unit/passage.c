/*
 * passage.c
 *	  Mean times to reach a state, against sums of stays and against linear algebra.
 */
#include "core/markov/passage.h"

#include <gsl/gsl_linalg.h>

#include "support/study.h"

static MhEstimate
years_to(const MhGraph *graph, double *rates, double *covariance, int start, int target)
{
	MhRates given = given_rates(graph, rates, covariance);
	MhPassage passage;

	assert_int_equal(mh_passage(host, &given, MH_STATE(target), &passage), MH_OK);
	return mh_passage_years(&passage, start);
}

static void
chain_takes_the_sum_of_its_stays(void **state)
{
	MhGraph graph = chain_graph(MH_MAX_STATES);
	double *rates = random_rates(&graph, 1e-9, 1e9);
	double sum = 0;

	for (int target = 1; target < MH_MAX_STATES; target++)
	{
		sum += 1 / rates[target - 1];
		assert_close(years_to(&graph, rates, NULL, 0, target).value, sum, 1e-13, 0);
	}
	assert_close(years_to(&graph, rates, NULL, 5, 5).value, 0, 0, 0);
	assert_close(years_to(&graph, rates, NULL, 5, 4).value, INFINITY, 0, 0);
}

/* From state 0, by solving -Q h = q for the chance h and -Q m = h for the moment m. */
static double
years_by_elimination(const MhGraph *graph, const double *rates, int target)
{
	int n = graph->n_states;
	double *system = NEW(double, n *n);
	double *solution = NEW(double, n);
	gsl_matrix_view matrix = gsl_matrix_view_array(system, n, n);
	gsl_vector_view vector = gsl_vector_view_array(solution, n);
	gsl_permutation order = {.size = n, .data = NEW(size_t, n)};
	int sign;

	system[target * n + target] = system[n * n - 1] = 1;
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition transition = graph->transitions[k];

		if (transition.from == target)
			continue;
		system[transition.from * n + transition.from] += rates[k];
		system[transition.from * n + transition.to] -= rates[k];
	}
	gsl_linalg_LU_decomp(&matrix.matrix, &order, &sign);
	solution[target] = 1;
	gsl_linalg_LU_svx(&matrix.matrix, &order, &vector.vector);

	double chance = solution[0];

	solution[target] = 0;
	gsl_linalg_LU_svx(&matrix.matrix, &order, &vector.vector);
	return solution[0] / chance;
}

static void
networks_match_an_lu_solution(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		MhGraph graph = random_graph(uniform_int(2, 9), trial % 2 == 0);
		double *rates = random_rates(&graph, 0.2, 2);
		int target = uniform_int(1, graph.n_states - 1);

		assert_close(years_to(&graph, rates, NULL, 0, target).value,
					 years_by_elimination(&graph, rates, target), 1e-9, 0);
	}
}

static void
stiff_cycle_keeps_its_digits(void **state)
{
	MhGraph graph = listed_graph(3, 3, (MhTransition[]){{0, 1}, {1, 0}, {1, 2}});
	double rates[] = {3e9, 1e9, 1e-9};

	assert_close(years_to(&graph, rates, NULL, 0, 2).value,
				 (rates[0] + rates[1] + rates[2]) / (rates[0] * rates[2]), 1e-14, 0);
}

/* With a covariance d d', the interval's width gives away the derivative along d. */
static void
gradient_matches_differences(void **state)
{
	const double step = 1e-5;

	for (int trial = 0; trial < 300; trial++)
	{
		MhGraph graph = random_graph(uniform_int(2, 8), trial % 2 == 0);
		int n = graph.n_transitions;
		int target = uniform_int(1, graph.n_states - 1);
		double *rates = random_rates(&graph, 0.1, 2);
		double *direction = normal_vector(n);
		double *covariance = NEW(double, n *n);

		mh_multiply(n, rates, direction, direction);
		mh_add_outer(n, 1, direction, covariance);

		MhEstimate years = years_to(&graph, rates, covariance, 0, target);

		mh_add_scaled(n, step, direction, rates);

		double above = years_to(&graph, rates, NULL, 0, target).value;

		mh_add_scaled(n, -2 * step, direction, rates);

		double below = years_to(&graph, rates, NULL, 0, target).value;

		assert_close(log(years.upper / years.value) / mh_normal_quantile(0.95),
					 fabs(log(above / below)) / (2 * step), 1e-6, 1e-8);
	}
}

static void
zero_and_unknown_rates_affect_only_what_lies_beyond(void **state)
{
	MhGraph graph = chain_graph(4);

	assert_close(years_to(&graph, (double[]){0.5, 0, 1}, NULL, 0, 1).value, 2, 1e-15, 0);
	assert_close(years_to(&graph, (double[]){0.5, 0, 1}, NULL, 0, 3).value, INFINITY, 0, 0);
	assert_close(years_to(&graph, (double[]){0.5, NAN, 1}, NULL, 2, 3).value, 1, 1e-15, 0);
	assert_true(isnan(years_to(&graph, (double[]){0.5, NAN, 1}, NULL, 0, 3).value));
}

static void
arrival_is_uncertain_before_a_fork(void **state)
{
	MhGraph graph = listed_graph(4, 3, (MhTransition[]){{0, 1}, {0, 2}, {1, 3}});
	MhRates rates = given_rates(&graph, (double[]){1, 3, 1}, NULL);
	MhPassage passage;

	assert_int_equal(mh_passage(host, &rates, MH_STATE(3), &passage), MH_OK);
	assert_close(passage.chance[0], 0.25, 1e-15, 0);
	assert_false(mh_passage_is_certain(&passage, 0));
	assert_true(mh_passage_is_certain(&passage, 1));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(chain_takes_the_sum_of_its_stays),
		TEST(networks_match_an_lu_solution),
		TEST(stiff_cycle_keeps_its_digits),
		TEST(gradient_matches_differences),
		TEST(zero_and_unknown_rates_affect_only_what_lies_beyond),
		TEST(arrival_is_uncertain_before_a_fork),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
