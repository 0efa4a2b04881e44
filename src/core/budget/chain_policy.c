/*
 * chain_policy.c
 *	  Policy iteration where the action must be the same in all of a state's latent states.
 *
 * An action's gain in a state is the mean over its latent states, weighted by the discounted time
 * that the present policy spends in each.  Changing several states at once can then make things
 * worse, so a change is kept only if it lowers the cost of the start.  A memoryless chain is solved
 * exactly instead.
 */
#include "core/budget/plan.h"

#define MAX_YEARS 2000
#define COST_TOLERANCE 1e-5
#define LEAST_GAIN 1e-6
#define MAX_ROUNDS 50

/* Years whose discount is below this have no say in the weights. */
#define LEAST_DISCOUNT 0.02
#define MAX_WEIGHED_YEARS 150

/*
 * Of the start, put in every latent state, so that a state which the policy avoids gets an action
 * too.
 */
#define TRACE 1e-9

typedef struct Search
{
	const MhPlan *plan;
	const MhChain *chain;
	const double *start;
	double *costs;   /* by year, up to the chain's n_changing */
	double *waiting; /* likewise */
	double *scratch; /* four latent vectors */
} Search;

void
mh_take_actions(const MhPlan *plan, const MhChain *chain, const int *actions, const double *latent,
				double *after)
{
	mh_copy(chain->size, latent, after);
	for (int i = 0; i < chain->n_states; i++)
		if (actions[i] >= 0)
			mh_fill(mh_state_width(chain, i), 0, after + chain->offsets[i]);
	for (int i = 0; i < chain->n_states; i++)
		if (actions[i] >= 0)
		{
			MhRepair repair = mh_repair_of(&plan->actions[actions[i]]);

			mh_add_repaired(chain, &repair, 1, latent, after);
		}
}

double
mh_action_benefit(const MhChain *chain, const MhAction *action, const double *waiting,
				  const double *latent, double *scratch)
{
	MhRepair repair = mh_repair_of(action);
	int offset = chain->offsets[action->from];
	int width = mh_state_width(chain, action->from);

	mh_values_after(chain, &repair, action->cost, waiting, scratch);
	return mh_dot(width, latent + offset, waiting + offset) -
		   mh_dot(width, latent + offset, scratch);
}

/* The values before each state's action, from those after it.  Its cost counts so many times. */
static void
before_actions(const Search *search, const int *actions, double times, const double *after,
			   double *before)
{
	const MhChain *chain = search->chain;

	mh_copy(chain->size, after, before);
	for (int i = 0; i < chain->n_states; i++)
		if (actions[i] >= 0)
		{
			const MhAction *action = &search->plan->actions[actions[i]];
			MhRepair repair = mh_repair_of(action);

			mh_values_after(chain, &repair, times * action->cost, after,
							before + chain->offsets[i]);
		}
}

/* Sums the expected cost of each year ahead, and takes all later years to be like the last. */
static void
sum_steady_costs(MhHost *host, const Search *search, const int *actions, double *costs)
{
	const MhChain *chain = search->chain;
	int size = chain->size;
	double *yearly = search->scratch;
	double *later = yearly + size;
	double *change = later + size;
	double discount = search->plan->discount;
	double rest = 1 / (1 - discount); /* the discounts of this year and all after it */

	mh_fill(size, 0, later);
	mh_add_by_state(chain, 1, search->plan->penalties, later);
	before_actions(search, actions, 1, later, yearly);
	mh_set_scaled(size, rest, yearly, costs);
	for (int year = 1; year <= MAX_YEARS && !mh_stopped(host); year++)
	{
		mh_set_scaled(size, -1, yearly, change);
		chain->step_back(chain, chain->n_changing, yearly, later);
		before_actions(search, actions, 0, later, yearly);
		mh_add_scaled(size, 1, yearly, change);
		rest *= discount;
		mh_add_scaled(size, rest, change, costs);
		if (year % 8 == 0 &&
			rest * mh_largest_magnitude(size, change) * mh_min(1 / (1 - discount), year) <=
				COST_TOLERANCE * mh_largest(size, costs))
			break;
	}
}

