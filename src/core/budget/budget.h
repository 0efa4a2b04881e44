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
	bool is_implied; /* it only keeps condition from sliding while money is left, and gives way to
						others */
} MhConditionTarget;

typedef enum MhStrategy
{
	MH_OPTIMISED,
	MH_WORST_FIRST,
	MH_FIXED_POLICY,
	MH_DO_NOTHING,
	MH_FAIR_WORST_FIRST,
	MH_AS_USUAL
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
	const MhConditionTarget *targets; /* only the last may be implied */
	bool outcome_bounds;              /* as in MhView */
	const double *aim; /* by state from 0 to 1, the weights whose mean is to be highest; NULL for
						  least cost */
	bool backlog_to_targets; /* in place of the work that a policy finds due */
	bool wants_gains;        /* see MhOptimum */
	bool is_left_alone;      /* after the horizon, which is then valued without any work */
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
	double implied_penalty; /* as in MhOptimum */
	double unpriced;        /* as usual, the part of the repairs that no action stands for */
	bool is_rough;          /* a share may be off by 0.01 or more */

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

/* backlog.c: the least cost of work that would meet each target at once, or else come nearest. */
extern double mh_cost_to_targets(const MhBudgetQuestion *question, const double *quantities);

/* How far a year's stated targets are missed: negative if they are met, and minus infinity for
 * none. */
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

#define MH_MAX_SHARERS 16

/*
 * share.c: shares yearly budgets among questions of one horizon, so that their costs together are
 * least.  amounts, by question and year, holds each one's floors, and then what it gets.
 */
extern MhStatus mh_share_budgets(MhHost *host, int count, const MhBudgetQuestion *questions,
								 const double *budgets, double *amounts, double *gap);

#endif
