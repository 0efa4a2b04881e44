/*
 * path.c
 *	  Path integrals against the closed form in thousands of bits, and against the exponential.
 */
#include "core/markov/path.h"

#include "core/markov/exponential.h"
#include "core/numeric/wide.h"
#include "support/exact.h"
#include "support/rival.h"

static const int lengths[] = {2, 3, 4, 5, 7, 12, 30, MH_MAX_STATES};

/* Where path.c changes from its series to its recurrence. */
static double
series_spread(int n)
{
	return 8.0 * n + 20;
}

static int
n_trials(int n)
{
	return n > 12 ? 1 : 60 / n;
}

/* Returns log F for one lane, amid others whose nodes are unlike its own. */
static double
path_integral(int n, const double *u, double *mean, double *covariance)
{
	MhChunk *mark = mh_mark(host);
	MhLanes *nodes = NEW(MhLanes, n);
	MhPathIntegrals out = {.mean = NEW(MhLanes, n), .covariance = NEW(MhLanes, n * n)};
	int n_lanes = uniform_int(1, n > 12 ? 3 : MH_LANES);
	int lane = uniform_int(0, n_lanes - 1);

	for (int a = 0; a < n; a++)
		for (int l = 0; l < n_lanes; l++)
			nodes[a][l] = l == lane ? u[a] : uniform(0, 2);
	mh_path_integrals(host, mh_path_work(host, n), n, n_lanes, nodes, &out);
	for (int a = 0; a < n; a++)
	{
		mean[a] = out.mean[a][lane];
		for (int b = 0; b < n; b++)
			covariance[a * n + b] = out.covariance[mh_triangle(a, b)][lane];
	}
	mh_release(host, mark);
	return log(out.mass[lane]) - out.shift[lane];
}

/*
 * Identities hold for every entry.  The closed form is dear, so it judges two of a long path's, and
 * every width of vector at once.
 */
static void
verify(int n, const double *u)
{
	MhSimd widest = mh_simd;
	double *means = NEW(double, n *(widest + 1));
	double *covariances = NEW(double, n *n *(widest + 1));
	double exact = exact_log_integral(n, u);

	for (MhSimd width = 0; width <= widest; width++)
	{
		double *mean = MH_ROW(means, width, n);
		double *covariance = MH_ROW(covariances, width, n * n);

		mh_simd = width;
		assert_close(path_integral(n, u, mean, covariance), exact, 1e-14, 1e-12);
		assert_close(mh_sum(n, mean), 1, 0, 1e-12);
		for (int a = 0; a < n; a++)
			assert_close(mh_sum(n, MH_ROW(covariance, a, n)), 0, 0, 1e-12 * mean[a]);
	}
	for (int pick = 0; pick < (n <= 5 ? n : 2); pick++)
	{
		int a = n <= 5 ? pick : uniform_int(0, n - 1);
		int b = pick == 0 ? a : uniform_int(0, n - 1);
		double true_mean = exact_mean(n, u, a);
		double true_covariance = exact_covariance(n, u, a, b);

		for (MhSimd width = 0; width <= widest; width++)
		{
			const double *mean = MH_ROW(means, width, n);

			assert_close(mean[a], true_mean, 1e-12, 0);

			/* The likelihood adds this to a product of means, so it needs no more digits than that.
			 */
			assert_close(MH_ROW(covariances, width, n * n)[a * n + b], true_covariance, 1e-11,
						 1e-12 * mean[a] * mean[b]);
		}
	}
}

static void
equal_nodes_share_the_time_evenly(void **state)
{
	static const double levels[] = {0, 1e-100, 0.3, 800, 1e9};

	double *covariance = NEW(double, MH_MAX_STATES *MH_MAX_STATES);
	double u[MH_MAX_STATES];
	double mean[MH_MAX_STATES];

	for (int n = 2; n <= MH_MAX_STATES; n++)
		for (int i = 0; i < LENGTH(levels); i++)
		{
			mh_fill(n, levels[i], u);
			assert_close(path_integral(n, u, mean, covariance), -levels[i] - lgamma(n), 1e-14,
						 1e-14);

			/* The moments of the flat Dirichlet distribution. */
			assert_close(mean[n - 1], 1.0 / n, 1e-14, 0);
			assert_close(covariance[0], (n - 1.0) / (n * n * (n + 1)), 1e-13, 0);
			assert_close(covariance[1], -1.0 / (n * n * (n + 1)), 1e-12, 0);
		}
}

static void
verify_draws(void (*draw)(int n, double *u))
{
	double u[MH_MAX_STATES];

	for (int i = 0; i < LENGTH(lengths); i++)
		for (int trial = 0; trial < n_trials(lengths[i]); trial++)
		{
			draw(lengths[i], u);
			verify(lengths[i], u);
		}
}

