/*
 * belief.h
 *	  One asset's posterior, as weighted curves.  Private to this folder.
 */
#ifndef MH_BELIEF_H
#define MH_BELIEF_H

#include "core/shares/curves.h"

/* An asset's logits are means + factor * offsets, and its offsets are standard normal. */
typedef struct MhPopulation
{
	int n_steps;
	double patches;
	double means[MH_MAX_STEPS];
	double factor[MH_MAX_STEPS * MH_MAX_STEPS]; /* the lower triangle */
} MhPopulation;

typedef struct MhBelief
{
	double mode[MH_MAX_STEPS];                     /* of the offsets; a search starts from here */
	double curvature[MH_MAX_STEPS * MH_MAX_STEPS]; /* Cholesky's factor of the precision there */

	MhCurves curves;
	double *offsets; /* by step and curve */
	double *weights; /* they sum to 1 */
	double *fits;    /* each curve's log-likelihood per patch */
	MhCurves probes;
} __attribute__((aligned(64))) MhBelief;

extern MhStatus mh_create_belief(MhHost *host, int n_steps, int count, MhBelief *belief);

/* rows are the asset's, and may be none.  deviates has a standard normal vector for each curve. */
extern void mh_update_belief(MhHost *host, const MhPopulation *population, const MhShareRows *rows,
							 const double *deviates, MhBelief *belief);

#endif
