/*
 * rates.h
 *	  The hazards of one asset, which is all that a family needs in order to expand a model.
 */
#ifndef MH_RATES_H
#define MH_RATES_H

#include "core/host.h"
#include "core/model/model.h"

/* What is known of an asset's life so far, where its hazards depend on that. */
typedef struct MhPast
{
	double age; /* at 0, its state has just begun */
	int n_inspections;
	const double *ages;
	const int *states;
	const double *places; /* by state, the part of it that was measured at each place; or NULL */
	bool by_faure;        /* how to integrate over the rest */
} MhPast;

/* What a forecast is of.  By default that is true states, without repairs. */
typedef struct MhView
{
	bool usual_repairs;
	bool recorded_grades;
	bool outcome_bounds; /* its intervals take in the drift to come, and a network's chance */
	bool positions;      /* each share is times its mean position on the model's gauge */
} MhView;

typedef struct MhRates
{
	const MhModel *model;
	const MhGraph *graph;
	double *rates; /* by transition */
	bool clipped;  /* a negative rate was taken as zero */

	const double *columns;
	double *timings;    /* by transition, if the model has them */
	const MhPast *past; /* the caller's to set; NULL is an age of 0 */

	MhView view;

	/*
	 * Where a family's extra coefficients bear on its forecasts: the model's, or others near them.
	 */
	const double *coefficients;
	const struct MhFuture *future; /* one course of the drift to come, or NULL for none */

	/* By transition, the variance of an unknown factor of mean 1 on the rate; NULL for none. */
	double *dispersions;
	bool is_draw; /* one of very many, of which only the bounded estimates are wanted */

	/*
	 * Only when intervals are wanted.  An unknown rate has NaN for its variance, and so has one of
	 * zero, unless its state has another way out.
	 */
	double *covariance;
	double quantile; /* of the normal distribution */
} MhRates;

/*
 * columns holds the asset's value in each column of the model, in the user's units, or is NULL
 * for the sample's mean hazards.  level is that of the intervals, or 0 for none.
 */
extern MhStatus mh_rates(MhHost *host, const MhModel *model, const double *columns, double level,
						 MhRates *rates);

/* In a model with an age: the asset's, or at the mean hazards the sample's mean. */
extern double mh_age_of(const MhRates *rates);

/* A rate so many years from now, in a model with an age.  An unknown rate is zero. */
extern double mh_aged_rate(const MhRates *rates, int transition, double years);

/* The derivative of a rate by a term's coefficient. */
extern double mh_rate_gradient(const MhModel *model, const MhTerm *term, const double *columns,
							   double rate);

#endif
