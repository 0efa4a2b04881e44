/*
 * network_failure.c
 *	  Fails allocations and polls in the work on networks and hidden models.  It must return that
 *	  status, and neither crash nor keep memory.
 */
#include <gsl/gsl_errno.h>

#include "core/chain/predictor.h"
#include "core/model/family.h"
#include "support/network.h"

/* A fit polls at every row of every step, so beyond this many the polls are sampled evenly. */
#define MAX_POLLS 150

typedef MhStatus (*Work)(MhHost *on, void *context);

static TestHost
run(Work work, void *context, long allocation, long poll, MhStatus expected)
{
	TestHost on = test_host();
	MhChunk *mark = mh_mark(host);

	on.failing_allocation = allocation;
	on.failing_poll = poll;

	MhStatus status = work(&on.host, context);

	mh_release(&on.host, NULL);
	mh_release(host, mark);
	assert_int_equal(status, expected);
	assert_int_equal(on.host.bytes_held, 0);
	return on;
}

static void
fail_everywhere(Work work, void *context)
{
	TestHost whole = run(work, context, 0, 0, MH_OK);

	assert_true(whole.n_allocations > 0 && whole.n_polls > 0);
	for (long n = 1; n <= whole.n_allocations; n++)
		run(work, context, n, 0, MH_NO_MEMORY);
	for (long n = whole.n_polls; n >= 1; n -= 1 + whole.n_polls / MAX_POLLS)
		run(work, context, 0, n, MH_INTERRUPTED);
}

static MhStatus
fit(MhHost *on, void *context)
{
	const Network *network = context;
	Network *blank = new_network(network->layout);

	return mh_fit(on, &network->sample, &blank->model, &blank->findings);
}

static void
fit_with_branches(void **state)
{
	Network *network = new_network((Layout){.graph = layered_graph(2, 2), .shared = true});

	draw_pairs(network, 4);
	fail_everywhere(fit, network);
}

static void
fit_with_a_cycle(void **state)
{
	const MhTransition transitions[] = {{0, 1}, {1, 0}, {1, 2}};
	Network *network = new_network(
		(Layout){.graph = listed_graph(3, LENGTH(transitions), transitions), .shared = true});

	draw_pairs(network, 4);
	fail_everywhere(fit, network);
}

static void
hidden_fits(void **state)
{
	for (MhLink link = MH_LINK_LOG; link <= MH_LINK_LINEAR; link++)
	{
		Network *network = new_network((Layout){.graph = chain_graph(2),
												.link = link,
												.confusions = MIXED_CONFUSIONS,
												.from_new = true});

		draw_histories(network, 15, 3);
		network->sample.clustered = link == MH_LINK_LOG;
		fail_everywhere(fit, network);
	}
}

static MhStatus
arrival(MhHost *on, void *rates)
{
	MhArrival result = {
		.n_chances = 2, .chances = (double[]){0.1, 0.9}, .years = NEW(MhEstimate, 2)};
	MhStatus status = mh_markov_family.arrival(on, rates, (double[4]){1}, MH_STATE(3), &result);

	assert_null(on->chunks);
	return status;
}

static MhStatus
predict(MhHost *on, void *rates)
{
	MhPredictor predictor;

	if (mh_create_predictor(on, ((const MhRates *) rates)->model, 1, &predictor) != MH_OK)
		return on->status;
	mh_predictor_begin(&predictor);
	mh_predictor_place(on, &predictor, 0, NAN, rates);
	mh_predictor_wait(on, &predictor, 30);
	return mh_predictor_look(on, &predictor, 2, (double[4]){0});
}

static void
arrival_and_prediction(void **state)
{
	MhGraph graph = random_graph(4, true);
	double *values = random_rates(&graph, 0.1, 3);
	MhRates plain = given_rates(&graph, values, NULL);
	MhRates bounded = given_rates(&graph, values, relative_covariance(&graph, values, 0.1));

	fail_everywhere(arrival, &plain);
	fail_everywhere(arrival, &bounded);
	plain.model = &(MhModel){.family = &mh_markov_family, .graph = graph};
	fail_everywhere(predict, &plain);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(fit_with_branches),
		TEST(fit_with_a_cycle),
		TEST(hidden_fits),
		TEST(arrival_and_prediction),
	};

	/*
	 * As src/pg does: a search for a quantile that is stopped hands GSL a bracket without a root.
	 */
	gsl_set_error_handler_off();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
