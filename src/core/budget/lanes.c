/*
 * lanes.c
 *	  Every asset has its own matrix, so the vectors run across assets.
 *
 * The exponential is by uniformisation, with one rate of events for the whole batch.  An asset that
 * would make that series long, or whose chain moves in steps, goes through its family instead.
 */
#include "core/budget/lanes.h"

#include "core/chain/span.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define MAX_EVENTS 20.0
#define NEGLIGIBLE 1e-15

/* Spelt out as vectors, or the compiler keeps the sums in memory. */
typedef double Part __attribute__((vector_size(64), may_alias));

#define N_PARTS ((int) (MH_ASSET_LANES * sizeof(double) / sizeof(Part)))
#define PART(lanes, p) (((Part *) (lanes))[p])

static double *
reserve_lanes(MhHost *host, int count)
{
	return mh_reserve(host, (size_t) count * MH_ASSET_LANES, sizeof(double));
}

MhStatus
mh_create_lanes(MhHost *host, const MhAssets *assets, MhAssetLanes *lanes)
{
	const MhGraph *graph = &assets->model->graph;
	int n = graph->n_states;

	*lanes = (MhAssetLanes){.assets = assets,
							.shares = reserve_lanes(host, n),
							.matrix = reserve_lanes(host, n * n),
							.rates = reserve_lanes(host, graph->n_transitions),
							.exits = reserve_lanes(host, n),
							.moves = reserve_lanes(host, graph->n_transitions),
							.stays = reserve_lanes(host, n),
							.next = reserve_lanes(host, n),
							.term = reserve_lanes(host, n),
							.own_matrix = MH_NEW(host, double, n *n)};
	mh_reach(graph, NULL, 0, lanes->reach);
	for (int j = 0, count = 0; j < n; j++)
	{
		for (int k = 0; k < graph->n_transitions; k++)
			if (graph->transitions[k].to == j)
				lanes->entries[count++] = k;
		lanes->first_entry[j + 1] = count;
	}
	return host->status;
}

/* What an event does, if there are so many in each lane's years. */
static void
set_event(MhAssetLanes *lanes, const double *years, double events)
{
	const MhGraph *graph = &lanes->assets->model->graph;

	for (int k = 0; k < graph->n_transitions; k++)
		mh_multiply(MH_ASSET_LANES, MH_ROW(lanes->rates, k, MH_ASSET_LANES), years,
					MH_ROW(lanes->moves, k, MH_ASSET_LANES));
	for (int at = 0; at < graph->n_states * MH_ASSET_LANES; at += MH_ASSET_LANES)
#pragma omp simd
		for (int l = 0; l < MH_ASSET_LANES; l++)
			lanes->stays[at + l] = events - lanes->exits[at + l] * years[l];
}

/* One state's part of the next term of the series, which is also added to its share. */
static void
add_term(const MhAssetLanes *lanes, int state, const double *restrict term, double factor,
		 double *restrict next, double *restrict share)
{
	const MhTransition *transitions = lanes->assets->model->graph.transitions;
	const double *stays = MH_ROW(lanes->stays, state, MH_ASSET_LANES);
	Part sums[N_PARTS];

#pragma GCC unroll 4
	for (int p = 0; p < N_PARTS; p++)
		sums[p] = PART(MH_ROW(term, state, MH_ASSET_LANES), p) * PART(stays, p);
	for (int e = lanes->first_entry[state]; e < lanes->first_entry[state + 1]; e++)
	{
		const double *from = MH_ROW(term, transitions[lanes->entries[e]].from, MH_ASSET_LANES);
		const double *moves = MH_ROW(lanes->moves, lanes->entries[e], MH_ASSET_LANES);

#pragma GCC unroll 4
		for (int p = 0; p < N_PARTS; p++)
			sums[p] += PART(from, p) * PART(moves, p);
	}
#pragma GCC unroll 4
	for (int p = 0; p < N_PARTS; p++)
	{
		PART(next, p) = sums[p] * factor;
		PART(share, p) += sums[p] * factor;
	}
}

/* Carries the shares through the events.  Only the states in the set can hold anything. */
static void
evolve(MhAssetLanes *lanes, MhStateSet states, double events, double *shares)
{
	int n = lanes->assets->model->graph.n_states;
	double *term = lanes->term;
	double *next = lanes->next;
	double weight = exp(-events);

	mh_scale(n * MH_ASSET_LANES, weight, shares);
	mh_copy((size_t) n * MH_ASSET_LANES, shares, term);
	mh_fill((size_t) n * MH_ASSET_LANES, 0, next);
	for (int m = 1; m <= events || weight > NEGLIGIBLE; m++)
	{
		double per_m = 1.0 / m;
		double *done = term;

		for (int j = 0; j < n; j++)
			if (MH_HAS_STATE(states, j))
				add_term(lanes, j, term, per_m, MH_ROW(next, j, MH_ASSET_LANES),
						 MH_ROW(shares, j, MH_ASSET_LANES));
		term = next;
		next = done;
		weight *= events * per_m;
	}
}

/* An unknown rate becomes zero. */
static void
known_rates(const MhModel *model, const double *asset, double *rates)
{
	for (int k = 0; k < model->graph.n_transitions; k++)
		rates[k] = asset[MH_ASSET_RATES + k] > 0 ? asset[MH_ASSET_RATES + k] : 0;
}

