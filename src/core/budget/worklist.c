/*
 * worklist.c
 *	  Incremental benefit for cost: an asset offers the actions on the upper hull of its costs and
 *	  benefits, so a tight budget buys cheap work on many assets before dear work on few.
 */
#include "core/budget/worklist.h"

#include "core/chain/span.h"

#define N_COHORTS 2048

/* The action that adds most benefit for its added cost, if any adds some. */
static MhOffer
next_offer(const MhPlan *plan, const double *benefits, int state, const MhOffer *last)
{
	MhOffer best = {.action = MH_NO_ACTION, .reason = MH_WORK_BENEFIT};

	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];

		if (action->from != state || !mh_may_take(plan, action) || action->cost < last->cost)
			continue;

		double benefit = benefits[a];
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
walk_hull(const MhPlan *plan, const double *benefits, int state, int committed, MhOffer *offers)
{
	MhOffer last = {0};
	int count = 0;

	if (mh_list_duty(plan, state, committed, 1, &last) > 0)
	{
		last.benefit = benefits[last.action];
		last.ratio = last.cost > 0 ? last.benefit / last.cost : INFINITY;
		offers[count++] = last;
	}
	while (committed < 0 && (last = next_offer(plan, benefits, state, &last)).action >= 0)
	{
		/* Rounding must not let an offer overtake the one that it builds on. */
		if (count > 0 && offers[count - 1].reason == MH_WORK_BENEFIT)
			last.ratio = mh_min(last.ratio, offers[count - 1].ratio);
		offers[count++] = last;
	}
	return count;
}

int
mh_list_offers(const MhPlan *plan, const double *benefits, int state, int committed,
			   double quantity, MhOffer *offers)
{
	int count = walk_hull(plan, benefits, state, committed, offers);

	for (int i = 0; i < count; i++)
	{
		offers[i].cost *= quantity;
		offers[i].benefit *= quantity;
	}
	return count;
}

int
mh_list_others(const MhPlan *plan, const double *benefits, int state, double quantity, int n_offers,
			   MhOffer *offers)
{
	int count = n_offers;

	for (int a = 0; a < plan->n_actions && n_offers > 0 && offers->reason != MH_WORK_COMMITTED; a++)
	{
		const MhAction *action = &plan->actions[a];
		bool is_other =
			action->from == state && mh_may_take(plan, action) &&
			action->cost * quantity < offers[n_offers - 1].cost &&
			benefits[a] * quantity > (offers->reason == MH_WORK_FORCED ? offers->benefit : 0);

		for (int i = 0; i < n_offers; i++)
			is_other &= offers[i].action != a;
		if (is_other)
			offers[count++] =
				(MhOffer){a, MH_WORK_BENEFIT, action->cost * quantity, benefits[a] * quantity, 0};
	}
	return count - n_offers;
}

MhStatus
mh_asset_benefits(MhHost *host, const MhPlan *plan, const MhRates *rates, int state,
				  double *benefits)
{
	MhChunk *mark = mh_mark(host);
	double *matrix = MH_NEW(host, double, plan->n_states * plan->n_states);
	MhPolicy policy;

	if (matrix != NULL &&
		mh_span_matrices(host, rates, &(MhClasses){1, NULL}, 0, 1, matrix) == MH_OK &&
		mh_best_policy(host, plan, matrix, &policy) == MH_OK)
		for (int a = 0; a < plan->n_actions; a++)
			if (plan->actions[a].from == state)
				benefits[a] =
					policy.waiting[state] - mh_cost_with(plan, &policy, &plan->actions[a]);
	return mh_release(host, mark);
}

/* Returns whether its chain is rough. */
static bool
find_benefits(MhHost *host, const MhPlan *plan, const MhInventory *inventory, int cohort,
			  MhChainUse use, double *benefits)
{
	MhChunk *mark = mh_mark(host);
	MhChain chain;
	MhChainPolicy policy;
	const double *latent = mh_cohort_chain(host, inventory, cohort, use, &chain);
	double *scratch = latent != NULL ? MH_NEW(host, double, chain.size) : NULL;

	if (scratch != NULL &&
		mh_chain_policy(host, plan, &chain, latent, MH_QUICK_SEARCH, 0, &policy) == MH_OK)
		for (int a = 0; a < plan->n_actions; a++)
		{
			double seen = inventory->cohorts[cohort].seen[plan->actions[a].from];

			if (seen > 0)
				benefits[a] =
					mh_action_benefit(&chain, &plan->actions[a], policy.waiting, latent, scratch) /
					seen;
		}
	return mh_release(host, mark) == MH_OK && chain.is_rough;
}

/*
 * The assets were all seen just now, so each latent state holds only those seen in its own state.
 */
MhStatus
mh_cohort_benefits(MhHost *host, const MhPlan *plan, const MhAssets *assets, MhBenefits *benefits)
{
	*benefits = (MhBenefits){.cohort_of = MH_NEW(host, int, assets->count),
							 .values = MH_NEW(host, double, N_COHORTS * plan->n_actions)};

	MhChunk *mark = mh_mark(host);
	MhChainUse use = {.n_years = MH_POLICY_YEARS, .fineness = 1, .renews = mh_plan_renews(plan)};
	MhInventory inventory;
	double rough = 0;

	if (host->status != MH_OK ||
		mh_form_cohorts(host, assets, N_COHORTS, &inventory, benefits->cohort_of) != MH_OK)
		return mh_release(host, mark);
	for (int c = 0; c < inventory.n_cohorts && !mh_stopped(host); c++)
		if (find_benefits(host, plan, &inventory, c, use,
						  MH_ROW(benefits->values, c, plan->n_actions)))
			rough += mh_sum(plan->n_states, inventory.cohorts[c].seen);
	benefits->is_rough = rough > MH_MAX_ROUGH * mh_total_quantity(&inventory);
	return mh_release(host, mark);
}

int
mh_compare_offers(const MhOffer *a, const MhOffer *b)
{
	if (a->reason != b->reason)
		return a->reason < b->reason ? -1 : 1;
	return (a->ratio < b->ratio) - (a->ratio > b->ratio);
}
