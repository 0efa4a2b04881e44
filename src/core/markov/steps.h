/*
 * steps.h
 *	  The expansions of a chain that makes at most one move in each of the model's intervals.  A
 *	  transition's chance is its rate times that interval.
 */
#ifndef MH_STEPS_H
#define MH_STEPS_H

#include "core/model/family.h"

extern bool mh_is_whole_steps(const MhModel *model, double years);

/* These are members of an MhFamily.  Within an interval, the shares change evenly. */
extern MhStatus mh_steps_matrix(MhHost *host, const MhRates *rates, double years,
								MhEstimate *matrix);
extern MhStatus mh_steps_forecast(MhHost *host, const MhRates *rates, const double *start,
								  int horizon, MhEstimate *shares);
extern MhStatus mh_steps_simulate(MhHost *host, const MhRates *rates, const double *start,
								  int horizon, int n_paths, gsl_rng *random, int *states);
extern MhStatus mh_steps_arrival(MhHost *host, const MhRates *rates, const double *start,
								 MhStateSet target, MhArrival *arrival);

#endif
