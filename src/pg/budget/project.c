/*
 * project.c
 *	  hazard_budget and hazard_least_budget.  The core works at the first year's prices, and users
 *	  at each year's own.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "core/numeric/vector.h"
#include "pg/budget/inventory.h"
#include "pg/budget/plan.h"
#include "pg/expand/call.h"
#include "pg/shares/input.h"

#define DEFAULT_TOLERANCE 1e-4

/* Both functions have these in the same places. */
enum
{
	ARGUMENT_INVENTORY,
	ARGUMENT_PLAN,
	ARGUMENT_HORIZON = 3,
	ARGUMENT_STRATEGY,
	ARGUMENT_POLICY,
	ARGUMENT_LEVEL
};

typedef struct Request
{
	MhCall call;
	const MhScale *scale;
	const MhNamedPlan *plan;
	MhInventory inventory;
	MhInventoryDoubts doubts;
	MhBudgetQuestion question;
} Request;

static MhStrategy
read_strategy(FunctionCallInfo fcinfo)
{
	static const char *const names[] = {[MH_OPTIMISED] = "optimised",
										[MH_WORST_FIRST] = "worst_first",
										[MH_FIXED_POLICY] = "policy",
										[MH_DO_NOTHING] = "do_nothing"};
	bool has_policy = !PG_ARGISNULL(ARGUMENT_POLICY);
	const char *name = PG_ARGISNULL(ARGUMENT_STRATEGY)
						   ? names[has_policy ? MH_FIXED_POLICY : MH_OPTIMISED]
						   : TextDatumGetCString(PG_GETARG_DATUM(ARGUMENT_STRATEGY));
	int strategy =
		strcmp(name, "optimized") == 0 ? MH_OPTIMISED : mh_find_name(MH_NAMES(names), name);

	if (strategy < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("there is no such strategy"),
				errdetail("The value is \"%s\".", mh_excerpt(name)),
				mh_hint_names("strategies", MH_NAMES(names), name));
	if (strategy == MH_FIXED_POLICY && !has_policy)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the strategy \"policy\" needs a policy"),
				errhint("Pass an action for each state, as in policy => '{\"3\": \"patch\"}'."));
	return strategy;
}

/* False if there is nothing to work on. */
static bool
begin_request(Request *request, FunctionCallInfo fcinfo, int options_argument)
{
	static const char *const keys[] = {"tolerance", "bounds"};

	mh_begin_rows(&request->call.result, fcinfo);
	mh_open_site(&request->call, fcinfo);
	if (PG_ARGISNULL(ARGUMENT_INVENTORY) || PG_ARGISNULL(ARGUMENT_PLAN))
		return false;

	MhJson options =
		mh_json_options(PG_ARGISNULL(options_argument) ? NULL : PG_GETARG_JSONB_P(options_argument),
						MH_NAMES(keys));
	MhJson tolerance = mh_json_member(&options, "tolerance");

	mh_check_fit_memory(CurrentMemoryContext,
						2 * toast_raw_datum_size(PG_GETARG_DATUM(ARGUMENT_INVENTORY)));
	request->scale = &mh_read_inventory(PG_GETARG_JSONB_P(ARGUMENT_INVENTORY), &request->inventory,
										&request->doubts)
						  ->scale;
	request->plan = mh_read_plan(PG_GETARG_JSONB_P(ARGUMENT_PLAN), request->scale);
	request->question = (MhBudgetQuestion){
		.inventory = &request->inventory,
		.plan = &request->plan->core,
		.strategy = read_strategy(fcinfo),
		.outcome_bounds = mh_read_bounds(&options, request->inventory.model),
		.tolerance =
			mh_json_is_null(&tolerance) ? DEFAULT_TOLERANCE : mh_json_number(&tolerance, 1e-7, 0.1),
		.horizon = PG_ARGISNULL(ARGUMENT_HORIZON)
					   ? -1
					   : mh_call_horizon(&request->call, ARGUMENT_HORIZON)};
	if (!PG_ARGISNULL(ARGUMENT_POLICY))
		request->question.policy =
			mh_read_policy(PG_GETARG_JSONB_P(ARGUMENT_POLICY), request->plan, request->scale);
	mh_call_level(&request->call, ARGUMENT_LEVEL);
	request->doubts.caveats.assumed = mh_assumed_for(
		request->inventory.model, request->call.level > 0 && request->question.outcome_bounds);
	return true;
}

