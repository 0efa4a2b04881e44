/*
 * gibbs.c
 *	  Sampling the group factors directly mixes very badly, because they and phi hold each other in
 *	  place.  So the unseen times of the transitions are sampled too, and collapsed.c integrates the
 *	  factors out.
 *
 * Given the times, a factor is a gamma variate.  Given the factors, the split of time between two
 * neighbouring states is a truncated exponential.
 */
#include "core/bayes/gibbs.h"

#include "core/numeric/wide.h"

#define LEAST_FACTOR 1e-30
#define LEAST_STEEPNESS 1e-6
#define MOST_STEEPNESS 600
#define N_LEAPS 3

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
		.phis = MH_NEW(host, double, cells->n_factors),
		.rates_at = MH_NEW(host, double, inference->model->n_coefficients),
		.leaps = MH_NEW(host, double, (size_t) 4 * cells->n_unbounded),
		.work = MH_NEW(host, double, (size_t) cells->count + 1 + cells->most_exits),
		.first_moments = MH_NEW(host, double, cells->n_factors),
		.second_moments = MH_NEW(host, double, cells->n_factors),
	};
	if (host->status != MH_OK)
		return host->status;
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
		mh_fill(move->n_stages, move->years / move->n_stages, gibbs->times + move->first);
	total_years(gibbs);
	mh_fill(cells->count, 1, gibbs->rates);
	return MH_OK;
}

static double
phi_of(const MhGibbs *gibbs, const double *position, int class)
{
	return exp(position[mh_first_extra(gibbs->inference->model) + class]);
}

static void
redraw_factors(MhGibbs *gibbs, const double *position)
{
	const MhCells *cells = gibbs->cells;
	double *factors = gibbs->factors;

	mh_gibbs_expect(gibbs, position);
	for (int class = 0; class < gibbs->inference->model->n_extras; class ++)
		mh_fill(cells->first_factor[class + 1] - cells->first_factor[class],
				phi_of(gibbs, position, class), gibbs->phis + cells->first_factor[class]);
#pragma omp simd
	for (int f = 0; f < cells->n_factors; f++)
		factors[f] = gibbs->phis[f] + cells->n_exits[f];
	mh_gamma_all(&gibbs->stream, cells->n_factors, factors);
#pragma omp simd
	for (int f = 0; f < cells->n_factors; f++)
		factors[f] = mh_max(factors[f] / (gibbs->phis[f] + gibbs->expected[f]), LEAST_FACTOR);
}

static double
hazard_of(const MhGibbs *gibbs, int cell)
{
	return cell < gibbs->cells->count
			   ? gibbs->rates[cell] * gibbs->factors[gibbs->cells->factor_of[cell]]
			   : 0;
}

/*
 * For each unbounded factor, the log chance of its departures were it of that value, with the time
 * of each integrated out: that of a (exp(-b) - exp(-a)) / (a - b) for exposures a and b.
 */
static void
score_departures(const MhGibbs *gibbs, const double *values, double *scores)
{
	const MhCells *cells = gibbs->cells;
	double chances[MH_BLOCK_ROWS];
	double ratios[MH_BLOCK_ROWS];

	mh_fill(cells->n_unbounded, 0, scores);
	for (int first = 0; first < cells->n_departures; first += MH_BLOCK_ROWS)
	{
		const MhDeparture *departures = cells->departures + first;
		int count = (int) mh_min(cells->n_departures - first, MH_BLOCK_ROWS);

		for (int i = 0; i < count; i++)
		{
			int s = departures[i].first;
			double years = (gibbs->times[s] + gibbs->times[s + 1]) / departures[i].copies;
			double own = gibbs->rates[cells->stages[s]] * values[departures[i].owner] * years;
			double next = hazard_of(gibbs, cells->stages[s + 1]) * years;
			double steepness = mh_max(fabs(own - next), LEAST_STEEPNESS);

			chances[i] = -mh_min(steepness, MOST_STEEPNESS);
			ratios[i] = own / steepness;
			scores[departures[i].owner] -= departures[i].copies * mh_min(own, next);
		}
		mh_exp_all(count, chances);
		for (int i = 0; i < count; i++)
			chances[i] = (1 - chances[i]) * ratios[i];
		mh_log_all(count, chances);
		for (int i = 0; i < count; i++)
			scores[departures[i].owner] += departures[i].copies * chances[i];
	}
}

/*
 * Where every asset left a state, the data say only that the factor is large, and it and the times
 * creep along together.  So such factors are also proposed from their prior, and judged without the
 * time of leaving, which must therefore be the first to be redrawn.
 */
