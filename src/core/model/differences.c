/*
 * differences.c
 *	  The differences are taken in each log rate and each timing, which are far fewer than the
 *	  coefficients.
 */
#include "core/model/differences.h"

#include "core/numeric/vector.h"

#define DIFFERENCE 1e-4

/* A probability this near to 0 or 1 has too few digits for differences. */
#define NEGLIGIBLE 1e-8

/* Of the log rates, and then of any timings. */
static double *
joint_covariance(MhHost *host, const MhRates *rates, int width)
{
	const MhModel *model = rates->model;
	int n = model->n_coefficients;
	int n_rates = model->graph.n_transitions;
	double *slopes = MH_NEW(host, double, width *n);
	double *spread = MH_NEW(host, double, width *n);
	double *covariance = MH_NEW(host, double, width *width);

	for (int a = 0; a < width && !mh_stopped(host); a++)
	{
		const MhHazard *hazard = &model->hazards[a % n_rates];
		double rate = rates->rates[a % n_rates];
		double *slope = MH_ROW(slopes, a, n);

		for (int t = 0; t < hazard->n_terms && a < n_rates && rate > 0; t++)
			slope[hazard->terms[t].coefficient] =
				mh_rate_gradient(model, &hazard->terms[t], rates->columns, rate) / rate;
		if (a >= n_rates && rate > 0 && mh_timing_coefficient(model, a - n_rates) >= 0)
			slope[mh_timing_coefficient(model, a - n_rates)] = 1;
		mh_add_product(1, n, slope, model->covariance, MH_ROW(spread, a, n));
	}
	for (int i = 0; i < width * width && !mh_stopped(host); i++)
		covariance[i] = mh_dot(n, MH_ROW(slopes, i / width, n), MH_ROW(spread, i % width, n));
	return covariance;
}

static MhEstimate
bound(double value, double reach, bool is_chance)
{
	if (!isfinite(value))
		return mh_point_estimate(value);
	if (is_chance ? mh_min(value, 1 - value) < NEGLIGIBLE : value == 0)
		return (MhEstimate){value, value, value};
	if (is_chance)
		return mh_probability_estimate(value, 1 - value, reach / (value * (1 - value)));
	return (MhEstimate){value, value / exp(reach / value), value * exp(reach / value)};
}

MhStatus
mh_expand_by_differences(MhHost *host, const MhRates *rates, MhExpansion expansion,
						 const void *arguments, int count, int n_probabilities,
						 MhEstimate *estimates)
{
	MhRates near = *rates;

	near.covariance = NULL;
	if (expansion(host, &near, arguments, estimates) != MH_OK || rates->covariance == NULL)
		return host->status;

	MhChunk *mark = mh_mark(host);
	int n_rates = rates->graph->n_transitions;
	int width = rates->timings != NULL ? 2 * n_rates : n_rates;
	MhEstimate *moved = MH_NEW(host, MhEstimate, count);
	double *slopes = MH_NEW(host, double, (size_t) count *width);
	double *values = MH_NEW(host, double, width);
	const double *covariance = joint_covariance(host, rates, width);

	for (int a = 0; a < width && !mh_stopped(host); a++)
	{
		if (!(covariance[a * width + a] > 0))
			continue;
		mh_copy(n_rates, rates->rates, near.rates = values);
		if (rates->timings != NULL)
			mh_copy(n_rates, rates->timings, near.timings = values + n_rates);

		/* Downwards, because a rate that is a probability may be at its limit. */
		values[a] = a < n_rates ? values[a] * exp(-DIFFERENCE) : values[a] - DIFFERENCE;
		expansion(host, &near, arguments, moved);
		for (int i = 0; i < count; i++)
			MH_ROW(slopes, i, width)[a] = (estimates[i].value - moved[i].value) / DIFFERENCE;
	}
	for (int i = 0; i < count && !mh_stopped(host); i++)
	{
		const double *slope = MH_ROW(slopes, i, width);
		double variance = 0;

		for (int a = 0; a < width; a++)
			variance += slope[a] * mh_dot(width, MH_ROW(covariance, a, width), slope);
		estimates[i] =
			bound(estimates[i].value, rates->quantile * sqrt(fabs(variance)), i < n_probabilities);
	}
	return mh_release(host, mark);
}