static void
check_horizon(int horizon)
{
	if (horizon < 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a budget needs a horizon of at least one year"),
				errhint("Pass the number of years, as in horizon => 20."));
	mh_check_limit("years of a budget", horizon, MH_MAX_BUDGET_YEARS, NULL);
}

static bool
can_project(Request *request)
{
	bool *warned = mh_call_flag(&request->call);

	if (mh_can_project(&request->inventory, &request->plan->core))
		return true;
	if (!*warned)
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("the model cannot tell the network's future, so there is no result"),
			errdetail("An action leads to a state whose hazard the data did not determine."),
			errhint(
				"hazard_summary() names it. Merge it with a neighbour in the \"states\" option, or fit with a \"prior\"."));
	*warned = true;
	return false;
}

static void
warn_of_gap(double gap)
{
	if (!(gap <= 0.01))
		ereport(WARNING, errcode(ERRCODE_WARNING),
				errmsg("the optimiser stopped short of the best plan"),
				errdetail(
					"The result keeps to its budgets, but may cost up to %.1f%% more than it need.",
					100 * gap),
				errhint("Try a shorter horizon, or fewer targets."));
}

static double
price_level(const Request *request, int year)
{
	return pow(1 + request->plan->inflation, Max(year - 1, 0));
}

/* By year from 1, at each year's prices.  The last given goes on, rising with inflation. */
static double *
read_budgets(Request *request, int argument)
{
	NullableDatum value = request->call.fcinfo->args[argument];
	const MhReader *reader = mh_call_reader(&request->call, argument);
	bool several = !value.isnull && mh_is_array(reader, value.value);
	double only = value.isnull || several ? NAN : mh_read_amount(reader, value.value, "budgets");
	int count = 1;
	const double *given = several ? mh_read_amounts(reader, value.value, "budgets", &count) : &only;
	double *budgets = MH_PALLOC(double, MH_MAX_BUDGET_YEARS);

	if (count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("budgets must not be empty"),
				errhint("Pass NULL for no limit, or 0 for no money."));
	if (request->question.horizon < 0 && several)
		request->question.horizon = count;
	check_horizon(request->question.horizon);
	for (int t = 0; t < request->question.horizon; t++)
		budgets[t] = t < count ? given[t] : budgets[t - 1] * (1 + request->plan->inflation);
	return budgets;
}

static void
put_named_state(MhResult *result, const MhScale *scale, int state)
{
	mh_put_text(result, scale->names[state]);
	mh_put_integer(result, state + 1);
}

static void
put_details(Request *request, const MhProjection *projection, int year)
{
	const MhPlan *plan = &request->plan->core;
	int n = plan->n_states;
	MhResult list;

	mh_begin_column(&list, &request->call.result);
	for (int i = 0; i < n; i++)
	{
		put_named_state(&list, request->scale, i);
		mh_put_number(&list, MH_ROW(projection->quantities, year, n)[i]);
		mh_put_estimate(&list, MH_ROW(projection->estimates, year, n + 1)[i]);
		mh_end_row(&list);
	}
	mh_put(&request->call.result, mh_end_array(&list), false);

	mh_begin_column(&list, &request->call.result);
	for (int a = 0; a < plan->n_actions && year > 0; a++)
	{
		double quantity = MH_ROW(projection->work, year, plan->n_actions)[a];

		mh_put_text(&list, request->plan->names[a]);
		put_named_state(&list, request->scale, plan->actions[a].from);
		mh_put_number(&list, quantity);
		mh_put_number(&list, quantity * plan->actions[a].cost * price_level(request, year));
		mh_end_row(&list);
	}
	mh_put(&request->call.result, mh_end_array(&list), false);
}

