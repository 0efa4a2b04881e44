/*
 * loops.c
 *	  A pair's probability where its paths are endless or too many, by the series on its route.
 */
#include <string.h>

#include "core/markov/pairs.h"
#include "core/markov/series.h"
#include "core/numeric/random.h"

#define N_SLOTS (4 * MH_BLOCK_ROWS)

typedef struct MhLoops
{
	MhSeries *series;
	int n_states; /* of the route, numbered afresh */
	int from;
	int to;
	MhArc *arcs;
	MhTerm *terms; /* each exposure is its own parameter */
	double *slopes;
	double *gradient;
	double *cross;

	/*
	 * By a hash of its exposures, one more than a row of the block.  Clustered pairs are often
	 * alike.
	 */
	short earlier[N_SLOTS];
} MhLoops;

MhLoops *
mh_loops_create(MhHost *host, const MhGraph *graph, int most_touched)
{
	MhLoops *loops = MH_NEW(host, MhLoops, 1);
	MhLoops parts = {
		.series = mh_series_create(host, graph->n_states, most_touched, most_touched,
								   mh_most_exits(graph) * MH_SERIES_MOST_EXPOSURE),
		.arcs = MH_NEW(host, MhArc, most_touched),
		.terms = MH_NEW(host, MhTerm, most_touched),
		.slopes = MH_NEW(host, double, graph->n_states *most_touched),
		.gradient = MH_NEW(host, double, most_touched),
		.cross = MH_NEW(host, double, most_touched *most_touched),
	};

	if (host->status != MH_OK)
		return NULL;
	*loops = parts;
	return loops;
}

static int
place_on(MhStateSet route, int state)
{
	return MH_HAS_STATE(route, state) ? __builtin_popcountll(route & (MH_STATE(state) - 1)) : -1;
}

void
mh_loops_begin(MhPairs *pairs, int from, int to)
{
	static const double one = 1;
	MhLoops *loops = pairs->loops;

	memset(loops->earlier, 0, sizeof(loops->earlier));
	loops->n_states = __builtin_popcountll(pairs->route);
	loops->from = place_on(pairs->route, from);
	loops->to = place_on(pairs->route, to);
	for (int a = 0; a < pairs->n_touched; a++)
	{
		MhTransition transition = pairs->graph->transitions[pairs->touched[a]];

		loops->terms[a].coefficient = a;
		loops->arcs[a] = (MhArc){place_on(pairs->route, transition.from),
								 place_on(pairs->route, transition.to),
								 0,
								 1,
								 &loops->terms[a],
								 &one};
	}
}

/* False unless an earlier row has the same exposures. */
static bool
copy_earlier(MhPairs *pairs, int row)
{
	int n = pairs->n_touched;
	uint64_t hash = 0;

	for (int a = 0; a < n; a++)
		hash = mh_mix_double(hash, MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[row]);

	short *slot = &pairs->loops->earlier[hash % (uint64_t) N_SLOTS];
	int other = *slot - 1;
	bool same = other >= 0;

	for (int a = 0; a < n && same; a++)
		same = MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[other] ==
			   MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[row];
	*slot = (short) (row + 1);
	if (!same)
		return false;
	pairs->log_probability[row] = pairs->log_probability[other];
	for (int a = 0; a < n; a++)
		pairs->gradient[a * MH_BLOCK_ROWS + row] = pairs->gradient[a * MH_BLOCK_ROWS + other];
	for (int e = 0; e < n * (n + 1) / 2; e++)
		pairs->hessian[e * MH_BLOCK_ROWS + row] = pairs->hessian[e * MH_BLOCK_ROWS + other];
	return true;
}

void
mh_loops_evaluate(MhHost *host, MhPairs *pairs, int row)
{
	MhLoops *loops = pairs->loops;
	int n = pairs->n_touched;
	double start[MH_MAX_STATES];
	double end[MH_MAX_STATES];

	if (copy_earlier(pairs, row))
		return;
	mh_fill(loops->n_states, 0, start);
	mh_fill(loops->n_states, 0, end);
	mh_fill((size_t) loops->n_states * n, 0, loops->slopes);
	start[loops->from] = end[loops->to] = 1;
	for (int a = 0; a < n; a++)
		loops->arcs[a].exposure = MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[row];
	mh_series_prepare(loops->series, loops->n_states, n, loops->arcs);
	mh_series_differentiate(host, loops->series, n, start, loops->slopes, end, loops->gradient,
							loops->cross);

	double inverse = 1 / start[loops->to];

	pairs->log_probability[row] = -log(inverse);
	for (int a = 0; a < n; a++)
	{
		loops->gradient[a] *= inverse;
		pairs->gradient[a * MH_BLOCK_ROWS + row] = loops->gradient[a];
		for (int b = 0; b <= a; b++)
			mh_pairs_hessian(pairs, a, b)[row] =
				(loops->cross[a * n + b] + loops->cross[b * n + a]) * inverse -
				loops->gradient[a] * loops->gradient[b];
	}
}
