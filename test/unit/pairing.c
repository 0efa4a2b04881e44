/*
 * pairing.c
 *	  What must hold of the pairs of any history, however it is tied, ungraded and repaired.
 */
#include "core/history/pairing.h"
#include "support/study.h"

#define N_STATES 4

static double
rare_time(void)
{
	return uniform_int(0, 5) == 0 ? (double) uniform_int(-3, 12) : NAN;
}

static MhInspection *
random_history(int count)
{
	MhInspection *inspections = NEW(MhInspection, count);

	for (int i = 0; i < count; i++)
		inspections[i] =
			(MhInspection){.time = (i > 0 ? inspections[i - 1].time : 0) + uniform_int(0, 2),
						   .repaired = rare_time(),
						   .built = rare_time(),
						   .state = uniform_int(MH_STATE_UNKNOWN, N_STATES - 1),
						   .has_covariates = uniform_int(0, 9) > 0};
	return inspections;
}

static void
check_pair(int count, const MhInspection *inspections, const MhInspection *start)
{
	assert_in_range(start->next, start - inspections + 1, count - 1);

	const MhInspection *end = &inspections[start->next];

	assert_true(start->has_covariates && start->years > 0);
	assert_close(start->years, (end->time - start->time) / 2, 0, 0);
	assert_in_range(start->state, 0, N_STATES - 2);
	assert_in_range(end->state, start->state, N_STATES - 1);
	for (int i = 0; i < count; i++)
		assert_false(inspections[i].repaired > start->time && inspections[i].repaired <= end->time);
}

static void
pairs_go_forward_and_span_no_repair_or_each_other(void **state)
{
	MhGraph graph = chain_graph(N_STATES);
	MhPairingRule rule = {.units_per_year = 2};
	int n_pairs = 0;

	mh_find_moves(&graph, &rule.moves);
	for (int trial = 0; trial < 6000; trial++)
	{
		int count = uniform_int(0, 12);
		MhInspection *inspections = random_history(count);
		double covered = -INFINITY;

		rule.same_time = trial % 3;
		mh_pair_inspections(&rule, count, inspections, NEW(double, count));
		for (const MhInspection *at = inspections; at < inspections + count; at++)
		{
			assert_true(isnan(at->years_from_new) || at->time - 2 * at->years_from_new >= covered);
			if (at->reason != MH_USED)
				continue;
			check_pair(count, inspections, at);
			assert_true(at->time >= covered);
			covered = inspections[at->next].time;
			n_pairs++;
		}
	}
	assert_true(n_pairs > 1000);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(pairs_go_forward_and_span_no_repair_or_each_other),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
