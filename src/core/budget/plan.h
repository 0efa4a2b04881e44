/*
 * plan.h
 *	  What can be done to an asset and at what cost, and the policy that costs least.
 *
 * In each year the action comes first, then the penalty of the state that it leaves the asset in,
 * and then deterioration.  All money is per unit of quantity, at the first year's prices.
 */
#ifndef MH_PLAN_H
#define MH_PLAN_H

#include "core/chain/chain.h"
#include "core/model/interval.h"

#define MH_MAX_ACTIONS 256 /* counting one for each state that it applies to */
#define MH_NO_ACTION (-1)

typedef struct MhAction
{
	int from;
	double cost;
	bool forced;
	const double *to; /* the probability of each state */
	bool renews;      /* it sets the asset's age to 0 */
} MhAction;

static inline MhRepair
mh_repair_of(const MhAction *action)
{
	return (MhRepair){action->from, action->to, action->renews};
}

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

/* Does any action set the age to 0? */
extern bool mh_plan_renews(const MhPlan *plan);

/* futures.c: the states whose future depends on an unknown rate.  plan may be NULL. */
extern MhStateSet mh_unknown_futures(const MhGraph *graph, const double *rates, const MhPlan *plan);

/*
 * futures.c: those that can come to a state which the fit saw none leave, and so has no error for.
 */
extern MhStateSet mh_stuck_futures(const MhModel *model, const double *rates, const MhPlan *plan);

/*
 * policy.c, for a memoryless chain.  The matrix is a year's.  The first sets the costs of the
 * actions that are there.
 */
extern MhStatus mh_evaluate_policy(MhHost *host, const MhPlan *plan, const double *matrix,
								   MhPolicy *policy);
extern MhStatus mh_best_policy(MhHost *host, const MhPlan *plan, const double *matrix,
							   MhPolicy *policy);

/* The chance of each state a year after an action, or none.  chances must start as zeros. */
extern void mh_year_after(const MhPlan *plan, int state, int action, const double *matrix,
						  double *chances);

/* Of taking the action now, and following the policy afterwards. */
extern double mh_cost_with(const MhPlan *plan, const MhPolicy *policy, const MhAction *action);

/* The cheapest forced action in each state that has one, and otherwise none. */
extern void mh_least_actions(const MhPlan *plan, int *actions);

/* In each state, the action that restores most. */
extern void mh_thorough_actions(const MhPlan *plan, int *actions);

/* In each state, the action that restores most for its cost. */
extern void mh_thrifty_actions(const MhPlan *plan, int *actions);

/* The action that stands for a repair from one state to another, or none. */
extern int mh_action_like(const MhPlan *plan, int from, int to);

/* Does doing nothing always cost least? */
extern bool mh_is_idle(const MhPlan *plan);

/*
 * A chain that changes from year to year is followed for so many years beyond those that are shown.
 */
#define MH_POLICY_YEARS 60

/* A policy on any chain.  It sees the state alone, and never a phase or a class. */
typedef struct MhChainPolicy
{
	int actions[MH_MAX_STATES];
	int last_year;   /* its costs stand for all later years */
	double *costs;   /* by year and latent state: discounted, for ever */
	double *waiting; /* by latent state: the same now, were nothing done in the first year */
} MhChainPolicy;

typedef enum MhPolicySearch
{
	MH_GIVEN_POLICY, /* only its costs are found */
	MH_QUICK_SEARCH,
	MH_FULL_SEARCH /* until no change in one state is better */
} MhPolicySearch;

/*
 * chain_policy.c.  With a memory, the best policy depends on the latent quantities that it starts
 * from. The costs live in the host's memory, and are kept for the years up to the one given.
 */
extern MhStatus mh_chain_policy(MhHost *host, const MhPlan *plan, const MhChain *chain,
								const double *start, MhPolicySearch search, int last_year,
								MhChainPolicy *policy);

static inline const double *
mh_policy_costs(const MhChain *chain, const MhChainPolicy *policy, int year)
{
	return MH_ROW(policy->costs, year < policy->last_year ? year : policy->last_year, chain->size);
}

/*
 * chain_policy.c: what an action now saves over waiting a year, on the latent quantities of its
 * state.
 */
extern double mh_action_benefit(const MhChain *chain, const MhAction *action, const double *waiting,
								const double *latent, double *scratch);

/* chain_policy.c: the latent quantities after each state's action. */
extern void mh_take_actions(const MhPlan *plan, const MhChain *chain, const int *actions,
							const double *latent, double *after);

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
	MH_POLICY_IS_ROUGH,
	MH_N_POLICY_ESTIMATES
};

/* expand.c: an MhExpansion of that question, by kind of estimate and then by state. */
extern MhStatus mh_expand_policy(MhHost *host, const MhRates *rates, const void *arguments,
								 MhEstimate *estimates);

#endif