static void
draw_nearly_equal(int n, double *u)
{
	double center = log_uniform(1e-3, 1e3);
	double gap = log_uniform(1e-15, 1e-4);

	for (int a = 0; a < n; a++)
		u[a] = center * (1 + gap * uniform_int(0, n));
}

static void
draw_ordinary(int n, double *u)
{
	for (int a = 0; a < n; a++)
		u[a] = log_uniform(1e-3, 30);
}

static void
draw_clustered(int n, double *u)
{
	double centers[] = {uniform(0, 2), log_uniform(10, 2e3), log_uniform(100, 1e9)};

	for (int a = 0; a < n; a++)
		u[a] = centers[uniform_int(0, 2)] + uniform_int(0, 1) * log_uniform(1e-9, 1);
}

static void
draw_distant(int n, double *u)
{
	for (int a = 0; a < n; a++)
		u[a] = log_uniform(1e-6, 1e9);
}

/* The recurrence runs deepest, and loses most, when every gap is just wide enough for it. */
static void
draw_evenly_spaced(int n, double *u)
{
	double gap = series_spread(n) / (n - 1) * uniform(1, 1.5);

	for (int a = 0; a < n; a++)
		u[a] = a * gap;
}

static void
nearly_equal_nodes(void **state)
{
	verify_draws(draw_nearly_equal);
}

static void
ordinary_nodes(void **state)
{
	verify_draws(draw_ordinary);
}

static void
clustered_nodes(void **state)
{
	verify_draws(draw_clustered);
}

static void
distant_nodes(void **state)
{
	verify_draws(draw_distant);
}

static void
evenly_spaced_nodes(void **state)
{
	verify_draws(draw_evenly_spaced);
}

static void
product_of_many_distant_nodes_does_not_underflow(void **state)
{
	double u[MH_MAX_STATES] = {0};

	mh_fill(MH_MAX_STATES - 1, 1e9, u);
	verify(MH_MAX_STATES, u);
}

static void
both_sides_of_each_threshold(void **state)
{
	for (int side = -1; side <= 1; side++)
	{
		double nudge = 1 + side * 1e-13;

		verify(2, (double[]){0.25 * nudge, 0});
		verify(2, (double[]){0, 0.25 * nudge});
		verify(3, (double[]){0, 1e4 * nudge, 1e4 * nudge + 1});

		/* Derivatives repeat one or two nodes, which moves the threshold. */
		for (int i = 1; lengths[i] <= 12; i++)
			for (int repeats = 0; repeats <= 2; repeats++)
			{
				int n = lengths[i];
				double u[MH_MAX_STATES] = {0, series_spread(n + repeats) * nudge};

				for (int a = 2; a < n; a++)
					u[a] = uniform(0, u[1]);
				verify(n, u);
			}
	}
}

static void
longest_series_fits_its_scratch(void **state)
{
	double u[MH_MAX_STATES] = {series_spread(MH_MAX_STATES)};

	verify(MH_MAX_STATES, u);
	u[0] = series_spread(MH_MAX_STATES + 2);
	verify(MH_MAX_STATES, u);
}

static void
agrees_with_the_matrix_exponential(void **state)
{
	for (int trial = 0; trial < 100; trial++)
	{
		int n = uniform_int(2, 20);
		MhGraph graph = chain_graph(n + 1);
		double *u = random_rates(&graph, 1e-3, trial % 2 == 0 ? 10 : 1e9);
		double *matrix = NEW(double, (n + 1) * (n + 1));

		u[uniform_int(0, n - 1)] = uniform(0.1, 10); /* or the probability would underflow */

		double value = path_integral(n, u, NEW(double, n), NEW(double, n *n));

		for (int a = 0; a + 1 < n; a++)
			value += log(u[a]);
		assert_int_equal(mh_exponential(host, &graph, u, 1, matrix, NULL), MH_OK);
		assert_close(matrix[n - 1], exp(value), 1e-11, 0);
	}
}

/* Other tests rely on it. */
static void
rival_probability_is_right(void **state)
{
	for (int trial = 0; trial < 500; trial++)
	{
		int n = uniform_int(1, RIVAL_MAX_STATES);
		double u[RIVAL_MAX_STATES];
		double product = 1;

		for (int a = 0; a < n; a++)
		{
			u[a] = log_uniform(1e-3, trial % 2 == 0 ? 3 : 1e9);
			product *= a + 1 < n ? u[a] : 1;
		}
		assert_close(rival_probability(n, u), product * exp(exact_log_integral(n, u)), 1e-10,
					 1e-250);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(equal_nodes_share_the_time_evenly),
		TEST(nearly_equal_nodes),
		TEST(ordinary_nodes),
		TEST(clustered_nodes),
		TEST(distant_nodes),
		TEST(evenly_spaced_nodes),
		TEST(product_of_many_distant_nodes_does_not_underflow),
		TEST(both_sides_of_each_threshold),
		TEST(longest_series_fits_its_scratch),
		TEST(agrees_with_the_matrix_exponential),
		TEST(rival_probability_is_right),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
