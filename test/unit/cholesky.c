/*
 * cholesky.c
 *	  The factorisation against GSL's, and on matrices whose dependent rows are known.
 */
#include "core/numeric/cholesky.h"

#include <gsl/gsl_linalg.h>

#include "support/check.h"

/* The products of n random vectors.  Those marked are made mixes of the ones before them. */
static double *
gram_matrix(int n, const bool *mixed)
{
	int length = 2 * n + 3;
	double *vectors = normal_vector(n * length);
	double *matrix = NEW(double, n *n);

	for (int i = 0; i < n; i++)
	{
		double *vector = MH_ROW(vectors, i, length);

		if (mixed != NULL && mixed[i])
		{
			mh_fill(length, 0, vector);
			for (int j = 0; j < i; j++)
				mh_add_scaled(length, uniform(-1, 1), MH_ROW(vectors, j, length), vector);
		}
		for (int j = 0; j <= i; j++)
			matrix[i * n + j] = matrix[j * n + i] =
				mh_dot(length, vector, MH_ROW(vectors, j, length));
	}
	return matrix;
}

static double *
copy_of(int n, const double *matrix)
{
	return memcpy(NEW(double, n *n), matrix, sizeof(double) * n * n);
}

static bool *
random_marks(int n)
{
	bool *marks = NEW(bool, n);

	for (int i = 0; i < n; i++)
		marks[i] = uniform(0, 1) < 0.3;
	return marks;
}

static void
factor_matches_gsl(void **state)
{
	for (int n = 1; n <= 40; n++)
	{
		double *ours = gram_matrix(n, NULL);

		/* A banded matrix takes the short cut over leading zeros. */
		for (int i = 0; i < n && n % 2 == 0; i++)
			for (int j = 0; j < n; j++)
				ours[i * n + j] *= mh_max(0, 1 - abs(i - j) / 3.0);

		gsl_matrix_view theirs = gsl_matrix_view_array(copy_of(n, ours), n, n);

		assert_int_equal(mh_cholesky(host, n, ours, NULL, 1e-10, NULL), 0);
		gsl_linalg_cholesky_decomp1(&theirs.matrix);
		for (int i = 0; i < n; i++)
			for (int j = 0; j <= i; j++)
				assert_close(ours[i * n + j], gsl_matrix_get(&theirs.matrix, i, j), 0, 1e-12);
	}
}

static void
dependent_rows_are_found_with_their_null_vectors(void **state)
{
	for (int trial = 0; trial < 200; trial++)
	{
		int n = uniform_int(1, 15);
		bool *mixed = random_marks(n);
		bool *dependent = NEW(bool, n);
		double *matrix = gram_matrix(n, mixed);
		double *factor = copy_of(n, matrix);
		double *null = NEW(double, n);
		int n_dependent = mh_cholesky(host, n, factor, NULL, 1e-10, dependent);

		assert_memory_equal(dependent, mixed, n);
		for (int i = 0; i < n; i++)
		{
			if (!mixed[i])
				continue;
			n_dependent--;
			mh_cholesky_null_vector(n, factor, i, null);
			assert_close(null[i], 1, 0, 0);
			for (int j = 0; j < n; j++)
				assert_close(mh_dot(n, MH_ROW(matrix, j, n), null), 0, 0, 1e-10);
		}
		assert_int_equal(n_dependent, 0);
	}
}

static void
inverse_is_that_of_the_rows_kept(void **state)
{
	for (int trial = 0; trial < 200; trial++)
	{
		int n = uniform_int(1, 15);
		bool *skip = random_marks(n);
		bool *dependent = NEW(bool, n);
		double *matrix = gram_matrix(n, random_marks(n));
		double *factor = copy_of(n, matrix);
		double *inverse = NEW(double, n *n);

		mh_cholesky(host, n, factor, skip, 1e-10, dependent);
		assert_int_equal(mh_cholesky_invert(host, n, factor, inverse), MH_OK);
		for (int i = 0; i < n; i++)
			for (int j = 0; j < n; j++)
				if (skip[i] || dependent[i] || skip[j] || dependent[j])
					assert_close(inverse[i * n + j], 0, 0, 0);
				else
					assert_close(mh_dot(n, MH_ROW(matrix, i, n), MH_ROW(inverse, j, n)), i == j, 0,
								 1e-7);
	}
}

static void
tolerance_is_relative_to_each_row(void **state)
{
	double apart[] = {1e-40, 0, 0.5, 1e40};
	double collinear[] = {1e-40, 0, 1 - 1e-12, 1e40};
	double indefinite[] = {1, 0, 2, 1};

	assert_int_equal(mh_cholesky(host, 2, apart, NULL, 1e-10, NULL), 0);
	assert_int_equal(mh_cholesky(host, 2, collinear, NULL, 1e-10, NULL), 1);
	assert_int_equal(mh_cholesky(host, 2, indefinite, NULL, 1e-10, NULL), 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(factor_matches_gsl),
		TEST(dependent_rows_are_found_with_their_null_vectors),
		TEST(inverse_is_that_of_the_rows_kept),
		TEST(tolerance_is_relative_to_each_row),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
