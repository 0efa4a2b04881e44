/*
 * budget.h
 *	  What a stock comes to under yearly budgets, and the least budget that meets targets.
 *
 * Year t's work is done at its start.  Conditions are at the ends of years, with 0 for now.
 */
#ifndef MH_BUDGET_H
#define MH_BUDGET_H

#include "core/budget/inventory.h"
#include "core/budget/plan.h"

#define MH_MAX_BUDGET_YEARS 100
#define MH_MAX_TARGETS 8

/* A share that passes its target by no more than this meets it. */
#define MH_TARGET_TOLERANCE 1e-6

/* From a year on, the mean of the weights over the stock is at most the limit. */
typedef struct MhConditionTarget
{
	double weights[MH_MAX_STATES]; /* from 0 to 1 */
	double limit;
	int from_year;
} MhConditionTarget;

typedef enum MhStrategy
{
	MH_OPTIMISED,
	MH_WORST_FIRST,
	MH_FIXED_POLICY,
	MH_DO_NOTHING
} MhStrategy;

typedef struct MhBudgetQuestion
{
	const MhInventory *inventory;
	const MhPlan *plan;
	MhStrategy strategy;
	const int *policy; /* by state, for MH_FIXED_POLICY */
	double tolerance;  /* of the optimised cost, relative */
	int horizon;
	int n_targets;
	const MhConditionTarget *targets;
	bool outcome_bounds; /* as in MhView */
} MhBudgetQuestion;

/* Each array has a row for each year from 0.  Money is at the first year's prices. */
typedef struct MhProjection
{
	double *quantities; /* by state */
	double *work;       /* the quantity of each action */
	double *funded;     /* the part of what was asked of each action that was paid for */
	double *spending;
	double *penalties;
	double *backlog;   /* the cost of the work that was due and not done */
	double *shortfall; /* the quantity left without its forced action */
	double *remaining; /* the least that the future can cost, from the year's end */
	double gap;        /* the most by which an optimised cost can be above the least, relative */
	bool is_rough;     /* a share may be off by 0.01 or more */

	/*
	 * If set: from the errors of groups' own factors, by state and then for the mean of these
	 * weights.
	 */
	double *variances;
	const double *weights;

	/* With a level: the shares by state, and then the mean of the weights given. */
	MhEstimate *estimates;
} MhProjection;

/* False if the stock can come to a state whose hazard is unknown. */
extern bool mh_can_project(const MhInventory *inventory, const MhPlan *plan);

/* budgets are by year from 1, and may be infinite.  The results are in the host's memory. */
extern MhStatus mh_project(MhHost *host, const MhBudgetQuestion *question, const double *budgets,
						   const double *weights, double level, MhProjection *projection);

/* How far a year's targets are missed: negative if they are met, and minus infinity for none. */
extern double mh_target_excess(const MhBudgetQuestion *question, const MhProjection *projection,
							   int year);

typedef struct MhLeastBudget
{
	double budget;    /* infinite if none is enough */
	double confident; /* the same at the confidence; NaN without one */
	double gap;
	bool is_rough;
} MhLeastBudget;

/* confidence may be 0. */
extern MhStatus mh_least_budget(MhHost *host, const MhBudgetQuestion *question, double confidence,
								MhLeastBudget *result);

#endif
