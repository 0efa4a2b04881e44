/*
 * stock.c
 *	  Runs the expected quantities forwards.  Whatever a schedule asks for, only what the budget
 *	  pays for is done, so no strategy can overspend.
 */
#include "core/budget/stock.h"

#include "core/numeric/vector.h"

#define N_TIERS (2 * MH_MAX_STATES)

static const MhPlan *
scale_plan(MhHost *host, const MhPlan *plan, const MhCohort *cohort)
{
	MhPlan *scaled = MH_NEW(host, MhPlan, 1);
	MhAction *actions = MH_NEW(host, MhAction, plan->n_actions);

	if (host->status != MH_OK)
		return plan;
	*scaled = *plan;
	scaled->actions = actions;
	mh_scale(plan->n_states, cohort->importance, scaled->penalties);
	for (int a = 0; a < plan->n_actions; a++)
	{
		actions[a] = plan->actions[a];
		actions[a].cost *= cohort->cost_factor;
	}
	return scaled;
}

MhStatus
mh_build_stock(MhHost *host, const MhBudgetQuestion *question, MhDeviation deviation,
			   bool with_policies, MhStock *stock)
{
	const MhInventory *inventory = question->inventory;
	MhChainUse use = {.n_years = question->horizon + (with_policies ? MH_POLICY_YEARS : 0),
					  .fineness = 1,
					  .renews = mh_plan_renews(question->plan),
					  .total = mh_total_quantity(inventory),
					  .deviation = deviation};
	MhChainUse as_usual = use;
	double rough = 0;

	as_usual.view.usual_repairs = true;
	*stock = (MhStock){.question = question,
					   .count = inventory->n_cohorts,
					   .cohorts = mh_reserve(host, inventory->n_cohorts, sizeof(MhCohortChain)),
					   .has_policies = with_policies,
					   .has_memory = mh_has_memory(inventory->model)};
	for (int c = 0; c < stock->count && !mh_stopped(host); c++)
	{
		MhCohortChain *own = &stock->cohorts[c];

		own->start = mh_cohort_chain(host, inventory, c, use, &own->chain);
		if (own->start == NULL)
			break;
		own->plan = inventory->is_scaled ? scale_plan(host, question->plan, &inventory->cohorts[c])
										 : question->plan;
		for (int i = 0; i < question->plan->n_states; i++)
			own->policy.actions[i] = MH_NO_ACTION;
		if (with_policies)
			mh_chain_policy(host, own->plan, &own->chain, own->start,
							question->is_left_alone ? MH_GIVEN_POLICY : MH_QUICK_SEARCH,
							question->horizon, &own->policy);

		/* It starts, and is valued at the end, as under any other strategy. */
		if (question->strategy == MH_AS_USUAL)
			mh_build_cohort_chain(host, inventory, c, as_usual, &own->chain);

		double quantity = mh_sum(own->chain.size, own->start);

		stock->total += quantity;
		rough += own->chain.is_rough ? quantity : 0;
		stock->largest = own->chain.size > stock->largest ? own->chain.size : stock->largest;
	}
	stock->is_rough = rough > MH_MAX_ROUGH * stock->total;
	return host->status;
}

MhSchedule
mh_rule_schedule(const MhBudgetQuestion *question)
{
	MhSchedule schedule = {0};

	for (int i = 0; i < question->plan->n_states; i++)
		schedule.actions[i] =
			question->strategy == MH_FIXED_POLICY ? question->policy[i] : MH_NO_ACTION;
	if (question->strategy == MH_WORST_FIRST)
		mh_thorough_actions(question->plan, schedule.actions);
	if (question->strategy == MH_FAIR_WORST_FIRST)
		mh_thrifty_actions(question->plan, schedule.actions);
	return schedule;
}

