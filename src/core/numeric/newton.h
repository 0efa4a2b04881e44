/*
 * newton.h
 *	  Safeguarded Newton's method for a log-likelihood with exact derivatives.
 */
#ifndef MH_NEWTON_H
#define MH_NEWTON_H

#include "core/host.h"
#include "core/numeric/constraints.h"

/* The search ends when a full step would gain less than this per unit of weight. */
#define MH_NEWTON_TOLERANCE 2e-14

typedef struct MhPoint
{
	double *parameters;
	double value; /* not finite where the data are impossible */
	double *gradient;
	double *information; /* minus the Hessian */
} MhPoint;

typedef struct MhObjective
{
	int n;
	MhStatus (*evaluate)(void *context, MhPoint *point);
	void *context;
	double weight;              /* the number of observations; tolerances scale with it */
	double tolerance;           /* if above MH_NEWTON_TOLERANCE, in its place */
	double short_step;          /* the information may be from a point this far short of the end */
	const bool *fixed;          /* parameters to leave as they are */
	bool relative_steps;        /* judge a step against the parameter's size, not against 1 */
	MhConstraints *constraints; /* or NULL; the start must satisfy them */
} MhObjective;

typedef struct MhSearch
{
	int iterations;
	bool converged;
	bool stalled; /* it converged in value, but the parameters were still moving */
} MhSearch;

extern MhStatus mh_point_allocate(MhHost *host, int n, MhPoint *point);

/*
 * Climbs from point->parameters, and leaves the point evaluated where it ends.  If the supremum
 * lies at infinity, the search converges far enough out that nothing is left to gain.
 */
extern MhStatus mh_newton(MhHost *host, const MhObjective *objective, MhPoint *point,
						  MhSearch *search);

#endif
