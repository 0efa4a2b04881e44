/*
 * pairs.c
 *	  Pairs on a chain, where only one path leads from a state to a later one.
 */
#include "core/markov/pairs.h"

MhPairs *
mh_pairs_create(MhHost *host, const MhGraph *graph, int most_touched)
{
	int longest = most_touched + 1;
	MhPairs *pairs = MH_NEW(host, MhPairs, 1);
	MhPairs parts = {
		.graph = graph,
		.touched = MH_NEW(host, int, most_touched),
		.exposure = MH_NEW(host, double, most_touched *MH_BLOCK_ROWS),
		.log_probability = MH_NEW(host, double, MH_BLOCK_ROWS),
		.gradient = MH_NEW(host, double, most_touched *MH_BLOCK_ROWS),
		.hessian = MH_NEW(host, double, most_touched *longest / 2 * MH_BLOCK_ROWS),
		.path = mh_path_work(host, longest),
		.covariance = MH_NEW(host, double, longest *longest),
	};

	if (host->status != MH_OK)
		return NULL;
	*pairs = parts;
	return pairs;
}

void
mh_pairs_begin(MhPairs *pairs, int from, int to, MhStateSet route)
{
	pairs->from = from;
	pairs->to = to;
	pairs->n_touched = 0;
	for (int k = 0; k < pairs->graph->n_transitions; k++)
		if (MH_HAS_STATE(route, pairs->graph->transitions[k].from))
			pairs->touched[pairs->n_touched++] = k;
}

static void
evaluate_stays(MhPairs *pairs, int n_rows)
{
	for (int r = 0; r < n_rows; r++)
		pairs->log_probability[r] = -pairs->exposure[r];
	mh_fill(n_rows, -1, pairs->gradient);
	mh_fill(n_rows, 0, pairs->hessian);
}

static void
evaluate_move(MhPairs *pairs, int row)
{
	int n_steps = pairs->to - pairs->from;
	double u[MH_MAX_STATES];
	double mean[MH_MAX_STATES];

	u[n_steps] = 0; /* stands if the last state absorbs */
	for (int a = 0; a < pairs->n_touched; a++)
		u[a] = MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[row];

	double value = mh_path_integral(pairs->path, n_steps + 1, u, mean, pairs->covariance);

	for (int a = 0; a < pairs->n_touched; a++)
	{
		double inverse = a < n_steps ? 1 / u[a] : 0;

		if (a < n_steps)
			value += log(u[a]);
		MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS)[row] = inverse - mean[a];
		for (int b = 0; b <= a; b++)
			mh_pairs_hessian(pairs, a, b)[row] = MH_ROW(pairs->covariance, a, n_steps + 1)[b];
		mh_pairs_hessian(pairs, a, a)[row] -= inverse * inverse;
	}
	pairs->log_probability[row] = value;
}

void
mh_pairs_evaluate(MhHost *host, MhPairs *pairs, int n_rows)
{
	if (pairs->from == pairs->to)
	{
		evaluate_stays(pairs, n_rows);
		return;
	}
	for (int r = 0; r < n_rows && (pairs->n_touched < 4 || !mh_stopped(host)); r++)
		evaluate_move(pairs, r);
}