static void
leap_unbounded(MhGibbs *gibbs)
{
	const MhCells *cells = gibbs->cells;
	int n = cells->n_unbounded;
	double *values = gibbs->leaps;
	double *scores = MH_ROW(values, 1, n);
	double *new_scores = MH_ROW(values, 2, n);
	double *thresholds = MH_ROW(values, 3, n);

	for (int u = 0; u < n; u++)
		values[u] = gibbs->factors[cells->unbounded[u]];
	score_departures(gibbs, values, scores);
	for (int leap = 0; leap < N_LEAPS; leap++)
	{
		for (int u = 0; u < n; u++)
			values[u] = gibbs->phis[cells->unbounded[u]];
		mh_gamma_all(&gibbs->stream, n, values);
		for (int u = 0; u < n; u++)
			values[u] = mh_max(values[u] / gibbs->phis[cells->unbounded[u]], LEAST_FACTOR);
		score_departures(gibbs, values, new_scores);
		mh_uniform_all(&gibbs->stream, n, thresholds);
		mh_log_all(n, thresholds);
		for (int u = 0; u < n; u++)
			if (new_scores[u] - scores[u] > thresholds[u])
			{
				gibbs->factors[cells->unbounded[u]] = values[u];
				scores[u] = new_scores[u];
			}
	}
}

/*
 * Redraws how two neighbouring stages share their time, in moves of equal copies.  A copy's time is
 * the logarithm of a uniform number, so their sum takes just one logarithm.
 */
static void
split_times(MhGibbs *gibbs, int count, const MhMove *moves, int boundary)
{
	const int *stages = gibbs->cells->stages;
	const double *hazards = gibbs->work;
	double per_copy = 1.0 / moves->copies;
	double steepness[MH_BLOCK_ROWS];
	double tails[MH_BLOCK_ROWS];
	double uniforms[MH_BLOCK_ROWS];
	double shares[MH_BLOCK_ROWS];

	for (int i = 0; i < count; i++)
	{
		int s = moves[i].first + boundary;

		steepness[i] = (hazards[stages[s]] - hazards[stages[s + 1]]) *
					   (gibbs->times[s] + gibbs->times[s + 1]) * per_copy;
	}
#pragma omp simd
	for (int i = 0; i < count; i++)
	{
		tails[i] = -mh_min(mh_max(fabs(steepness[i]), LEAST_STEEPNESS), MOST_STEEPNESS);
		shares[i] = 1;
	}
	mh_exp_all(count, tails);
	for (int copy = 0; copy < moves->copies; copy++)
	{
		mh_uniform_all(&gibbs->stream, count, uniforms);
#pragma omp simd
		for (int i = 0; i < count; i++)
			shares[i] *= 1 - uniforms[i] * (1 - tails[i]);
	}
	mh_log_all(count, shares);
#pragma omp simd
	for (int i = 0; i < count; i++)
	{
		double faster =
			mh_min(-shares[i] * per_copy / mh_max(fabs(steepness[i]), LEAST_STEEPNESS), 1);

		shares[i] = steepness[i] > 0 ? faster : 1 - faster;
	}
	for (int i = 0; i < count; i++)
	{
		double *times = gibbs->times + moves[i].first + boundary;
		double total = times[0] + times[1];

		times[0] = total * shares[i];
		times[1] = total - times[0];
	}
}

static void
refresh(MhGibbs *gibbs, MhHost *host, const double *position, gsl_rng *random)
{
	const MhCells *cells = gibbs->cells;

	if (gibbs->n_moves_left == 0)
	{
		gibbs->stream = mh_stream_from(random);
		redraw_factors(gibbs, position);
		leap_unbounded(gibbs);
		for (int c = 0; c <= cells->count; c++)
			gibbs->work[c] = hazard_of(gibbs, c);
		gibbs->n_moves_left = cells->n_moves;
	}
	while (gibbs->n_moves_left > 0 && !mh_stopped(host))
	{
		const MhMove *moves = cells->moves + (cells->n_moves - gibbs->n_moves_left);
		int count = 1;

		while (count < MH_BLOCK_ROWS && count < gibbs->n_moves_left &&
			   moves[count].n_stages == moves->n_stages && moves[count].copies == moves->copies)
			count++;
		for (int boundary = 0; boundary + 1 < moves->n_stages; boundary++)
			split_times(gibbs, count, moves, boundary);
		gibbs->n_moves_left -= count;
	}
	total_years(gibbs);
}

MH_WIDE(mh_gibbs_refresh, refresh,
		(void *context, MhHost *host, const double *position, gsl_rng *random),
		(context, host, position, random));

void
mh_gibbs_keep(void *context, const double *position)
{
	MhGibbs *gibbs = context;
	const MhCells *cells = gibbs->cells;
	const MhModel *model = gibbs->inference->model;
	int draw = gibbs->n_seen++;

#pragma omp simd
	for (int f = 0; f < cells->n_factors; f++)
	{
		double per_rate = 1 / (gibbs->phis[f] + gibbs->expected[f]);
		double mean = (gibbs->phis[f] + cells->n_exits[f]) * per_rate;

		gibbs->first_moments[f] += mean;
		gibbs->second_moments[f] += mean * (mean + per_rate);
	}
	if (gibbs->n_kept == 0 || draw % gibbs->kept_every != 0)
		return;

	int slot = draw / gibbs->kept_every % gibbs->n_kept;
	float *kept = MH_ROW(gibbs->kept_factors, slot, mh_count_factors(&model->groups));

	mh_copy(model->n_coefficients, position,
			MH_ROW(gibbs->kept_positions, slot, model->n_coefficients));
	for (int f = 0; f < cells->n_factors; f++)
		kept[cells->index_of[f]] = (float) mh_min(gibbs->factors[f], 1e30);
}
