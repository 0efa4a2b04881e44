/*
 * variates.c
 *	  The vector generators against GSL's distribution functions, by Kolmogorov's test.
 */
#include "core/numeric/variates.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "support/check.h"

#define N_DRAWS 20001

/* A true sample is further than this from uniform about once in 100,000 tries. */
#define MAX_DISTANCE (2.47 / sqrt(N_DRAWS))

static void
assert_uniform_and_independent(double *values)
{
	assert_true(fabs(gsl_stats_lag1_autocorrelation(values, 1, N_DRAWS)) < 4.4 / sqrt(N_DRAWS));
	gsl_sort(values, 1, N_DRAWS);
	for (int i = 0; i < N_DRAWS; i++)
		assert_true(fabs(values[i] - (i + 0.5) / N_DRAWS) < MAX_DISTANCE);
}

static void
uniforms_go_on_from_call_to_call(void **state)
{
	MhStream stream = mh_stream_from(rng);
	double *values = NEW(double, N_DRAWS);

	for (int i = 0; i < N_DRAWS; i += 3)
		mh_uniform_all(&stream, 3, values + i);
	assert_uniform_and_independent(values);
	assert_true(values[0] > 0 && values[N_DRAWS - 1] < 1);
}

static void
gammas_have_their_distribution(void **state)
{
	const double shapes[] = {0.05, 0.45, 0.999, 1, 1.7, 30, 5000};
	MhStream stream = mh_stream_from(rng);
	double *values = NEW(double, N_DRAWS);

	/* The last round mixes all the shapes in one call. */
	for (int round = 0; round <= LENGTH(shapes); round++)
	{
		for (int i = 0; i < N_DRAWS; i++)
			values[i] = shapes[round < LENGTH(shapes) ? round : i % LENGTH(shapes)];
		mh_gamma_all(&stream, N_DRAWS, values);
		for (int i = 0; i < N_DRAWS; i++)
			values[i] = gsl_cdf_gamma_P(
				values[i], shapes[round < LENGTH(shapes) ? round : i % LENGTH(shapes)], 1);
		assert_uniform_and_independent(values);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(uniforms_go_on_from_call_to_call),
		TEST(gammas_have_their_distribution),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
