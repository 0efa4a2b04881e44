/*
 * budget.c
 *	  Projections against their own rules, against assets simulated one by one, and against draws.
 */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sort.h>
#include <limits.h>

#include "core/budget/programme.h"
#include "core/budget/stock.h"
#include "core/model/family.h"
#include "support/budget.h"
#include "support/check.h"

#define TOLERANCE 1e-4

static const double weights[MH_MAX_STATES] = {1};

static MhBudgetQuestion
ask(const MhAssets *assets, const MhPlan *plan, int n_cohorts, int horizon)
{
	MhInventory *inventory = NEW(MhInventory, 1);

	mh_form_cohorts(host, assets, n_cohorts, inventory, NULL);
	return (MhBudgetQuestion){
		.inventory = inventory, .plan = plan, .tolerance = TOLERANCE, .horizon = horizon};
}

static double
life_cycle_cost(const MhBudgetQuestion *question, const MhProjection *projection)
{
	double cost = projection->remaining[question->horizon];

	for (int year = question->horizon; year > 0; year--)
		cost = projection->spending[year] + projection->penalties[year] +
			   question->plan->discount * cost;
	return cost;
}

static void
every_strategy_keeps_the_rules(void **state)
{
	int n_forced_and_done = 0;
	for (int trial = 0; trial < 60; trial++)
	{
		int n = uniform_int(2, 7);
		MhAssets assets = random_assets(n, 60);
		MhBudgetQuestion question =
			ask(&assets, random_plan(n, 2, trial % 3 == 0), uniform_int(1, 12), uniform_int(1, 30));
		double usual =
			cost_of_all(&assets, question.plan) * (trial % 10 == 0 ? 0 : log_uniform(0.003, 0.3));
		double budgets[30];
		int policy[MH_MAX_STATES];
		double optimised = 0;
		double least_undone = 0;

		for (int t = 0; t < question.horizon; t++)
			budgets[t] = trial % 6 == 3            ? 20 * usual
						 : uniform_int(0, 9) == 0  ? 0
						 : uniform_int(0, 19) == 0 ? INFINITY
												   : usual * uniform(0.5, 1.5);
		mh_least_actions(question.plan, policy);
		question.policy = policy;
		for (question.strategy = MH_OPTIMISED; question.strategy <= MH_DO_NOTHING;
			 question.strategy++)
		{
			MhProjection projection;

			assert_int_equal(mh_project(host, &question, budgets, weights, 0, &projection), MH_OK);
			assert_close(projection.gap, 0, 0, 0);
			for (int year = 1; year <= question.horizon; year++)
			{
				assert_close(mh_sum(n, MH_ROW(projection.quantities, year, n)),
							 mh_sum(n, projection.quantities), 1e-11, 0);
				assert_true(mh_least(n, MH_ROW(projection.quantities, year, n)) >= 0);
				assert_true(projection.spending[year] <= budgets[year - 1] * (1 + 1e-12));
			}

			double cost = life_cycle_cost(&question, &projection);
			double undone = mh_sum(question.horizon, projection.shortfall + 1) /
							(question.horizon * mh_sum(n, projection.quantities));

			if (question.strategy == MH_OPTIMISED)
			{
				optimised = cost;
				least_undone = undone;
			}

			/* Forced work comes before cost, so cost counts where the other leaves none undone. */
			assert_true(least_undone <= undone + TOLERANCE);
			if (undone == 0)
				assert_true(optimised <= cost * (1 + 2 * TOLERANCE));
			n_forced_and_done +=
				question.plan->forced != 0 && question.strategy == MH_WORST_FIRST && undone == 0;
		}
	}
	assert_true(n_forced_and_done > 0);
}

static int
draw(int n, const double *chances)
{
	double left = uniform(0, 1);
	int i = 0;

	while (i + 1 < n && (left -= chances[i]) > 0)
		i++;
	return i;
}

static int
live_through(const MhAssets *assets, int asset, int state, double years)
{
	const double *rates = mh_asset(assets, asset) + MH_ASSET_RATES;

	while (state + 1 < assets->model->graph.n_states &&
		   (years -= gsl_ran_exponential(rng, 1 / rates[state])) > 0)
		state++;
	return state;
}

