/*
 * health.h
 *	  The health index of a forecast: the mean of a weight for each state.
 */
#ifndef MH_HEALTH_H
#define MH_HEALTH_H

#include "core/model/interval.h"

typedef struct MhHealthQuestion
{
	const double *start;
	int horizon;
	const double *weights;
} MhHealthQuestion;

/* An MhExpansion of that question, with an estimate for each year from 0 to the horizon. */
extern MhStatus mh_health_forecast(MhHost *host, const MhRates *rates, const void *arguments,
								   MhEstimate *indexes);

#endif