/* Returns the cost of the start. */
static double
evaluate(MhHost *host, const Search *search, const int *actions)
{
	const MhChain *chain = search->chain;
	int size = chain->size;
	int last = chain->n_changing;

	sum_steady_costs(host, search, actions, MH_ROW(search->costs, last, size));
	for (int year = last; year >= 0 && !mh_stopped(host); year--)
	{
		double *waiting = MH_ROW(search->waiting, year, size);

		mh_set_scaled(size, search->plan->discount,
					  MH_ROW(search->costs, year < last ? year + 1 : last, size), search->scratch);
		chain->step_back(chain, year, search->scratch, waiting);
		mh_add_by_state(chain, 1, search->plan->penalties, waiting);
		before_actions(search, actions, 1, waiting, MH_ROW(search->costs, year, size));
	}
	return mh_dot(size, search->start, search->costs);
}

static void
add_benefits(const Search *search, int year, const double *weights, double *benefits)
{
	const MhChain *chain = search->chain;

	for (int a = 0; a < search->plan->n_actions; a++)
		benefits[a] += mh_action_benefit(chain, &search->plan->actions[a],
										 MH_ROW(search->waiting, year, chain->size), weights,
										 MH_ROW(search->scratch, 3, chain->size));
}

/* By action, over the years to come under the policy that was evaluated last. */
static void
find_benefits(MhHost *host, const Search *search, const int *actions, double *benefits)
{
	const MhChain *chain = search->chain;
	int size = chain->size;
	double *latent = search->scratch;
	double *after = latent + size;
	double *steady = after + size;
	double discount = 1;

	mh_fill(search->plan->n_actions, 0, benefits);
	mh_fill(size, TRACE * mh_sum(size, search->start) / size, steady);
	mh_copy(size, search->start, latent);
	for (int year = 0; year < MAX_WEIGHED_YEARS && discount > LEAST_DISCOUNT && !mh_stopped(host);
		 year++)
	{
		if (year < chain->n_changing)
			add_benefits(search, year, latent, benefits);
		else
			mh_add_scaled(size, 1, latent, steady);
		mh_take_actions(search->plan, chain, actions, latent, after);
		chain->step(chain, year, after, latent);
		mh_scale(size, search->plan->discount, latent);
		discount *= search->plan->discount;
	}
	add_benefits(search, chain->n_changing, steady, benefits);
}

/* Returns the state that gains most, or -1 if none changes. */
static int
propose(const MhPlan *plan, const double *benefits, const int *actions, int *proposed)
{
	double best[MH_MAX_STATES];
	double most = 0;
	int state = -1;

	for (int i = 0; i < plan->n_states; i++)
	{
		proposed[i] = MH_NO_ACTION;
		best[i] = MH_HAS_STATE(plan->forced, i) ? -INFINITY : 0;
	}
	for (int a = 0; a < plan->n_actions; a++)
		if (benefits[a] > best[plan->actions[a].from] && mh_may_take(plan, &plan->actions[a]))
		{
			proposed[plan->actions[a].from] = a;
			best[plan->actions[a].from] = benefits[a];
		}
	for (int i = 0; i < plan->n_states; i++)
	{
		double gain = best[i] - (actions[i] >= 0 ? benefits[actions[i]] : 0);

		if (!(gain > 0))
			proposed[i] = actions[i];
		else if (gain > most)
		{
			most = gain;
			state = i;
		}
	}
	return state;
}

/*
 * A change that costs the same is kept too, since it may be in a state that the start never
 * reaches.
 */
static bool
keep_if_better(MhHost *host, const Search *search, const int *tried, double margin, int *actions,
			   double *cost)
{
	double tried_cost = evaluate(host, search, tried);

	if (!(tried_cost <= *cost * (1 - margin)))
		return false;
	memcpy(actions, tried, search->plan->n_states * sizeof(int));
	*cost = tried_cost;
	return true;
}

