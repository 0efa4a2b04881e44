/*
 * bayes_sampler.c
 *	  The sampler on a Gaussian whose moments are known.
 */
#include "core/bayes/hmc.h"
#include "support/check.h"

#define N 6
#define N_CHAINS 4
#define N_DRAWS 5000
#define N_BATCHES 100
#define CORRELATION 0.9

/* A correct sampler fails one of a test's 33 comparisons less than once in 1,000. */
#define MAX_ERRORS 4.5

static const double means[N] = {0, 3, -20, 0.5, 1000, -1};
static const double sds[N] = {1, 0.01, 5, 0.3, 100, 1};

/* An autoregression: coordinates i and j have the correlation CORRELATION ^ |i - j|. */
static double
gaussian(void *context, MhHost *own, const double *position, double *gradient)
{
	double density = 0;
	double previous = 0;

	for (int i = 0; i < N; i++)
	{
		double z = (position[i] - means[i]) / sds[i];
		double surprise = z - CORRELATION * previous;
		double pull = surprise / (i > 0 ? 1 - CORRELATION * CORRELATION : 1);

		density -= surprise * pull / 2;
		gradient[i] = -pull / sds[i];
		if (i > 0)
			gradient[i - 1] += CORRELATION * pull / sds[i - 1];
		previous = z;
	}
	return density;
}

/* The first guess at the covariance has no correlations, and scales that are out by this factor. */
static MhSampler *
warm_sampler(uint64_t seed, double misjudgement)
{
	static void *const contexts[N_CHAINS];
	MhTarget target = {.n = N, .contexts = contexts, .log_density = gaussian};
	double center[N];
	double covariance[N * N] = {0};

	for (int i = 0; i < N; i++)
	{
		center[i] = means[i] + 3 * sds[i];
		covariance[i * N + i] = pow(sds[i] * pow(misjudgement, i % 2 == 0 ? 1 : -1), 2);
	}

	MhSampler *sampler = mh_sampler_create(host, &target, N_CHAINS, seed, center, covariance);

	assert_non_null(sampler);
	assert_int_equal(mh_sampler_warm_up(host, sampler, 500), MH_OK);
	return sampler;
}

static double *
draws_of(MhSampler *sampler, int n_draws, int thin)
{
	double *draws = NEW(double, N_CHAINS *n_draws *N);

	assert_int_equal(mh_sampler_draw(host, sampler, n_draws, thin, draws), MH_OK);
	return draws;
}

/* The standard error is from batch means, and must show that a fifth of the draws count. */
static void
check_mean(const double *values, double mean, double variance)
{
	int size = N_CHAINS * N_DRAWS / N_BATCHES;
	double average = mh_sum(N_CHAINS * N_DRAWS, values) / (N_CHAINS * N_DRAWS);
	double squared_error = 0;

	for (int b = 0; b < N_BATCHES; b++)
		squared_error += pow(mh_sum(size, MH_ROW(values, b, size)) / size - average, 2) /
						 (N_BATCHES * (N_BATCHES - 1));
	assert_close(average, mean, 0, MAX_ERRORS * sqrt(squared_error));
	assert_close(squared_error, 0, 0, 5 * variance / (N_CHAINS * N_DRAWS));
}

static void
check_moments(double misjudgement)
{
	double *z = draws_of(warm_sampler(gsl_rng_get(rng), misjudgement), N_DRAWS, 1);
	double *values = NEW(double, N_CHAINS *N_DRAWS);

	for (int place = 0; place < N_CHAINS * N_DRAWS * N; place++)
		z[place] = (z[place] - means[place % N]) / sds[place % N];
	for (int i = 0; i < N; i++)
	{
		for (int d = 0; d < N_CHAINS * N_DRAWS; d++)
			values[d] = z[d * N + i];
		check_mean(values, 0, 1);
		for (int d = 0; d < N_CHAINS * N_DRAWS; d++)
			values[d] = fabs(z[d * N + i]) > 1.959964;
		check_mean(values, 0.05, 0.05 * 0.95);
		for (int j = 0; j <= i; j++)
		{
			double correlation = pow(CORRELATION, i - j);

			for (int d = 0; d < N_CHAINS * N_DRAWS; d++)
				values[d] = z[d * N + i] * z[d * N + j];
			check_mean(values, correlation, 1 + correlation * correlation);
		}
	}
}

static void
draws_have_the_moments_and_tails_of_the_target(void **state)
{
	check_moments(1);
}

static void
warm_up_recovers_from_wrong_scales(void **state)
{
	check_moments(5);
}

static void
thinning_keeps_every_third_draw_of_the_same_chains(void **state)
{
	const double *all = draws_of(warm_sampler(1, 1), 60, 1);
	const double *thinned = draws_of(warm_sampler(1, 1), 20, 3);

	for (int d = 0; d < N_CHAINS * 20; d++)
		assert_memory_equal(MH_ROW(thinned, d, N), MH_ROW(all, 3 * d + 2, N), N * sizeof(double));
}

static void
no_two_chains_of_neighbouring_seeds_are_alike(void **state)
{
	double firsts[3 * N_CHAINS];

	for (int seed = 0; seed < 3; seed++)
	{
		const double *draws = draws_of(warm_sampler(seed, 1), 1, 1);

		for (int c = 0; c < N_CHAINS; c++)
			firsts[seed * N_CHAINS + c] = MH_ROW(draws, c, N)[0];
	}
	for (int i = 0; i < LENGTH(firsts); i++)
		for (int j = 0; j < i; j++)
			assert_true(firsts[i] != firsts[j]);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(draws_have_the_moments_and_tails_of_the_target),
		TEST(warm_up_recovers_from_wrong_scales),
		TEST(thinning_keeps_every_third_draw_of_the_same_chains),
		TEST(no_two_chains_of_neighbouring_seeds_are_alike),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
