/*
 * plan.h
 *	  What can be done to an asset and at what cost, and the policy that costs least.
 *
 * In each year the action comes first, then the penalty of the state that it leaves the asset in,
 * and then deterioration.  All money is per unit of quantity, at the first year's prices.
 */
#ifndef MH_PLAN_H
#define MH_PLAN_H

#include "core/model/interval.h"

#define MH_MAX_ACTIONS 256 /* counting one for each state that it applies to */
#define MH_NO_ACTION (-1)

typedef struct MhAction
{
	int from;
	double cost;
	bool forced;
	const double *to; /* the chance of each state */
} MhAction;

typedef struct MhPlan
{
	int n_states;
	int n_actions;
	const MhAction *actions;
	MhStateSet forced; /* these states have only forced actions to choose from */
	double penalties[MH_MAX_STATES];
	double discount; /* of a year, net of inflation; below 1 */
} MhPlan;

static inline bool
mh_may_take(const MhPlan *plan, const MhAction *action)
{
	return action->forced || !MH_HAS_STATE(plan->forced, action->from);
}

/* By state. */
typedef struct MhPolicy
{
	int actions[MH_MAX_STATES];
	double costs[MH_MAX_STATES];   /* discounted, for ever */
	double waiting[MH_MAX_STATES]; /* the same, were nothing done in the first year */
} MhPolicy;

/*
 * matrix.c: a family's transition matrix as plans use it.  A Weibull stay becomes an exponential
 * one of the same mean, and an unknown rate becomes zero.
 */
extern void mh_memoryless_rates(const MhModel *model, const double *rates, const double *shapes,
								double *memoryless);
extern MhStatus mh_plain_matrix(MhHost *host, const MhModel *model, const double *memoryless,
								double years, double *matrix);

/* matrix.c: the states whose future depends on an unknown rate.  plan may be NULL. */
extern MhStateSet mh_unknown_futures(const MhGraph *graph, const double *rates, const MhPlan *plan);

/* matrix.c: those whose future depends on a rate that a fit found to be zero, which has no error.
 */
extern MhStateSet mh_stuck_futures(const MhModel *model, const double *rates, const MhPlan *plan);

/* policy.c.  The matrix is a year's.  The first sets the costs of the actions that are there. */
extern MhStatus mh_evaluate_policy(MhHost *host, const MhPlan *plan, const double *matrix,
								   MhPolicy *policy);
extern MhStatus mh_best_policy(MhHost *host, const MhPlan *plan, const double *matrix,
							   MhPolicy *policy);

/* The chance of each state a year after an action, or none.  chances must start as zeros. */
extern void mh_year_after(const MhPlan *plan, int state, int action, const double *matrix,
						  double *chances);

/* What an action now saves over waiting a year, net of its cost. */
extern double mh_action_benefit(const MhPlan *plan, const MhPolicy *policy, int action);

/* The cheapest forced action in each state that has one, and otherwise none. */
extern void mh_least_actions(const MhPlan *plan, int *actions);

/* In each state, the action that restores most. */
extern void mh_thorough_actions(const MhPlan *plan, int *actions);

typedef struct MhPolicyQuestion
{
	const MhPlan *plan;
	const int *actions; /* NULL for the best */
} MhPolicyQuestion;

/* The estimates that mh_expand_policy gives for each state.  Only the first has bounds. */
enum
{
	MH_POLICY_COST,
	MH_POLICY_ACTION,
	MH_POLICY_BENEFIT,
	MH_POLICY_YEARLY_COST,
	MH_POLICY_YEARLY_PENALTY,
	MH_POLICY_LONG_RUN_SHARE,
	MH_N_POLICY_ESTIMATES
};

/* expand.c: an MhExpansion of that question, by kind of estimate and then by state. */
extern MhStatus mh_expand_policy(MhHost *host, const MhRates *rates, const void *arguments,
								 MhEstimate *estimates);

#endif
