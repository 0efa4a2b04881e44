/*
 * interval.c
 *	  Intervals stay within the possible values, have the delta method's width, and cover.
 */
#include "core/model/family.h"
#include "support/study.h"

static MhEstimate *
matrix_of(const MhGraph *graph, double *values, double *covariance, double years)
{
	MhRates rates = given_rates(graph, values, covariance);
	MhEstimate *matrix = NEW(MhEstimate, graph->n_states * graph->n_states);

	assert_int_equal(mh_markov_family.matrix(host, &rates, years, matrix), MH_OK);
	return matrix;
}

static void
normal_quantiles_match_the_tables(void **state)
{
	assert_close(mh_normal_quantile(0.5), 0.6744897502, 1e-9, 0);
	assert_close(mh_normal_quantile(0.95), 1.9599639845, 1e-9, 0);
	assert_close(mh_normal_quantile(0.999), 3.2905267315, 1e-9, 0);
}

static void
probability_bounds_are_ordered_and_nested(void **state)
{
	for (int trial = 0; trial < 300; trial++)
	{
		int n = uniform_int(2, 6);
		MhGraph graph = random_graph(n, trial % 2 == 0);
		double *rates = random_rates(&graph, 1e-4, 30);
		double years = log_uniform(0.01, 1000);
		double share = log_uniform(1e-3, 10);
		MhEstimate *inner =
			matrix_of(&graph, rates, relative_covariance(&graph, rates, share), years);
		MhEstimate *outer =
			matrix_of(&graph, rates, relative_covariance(&graph, rates, 2 * share), years);

		for (int i = 0; i < n * n; i++)
		{
			assert_true(0 <= outer[i].lower && outer[i].lower <= inner[i].lower);
			assert_true(inner[i].lower <= inner[i].value && inner[i].value <= inner[i].upper);
			assert_true(inner[i].upper <= outer[i].upper && outer[i].upper <= 1);
		}
	}
}

/* On whatever scale it is taken, a narrow interval is the value give or take z standard errors. */
static void
narrow_bounds_follow_the_delta_method(void **state)
{
	const double share = 1e-5;

	for (int trial = 0; trial < 50; trial++)
	{
		int n = uniform_int(2, 6);
		MhGraph graph = random_graph(n, trial % 2 == 0);
		double *rates = random_rates(&graph, 0.05, 1);
		MhEstimate *matrix = matrix_of(&graph, rates, relative_covariance(&graph, rates, share), 3);
		double *variance = NEW(double, n *n);

		for (int k = 0; k < graph.n_transitions; k++)
		{
			rates[k] *= 1 + share;

			MhEstimate *moved = matrix_of(&graph, rates, NULL, 3);

			rates[k] /= 1 + share;
			for (int i = 0; i < n * n; i++)
				variance[i] += pow(moved[i].value - matrix[i].value, 2);
		}
		for (int i = 0; i < n * n; i++)
			assert_close((matrix[i].upper - matrix[i].lower) / 2,
						 mh_normal_quantile(0.95) * sqrt(variance[i]), 1e-3, 1e-10);
	}
}

static void
upper_bound_for_staying_new_falls_with_time(void **state)
{
	MhGraph graph = chain_graph(2);
	double rate = 0.2;
	double *covariance = relative_covariance(&graph, &rate, 0.8);
	double before = 1;

	for (int years = 1; years <= 1000; years += 1 + years / 10)
	{
		double upper = matrix_of(&graph, &rate, covariance, years)->upper;

		assert_true(upper < before);
		before = upper;
	}
}

static void
rate_bounds_are_symmetric_in_the_logarithm(void **state)
{
	MhGraph graph = chain_graph(3);
	double values[] = {0.2, 0};
	MhRates rates = given_rates(&graph, values, relative_covariance(&graph, values, 0.5));

	assert_close(mh_rate_estimate(&rates, 0).lower, 0.2 * exp(-0.5 * rates.quantile), 1e-14, 0);
	assert_close(mh_rate_estimate(&rates, 0).upper, 0.2 * exp(0.5 * rates.quantile), 1e-14, 0);
	assert_true(isnan(mh_rate_estimate(&rates, 1).upper));
}

/* A slope, and a hazard, a life and a probability of one asset. */
static void
estimate_quantities(const MhModel *model, MhEstimate *quantities)
{
	MhRates rates;
	MhLife lives[3];

	assert_int_equal(mh_rates(host, model, (double[]){1, 0.7}, 0.95, &rates), MH_OK);
	assert_int_equal(mh_markov_family.life(host, &rates, lives), MH_OK);
	quantities[0] = mh_coefficient_test(model, 1, 0.95).estimate;
	quantities[1] = mh_rate_estimate(&rates, 1);
	quantities[2] = lives[0].remaining;
	quantities[3] = matrix_of(rates.graph, rates.rates, rates.covariance, 10)[2];
}

static void
verify_coverage(MhLink link)
{
	const int n_samples = 600;
	Study *study = new_study((Design){.link = link, .n_states = 3, .n_covariates = 1}, 400);
	const double *truth = plausible_coefficients(study);
	const Row asset = {.covariates = {0.7}};
	double a = row_rate(study, &asset, 0, truth);
	double b = row_rate(study, &asset, 1, truth);
	double expected[] = {truth[1], b, 1 / a + 1 / b,
						 1 - (b * exp(-10 * a) - a * exp(-10 * b)) / (b - a)};
	double covered[LENGTH(expected)] = {0};
	MhChunk *mark = mh_mark(host);

	for (int sample = 0; sample < n_samples; sample++)
	{
		MhEstimate quantities[LENGTH(expected)];

		draw_rows(study, truth);
		estimate_quantities(fit_study(study), quantities);
		for (int i = 0; i < LENGTH(expected); i++)
			covered[i] += quantities[i].lower <= expected[i] && expected[i] <= quantities[i].upper;
		mh_release(host, mark);
	}
	for (int i = 0; i < LENGTH(expected); i++)
		assert_close(covered[i] / n_samples, 0.95, 0, 3.5 * sqrt(0.95 * 0.05 / n_samples));
}

static void
log_link_covers_at_the_nominal_rate(void **state)
{
	verify_coverage(MH_LINK_LOG);
}

static void
linear_link_covers_at_the_nominal_rate(void **state)
{
	verify_coverage(MH_LINK_LINEAR);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(normal_quantiles_match_the_tables),
		TEST(probability_bounds_are_ordered_and_nested),
		TEST(narrow_bounds_follow_the_delta_method),
		TEST(upper_bound_for_staying_new_falls_with_time),
		TEST(rate_bounds_are_symmetric_in_the_logarithm),
		TEST(log_link_covers_at_the_nominal_rate),
		TEST(linear_link_covers_at_the_nominal_rate),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
