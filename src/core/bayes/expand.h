/*
 * expand.h
 *	  Carries a sampled posterior into the intervals of any expansion.
 */
#ifndef MH_BAYES_EXPAND_H
#define MH_BAYES_EXPAND_H

#include "core/mixed/factors.h"
#include "core/model/interval.h"

/*
 * Sets the bounds of count estimates, by running the expansion on the rates of many draws.  rates
 * are the asset's at the posterior mean, with its mean factors; columns are as for mh_rates.
 */
extern MhStatus mh_posterior_bounds(MhHost *host, const MhRates *rates, const double *columns,
									int unit, double level, MhExpansion expansion,
									const void *arguments, int count, MhEstimate *estimates);

/* Sorts the values, and sets the bounds to their central interval. */
extern void mh_central_interval(int count, double *values, double level, MhEstimate *estimate);

/* How much a draw changes the log of one of the asset's hazards.  skipped is a covariate, or -1. */
extern double mh_draw_shift(const MhModel *model, int transition, const double *columns,
							int skipped, int draw);

#endif
