/*
 * gibbs.c
 *	  Sampling the group factors directly mixes very badly, because they and phi hold each other in
 *	  place.  So the unseen times of the transitions are sampled instead.
 *
 * Given those, a factor with N exits, where its standard hazard would expect E, is Gamma(phi + N,
 * phi + E), and integrates out of the density of the coefficients and phi, leaving
 *
 *		phi log phi - (phi + N) log(phi + E) + log Gamma(phi + N) - log Gamma(phi).
 *
 * Given the factors, the split of time between two neighbouring states is a truncated exponential.
 */
#include "core/bayes/gibbs.h"

#include <gsl/gsl_randist.h>

#include "core/numeric/wide.h"

#define MOST_PREDICTOR 200
#define MOST_LOG_PHI 30

static void
total_years(MhGibbs *gibbs)
{
	const MhCells *cells = gibbs->cells;

	mh_copy(cells->count + 1, cells->stayed, gibbs->years);
	for (int s = 0; s < cells->n_stages; s++)
		gibbs->years[cells->stages[s]] += gibbs->times[s];
}

MhStatus
mh_gibbs_create(const MhInference *inference, const MhCells *cells, MhGibbs *gibbs)
{
	MhHost *host = inference->problem->host;

	*gibbs = (MhGibbs){
		.inference = inference,
		.cells = cells,
		.times = MH_NEW(host, double, cells->n_stages),
		.years = MH_NEW(host, double, cells->count + 1),
		.rates = MH_NEW(host, double, cells->count + 1),
		.expected = MH_NEW(host, double, cells->n_factors),
		.factors = MH_NEW(host, double, cells->n_factors),
		.work = MH_NEW(host, double, (size_t) cells->count + 1 + cells->most_exits),
		.first_moments = MH_NEW(host, double, cells->n_factors),
		.second_moments = MH_NEW(host, double, cells->n_factors),
	};
	if (host->status != MH_OK)
		return host->status;
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
		mh_fill(move->n_stages, move->years / move->n_stages, gibbs->times + move->first);
	total_years(gibbs);
	return MH_OK;
}

static const double *
cell_column(const MhCells *cells, int transition, int column)
{
	return MH_ROW(cells->columns, column, cells->count) + cells->first_of[transition];
}

static double
phi_of(const MhGibbs *gibbs, const double *position, int class)
{
	return exp(position[mh_first_extra(gibbs->inference->model) + class]);
}

static void
find_expected(MhGibbs *gibbs, const double *position)
{
	const MhModel *model = gibbs->inference->model;
	const MhCells *cells = gibbs->cells;

	mh_fill(cells->count, 0, gibbs->rates);
	for (int k = 0; k < model->graph.n_transitions; k++)
		for (const MhTerm *term = model->hazards[k].terms;
			 term < model->hazards[k].terms + model->hazards[k].n_terms; term++)
			mh_add_scaled(cells->first_of[k + 1] - cells->first_of[k], position[term->coefficient],
						  cell_column(cells, k, term->column), gibbs->rates + cells->first_of[k]);
#pragma omp simd
	for (int c = 0; c < cells->count; c++)
		gibbs->rates[c] = mh_max(mh_min(gibbs->rates[c], MOST_PREDICTOR), -MOST_PREDICTOR);
	mh_exp_all(cells->count, gibbs->rates);
	mh_fill(cells->n_factors, 0, gibbs->expected);
	for (int c = 0; c < cells->count; c++)
		gibbs->expected[cells->factor_of[c]] += gibbs->rates[c] * gibbs->years[c];
}

