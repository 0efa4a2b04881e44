/*
 * worklist.c
 *	  Incremental benefit for cost: an asset offers the actions on the upper hull of its costs and
 *	  benefits, so a tight budget buys cheap work on many assets before dear work on few.
 */
#include "core/budget/worklist.h"

#include "core/numeric/vector.h"

/* The action that adds most benefit for its added cost, if any adds some. */
static MhOffer
next_offer(const MhPlan *plan, const MhPolicy *policy, int state, const MhOffer *last)
{
	MhOffer best = {.action = MH_NO_ACTION, .reason = MH_WORK_BENEFIT};

	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];

		if (action->from != state || !mh_may_take(plan, action) || action->cost < last->cost)
			continue;

		double benefit = mh_action_benefit(plan, policy, a);
		double ratio = (benefit - last->benefit) / (action->cost - last->cost);

		if (benefit > last->benefit &&
			(ratio > best.ratio || (ratio == best.ratio && action->cost < best.cost)))
			best = (MhOffer){a, MH_WORK_BENEFIT, action->cost, benefit, ratio};
	}
	return best;
}

int
mh_list_duty(const MhPlan *plan, int state, int committed, double quantity, MhOffer *offer)
{
	int least[MH_MAX_STATES];

	mh_least_actions(plan, least);

	int action = committed >= 0 ? committed : least[state];

	if (action == MH_NO_ACTION)
		return -1;
	*offer = (MhOffer){action, committed >= 0 ? MH_WORK_COMMITTED : MH_WORK_FORCED,
					   quantity * plan->actions[action].cost, NAN, -INFINITY};
	return 1;
}

static int
walk_hull(const MhPlan *plan, const MhPolicy *policy, int state, int committed, MhOffer *offers)
{
	MhOffer last = {0};
	int count = 0;

	if (mh_list_duty(plan, state, committed, 1, &last) > 0)
	{
		last.benefit = mh_action_benefit(plan, policy, last.action);
		last.ratio = last.cost > 0 ? last.benefit / last.cost : INFINITY;
		offers[count++] = last;
	}
	while (committed < 0 && (last = next_offer(plan, policy, state, &last)).action >= 0)
	{
		/* Rounding must not let an offer overtake the one that it builds on. */
		if (count > 0 && offers[count - 1].reason == MH_WORK_BENEFIT)
			last.ratio = mh_min(last.ratio, offers[count - 1].ratio);
		offers[count++] = last;
	}
	return count;
}

int
mh_list_offers(MhHost *host, const MhPlan *plan, const MhRates *rates, int state, int committed,
			   double quantity, MhOffer *offers)
{
	MhChunk *mark = mh_mark(host);
	double *matrix = MH_NEW(host, double, plan->n_states * plan->n_states);
	double memoryless[MH_MAX_TRANSITIONS];
	MhPolicy policy;
	int count = -1;

	mh_memoryless_rates(rates->model, rates->rates, rates->shapes, memoryless);
	if (matrix != NULL &&
		!MH_HAS_STATE(mh_unknown_futures(rates->graph, rates->rates, plan), state) &&
		mh_plain_matrix(host, rates->model, memoryless, 1, matrix) == MH_OK &&
		mh_best_policy(host, plan, matrix, &policy) == MH_OK)
		count = walk_hull(plan, &policy, state, committed, offers);
	for (int i = 0; i < count; i++)
	{
		offers[i].cost *= quantity;
		offers[i].benefit *= quantity;
	}
	mh_release(host, mark);
	return count >= 0 ? count : mh_list_duty(plan, state, committed, quantity, offers);
}

int
mh_compare_offers(const MhOffer *a, const MhOffer *b)
{
	if (a->reason != b->reason)
		return a->reason < b->reason ? -1 : 1;
	return (a->ratio < b->ratio) - (a->ratio > b->ratio);
}
