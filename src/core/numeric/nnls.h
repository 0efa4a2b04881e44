/*
 * nnls.h
 *	  Least squares with non-negative weights, which GSL lacks.
 */
#ifndef MH_NNLS_H
#define MH_NNLS_H

#include "core/host.h"

/*
 * Finds the weights >= 0 that bring a weighted sum of the vectors (rows of a matrix, each of
 * length about 1) nearest to the target.  residual receives the target minus that sum.
 */
extern MhStatus mh_nnls(MhHost *host, int n_vectors, int length, const double *vectors,
						const double *target, double *weights, double *residual);

#endif
