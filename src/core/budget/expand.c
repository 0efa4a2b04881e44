/*
 * expand.c
 *	  One asset's policy as an expansion: its costs with their intervals, and where it settles.
 */
#include "core/budget/plan.h"
#include "core/model/differences.h"
#include "core/numeric/vector.h"

#define N_SQUARINGS 60

/* With a memory, the long run is a weighted mean of the years between these. */
#define LONG_RUN_BEGINS 200
#define LONG_RUN_ENDS 800

typedef struct Question
{
	MhPolicyQuestion asked;
	const MhRates *layout;
} Question;

typedef struct Solution
{
	MhChain chain;
	double *starts; /* by state, the latent vector of an asset that is found in it */
	MhChainPolicy policy;
} Solution;

/* The policy is the best for assets that are found in every state alike. */
static MhStatus
solve(MhHost *host, const MhRates *rates, const Question *question, Solution *solution)
{
	const MhPlan *plan = question->asked.plan;
	const MhModel *model = rates->model;
	MhChain *chain = &solution->chain;
	int n = plan->n_states;
	MhChainRequest request = {.rates = rates,
							  .layout = question->layout,
							  .n_years = 2 * MH_POLICY_YEARS,
							  .starts = ~(MhStateSet) 0,
							  .n_classes = MH_MAX_CLASSES / (model->age_column > 0 ? 16 : 1),
							  .age = mh_age_of(question->layout),
							  .renews = mh_plan_renews(plan),
							  .fineness = 1};

	if (mh_build_chain(host, &request, chain) != MH_OK)
		return host->status;
	solution->starts = MH_NEW(host, double, (size_t) (n + 1) * chain->size);
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		double *start = MH_ROW(solution->starts, i, chain->size);

		chain->add_found(host, chain, i, 0, 1, start);
		mh_add_scaled(chain->size, 1, start, MH_ROW(solution->starts, n, chain->size));
	}
	if (host->status != MH_OK)
		return host->status;
	if (question->asked.actions != NULL)
		memcpy(solution->policy.actions, question->asked.actions, n * sizeof(int));
	return mh_chain_policy(host, plan, chain, MH_ROW(solution->starts, n, chain->size),
						   question->asked.actions != NULL ? MH_GIVEN_POLICY
						   : rates->is_draw                ? MH_QUICK_SEARCH
														   : MH_FULL_SEARCH,
						   0, &solution->policy);
}

static void
put_costs(const Solution *solution, MhEstimate *costs)
{
	int size = solution->chain.size;

	for (int i = 0; i < solution->chain.n_states; i++)
		costs[i] = mh_point_estimate(
			mh_dot(size, MH_ROW(solution->starts, i, size), solution->policy.costs));
}

static MhStatus
expand_costs(MhHost *host, const MhRates *rates, const void *question, MhEstimate *costs)
{
	MhChunk *mark = mh_mark(host);
	Solution solution;

	if (solve(host, rates, question, &solution) == MH_OK)
		put_costs(&solution, costs);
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

/* The same with a memory.  Weights that rise and fall smoothly leave little of any cycle. */
static double *
settle_latent(MhHost *host, const MhPlan *plan, const Solution *solution)
{
	const MhChain *chain = &solution->chain;
	int n = plan->n_states;
	double *settled = MH_NEW(host, double, n *n);
	double *latent = MH_NEW(host, double, 2 * chain->size);

	for (int i = 0; i < n && host->status == MH_OK; i++)
	{
		double *row = MH_ROW(settled, i, n);

		mh_copy(chain->size, MH_ROW(solution->starts, i, chain->size), latent);
		for (int year = 0; year < LONG_RUN_ENDS && !mh_stopped(host); year++)
		{
			double shares[MH_MAX_STATES] = {0};
			double weight = mh_max(year - LONG_RUN_BEGINS, 0) * (LONG_RUN_ENDS - year);

			mh_add_states(chain, latent, shares);
			mh_add_scaled(n, weight * weight, shares, row);
			mh_take_actions(plan, chain, solution->policy.actions, latent, latent + chain->size);
			chain->step(chain, year, latent + chain->size, latent);
		}
		mh_scale(n, 1 / mh_sum(n, row), row);
	}
	return settled;
}

static void
describe(MhHost *host, const MhPlan *plan, const Solution *solution, MhEstimate *estimates)
{
	const MhChain *chain = &solution->chain;
	const int *actions = solution->policy.actions;
	const double *settled = chain->matrix != NULL ? settle(host, plan, actions, chain->matrix)
												  : settle_latent(host, plan, solution);
	double *scratch = MH_NEW(host, double, chain->size);
	int n = plan->n_states;
	double costs[MH_MAX_STATES];
	double penalties[MH_MAX_STATES];

	for (int i = 0; i < n; i++)
	{
		const MhAction *action = actions[i] >= 0 ? &plan->actions[actions[i]] : NULL;

		costs[i] = action != NULL ? action->cost : 0;
		penalties[i] = action != NULL ? mh_dot(n, action->to, plan->penalties) : plan->penalties[i];
	}
	for (int i = 0; i < n && host->status == MH_OK; i++)
	{
		double values[MH_N_POLICY_ESTIMATES] = {
			[MH_POLICY_ACTION] = actions[i],
			[MH_POLICY_BENEFIT] =
				actions[i] >= 0
					? mh_action_benefit(chain, &plan->actions[actions[i]], solution->policy.waiting,
										MH_ROW(solution->starts, i, chain->size), scratch)
					: 0,
			[MH_POLICY_YEARLY_COST] = mh_dot(n, MH_ROW(settled, i, n), costs),
			[MH_POLICY_YEARLY_PENALTY] = mh_dot(n, MH_ROW(settled, i, n), penalties),
			[MH_POLICY_LONG_RUN_SHARE] = settled[i],
			[MH_POLICY_IS_ROUGH] = chain->is_rough};

		for (int kind = MH_POLICY_COST + 1; kind < MH_N_POLICY_ESTIMATES; kind++)
			estimates[kind * n + i] = mh_point_estimate(values[kind]);
	}
}

MhStatus
mh_expand_policy(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	Question question = {*(const MhPolicyQuestion *) arguments, rates};
	const MhPlan *plan = question.asked.plan;
	MhChunk *mark = mh_mark(host);
	int n = plan->n_states;
	MhStateSet unknown = mh_unknown_futures(rates->graph, rates->rates, plan);
	Solution solution;

	if (solve(host, rates, &question, &solution) != MH_OK)
		return mh_release(host, mark);
	put_costs(&solution, estimates);
	if (!rates->is_draw)
		describe(host, plan, &solution, estimates);
	question.asked.actions = solution.policy.actions;
	if (rates->covariance != NULL && host->status == MH_OK)
		mh_expand_by_differences(host, rates, expand_costs, &question, n, 0, estimates);
	for (int i = 0; i < MH_N_POLICY_ESTIMATES * n; i++)
		if (MH_HAS_STATE(unknown, i / n == MH_POLICY_LONG_RUN_SHARE ? 0 : i % n))
			estimates[i] = mh_point_estimate(NAN);
	return mh_release(host, mark);
}
