/*
 * backlog.c
 *	  Without penalties no work is ever due, so the backlog is the cost of catching up with the
 *	  targets.  Each step moves one state's quantity on to the action that gains most for what it
 *	  adds.
 */
#include "core/budget/budget.h"

static double
cost_to_target(const MhPlan *plan, const MhConditionTarget *target, const double *quantities)
{
	int n = plan->n_states;
	double excess = mh_dot(n, quantities, target->weights) -
					(target->limit + MH_TARGET_TOLERANCE) * mh_sum(n, quantities);
	double costs[MH_MAX_STATES] = {0}; /* of each state's action so far */
	double weights[MH_MAX_STATES];
	double total = 0;

	mh_copy(n, target->weights, weights);
	while (excess > 0)
	{
		const MhAction *best = NULL;
		double least = INFINITY;

		for (const MhAction *action = plan->actions; action < plan->actions + plan->n_actions;
			 action++)
		{
			double gain = weights[action->from] - mh_dot(n, action->to, target->weights);

			if (gain > 1e-12 && (action->cost - costs[action->from]) / gain < least)
			{
				least = (action->cost - costs[action->from]) / gain;
				best = action;
			}
		}
		if (best == NULL)
			break;

		double after = mh_dot(n, best->to, target->weights);
		double gained = mh_min(quantities[best->from] * (weights[best->from] - after), excess);

		total += gained * least;
		excess -= gained;
		costs[best->from] = best->cost;
		weights[best->from] = after;
	}
	return total;
}

double
mh_cost_to_targets(const MhBudgetQuestion *question, const double *quantities)
{
	double most = 0;

	for (int t = 0; t < question->n_targets; t++)
		most = mh_max(most, cost_to_target(question->plan, &question->targets[t], quantities));
	return most;
}
