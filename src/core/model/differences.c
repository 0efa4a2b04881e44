/*
 * differences.c
 *	  The differences are taken in each log rate and each timing, which are far fewer than the
 *	  coefficients.  Only a family whose extra coefficients matter needs them in those.
 */
#include "core/model/differences.h"

#include "core/model/drift.h"
#include "core/model/family.h"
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

/*
 * Each moves one of so many values downwards, because a rate that is a probability may be at its
 * limit.
 */
static void
move_rate(const MhRates *rates, int a, double *values, MhRates *near)
{
	int n_rates = rates->graph->n_transitions;

	mh_copy(n_rates, rates->rates, near->rates = values);
	if (rates->timings != NULL)
		mh_copy(n_rates, rates->timings, near->timings = values + n_rates);
	values[a] = a < n_rates ? values[a] * exp(-DIFFERENCE) : values[a] - DIFFERENCE;
}

/* Returns the step, which for a term is in proportion to its effect. */
static double
move_coefficient(const MhRates *rates, int a, double *values, MhRates *near)
{
	const MhModel *model = rates->model;
	int n_rates = rates->graph->n_transitions;
	double slopes[MH_MAX_TRANSITIONS] = {0};

	for (int k = 0; k < n_rates; k++)
		for (const MhTerm *term = model->hazards[k].terms;
			 term < model->hazards[k].terms + model->hazards[k].n_terms; term++)
			if (term->coefficient == a && rates->rates[k] > 0)
				slopes[k] = mh_rate_gradient(model, term, rates->columns, rates->rates[k]) /
							rates->rates[k];

	double step = DIFFERENCE / mh_max(mh_largest_magnitude(n_rates, slopes),
									  a < mh_first_extra(model) ? 1e-200 : 1);

	for (int k = 0; k < n_rates; k++)
		values[k] = rates->rates[k] * exp(-step * slopes[k]);
	mh_copy(model->n_coefficients, rates->coefficients, values + n_rates);
	values[n_rates + a] -= step;
	near->rates = values;
	near->coefficients = values + n_rates;
	return step;
}

typedef struct Request
{
	MhRates rates;
	MhExpansion expansion;
	const void *arguments;
	int count;
	MhEstimate *estimates;
} Request;

static MhStatus
expand_in_future(MhHost *host, const void *context, MhDeviation deviation, double *values)
{
	Request request = *(const Request *) context;

	request.rates.covariance = NULL;
	request.rates.future = deviation.future;
	request.expansion(host, &request.rates, request.arguments, request.estimates);
	for (int i = 0; i < request.count; i++)
		values[i] = request.estimates[i].value;
	return host->status;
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

	const MhModel *model = rates->model;
	MhChunk *mark = mh_mark(host);
	bool by_coefficient = model->family->count_bearing != NULL;
	int n_rates = rates->graph->n_transitions;
	int width = by_coefficient           ? mh_count_bearing(model, rates->view)
				: rates->timings != NULL ? 2 * n_rates
										 : n_rates;
	int stride = by_coefficient ? model->n_coefficients : width;
	MhEstimate *moved = MH_NEW(host, MhEstimate, count);
	double *slopes = MH_NEW(host, double, (size_t) count *width);
	double *values = MH_NEW(host, double, stride + n_rates);
	double *drifts = MH_NEW(host, double, count);
	const double *covariance =
		by_coefficient ? model->covariance : joint_covariance(host, rates, width);

	if (host->status == MH_OK)
		mh_drift_errors(host, model, rates->view, expand_in_future,
						&(Request){*rates, expansion, arguments, count, moved},
						(MhScales){count, n_probabilities, true}, drifts);
	for (int a = 0; a < width && !mh_stopped(host); a++)
	{
		double step = DIFFERENCE;

		if (!(covariance[a * stride + a] > 0))
			continue;
		if (by_coefficient)
			step = move_coefficient(rates, a, values, &near);
		else
			move_rate(rates, a, values, &near);
		expansion(host, &near, arguments, moved);
		for (int i = 0; i < count; i++)
			slopes[(size_t) i * width + a] = (estimates[i].value - moved[i].value) / step;
	}
	for (int i = 0; i < count && !mh_stopped(host); i++)
	{
		const double *slope = MH_ROW(slopes, i, width);
		double drift = drifts[i] == 0        ? 0
					   : i < n_probabilities ? mh_unstretch_change(estimates[i].value, drifts[i])
											 : estimates[i].value * drifts[i];
		double variance = drift * drift;

		for (int a = 0; a < width; a++)
			variance += slope[a] * mh_dot(width, MH_ROW(covariance, a, stride), slope);
		estimates[i] =
			bound(estimates[i].value, rates->quantile * sqrt(fabs(variance)), i < n_probabilities);
	}
	return mh_release(host, mark);
}
