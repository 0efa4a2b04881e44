/*
 * band.h
 *	  The health index of a group's assets, or of one given its inspections, by simulation.
 */
#ifndef MH_BAND_H
#define MH_BAND_H

#include "core/shares/shares.h"

typedef struct MhBandQuestion
{
	const MhSpread *spread;
	MhShareRows rows; /* none for the group */
	const double *weights;
	double level; /* or 0 */
	bool with_noise;
	int n_draws;
	const double *deviates; /* from mh_even_deviates, with a dimension for each rank */
} MhBandQuestion;

typedef struct MhBand
{
	double mean;
	MhEstimate median;
} MhBand;

/* For each age from 0 to the horizon. */
extern MhStatus mh_health_band(MhHost *host, const MhBandQuestion *question, int horizon,
							   MhBand *bands);

/* When the curve first falls below a threshold; infinite beyond the longest horizon. */
extern MhStatus mh_health_age(MhHost *host, const MhBandQuestion *question, double threshold,
							  MhEstimate *age);

#endif
