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

/* Rows are taken this many at a time, one in each lane. */
#define MH_LANES 64

typedef double MhLanes[MH_LANES];

/* F is mass times exp(-shift), so that the caller can take one logarithm of a whole product. */
typedef struct MhPathIntegrals
{
	MhLanes mass; /* from 1e-100 to 1e250 */
	MhLanes shift;
	MhLanes *mean;       /* by state */
	MhLanes *covariance; /* the lower triangle, row by row */
} MhPathIntegrals;

typedef struct MhPathWork MhPathWork;

/* Scratch for paths of up to max_length states.  NULL if there is no memory. */
extern MhPathWork *mh_path_work(MhHost *host, int max_length);

extern void mh_path_integrals(MhHost *host, MhPathWork *work, int length, int n_lanes,
							  const MhLanes *u, MhPathIntegrals *integrals);

static inline int
mh_triangle(int a, int b)
{
	return a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
}

/* distant.c: one lane whose u are far apart.  Leaves the mean products of shares in covariance. */

/* Beyond this spread of n nodes, the dividing recurrence subtracts at most a ninth of a value. */
#define MH_SERIES_SPREAD(n) (8.0 * (n) + 20)

typedef struct MhDistantWork MhDistantWork;

extern MhDistantWork *mh_distant_work(MhHost *host, int max_length);
extern void mh_distant_integral(MhHost *host, MhDistantWork *work, int length, int lane,
								const MhLanes *u, MhPathIntegrals *integrals);

/* How many terms the series needs for nodes of this spread; at most 3 times it, and 40. */
static inline int
mh_series_length(double spread)
{
	int length = 1;

	for (double power = 1, factorial = 1; power > 1e-17 * factorial && length < 20; length++)
	{
		power *= spread;
		factorial *= length;
	}
	return length < 20 ? length : (int) (2.72 * spread) + 36;
}

static inline double
mh_factorial(int n)
{
	double product = 1;

	for (int i = 2; i <= n; i++)
		product *= i;
	return product;
}

#endif
