/*
 * kernel.h
 *	  The hidden family's part in a fit.
 */
#ifndef MH_HIDDEN_KERNEL_H
#define MH_HIDDEN_KERNEL_H

#include "core/fit/problem.h"
#include "core/markov/series.h"

typedef struct MhHidden
{
	MhSeries *series;
	MhArc *arcs;
	double *factors; /* by transition and term */

	double *probabilities; /* by row and entry */
	double *recording_slopes;
	double *recording_weights; /* the log-likelihood's derivative by each probability */

	double *futures; /* by record of a history, and true state */
	double *slopes;  /* of the past, by true state and parameter */
	double *gradient;
	double *cross;
	double *score;
	double *half; /* this plus its transpose is most of the Hessian */
} MhHidden;

extern const MhKernel mh_hidden_kernel;

extern MhStatus mh_hidden_allocate(MhProblem *problem);
extern double mh_hidden_evaluate(MhProblem *problem, const double *parameters, const MhBlock *block,
								 MhPoint *point);

#endif
