/*
 * faure.c
 *	  The first base^m points of the generalised Faure sequence are a (0, m, s)-net: each elementary
 *	  box of volume base^-m holds exactly one of them.
 */
#include "core/weibull/course.h"
#include "support/check.h"

typedef struct Net
{
	int base;
	int n_digits;
	int n_dimensions;
	int n_points;
	double *cells; /* by dimension */
	int *boxes;    /* by dimension: each point's box, going by the dimensions before that one */
	bool *taken;
} Net;

static int
power(int base, int exponent)
{
	return (int) lround(pow(base, exponent));
}

/* Shares the digits left among the dimensions from this one on, in every way.  Counts the ways. */
static int
verify_divisions(const Net *net, int dimension, int digits_left) /* NOLINT(misc-no-recursion) */
{
	const int *boxes = MH_ROW(net->boxes, dimension, net->n_points);
	int n_ways = 0;

	if (digits_left == 0)
	{
		memset(net->taken, 0, net->n_points * sizeof(bool));
		for (int i = 0; i < net->n_points; i++)
		{
			assert_false(net->taken[boxes[i]]);
			net->taken[boxes[i]] = true;
		}
		return 1;
	}
	for (int digits = dimension + 1 < net->n_dimensions ? 0 : digits_left; digits <= digits_left;
		 digits++)
	{
		const double *cells = MH_ROW(net->cells, dimension, net->n_points);
		int *finer = MH_ROW(net->boxes, dimension + 1, net->n_points);
		int n_slices = power(net->base, digits);

		for (int i = 0; i < net->n_points; i++)
			finer[i] = boxes[i] * n_slices + (int) cells[i] / (net->n_points / n_slices);
		n_ways += verify_divisions(net, dimension + 1, digits_left - digits);
	}
	return n_ways;
}

static void
verify_net(int n_dimensions, int n_digits)
{
	int base = mh_faure_base(n_dimensions);
	int n = power(base, n_digits);
	Net net = {.base = base,
			   .n_digits = n_digits,
			   .n_dimensions = n_dimensions,
			   .n_points = n,
			   .cells = NEW(double, (size_t) n_dimensions *n),
			   .boxes = NEW(int, (size_t) (n_dimensions + 1) * n),
			   .taken = NEW(bool, n)};
	int n_ways = 1;

	for (int d = 0; d < n_dimensions; d++)
		mh_faure_coordinate(base, n_digits, d, MH_ROW(net.cells, d, n));
	for (int i = 0; i < n_dimensions * n; i++)
		assert_true(net.cells[i] >= 0 && net.cells[i] < n && net.cells[i] == floor(net.cells[i]));
	for (int i = 1; i <= n_digits; i++)
		n_ways = n_ways * (n_dimensions - 1 + i) / i;
	assert_int_equal(verify_divisions(&net, 0, n_digits), n_ways);
}

static void
base_is_the_least_prime_that_will_do(void **state)
{
	static const int primes[] = {2,  3,  5,  7,  11, 13, 17, 19, 23, 29,
								 31, 37, 41, 43, 47, 53, 59, 61, 67};
	const int *prime = primes;

	for (int n_dimensions = 1; n_dimensions < MH_MAX_STATES; n_dimensions++)
	{
		prime += *prime < n_dimensions;
		assert_int_equal(mh_faure_base(n_dimensions), *prime);
	}
}

/* Up to the integrator's size, which is the first to reach 4096 points. */
static void
nets_in_few_dimensions(void **state)
{
	for (int n_dimensions = 1; n_dimensions <= 7; n_dimensions++)
		for (int m = 1; power(mh_faure_base(n_dimensions), m - 1) < 4096; m++)
			verify_net(n_dimensions, m);
}

static void
nets_in_many_dimensions(void **state)
{
	verify_net(11, 3);
	verify_net(17, 3);
	verify_net(MH_MAX_STATES - 1, 2);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(base_is_the_least_prime_that_will_do),
		TEST(nets_in_few_dimensions),
		TEST(nets_in_many_dimensions),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
