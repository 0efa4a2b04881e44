/*
 * misjudged.h
 *	  The moves to expect of pairs whose first grades may be wrong.
 */
#ifndef MH_MISJUDGED_H
#define MH_MISJUDGED_H

#include "core/host.h"

/* Weighted sums over the pairs. */
typedef struct MhMisjudged
{
	int n_states;
	double *pairs;      /* by first grade */
	double *recordings; /* by true state and grade: the probability of recording that grade */
	double *later;      /* by first grade, true state and later grade: its probability */
} MhMisjudged;

/* expected is by first and later grade. */
extern MhStatus mh_expect_misjudged(MhHost *host, const MhMisjudged *sums, double *expected);

#endif
