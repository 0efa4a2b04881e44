/*
 * shares.c
 *	  Least squares against a plain chain and random search, bands against plain Monte Carlo, and
 *	  what happens when memory or time runs out.
 */
#include <gsl/gsl_errno.h>

#include "core/shares/band.h"
#include "core/shares/deviates.h"
#include "support/check.h"

static void
run_chain(int n_steps, const double *probabilities, double age, double *shares)
{
	mh_fill(n_steps + 1, 0, shares);
	shares[0] = 1;
	for (int year = 0; year < age; year++)
	{
		double arriving = 0;

		for (int k = 0; k <= n_steps; k++)
		{
			double leaving = k < n_steps ? fmin(age - year, 1) * probabilities[k] * shares[k] : 0;

			shares[k] += arriving - leaving;
			arriving = leaving;
		}
	}
}

static void
exact_shares_give_back_their_probabilities(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		int n = uniform_int(1, MH_MAX_STEPS);
		double age = n + log_uniform(0.1, 100);
		double truth[MH_MAX_STEPS];
		double found[MH_MAX_STEPS];
		double shares[MH_MAX_RANKS];

		for (int k = 0; k < n; k++)
			truth[k] = fmin(log_uniform(0.01, 5) / age, 0.9);
		run_chain(n, truth, age, shares);
		assert_int_equal(mh_share_rates(host, n + 1, shares, age, false, found), MH_OK);
		for (int k = 0; k < n; k++)
			assert_close(found[k], truth[k], 1e-8, 0);
	}
}

static double
squares(const double *probabilities, double age, const double *shares)
{
	double predicted[5];

	run_chain(4, probabilities, age, predicted);
	mh_add_scaled(5, -1, shares, predicted);
	return mh_dot(5, predicted, predicted);
}

/* Young assets with deep damage, or with thin middle ranks, are beyond the chain. */
static void
no_other_probabilities_fit_impossible_shares_better(void **state)
{
	for (int trial = 0; trial < 60; trial++)
	{
		double age = uniform(3.1, 15);
		double shares[5];
		double found[4];

		for (int j = 0; j < 5; j++)
			shares[j] = log_uniform(0.001, 1);
		mh_scale(5, 1 / mh_sum(5, shares), shares);
		assert_int_equal(mh_share_rates(host, 5, shares, age, false, found), MH_OK);
		for (int other = 0; other < 2000; other++)
		{
			double reach = log_uniform(1e-4, 2);
			double moved[4];

			for (int k = 0; k < 4; k++)
				moved[k] = fmin(fmax(found[k] + uniform(-reach, reach), 0), 1);
			assert_true(squares(found, age, shares) <= squares(moved, age, shares) + 1e-10);
		}
	}
}

static const double weights[] = {1, 0.5, 0};
static const MhSpread spread = {.n_steps = 2,
								.n_assets = 1000000,
								.patches = 30,
								.means = {-3.5, -3},
								.covariance = {0.5, 0.3, 0.3, 0.8}};

/* The second has an empty rank, where the posterior is least like a normal. */
static const double inspections[] = {0, 12.5, 0.6, 0.3, 0.1, 0, 20, 0.7, 0.3, 0};

static MhBandQuestion
question(int n_inspections, int n_draws)
{
	double *deviates = NEW(double, 3 * n_draws);

	mh_even_deviates(host, 1, 3, n_draws, deviates);
	return (MhBandQuestion){&spread, {3, n_inspections, inspections}, weights, 0.9, false, n_draws,
							deviates};
}

/* Curves from the prior, weighted by their likelihood, need no mode and no approximation. */
static void
bands_match_plain_importance_sampling(void **state)
{
	for (int n_inspections = 0; n_inspections <= 2; n_inspections++)
	{
		MhBandQuestion asked = question(n_inspections, 8192);
		MhBand bands[31];
		MhEstimate age;
		double sums[6] = {0};

		assert_int_equal(mh_health_band(host, &asked, 30, bands), MH_OK);
		assert_int_equal(mh_health_age(host, &asked, bands[30].median.lower, &age), MH_OK);
		for (int draw = 0; draw < 100000; draw++)
		{
			double common = gsl_ran_ugaussian(rng);
			double probabilities[] = {mh_logistic(-3.5 + sqrt(0.5) * common),
									  mh_logistic(-3 + 0.3 / sqrt(0.5) * common +
												  gsl_ran_gaussian(rng, sqrt(0.8 - 0.18)))};
			double shares[3];
			double weight = 1;

			for (const double *row = inspections; row < MH_ROW(inspections, n_inspections, 5);
				 row += 5)
			{
				run_chain(2, probabilities, row[1], shares);
				for (int j = 0; j < 3; j++)
					weight *= pow(shares[j], spread.patches * row[2 + j]);
			}
			run_chain(2, probabilities, 30, shares);

			double index = mh_dot(3, shares, weights);

			mh_add_scaled(5, weight,
						  (double[]){1, index, index < bands[30].median.lower,
									 index < bands[30].median.value,
									 index < bands[30].median.upper},
						  sums);
		}
		assert_close(bands[30].mean, sums[1] / sums[0], 0, 0.002);
		assert_close(sums[2] / sums[0], 0.05, 0, 0.007);
		assert_close(sums[3] / sums[0], 0.5, 0, 0.015);
		assert_close(sums[4] / sums[0], 0.95, 0, 0.007);
		assert_close(age.lower, 30, 0, 0.1);
	}
}

static MhStatus
do_everything(MhHost *on, const MhBandQuestion *asked)
{
	MhModel model = {0};
	MhBand bands[4];
	MhEstimate age;
	double found[2];

	mh_share_rates(on, 3, (double[]){0.5, 0, 0.5}, 4, false, found);
	mh_health_band(on, asked, 3, bands);
	mh_health_age(on, asked, 0.9, &age);
	mh_fit_shares(on, &asked->rows, 30, &model);
	return mh_release(on, NULL);
}

static void
every_failure_is_returned(void **state)
{
	MhBandQuestion asked = question(2, 100);
	TestHost whole = test_host();

	assert_int_equal(do_everything(&whole.host, &asked), MH_OK);
	for (long i = 1; i <= whole.n_allocations; i++)
	{
		TestHost failing = test_host();

		failing.failing_allocation = i;
		assert_int_equal(do_everything(&failing.host, &asked), MH_NO_MEMORY);
	}
	for (long i = 1; i <= whole.n_polls; i += 1 + i / 50)
	{
		TestHost failing = test_host();

		failing.failing_poll = i;
		assert_int_equal(do_everything(&failing.host, &asked), MH_INTERRUPTED);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(exact_shares_give_back_their_probabilities),
		TEST(no_other_probabilities_fit_impossible_shares_better),
		TEST(bands_match_plain_importance_sampling),
		TEST(every_failure_is_returned),
	};

	gsl_set_error_handler_off();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
