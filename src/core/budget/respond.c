/*
 * respond.c
 *	  At given prices the cohorts are independent, and each one's best actions come from a backward
 *	  pass over the years.  It starts from the least cost of the years beyond the horizon, without
 *	  which the last years would be starved.
 *
 * With a memory, one action must serve all of a state's latent states.  They are weighed as the
 * cohort's last choices filled them.  That never makes the response worse than the last, but it may
 * not be the best.
 */
#include "core/budget/respond.h"

#include <gsl/gsl_sort.h>

#include "core/numeric/vector.h"

/* Forced work is no hard limit, which a small budget could not keep, but far outweighs the rest. */
#define NEGLECT 1000.0

/* An action priced to rule it out must not shrink all the others to rounding. */
#define MAX_OVER_MEDIAN 1000.0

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
		mh_max(mh_min(costs[count - 1], MAX_OVER_MEDIAN * costs[(count - 1) / 2]), forced);
	responder->most_spending = costs[count - 1] / responder->money;
	responder->cost_unit = mh_max(responder->money, mh_largest(plan->n_states, plan->penalties));
}

MhStatus
mh_create_responder(MhHost *host, const MhStock *stock, bool counts_costs, MhResponder *responder)
{
	const MhBudgetQuestion *question = stock->question;
	const MhPlan *plan = question->plan;

	size_t n_choices = mh_count_choices(question);
	int n_kept = stock->has_memory ? stock->count : 1;

	*responder =
		(MhResponder){.stock = stock,
					  .n_rows = question->horizon * (1 + question->n_targets),
					  .counts_costs = counts_costs,
					  .choices = MH_NEW(host, MhChoice, n_kept * n_choices),
					  .state_prices = MH_NEW(host, double, n_choices),
					  .trail = mh_reserve(host, (size_t) (question->horizon + 4) * stock->largest,
										  sizeof(double))};
	for (size_t i = 0; i < n_kept * n_choices && host->status == MH_OK; i++)
		responder->choices[i] =
			(MhChoice) (stock->has_policies
							? stock->cohorts[i / n_choices].policy.actions[i % plan->n_states]
							: MH_NO_ACTION);
	choose_units(plan, responder);

	double dearest = 1;

	for (int c = 0; c < stock->count && question->inventory->is_scaled; c++)
		dearest = mh_max(dearest, question->inventory->cohorts[c].cost_factor);
	responder->most_spending *= dearest;
	return host->status;
}

static void
price_states(const MhResponder *responder, const double *prices)
{
	const MhBudgetQuestion *question = responder->stock->question;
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
	const MhBudgetQuestion *question = responder->stock->question;

	weights[0] = responder->counts_costs / responder->cost_unit;
	for (int t = 0; t < question->horizon; t++)
		weights[t + 1] = weights[t] * question->plan->discount;
}

static bool
is_open(const MhResponder *responder, const MhAction *action, int year)
{
	return mh_may_take(responder->stock->question->plan, action) &&
		   !(responder->penniless[year] && action->cost > 0);
}

static void
keep_gain(const MhResponder *responder, int cohort, int year, int action, double gain)
{
	const MhBudgetQuestion *question = responder->stock->question;

	MH_ROW(responder->gains, cohort * question->horizon + year, question->plan->n_actions)
	[action] = gain * responder->cost_unit / pow(question->plan->discount, year);
}

static void
choose(const MhResponder *responder, int cohort, const double *prices, const double *weights)
{
	const MhStock *stock = responder->stock;
	const MhPlan *plan = stock->cohorts[cohort].plan;
	int horizon = stock->question->horizon;
	int n = plan->n_states;
	const double *matrix = stock->cohorts[cohort].chain.matrix;
	double values[MH_MAX_STATES] = {0};
	double waiting[MH_MAX_STATES] = {0};

	if (responder->counts_costs)
		mh_set_scaled(n, weights[horizon], stock->cohorts[cohort].policy.costs, values);
	for (int t = horizon - 1; t >= 0; t--)
	{
		MhChoice *choices = MH_ROW(responder->choices, t, n);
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

			if (responder->gains != NULL)
				keep_gain(responder, cohort, t, a,
						  waiting[action->from] - mh_dot(n, action->to, waiting));
			if (value < values[action->from] && is_open(responder, action, t))
			{
				values[action->from] = value;
				choices[action->from] = (MhChoice) a;
			}
		}
	}
}

