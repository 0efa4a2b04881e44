/*
 * lanes.c
 *	  Every asset has its own matrix, so the vectors run across assets.
 *
 * The exponential is by uniformisation, with one rate of events for the whole batch.  An asset that
 * would make that series long, or whose chain moves in steps, goes through its family instead.
 */
#include "core/budget/lanes.h"

#include "core/budget/plan.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define MOST_EVENTS 20.0
#define NEGLIGIBLE 1e-15

static double *
reserve_lanes(MhHost *host, int count)
{
	return mh_reserve(host, (size_t) count * MH_LANES, sizeof(double));
}

MhStatus
mh_create_lanes(MhHost *host, const MhAssets *assets, MhLanes *lanes)
{
	const MhGraph *graph = &assets->model->graph;
	int n = graph->n_states;

	*lanes = (MhLanes){.assets = assets,
					   .shares = reserve_lanes(host, n),
					   .matrix = reserve_lanes(host, n * n),
					   .rates = reserve_lanes(host, graph->n_transitions),
					   .exits = reserve_lanes(host, n),
					   .next = reserve_lanes(host, n),
					   .term = reserve_lanes(host, n),
					   .own_matrix = MH_NEW(host, double, n *n)};
	mh_reach(graph, NULL, 0, lanes->reach);
	return host->status;
}

/* Carries the shares over each lane's years.  Only the states in the set can hold anything. */
static void
evolve(MhLanes *lanes, MhStateSet states, const double *years, double events, double *shares)
{
	const MhGraph *graph = &lanes->assets->model->graph;
	int size = graph->n_states * MH_LANES;
	double *term = lanes->term;
	double *next = lanes->next;
	double weight = exp(-events);

	mh_scale(size, weight, shares);
	mh_copy(size, shares, term);
	for (int m = 1; m <= events || weight > NEGLIGIBLE; m++)
	{
		double per_m = 1.0 / m;
		double *done = term;

		for (int i = 0, at = 0; i < graph->n_states; i++, at += MH_LANES)
			if (MH_HAS_STATE(states, i))
#pragma omp simd
				for (int l = 0; l < MH_LANES; l++)
					next[at + l] = term[at + l] * (events - lanes->exits[at + l] * years[l]);
		for (int k = 0; k < graph->n_transitions; k++)
		{
			const double *rates = MH_ROW(lanes->rates, k, MH_LANES);
			const double *from = MH_ROW(term, graph->transitions[k].from, MH_LANES);
			double *to = MH_ROW(next, graph->transitions[k].to, MH_LANES);

			if (MH_HAS_STATE(states, graph->transitions[k].from))
#pragma omp simd
				for (int l = 0; l < MH_LANES; l++)
					to[l] += from[l] * rates[l] * years[l];
		}
		for (int i = 0, at = 0; i < graph->n_states; i++, at += MH_LANES)
			if (MH_HAS_STATE(states, i))
#pragma omp simd
				for (int l = 0; l < MH_LANES; l++)
				{
					next[at + l] *= per_m;
					shares[at + l] += next[at + l];
				}
		term = next;
		next = done;
		weight *= events * per_m;
	}
}

/* Returns the asset's fastest exit, or infinity, with nothing loaded, if it does not suit a lane.
 */
static double
load_asset(MhLanes *lanes, int lane, const double *asset)
{
	const MhModel *model = lanes->assets->model;
	const MhGraph *graph = &model->graph;
	double rates[MH_MAX_TRANSITIONS];
	double fastest = 0;

	mh_memoryless_rates(model, asset + MH_ASSET_RATES, NULL, rates);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		double *exit = &MH_ROW(lanes->exits, graph->transitions[k].from, MH_LANES)[lane];

		MH_ROW(lanes->rates, k, MH_LANES)[lane] = rates[k];
		*exit += rates[k];
		fastest = mh_max(fastest, *exit);
	}
	if (model->interval == 0 && fastest * mh_max(asset[MH_ASSET_SINCE], 1) <= MOST_EVENTS)
		return fastest;
	for (int k = 0; k < graph->n_transitions; k++)
		MH_ROW(lanes->rates, k, MH_LANES)
	[lane] = MH_ROW(lanes->exits, graph->transitions[k].from, MH_LANES)[lane] = 0;
	return INFINITY;
}

