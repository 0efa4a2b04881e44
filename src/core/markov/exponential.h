/*
 * exponential.h
 *	  Transition probabilities P = exp(Q years) of any graph, and their derivatives by the rates.
 */
#ifndef MH_EXPONENTIAL_H
#define MH_EXPONENTIAL_H

#include "core/host.h"
#include "core/model/graph.h"

/*
 * matrix is states by states.  slopes, unless NULL, receives one such matrix per transition.  A NaN
 * rate is taken as zero.
 */
extern MhStatus mh_exponential(MhHost *host, const MhGraph *graph, const double *rates,
							   double years, double *matrix, double *slopes);

#endif
