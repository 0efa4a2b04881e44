/*
 * lattice.c
 *	  Lays out the nodes, and scores them with the time of each departure integrated out.
 */
#include "core/bayes/lattice.h"

#include "core/numeric/wide.h"

/* The usual window holds a departure's exposure from 0.02 to 3,000. */
#define SPACING 1.5
#define WINDOW_START (-4.0)

#define MAX_EXPONENT 600
#define BATCH (MH_BLOCK_ROWS / MH_N_NODES)

MhLattice *
mh_lattice_create(MhHost *host, const MhCells *cells, int n_classes)
{
	size_t size = 0;

	for (int class = 0; class < n_classes; class ++)
		size = (size_t) mh_max((double) size,
							   (double) MH_N_NODES * mh_count_before(cells, class, MH_BOUNDED));

	MhLattice *lattice = MH_NEW(host, MhLattice, 1);
	double *arrays = mh_reserve(host, 5 * size, sizeof(double));

	if (host->status != MH_OK)
		return NULL;
	*lattice = (MhLattice){.values = arrays,
						   .logs = MH_ROW(arrays, 1, size),
						   .scores = MH_ROW(arrays, 2, size),
						   .weights = MH_ROW(arrays, 3, size),
						   .spare = MH_ROW(arrays, 4, size)};
	return lattice;
}

/* The years that one copy spent in the state that it left and the next. */
static double
years_of(const MhGibbs *gibbs, const MhDeparture *departure)
{
	return (gibbs->times[departure->first] + gibbs->times[departure->first + 1]) /
		   departure->copies;
}

/* Also gives the node that each factor is at. */
static void
place_nodes(MhGibbs *gibbs, double *places)
{
	const MhCells *cells = gibbs->cells;
	MhLattice *lattice = gibbs->lattice;
	int n = lattice->count;
	double *logs = lattice->spare;

	for (int u = 0; u < n; u++)
	{
		const MhDeparture *departure =
			&cells->departures[cells->first_departure[lattice->first + u]];

		logs[u] = gibbs->factors[lattice->first + u];
		logs[n + u] = mh_max(mh_hazard_of(gibbs, cells->stages[departure->first]) *
								 years_of(gibbs, departure),
							 MH_LEAST_FACTOR);
	}
	mh_log_all(2 * n, logs);
	for (int u = 0; u < n; u++)
	{
		double *nodes = MH_ROW(lattice->logs, u, MH_N_NODES);
		double place = floor((logs[n + u] - WINDOW_START) / SPACING);

		places[u] = mh_max(place - MH_N_NODES * floor(place / MH_N_NODES), 0);

		double lowest = logs[u] - places[u] * SPACING;

#pragma omp simd
		for (int j = 0; j < MH_N_NODES; j++)
			nodes[j] = lowest + j * SPACING;
	}
	mh_copy((size_t) n * MH_N_NODES, lattice->logs, lattice->values);
	mh_exp_all(n * MH_N_NODES, lattice->values);
}

/*
 * With exposures a to its state and b to the next, a departure has the chance
 * a (exp(-b) - exp(-a)) / (a - b).
 */