/* Whole assets, from the worst state up, for as long as the money lasts. */
static double
treat_worst_first(const MhAssets *assets, const MhPlan *plan, double budget, int *states)
{
	int actions[MH_MAX_STATES];
	int first = uniform_int(0, assets->count - 1);
	double spent = 0;
	bool *treated = NEW(bool, assets->count);

	mh_thorough_actions(plan, actions);
	for (int state = plan->n_states - 1; state > 0; state--)
		for (int turn = 0; turn < assets->count && actions[state] >= 0; turn++)
		{
			int i = (first + turn) % assets->count;
			double cost =
				plan->actions[actions[state]].cost * mh_asset(assets, i)[MH_ASSET_QUANTITY];

			if (states[i] != state || treated[i])
				continue;
			if (spent + cost > budget)
				return spent;
			spent += cost;
			states[i] = draw(plan->n_states, plan->actions[actions[state]].to);
			treated[i] = true;
		}
	return spent;
}

static void
worst_first_matches_assets_one_by_one(void **state)
{
	for (int trial = 0; trial < 4; trial++)
	{
		MhAssets assets = random_assets(5, 40000);
		MhBudgetQuestion question = ask(&assets, random_plan(5, 2, false), MH_DEFAULT_COHORTS, 12);
		int *states = NEW(int, assets.count);
		double all = cost_of_all(&assets, question.plan);
		double budgets[12];
		MhProjection projection;

		mh_fill(12, all * (double[]){0, 0.05, 0.2, INFINITY}[trial], budgets);
		question.strategy = MH_WORST_FIRST;
		assert_int_equal(mh_project(host, &question, budgets, weights, 0, &projection), MH_OK);
		for (int year = 0; year <= 12; year++)
		{
			double total = mh_sum(5, projection.quantities);
			double shares[5] = {0};

			if (year > 0)
				assert_close(treat_worst_first(&assets, question.plan, budgets[year - 1], states),
							 projection.spending[year], 0.04, 0.01 * all);
			for (int i = 0; i < assets.count; i++)
			{
				const double *asset = mh_asset(&assets, i);

				states[i] = year > 0 ? live_through(&assets, i, states[i], 1)
									 : live_through(&assets, i, (int) asset[MH_ASSET_STATE],
													asset[MH_ASSET_SINCE]);
				shares[states[i]] += asset[MH_ASSET_QUANTITY] / total;
			}

			/* A share's standard error is at most 0.003. */
			for (int i = 0; i < 5; i++)
				assert_close(shares[i], MH_ROW(projection.quantities, year, 5)[i] / total, 0,
							 0.012);
		}
	}
}

static void
an_optimised_schedule_matches_assets_one_by_one(void **state)
{
	MhAssets kind = random_assets(5, 1);
	const double *asset = kind.values;
	const MhPlan *plan = random_plan(5, 2, false);
	MhBudgetQuestion question = ask(&kind, plan, 1, 10);
	double budgets[10];
	double shares[11][5] = {0};
	MhProjection projection;
	MhStock stock;
	MhOptimum optimum;

	mh_fill(10, 0.05 * cost_of_all(&kind, plan), budgets);
	mh_project(host, &question, budgets, weights, 0, &projection);
	mh_build_stock(host, &question, (MhDeviation){0}, true, &stock);
	mh_optimise(host, &stock, budgets, &optimum);
	assert_true(mh_sum(11, projection.spending) > budgets[0]);
	for (int copy = 0; copy < 40000; copy++)
		for (int t = 0,
				 now = live_through(&kind, 0, (int) asset[MH_ASSET_STATE], asset[MH_ASSET_SINCE]);
			 t < 10; t++)
		{
			double chances[MH_MAX_ACTIONS + 1] = {0};

			for (int a = 0; a < plan->n_actions; a++)
				chances[a] = plan->actions[a].from == now
								 ? MH_ROW(optimum.schedule.parts, t, plan->n_actions)[a]
								 : 0;

			int action = draw(plan->n_actions + 1, chances);

			now = live_through(
				&kind, 0, action < plan->n_actions ? draw(5, plan->actions[action].to) : now, 1);
			shares[t + 1][now] += 1.0 / 40000;
		}
	for (int i = 5; i < 55; i++)
		assert_close(shares[i / 5][i % 5], projection.quantities[i] / asset[MH_ASSET_QUANTITY], 0,
					 0.01);
}