MhStatus
mh_create_projection(MhHost *host, const MhBudgetQuestion *question, MhProjection *projection)
{
	int count = question->horizon + 1;

	*projection =
		(MhProjection){.quantities = MH_NEW(host, double, count * question->plan->n_states),
					   .work = MH_NEW(host, double, count * question->plan->n_actions),
					   .funded = MH_NEW(host, double, count * question->plan->n_actions),
					   .spending = MH_NEW(host, double, count),
					   .penalties = MH_NEW(host, double, count),
					   .backlog = MH_NEW(host, double, count),
					   .shortfall = MH_NEW(host, double, count),
					   .remaining = MH_NEW(host, double, count)};
	return host->status;
}

static double
part_asked(const MhStock *stock, const MhSchedule *schedule, int cohort, int year, int action)
{
	const MhBudgetQuestion *question = stock->question;

	if (schedule->parts == NULL)
		return schedule->actions[question->plan->actions[action].from] == action;
	return MH_ROW(schedule->parts, cohort * question->horizon + year - 1,
				  question->plan->n_actions)[action];
}

static int
tier_of(const MhSchedule *schedule, const MhAction *action)
{
	return (action->forced ? 0 : MH_MAX_STATES) +
		   (schedule->parts != NULL ? 0 : MH_MAX_STATES - 1 - action->from);
}

/* For each action, the part of what is asked that is paid for. */
static void
fund(const MhStock *stock, const MhSchedule *schedule, const double *quantities, int year,
	 double budget, double *funded)
{
	const MhPlan *plan = stock->question->plan;
	double tiers[N_TIERS] = {0};

	for (int a = 0; a < plan->n_actions; a++)
		for (int c = 0; c < stock->count; c++)
			tiers[tier_of(schedule, &plan->actions[a])] +=
				stock->cohorts[c].plan->actions[a].cost * part_asked(stock, schedule, c, year, a) *
				MH_ROW(quantities, c, plan->n_states)[plan->actions[a].from];
	for (int tier = 0; tier < N_TIERS; tier++)
	{
		double asked = tiers[tier];

		tiers[tier] = asked > budget ? budget / asked : 1;
		budget = mh_max(budget - asked, 0);
	}
	for (int a = 0; a < plan->n_actions; a++)
		funded[a] = plan->actions[a].cost > 0 ? tiers[tier_of(schedule, &plan->actions[a])] : 1;
}

/* Work is due by a fixed policy if there is one, and otherwise by the cohort's best policy. */
static void
count_untreated(const MhStock *stock, int cohort, int year, const double *untreated,
				MhProjection *projection)
{
	const MhBudgetQuestion *question = stock->question;

	for (int i = 0; i < question->plan->n_states; i++)
	{
		int due = question->strategy == MH_FIXED_POLICY ? question->policy[i]
				  : stock->has_policies                 ? stock->cohorts[cohort].policy.actions[i]
														: MH_NO_ACTION;

		projection->backlog[year] +=
			due >= 0 ? untreated[i] * stock->cohorts[cohort].plan->actions[due].cost : 0;
		projection->shortfall[year] +=
			MH_HAS_STATE(question->plan->forced, i) && year > 0 ? untreated[i] : 0;
	}
}

/* The latent quantities that are left untreated, and those that the parts treated become. */
static void
treat_latent(const MhPlan *plan, const MhChain *chain, const double *parts, const double *latent,
			 double *after)
{
	double kept[MH_MAX_STATES];

	mh_fill(plan->n_states, 1, kept);
	for (int a = 0; a < plan->n_actions; a++)
		kept[plan->actions[a].from] -= parts[a];
	for (int i = 0; i < plan->n_states; i++)
		mh_set_scaled(mh_state_width(chain, i), mh_max(kept[i], 0), latent + chain->offsets[i],
					  after + chain->offsets[i]);
	for (int a = 0; a < plan->n_actions; a++)
		if (parts[a] > 0)
		{
			MhRepair repair = mh_repair_of(&plan->actions[a]);

			mh_add_repaired(chain, &repair, parts[a], latent, after);
		}
}

