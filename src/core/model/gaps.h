/*
 * gaps.h
 *	  Which hazards a fit to thin data determines.
 *
 * The model lists directions in which its coefficients can move without the likelihood falling.
 * A hazard that none of them changes is determined.  Where rows never deteriorate, the likelihood
 * rises for ever as their hazards sink; the model lists how the directions change those rows'
 * predictors, as rays.  A hazard whose change is a positive mix of rays sinks with them, and is
 * zero.  Any other is unknown.
 */
#ifndef MH_GAPS_H
#define MH_GAPS_H

#include "core/host.h"
#include "core/model/model.h"

/* Rays beyond the limit are dropped, which turns a zero into an unknown, never the reverse. */
#define MH_MAX_RAYS(n_directions) (2 * (n_directions) + 32)

typedef enum MhVerdict
{
	MH_DETERMINED,
	MH_VANISHING,
	MH_UNKNOWN
} MhVerdict;

/*
 * How each direction changes the sum of the terms, whose columns have the scaled values given.
 * Writes the changes as a unit vector, or returns false if there are none.
 */
extern bool mh_gap_changes(const MhModel *model, int n_terms, const MhTerm *terms,
						   const double *scaled, double *changes);

/* Is this unit vector of changes a positive mix of the rays? */
extern bool mh_gap_vanishes(MhHost *host, const MhGaps *gaps, const double *changes);

/* Both steps for one hazard.  changes is scratch, with a place for each direction. */
extern MhVerdict mh_gap_verdict(MhHost *host, const MhModel *model, const MhHazard *hazard,
								const double *scaled, double *changes);

#endif
