/*
 * gibbs.h
 *	  One chain of a mixed model.  Private to this folder.
 */
#ifndef MH_GIBBS_H
#define MH_GIBBS_H

#include "core/bayes/cells.h"

typedef struct MhGibbs
{
	const MhInference *inference;
	const MhCells *cells;
	double *times;    /* by stage of a move */
	double *years;    /* by cell */
	double *rates;    /* by cell, without its factor */
	double *expected; /* by factor: exits, were it 1 */
	double *factors;
	double *work;
	int n_moves_left; /* by a refresh that was stopped */

	/* Sums over the draws kept, by factor, of its mean and mean square given all else. */
	double *first_moments;
	double *second_moments;

	/* Every so many draws, all the factors, for WAIC.  May be NULL. */
	int kept_every;
	float *kept_factors;
} MhGibbs;

extern MhStatus mh_gibbs_create(const MhInference *inference, const MhCells *cells, MhGibbs *gibbs);

/* The members of an MhTarget. */
extern double mh_gibbs_density(void *context, MhHost *host, const double *position,
							   double *gradient);
extern void mh_gibbs_refresh(void *context, MhHost *host, const double *position, gsl_rng *random);
extern void mh_gibbs_keep(void *context, const double *position, int draw);

#endif
