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
	int *order;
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

/* Puts the draws in order, with their places in the halves: -1 for one that is left out. */
static void
sort_draws(const Halves *halves, int n_draws, const double *draws, double *sorted, double *places)
{
	int total = halves->count / 2 * n_draws;

	mh_copy(total, draws, sorted);
	for (int i = 0; i < total; i++)
	{
		int draw = i % n_draws;
		int before = i / n_draws * 2 * halves->length;

		places[i] = draw < halves->length              ? before + draw
					: draw >= n_draws - halves->length ? before + draw - n_draws % 2
													   : -1;
	}
	gsl_sort2(sorted, 1, places, 1, total);
}

/*
 * Orders the distances from a center by merging outwards, or the draws themselves if the center is
 * minus infinity.  Returns how many have a place.
 */
static int
fold(int total, const double *sorted, const double *places, double center, const Halves *halves)
{
	int above = 0;
	int count = 0;

	while (above < total && sorted[above] < center)
		above++;
	for (int below = above - 1; below >= 0 || above < total;)
	{
		bool down =
			above == total || (below >= 0 && center - sorted[below] < sorted[above] - center);
		int i = down ? below-- : above++;

		halves->copy[count] = isfinite(center) ? fabs(sorted[i] - center) : sorted[i];
		halves->order[count] = (int) places[i];
		count += places[i] >= 0;
	}
	return count;
}

/* Of the values that fold has put in order. */
static void
find_normal_scores(const Halves *halves, int total)
{
	for (int first = 0, end = 1; first < total; first = end++)
	{
		while (end < total && halves->copy[end] == halves->copy[first])
			end++;

		double score = gsl_cdf_ugaussian_Pinv(((first + end + 1) / 2.0 - 0.375) / (total + 0.25));

		for (int i = first; i < end; i++)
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
	int total = n_chains * n_draws;
	double *sorted = MH_NEW(host, double, total);
	double *places = MH_NEW(host, double, total);
	Halves halves = {.host = host,
					 .count = 2 * n_chains,
					 .length = n_draws / 2,
					 .values = MH_NEW(host, double, total),
					 .copy = MH_NEW(host, double, total),
					 .order = MH_NEW(host, int, total)};

	if (mh_stopped(host))
		return mh_release(host, mark);
	sort_draws(&halves, n_draws, draws, sorted, places);

	double low = gsl_stats_quantile_from_sorted_data(sorted, 1, total, 0.05);
	double median = gsl_stats_median_from_sorted_data(sorted, 1, total);
	double high = gsl_stats_quantile_from_sorted_data(sorted, 1, total, 0.95);

	find_normal_scores(&halves, fold(total, sorted, places, -INFINITY, &halves));
	mixing->r_hat = compare_halves(&halves);
	mixing->bulk_size = effective_size(&halves);

	/* Chains may agree on the center but not on the spread. */
	find_normal_scores(&halves, fold(total, sorted, places, median, &halves));
	mixing->r_hat = worse(mixing->r_hat, compare_halves(&halves), true);
	mixing->tail_size = tail_size(&halves, n_draws, draws, low);
	mixing->tail_size = worse(mixing->tail_size, tail_size(&halves, n_draws, draws, high), false);
	return mh_release(host, mark);
}