/* From one year's latent quantities to the next's.  They may be in the same place. */
static void
pass_latent(const MhResponder *responder, const MhChain *chain, const MhChoice *choices, int year,
			const double *latent, double *next)
{
	const MhBudgetQuestion *question = responder->stock->question;
	double *after = MH_ROW(responder->trail, question->horizon, chain->size);
	int actions[MH_MAX_STATES];

	for (int i = 0; i < chain->n_states; i++)
		actions[i] = MH_ROW(choices, year, chain->n_states)[i];
	mh_take_actions(question->plan, chain, actions, latent, after);
	chain->step(chain, year, after, next);
}

/* One state's best action, given the values of waiting.  Sets the values before it. */
static MhChoice
choose_in_state(const MhResponder *responder, int cohort, int year, int state, double price,
				const double *waiting, double *values)
{
	const MhChain *chain = &responder->stock->cohorts[cohort].chain;
	const MhPlan *plan = responder->stock->cohorts[cohort].plan;
	int width = mh_state_width(chain, state);
	double *weights = MH_ROW(responder->trail, year, chain->size) + chain->offsets[state];
	double *tried = MH_ROW(responder->trail, responder->stock->question->horizon + 3, chain->size);
	double neglect = MH_HAS_STATE(plan->forced, state) ? NEGLECT : 0;
	double least = NAN;
	int choice = MH_NO_ACTION;

	values += chain->offsets[state];
	mh_copy(width, waiting + chain->offsets[state], values);
	for (int e = 0; e < width && neglect > 0; e++)
		values[e] += neglect;
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		MhRepair repair = mh_repair_of(action);

		if (action->from != state || !is_open(responder, action, year))
			continue;

		/* A state that was empty is judged as if it had just been entered. */
		if (isnan(least) && !(mh_sum(width, weights) > 0))
			mh_fill(chain->n_classes, 1, weights);
		least = isnan(least) ? mh_dot(width, weights, values) : least;
		mh_values_after(chain, &repair, price * action->cost, waiting, tried);

		double value = mh_dot(width, weights, tried);

		if (responder->gains != NULL)
			keep_gain(responder, cohort, year, a,
					  price * action->cost +
						  (mh_dot(width, weights, waiting + chain->offsets[state]) - value) /
							  mh_sum(width, weights));
		if (value < least)
		{
			least = value;
			choice = a;
			mh_copy(width, tried, values);
		}
	}
	return (MhChoice) choice;
}

static void
choose_latent(const MhResponder *responder, int cohort, const double *prices, const double *weights,
			  MhChoice *choices)
{
	const MhBudgetQuestion *question = responder->stock->question;
	const MhCohortChain *own = &responder->stock->cohorts[cohort];
	const MhChain *chain = &own->chain;
	int horizon = question->horizon;
	int n = chain->n_states;
	double *values = MH_ROW(responder->trail, horizon + 1, chain->size);
	double *waiting = values + chain->size;

	mh_copy(chain->size, own->start, responder->trail);
	for (int t = 0; t + 1 < horizon; t++)
		pass_latent(responder, chain, choices, t, MH_ROW(responder->trail, t, chain->size),
					MH_ROW(responder->trail, t + 1, chain->size));
	if (responder->counts_costs)
		mh_set_scaled(chain->size, weights[horizon], mh_policy_costs(chain, &own->policy, horizon),
					  values);
	else
		mh_fill(chain->size, 0, values);
	for (int t = horizon - 1; t >= 0; t--)
	{
		mh_add_by_state(chain, 1, MH_ROW(responder->state_prices, t, n), values);
		chain->step_back(chain, t, values, waiting);
		mh_add_by_state(chain, weights[t], own->plan->penalties, waiting);
		for (int i = 0; i < n; i++)
			choices[t * n + i] =
				choose_in_state(responder, cohort, t, i, weights[t] + prices[t] / responder->money,
								waiting, values);
	}
}

/* A response as it is summed over cohorts. */
typedef struct Tally
{
	const double *weights;
	double *rows;
	double times;
	double *flows;
	MhResponse response;
} Tally;