/* Returns the asset's fastest exit.  If it suits no lane, loads nothing and returns infinity. */
static double
load_asset(MhAssetLanes *lanes, int lane, const double *asset)
{
	const MhModel *model = lanes->assets->model;
	const MhGraph *graph = &model->graph;
	double rates[MH_MAX_TRANSITIONS];
	double fastest = 0;

	known_rates(model, asset, rates);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		double *exit = &MH_ROW(lanes->exits, graph->transitions[k].from, MH_ASSET_LANES)[lane];

		MH_ROW(lanes->rates, k, MH_ASSET_LANES)[lane] = rates[k];
		*exit += rates[k];
		fastest = mh_max(fastest, *exit);
	}
	if (model->interval == 0 && fastest * mh_max(asset[MH_ASSET_SINCE], 1) <= MAX_EVENTS)
		return fastest;
	for (int k = 0; k < graph->n_transitions; k++)
	{
		lanes->rates[k * MH_ASSET_LANES + lane] = 0;
		lanes->exits[graph->transitions[k].from * MH_ASSET_LANES + lane] = 0;
	}
	return INFINITY;
}

static void
load_by_family(MhHost *host, MhAssetLanes *lanes, int lane, const double *asset, bool with_matrix)
{
	const MhModel *model = lanes->assets->model;
	int n = model->graph.n_states;
	double rates[MH_MAX_TRANSITIONS];

	known_rates(model, asset, rates);
	mh_plain_matrix(host, model, rates, asset[MH_ASSET_SINCE], lanes->own_matrix);
	for (int j = 0; j < n; j++)
		lanes->shares[j * MH_ASSET_LANES + lane] =
			MH_ROW(lanes->own_matrix, (int) asset[MH_ASSET_STATE], n)[j];
	if (with_matrix && mh_plain_matrix(host, model, rates, 1, lanes->own_matrix) == MH_OK)
		for (int cell = 0; cell < n * n; cell++)
			MH_ROW(lanes->matrix, cell, MH_ASSET_LANES)[lane] = lanes->own_matrix[cell];
}

static void
load(MhHost *host, MhAssetLanes *lanes, int first, bool with_matrices)
{
	const MhGraph *graph = &lanes->assets->model->graph;
	int n = graph->n_states;
	double years[MH_ASSET_LANES] = {0};
	bool by_family[MH_ASSET_LANES] = {0};
	double events_since = 0;
	double events_a_year = 0;

	mh_fill(MH_ASSET_LANES, 0, lanes->quantities);
	mh_fill((size_t) n * MH_ASSET_LANES, 0, lanes->shares);
	mh_fill((size_t) n * MH_ASSET_LANES, 0, lanes->exits);
	mh_fill((size_t) graph->n_transitions * MH_ASSET_LANES, 0, lanes->rates);
	for (int l = 0; l < MH_ASSET_LANES && first + l < lanes->assets->count; l++)
	{
		const double *asset = mh_asset(lanes->assets, first + l);

		lanes->quantities[l] = asset[MH_ASSET_QUANTITY];
		if (asset[MH_ASSET_STATE] < 0)
			continue;

		double fastest = load_asset(lanes, l, asset);

		by_family[l] = isinf(fastest);
		if (by_family[l])
			continue;
		MH_ROW(lanes->shares, (int) asset[MH_ASSET_STATE], MH_ASSET_LANES)[l] = 1;
		years[l] = asset[MH_ASSET_SINCE];
		events_since = mh_max(events_since, fastest * years[l]);
		events_a_year = mh_max(events_a_year, fastest);
	}
	set_event(lanes, years, events_since);
	evolve(lanes, ~(MhStateSet) 0, events_since, lanes->shares);
	mh_fill(MH_ASSET_LANES, 1, years);
	set_event(lanes, years, events_a_year);
	for (int i = 0; i < n && with_matrices && !mh_stopped(host); i++)
	{
		double *row = MH_ROW(lanes->matrix, i * n, MH_ASSET_LANES);

		mh_fill((size_t) n * MH_ASSET_LANES, 0, row);
		mh_fill(MH_ASSET_LANES, 1, MH_ROW(row, i, MH_ASSET_LANES));
		evolve(lanes, lanes->reach[i], events_a_year, row);
	}
	for (int l = 0; l < MH_ASSET_LANES; l++)
		if (by_family[l] && !mh_stopped(host))
			load_by_family(host, lanes, l, mh_asset(lanes->assets, first + l), with_matrices);
}

MH_WIDE(mh_load_lanes, load, (MhHost * host, MhAssetLanes *lanes, int first, bool with_matrices),
		(host, lanes, first, with_matrices));

static void
advance(MhAssetLanes *lanes)
{
	int n = lanes->assets->model->graph.n_states;
	double *next = lanes->next;

	for (int j = 0; j < n; j++)
	{
		double sums[MH_ASSET_LANES] = {0};

		for (int i = 0; i < n; i++)
		{
			const double *shares = MH_ROW(lanes->shares, i, MH_ASSET_LANES);
			const double *chances = MH_ROW(lanes->matrix, i * n + j, MH_ASSET_LANES);

			if (MH_HAS_STATE(lanes->reach[i], j))
#pragma GCC unroll 32
				for (int l = 0; l < MH_ASSET_LANES; l++)
					sums[l] += shares[l] * chances[l];
		}
		mh_copy(MH_ASSET_LANES, sums, MH_ROW(next, j, MH_ASSET_LANES));
	}
	lanes->next = lanes->shares;
	lanes->shares = next;
}

MH_WIDE(mh_advance_lanes, advance, (MhAssetLanes * lanes), (lanes));