static void
put_projection(Request *request, const double *budgets, const MhProjection *projection)
{
	const MhBudgetQuestion *question = &request->question;
	MhResult *result = &request->call.result;
	int n = question->plan->n_states;
	double present_value = 0;
	double present_penalties = 0;

	for (int year = 0; year <= question->horizon; year++)
	{
		double prices = price_level(request, year);
		double discount = pow(question->plan->discount, year - 1);
		double budget = year > 0 ? budgets[year - 1] : NAN;
		double excess = mh_target_excess(question, projection, year);

		present_value += discount * projection->spending[year];
		present_penalties += discount * projection->penalties[year];
		mh_put_integer(result, year);
		mh_put_number(result, budget);

		/* Rounding must not show as overspending. */
		mh_put_number(result, fmin(prices * projection->spending[year], budget));
		mh_put_number(result, prices * projection->penalties[year]);
		mh_put_number(result, prices * projection->backlog[year]);
		mh_put_estimate(result, MH_ROW(projection->estimates, year, n + 1)[n]);
		mh_put_number(result, present_value);
		mh_put_number(result,
					  present_value + present_penalties +
						  discount * question->plan->discount * projection->remaining[year]);
		mh_put(result, BoolGetDatum(excess <= MH_TARGET_TOLERANCE), excess == -INFINITY);
		put_details(request, projection, year);
		mh_put_number(result, request->doubts.left_out);
		mh_put_number(result, request->doubts.unknown_group);
		mh_put_text(result, mh_caveat_text(request->doubts.caveats));
		mh_end_row(result);
	}
}

PG_FUNCTION_INFO_V1(hazard_budget);
Datum
hazard_budget(PG_FUNCTION_ARGS)
{
	Request request;
	MhProjection projection;
	double limits[MH_MAX_BUDGET_YEARS];

	if (!begin_request(&request, fcinfo, 9))
		PG_RETURN_VOID();

	const double *budgets = read_budgets(&request, 2);
	const double *weights =
		mh_read_state_weights(mh_call_reader(&request.call, 8), fcinfo->args[8], request.scale);

	if (!PG_ARGISNULL(7))
		mh_read_targets(PG_GETARG_JSONB_P(7), request.scale, &request.question);
	if (!can_project(&request))
		PG_RETURN_VOID();
	if (request.question.n_targets == 0 && request.question.strategy == MH_OPTIMISED)
		mh_warn_if_idle(request.plan, mh_call_flag(&request.call));
	for (int t = 0; t < request.question.horizon; t++)
		limits[t] = isnan(budgets[t]) ? INFINITY : budgets[t] / price_level(&request, t + 1);
	mh_project(mh_enter_core(&request.call.pg, CurrentMemoryContext), &request.question, limits,
			   weights, request.call.level, &projection);
	mh_leave_core(&request.call.pg);
	warn_of_gap(projection.gap);
	request.doubts.caveats.is_rough = projection.is_rough;
	put_projection(&request, budgets, &projection);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_least_budget);
Datum
hazard_least_budget(PG_FUNCTION_ARGS)
{
	Request request;
	MhLeastBudget least;
	MhResult *result = &request.call.result;

	if (!begin_request(&request, fcinfo, 7) || PG_ARGISNULL(2) || PG_ARGISNULL(ARGUMENT_HORIZON))
		PG_RETURN_VOID();
	check_horizon(request.question.horizon);
	mh_read_targets(PG_GETARG_JSONB_P(2), request.scale, &request.question);
	if (!can_project(&request))
		PG_RETURN_VOID();
	mh_least_budget(mh_enter_core(&request.call.pg, CurrentMemoryContext), &request.question,
					request.call.level, &least);
	mh_leave_core(&request.call.pg);
	warn_of_gap(least.gap);
	mh_put(result, BoolGetDatum(isfinite(least.budget)), false);
	mh_put_number(result, isfinite(least.budget) ? least.budget : NAN);
	mh_put(result, BoolGetDatum(isfinite(least.confident)), isnan(least.confident));
	mh_put_number(result, isfinite(least.confident) ? least.confident : NAN);
	request.doubts.caveats.is_rough = least.is_rough;
	mh_put_text(result, mh_caveat_text(request.doubts.caveats));
	mh_end_row(result);
	PG_RETURN_VOID();
}
