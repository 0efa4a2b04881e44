/*
 * pairs.c
 *	  Chooses, by a block's route, how its probabilities are computed.
 */
#include "core/markov/pairs.h"

bool
mh_needs_series(const MhGraph *graph)
{
	MhStateSet reach[MH_MAX_STATES];

	mh_reach(graph, NULL, 0, reach);
	for (int to = 0; to < graph->n_states; to++)
		if (mh_most_paths(graph, reach, mh_leading_to(graph, reach, MH_STATE(to)), to) >
			MH_MOST_PATHS)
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
		.exposure = MH_NEW(host, double, most_touched *MH_BLOCK_ROWS),
		.log_probability = MH_NEW(host, double, MH_BLOCK_ROWS),
		.gradient = MH_NEW(host, double, most_touched *MH_BLOCK_ROWS),
		.hessian = MH_NEW(host, double, most_touched *(most_touched + 1) / 2 * MH_BLOCK_ROWS),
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

void
mh_pairs_evaluate(MhHost *host, MhPairs *pairs, int from, int to, int n_rows)
{
	void (*evaluate)(MhPairs *, int) = mh_path_sum_evaluate;

	if (pairs->route == MH_STATE(from))
	{
		evaluate_stays(pairs, n_rows);
		return;
	}
	if (!mh_path_sum_begin(pairs, from, to))
	{
		mh_loops_begin(pairs, from, to);
		evaluate = mh_loops_evaluate;
	}
	for (int r = 0; r < n_rows && !mh_stopped(host); r++)
		evaluate(pairs, r);
}
