/*
 * family.c
 *	  The expansions of the Weibull family.
 *
 * Bounds come from the delta method, with differences for the derivatives by each log rate and
 * shape.
 */
#include "core/weibull/kernel.h"
#include "core/weibull/outlook.h"

#define DIFFERENCE 1e-4

/* A probability this near to 0 or 1 has too few digits for differences. */
#define NEGLIGIBLE 1e-8

static MhStays
stays_of(const MhRates *rates)
{
	MhStays stays = {.count = rates->graph->n_transitions};

	for (int k = 0; k < stays.count; k++)
	{
		stays.log_rates[k] = rates->rates[k] == 0 ? MH_NO_RATE : log(rates->rates[k]);
		stays.shapes[k] = mh_max(mh_min(rates->shapes[k], MH_MOST_SHAPE), MH_LEAST_SHAPE);
	}
	return stays;
}

/* Of each stay's log rate and shape, in turn. */
static double *
stay_covariance(MhHost *host, const MhRates *rates)
{
	const MhModel *model = rates->model;
	int n = model->n_coefficients;
	int width = 2 * model->graph.n_transitions;
	double *slopes = MH_NEW(host, double, width *n);
	double *spread = MH_NEW(host, double, width *n);
	double *covariance = MH_NEW(host, double, width *width);

	for (int k = 0; k < width / 2 && host->status == MH_OK; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		double *slope = MH_ROW(slopes, 2 * k, n);

		for (const MhTerm *term = hazard->terms;
			 term < hazard->terms + hazard->n_terms && rates->rates[k] > 0; term++)
			slope[term->coefficient] = rates->columns != NULL
										   ? rates->columns[term->column]
										   : term->mean_gradient / rates->rates[k];
		if (mh_shape_coefficient(model, k) >= 0)
			slope[n + mh_shape_coefficient(model, k)] = 1;
		mh_add_product(2, n, slope, model->covariance, MH_ROW(spread, 2 * k, n));
	}
	for (int i = 0; i < width * width && host->status == MH_OK; i++)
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

/* The first n_chances of the count values are probabilities, and the rest are times. */
static MhStatus
expand(MhHost *host, const MhRates *rates, MhAnswer answer, MhQuestion question, int count,
	   int n_chances, MhEstimate *estimates)
{
	MhChunk *mark = mh_mark(host);
	MhStays stays = stays_of(rates);
	int width = rates->covariance != NULL ? 2 * stays.count : 0;
	double *values = MH_NEW(host, double, count);
	double *moved = MH_NEW(host, double, count);
	double *slopes = MH_NEW(host, double, (size_t) count *width);
	const double *covariance = width > 0 ? stay_covariance(host, rates) : NULL;

	question.past = rates->past;
	if (host->status == MH_OK)
		answer(host, &stays, &question, values);
	for (int a = 0; a < width && !mh_stopped(host); a++)
	{
		MhStays other = stays;

		if (!(covariance[a * width + a] > 0) || !(rates->rates[a / 2] > 0))
			continue;
		(a % 2 == 0 ? other.log_rates : other.shapes)[a / 2] += DIFFERENCE;
		answer(host, &other, &question, moved);
		for (int i = 0; i < count; i++)
			MH_ROW(slopes, i, width)[a] = (moved[i] - values[i]) / DIFFERENCE;
	}
	for (int i = 0; i < count && !mh_stopped(host); i++)
	{
		const double *slope = MH_ROW(slopes, i, width);
		double variance = 0;

		for (int a = 0; a < width; a++)
			variance += slope[a] * mh_dot(width, MH_ROW(covariance, a, width), slope);
		estimates[i] = width > 0
						   ? bound(values[i], rates->quantile * sqrt(fabs(variance)), i < n_chances)
						   : mh_point_estimate(values[i]);
	}
	return mh_release(host, mark);
}

static MhStatus
weibull_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	int count = rates->graph->n_states * rates->graph->n_states;

	return expand(host, rates, mh_weibull_matrix, (MhQuestion){.n_times = 1, .first_time = years},
				  count, count, matrix);
}

static MhStatus
weibull_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhEstimate estimates[3 * MH_MAX_STATES];
	int n = rates->graph->n_states;

	if (expand(host, rates, mh_weibull_lives, (MhQuestion){0}, 3 * n, 0, estimates) == MH_OK)
		memcpy(lives, estimates, n * sizeof(MhLife));
	return host->status;
}

static MhStatus
weibull_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				 MhEstimate *shares)
{
	int count = (horizon + 1) * rates->graph->n_states;

	return expand(host, rates, mh_weibull_shares,
				  (MhQuestion){.start = start, .n_times = horizon + 1}, count, count, shares);
}

static MhStatus
weibull_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				 gsl_rng *random, int *states)
{
	MhStays stays = stays_of(rates);

	mh_weibull_paths(host, &stays,
					 &(MhQuestion){.past = rates->past, .start = start, .n_times = horizon + 1},
					 n_paths, random, states);
	return host->status;
}

static MhStatus
weibull_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
				MhArrival *arrival)
{
	MhChunk *mark = mh_mark(host);
	MhEstimate *estimates = MH_NEW(host, MhEstimate, 2 + arrival->n_chances);
	MhQuestion question = {.start = start,
						   .target = target,
						   .n_chances = arrival->n_chances,
						   .chances = arrival->chances};

	if (estimates == NULL || expand(host, rates, mh_weibull_arrival, question,
									2 + arrival->n_chances, 1, estimates) != MH_OK)
		return mh_release(host, mark);
	arrival->ever = estimates[0];
	arrival->mean_years = estimates[1];
	for (int i = 0; i < arrival->n_chances; i++)
		arrival->years[i] = estimates[2 + i];
	return mh_release(host, mark);
}

const MhFamily mh_weibull_family = {
	.name = "weibull",
	.has_hazards = true,
	.kernel = &mh_weibull_kernel,
	.matrix = weibull_matrix,
	.life = weibull_life,
	.forecast = weibull_forecast,
	.simulate = weibull_simulate,
	.arrival = weibull_arrival,
};