/* One class's part, with its phi's prior.  Leaves each factor's conditional mean in factors. */
static double
class_density(MhGibbs *gibbs, int class, double log_phi, double *slope)
{
	const MhCells *cells = gibbs->cells;
	const MhPrior *prior = gibbs->inference->prior;
	int first = cells->first_factor[class];
	int count = cells->first_factor[class + 1] - first;
	const double *n_exits = cells->n_exits + first;
	const double *expected = gibbs->expected + first;
	const double *n_above = MH_ROW(cells->n_above, class, cells->most_exits);
	double *means = gibbs->factors + first;
	double *logs = gibbs->work;
	double phi = exp(log_phi);
	double by_phi = 0;

#pragma omp simd
	for (int f = 0; f < count; f++)
	{
		logs[f] = 1 + expected[f] / phi;
		means[f] = (phi + n_exits[f]) / (phi + expected[f]);
	}
	mh_log_all(count, logs);

	double sum_of_logs = mh_sum(count, logs);
	double density = -phi * sum_of_logs - mh_dot(count, n_exits, logs);
	int n_counts = 0;

	for (; n_counts < cells->most_exits && n_above[n_counts] > 0; n_counts++)
	{
		logs[n_counts] = 1 + n_counts / phi;
		by_phi += n_above[n_counts] / (phi + n_counts);
	}
	mh_log_all(n_counts, logs);
	by_phi += count - sum_of_logs - mh_sum(count, means) - 1 / prior->phi_scale;
	*slope = phi * by_phi + prior->phi_shape;
	return density + mh_dot(n_counts, n_above, logs) + prior->phi_shape * log_phi -
		   phi / prior->phi_scale;
}

static void
find_density(MhGibbs *gibbs, const double *position, double *gradient, double *density)
{
	const MhModel *model = gibbs->inference->model;
	const MhCells *cells = gibbs->cells;
	int n = mh_first_extra(model);

	find_expected(gibbs, position);
	mh_copy(n, cells->exit_sums, gradient);
	*density = mh_dot(n, cells->exit_sums, position) +
			   mh_log_prior(gibbs->inference->problem, position, gradient);
	for (int class = 0; class < model->n_extras; class ++)
		*density += fabs(position[n + class]) < MOST_LOG_PHI
						? class_density(gibbs, class, position[n + class], &gradient[n + class])
						: -INFINITY;

	for (int c = 0; c < cells->count; c++)
		gibbs->work[c] = gibbs->factors[cells->factor_of[c]] * gibbs->rates[c] * gibbs->years[c];
	for (int k = 0; k < model->graph.n_transitions; k++)
		for (const MhTerm *term = model->hazards[k].terms;
			 term < model->hazards[k].terms + model->hazards[k].n_terms; term++)
			gradient[term->coefficient] -=
				mh_dot(cells->first_of[k + 1] - cells->first_of[k],
					   gibbs->work + cells->first_of[k], cell_column(cells, k, term->column));
}

static void density_wide(MhGibbs *gibbs, const double *position, double *gradient, double *density);
MH_WIDE(density_wide, find_density,
		(MhGibbs * gibbs, const double *position, double *gradient, double *density),
		(gibbs, position, gradient, density));

double
mh_gibbs_density(void *context, MhHost *host, const double *position, double *gradient)
{
	double density = NAN;

	if (!mh_stopped(host))
		density_wide(context, position, gradient, &density);
	return density;
}

static double
draw_gamma(gsl_rng *random, double shape, double rate)
{
	return mh_max(gsl_ran_gamma(random, shape, 1 / rate), 1e-30);
}

/* Of two neighbouring stages, redraws how their time is shared.  count of them are done at once. */
static void
split_times(MhGibbs *gibbs, int count, const int *places, gsl_rng *random)
{
	const int *stages = gibbs->cells->stages;
	const double *hazards = gibbs->work;
	double steepness[MH_BLOCK_ROWS];
	double shares[MH_BLOCK_ROWS];

	for (int i = 0; i < count; i++)
	{
		int s = places[i];

		steepness[i] =
			(hazards[stages[s]] - hazards[stages[s + 1]]) * (gibbs->times[s] + gibbs->times[s + 1]);
		shares[i] = -mh_min(mh_max(fabs(steepness[i]), 1e-6), 600);
	}
	mh_exp_all(count, shares);
	for (int i = 0; i < count; i++)
		shares[i] = 1 - gsl_rng_uniform(random) * (1 - shares[i]);
	mh_log_all(count, shares);
	for (int i = 0; i < count; i++)
	{
		double *times = gibbs->times + places[i];
		double total = times[0] + times[1];
		double faster = total * mh_min(-shares[i] / mh_max(fabs(steepness[i]), 1e-6), 1);

		times[0] = steepness[i] > 0 ? faster : total - faster;
		times[1] = total - times[0];
	}
}

