/*
 * constraints.h
 *	  Newton steps that keep linear forms of the parameters at zero or above.
 *
 * There may be millions of forms (one for each row and transition), of which a handful bind.
 * So they are never listed: the objective is asked for those that a trial point breaks most.
 */
#ifndef MH_CONSTRAINTS_H
#define MH_CONSTRAINTS_H

#include "core/host.h"

/* A form may be this far below zero, relative to the size of its terms. */
#define MH_CONSTRAINT_SLACK 1e-12

typedef struct MhConstraints
{
	/* Writes at most max_broken forms that are negative at the point, and returns how many. */
	int (*find_broken)(void *context, const double *point, double *forms);
	void *context;
	int max_broken;

	int n_binding;
	double *forms; /* the binding ones, a row each */
} MhConstraints;

extern MhStatus mh_constraints_allocate(MhHost *host, int n, MhConstraints *constraints);

/*
 * With L the Cholesky factor of the quadratic model, and scaled = L' times its free step, replaces
 * scaled by the same for the best step from point that breaks no form.  Returns false if rounding
 * defeats it; a more damped model will do better.
 */
extern bool mh_constrain_step(MhHost *host, MhConstraints *constraints, int n, const double *factor,
							  const double *point, double *scaled);

/* Adds curvature across each binding form: strength times what the diagonal given has there. */
extern void mh_stiffen(const MhConstraints *constraints, int n, const double *diagonal,
					   double strength, double *matrix);

#endif
