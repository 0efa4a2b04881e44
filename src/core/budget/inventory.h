/*
 * inventory.h
 *	  An inventory as a few cohorts of assets with like hazards, which is what plans work on.
 */
#ifndef MH_INVENTORY_H
#define MH_INVENTORY_H

#include "core/budget/assets.h"
#include "core/budget/plan.h"

#define MH_DEFAULT_COHORTS 256
#define MH_MOST_COHORTS 4096

/* So small a share of a network may rest on hazards of zero, as a rare level often does. */
#define MH_MOST_STUCK 0.01

/* Quantities are by state.  Everything else is a mean, weighted by quantity. */
typedef struct MhCohort
{
	double *now;   /* expected */
	double *seen;  /* at the last inspections */
	double *since; /* by the state seen */
	double age;
	double *rates;
	double *columns;
} MhCohort;

typedef struct MhInventory
{
	const MhModel *model;
	int n_cohorts;
	MhCohort *cohorts;
} MhInventory;

/* cohorts.c.  by_past also keeps apart assets of different states and ages. */
extern MhStatus mh_form_cohorts(MhHost *host, const MhAssets *assets, int most, bool by_past,
								MhInventory *inventory);

/*
 * deviation.c.  A deviation is a change to each of the model's coefficients, or NULL for none. This
 * gives a cohort's rates under it, and its shapes if the model has any.
 */
extern void mh_deviate_cohort(const MhModel *model, const MhCohort *cohort, const double *deviation,
							  double *rates, double *shapes);

/* deviation.c: under it, a cohort's yearly matrix, and its quantities now. */
extern MhStatus mh_cohort_chain(MhHost *host, const MhModel *model, const MhCohort *cohort,
								const double *deviation, double *matrix, double *now);

/* deviation.c: can its results have intervals?  plan may be NULL. */
extern bool mh_has_errors(const MhInventory *inventory, const MhPlan *plan);

typedef MhStatus (*MhOutcome)(MhHost *host, const void *context, const double *deviation,
							  double *values);

/*
 * deviation.c: the standard errors of count values, by differences of so many standard errors each
 * way.  worst, unless NULL, becomes the deviation of one standard error that most raises the first.
 */
extern MhStatus mh_outcome_errors(MhHost *host, const MhModel *model, MhOutcome outcome,
								  const void *context, double reach, int count, double *errors,
								  double *worst);

/* A share with its interval. */
extern MhEstimate mh_share_estimate(double share, double error, double level);

#endif