static void
score_nodes(MhGibbs *gibbs)
{
	const MhCells *cells = gibbs->cells;
	MhLattice *lattice = gibbs->lattice;
	int first = lattice->first;
	int end = cells->first_departure[first + lattice->count];
	int owners[BATCH];
	double chances[MH_BLOCK_ROWS] = {0};
	double ratios[MH_BLOCK_ROWS] = {0};
	double lesser[MH_BLOCK_ROWS];

	mh_fill((size_t) lattice->count * MH_N_NODES, 0, lattice->scores);
	for (int d = cells->first_departure[first]; d < end; d += BATCH)
	{
		const MhDeparture *departures = cells->departures + d;
		int count = end - d < BATCH ? end - d : BATCH;

		for (int i = 0; i < count; i++)
		{
			const int *stages = cells->stages + departures[i].first;
			double years = years_of(gibbs, &departures[i]);
			double standard = gibbs->rates[stages[0]] * years;
			double next = mh_hazard_of(gibbs, stages[1]) * years;
			int owner = cells->factor_of[stages[0]] - first;
			const double *values = MH_ROW(lattice->values, owner, MH_N_NODES);

			owners[i] = owner;
#pragma omp simd
			for (int j = 0; j < MH_N_NODES; j++)
			{
				double own = standard * values[j];
				double steepness = mh_max(fabs(own - next), MH_LEAST_STEEPNESS);

				chances[i * MH_N_NODES + j] = -mh_min(steepness, MH_MAX_STEEPNESS);
				ratios[i * MH_N_NODES + j] = own / steepness;
				lesser[i * MH_N_NODES + j] = mh_min(own, next);
			}
		}
		mh_exp_all(count * MH_N_NODES, chances);
#pragma omp simd
		for (int i = 0; i < count * MH_N_NODES; i++)
			chances[i] = (1 - chances[i]) * ratios[i];
		mh_log_all(count * MH_N_NODES, chances);
		for (int i = 0; i < count; i++)
		{
			double *scores = MH_ROW(lattice->scores, owners[i], MH_N_NODES);
			double copies = departures[i].copies;

#pragma omp simd
			for (int j = 0; j < MH_N_NODES; j++)
				scores[j] += copies * (chances[i * MH_N_NODES + j] - lesser[i * MH_N_NODES + j]);
		}
	}
}

static void
lay(MhGibbs *gibbs, int class, double phi)
{
	MhLattice *lattice = gibbs->lattice;
	double *places = lattice->weights;

	lattice->first = mh_first_of_class(gibbs->cells, class);
	lattice->count = mh_count_before(gibbs->cells, class, MH_BOUNDED);
	place_nodes(gibbs, places);
	score_nodes(gibbs);

	/* A factor's own node gets the weight 1, so that the others neither overflow nor all vanish. */
	for (int u = 0; u < lattice->count; u++)
	{
		double *scores = MH_ROW(lattice->scores, u, MH_N_NODES);
		size_t own = (size_t) u * MH_N_NODES + (int) places[u];
		double level = lattice->scores[own] + phi * (lattice->logs[own] - lattice->values[own] + 1);

#pragma omp simd
		for (int j = 0; j < MH_N_NODES; j++)
			scores[j] -= level;
	}
}

MH_WIDE(mh_lattice_lay, lay, (MhGibbs * gibbs, int class, double phi), (gibbs, class, phi));

static void
weigh(const MhLattice *lattice, double shift, double phi, double *weights, double *sums)
{
	const double *scores = lattice->scores;
	const double *logs = lattice->logs;
	const double *values = lattice->values;
	int n = lattice->count * MH_N_NODES;
	double shrink = exp(-shift);

#pragma omp simd
	for (int i = 0; i < n; i++)
	{
		double exponent = scores[i] + phi * (logs[i] - shift - values[i] * shrink + 1);

		weights[i] = mh_max(mh_min(exponent, MAX_EXPONENT), -MAX_EXPONENT);
	}
	mh_exp_all(n, weights);
	for (int u = 0; u < lattice->count; u++)
	{
		double sum = 0;

#pragma GCC unroll 8
		for (int j = 0; j < MH_N_NODES; j++)
			sum += MH_ROW(weights, u, MH_N_NODES)[j];
		sums[u] = sum;
	}
}

MH_WIDE(mh_lattice_weigh, weigh,
		(const MhLattice *lattice, double shift, double phi, double *weights, double *sums),
		(lattice, shift, phi, weights, sums));

void
mh_lattice_draw(MhGibbs *gibbs)
{
	const MhLattice *lattice = gibbs->lattice;
	MhStream stream = mh_stream_take(&gibbs->stream, lattice->count);

	for (int u = 0; u < lattice->count; u++)
	{
		const double *weights = MH_ROW(lattice->weights, u, MH_N_NODES);
		double totals[MH_N_NODES] = {weights[0]};
		int node = 0;

		for (int j = 1; j < MH_N_NODES; j++)
			totals[j] = totals[j - 1] + weights[j];

		double threshold = mh_uniform_at(stream, u) * totals[MH_N_NODES - 1];

		for (int j = 0; j < MH_N_NODES - 1; j++)
			node += totals[j] < threshold;
		gibbs->factors[lattice->first + u] = MH_ROW(lattice->values, u, MH_N_NODES)[node];
	}
}
