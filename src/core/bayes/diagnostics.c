/*
 * diagnostics.c
 *	  Each chain is split in halves, so that a drift within one shows as a disagreement.
 */
#include "core/bayes/diagnostics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "core/numeric/vector.h"

typedef struct Halves
{
	MhHost *host;
	int count;
	int length;
	double *values; /* half after half */
	double *copy;
	size_t *order;
	double within; /* the mean variance of a half */
	double pooled; /* the estimate of the whole variance */
} Halves;

/* Of an odd number of draws, the middle one is left out. */
static void
split(const Halves *halves, int n_draws, const double *draws)
{
	for (int h = 0; h < halves->count; h++)
		mh_copy(halves->length,
				MH_ROW(draws, h / 2, n_draws) + (h % 2 == 0 ? 0 : n_draws - halves->length),
				MH_ROW(halves->values, h, halves->length));
}

static void
replace_by_normal_scores(const Halves *halves)
{
	size_t total = (size_t) halves->count * halves->length;

	mh_copy(total, halves->values, halves->copy);
	gsl_sort_index(halves->order, halves->copy, 1, total);
	for (size_t first = 0, end = 1; first < total; first = end++)
	{
		while (end < total &&
			   halves->copy[halves->order[end]] == halves->copy[halves->order[first]])
			end++;

		double score = gsl_cdf_ugaussian_Pinv(((double) (first + end + 1) / 2 - 0.375) /
											  ((double) total + 0.25));

		for (size_t i = first; i < end; i++)
			halves->values[halves->order[i]] = score;
	}
}

static double
autocovariance(const Halves *halves, int lag)
{
	double sum = 0;

	for (int h = 0; h < halves->count; h++)
		sum += mh_dot(halves->length - lag, MH_ROW(halves->values, h, halves->length),
					  MH_ROW(halves->values, h, halves->length) + lag);
	return sum / halves->length / halves->count;
}

/* Centres each half, and returns R-hat. */
static double
compare_halves(Halves *halves)
{
	int n = halves->length;

	for (int h = 0; h < halves->count; h++)
	{
		double *values = MH_ROW(halves->values, h, n);

		halves->copy[h] = mh_sum(n, values) / n;
		for (int i = 0; i < n; i++)
			values[i] -= halves->copy[h];
	}
	halves->within = autocovariance(halves, 0) * n / (n - 1);
	halves->pooled =
		halves->within * (n - 1) / n + gsl_stats_variance(halves->copy, 1, halves->count);
	return sqrt(halves->pooled / halves->within);
}

static double
correlation(const Halves *halves, int lag)
{
	return 1 - (halves->within - autocovariance(halves, lag)) / halves->pooled;
}

/* Geyer's initial monotone sequence, after compare_halves. */
static double
effective_size(const Halves *halves)
{
	double total = (double) halves->count * halves->length;
	double even = 1;
	double pair = 1 + correlation(halves, 1);
	double least_pair = INFINITY;
	double sum = 0;

	if (!(halves->pooled > 0))
		return NAN;
	for (int lag = 2; lag < halves->length - 3 && pair > 0 && !mh_stopped(halves->host); lag += 2)
	{
		least_pair = mh_min(least_pair, pair);
		sum += least_pair;
		even = correlation(halves, lag);
		pair = even + correlation(halves, lag + 1);
	}

	/* With no pair of lags to sum, R's posterior counts every other draw. */
	if (sum == 0)
		return total / 2;
	return total / mh_max(2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0), 1 / log10(total));
}

static double
tail_size(Halves *halves, int n_draws, const double *draws, double threshold)
{
	split(halves, n_draws, draws);
	for (int i = 0; i < halves->count * halves->length; i++)
		halves->values[i] = halves->values[i] <= threshold;
	(void) compare_halves(halves);
	return effective_size(halves);
}

static double
worse(double a, double b, bool larger)
{
	return isnan(a) || isnan(b) ? NAN : larger ? mh_max(a, b) : mh_min(a, b);
}

MhStatus
mh_diagnose_draws(MhHost *host, int n_chains, int n_draws, const double *draws, MhMixing *mixing)
{
	MhChunk *mark = mh_mark(host);
	size_t total = (size_t) n_chains * n_draws;
	Halves halves = {.host = host,
					 .count = 2 * n_chains,
					 .length = n_draws / 2,
					 .values = MH_NEW(host, double, total),
					 .copy = MH_NEW(host, double, total),
					 .order = MH_NEW(host, size_t, total)};

	if (mh_stopped(host))
		return mh_release(host, mark);
	mh_copy(total, draws, halves.copy);
	gsl_sort(halves.copy, 1, total);

	double low = gsl_stats_quantile_from_sorted_data(halves.copy, 1, total, 0.05);
	double median = gsl_stats_median_from_sorted_data(halves.copy, 1, total);
	double high = gsl_stats_quantile_from_sorted_data(halves.copy, 1, total, 0.95);

	split(&halves, n_draws, draws);
	replace_by_normal_scores(&halves);
	mixing->r_hat = compare_halves(&halves);
	mixing->bulk_size = effective_size(&halves);

	/* Chains may agree on the center but not on the spread. */
	split(&halves, n_draws, draws);
	for (int i = 0; i < halves.count * halves.length; i++)
		halves.values[i] = fabs(halves.values[i] - median);
	replace_by_normal_scores(&halves);
	mixing->r_hat = worse(mixing->r_hat, compare_halves(&halves), true);
	mixing->tail_size = tail_size(&halves, n_draws, draws, low);
	mixing->tail_size = worse(mixing->tail_size, tail_size(&halves, n_draws, draws, high), false);
	return mh_release(host, mark);
}
