/*
 * wide.c
 *	  exp and log of vectors, in every width that the processor has, against the C library's.
 */
#include "core/numeric/wide.h"

#include <float.h>
#include <gsl/gsl_randist.h>

#include "support/check.h"

#define N_VALUES 20003

static void
check(void (*all)(int, double *), long double (*one)(long double), int n, const double *inputs)
{
	MhSimd before = mh_simd;
	double *values = NEW(double, n);

	for (mh_simd = MH_SIMD_PORTABLE; mh_simd <= mh_widest_simd(); mh_simd++)
	{
		memcpy(values, inputs, n * sizeof(double));
		all(n, values);
		for (int i = 0; i < n; i++)
		{
			double expected = (double) one(inputs[i]);

			if (isnan(expected))
				assert_true(isnan(values[i]));
			else if (isinf(expected))
				assert_true(values[i] == expected);
			else
				assert_close(values[i], expected, 4 * DBL_EPSILON, 4 * DBL_TRUE_MIN);
		}
	}
	mh_simd = before;
}

static void
both_are_within_four_units_in_the_last_place(void **state)
{
	double *inputs = NEW(double, N_VALUES);

	for (int i = 0; i < N_VALUES; i++)
		inputs[i] = gsl_ran_flat(rng, -750, 715) * pow(0.1, i % 12);
	check(mh_exp_all, expl, N_VALUES, inputs);
	for (int i = 0; i < N_VALUES; i++)
		inputs[i] = exp(inputs[i]);
	check(mh_log_all, logl, N_VALUES, inputs);
}

static void
both_keep_to_the_ends_of_the_numbers(void **state)
{
	const double inputs[] = {0,      -0.0,    1,        -1,      INFINITY,     -INFINITY,
							 NAN,    DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 709.78,
							 709.79, -709.8,  -745.1,   -745.2};

	check(mh_exp_all, expl, LENGTH(inputs), inputs);
	check(mh_log_all, logl, LENGTH(inputs), inputs);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(both_are_within_four_units_in_the_last_place),
		TEST(both_keep_to_the_ends_of_the_numbers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
