/*
 * least.c
 *	  The least level budget: by the linear programme, or for a rule by bisection.
 *
 * The budget at a confidence is the least one for the hazards that lie that many standard errors
 * away, in the direction that does the targets most harm.  That is the first-order reliability
 * method.  It takes two solutions, where a quantile over draws would take hundreds.
 */
#include <gsl/gsl_cdf.h>

#include "core/budget/network.h"
#include "core/numeric/vector.h"

#define N_BISECTIONS 40
#define DIFFERENCE 0.5

/* Years within about this of the worst share in the direction of harm. */
#define SOFTNESS 0.01

/* At the exact least budget just one schedule meets the targets, and a search could miss it. */
#define MARGIN 5e-4

typedef struct Solution
{
	const MhBudgetQuestion *question;
	MhOptimum optimum;
	double budgets[MH_MAX_BUDGET_YEARS];
	MhProjection projection;
	double excess;
} Solution;

/* Forced work left undone counts as a miss. */
static double
year_excess(const Solution *solution, int year)
{
	const MhProjection *projection = &solution->projection;
	double shortfall = projection->shortfall[year] /
					   mh_sum(solution->question->plan->n_states, projection->quantities);
	double excess = mh_target_excess(solution->question, projection, year);

	return shortfall > 0 && solution->question->strategy != MH_DO_NOTHING
			   ? mh_max(excess, shortfall)
			   : excess;
}

static bool
suffices(MhHost *host, const MhNetwork *network, double budget, Solution *solution)
{
	mh_fill(solution->question->horizon, budget, solution->budgets);
	mh_run_network(host, network, &solution->optimum.schedule, solution->budgets,
				   &solution->projection);
	solution->excess = 0;
	for (int year = 1; year <= solution->question->horizon && host->status == MH_OK; year++)
		solution->excess = mh_max(solution->excess, year_excess(solution, year));
	return solution->excess <=
		   (solution->question->strategy == MH_OPTIMISED ? MH_TARGET_TOLERANCE : 1e-12);
}

static double
bisect(MhHost *host, const MhNetwork *network, Solution *solution)
{
	if (suffices(host, network, 0, solution))
		return 0;
	if (!suffices(host, network, INFINITY, solution))
		return INFINITY;

	double low = 0;
	double high = mh_largest(solution->question->horizon + 1, solution->projection.spending);

	for (int i = 0; i < N_BISECTIONS && !mh_stopped(host); i++)
		if (suffices(host, network, (low + high) / 2, solution))
			high = (low + high) / 2;
		else
			low = (low + high) / 2;
	mh_fill(solution->question->horizon, high, solution->budgets);
	return high;
}

static double
solve(MhHost *host, const double *deviation, Solution *solution)
{
	MhNetwork network;

	if (mh_build_network(host, solution->question, deviation, false, &network) != MH_OK)
		return NAN;
	if (solution->question->strategy != MH_OPTIMISED)
		return bisect(host, &network, solution);
	if (mh_optimise(host, &network, NULL, &solution->optimum) != MH_OK)
		return NAN;

	double budget = solution->optimum.budget * (1 + MARGIN);

	return suffices(host, &network, budget, solution) ? budget : INFINITY;
}

/* How far forced work costs more than the budget.  Unlike a shortfall, it has no jump at zero. */
static double
forced_excess(const Solution *solution, int year)
{
	const MhPlan *plan = solution->question->plan;
	const double *quantities = MH_ROW(solution->projection.quantities, year - 1, plan->n_states);
	int actions[MH_MAX_STATES];
	double cost = 0;

	memcpy(actions, solution->optimum.schedule.actions, sizeof(actions));
	if (solution->question->strategy == MH_OPTIMISED)
		mh_least_actions(plan, actions);
	for (int i = 0; i < plan->n_states; i++)
		if (MH_HAS_STATE(plan->forced, i) && actions[i] >= 0)
			cost += quantities[i] * plan->actions[actions[i]].cost;
	return cost > 0 ? mh_min(cost / solution->budgets[year - 1] - 1, 1) : -1;
}

static MhStatus
harm(MhHost *host, const void *context, const double *deviation, double *value)
{
	Solution solution = *(const Solution *) context;
	double sum = 0;

	mh_replay(host, solution.question, &solution.optimum.schedule, solution.budgets, deviation,
			  &solution.projection);
	for (int year = 1; year <= solution.question->horizon && host->status == MH_OK; year++)
		sum += exp(mh_target_excess(solution.question, &solution.projection, year) / SOFTNESS) +
			   exp(forced_excess(&solution, year) / SOFTNESS);
	*value = log(sum);
	return host->status;
}

MhStatus
mh_least_budget(MhHost *host, const MhBudgetQuestion *question, double confidence,
				MhLeastBudget *result)
{
	const MhModel *model = question->inventory->model;
	MhChunk *mark = mh_mark(host);
	Solution solution = {.question = question, .optimum.schedule = mh_rule_schedule(question)};
	double *deviation = MH_NEW(host, double, model->n_coefficients);
	double error;

	if (mh_create_projection(host, question, &solution.projection) != MH_OK)
		return mh_release(host, mark);
	result->budget = solve(host, NULL, &solution);
	result->gap = solution.optimum.gap;
	result->confident = NAN;
	if (confidence > 0 && mh_has_errors(question->inventory, question->plan) &&
		host->status == MH_OK &&
		mh_outcome_errors(host, model, harm, &solution, DIFFERENCE, 1, &error, deviation) == MH_OK)
	{
		mh_scale(model->n_coefficients, gsl_cdf_ugaussian_Pinv(confidence), deviation);
		result->confident = solve(host, deviation, &solution);
		result->gap = mh_max(result->gap, solution.optimum.gap);
	}
	return mh_release(host, mark);
}
