/*
 * expand.c
 *	  One asset's policy as an expansion: its costs with their intervals, and where it settles.
 */
#include "core/budget/plan.h"
#include "core/model/differences.h"
#include "core/numeric/vector.h"

#define N_SQUARINGS 60

static double *
solve(MhHost *host, const MhRates *rates, const MhPolicyQuestion *question, MhPolicy *policy)
{
	int n = rates->graph->n_states;
	double *matrix = MH_NEW(host, double, n *n);
	double memoryless[MH_MAX_TRANSITIONS];

	mh_memoryless_rates(rates->model, rates->rates, rates->shapes, memoryless);
	if (matrix == NULL || mh_plain_matrix(host, rates->model, memoryless, 1, matrix) != MH_OK)
		return NULL;
	if (question->actions == NULL)
		return mh_best_policy(host, question->plan, matrix, policy) == MH_OK ? matrix : NULL;
	memcpy(policy->actions, question->actions, n * sizeof(int));
	return mh_evaluate_policy(host, question->plan, matrix, policy) == MH_OK ? matrix : NULL;
}

static MhStatus
expand_costs(MhHost *host, const MhRates *rates, const void *question, MhEstimate *costs)
{
	MhChunk *mark = mh_mark(host);
	MhPolicy policy;

	if (solve(host, rates, question, &policy) != NULL)
		for (int i = 0; i < rates->graph->n_states; i++)
			costs[i] = mh_point_estimate(policy.costs[i]);
	return mh_release(host, mark);
}

/* By start, the share of years that begin in each.  Resting half the time ends any cycle. */
static double *
settle(MhHost *host, const MhPlan *plan, const int *actions, const double *matrix)
{
	int n = plan->n_states;
	double *power = MH_NEW(host, double, n *n);
	double *square = MH_NEW(host, double, n *n);

	for (int i = 0; i < n && host->status == MH_OK; i++)
	{
		mh_year_after(plan, i, actions[i], matrix, MH_ROW(square, i, n));
		square[i * n + i] += 1;
	}
	for (int round = 0; round < N_SQUARINGS && !mh_stopped(host); round++)
	{
		double moved = 0;

		for (int i = 0; i < n; i++)
		{
			double total = mh_sum(n, MH_ROW(square, i, n));

			for (int j = i * n; j < (i + 1) * n; j++)
			{
				double share = square[j] > 1e-100 ? square[j] / total : 0;

				moved += fabs(share - power[j]) > 1e-13 * share;
				power[j] = share;
			}
		}
		if (moved == 0)
			break;
		mh_fill((size_t) n * n, 0, square);
		mh_add_product(n, n, power, power, square);
	}
	return power;
}

static void
describe(const MhPlan *plan, const MhPolicy *policy, const double *settled, MhEstimate *estimates)
{
	int n = plan->n_states;
	double costs[MH_MAX_STATES];
	double penalties[MH_MAX_STATES];

	for (int i = 0; i < n; i++)
	{
		const MhAction *action =
			policy->actions[i] >= 0 ? &plan->actions[policy->actions[i]] : NULL;

		costs[i] = action != NULL ? action->cost : 0;
		penalties[i] = action != NULL ? mh_dot(n, action->to, plan->penalties) : plan->penalties[i];
	}
	for (int i = 0; i < n; i++)
	{
		double values[MH_N_POLICY_ESTIMATES] = {
			[MH_POLICY_ACTION] = policy->actions[i],
			[MH_POLICY_BENEFIT] = mh_action_benefit(plan, policy, policy->actions[i]),
			[MH_POLICY_YEARLY_COST] = mh_dot(n, MH_ROW(settled, i, n), costs),
			[MH_POLICY_YEARLY_PENALTY] = mh_dot(n, MH_ROW(settled, i, n), penalties),
			[MH_POLICY_LONG_RUN_SHARE] = settled[i]};

		for (int kind = MH_POLICY_COST + 1; kind < MH_N_POLICY_ESTIMATES; kind++)
			estimates[kind * n + i] = mh_point_estimate(values[kind]);
	}
}

MhStatus
mh_expand_policy(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	const MhPolicyQuestion *question = arguments;
	const MhPlan *plan = question->plan;
	MhChunk *mark = mh_mark(host);
	int n = plan->n_states;
	MhStateSet unknown = mh_unknown_futures(rates->graph, rates->rates, plan);
	MhPolicy policy;
	const double *matrix = solve(host, rates, question, &policy);
	const double *settled = matrix != NULL ? settle(host, plan, policy.actions, matrix) : NULL;

	if (settled == NULL || host->status != MH_OK)
		return mh_release(host, mark);
	describe(plan, &policy, settled, estimates);
	mh_expand_by_differences(host, rates, expand_costs, &(MhPolicyQuestion){plan, policy.actions},
							 n, 0, estimates);
	for (int i = 0; i < MH_N_POLICY_ESTIMATES * n; i++)
		if (MH_HAS_STATE(unknown, i / n == MH_POLICY_LONG_RUN_SHARE ? 0 : i % n))
			estimates[i] = mh_point_estimate(NAN);
	return mh_release(host, mark);
}
