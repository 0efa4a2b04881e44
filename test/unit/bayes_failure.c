/*
 * bayes_failure.c
 *	  Fails each allocation of a Bayesian fit in turn, and cancels at each poll in turn.  The fit
 *	  must return that status, and neither crash nor keep memory.
 */
#include "support/posterior.h"

#define N_ROWS 8

typedef struct Fit
{
	Grouping grouping;
	const MhPrior *prior;
	MhSampling sampling;
	const Study *study;
} Fit;

/* On a new model each time, since one that an earlier run has filled in could hide a fault. */
static TestHost
run(const Fit *fit, long allocation, long poll, MhStatus expected)
{
	TestHost on = test_host();
	MhChunk *mark = mh_mark(host);

	on.failing_allocation = allocation;
	on.failing_poll = poll;

	MhStatus status = mh_fit_bayes(&on.host, &fit->study->sample, fit->prior, &fit->sampling,
								   blank_model(fit->study, fit->grouping));

	mh_release(&on.host, NULL);
	mh_release(host, mark);
	assert_int_equal(status, expected);
	assert_int_equal(on.host.bytes_held, 0);
	return on;
}

static void
fail_everywhere(Grouping grouping, const MhPrior *prior, int n_chains)
{
	Fit fit = {grouping, prior, short_sampling(n_chains, 10), grouped_study(grouping, N_ROWS)};
	TestHost whole = run(&fit, 0, 0, MH_OK);

	assert_true(whole.n_allocations > 0 && whole.n_polls > 0);
	for (long n = 1; n <= whole.n_allocations; n++)
		run(&fit, n, 0, MH_NO_MEMORY);
	for (long n = 1; n <= whole.n_polls; n++)
		run(&fit, 0, n, MH_INTERRUPTED);
}

static void
mode_after_an_earlier_model(void **state)
{
	const MhPrior prior = {.n_known = 2,
						   .known = (int[]){2, 0},
						   .means = (double[]){-1, -1.5},
						   .covariance = (double[]){0.2, 0.1, 0.1, 0.3}};

	fail_everywhere(NO_GROUPS, &prior, 0);
}

static void
plain_fit(void **state)
{
	fail_everywhere(NO_GROUPS, &stated_prior, 1);
}

static void
mixed_fit_of_two_chains(void **state)
{
	fail_everywhere(SHARED_FACTORS, &stated_prior, 2);
}

static void
mixed_fit_with_a_treatment(void **state)
{
	fail_everywhere(TREATED_GROUPS, &stated_prior, 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(mode_after_an_earlier_model),
		TEST(plain_fit),
		TEST(mixed_fit_of_two_chains),
		TEST(mixed_fit_with_a_treatment),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