/* Moves come in order of their states, so a batch holds one boundary of many moves alike. */
static void
redraw_times(MhGibbs *gibbs, MhHost *host, gsl_rng *random)
{
	const MhCells *cells = gibbs->cells;
	int places[MH_BLOCK_ROWS];

	while (gibbs->n_moves_left > 0 && !mh_stopped(host))
	{
		const MhMove *moves = cells->moves + (cells->n_moves - gibbs->n_moves_left);
		int count = 1;

		while (count < MH_BLOCK_ROWS && count < gibbs->n_moves_left &&
			   moves[count].n_stages == moves->n_stages)
			count++;
		for (int boundary = 0; boundary + 1 < moves->n_stages; boundary++)
		{
			for (int i = 0; i < count; i++)
				places[i] = moves[i].first + boundary;
			split_times(gibbs, count, places, random);
		}
		gibbs->n_moves_left -= count;
	}
	total_years(gibbs);
}

/* Leaves each cell's hazard in work. */
static void
redraw_factors(MhGibbs *gibbs, const double *position, gsl_rng *random)
{
	const MhCells *cells = gibbs->cells;

	find_expected(gibbs, position);
	for (int class = 0; class < gibbs->inference->model->n_extras; class ++)
	{
		double phi = phi_of(gibbs, position, class);

		for (int f = cells->first_factor[class]; f < cells->first_factor[class + 1]; f++)
			gibbs->factors[f] =
				draw_gamma(random, phi + cells->n_exits[f], phi + gibbs->expected[f]);
	}
	for (int c = 0; c < cells->count; c++)
		gibbs->work[c] = gibbs->rates[c] * gibbs->factors[cells->factor_of[c]];
	gibbs->work[cells->count] = 0;
}

void
mh_gibbs_refresh(void *context, MhHost *host, const double *position, gsl_rng *random)
{
	MhGibbs *gibbs = context;

	if (gibbs->n_moves_left == 0)
	{
		redraw_factors(gibbs, position, random);
		gibbs->n_moves_left = gibbs->cells->n_moves;
	}
	redraw_times(gibbs, host, random);
}

void
mh_gibbs_keep(void *context, const double *position, int draw)
{
	MhGibbs *gibbs = context;
	const MhCells *cells = gibbs->cells;
	const MhModel *model = gibbs->inference->model;

	if (draw == 0)
	{
		mh_fill(cells->n_factors, 0, gibbs->first_moments);
		mh_fill(cells->n_factors, 0, gibbs->second_moments);
	}
	for (int class = 0; class < model->n_extras; class ++)
	{
		double phi = phi_of(gibbs, position, class);

		for (int f = cells->first_factor[class]; f < cells->first_factor[class + 1]; f++)
		{
			double per_rate = 1 / (phi + gibbs->expected[f]);
			double mean = (phi + cells->n_exits[f]) * per_rate;

			gibbs->first_moments[f] += mean;
			gibbs->second_moments[f] += mean * (mean + per_rate);
		}
	}
	if (gibbs->kept_factors == NULL || draw % gibbs->kept_every != 0)
		return;

	float *kept =
		MH_ROW(gibbs->kept_factors, draw / gibbs->kept_every, mh_count_factors(&model->groups));

	for (int f = 0; f < cells->n_factors; f++)
		kept[cells->index_of[f]] = (float) mh_min(gibbs->factors[f], 1e30);
}
