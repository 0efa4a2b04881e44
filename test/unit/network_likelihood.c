/*
 * network_likelihood.c
 *	  The likelihoods of networks and of hidden models against plainer ones, and their derivatives
 *	  against differences.
 */

#include "core/fit/problem.h"

#include "core/markov/exponential.h"
#include "core/markov/series.h"
#include "support/network.h"

static MhPoint
evaluate_near(MhProblem *problem, const double *parameters, int moved, double step)
{
	MhPoint point;

	mh_point_allocate(host, problem->model->n_coefficients, &point);
	mh_copy(problem->model->n_coefficients, parameters, point.parameters);
	point.parameters[moved] += step;
	assert_int_equal(mh_evaluate(problem, &point), MH_OK);
	return point;
}

static void
verify_derivatives(MhProblem *problem, const double *parameters)
{
	const double step = 1e-5;
	int n = problem->model->n_coefficients;
	MhPoint point = evaluate_near(problem, parameters, 0, 0);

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
verify_value(const Network *network, MhProblem *problem, const double *parameters)
{
	double *coefficients = NEW(double, network->model.n_coefficients);

	mh_copy(network->model.n_coefficients, parameters, coefficients);
	mh_to_user_units(problem, coefficients, 1);
	assert_close(evaluate_near(problem, parameters, 0, 0).value,
				 plain_loglik(network, coefficients), 1e-11, 0);
}

/* A point at which every linear hazard is well above zero, where it has no kink. */
static double *
set_up(Network *network, MhProblem *problem)
{
	const MhModel *model = &network->model;
	MhPoint start = {0};

	*problem = (MhProblem){.host = host,
						   .sample = &network->sample,
						   .model = &network->model,
						   .findings = &network->findings};
	assert_int_equal(mh_prepare(problem, &start), MH_OK);
	for (int i = 0; i < model->n_coefficients; i++)
		start.parameters[i] = i < mh_first_extra(model) ? uniform(-0.1, 0.1) : uniform(0.3, 0.7);
	for (int k = 0; k < model->graph.n_transitions; k++)
		start.parameters[model->hazards[k].terms[0].coefficient] =
			model->link == MH_LINK_LOG ? uniform(-2.5, -1) : uniform(1, 2);
	return start.parameters;
}

static void
verify(Layout layout)
{
	for (layout.link = MH_LINK_LOG; layout.link <= MH_LINK_LINEAR; layout.link++)
	{
		Network *network = new_network(layout);
		MhProblem problem;

		if (layout.confusions == NO_CONFUSIONS)
			draw_pairs(network, layout.graph.n_states > 6 ? 1 : 3);
		else
			draw_histories(network, 8, 4);

		double *parameters = set_up(network, &problem);

		verify_value(network, &problem, parameters);
		verify_derivatives(&problem, parameters);

		/* One hazard far faster than the others. */
		parameters[network->model.hazards[0].terms[0].coefficient] +=
			layout.link == MH_LINK_LOG ? 3 : 30;
		verify_value(network, &problem, parameters);
		verify_derivatives(&problem, parameters);
	}
}

static MhGraph
graph_with_cycles(void)
{
	const MhTransition transitions[] = {{0, 1}, {1, 0}, {1, 2}, {2, 0}, {2, 3}, {0, 3}};

	return listed_graph(4, LENGTH(transitions), transitions);
}

/* Each state leads to every later one, so 2^(n - 2) paths join the first to the last. */
static MhGraph
complete_graph(int n_states)
{
	MhTransition transitions[MH_MAX_TRANSITIONS];
	int count = 0;

	for (int from = 0; from < n_states; from++)
		for (int to = from + 1; to < n_states; to++)
			transitions[count++] = (MhTransition){from, to};
	return listed_graph(n_states, count, transitions);
}

static void
networks_without_cycles(void **state)
{
	verify((Layout){.graph = layered_graph(3, 2)});
	for (int turn = 0; turn < 3; turn++)
		verify((Layout){.graph = random_graph(5, false), .shared = true});
}

static void
the_most_paths_that_are_listed_and_more(void **state)
{
	MhGraph listed = complete_graph(7);
	MhGraph summed = complete_graph(8);

	assert_false(mh_needs_series(&listed));
	assert_true(mh_needs_series(&summed));
	verify((Layout){.graph = listed, .shared = true});
	verify((Layout){.graph = summed, .shared = true});
}

static void
networks_with_cycles(void **state)
{
	verify((Layout){.graph = graph_with_cycles()});
	for (int turn = 0; turn < 3; turn++)
		verify((Layout){.graph = random_graph(5, true), .shared = true});
}

static void
hidden_chains(void **state)
{
	for (Confusions kind = FREE_CONFUSIONS; kind <= MIXED_CONFUSIONS; kind++)
	{
		verify((Layout){.graph = chain_graph(4), .confusions = kind});
		verify((Layout){
			.graph = chain_graph(3), .confusions = kind, .shared = true, .from_new = true});
	}
}

static void
hidden_networks(void **state)
{
	verify((Layout){.graph = layered_graph(2, 2), .confusions = FREE_CONFUSIONS, .from_new = true});
	verify((Layout){.graph = graph_with_cycles(), .confusions = MIXED_CONFUSIONS, .shared = true});
}

static void
hidden_history_that_fills_a_block(void **state)
{
	Network *network =
		new_network((Layout){.graph = random_graph(3, true), .confusions = FREE_CONFUSIONS});
	MhProblem problem;

	draw_histories(network, 1, MH_BLOCK_ROWS);
	verify_derivatives(&problem, set_up(network, &problem));
}

/* Entry by entry, since the likelihood takes the log of the smallest too. */
static void
series_matches_the_exponential(void **state)
{
	for (int turn = 0; turn < 100; turn++)
	{
		MhGraph graph = random_graph(uniform_int(2, 12), turn % 2 == 0);
		int n = graph.n_states;
		double *rates = random_rates(&graph, 1e-4, log_uniform(1e-3, 100));
		double *matrix = NEW(double, n *n);
		double *gradient = NEW(double, graph.n_transitions);
		double *cross = NEW(double, graph.n_transitions);
		MhArc *arcs = NEW(MhArc, graph.n_transitions);
		MhSeries *series = mh_series_create(host, n, graph.n_transitions, 1, 100.0 * n);

		for (int k = 0; k < graph.n_transitions; k++)
			arcs[k] = (MhArc){.from = graph.transitions[k].from,
							  .to = graph.transitions[k].to,
							  .exposure = rates[k]};
		mh_exponential(host, &graph, rates, 1, matrix, NULL);
		mh_series_prepare(series, n, graph.n_transitions, arcs);
		for (int i = 0; i < n; i++)
		{
			double row[MH_MAX_STATES] = {0};
			double column[MH_MAX_STATES] = {0};
			double slopes[MH_MAX_STATES] = {0};

			row[i] = column[i] = 1;
			mh_series_differentiate(host, series, 1, row, slopes, column, gradient, cross);
			mh_series_backward(series, column);
			for (int j = 0; j < n; j++)
			{
				assert_close(row[j], matrix[i * n + j], 1e-10, 0);
				assert_close(column[j], matrix[j * n + i], 1e-10, 0);
			}
		}
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(networks_without_cycles),
		TEST(the_most_paths_that_are_listed_and_more),
		TEST(networks_with_cycles),
		TEST(hidden_chains),
		TEST(hidden_networks),
		TEST(hidden_history_that_fills_a_block),
		TEST(series_matches_the_exponential),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
