/*
 * factors.h
 *	  What a mixed model knows of one asset's factors, and how that changes with its coefficients.
 */
#ifndef MH_FACTORS_H
#define MH_FACTORS_H

#include <math.h>

#include "core/model/rates.h"

#define MH_MAX_DISPERSION 1e4

/* Whose factors an asset has, if not a unit's. */
enum
{
	MH_STANDARD_GROUP = -1,
	MH_NEW_GROUP = -2
};

/* NaN if nothing is known of it but phi. */
static inline double
mh_factor_mean(const MhGroups *groups, int unit, int transition)
{
	return unit >= 0 ? groups->means[mh_factor_index(groups, unit, transition)] : NAN;
}

/* Fills in the derived members of the groups, once the rest of the model is there. */
extern void mh_complete_groups(MhModel *model);

/* Multiplies the rates by the unit's mean factors. */
extern void mh_apply_mean_factors(MhRates *rates, int unit);

/* In its place, for what is to be averaged over the factors: also sets their dispersions. */
extern MhStatus mh_apply_factors(MhHost *host, MhRates *rates, int unit);

/* The share of a change in the log of the standard hazard that reaches the unit's own hazard. */
extern double mh_prior_weight(const MhRates *rates, int unit, int transition);

/* How many times the dispersions an interval should allow for, at least 1. */
extern double mh_factor_caution(const MhRates *rates, int unit);

/*
 * A rate and its dispersion, were the log of the standard hazard and phi greater by these amounts.
 */
extern void mh_shift_factor(const MhModel *model, int transition, double prior_weight, double shift,
							double phi_change, double *rate, double *dispersion);

#endif
