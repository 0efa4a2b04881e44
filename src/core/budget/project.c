/*
 * project.c
 *	  A projection, and its intervals.  For those the same schedule is run, within the same budgets,
 *	  on stocks that deteriorate a little faster or slower.
 */
#include "core/budget/stock.h"
#include "core/model/health.h"
#include "core/numeric/vector.h"

/* In standard errors.  A budget that binds on one side only makes a smaller step misleading. */
#define DIFFERENCE 0.5

/* Times the dearest action. */
#define AIM_PENALTY 100.0

typedef struct Replay
{
	const MhBudgetQuestion *question;
	const MhSchedule *schedule;
	const double *budgets;
	const double *weights; /* from 0 to 1 */
} Replay;

bool
mh_can_project(const MhInventory *inventory, const MhPlan *plan)
{
	for (const MhCohort *cohort = inventory->cohorts;
		 cohort < inventory->cohorts + inventory->n_cohorts; cohort++)
	{
		MhStateSet unknown = mh_unknown_futures(&inventory->model->graph, cohort->rates, plan);

		for (int i = 0; i < plan->n_states; i++)
			if (cohort->now[i] + cohort->seen[i] > 0 && MH_HAS_STATE(unknown, i))
				return false;
	}
	return true;
}

double
mh_target_excess(const MhBudgetQuestion *question, const MhProjection *projection, int year)
{
	int n = question->plan->n_states;
	const double *quantities = MH_ROW(projection->quantities, year, n);
	double excess = -INFINITY;

	for (const MhConditionTarget *target = question->targets;
		 target < question->targets + question->n_targets; target++)
		if (year >= target->from_year && !target->is_implied)
			excess = mh_max(excess, mh_dot(n, quantities, target->weights) / mh_sum(n, quantities) -
										target->limit);
	return excess;
}

MhStatus
mh_replay(MhHost *host, const MhBudgetQuestion *question, const MhSchedule *schedule,
		  const double *budgets, MhDeviation deviation, MhProjection *projection)
{
	MhChunk *mark = mh_mark(host);
	MhStock stock;

	if (mh_build_stock(host, question, deviation, false, &stock) == MH_OK)
		mh_run_stock(host, &stock, schedule, budgets, projection);
	return mh_release(host, mark);
}

static void
find_shares(const Replay *replay, const MhProjection *projection, double *values)
{
	int n = replay->question->plan->n_states;

	for (int year = 0; year <= replay->question->horizon; year++, values += n + 1)
	{
		const double *quantities = MH_ROW(projection->quantities, year, n);

		mh_set_scaled(n, 1 / mh_sum(n, quantities), quantities, values);
		values[n] = mh_dot(n, values, replay->weights);
	}
}

static MhStatus
replay_shares(MhHost *host, const void *context, MhDeviation deviation, double *values)
{
	const Replay *replay = context;
	MhChunk *mark = mh_mark(host);
	MhProjection projection;

	if (mh_create_projection(host, replay->question, &projection) == MH_OK &&
		mh_replay(host, replay->question, replay->schedule, replay->budgets, deviation,
				  &projection) == MH_OK)
		find_shares(replay, &projection, values);
	return mh_release(host, mark);
}

static void
estimate_shares(MhHost *host, const MhStock *stock, const Replay *replay, MhIndexScale scale,
				double level, MhProjection *projection)
{
	const MhModel *model = replay->question->inventory->model;
	int n = model->graph.n_states;
	int count = (replay->question->horizon + 1) * (n + 1);
	double total = mh_sum(n, projection->quantities);
	double *values = MH_NEW(host, double, count);
	double *errors = MH_NEW(host, double, count);
	double *drifts = MH_NEW(host, double, count);
	double *chances = MH_NEW(host, double, count);
	MhView view = {.usual_repairs = replay->question->strategy == MH_AS_USUAL,
				   .outcome_bounds = level > 0 && replay->question->outcome_bounds};

	if (host->status != MH_OK)
		return;
	find_shares(replay, projection, values);
	if (level > 0)
		mh_outcome_errors(host, model, view, replay_shares, replay, DIFFERENCE, count, errors,
						  NULL);
	mh_drift_errors(host, model, view, replay_shares, replay, (MhScales){count, count, false},
					drifts);
	if (view.outcome_bounds)
		mh_add_stock_chance(host, stock, replay->schedule, projection, 1, &replay->weights,
							chances);
	for (int i = 0; i < count; i++)
	{
		double own = projection->variances != NULL ? sqrt(projection->variances[i]) / total : 0;
		MhEstimate share = mh_share_estimate(
			values[i], (MhShareErrors){hypot(errors[i], own), drifts[i], sqrt(chances[i]) / total},
			level);

		projection->estimates[i] = i % (n + 1) < n ? share : mh_unscale_index(scale, share);
	}
}

