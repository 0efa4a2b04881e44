/*
 * path.h
 *	  How the time between two inspections divides among the states of a known path.
 *
 * Let u[a] be the exit rate of the path's a-th state times the interval.  The probability of
 * taking the path is the product of its transitions' rates times the interval, times
 *
 *		F(u) = the integral of exp(-u . s) over all shares s of the interval,
 *
 * which is a divided difference of exp at -u.  The gradient of log F is minus the mean share of
 * each state, and its Hessian is the covariance of the shares.
 */
#ifndef MH_PATH_H
#define MH_PATH_H

#include "core/host.h"

typedef struct MhPathWork MhPathWork;

/* Scratch for paths of up to max_length states.  NULL if there is no memory. */
extern MhPathWork *mh_path_work(MhHost *host, int max_length);

/* Returns log F, and writes mean[length] and the whole of covariance[length][length]. */
extern double mh_path_integral(MhPathWork *work, int length, const double *u, double *mean,
							   double *covariance);

#endif