static bool
meets_target(const MhBudgetQuestion *question, double budget)
{
	double budgets[MH_MAX_BUDGET_YEARS];
	MhProjection projection;
	bool meets = true;

	mh_fill(question->horizon, budget, budgets);
	mh_project(host, question, budgets, weights, 0, &projection);
	for (int year = 1; year <= question->horizon; year++)
		meets &= mh_target_excess(question, &projection, year) <= MH_TARGET_TOLERANCE;
	return meets;
}

static const MhConditionTarget few_failed = {{0, 0, 0, 1}, 0.12, 6, false};

static void
the_least_budget_meets_its_target_and_less_does_not(void **state)
{
	int n_reachable = 0;

	for (int trial = 0; trial < 24; trial++)
	{
		MhAssets assets = random_assets(4, 30);
		MhBudgetQuestion question = ask(&assets, random_plan(4, 2, false), 6, 15);
		MhLeastBudget least;

		question.strategy = trial % 2 == 0 ? MH_OPTIMISED : MH_WORST_FIRST;
		question.n_targets = 1;
		question.targets = &few_failed;
		assert_int_equal(mh_least_budget(host, &question, 0, &least), MH_OK);
		assert_true(meets_target(&question, least.budget) == isfinite(least.budget));
		if (least.budget > 0 && isfinite(least.budget))
			assert_false(meets_target(&question, 0.995 * least.budget));
		n_reachable += isfinite(least.budget);
	}
	assert_true(n_reachable >= 12);
}

#define N_DRAWS 300

/* Each draw is a stock with other hazards, whose own least budget and projection are found. */
static void
uncertainty_matches_draws_of_the_model(void **state)
{
	for (MhStrategy strategy = MH_OPTIMISED; strategy <= MH_WORST_FIRST; strategy++)
	{
		MhAssets assets = random_assets(4, 3);
		MhBudgetQuestion question = ask(&assets, random_plan(4, 2, false), 3, 10);
		size_t size = (size_t) assets.count * mh_asset_width(assets.model);
		double *values = NEW(double, size);
		MhConditionTarget target = {{0, 0, 0, 1}, 0.2, 5, false};
		double budgets[10];
		int n_enough = 0;
		int n_within = 0;
		MhProjection projection;
		MhLeastBudget least;

		question.strategy = strategy;
		question.n_targets = 1;
		question.targets = &target;
		mh_least_budget(host, &question, 0.8, &least);
		assert_true(least.budget > 0 && least.confident > least.budget &&
					isfinite(least.confident));
		mh_fill(10, 0.7 * least.budget, budgets);
		question.n_targets = 0;
		mh_project(host, &question, budgets, (double[]){1, 0.7, 0.3, 0}, 0.8, &projection);
		for (int d = 0; d < N_DRAWS; d++)
		{
			MhChunk *mark = mh_mark(host);
			double common = gsl_ran_gaussian(rng, sqrt(0.005));
			MhBudgetQuestion other = question;
			MhProjection own;
			MhLeastBudget needed;

			mh_copy(size, assets.values, values);
			for (int k = 0; k < 3; k++)
			{
				double factor = exp(common + gsl_ran_gaussian(rng, sqrt(0.015)));

				for (int i = 0; i < assets.count; i++)
					MH_ROW(values, i, mh_asset_width(assets.model))[MH_ASSET_RATES + k] *= factor;
			}
			other.inventory =
				ask(&(MhAssets){assets.model, assets.count, values, NULL}, question.plan, 3, 10)
					.inventory;
			mh_project(host, &other, budgets, (double[]){1, 0.7, 0.3, 0}, 0, &own);
			n_within += own.estimates[54].value > projection.estimates[54].lower &&
						own.estimates[54].value < projection.estimates[54].upper;
			other.n_targets = 1;
			mh_least_budget(host, &other, 0, &needed);
			n_enough += needed.budget <= least.confident;
			mh_release(host, mark);
		}

		/* Three standard errors. */
		assert_close((double) n_enough / N_DRAWS, 0.8, 0, 0.07);
		assert_close((double) n_within / N_DRAWS, 0.8, 0, 0.07);
	}
}

typedef enum Task
{
	FORECAST,
	LOWEST_RATING,
	PROGRAMME,
	SHARED_BUDGET,
	PROJECTION,
	LEAST_BUDGET,
	N_TASKS
} Task;

