/*
 * bounds.h
 *	  The sizes that the numerics are built for.  docs/reference.md states them to users.
 */
#ifndef MH_BOUNDS_H
#define MH_BOUNDS_H

#define MH_MAX_STATES 64 /* a set of states is one 64-bit word */
#define MH_MAX_TRANSITIONS 512
#define MH_MAX_COLUMNS 100       /* without the intercept */
#define MH_MAX_COEFFICIENTS 1500 /* jsonb cannot be cancelled while it reads their covariance */
#define MH_MAX_UNCLUSTERED 1000  /* coefficients, for a model to keep two covariances */
#define MH_MAX_HORIZON 1000
#define MH_MAX_STORED_DRAWS 1200000 /* of all coefficients together, for the same reason */
#define MH_MAX_FACTORS 300000       /* likewise */
#define MH_MAX_PATHS 10000000
#define MH_MAX_INSPECTIONS 1000000 /* of one asset */

/* Inputs stay below this so that their squares and products are finite. */
#define MH_MAX_MAGNITUDE 1e100

#endif
