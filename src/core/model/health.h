/*
 * health.h
 *	  The health index of a forecast: the mean of a weight for each state.
 */
#ifndef MH_HEALTH_H
#define MH_HEALTH_H

#include "core/model/interval.h"

/*
 * An index lies between the least and the largest weight, so its interval is a stretched
 * share's.
 */
typedef struct MhIndexScale
{
	double least;
	double range;
} MhIndexScale;

/* Falling evenly from 1 to 0. */
extern void mh_default_weights(int count, double *weights);

/* Brings weights to the range from 0 to 1. */
extern MhIndexScale mh_scale_weights(int count, const double *weights, double *scaled);
extern MhEstimate mh_unscale_index(MhIndexScale scale, MhEstimate share);

typedef struct MhHealthQuestion
{
	const double *start;
	int horizon;
	const double *weights;
} MhHealthQuestion;

/* An MhExpansion of that question, with an estimate for each year from 0 to the horizon.  In a view
 * of positions it is the expected measurement. */
extern MhStatus mh_health_forecast(MhHost *host, const MhRates *rates, const void *arguments,
								   MhEstimate *indexes);

#endif