static bool
try_one_change(MhHost *host, const Search *search, int state, int action, int *actions,
			   double *cost)
{
	int tried[MH_MAX_STATES];

	memcpy(tried, actions, sizeof(tried));
	tried[state] = action;
	return action != actions[state] &&
		   keep_if_better(host, search, tried, 10 * COST_TOLERANCE, actions, cost);
}

static bool
try_each_change(MhHost *host, const Search *search, int *actions, double *cost)
{
	const MhPlan *plan = search->plan;
	bool changed = false;

	for (int i = 0; i < plan->n_states; i++)
		if (!MH_HAS_STATE(plan->forced, i))
			changed |= try_one_change(host, search, i, MH_NO_ACTION, actions, cost);
	for (int a = 0; a < plan->n_actions; a++)
		if (mh_may_take(plan, &plan->actions[a]))
			changed |= try_one_change(host, search, plan->actions[a].from, a, actions, cost);
	return changed;
}

/* Leaves the costs of the policy that it finds. */
static void
improve(MhHost *host, const Search *search, MhPolicySearch depth, int *actions)
{
	double cost = evaluate(host, search, actions);
	double benefits[MH_MAX_ACTIONS];
	int proposed[MH_MAX_STATES];
	bool evaluated = true;

	for (int round = 0; round < MAX_ROUNDS && evaluated && !mh_stopped(host); round++)
	{
		find_benefits(host, search, actions, benefits);

		int state = propose(search->plan, benefits, actions, proposed);

		if (state < 0)
			break;
		evaluated = keep_if_better(host, search, proposed, -LEAST_GAIN, actions, &cost) ||
					try_one_change(host, search, state, proposed[state], actions, &cost);
	}
	for (int round = 0; round < MAX_ROUNDS && depth == MH_FULL_SEARCH && !mh_stopped(host); round++)
	{
		evaluated = false;
		if (!try_each_change(host, search, actions, &cost))
			break;
	}
	if (!evaluated)
		(void) evaluate(host, search, actions);
}

static MhStatus
solve_memoryless(MhHost *host, const MhPlan *plan, const double *matrix, MhPolicySearch depth,
				 MhChainPolicy *policy)
{
	MhPolicy exact;

	memcpy(exact.actions, policy->actions, plan->n_states * sizeof(int));
	if ((depth == MH_GIVEN_POLICY ? mh_evaluate_policy : mh_best_policy)(host, plan, matrix,
																		 &exact) != MH_OK)
		return host->status;
	memcpy(policy->actions, exact.actions, plan->n_states * sizeof(int));
	mh_copy(plan->n_states, exact.costs, policy->costs);
	mh_copy(plan->n_states, exact.waiting, policy->waiting);
	return MH_OK;
}

MhStatus
mh_chain_policy(MhHost *host, const MhPlan *plan, const MhChain *chain, const double *start,
				MhPolicySearch search, int last_year, MhChainPolicy *policy)
{
	size_t size = chain->size;

	if (search != MH_GIVEN_POLICY)
		mh_least_actions(plan, policy->actions);
	policy->last_year = last_year < chain->n_changing ? last_year : chain->n_changing;
	policy->waiting = MH_NEW(host, double, (policy->last_year + 2) * size);
	if (policy->waiting == NULL)
		return host->status;
	policy->costs = policy->waiting + size;
	if (chain->matrix != NULL)
		return solve_memoryless(host, plan, chain->matrix, search, policy);

	MhChunk *mark = mh_mark(host);
	Search own = {.plan = plan,
				  .chain = chain,
				  .start = start,
				  .costs = MH_NEW(host, double, (chain->n_changing + 1) * size),
				  .waiting = MH_NEW(host, double, (chain->n_changing + 1) * size),
				  .scratch = MH_NEW(host, double, 4 * size)};

	if (host->status != MH_OK)
		return mh_release(host, mark);
	if (search == MH_GIVEN_POLICY)
		(void) evaluate(host, &own, policy->actions);
	else
		improve(host, &own, search, policy->actions);
	mh_copy((policy->last_year + 1) * size, own.costs, policy->costs);
	mh_copy(size, own.waiting, policy->waiting);
	return mh_release(host, mark);
}
