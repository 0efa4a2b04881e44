/*
 * series.h
 *	  Carries a row vector through exp(Q), with derivatives, on any graph.
 *
 * Q holds exposures: rates times the interval.  With c at least the largest exit, exp(Q) is the
 * mean of the n-th power of R = I + Q / c over n drawn from Poisson(c).  The cost grows with c, so
 * a fit that comes here keeps its rates under MH_SERIES_CEILING.
 */
#ifndef MH_SERIES_H
#define MH_SERIES_H

#include "core/host.h"
#include "core/model/model.h"

/* In exposure over the sample's mean interval, and over any one interval. */
#define MH_SERIES_CEILING 100
#define MH_SERIES_MOST_EXPOSURE 2000

/* A transition, whose exposure changes by factors[t] with the parameter terms[t].coefficient. */
typedef struct MhArc
{
	int from;
	int to; /* -1 if it leaves the states carried */
	double exposure;
	int n_terms;
	const MhTerm *terms;
	const double *factors;
} MhArc;

typedef struct MhSeries MhSeries;

/* width is the most parameters that derivatives are taken by.  NULL if there is no memory. */
extern MhSeries *mh_series_create(MhHost *host, int most_states, int most_arcs, int width,
								  double most_exit);

/* The arcs must last through the calls that follow. */
extern void mh_series_prepare(MhSeries *series, int n_states, int n_arcs, const MhArc *arcs);

/* In place: column becomes exp(Q) column. */
extern void mh_series_backward(MhSeries *series, double *column);

/*
 * Takes row to row exp(Q), and slopes, its derivatives (states by width), with it.  For the number
 * row exp(Q) column, it writes gradient, by each arc's exposure, and cross (arcs by width): the
 * second derivative by that exposure and a parameter, counting only where the parameter acts first.
 * That matrix, taken to the parameters, plus its transpose is the Hessian.
 */
extern void mh_series_differentiate(MhHost *host, MhSeries *series, int width, double *row,
									double *slopes, const double *column, double *gradient,
									double *cross);

#endif