static void
follow(const MhResponder *responder, int cohort, const MhChoice *choices, Tally *tally)
{
	const MhStock *stock = responder->stock;
	const MhBudgetQuestion *question = stock->question;
	const MhCohortChain *own = &stock->cohorts[cohort];
	const MhPlan *plan = own->plan;
	const MhChain *chain = &own->chain;
	int n = plan->n_states;
	double shares[MH_MAX_STATES];
	double after[MH_MAX_STATES];
	double *latent = chain->matrix != NULL ? shares : responder->trail;
	double cost = 0;
	double neglect = 0;

	mh_fill(n, 0, shares);
	mh_set_scaled(chain->size, 1 / stock->total, own->start, latent);
	if (chain->matrix == NULL)
		mh_add_states(chain, latent, shares);
	for (int t = 0; t < question->horizon; t++)
	{
		double *flow = tally->flows != NULL ? MH_ROW(tally->flows, cohort * question->horizon + t,
													 plan->n_actions + n)
											: NULL;
		double spending = 0;

		mh_fill(n, 0, after);
		for (int i = 0; i < n; i++)
		{
			int a = MH_ROW(choices, t, n)[i];

			if (a == MH_NO_ACTION)
			{
				after[i] += shares[i];
				neglect += MH_HAS_STATE(plan->forced, i) ? NEGLECT * shares[i] : 0;
				continue;
			}
			mh_add_scaled(n, shares[i], plan->actions[a].to, after);
			spending += shares[i] * plan->actions[a].cost;
			if (flow != NULL)
				flow[a] += tally->times * shares[i];
		}
		if (flow != NULL)
			mh_add_scaled(n, tally->times, shares, flow + plan->n_actions);
		cost += tally->weights[t] * (spending + mh_dot(n, after, plan->penalties));
		mh_fill(n, 0, shares);
		if (chain->matrix != NULL)
			mh_add_product(1, n, after, chain->matrix, shares);
		else
		{
			pass_latent(responder, chain, choices, t, latent, latent);
			mh_add_states(chain, latent, shares);
		}
		tally->rows[t] += spending / responder->money;
		for (int j = 0; j < question->n_targets; j++)
			if (t + 1 >= question->targets[j].from_year)
				tally->rows[(j + 1) * question->horizon + t] +=
					mh_dot(n, shares, question->targets[j].weights);
	}
	if (responder->counts_costs)
		cost +=
			tally->weights[question->horizon] *
			mh_dot(chain->size, latent, mh_policy_costs(chain, &own->policy, question->horizon));
	tally->response.cost += cost + neglect;
	tally->response.neglect += neglect;
}

double
mh_implied_penalty(const MhResponder *responder, const double *prices)
{
	const MhBudgetQuestion *question = responder->stock->question;
	int n = question->plan->n_states;
	double weights[MH_MAX_BUDGET_YEARS + 1] = {0};
	double penalty = 0;
	double money = 0;

	find_weights(responder, weights);
	price_states(responder, prices);
	for (int t = 0; t < question->horizon; t++)
	{
		const double *state_prices = MH_ROW(responder->state_prices, t, n);

		if (responder->penniless[t])
			continue;
		penalty += weights[t] * (question->plan->penalties[n - 1] - question->plan->penalties[0]) +
				   state_prices[n - 1] - state_prices[0];
		money += weights[t] + prices[t] / responder->money;
	}
	return penalty / money;
}

MhResponse
mh_respond(MhHost *host, const MhResponder *responder, int first, int end, MhOrders orders,
		   double *rows, double times, double *flows)
{
	const MhStock *stock = responder->stock;
	size_t n_choices = mh_count_choices(stock->question);
	double weights[MH_MAX_BUDGET_YEARS + 1] = {0};
	MhChoice nothing[MH_MAX_BUDGET_YEARS * MH_MAX_STATES];
	Tally tally = {.weights = weights, .rows = rows, .times = times};

	tally.flows = flows;
	find_weights(responder, weights);
	mh_fill(responder->n_rows, 0, rows);
	if (orders.prices != NULL)
		price_states(responder, orders.prices);
	for (size_t i = 0; i < n_choices && orders.prices == NULL; i++)
		nothing[i] = MH_NO_ACTION;
	for (int c = first; c < end && !mh_stopped(host); c++)
	{
		MhChoice *choices = MH_ROW(responder->choices, stock->has_memory ? c : 0, n_choices);

		if (orders.choices != NULL)
			choices = MH_ROW(orders.choices, c - first, n_choices);
		else if (orders.prices == NULL)
			choices = nothing;
		else if (stock->has_memory)
			choose_latent(responder, c, orders.prices, weights, choices);
		else
			choose(responder, c, orders.prices, weights);
		follow(responder, c, choices, &tally);
	}
	return tally.response;
}