/* What a run carries from year to year. */
typedef struct Run
{
	const MhStock *stock;
	const MhSchedule *schedule;
	double *quantities; /* by cohort and state */
	double **latents;   /* by cohort; a memoryless one's are its quantities */
	double *scratch;
	double *repairs; /* as usual, a year's quantity by state before and after; else NULL */
	double repaired; /* over all the years */
	double unpriced;
} Run;

static void
price_repairs(Run *run, int year, MhProjection *projection)
{
	const MhPlan *plan = run->stock->question->plan;
	int n = plan->n_states;

	for (int e = 0; e < n * n; e++)
	{
		int a = mh_action_like(plan, e / n, e % n);

		run->repaired += run->repairs[e];
		run->unpriced += a < 0 ? run->repairs[e] : 0;
		if (a >= 0)
		{
			MH_ROW(projection->work, year, plan->n_actions)[a] += run->repairs[e];
			projection->spending[year] += run->repairs[e] * plan->actions[a].cost;
		}
		run->repairs[e] = 0;
	}
	projection->unpriced = run->repaired > 0 ? run->unpriced / run->repaired : 0;
}

static void
pass_year(const Run *run, int cohort, int year, MhProjection *projection)
{
	const MhPlan *plan = run->stock->cohorts[cohort].plan;
	const MhChain *chain = &run->stock->cohorts[cohort].chain;
	int n = plan->n_states;
	double *quantities = MH_ROW(run->quantities, cohort, n);
	double parts[MH_MAX_ACTIONS];
	double untreated[MH_MAX_STATES];
	double after[MH_MAX_STATES];

	mh_copy(n, quantities, untreated);
	mh_fill(n, 0, after);
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];

		parts[a] = MH_ROW(projection->funded, year, plan->n_actions)[a] *
				   part_asked(run->stock, run->schedule, cohort, year, a);

		double treated = parts[a] * quantities[action->from];

		if (treated == 0)
			continue;
		untreated[action->from] = mh_max(untreated[action->from] - treated, 0);
		mh_add_scaled(n, treated, action->to, after);
		MH_ROW(projection->work, year, plan->n_actions)[a] += treated;
		projection->spending[year] += treated * action->cost;
	}
	count_untreated(run->stock, cohort, year, untreated, projection);
	mh_add_scaled(n, 1, untreated, after);
	projection->penalties[year] += mh_dot(n, after, plan->penalties);
	mh_fill(n, 0, quantities);
	if (chain->matrix != NULL)
	{
		mh_add_product(1, n, after, chain->matrix, quantities);
		return;
	}
	treat_latent(plan, chain, parts, run->latents[cohort], run->scratch);
	if (run->repairs != NULL)
		chain->add_repairs(chain, year - 1, 0.5, run->scratch, run->repairs);
	chain->step(chain, year - 1, run->scratch, run->latents[cohort]);
	if (run->repairs != NULL)
		chain->add_repairs(chain, year - 1, 0.5, run->latents[cohort], run->repairs);
	mh_add_states(chain, run->latents[cohort], quantities);
}

static void
start_run(MhHost *host, Run *run)
{
	const MhStock *stock = run->stock;
	int n = stock->question->plan->n_states;

	run->quantities = MH_NEW(host, double, stock->count *n);
	run->latents = MH_NEW(host, double *, stock->count);
	run->scratch = MH_NEW(host, double, stock->largest);
	if (stock->question->strategy == MH_AS_USUAL && stock->has_policies)
		run->repairs = MH_NEW(host, double, n *n);
	for (int c = 0; c < stock->count && host->status == MH_OK; c++)
	{
		const MhCohortChain *own = &stock->cohorts[c];

		run->latents[c] = own->chain.matrix != NULL ? MH_ROW(run->quantities, c, n)
													: MH_NEW(host, double, own->chain.size);
		if (run->latents[c] == NULL)
			return;
		mh_copy(own->chain.size, own->start, run->latents[c]);
		if (own->chain.matrix == NULL)
			mh_add_states(&own->chain, own->start, MH_ROW(run->quantities, c, n));
	}
}