static MhStatus
carry_out(MhHost *on, Task task, const MhAssets *assets, const MhPlan *plan)
{
	MhInventory inventory;
	MhBudgetQuestion question = {&inventory,
								 plan,
								 MH_OPTIMISED,
								 NULL,
								 0.01,
								 2,
								 1,
								 &(MhConditionTarget){{0, 1}, 0.5, 1, false},
								 .wants_gains = task == PROGRAMME};
	MhEstimate shares[6];
	MhProjection projection;
	MhLeastBudget least;
	double classes[2][9];
	const MhCommitment commitments[] = {{MH_NO_ACTION, 0}, {0, 2}, {MH_NO_ACTION, 0}};
	int cohort_of[LENGTH(commitments)];
	MhProgramme programme;

	if (task == FORECAST)
		mh_network_forecast(on, assets, 2, (MhView){0}, 0.9, shares, &(bool){false});
	else if (task == LOWEST_RATING)
		mh_lowest_rating(on, 1, &(MhComponent){*assets, {0, 2}}, 2, classes[0], classes[1],
						 &(bool){false});
	else if (mh_form_cohorts(on, assets, 2, &inventory, cohort_of) != MH_OK)
		return mh_release(on, NULL);
	else if (task == PROGRAMME)
		mh_make_programme(on, &question, assets, cohort_of, commitments, (double[]){5, 5}, 2,
						  &programme);
	else if (task == SHARED_BUDGET)
		mh_share_budgets(on, 2, (MhBudgetQuestion[]){question, question}, (double[]){5, 5},
						 (double[4]){1}, &(double){0});
	else if (task == PROJECTION)
		mh_project(on, &question, (double[]){5, 5}, weights, 0.9, &projection);
	else
		mh_least_budget(on, &question, 0.9, &least);
	return mh_release(on, NULL);
}

/* Fails so many of each task's allocations and polls, evenly spread, or all of them. */
static void
fail_throughout(const MhAssets *assets, const MhPlan *plan, long most)
{
	for (Task task = 0; task < N_TASKS; task++)
	{
		TestHost whole = test_host();

		assert_int_equal(carry_out(&whole.host, task, assets, plan), MH_OK);

		long count = whole.n_allocations + whole.n_polls;

		for (long i = 1; i <= count; i += 1 + count / most)
		{
			TestHost failing = test_host();

			failing.failing_allocation = i <= whole.n_allocations ? i : 0;
			failing.failing_poll = i <= whole.n_allocations ? 0 : i - whole.n_allocations;
			assert_int_equal(carry_out(&failing.host, task, assets, plan),
							 failing.failing_poll > 0 ? MH_INTERRUPTED : MH_NO_MEMORY);
		}
	}
}

static void
every_failure_is_returned(void **state)
{
	MhAssets assets = random_assets(2, 3);

	fail_throughout(&assets, random_plan(2, 1, false), LONG_MAX);
}

static void
and_so_with_a_memory(void **state)
{
	const MhPlan *plan = random_plan(2, 1, false);
	MhAssets assets = random_assets(2, 3);
	MhModel weibull = *assets.model;
	MhModel mixed = *assets.model;

	weibull.family = &mh_weibull_family;
	weibull.shapes = &(MhSetting){MH_SETTING_FIXED, 2};
	assets.model = &weibull;
	fail_throughout(&assets, plan, 1500 / N_TASKS);

	/* The one coefficient stands for phi too. */
	mixed.family = &mh_mixed_family;
	mixed.n_extras = 1;
	mixed.groups = (MhGroups){.n_classes = 1, .typical_phis = {2}, .phi_scales = {2}};

	double *values = NEW(double, mh_asset_width(&mixed));

	mh_copy(mh_asset_factors(&mixed), assets.values, values);
	mh_copy(4, (double[]){0, 1, 0.5, 1}, values + mh_asset_factors(&mixed));
	fail_throughout(&(MhAssets){&mixed, 1, values, NULL}, plan, 1500 / N_TASKS);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(every_strategy_keeps_the_rules),
		TEST(worst_first_matches_assets_one_by_one),
		TEST(an_optimised_schedule_matches_assets_one_by_one),
		TEST(the_least_budget_meets_its_target_and_less_does_not),
		TEST(uncertainty_matches_draws_of_the_model),
		TEST(every_failure_is_returned),
		TEST(and_so_with_a_memory),
	};

	gsl_set_error_handler_off();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
