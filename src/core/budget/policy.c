/*
 * policy.c
 *	  Policy iteration: find a policy's costs exactly, take the best action against those, and
 *	  repeat.
 */
#include <gsl/gsl_linalg.h>

#include "core/budget/plan.h"
#include "core/numeric/vector.h"

/* A smaller relative gain is rounding, and would let two equal actions take turns for ever. */
#define LEAST_GAIN 1e-11
#define MAX_ITERATIONS 1000

void
mh_year_after(const MhPlan *plan, int state, int action, const double *matrix, double *chances)
{
	int n = plan->n_states;

	if (action >= 0)
		mh_add_product(1, n, plan->actions[action].to, matrix, chances);
	else
		mh_copy(n, MH_ROW(matrix, state, n), chances);
}

MhStatus
mh_evaluate_policy(MhHost *host, const MhPlan *plan, const double *matrix, MhPolicy *policy)
{
	MhChunk *mark = mh_mark(host);
	int n = plan->n_states;
	double *system = MH_NEW(host, double, n *n);
	size_t order[MH_MAX_STATES];
	gsl_permutation permutation = {n, order};
	int sign;

	if (system == NULL)
		return mh_release(host, mark);
	for (int i = 0; i < n; i++)
	{
		const MhAction *action =
			policy->actions[i] >= 0 ? &plan->actions[policy->actions[i]] : NULL;
		double *row = MH_ROW(system, i, n);

		mh_year_after(plan, i, policy->actions[i], matrix, row);
		mh_scale(n, -plan->discount, row);
		row[i] += 1;
		policy->costs[i] = action != NULL ? action->cost + mh_dot(n, action->to, plan->penalties)
										  : plan->penalties[i];
	}

	gsl_matrix_view factors = gsl_matrix_view_array(system, n, n);
	gsl_vector_view costs = gsl_vector_view_array(policy->costs, n);

	if (gsl_linalg_LU_decomp(&factors.matrix, &permutation, &sign) != GSL_SUCCESS ||
		gsl_linalg_LU_svx(&factors.matrix, &permutation, &costs.vector) != GSL_SUCCESS)
		host->status = MH_NO_MEMORY;
	for (int i = 0; i < n; i++)
		policy->costs[i] = mh_max(policy->costs[i], 0);
	for (int i = 0; i < n; i++)
		policy->waiting[i] =
			plan->penalties[i] + plan->discount * mh_dot(n, MH_ROW(matrix, i, n), policy->costs);
	return mh_release(host, mark);
}

double
mh_cost_with(const MhPlan *plan, const MhPolicy *policy, const MhAction *action)
{
	return action->cost + mh_dot(plan->n_states, action->to, policy->waiting);
}

bool
mh_plan_renews(const MhPlan *plan)
{
	for (int a = 0; a < plan->n_actions; a++)
		if (plan->actions[a].renews)
			return true;
	return false;
}

/* Costs are compared, and not benefits, in which a vast penalty would drown the differences. */
static bool
improve(const MhPlan *plan, MhPolicy *policy)
{
	double costs[MH_MAX_STATES];
	bool changed = false;

	for (int i = 0; i < plan->n_states; i++)
	{
		costs[i] = policy->actions[i] >= 0
					   ? mh_cost_with(plan, policy, &plan->actions[policy->actions[i]])
					   : policy->waiting[i];
		if (policy->waiting[i] < costs[i] * (1 - LEAST_GAIN) && !MH_HAS_STATE(plan->forced, i))
		{
			policy->actions[i] = MH_NO_ACTION;
			costs[i] = policy->waiting[i];
			changed = true;
		}
	}
	for (int a = 0; a < plan->n_actions; a++)
	{
		int from = plan->actions[a].from;
		double cost = mh_cost_with(plan, policy, &plan->actions[a]);

		if (cost < costs[from] * (1 - LEAST_GAIN) && mh_may_take(plan, &plan->actions[a]))
		{
			policy->actions[from] = a;
			costs[from] = cost;
			changed = true;
		}
	}
	return changed;
}

MhStatus
mh_best_policy(MhHost *host, const MhPlan *plan, const double *matrix, MhPolicy *policy)
{
	int iterations = 0;

	mh_least_actions(plan, policy->actions);
	while (mh_evaluate_policy(host, plan, matrix, policy) == MH_OK && !mh_stopped(host) &&
		   iterations++ < MAX_ITERATIONS && improve(plan, policy))
		;
	return host->status;
}

void
mh_least_actions(const MhPlan *plan, int *actions)
{
	for (int i = 0; i < plan->n_states; i++)
		actions[i] = MH_NO_ACTION;
	for (int a = 0; a < plan->n_actions; a++)
	{
		int *chosen = &actions[plan->actions[a].from];

		if (plan->actions[a].forced &&
			(*chosen < 0 || plan->actions[a].cost < plan->actions[*chosen].cost))
			*chosen = a;
	}
}

static double
rank_after(const MhPlan *plan, int state, int action)
{
	double rank = action < 0 ? state : 0;

	for (int j = 0; action >= 0 && j < plan->n_states; j++)
		rank += j * plan->actions[action].to[j];
	return rank;
}

void
mh_thorough_actions(const MhPlan *plan, int *actions)
{
	mh_least_actions(plan, actions);
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		int *chosen = &actions[action->from];
		double gain = rank_after(plan, action->from, *chosen) - rank_after(plan, action->from, a);

		if (mh_may_take(plan, action) &&
			(gain > 0 || (gain == 0 && *chosen >= 0 && action->cost < plan->actions[*chosen].cost)))
			*chosen = a;
	}
}

void
mh_thrifty_actions(const MhPlan *plan, int *actions)
{
	double best[MH_MAX_STATES] = {0};

	mh_least_actions(plan, actions);
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		double ratio = (action->from - rank_after(plan, action->from, a)) / (action->cost + 1e-200);

		if (mh_may_take(plan, action) && ratio > best[action->from])
		{
			best[action->from] = ratio;
			actions[action->from] = a;
		}
	}
}

/* That which ends nearest, and of equals the cheapest.  Work that keeps the state needs an action
 * that mostly does. */
int
mh_action_like(const MhPlan *plan, int from, int to)
{
	double nearest = INFINITY;
	int chosen = MH_NO_ACTION;

	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		double distance = fabs(rank_after(plan, from, a) - to);

		if (action->from == from && (to < from || action->to[from] > 0.5) &&
			(distance < nearest ||
			 (distance == nearest && chosen >= 0 && action->cost < plan->actions[chosen].cost)))
		{
			nearest = distance;
			chosen = a;
		}
	}
	return chosen;
}

bool
mh_is_idle(const MhPlan *plan)
{
	return plan->forced == 0 && mh_largest(plan->n_states, plan->penalties) == 0;
}
