/*
 * interval.h
 *	  Delta-method intervals, each taken on a scale that keeps it within the possible values.
 */
#ifndef MH_INTERVAL_H
#define MH_INTERVAL_H

#include "core/model/rates.h"

/* Any of the three may be NaN. */
typedef struct MhEstimate
{
	double value;
	double lower;
	double upper;
} MhEstimate;

typedef MhStatus (*MhExpansion)(MhHost *host, const MhRates *rates, const void *arguments,
								MhEstimate *estimates);

typedef struct MhCoefficientTest
{
	MhEstimate estimate;
	double std_error;
	double t_value;
	double p_value;
} MhCoefficientTest;

/* How many standard errors a two-sided interval of this level reaches out. */
extern double mh_normal_quantile(double level);

/* A value without bounds. */
extern MhEstimate mh_point_estimate(double value);

/* A rate or a time, with its gradient by the rates. */
extern MhEstimate mh_positive_estimate(const MhRates *rates, double value, const double *gradient);

/* The scale on which a probability's interval is taken.  rest is 1 minus it. */
extern double mh_stretch(double p, double rest);

/* The change in a probability that a small change on that scale stands for. */
extern double mh_unstretch_change(double p, double change);

/* A probability and 1 minus it, with the half width of the interval on the logit scale. */
extern MhEstimate mh_probability_estimate(double p, double rest, double logit_reach);

/* The same from its gradient by the rates, which must have a covariance. */
extern MhEstimate mh_chance_estimate(const MhRates *rates, double p, double rest,
									 const double *gradient);

/* The rate of one transition. */
extern MhEstimate mh_rate_estimate(const MhRates *rates, int transition);

/*
 * The probability of each state.  slopes[k * stride + j] is the derivative of the j-th by rate k,
 * and is read only when intervals are wanted.  The states in unknown get NaN, and those in
 * unbounded no bounds.
 */
extern void mh_distribution_estimates(const MhRates *rates, const double *probabilities,
									  const double *slopes, size_t stride, MhStateSet unknown,
									  MhStateSet unbounded, MhEstimate *estimates);

/* A coefficient as users see it, with its Wald test and, unless level is 0, its interval. */
extern MhCoefficientTest mh_coefficient_test(const MhModel *model, int coefficient, double level);

/* Turns those into a shape's: the test is against 1, and the bounds keep to its limits. */
extern void mh_test_shape(const MhModel *model, MhCoefficientTest *test);

/* Makes the bounds of a Weibull stay's intercept as lopsided as its shape's make them. */
extern void mh_skew_intercept(const MhModel *model, int transition, MhCoefficientTest *test);

#endif
