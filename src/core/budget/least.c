/*
 * least.c
 *	  The least level budget: by the linear programme, or for a rule by bisection.
 *
 * The budget at a confidence is the least one for the hazards that lie that many standard errors
 * away, in the direction that does the targets most harm.  That is the first-order reliability
 * method.  It takes two solutions, where a quantile over draws would take hundreds.
 *
 * For the bounds of the outcome, drift and chance are stood in for by the lasting rise in all the
 * hazards that does as much harm.
 */
#include <gsl/gsl_cdf.h>

#include "core/budget/stock.h"
#include "core/numeric/vector.h"

#define N_BISECTIONS 40
#define DIFFERENCE 0.5

/* Years within about this of the worst share in the direction of harm. */
#define SOFTNESS 0.01

/* The log of that rise is sought between none and this. */
#define MAX_RISE 3.0
#define N_RISE_BISECTIONS 12

/* A schedule that was found with a memory may need more than it seemed to, by these steps. */
#define FIRST_RISE 1e-3
#define N_RISES 10

/* A target that is missed by more than this is taken to be out of reach. */
#define MAX_MENDED_MISS 0.03
#define N_BLENDS 5

typedef struct Solution
{
	const MhBudgetQuestion *question;
	MhOptimum optimum;
	double budgets[MH_MAX_BUDGET_YEARS];
	MhProjection projection;
	double excess;
	bool is_rough;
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
suffices(MhHost *host, const MhStock *stock, double budget, Solution *solution)
{
	mh_fill(solution->question->horizon, budget, solution->budgets);
	mh_run_stock(host, stock, &solution->optimum.schedule, solution->budgets,
				 &solution->projection);
	solution->excess = 0;
	for (int year = 1; year <= solution->question->horizon && host->status == MH_OK; year++)
		solution->excess = mh_max(solution->excess, year_excess(solution, year));
	return solution->excess <=
		   (solution->question->strategy == MH_OPTIMISED ? MH_TARGET_TOLERANCE : 1e-12);
}

static double
bisect(MhHost *host, const MhStock *stock, Solution *solution)
{
	if (suffices(host, stock, 0, solution))
		return 0;
	if (!suffices(host, stock, INFINITY, solution))
		return INFINITY;

	double low = 0;
	double high = mh_largest(solution->question->horizon + 1, solution->projection.spending);

	for (int i = 0; i < N_BISECTIONS && !mh_stopped(host); i++)
		if (suffices(host, stock, (low + high) / 2, solution))
			high = (low + high) / 2;
		else
			low = (low + high) / 2;
	mh_fill(solution->question->horizon, high, solution->budgets);
	return high;
}

static double
solve(MhHost *host, const double *deviation, Solution *solution)
{
	MhStock stock;

	if (mh_build_stock(host, solution->question, (MhDeviation){deviation, NULL}, false, &stock) !=
		MH_OK)
		return NAN;
	solution->is_rough |= stock.is_rough;
	if (solution->question->strategy != MH_OPTIMISED)
		return bisect(host, &stock, solution);
	if (mh_optimise(host, &stock, NULL, &solution->optimum) != MH_OK)
		return NAN;

	double budget = solution->optimum.budget * (1 + mh_budget_margin(&stock));

	for (int rise = 0; rise <= (stock.has_memory ? N_RISES : 0) && !mh_stopped(host); rise++)
	{
		double tried = budget * (1 + FIRST_RISE * ((1 << rise) - 1));

		if (suffices(host, &stock, tried, solution))
			return tried;
	}
	return INFINITY;
}

static double
worst_miss(MhHost *host, const MhStock *stock, const MhSchedule *schedule, const double *budgets,
		   MhProjection *projection)
{
	double miss = 0;

	mh_run_stock(host, stock, schedule, budgets, projection);
	for (int year = 1; year <= stock->question->horizon && host->status == MH_OK; year++)
		miss = mh_max(miss, mh_target_excess(stock->question, projection, year));
	return miss;
}

MhStatus
mh_mend_misses(MhHost *host, const MhStock *stock, const double *budgets, MhOptimum *optimum)
{
	const MhBudgetQuestion *question = stock->question;
	size_t count = (size_t) stock->count * question->horizon * question->plan->n_actions;

	if (!stock->has_memory || question->n_targets == 0 || question->targets->is_implied)
		return host->status;

	MhChunk *mark = mh_mark(host);
	MhBudgetQuestion stated = *question;

	stated.n_targets -= question->targets[question->n_targets - 1].is_implied;

	Solution least = {.question = &stated};
	MhSchedule blend = {.parts = MH_NEW(host, double, count)};

	if (mh_create_projection(host, question, &least.projection) != MH_OK)
		return mh_release(host, mark);

	double miss = worst_miss(host, stock, &optimum->schedule, budgets, &least.projection);

	if (miss <= MH_TARGET_TOLERANCE || miss > MAX_MENDED_MISS ||
		!isfinite(solve(host, NULL, &least)))
		return mh_release(host, mark);
	for (int halvings = N_BLENDS - 1; halvings >= 0 && !mh_stopped(host); halvings--)
	{
		mh_set_scaled(count, 1 - ldexp(1, -halvings), optimum->schedule.parts, blend.parts);
		mh_add_scaled(count, ldexp(1, -halvings), least.optimum.schedule.parts, blend.parts);
		if (worst_miss(host, stock, &blend, budgets, &least.projection) > MH_TARGET_TOLERANCE)
			continue;
		mh_copy(count, blend.parts, optimum->schedule.parts);
		optimum->gap = least.optimum.gap;
		break;
	}
	return mh_release(host, mark);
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
harm(MhHost *host, const void *context, MhDeviation deviation, double *value)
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

/*
 * The standard deviation of the harm from chance: that of the targets, as they weigh in the
 * harm.
 */
static double
harm_of_chance(MhHost *host, const Solution *solution)
{
	const MhBudgetQuestion *question = solution->question;
	MhProjection projection = solution->projection;
	MhChunk *mark = mh_mark(host);
	int n = question->plan->n_states;
	int width = n + question->n_targets;
	double *variances = MH_NEW(host, double, (question->horizon + 1) * width);
	const double *weights[MH_MAX_TARGETS + 1] = {0};
	double total = 0;
	double sum = 0;
	MhStock stock;

	for (int t = 0; t < question->n_targets; t++)
		weights[t] = question->targets[t].weights;
	if (mh_build_stock(host, question, (MhDeviation){0}, false, &stock) == MH_OK &&
		mh_run_stock(host, &stock, &solution->optimum.schedule, solution->budgets, &projection) ==
			MH_OK)
		mh_add_stock_chance(host, &stock, &solution->optimum.schedule, &projection,
							question->n_targets, weights, variances);
	for (int t = 0; t < question->n_targets && host->status == MH_OK; t++)
		for (int year = question->targets[t].from_year; year <= question->horizon; year++)
		{
			double share =
				mh_dot(n, MH_ROW(projection.quantities, year, n), question->targets[t].weights) /
				stock.total;
			double weight = exp((share - question->targets[t].limit) / SOFTNESS);

			total += weight;
			sum += weight * sqrt(MH_ROW(variances, year, width)[n + t]) / stock.total;
		}
	mh_release(host, mark);
	return total > 0 ? sum / total / SOFTNESS : 0;
}

static void
raise_hazards(const MhModel *model, double rise, double *deviation)
{
	for (int k = 0; k < (mh_is_tied(model) ? 1 : model->graph.n_transitions); k++)
		deviation[model->hazards[k].terms[0].coefficient] += rise;
}

/* Adds to a deviation the rise in all the hazards by which the harm is so much more, or less. */
static void
add_harm(MhHost *host, const Solution *solution, double more, double *deviation)
{
	const MhModel *model = solution->question->inventory->model;
	double step = copysign(MAX_RISE / 2, more);
	double before = 0;
	double after = 0;

	harm(host, solution, (MhDeviation){deviation, NULL}, &before);
	for (int i = 0; i < N_RISE_BISECTIONS && more != 0 && !mh_stopped(host); i++)
	{
		raise_hazards(model, step, deviation);
		harm(host, solution, (MhDeviation){deviation, NULL}, &after);
		step = copysign(step / 2, before + more - after);
	}
}

/*
 * The change to the coefficients that stands for so many standard deviations of harm.  A negative
 * number mirrors the positive one, as the harm is that of the worst year, which good luck changes.
 */
static MhStatus
find_deviation(MhHost *host, const Solution *solution, double quantile, double *deviation)
{
	const MhModel *model = solution->question->inventory->model;
	MhView view = {.outcome_bounds = solution->question->outcome_bounds};
	double fit = 0;
	double drift = 0;

	mh_outcome_errors(host, model, view, harm, solution, DIFFERENCE, 1, &fit, deviation);
	mh_drift_errors(host, model, view, harm, solution, (MhScales){1, 0, false}, &drift);

	double rest = view.outcome_bounds ? hypot(drift, harm_of_chance(host, solution)) : 0;

	mh_scale(model->n_coefficients, fabs(quantile) * (rest > 0 ? fit / hypot(fit, rest) : 1),
			 deviation);
	if (rest > 0)
		add_harm(host, solution, fabs(quantile) * rest * rest / hypot(fit, rest), deviation);
	mh_scale(model->n_coefficients, copysign(1, quantile), deviation);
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

	if (mh_create_projection(host, question, &solution.projection) != MH_OK)
		return mh_release(host, mark);
	result->budget = solve(host, NULL, &solution);
	result->gap = solution.optimum.gap;
	result->confident = NAN;
	if (confidence > 0 && mh_has_errors(question->inventory, question->plan) &&
		host->status == MH_OK &&
		find_deviation(host, &solution, gsl_cdf_ugaussian_Pinv(confidence), deviation) == MH_OK)
	{
		result->confident = solve(host, deviation, &solution);
		result->gap = mh_max(result->gap, solution.optimum.gap);
	}
	result->is_rough = solution.is_rough;
	return mh_release(host, mark);
}
