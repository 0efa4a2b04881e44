/*
 * cholesky.h
 *	  A Cholesky factorisation that steps over dependent rows.
 *
 * GSL's stops at the first bad pivot, or reorders rows, and cannot be cancelled.  This one keeps
 * the order, so that of two collinear columns it is always the later that goes.
 *
 * Matrices are n by n and row-major.  A skipped row has a zero on the factor's diagonal, and
 * every solve returns zero in its place.
 */
#ifndef MH_CHOLESKY_H
#define MH_CHOLESKY_H

#include "core/host.h"

/*
 * Replaces the lower triangle by its factor, leaving out the rows marked in skip.  A row whose
 * pivot is at most tolerance times its diagonal is dependent.  Those are marked in dependent and
 * counted in the result; if dependent is NULL, the work ends at the first.
 */
extern int mh_cholesky(MhHost *host, int n, double *matrix, const bool *skip, double tolerance,
					   bool *dependent);

/* In place: b becomes inverse(L) b, and inverse(L') b. */
extern void mh_cholesky_forward(int n, const double *factor, double *b);
extern void mh_cholesky_backward(int n, const double *factor, double *b);

/* The vector, 1 at a dependent row, that the factored matrix takes to zero. */
extern void mh_cholesky_null_vector(int n, const double *factor, int row, double *vector);

/* The inverse of the rows that were kept, with zeros elsewhere. */
extern MhStatus mh_cholesky_invert(MhHost *host, int n, const double *factor, double *inverse);

/* Mirrors the lower triangle, with no variance below 0 and no correlation beyond 1. */
extern void mh_tidy_covariance(int n, double *covariance);

#endif
