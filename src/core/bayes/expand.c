/*
 * expand.c
 *	  A model keeps only the mean and variance of each group's factor, or it would be a thousand
 *	  times the size.  A factor is drawn from the gamma with those moments, less the part that
 *	  moves against the coefficients: where a group has much data, its own hazard is known
 *	  whatever they are.
 */
#include "core/bayes/expand.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "core/numeric/random.h"
#include "core/numeric/vector.h"

#define MAX_DRAWS 1000
#define LEAST_DRAWS 200
#define VALUES_BUDGET (8 << 20)

typedef struct Factor
{
	bool is_new;    /* nothing is known of it but phi */
	double follows; /* the share of a change in the coefficients that reaches the hazard */
	double shape;   /* of the gamma, with mean 1, for the rest; 0 for none */
} Factor;

/* The mean hazard's log is taken as linear in the coefficients. */
double
mh_draw_shift(const MhModel *model, int transition, const double *columns, int skipped, int draw)
{
	const MhHazard *hazard = &model->hazards[transition];
	double shift = 0;

	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		if (skipped < 0 || model->columns[term->column].covariate != skipped)
			shift +=
				(mh_draws_of(model, term->coefficient)[draw] -
				 model->estimates[term->coefficient]) *
				(columns != NULL ? columns[term->column] : term->mean_gradient / hazard->mean_rate);
	return shift;
}

static Factor
describe_factor(const MhModel *model, int unit, int k, const double *shifts, int n_draws)
{
	double mean = mh_factor_mean(&model->groups, unit, k);

	if (isnan(mean))
		return (Factor){.is_new = unit != MH_STANDARD_GROUP, .follows = 1};

	/* A gamma's mean over its variance is phi + E, of which phi's share is the prior's. */
	double variance = model->groups.variances[mh_factor_index(&model->groups, unit, k)];
	double follows = mh_min(model->estimates[mh_phi_of(model, k)] * variance / mean, 1);
	double relative = variance / (mean * mean);
	double opposed = (1 - follows) * (1 - follows) * mh_dot(n_draws, shifts, shifts) / n_draws;

	return (Factor){.follows = follows, .shape = 1 / mh_max(relative - opposed, relative / 4)};
}

/* By transition and draw. */
static void
draw_rates(const MhRates *rates, const double *columns, int unit, int n_draws, gsl_rng *random,
		   double *drawn)
{
	const MhModel *model = rates->model;
	int64_t total = mh_count_draws(model);
	double gammas[MAX_DRAWS] = {0};

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		double *row = MH_ROW(drawn, k, n_draws);

		for (int d = 0; d < n_draws; d++)
			row[d] = mh_draw_shift(model, k, columns, -1, (int) (d * total / n_draws));

		Factor factor = describe_factor(model, unit, k, row, n_draws);

		for (int d = 0; d < n_draws; d++)
		{
			double shape = factor.is_new
							   ? mh_draws_of(model, mh_phi_of(model, k))[d * total / n_draws]
							   : factor.shape;

			/* One factor for all states is drawn once. */
			if (k == 0 || model->groups.n_classes > 1)
				gammas[d] = shape > 0 ? mh_max(gsl_ran_gamma(random, shape, 1 / shape), 1e-30) : 1;
			row[d] = rates->rates[k] * exp(factor.follows * row[d]) * gammas[d];
			row[d] = row[d] > MH_MAX_MAGNITUDE ? MH_MAX_MAGNITUDE : row[d];
		}
	}
}

static double
drawn_timing(const MhModel *model, int transition, int64_t draw)
{
	int i = mh_timing_coefficient(model, transition);

	return i >= 0 ? mh_draws_of(model, i)[draw] : mh_timing(model, transition);
}

void
mh_central_interval(int count, double *values, double level, MhEstimate *estimate)
{
	for (int i = 0; i < count; i++)
		if (isnan(values[i]))
			return;
	gsl_sort(values, 1, count);

	/* Between two infinite values, interpolation gives NaN. */
	double lower = gsl_stats_quantile_from_sorted_data(values, 1, count, (1 - level) / 2);
	double upper = gsl_stats_quantile_from_sorted_data(values, 1, count, (1 + level) / 2);

	estimate->lower = isnan(lower) ? INFINITY : lower;
	estimate->upper = isnan(upper) ? INFINITY : upper;
}

MhStatus
mh_posterior_bounds(MhHost *host, const MhRates *rates, const double *columns, int unit,
					double level, MhExpansion expansion, const void *arguments, int count,
					MhEstimate *estimates)
{
	MhChunk *mark = mh_mark(host);
	int n_rates = rates->graph->n_transitions;
	int n_draws =
		(int) mh_min(mh_count_draws(rates->model),
					 mh_min(MAX_DRAWS, mh_max((double) VALUES_BUDGET / (count + 1), LEAST_DRAWS)));
	double *drawn = MH_NEW(host, double, n_rates *n_draws);
	double *values = MH_NEW(host, double, (size_t) count *n_draws);
	MhEstimate *results = MH_NEW(host, MhEstimate, count);
	gsl_rng *random = mh_random_create(host, 0);
	MhRates one = {.model = rates->model,
				   .graph = rates->graph,
				   .rates = MH_NEW(host, double, n_rates),
				   .timings = MH_NEW(host, double, n_rates),
				   .columns = columns,
				   .past = rates->past,
				   .is_draw = true};

	if (host->status != MH_OK)
		return mh_release(host, mark);
	draw_rates(rates, columns, unit, n_draws, random, drawn);
	for (int d = 0; d < n_draws && !mh_stopped(host); d++)
	{
		for (int k = 0; k < n_rates; k++)
			one.rates[k] = drawn[k * n_draws + d];
		for (int k = 0; k < n_rates && rates->timings != NULL; k++)
			one.timings[k] =
				drawn_timing(rates->model, k, (int64_t) d * mh_count_draws(rates->model) / n_draws);
		expansion(host, &one, arguments, results);
		for (int i = 0; i < count; i++)
			values[(size_t) i * n_draws + d] = results[i].value;
	}
	for (int i = 0; i < count && !mh_stopped(host); i++)
		if (isfinite(estimates[i].value))
			mh_central_interval(n_draws, MH_ROW(values, i, n_draws), level, &estimates[i]);
	return mh_release(host, mark);
}
