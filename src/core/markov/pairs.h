/*
 * pairs.h
 *	  The log probability of a block of pairs, and its first two derivatives.
 *
 * It depends on a hazard only through the exposure, the rate times the pair's years.  Derivatives
 * are by the exposures, so nothing here knows of covariates or links.
 */
#ifndef MH_PAIRS_H
#define MH_PAIRS_H

#include "core/fit/sample.h"
#include "core/host.h"
#include "core/model/graph.h"

/* Each array of doubles is a row of MH_BLOCK_ROWS places for each entry named. */
typedef struct MhPairs
{
	const MhGraph *graph;
	MhStateSet route; /* the states on the way */
	int n_touched;
	int *touched; /* the transitions out of those */

	double *exposure; /* in: by touched transition */
	double *log_probability;
	double *gradient; /* by touched transition */
	double *hessian;  /* its lower triangle; see mh_pairs_hessian */

	struct MhPathSum *paths;
	struct MhLoops *loops; /* NULL if the graph has no need of it */
} MhPairs;

/*
 * Has the graph a cycle, or too many paths to list?  Its exposures are then bounded; see series.h.
 */
extern bool mh_needs_series(const MhGraph *graph);

/* NULL if there is no memory. */
extern MhPairs *mh_pairs_create(MhHost *host, const MhGraph *graph, int most_touched);

/* Lists the transitions that bear on pairs with this route. */
extern void mh_pairs_begin(MhPairs *pairs, MhStateSet route);

extern void mh_pairs_evaluate(MhHost *host, MhPairs *pairs, int from, int to, int n_rows);

/* For b <= a. */
static inline double *
mh_pairs_hessian(const MhPairs *pairs, int a, int b)
{
	return MH_ROW(pairs->hessian, a * (a + 1) / 2 + b, MH_BLOCK_ROWS);
}

/* Each way of computing it: path_sum.c and loops.c. */

#define MH_MAX_ROUTE_PATHS 32

extern struct MhPathSum *mh_path_sum_create(MhHost *host, const MhGraph *graph, int most_touched);

/* False if the route has a cycle or more than MH_MAX_ROUTE_PATHS paths. */
extern bool mh_path_sum_begin(MhPairs *pairs, int from, int to);
extern void mh_path_sum_evaluate(MhHost *host, MhPairs *pairs, int first, int n_lanes);

extern struct MhLoops *mh_loops_create(MhHost *host, const MhGraph *graph, int most_touched);
extern void mh_loops_begin(MhPairs *pairs, int from, int to);
extern void mh_loops_evaluate(MhHost *host, MhPairs *pairs, int row);

#endif
