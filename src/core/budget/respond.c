/*
 * respond.c
 *	  At given prices the cohorts are independent, and each one's best actions come from a backward
 *	  pass over the years.  It starts from the least cost of the years beyond the horizon, without
 *	  which the last years would be starved.
 */
#include "core/budget/respond.h"

#include <gsl/gsl_sort.h>

#include "core/numeric/vector.h"

/* Forced work is no hard limit, which a small budget could not keep, but far outweighs the rest. */
#define NEGLECT 1000.0

/* An action priced to rule it out must not shrink all the others to rounding. */
#define MOST_OVER_MEDIAN 1000.0

static void
choose_units(const MhPlan *plan, MhResponder *responder)
{
	double costs[MH_MAX_ACTIONS];
	double forced = 0;
	int count = 0;

	for (const MhAction *action = plan->actions; action < plan->actions + plan->n_actions; action++)
	{
		if (action->cost > 0)
			costs[count++] = action->cost;
		if (action->forced)
			forced = mh_max(forced, action->cost);
	}
	if (count == 0)
		costs[count++] = 1;
	gsl_sort(costs, 1, count);
	responder->money =
		mh_max(mh_min(costs[count - 1], MOST_OVER_MEDIAN * costs[(count - 1) / 2]), forced);
	responder->most_spending = costs[count - 1] / responder->money;
	responder->cost_unit = mh_max(responder->money, mh_largest(plan->n_states, plan->penalties));
}

MhStatus
mh_create_responder(MhHost *host, const MhNetwork *network, bool counts_costs,
					MhResponder *responder)
{
	const MhBudgetQuestion *question = network->question;
	const MhPlan *plan = question->plan;

	*responder =
		(MhResponder){.network = network,
					  .n_rows = question->horizon * (1 + question->n_targets),
					  .counts_costs = counts_costs,
					  .choices = MH_NEW(host, int, question->horizon * plan->n_states),
					  .state_prices = MH_NEW(host, double, question->horizon * plan->n_states)};
	choose_units(plan, responder);
	return host->status;
}

static void
price_states(const MhResponder *responder, const double *prices)
{
	const MhBudgetQuestion *question = responder->network->question;
	int n = question->plan->n_states;

	mh_fill((size_t) question->horizon * n, 0, responder->state_prices);
	for (int row = question->horizon; row < responder->n_rows; row++)
		mh_add_scaled(n, prices[row], question->targets[row / question->horizon - 1].weights,
					  MH_ROW(responder->state_prices, row % question->horizon, n));
}

/* What a unit of money counts for, in each year and after the last. */
static void
find_weights(const MhResponder *responder, double *weights)
{
	const MhBudgetQuestion *question = responder->network->question;

	weights[0] = responder->counts_costs / responder->cost_unit;
	for (int t = 0; t < question->horizon; t++)
		weights[t + 1] = weights[t] * question->plan->discount;
}

static void
choose(const MhResponder *responder, int cohort, const double *prices, const double *weights)
{
	const MhNetwork *network = responder->network;
	const MhPlan *plan = network->question->plan;
	int horizon = network->question->horizon;
	int n = plan->n_states;
	const double *matrix = MH_ROW(network->matrices, cohort, n * n);
	double values[MH_MAX_STATES] = {0};
	double waiting[MH_MAX_STATES] = {0};

	if (responder->counts_costs)
		mh_set_scaled(n, weights[horizon], network->policies[cohort].costs, values);
	for (int t = horizon - 1; t >= 0; t--)
	{
		int *choices = MH_ROW(responder->choices, t, n);
		double price = weights[t] + prices[t] / responder->money;

		mh_add_scaled(n, 1, MH_ROW(responder->state_prices, t, n), values);
		for (int i = 0; i < n; i++)
			waiting[i] = weights[t] * plan->penalties[i] + mh_dot(n, MH_ROW(matrix, i, n), values);
		for (int i = 0; i < n; i++)
		{
			values[i] = waiting[i] + (MH_HAS_STATE(plan->forced, i) ? NEGLECT : 0);
			choices[i] = MH_NO_ACTION;
		}
		for (int a = 0; a < plan->n_actions; a++)
		{
			const MhAction *action = &plan->actions[a];
			double value = price * action->cost + mh_dot(n, action->to, waiting);

			if (value < values[action->from] && mh_may_take(plan, action) &&
				!(responder->penniless[t] && action->cost > 0))
			{
				values[action->from] = value;
				choices[action->from] = a;
			}
		}
	}
}

static void
follow(const MhResponder *responder, int cohort, const double *weights, double *rows, double times,
	   double *flows, MhResponse *response)
{
	const MhNetwork *network = responder->network;
	const MhBudgetQuestion *question = network->question;
	const MhPlan *plan = question->plan;
	int n = plan->n_states;
	double shares[MH_MAX_STATES];
	double after[MH_MAX_STATES];
	double cost = 0;
	double neglect = 0;

	mh_set_scaled(n, 1 / network->total, MH_ROW(network->starts, cohort, n), shares);
	for (int t = 0; t < question->horizon; t++)
	{
		double *flow = flows != NULL
						   ? MH_ROW(flows, cohort * question->horizon + t, plan->n_actions + n)
						   : NULL;
		double spending = 0;

		mh_fill(n, 0, after);
		for (int i = 0; i < n; i++)
		{
			int a = MH_ROW(responder->choices, t, n)[i];

			if (a == MH_NO_ACTION)
			{
				after[i] += shares[i];
				neglect += MH_HAS_STATE(plan->forced, i) ? NEGLECT * shares[i] : 0;
				continue;
			}
			mh_add_scaled(n, shares[i], plan->actions[a].to, after);
			spending += shares[i] * plan->actions[a].cost;
			if (flow != NULL)
				flow[a] += times * shares[i];
		}
		if (flow != NULL)
			mh_add_scaled(n, times, shares, flow + plan->n_actions);
		cost += weights[t] * (spending + mh_dot(n, after, plan->penalties));
		mh_fill(n, 0, shares);
		mh_add_product(1, n, after, MH_ROW(network->matrices, cohort, n * n), shares);
		rows[t] += spending / responder->money;
		for (int j = 0; j < question->n_targets; j++)
			if (t + 1 >= question->targets[j].from_year)
				rows[(j + 1) * question->horizon + t] +=
					mh_dot(n, shares, question->targets[j].weights);
	}
	if (responder->counts_costs)
		cost += weights[question->horizon] * mh_dot(n, shares, network->policies[cohort].costs);
	response->cost += cost + neglect;
	response->neglect += neglect;
}

MhResponse
mh_respond(MhHost *host, const MhResponder *responder, int first, int end, const double *prices,
		   double *rows, double times, double *flows)
{
	const MhBudgetQuestion *question = responder->network->question;
	double weights[MH_MAX_BUDGET_YEARS + 1] = {0};
	MhResponse response = {0};

	find_weights(responder, weights);
	mh_fill(responder->n_rows, 0, rows);
	if (prices != NULL)
		price_states(responder, prices);
	for (int i = 0; i < question->horizon * question->plan->n_states && prices == NULL; i++)
		responder->choices[i] = MH_NO_ACTION;
	for (int c = first; c < end && !mh_stopped(host); c++)
	{
		if (prices != NULL)
			choose(responder, c, prices, weights);
		follow(responder, c, weights, rows, times, flows, &response);
	}
	return response;
}
