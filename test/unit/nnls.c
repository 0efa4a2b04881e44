/*
 * nnls.c
 *	  The problem is convex, so the conditions of Karush, Kuhn and Tucker prove a solution.
 */
#include "core/numeric/nnls.h"

#include "support/check.h"

static void
normalise(int n_vectors, int length, double *vectors)
{
	for (double *vector = vectors; vector < MH_ROW(vectors, n_vectors, length); vector += length)
		mh_scale(length, 1 / sqrt(mh_dot(length, vector, vector)), vector);
}

/* Returns the distance that is left. */
static double
solve_and_verify(int n_vectors, int length, const double *vectors, const double *target)
{
	double *weights = NEW(double, n_vectors);
	double *residual = NEW(double, length);

	assert_int_equal(mh_nnls(host, n_vectors, length, vectors, target, weights, residual), MH_OK);

	double rounding = 1e-13 * (1 + mh_sum(n_vectors, weights));

	for (int i = 0; i < length; i++)
	{
		double left = target[i];

		for (int v = 0; v < n_vectors; v++)
			left -= weights[v] * vectors[v * length + i];
		assert_close(residual[i], left, 0, rounding);
	}
	for (int v = 0; v < n_vectors; v++)
	{
		double slope = mh_dot(length, MH_ROW(vectors, v, length), residual);

		assert_true(weights[v] >= 0);
		assert_close(weights[v] > 0 ? slope : mh_max(slope, 0), 0, 0, rounding);
	}
	return sqrt(mh_dot(length, residual, residual));
}

static void
random_problems_are_solved(void **state)
{
	for (int trial = 0; trial < 1000; trial++)
	{
		int n_vectors = uniform_int(1, 30);
		int length = uniform_int(1, 12);
		double *vectors = normal_vector(n_vectors * length);

		normalise(n_vectors, length, vectors);
		solve_and_verify(n_vectors, length, vectors, normal_vector(length));
	}
}

/* Columns of categories give such vectors: repeated, opposite, and sums of one another. */
static void
tied_problems_are_solved(void **state)
{
	for (int trial = 0; trial < 1000; trial++)
	{
		int n_vectors = uniform_int(2, 30);
		int length = uniform_int(2, 5);
		double *vectors = NEW(double, n_vectors *length);

		for (int i = 0; i < n_vectors * length; i++)
			vectors[i] = i % length == 0 ? 2 * uniform_int(0, 1) - 1 : uniform_int(-1, 1);
		normalise(n_vectors, length, vectors);
		solve_and_verify(n_vectors, length, vectors, normal_vector(length));
	}
}

static void
target_inside_the_cone_is_reached(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		int n_vectors = uniform_int(1, 20);
		int length = uniform_int(2, 12);
		double *vectors = normal_vector(n_vectors * length);
		double *target = NEW(double, length);

		normalise(n_vectors, length, vectors);
		for (int v = 0; v < n_vectors; v++)
			mh_add_scaled(length, mh_max(uniform(-1, 1), 0), MH_ROW(vectors, v, length), target);
		assert_close(solve_and_verify(n_vectors, length, vectors, target), 0, 0, 1e-11);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(random_problems_are_solved),
		TEST(tied_problems_are_solved),
		TEST(target_inside_the_cone_is_reached),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
