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

#include "core/bayes/lattice.h"
#include "core/numeric/wide.h"

static void
total_years(MhGibbs *gibbs)
{
	const MhCells *cells = gibbs->cells;

	mh_copy(cells->count + 1, cells->stayed, gibbs->years);
	for (int s = 0; s < cells->n_stages; s++)
		gibbs->years[cells->stages[s]] += gibbs->times[s];
}

/* Zeros, aligned for the vectors of the loops that every step runs. */
static double *
new_vector(MhHost *host, size_t n)
{
	double *vector = mh_reserve(host, n, sizeof(double));

	if (vector != NULL)
		mh_fill(n, 0, vector);
	return vector;
}

MhStatus
mh_gibbs_create(const MhInference *inference, const MhCells *cells, MhGibbs *gibbs)
{
	MhHost *host = inference->problem->host;

	*gibbs = (MhGibbs){
		.inference = inference,
		.cells = cells,
		.times = MH_NEW(host, double, cells->n_stages),
		.years = new_vector(host, cells->count + 1),
		.rates = new_vector(host, cells->count + 1),
		.expected = new_vector(host, cells->n_factors),
		.factors = new_vector(host, cells->n_factors),
		.rates_at = MH_NEW(host, double, inference->model->n_coefficients),
		.lattice = mh_lattice_create(host, cells, inference->model->groups.n_classes),
		.work = new_vector(host, (size_t) cells->count + 1 + cells->most_exits),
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

/* Of the kinds from first up to end, given the times. */
static void
redraw_factors(MhGibbs *gibbs, const double *position, MhFactorKind first, MhFactorKind end)
{
	const MhCells *cells = gibbs->cells;
	int n_classes = gibbs->inference->model->groups.n_classes;
	double phis[MH_MAX_STATES];
	double *variates = gibbs->work;

	for (int class = 0; class < n_classes; class ++)
	{
		const double *n_exits = cells->n_exits + cells->first_factor[class][first];
		int count = cells->first_factor[class][end] - cells->first_factor[class][first];
		double phi = phis[class] = mh_class_phi(gibbs, position, class);

#pragma omp simd
		for (int f = 0; f < count; f++)
			variates[f] = phi + n_exits[f];
		variates += count;
	}
	mh_gamma_all(&gibbs->stream, (int) (variates - gibbs->work), gibbs->work);
	variates = gibbs->work;
	for (int class = 0; class < n_classes; class ++)
	{
		const double *expected = gibbs->expected + cells->first_factor[class][first];
		double *factors = gibbs->factors + cells->first_factor[class][first];
		int count = cells->first_factor[class][end] - cells->first_factor[class][first];

#pragma omp simd
		for (int f = 0; f < count; f++)
			factors[f] = mh_max(variates[f] / (phis[class] + expected[f]), MH_LEAST_FACTOR);
		variates += count;
	}
}

/*
 * Redraws how two neighbouring stages share their time, in moves that fall in their number of
 * copies.  A copy's time is the logarithm of a uniform number, so their sum takes just one
 * logarithm.
 */
static void
split_times(MhGibbs *gibbs, int count, const MhMove *moves, int boundary)
{
	const int *stages = gibbs->cells->stages;
	const double *hazards = gibbs->work;
	double copies[MH_BLOCK_ROWS];
	double steepness[MH_BLOCK_ROWS];
	double tails[MH_BLOCK_ROWS];
	double shares[MH_BLOCK_ROWS];

	for (int i = 0; i < count; i++)
	{
		int s = moves[i].first + boundary;

		copies[i] = moves[i].copies;
		steepness[i] =
			(hazards[stages[s]] - hazards[stages[s + 1]]) * (gibbs->times[s] + gibbs->times[s + 1]);
	}
#pragma omp simd
	for (int i = 0; i < count; i++)
	{
		tails[i] =
			-mh_min(mh_max(fabs(steepness[i]) / copies[i], MH_LEAST_STEEPNESS), MH_MAX_STEEPNESS);
		shares[i] = 1;
	}
	mh_exp_all(count, tails);
	for (int copy = 0, n = count; copy < moves->copies; copy++)
	{
		while (moves[n - 1].copies <= copy)
			n--;

		MhStream stream = mh_stream_take(&gibbs->stream, n);

#pragma omp simd
		for (int i = 0; i < n; i++)
			shares[i] *= 1 - mh_uniform_at(stream, i) * (1 - tails[i]);
	}
	mh_log_all(count, shares);
#pragma omp simd
	for (int i = 0; i < count; i++)
	{
		double faster =
			mh_min(-shares[i] / mh_max(fabs(steepness[i]), MH_LEAST_STEEPNESS * copies[i]), 1);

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

/* The next moves that split_times can take together.  Returns their number. */
static int
split_block(MhGibbs *gibbs, const MhMove *moves, int most)
{
	int count = 1;

	while (count < most && count < MH_BLOCK_ROWS && moves[count].copies <= moves[count - 1].copies)
		count++;
	for (int boundary = 0, n = count; boundary + 1 < moves->n_stages; boundary++)
	{
		while (moves[n - 1].n_stages <= boundary + 1)
			n--;
		split_times(gibbs, n, moves, boundary);
	}
	return count;
}

static void
refresh(MhGibbs *gibbs, MhHost *host, double *position, gsl_rng *random)
{
	const MhCells *cells = gibbs->cells;

	if (gibbs->n_moves_left == 0)
	{
		gibbs->stream = mh_stream_from(random);
		mh_gibbs_expect(gibbs, position);
		redraw_factors(gibbs, position, MH_UNBOUNDED, MH_RESTING);
		mh_move_unbounded(gibbs, position, random);
		if (cells->one_each)
			mh_multiply(cells->count, gibbs->rates, gibbs->factors, gibbs->work);
		else
			for (int c = 0; c < cells->count; c++)
				gibbs->work[c] = mh_hazard_of(gibbs, c);
		gibbs->work[cells->count] = 0;
		gibbs->n_moves_left = cells->n_moves;
	}
	while (gibbs->n_moves_left > 0 && !mh_stopped(host))
		gibbs->n_moves_left -= split_block(
			gibbs, cells->moves + (cells->n_moves - gibbs->n_moves_left), gibbs->n_moves_left);
	total_years(gibbs);
}

MH_WIDE(mh_gibbs_refresh, refresh, (void *context, MhHost *host, double *position, gsl_rng *random),
		(context, host, position, random));

static void
add_moments(MhGibbs *gibbs, int class, double phi)
{
	const MhCells *cells = gibbs->cells;
	int end = cells->first_factor[class][MH_N_FACTOR_KINDS];
	const double *expected = gibbs->expected;
	const double *n_exits = cells->n_exits;
	double *first_moments = gibbs->first_moments;
	double *second_moments = gibbs->second_moments;

#pragma omp simd
	for (int f = mh_first_of_class(cells, class); f < end; f++)
	{
		double per_rate = 1 / (phi + expected[f]);
		double mean = (phi + n_exits[f]) * per_rate;

		first_moments[f] += mean;
		second_moments[f] += mean * (mean + per_rate);
	}
}

static void
keep(MhGibbs *gibbs, const double *position)
{
	const MhCells *cells = gibbs->cells;
	const MhModel *model = gibbs->inference->model;
	int draw = gibbs->n_seen++;

	mh_gibbs_expect(gibbs, position);
	for (int class = 0; class < model->groups.n_classes; class ++)
		add_moments(gibbs, class, mh_class_phi(gibbs, position, class));
	if (gibbs->n_kept == 0 || draw % gibbs->kept_every != 0)
		return;

	int slot = draw / gibbs->kept_every % gibbs->n_kept;
	float *kept = MH_ROW(gibbs->kept_factors, slot, mh_count_factors(&model->groups));

	redraw_factors(gibbs, position, MH_RESTING, MH_N_FACTOR_KINDS);
	mh_copy(model->n_coefficients, position,
			MH_ROW(gibbs->kept_positions, slot, model->n_coefficients));
	for (int f = 0; f < cells->n_factors; f++)
		kept[cells->index_of[f]] = (float) mh_max(mh_min(gibbs->factors[f], 1e30), 1e-30);
}

MH_WIDE(mh_gibbs_keep, keep, (void *context, const double *position), (context, position));
