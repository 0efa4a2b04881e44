/*
 * expand.c
 *	  Matrices, forecasts and paths as means over the latent chain's classes.
 */
#include "core/chain/expand.h"

#include "core/chain/span.h"
#include "core/model/differences.h"

/*
 * A model with an age has so many times fewer classes, since it needs their matrices for every
 * year.
 */
#define AGEING_THINS 4

typedef struct Horizon
{
	const double *start;
	int years;
} Horizon;

void
mh_carry_gaps(int count, const MhEstimate *held, MhEstimate *estimates)
{
	for (int i = 0; i < count; i++)
		if (isnan(held[i].value) || (isnan(held[i].lower) && isfinite(held[i].value)))
			estimates[i] = mh_point_estimate(isnan(held[i].value) ? NAN : estimates[i].value);
}

static MhStatus
choose_classes(MhHost *host, const MhRates *rates, MhClasses *classes)
{
	return mh_choose_classes(host, rates,
							 MH_MAX_CLASSES / (rates->model->age_column > 0 ? AGEING_THINS : 1), 0,
							 classes);
}

static MhStatus
mean_matrix(MhHost *host, const MhRates *rates, const void *years, MhEstimate *matrix)
{
	MhChunk *mark = mh_mark(host);
	int cells = rates->graph->n_states * rates->graph->n_states;
	MhClasses classes;

	choose_classes(host, rates, &classes);

	double *matrices = MH_NEW(host, double, (size_t) cells *classes.count);

	if (matrices != NULL &&
		mh_span_matrices(host, rates, &classes, 0, *(const double *) years, matrices) == MH_OK)
		for (int cell = 0; cell < cells; cell++)
			matrix[cell] = mh_point_estimate(mh_min(
				mh_sum(classes.count, MH_ROW(matrices, cell, classes.count)) / classes.count, 1));
	return mh_release(host, mark);
}

static MhStatus
chain_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	MhChunk *mark = mh_mark(host);
	int cells = rates->graph->n_states * rates->graph->n_states;
	MhEstimate *held = MH_NEW(host, MhEstimate, cells);

	if (held != NULL && rates->model->family->matrix(host, rates, years, held) == MH_OK &&
		mh_expand_by_differences(host, rates, mean_matrix, &years, cells, cells, matrix) == MH_OK)
		mh_carry_gaps(cells, held, matrix);
	return mh_release(host, mark);
}

/* One year's matrices at a time, since a table of a thousand years' would be large. */
static MhStatus
load_year(MhHost *host, const MhRates *rates, const MhClasses *classes, int year, double *matrices)
{
	if (year > 0 && rates->model->age_column == 0)
		return host->status;
	return mh_span_matrices(host, rates, classes, year, 1, matrices);
}

static MhStatus
mean_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *shares)
{
	const Horizon *horizon = arguments;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhClasses classes;

	choose_classes(host, rates, &classes);

	size_t size = (size_t) n * classes.count;
	double *matrices = MH_NEW(host, double, n *size);
	double *latents = MH_NEW(host, double, 2 * size);

	for (int i = 0; i < n && host->status == MH_OK; i++)
		mh_fill(classes.count, horizon->start[i] / classes.count,
				MH_ROW(latents, i, classes.count));
	for (int year = 0; year <= horizon->years && !mh_stopped(host); year++)
	{
		const double *latent = MH_ROW(latents, year % 2, size);
		double *next = MH_ROW(latents, 1 - year % 2, size);

		for (int i = 0; i < n; i++)
			shares[year * n + i] = mh_point_estimate(
				mh_min(mh_sum(classes.count, MH_ROW(latent, i, classes.count)), 1));
		load_year(host, rates, &classes, year, matrices);
		mh_fill(size, 0, next);
		mh_add_class_products(1, n, classes.count, latent, matrices, next);
	}
	return mh_release(host, mark);
}

static MhStatus
chain_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
			   MhEstimate *shares)
{
	MhChunk *mark = mh_mark(host);
	int count = (horizon + 1) * rates->graph->n_states;
	MhEstimate *held = MH_NEW(host, MhEstimate, count);

	if (held != NULL &&
		rates->model->family->forecast(host, rates, start, horizon, held) == MH_OK &&
		mh_expand_by_differences(host, rates, mean_forecast, &(Horizon){start, horizon}, count,
								 count, shares) == MH_OK)
		mh_carry_gaps(count, held, shares);
	return mh_release(host, mark);
}

/* Each path keeps one class throughout. */
static MhStatus
chain_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
			   gsl_rng *random, int *states)
{
	MhChunk *mark = mh_mark(host);
	MhStateSet unknown = mh_states_without_rate(rates->graph, rates->rates);
	int n = rates->graph->n_states;
	MhClasses classes;

	choose_classes(host, rates, &classes);

	double *matrices = MH_NEW(host, double, (size_t) n *n *classes.count);
	int *class_of = MH_NEW(host, int, n_paths);

	for (int path = 0; path < n_paths && host->status == MH_OK; path++)
	{
		class_of[path] = (int) gsl_rng_uniform_int(random, classes.count);
		*MH_ROW(states, path, horizon + 1) =
			mh_quantile_index(n, start, 1, gsl_rng_uniform(random));
	}
	for (int year = 0; year < horizon && !mh_stopped(host); year++)
	{
		load_year(host, rates, &classes, year, matrices);
		for (int path = 0; path < n_paths; path++)
		{
			int *now = MH_ROW(states, path, horizon + 1) + year;
			int next = *now < 0 ? -1
								: mh_quantile_index(
									  n, MH_ROW(matrices, *now * n, classes.count) + class_of[path],
									  classes.count, gsl_rng_uniform(random));

			now[1] = next >= 0 && MH_HAS_STATE(unknown, next) ? -1 : next;
		}
	}
	return mh_release(host, mark);
}

/* Times are asked for at mean factors, and so only of a model with an age. */
static const MhFamily latent_expansions = {.matrix = chain_matrix,
										   .life = mh_ageing_life,
										   .forecast = chain_forecast,
										   .simulate = chain_simulate,
										   .arrival = mh_ageing_arrival};

const MhFamily *
mh_expander(const MhRates *rates)
{
	return rates->model->age_column > 0 || rates->dispersions != NULL ? &latent_expansions
																	  : rates->model->family;
}
