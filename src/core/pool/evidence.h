/*
 * evidence.h
 *	  What one part's fit says of the whole model's coefficients.  Private to this folder.
 *
 * Coefficients here are those of the centred and scaled columns, each model's own.
 */
#ifndef MH_EVIDENCE_H
#define MH_EVIDENCE_H

#include "core/pool/pool.h"

typedef struct MhEvidence
{
	const MhModel *model;
	double *estimates;
	double *information;
	double *covariance; /* clustered, if the part was */
	double *map;        /* by the part's coefficient and the whole's */
} MhEvidence;

/* In place, on a vector whose entries lie stride apart. */
extern void mh_unscale_coefficients(const MhModel *model, double *vector, size_t stride);

extern void mh_unscale_covariance(MhHost *host, const MhModel *model, double *covariance);

extern MhStatus mh_gather_evidence(MhHost *host, const MhPoolPart *part, const MhModel *whole,
								   MhEvidence *evidence);

/* Sums over the parts, at some coefficients. */
typedef struct MhPoolSums
{
	double *gradient;
	double *information;
	double *scatter; /* the covariance of the gradient; NULL if it is not wanted */

	double n_moves;
	double n_slopes;
	double disagreement; /* chi-squared, of the parts' slopes about these */
} MhPoolSums;

/* Adds the slope and curvature of the part's log-likelihood.  Without skew, that is quadratic. */
extern MhStatus mh_add_evidence(MhHost *host, const MhEvidence *evidence, int n,
								const double *coefficients, bool with_skew, MhPoolSums *sums);

#endif
