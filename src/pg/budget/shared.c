/*
 * shared.c
 *	  hazard_shared_budget: parts one budget among several inventories, and projects each within
 *	  its own.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "pg/budget/request.h"
#include "pg/shares/input.h"

enum
{
	ARGUMENT_PARTS,
	ARGUMENT_BUDGETS,
	ARGUMENT_HORIZON,
	ARGUMENT_LEVEL,
	ARGUMENT_OPTIONS
};

#define EXAMPLE                                                                                    \
	"Build it as jsonb_build_object('decks', jsonb_build_object('inventory', inventory, 'plan', plan), ...)."

typedef struct Part
{
	MhRequest request;
	double weights[MH_MAX_STATES];
	const double *floors; /* at the first year's prices */
} Part;

static Jsonb *
document_of(const MhJson *part, const char *key)
{
	MhJson member = mh_json_member(part, key);

	if (!mh_json_is_object(&member))
		mh_json_refuse(&member, "must be an object", EXAMPLE);
	return JsonbValueToJsonb(&member.value);
}

static const double *
read_floors(const MhJson *json, const MhNamedPlan *plan)
{
	double given[MH_MAX_BUDGET_YEARS] = {0};
	int count = mh_json_is_array(json) ? mh_json_length_within(json, 1, MH_MAX_BUDGET_YEARS) : 1;

	if (mh_json_is_array(json))
		mh_json_numbers(json, count, 0, MH_MAX_MAGNITUDE, given);
	else if (!mh_json_is_null(json))
		given[0] = mh_json_number(json, 0, MH_MAX_MAGNITUDE);
	return mh_deflate_budgets(plan, mh_extend_budgets(plan, count, given));
}

static void
read_part(const MhJson *json, const MhJson *options, double level, int horizon, Part *part)
{
	static const char *const keys[] = {"inventory", "plan", "floor", "target", "weights"};
	MhRequest *request = &part->request;

	mh_json_check_keys(json, MH_NAMES(keys));

	MhJson floor = mh_json_member(json, "floor");
	MhJson target = mh_json_member(json, "target");
	MhJson weights = mh_json_member(json, "weights");

	mh_begin_request(document_of(json, "inventory"), document_of(json, "plan"), options, level,
					 request);
	request->question.horizon = horizon;
	part->floors = read_floors(&floor, request->plan);
	mh_json_state_weights(&weights, request->scale, part->weights);
	if (!mh_json_is_null(&target))
		mh_read_targets(&target, request->scale, &request->question);
	mh_read_aim(options, part->weights, &request->question);
}

static void
check_floors(int count, const Part *parts, const double *limits)
{
	for (int t = 0; t < parts->request.question.horizon; t++)
	{
		double total = 0;

		for (int p = 0; p < count; p++)
			total += parts[p].floors[t];
		if (total > limits[t] * (1 + 1e-12))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the floors add up to more than the budget"),
					errdetail("In year %d they come to %g.", t + 1,
							  total * mh_price_level(parts->request.plan, t + 1)));
	}
}

static Part *
read_parts(MhCall *call, const MhJson *root, MhNames names, int horizon)
{
	static const char *const keys[] = {"tolerance"};
	FunctionCallInfo fcinfo = call->fcinfo;
	MhJson options =
		mh_json_options(PG_ARGISNULL(ARGUMENT_OPTIONS) ? NULL : PG_GETARG_JSONB_P(ARGUMENT_OPTIONS),
						MH_NAMES(keys));
	Part *parts = MH_PALLOC(Part, names.count);

	if (names.count == 0)
		mh_json_refuse(root, "must name some inventories", EXAMPLE);
	mh_check_limit("inventories of one budget", names.count, MH_MAX_SHARERS, NULL);
	for (int p = 0; p < names.count; p++)
	{
		MhJson json = mh_json_member(root, names.items[p]);

		read_part(&json, &options, call->level, horizon, &parts[p]);
		if (parts[p].request.plan->inflation != parts->request.plan->inflation ||
			parts[p].request.plan->core.discount != parts->request.plan->core.discount)
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("plans that share a budget must have one discount rate and one inflation"),
				errdetail("Those of \"%s\" and \"%s\" differ.", mh_excerpt(names.items[0]),
						  mh_excerpt(names.items[p])));
		if (parts[p].request.question.n_targets == 0)
			mh_warn_if_idle(parts[p].request.plan, mh_call_flag(call));
	}
	return parts;
}

PG_FUNCTION_INFO_V1(hazard_shared_budget);
Datum
hazard_shared_budget(PG_FUNCTION_ARGS)
{
	static const MhJsonSource source = {"parts", ERRCODE_INVALID_PARAMETER_VALUE};
	MhBudgetQuestion questions[MH_MAX_SHARERS];
	bool warned = false;
	bool is_array;
	MhCall call;
	int count;
	double gap;

	mh_begin_rows(&call.result, fcinfo);
	mh_open_site(&call, fcinfo);
	if (PG_ARGISNULL(ARGUMENT_PARTS))
		PG_RETURN_VOID();
	mh_check_fit_memory(CurrentMemoryContext,
						3 * toast_raw_datum_size(PG_GETARG_DATUM(ARGUMENT_PARTS)));
	mh_call_level(&call, ARGUMENT_LEVEL);

	const double *given = mh_read_budgets(mh_call_reader(&call, ARGUMENT_BUDGETS),
										  fcinfo->args[ARGUMENT_BUDGETS], &count, &is_array);
	int horizon = !PG_ARGISNULL(ARGUMENT_HORIZON) ? mh_call_horizon(&call, ARGUMENT_HORIZON)
				  : is_array                      ? count
												  : 0;

	mh_check_horizon(horizon);

	MhJson root = mh_json_root(PG_GETARG_JSONB_P(ARGUMENT_PARTS), &source);
	MhNames names = mh_json_keys(&root);
	Part *parts = read_parts(&call, &root, names, horizon);
	const MhNamedPlan *plan = parts->request.plan;
	const double *limits = mh_deflate_budgets(plan, mh_extend_budgets(plan, count, given));
	double *amounts = MH_PALLOC(double, names.count *horizon);

	check_floors(names.count, parts, limits);
	for (int p = 0; p < names.count; p++)
	{
		questions[p] = parts[p].request.question;
		mh_copy(horizon, parts[p].floors, MH_ROW(amounts, p, horizon));
		if (!mh_check_future(&questions[p], &warned))
			PG_RETURN_VOID();
	}
	mh_share_budgets(mh_enter_core(&call.pg, CurrentMemoryContext), names.count, questions, limits,
					 amounts, &gap);
	mh_leave_core(&call.pg);
	mh_warn_of_gap(gap);
	for (int p = 0; p < names.count; p++)
	{
		double budgets[MH_MAX_BUDGET_YEARS] = {0};

		for (int t = 0; t < horizon; t++)
			budgets[t] = isinf(limits[t])
							 ? NAN
							 : MH_ROW(amounts, p, horizon)[t] * mh_price_level(plan, t + 1);
		mh_answer_request(&call, names.items[p], &parts[p].request, budgets, parts[p].weights,
						  mh_put_years);
	}
	PG_RETURN_VOID();
}
