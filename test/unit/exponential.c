/*
 * exponential.c
 *	  Transition matrices: the laws that they obey, other ways to compute them, and their slopes.
 */
#include "core/markov/exponential.h"

#include <gsl/gsl_linalg.h>

#include "support/exact.h"
#include "support/study.h"

static double *
probabilities(const MhGraph *graph, const double *rates, double years)
{
	double *matrix = NEW(double, graph->n_states * graph->n_states);

	assert_int_equal(mh_exponential(host, graph, rates, years, matrix, NULL), MH_OK);
	return matrix;
}

/* Chains, graphs without cycles and graphs with them, in turn. */
static MhGraph
some_graph(int trial, int n_states)
{
	return trial % 3 == 0 ? chain_graph(n_states) : random_graph(n_states, trial % 3 == 2);
}

static double *
mild_or_stiff_rates(int trial, const MhGraph *graph)
{
	return trial % 2 == 0 ? random_rates(graph, 0.01, 3) : random_rates(graph, 1e-8, 1e8);
}

static void
rows_are_distributions(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		int n = trial < 6 ? MH_MAX_STATES : uniform_int(2, 12);
		MhGraph graph = some_graph(trial, n);
		double *matrix =
			probabilities(&graph, mild_or_stiff_rates(trial, &graph), log_uniform(1e-3, 1000));

		for (int i = 0; i < n; i++)
			assert_close(mh_sum(n, MH_ROW(matrix, i, n)), 1, 0, 1e-13);
		for (int i = 0; i < n * n; i++)
			assert_true(matrix[i] >= 0);
	}
}

static void
periods_multiply(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		int n = uniform_int(2, 12);
		MhGraph graph = some_graph(trial, n);
		double *rates = mild_or_stiff_rates(trial, &graph);
		double s = log_uniform(0.01, 100);
		double t = log_uniform(0.01, 100);
		double *first = probabilities(&graph, rates, s);
		double *second = probabilities(&graph, rates, t);
		double *both = probabilities(&graph, rates, s + t);

		for (int i = 0; i < n; i++)
			for (int j = 0; j < n; j++)
			{
				double sum = 0;

				for (int via = 0; via < n; via++)
					sum += first[i * n + via] * second[via * n + j];
				assert_close(both[i * n + j], sum, 1e-10, 1e-280);
			}
	}
}

static void
matches_gsl_for_mild_rates(void **state)
{
	for (int trial = 0; trial < 150; trial++)
	{
		int n = uniform_int(2, 10);
		MhGraph graph = some_graph(trial, n);
		double *rates = random_rates(&graph, 0.01, 2);
		double years = uniform(0, 10);
		double *ours = probabilities(&graph, rates, years);
		double *generator = NEW(double, n *n);
		double *theirs = NEW(double, n *n);
		gsl_matrix_view in = gsl_matrix_view_array(generator, n, n);
		gsl_matrix_view out = gsl_matrix_view_array(theirs, n, n);

		for (int k = 0; k < graph.n_transitions; k++)
		{
			MhTransition transition = graph.transitions[k];

			generator[transition.from * n + transition.to] += rates[k] * years;
			generator[transition.from * n + transition.from] -= rates[k] * years;
		}
		gsl_linalg_exponential_ss(&in.matrix, &out.matrix, GSL_PREC_DOUBLE);
		for (int i = 0; i < n * n; i++)
			assert_close(ours[i], theirs[i], 0, 1e-11);
	}
}

static void
tiny_probabilities_of_a_chain_keep_their_digits(void **state)
{
	for (int trial = 0; trial < 40; trial++)
	{
		int n = trial < 2 ? MH_MAX_STATES : uniform_int(2, 12);
		MhGraph graph = chain_graph(n);
		double *rates = mild_or_stiff_rates(trial, &graph);
		double *matrix = probabilities(&graph, rates, 1);
		double u[MH_MAX_STATES] = {0};
		double log_product = 0;

		mh_copy(n - 1, rates, u);
		for (int j = 0; j < n; log_product += log(u[j++]))
			assert_close(matrix[j], exp(log_product + exact_log_integral(j + 1, u)), 1e-11, 1e-280);
	}
}

static void
stiff_cycle_of_two_states(void **state)
{
	MhGraph graph = listed_graph(2, 2, (MhTransition[]){{0, 1}, {1, 0}});

	for (int trial = 0; trial < 200; trial++)
	{
		double *rates = random_rates(&graph, 1e-12, 1e12);
		double *matrix = probabilities(&graph, rates, 1);
		double total = rates[0] + rates[1];

		assert_close(matrix[0], (rates[1] + rates[0] * exp(-total)) / total, 1e-12, 0);
		assert_close(matrix[1], -rates[0] * expm1(-total) / total, 1e-12, 0);
	}
}

static void
nothing_moves_without_time_or_rate(void **state)
{
	MhGraph graph = chain_graph(3);
	double *at_once = probabilities(&graph, (double[]){1, 2}, 0);
	double *without_rates = probabilities(&graph, (double[]){0, NAN}, 50);

	for (int i = 0; i < 9; i++)
	{
		assert_close(at_once[i], i % 4 == 0, 0, 0);
		assert_close(without_rates[i], i % 4 == 0, 0, 0);
	}
}

/* By the logarithm of each rate, which puts stiff and mild ones on one scale. */
static void
slopes_match_differences(void **state)
{
	const double step = 1e-5;

	for (int trial = 0; trial < 120; trial++)
	{
		int n = uniform_int(2, 7);
		MhGraph graph = some_graph(trial, n);
		double *rates = mild_or_stiff_rates(trial, &graph);
		double years = log_uniform(0.1, 30);
		double *slopes = NEW(double, graph.n_transitions *n *n);

		assert_int_equal(mh_exponential(host, &graph, rates, years, NEW(double, n *n), slopes),
						 MH_OK);
		for (int k = 0; k < graph.n_transitions; k++)
		{
			double rate = rates[k];

			rates[k] = rate * exp(step);

			double *above = probabilities(&graph, rates, years);

			rates[k] = rate * exp(-step);

			double *below = probabilities(&graph, rates, years);

			rates[k] = rate;
			for (int i = 0; i < n * n; i++)
				assert_close(rate * slopes[k * n * n + i], (above[i] - below[i]) / (2 * step), 1e-6,
							 1e-8);
		}
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(rows_are_distributions),     TEST(periods_multiply),
		TEST(matches_gsl_for_mild_rates), TEST(tiny_probabilities_of_a_chain_keep_their_digits),
		TEST(stiff_cycle_of_two_states),  TEST(nothing_moves_without_time_or_rate),
		TEST(slopes_match_differences),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