static void
add_condition(const Run *run, int cohort, int year, MhProjection *projection)
{
	const MhStock *stock = run->stock;
	const MhCohortChain *own = &stock->cohorts[cohort];
	int n = own->chain.n_states;

	mh_add_scaled(n, 1, MH_ROW(run->quantities, cohort, n),
				  MH_ROW(projection->quantities, year, n));
	if (stock->has_policies)
		projection->remaining[year] += mh_dot(own->chain.size, run->latents[cohort],
											  mh_policy_costs(&own->chain, &own->policy, year));
	if (projection->variances != NULL)
		mh_add_factor_variances(&own->chain, &stock->question->inventory->cohorts[cohort],
								run->latents[cohort], projection->weights,
								MH_ROW(projection->variances, year, n + 1));
}

MhStatus
mh_run_stock(MhHost *host, const MhStock *stock, const MhSchedule *schedule, const double *budgets,
			 MhProjection *projection)
{
	const MhPlan *plan = stock->question->plan;
	MhChunk *mark = mh_mark(host);
	int n = plan->n_states;
	Run run = {.stock = stock, .schedule = schedule};

	start_run(host, &run);
	for (int year = 0; year <= stock->question->horizon && !mh_stopped(host); year++)
	{
		mh_fill(n, 0, MH_ROW(projection->quantities, year, n));
		mh_fill(plan->n_actions, 0, MH_ROW(projection->work, year, plan->n_actions));
		projection->spending[year] = projection->penalties[year] = projection->backlog[year] = 0;
		projection->shortfall[year] = projection->remaining[year] = 0;
		if (year > 0)
			fund(stock, schedule, run.quantities, year, budgets[year - 1],
				 MH_ROW(projection->funded, year, plan->n_actions));
		for (int c = 0; c < stock->count; c++)
		{
			if (year > 0)
				pass_year(&run, c, year, projection);
			else
				count_untreated(stock, c, 0, MH_ROW(run.quantities, c, n), projection);
			add_condition(&run, c, year, projection);
		}
		if (run.repairs != NULL && year > 0)
			price_repairs(&run, year, projection);
		if (stock->question->backlog_to_targets && stock->has_policies)
			projection->backlog[year] =
				mh_cost_to_targets(stock->question, MH_ROW(projection->quantities, year, n));
	}
	return mh_release(host, mark);
}

typedef struct Repetition
{
	const MhStock *stock;
	const MhSchedule *schedule;
	const double *funded;
} Repetition;

static void
repeat_work(const void *context, int cohort, int year, const MhChain *chain, const double *latent,
			double *after)
{
	const Repetition *repetition = context;
	const MhPlan *plan = repetition->stock->question->plan;
	double parts[MH_MAX_ACTIONS];

	for (int a = 0; a < plan->n_actions; a++)
		parts[a] = MH_ROW(repetition->funded, year, plan->n_actions)[a] *
				   part_asked(repetition->stock, repetition->schedule, cohort, year, a);
	treat_latent(plan, chain, parts, latent, after);
}

MhStatus
mh_add_stock_chance(MhHost *host, const MhStock *stock, const MhSchedule *schedule,
					const MhProjection *projection, int n_sums, const double *const *weights,
					double *variances)
{
	Repetition repetition = {stock, schedule, projection->funded};
	MhChanceQuestion question = {stock->question->horizon, repeat_work, &repetition, n_sums,
								 weights};

	for (int c = 0; c < stock->count && !mh_stopped(host); c++)
		mh_add_chance(host, stock->question->inventory, c, &stock->cohorts[c].chain, &question,
					  variances);
	return host->status;
}
