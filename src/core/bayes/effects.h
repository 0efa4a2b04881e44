/*
 * effects.h
 *	  What a mixed model says of each group, and of a treatment.
 */
#ifndef MH_EFFECTS_H
#define MH_EFFECTS_H

#include "core/model/interval.h"

typedef struct MhEffect
{
	MhEstimate factor;
	double chance_above; /* of 1 */
} MhEffect;

typedef struct MhSignedRank
{
	int n_pairs;      /* whose two values differ */
	double statistic; /* the sum of the ranks of the positive differences */
	double p_value;   /* two-sided */
	double p_less;    /* against differences that lie below 0 */
	double p_greater;
} MhSignedRank;

typedef struct MhTreatmentEffect
{
	MhSignedRank test;
	MhEstimate ratio;
	MhEstimate years_gained;
} MhTreatmentEffect;

/* From the gamma with the factor's posterior mean and variance.  level may be 0. */
extern MhEffect mh_effect(double mean, double variance, double level);

/* Wilcoxon's test: exact below 50 pairs, ties included; else normal, corrected for continuity. */
extern MhStatus mh_signed_rank(MhHost *host, int count, const double *differences,
							   MhSignedRank *test);

/* Of the kind of treatment that the period follows. */
extern MhStatus mh_treatment_effect(MhHost *host, const MhModel *model, int transition, int period,
									double level, MhTreatmentEffect *effect);

#endif
