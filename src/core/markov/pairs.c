/*
 * pairs.c
 *	  Chooses, by a block's route, how its probabilities are computed.
 */
#include "core/markov/pairs.h"
#include "core/numeric/wide.h"
#include "core/markov/path.h"

bool
mh_needs_series(const MhGraph *graph)
{
	MhStateSet reach[MH_MAX_STATES];

	mh_reach(graph, NULL, 0, reach);
	for (int to = 0; to < graph->n_states; to++)
		if (mh_most_paths(graph, reach, mh_leading_to(graph, reach, MH_STATE(to)), to) >
			MH_MAX_ROUTE_PATHS)
			return true;
	return false;
}

MhPairs *
mh_pairs_create(MhHost *host, const MhGraph *graph, int most_touched)
{
	MhPairs *pairs = MH_NEW(host, MhPairs, 1);
	MhPairs parts = {
		.graph = graph,
		.touched = MH_NEW(host, int, most_touched),
		.exposure = mh_reserve_rows(host, most_touched),
		.log_probability = mh_reserve_rows(host, 1),
		.gradient = mh_reserve_rows(host, most_touched),
		.hessian = mh_reserve_rows(host, most_touched * (most_touched + 1) / 2),
		.paths = mh_path_sum_create(host, graph, most_touched),
		.loops = mh_needs_series(graph) ? mh_loops_create(host, graph, most_touched) : NULL,
	};

	if (host->status != MH_OK)
		return NULL;
	*pairs = parts;
	return pairs;
}

void
mh_pairs_begin(MhPairs *pairs, MhStateSet route)
{
	pairs->route = route;
	pairs->n_touched = 0;
	for (int k = 0; k < pairs->graph->n_transitions; k++)
		if (MH_HAS_STATE(route, pairs->graph->transitions[k].from))
			pairs->touched[pairs->n_touched++] = k;
}

static void
evaluate_stays(MhPairs *pairs, int n_rows)
{
	mh_fill(n_rows, 0, pairs->log_probability);
	for (int a = 0; a < pairs->n_touched; a++)
	{
		mh_add_scaled(n_rows, -1, MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS),
					  pairs->log_probability);
		mh_fill(n_rows, -1, MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS));
		for (int b = 0; b <= a; b++)
			mh_fill(n_rows, 0, mh_pairs_hessian(pairs, a, b));
	}
}

static void
evaluate(MhHost *host, MhPairs *pairs, int from, int to, int n_rows)
{
	if (pairs->route == MH_STATE(from))
		evaluate_stays(pairs, n_rows);
	else if (mh_path_sum_begin(pairs, from, to))
		for (int first = 0; first < n_rows && !mh_stopped(host); first += MH_LANES)
			mh_path_sum_evaluate(host, pairs, first,
								 n_rows - first < MH_LANES ? n_rows - first : MH_LANES);
	else
	{
		mh_loops_begin(pairs, from, to);
		for (int r = 0; r < n_rows && !mh_stopped(host); r++)
			mh_loops_evaluate(host, pairs, r);
	}
}

MH_WIDE(mh_pairs_evaluate, evaluate, (MhHost * host, MhPairs *pairs, int from, int to, int n_rows),
		(host, pairs, from, to, n_rows));
