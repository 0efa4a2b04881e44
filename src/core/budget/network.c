/*
 * network.c
 *	  Runs the expected quantities forwards.  Whatever a schedule asks for, only what the budget
 *	  pays for is done, so no strategy can overspend.
 */
#include "core/budget/network.h"

#include "core/numeric/vector.h"

#define N_TIERS (2 * MH_MAX_STATES)

MhStatus
mh_build_network(MhHost *host, const MhBudgetQuestion *question, const double *deviation,
				 bool with_policies, MhNetwork *network)
{
	const MhInventory *inventory = question->inventory;
	int count = inventory->n_cohorts;
	int n = question->plan->n_states;

	*network = (MhNetwork){.question = question,
						   .count = count,
						   .matrices = MH_NEW(host, double, (size_t) count *n *n),
						   .starts = MH_NEW(host, double, count *n),
						   .policies = with_policies ? MH_NEW(host, MhPolicy, count) : NULL};
	for (int c = 0; c < count && !mh_stopped(host); c++)
	{
		double *matrix = MH_ROW(network->matrices, c, n * n);

		mh_cohort_chain(host, inventory->model, &inventory->cohorts[c], deviation, matrix,
						MH_ROW(network->starts, c, n));
		if (with_policies)
			mh_best_policy(host, question->plan, matrix, &network->policies[c]);
		network->total += mh_sum(n, MH_ROW(network->starts, c, n));
	}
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
	return schedule;
}

MhStatus
mh_create_projection(MhHost *host, const MhBudgetQuestion *question, MhProjection *projection)
{
	int count = question->horizon + 1;

	*projection =
		(MhProjection){.quantities = MH_NEW(host, double, count * question->plan->n_states),
					   .work = MH_NEW(host, double, count * question->plan->n_actions),
					   .spending = MH_NEW(host, double, count),
					   .penalties = MH_NEW(host, double, count),
					   .backlog = MH_NEW(host, double, count),
					   .shortfall = MH_NEW(host, double, count),
					   .remaining = MH_NEW(host, double, count)};
	return host->status;
}

static double
part_asked(const MhNetwork *network, const MhSchedule *schedule, int cohort, int year, int action)
{
	const MhBudgetQuestion *question = network->question;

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
fund(const MhNetwork *network, const MhSchedule *schedule, const double *quantities, int year,
	 double budget, double *funded)
{
	const MhPlan *plan = network->question->plan;
	double tiers[N_TIERS] = {0};

	for (int a = 0; a < plan->n_actions; a++)
		for (int c = 0; c < network->count; c++)
			tiers[tier_of(schedule, &plan->actions[a])] +=
				plan->actions[a].cost * part_asked(network, schedule, c, year, a) *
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
count_untreated(const MhNetwork *network, int cohort, int year, const double *untreated,
				MhProjection *projection)
{
	const MhBudgetQuestion *question = network->question;

	for (int i = 0; i < question->plan->n_states; i++)
	{
		int due = question->strategy == MH_FIXED_POLICY ? question->policy[i]
				  : network->policies != NULL           ? network->policies[cohort].actions[i]
														: MH_NO_ACTION;

		projection->backlog[year] +=
			due >= 0 ? untreated[i] * question->plan->actions[due].cost : 0;
		projection->shortfall[year] +=
			MH_HAS_STATE(question->plan->forced, i) && year > 0 ? untreated[i] : 0;
	}
}

static void
pass_year(const MhNetwork *network, const MhSchedule *schedule, const double *funded, int cohort,
		  int year, double *quantities, MhProjection *projection)
{
	const MhPlan *plan = network->question->plan;
	int n = plan->n_states;
	double untreated[MH_MAX_STATES];
	double after[MH_MAX_STATES];

	mh_copy(n, quantities, untreated);
	mh_fill(n, 0, after);
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		double treated =
			funded[a] * part_asked(network, schedule, cohort, year, a) * quantities[action->from];

		if (treated == 0)
			continue;
		untreated[action->from] = mh_max(untreated[action->from] - treated, 0);
		mh_add_scaled(n, treated, action->to, after);
		MH_ROW(projection->work, year, plan->n_actions)[a] += treated;
		projection->spending[year] += treated * action->cost;
	}
	count_untreated(network, cohort, year, untreated, projection);
	mh_add_scaled(n, 1, untreated, after);
	projection->penalties[year] += mh_dot(n, after, plan->penalties);
	mh_fill(n, 0, quantities);
	mh_add_product(1, n, after, MH_ROW(network->matrices, cohort, n * n), quantities);
}

MhStatus
mh_run_network(MhHost *host, const MhNetwork *network, const MhSchedule *schedule,
			   const double *budgets, MhProjection *projection)
{
	const MhPlan *plan = network->question->plan;
	MhChunk *mark = mh_mark(host);
	int n = plan->n_states;
	double *quantities = MH_NEW(host, double, network->count *n);
	double funded[MH_MAX_ACTIONS];

	if (quantities != NULL)
		mh_copy((size_t) network->count * n, network->starts, quantities);
	for (int year = 0; year <= network->question->horizon && !mh_stopped(host); year++)
	{
		mh_fill(n, 0, MH_ROW(projection->quantities, year, n));
		mh_fill(plan->n_actions, 0, MH_ROW(projection->work, year, plan->n_actions));
		projection->spending[year] = projection->penalties[year] = projection->backlog[year] = 0;
		projection->shortfall[year] = projection->remaining[year] = 0;
		if (year > 0)
			fund(network, schedule, quantities, year, budgets[year - 1], funded);
		for (int c = 0; c < network->count; c++)
		{
			double *own = MH_ROW(quantities, c, n);

			if (year > 0)
				pass_year(network, schedule, funded, c, year, own, projection);
			else
				count_untreated(network, c, 0, own, projection);
			mh_add_scaled(n, 1, own, MH_ROW(projection->quantities, year, n));
			if (network->policies != NULL)
				projection->remaining[year] += mh_dot(n, own, network->policies[c].costs);
		}
	}
	return mh_release(host, mark);
}
