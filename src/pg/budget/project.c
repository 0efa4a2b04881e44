/*
 * project.c
 *	  hazard_budget, its two forms with plain rows, and hazard_least_budget.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "core/combined/combined.h"
#include "pg/budget/request.h"
#include "pg/shares/input.h"

/* All have these in the same places. */
enum
{
	ARGUMENT_INVENTORY,
	ARGUMENT_PLAN,
	ARGUMENT_HORIZON = 3,
	ARGUMENT_STRATEGY,
	ARGUMENT_POLICY,
	ARGUMENT_LEVEL
};

static MhStrategy
read_strategy(FunctionCallInfo fcinfo, const MhModel *model)
{
	static const char *const names[] = {[MH_OPTIMISED] = "optimised",
										[MH_WORST_FIRST] = "worst_first",
										[MH_FIXED_POLICY] = "policy",
										[MH_DO_NOTHING] = "do_nothing",
										[MH_FAIR_WORST_FIRST] = "fair_worst_first",
										[MH_AS_USUAL] = "as_usual"};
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
	if (strategy == MH_AS_USUAL &&
		(model->combined == NULL || !mh_has_part(model->combined, MH_PART_REPAIRS)))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the strategy \"as_usual\" needs a model that has learnt repairs"),
				errhint("Fit with hazard_fit_history() and \"family\": \"combined\"."));
	return strategy;
}

/* False if there is nothing to work on. */
static bool
begin_call(MhCall *call, FunctionCallInfo fcinfo, const MhJson *options, MhRequest *request)
{
	mh_begin_rows(&call->result, fcinfo);
	mh_open_site(call, fcinfo);
	if (PG_ARGISNULL(ARGUMENT_INVENTORY) || PG_ARGISNULL(ARGUMENT_PLAN))
		return false;
	mh_check_fit_memory(CurrentMemoryContext,
						2 * toast_raw_datum_size(PG_GETARG_DATUM(ARGUMENT_INVENTORY)));
	mh_call_level(call, ARGUMENT_LEVEL);
	mh_begin_request(PG_GETARG_JSONB_P(ARGUMENT_INVENTORY), PG_GETARG_JSONB_P(ARGUMENT_PLAN),
					 options, call->level, request);
	request->question.strategy = read_strategy(fcinfo, request->inventory.model);
	request->question.horizon =
		PG_ARGISNULL(ARGUMENT_HORIZON) ? -1 : mh_call_horizon(call, ARGUMENT_HORIZON);
	if (!PG_ARGISNULL(ARGUMENT_POLICY))
		request->question.policy =
			mh_read_policy(PG_GETARG_JSONB_P(ARGUMENT_POLICY), request->plan, request->scale);
	return true;
}

/* The last is not for a least budget. */
static const char *const keys[] = {"tolerance", "bounds", "aim"};

static MhJson
read_options(FunctionCallInfo fcinfo, int argument, int n_keys)
{
	return mh_json_options(PG_ARGISNULL(argument) ? NULL : PG_GETARG_JSONB_P(argument),
						   (MhNames){n_keys, keys});
}

static void
read_targets(Jsonb *document, MhRequest *request)
{
	static const MhJsonSource source = {"target", ERRCODE_INVALID_PARAMETER_VALUE};
	MhJson root = mh_json_root(document, &source);

	mh_read_targets(&root, request->scale, &request->question);
}

static Datum
project(FunctionCallInfo fcinfo, MhProjectionWriter write)
{
	MhJson options = read_options(fcinfo, 9, lengthof(keys));
	MhRequest request;
	MhBudgetQuestion *question = &request.question;
	MhCall call;
	bool is_array;
	int count;

	if (!begin_call(&call, fcinfo, &options, &request))
		PG_RETURN_VOID();

	const double *given =
		mh_read_budgets(mh_call_reader(&call, 2), fcinfo->args[2], &count, &is_array);

	if (question->horizon < 0 && is_array)
		question->horizon = count;
	mh_check_horizon(question->horizon);

	double *budgets = mh_extend_budgets(request.plan, count, given);
	const double *weights =
		mh_read_state_weights(mh_call_reader(&call, 8), fcinfo->args[8], request.scale);

	if (question->strategy == MH_AS_USUAL)
		mh_fill(MH_MAX_BUDGET_YEARS, NAN, budgets);
	if (!PG_ARGISNULL(7))
		read_targets(PG_GETARG_JSONB_P(7), &request);
	mh_read_aim(&options, weights, question);
	if (!mh_check_future(question, mh_call_flag(&call)))
		PG_RETURN_VOID();
	if (question->n_targets == 0 && question->strategy == MH_OPTIMISED)
		mh_warn_if_idle(request.plan, mh_call_flag(&call));
	mh_answer_request(&call, NULL, &request, budgets, weights, write);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_budget);
Datum
hazard_budget(PG_FUNCTION_ARGS)
{
	return project(fcinfo, mh_put_years);
}

PG_FUNCTION_INFO_V1(hazard_budget_condition);
Datum
hazard_budget_condition(PG_FUNCTION_ARGS)
{
	return project(fcinfo, mh_put_conditions);
}

PG_FUNCTION_INFO_V1(hazard_budget_work);
Datum
hazard_budget_work(PG_FUNCTION_ARGS)
{
	return project(fcinfo, mh_put_works);
}

PG_FUNCTION_INFO_V1(hazard_least_budget);
Datum
hazard_least_budget(PG_FUNCTION_ARGS)
{
	MhJson options = read_options(fcinfo, 7, lengthof(keys) - 1);
	MhRequest request;
	MhLeastBudget least;
	MhCall call;
	MhResult *result = &call.result;

	if (!begin_call(&call, fcinfo, &options, &request) || PG_ARGISNULL(2) ||
		PG_ARGISNULL(ARGUMENT_HORIZON))
		PG_RETURN_VOID();
	if (request.question.strategy == MH_AS_USUAL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the strategy \"as_usual\" has no budget to choose"),
				errhint("hazard_budget() gives what it spends."));
	mh_check_horizon(request.question.horizon);
	read_targets(PG_GETARG_JSONB_P(2), &request);
	if (!mh_check_future(&request.question, mh_call_flag(&call)))
		PG_RETURN_VOID();
	mh_least_budget(mh_enter_core(&call.pg, CurrentMemoryContext), &request.question, call.level,
					&least);
	mh_leave_core(&call.pg);
	mh_warn_of_gap(least.gap);
	mh_put(result, BoolGetDatum(isfinite(least.budget)), false);
	mh_put_number(result, isfinite(least.budget) ? least.budget : NAN);
	mh_put(result, BoolGetDatum(isfinite(least.confident)), isnan(least.confident));
	mh_put_number(result, isfinite(least.confident) ? least.confident : NAN);
	request.doubts.caveats.is_rough = least.is_rough;
	mh_put_text(result, mh_caveat_text(request.doubts.caveats));
	mh_end_row(result);
	PG_RETURN_VOID();
}
