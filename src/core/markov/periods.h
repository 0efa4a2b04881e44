/*
 * periods.h
 *	  Matrices, forecasts and simulations of any process whose transition matrix depends only on the
 *	  length of the period.
 */
#ifndef MH_PERIODS_H
#define MH_PERIODS_H

#include "core/model/family.h"

typedef struct MhPeriods
{
	/* As mh_exponential. */
	MhStatus (*probabilities)(MhHost *host, const MhRates *rates, double years, double *matrix,
							  double *slopes);

	/* The state is known every so many years.  Results for the years between are unknown. */
	int stride;

	/* The years in which just one move happens, or 0 if any number can happen in any time. */
	double step;
} MhPeriods;

extern MhStatus mh_periods_matrix(MhHost *host, MhPeriods periods, const MhRates *rates,
								  double years, MhEstimate *matrix);
extern MhStatus mh_periods_forecast(MhHost *host, MhPeriods periods, const MhRates *rates,
									const double *start, int horizon, MhEstimate *shares);
extern MhStatus mh_periods_simulate(MhHost *host, MhPeriods periods, const MhRates *rates,
									const double *start, int horizon, int n_paths, gsl_rng *random,
									int *states);

#endif
