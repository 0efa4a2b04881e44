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
#include "core/markov/path.h"
#include "core/model/graph.h"

/* Each array of doubles is a row of MH_BLOCK_ROWS places for each entry named. */
typedef struct MhPairs
{
	const MhGraph *graph;
	int from;
	int to;
	int n_touched;
	int *touched; /* the transitions out of the states on the way */

	double *exposure; /* in: by touched transition */
	double *log_probability;
	double *gradient; /* by touched transition */
	double *hessian;  /* its lower triangle; see mh_pairs_hessian */

	MhPathWork *path;
	double *covariance;
} MhPairs;

/* NULL if there is no memory. */
extern MhPairs *mh_pairs_create(MhHost *host, const MhGraph *graph, int most_touched);

/* Lists the transitions that bear on pairs with these states, given the states on the way. */
extern void mh_pairs_begin(MhPairs *pairs, int from, int to, MhStateSet route);

extern void mh_pairs_evaluate(MhHost *host, MhPairs *pairs, int n_rows);

/* For b <= a. */
static inline double *
mh_pairs_hessian(const MhPairs *pairs, int a, int b)
{
	return MH_ROW(pairs->hessian, a * (a + 1) / 2 + b, MH_BLOCK_ROWS);
}

#endif
