/*
 * describe.h
 *	  A combined model's repairs and yearly effects, as users see them.
 */
#ifndef MH_DESCRIBE_H
#define MH_DESCRIBE_H

#include "core/combined/combined.h"
#include "core/model/interval.h"

/*
 * By kind of work from 0, state and state after it: the yearly rate for an asset with central
 * covariates that is found in the state.  The view must be that with the usual repairs.
 */
extern MhStatus mh_repair_rates(MhHost *host, const MhRates *rates, const void *unused,
								MhEstimate *estimates);

/* The multiple that one series gives in one year, with bounds unless level is 0. */
extern MhEstimate mh_drift_multiple(const MhCombined *combined, int series, int year, double level);

#endif
