/*
 * kernel.h
 *	  The part in a fit of histories whose states are not all known: the hidden family's, and a
 *	  Markov model's with marks.
 */
#ifndef MH_HIDDEN_KERNEL_H
#define MH_HIDDEN_KERNEL_H

#include "core/fit/problem.h"
#include "core/markov/series.h"

typedef struct MhHidden
{
	MhSeries *series;
	MhStateSet could_be[MH_MAX_MARKS]; /* by grade or mark */

	/* The step at hand keeps to the states between its records, which it numbers afresh. */
	int n_states;
	int states[MH_MAX_STATES];
	int n_arcs;
	MhArc *arcs;
	int *transitions; /* by arc */
	double *route_slopes;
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