static void
load_by_family(MhHost *host, MhLanes *lanes, int lane, const double *asset, bool with_matrix)
{
	const MhModel *model = lanes->assets->model;
	int n = model->graph.n_states;
	double rates[MH_MAX_TRANSITIONS];

	mh_memoryless_rates(model, asset + MH_ASSET_RATES, NULL, rates);
	mh_plain_matrix(host, model, rates, asset[MH_ASSET_SINCE], lanes->own_matrix);
	for (int j = 0; j < n; j++)
		MH_ROW(lanes->shares, j, MH_LANES)
	[lane] = MH_ROW(lanes->own_matrix, (int) asset[MH_ASSET_STATE], n)[j];
	if (with_matrix && mh_plain_matrix(host, model, rates, 1, lanes->own_matrix) == MH_OK)
		for (int cell = 0; cell < n * n; cell++)
			MH_ROW(lanes->matrix, cell, MH_LANES)[lane] = lanes->own_matrix[cell];
}

static void
load(MhHost *host, MhLanes *lanes, int first, bool with_matrices)
{
	const MhGraph *graph = &lanes->assets->model->graph;
	int n = graph->n_states;
	double years[MH_LANES] = {0};
	bool by_family[MH_LANES] = {0};
	double events_since = 0;
	double events_a_year = 0;

	mh_fill(MH_LANES, 0, lanes->quantities);
	mh_fill((size_t) n * MH_LANES, 0, lanes->shares);
	mh_fill((size_t) n * MH_LANES, 0, lanes->exits);
	mh_fill((size_t) graph->n_transitions * MH_LANES, 0, lanes->rates);
	for (int l = 0; l < MH_LANES && first + l < lanes->assets->count; l++)
	{
		const double *asset = mh_asset(lanes->assets, first + l);

		lanes->quantities[l] = asset[MH_ASSET_QUANTITY];
		if (asset[MH_ASSET_STATE] < 0)
			continue;

		double fastest = load_asset(lanes, l, asset);

		by_family[l] = isinf(fastest);
		if (by_family[l])
			continue;
		MH_ROW(lanes->shares, (int) asset[MH_ASSET_STATE], MH_LANES)[l] = 1;
		years[l] = asset[MH_ASSET_SINCE];
		events_since = mh_max(events_since, fastest * years[l]);
		events_a_year = mh_max(events_a_year, fastest);
	}
	evolve(lanes, ~(MhStateSet) 0, years, events_since, lanes->shares);
	mh_fill(MH_LANES, 1, years);
	for (int i = 0; i < n && with_matrices && !mh_stopped(host); i++)
	{
		double *row = MH_ROW(lanes->matrix, i * n, MH_LANES);

		mh_fill((size_t) n * MH_LANES, 0, row);
		mh_fill(MH_LANES, 1, MH_ROW(row, i, MH_LANES));
		evolve(lanes, lanes->reach[i], years, events_a_year, row);
	}
	for (int l = 0; l < MH_LANES; l++)
		if (by_family[l] && !mh_stopped(host))
			load_by_family(host, lanes, l, mh_asset(lanes->assets, first + l), with_matrices);
}

MH_WIDE(mh_load_lanes, load, (MhHost * host, MhLanes *lanes, int first, bool with_matrices),
		(host, lanes, first, with_matrices));

static void
advance(MhLanes *lanes)
{
	int n = lanes->assets->model->graph.n_states;
	double *next = lanes->next;

	for (int j = 0; j < n; j++)
	{
		double sums[MH_LANES] = {0};

		for (int i = 0; i < n; i++)
		{
			const double *shares = MH_ROW(lanes->shares, i, MH_LANES);
			const double *chances = MH_ROW(lanes->matrix, i * n + j, MH_LANES);

			if (MH_HAS_STATE(lanes->reach[i], j))
#pragma GCC unroll 32
				for (int l = 0; l < MH_LANES; l++)
					sums[l] += shares[l] * chances[l];
		}
		mh_copy(MH_LANES, sums, MH_ROW(next, j, MH_LANES));
	}
	lanes->next = lanes->shares;
	lanes->shares = next;
}

MH_WIDE(mh_advance_lanes, advance, (MhLanes * lanes), (lanes));
