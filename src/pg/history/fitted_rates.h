/*
 * fitted_rates.h
 *	  An inspected asset's rates, under a model that was just fitted to rows of the same history.
 */
#ifndef MH_PG_FITTED_RATES_H
#define MH_PG_FITTED_RATES_H

#include "pg/history/history.h"

/*
 * So many years before the inspection, in the host's memory.  NULL if a covariate is, or has a
 * level that was not fitted.
 */
extern const MhRates *mh_inspected_rates(MhHost *host, const MhEstimation *fitted,
										 const MhAsset *asset, int i, double years_before,
										 int *unit);

#endif