/*
 * The best condition is the least cost under penalties that dwarf the costs.  The years after the
 * horizon have no budget, so they are valued without work.
 */
static MhStatus
optimise_condition(MhHost *host, const MhBudgetQuestion *question, const double *budgets,
				   MhOptimum *optimum)
{
	MhBudgetQuestion own = *question;
	MhPlan plan = *question->plan;
	size_t count = (size_t) question->inventory->n_cohorts * question->horizon * plan.n_actions;
	double *parts = MH_NEW(host, double, count);
	double *gains = question->wants_gains ? MH_NEW(host, double, count) : NULL;
	MhChunk *mark = mh_mark(host);
	double penalty = 1e-100;
	MhStock stock;

	for (int a = 0; a < plan.n_actions; a++)
		penalty = mh_max(penalty, AIM_PENALTY * plan.actions[a].cost);
	for (int i = 0; i < plan.n_states; i++)
		plan.penalties[i] = penalty * (1 - question->aim[i]);
	own.plan = &plan;
	own.is_left_alone = true;
	if (mh_build_stock(host, &own, (MhDeviation){0}, true, &stock) == MH_OK &&
		mh_optimise(host, &stock, budgets, optimum) == MH_OK &&
		mh_mend_misses(host, &stock, budgets, optimum) == MH_OK)
	{
		mh_copy(count, optimum->schedule.parts, parts);
		if (gains != NULL)
			mh_set_scaled(count, fmin(optimum->implied_penalty / penalty, 1), optimum->gains,
						  gains);

		/* Money that is left over shows only that no penalty is too high. */
		optimum->implied_penalty =
			optimum->implied_penalty < penalty / 2 ? optimum->implied_penalty : NAN;
	}
	optimum->schedule.parts = parts;
	optimum->gains = gains;
	return mh_release(host, mark);
}

MhStatus
mh_find_schedule(MhHost *host, const MhBudgetQuestion *question, const double *budgets,
				 MhStock *stock, MhOptimum *optimum)
{
	bool optimises = question->strategy == MH_OPTIMISED;

	*optimum = (MhOptimum){.schedule = mh_rule_schedule(question), .implied_penalty = NAN};
	if (optimises && question->aim != NULL)
		optimise_condition(host, question, budgets, optimum);
	if (mh_build_stock(host, question, (MhDeviation){0}, true, stock) == MH_OK && optimises &&
		question->aim == NULL && mh_optimise(host, stock, budgets, optimum) == MH_OK)
		mh_mend_misses(host, stock, budgets, optimum);
	return host->status;
}

MhStatus
mh_project(MhHost *host, const MhBudgetQuestion *question, const double *budgets,
		   const double *weights, double level, MhProjection *projection)
{
	int count = (question->horizon + 1) * (question->plan->n_states + 1);

	mh_create_projection(host, question, projection);
	projection->estimates = MH_NEW(host, MhEstimate, count);

	MhChunk *mark = mh_mark(host);
	MhOptimum optimum;
	double scaled[MH_MAX_STATES];
	MhIndexScale scale = mh_scale_weights(question->plan->n_states, weights, scaled);
	MhStock stock;

	level = mh_has_errors(question->inventory, question->plan) ? level : 0;
	projection->weights = scaled;
	if (level > 0 && mh_has_factors(question->inventory->model))
		projection->variances = MH_NEW(host, double, count);
	if (mh_find_schedule(host, question, budgets, &stock, &optimum) == MH_OK &&
		mh_run_stock(host, &stock, &optimum.schedule, budgets, projection) == MH_OK)
		estimate_shares(host, &stock, &(Replay){question, &optimum.schedule, budgets, scaled},
						scale, level, projection);
	projection->gap = optimum.gap;
	projection->implied_penalty = optimum.implied_penalty;
	projection->is_rough = stock.is_rough;
	projection->variances = NULL;
	projection->weights = NULL;
	return mh_release(host, mark);
}
