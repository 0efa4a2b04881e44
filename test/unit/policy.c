/*
 * policy.c
 *	  Policy iteration against every policy, each costed by summing its years.
 */
#include "support/budget.h"
#include "support/check.h"

#define N_YEARS 3000

static void
sum_years(const MhPlan *plan, const double *matrix, const int *actions, double *costs)
{
	int n = plan->n_states;
	double waiting[MH_MAX_STATES];

	mh_fill(n, 0, costs);
	for (int year = 0; year < N_YEARS && pow(plan->discount, year) > 1e-12; year++)
	{
		for (int i = 0; i < n; i++)
			waiting[i] =
				plan->penalties[i] + plan->discount * mh_dot(n, MH_ROW(matrix, i, n), costs);
		for (int i = 0; i < n; i++)
			costs[i] = actions[i] < 0 ? waiting[i]
									  : plan->actions[actions[i]].cost +
											mh_dot(n, plan->actions[actions[i]].to, waiting);
	}
}

static void /* NOLINTNEXTLINE(misc-no-recursion): one level for each state */
try_all(const MhPlan *plan, const double *matrix, int state, int *actions, double *least)
{
	double costs[MH_MAX_STATES];

	if (state == plan->n_states)
	{
		sum_years(plan, matrix, actions, costs);
		for (int i = 0; i < state; i++)
			least[i] = fmin(least[i], costs[i]);
		return;
	}
	for (actions[state] = -1; actions[state] < plan->n_actions; actions[state]++)
	{
		const MhAction *action = actions[state] >= 0 ? &plan->actions[actions[state]] : NULL;
		bool is_forced = action != NULL && action->forced;

		if ((action == NULL || action->from == state) &&
			is_forced == MH_HAS_STATE(plan->forced, state))
			try_all(plan, matrix, state + 1, actions, least);
	}
}

static void
no_policy_costs_less_from_any_state(void **state)
{
	for (int trial = 0; trial < 100; trial++)
	{
		int n = uniform_int(2, 5);
		MhAssets asset = random_assets(n, 1);
		const MhPlan *plan = random_plan(n, 3, true);
		const double *matrix = yearly_matrix(&asset, 0);
		int actions[MH_MAX_STATES];
		double least[MH_MAX_STATES];
		double own[MH_MAX_STATES];
		MhPolicy policy;

		mh_fill(n, INFINITY, least);
		try_all(plan, matrix, 0, actions, least);
		assert_int_equal(mh_best_policy(host, plan, matrix, &policy), MH_OK);
		sum_years(plan, matrix, policy.actions, own);
		for (int i = 0; i < n; i++)
		{
			assert_close(policy.costs[i], least[i], 1e-9, 0);
			assert_close(own[i], least[i], 1e-9, 0);
		}
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(no_policy_costs_less_from_any_state),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
