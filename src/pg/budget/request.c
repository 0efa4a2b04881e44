/*
 * request.c
 *	  From an inventory, a plan and budgets to the core's question, and its answer.
 */
#include "postgres.h"

#include "pg/budget/request.h"
#include "pg/input/arrays.h"

#define DEFAULT_TOLERANCE 1e-4

double
mh_read_tolerance(const MhJson *options)
{
	MhJson tolerance = mh_json_member(options, "tolerance");

	return mh_json_is_null(&tolerance) ? DEFAULT_TOLERANCE : mh_json_number(&tolerance, 1e-7, 0.1);
}

void
mh_begin_request(Jsonb *inventory, Jsonb *plan, const MhJson *options, double level,
				 MhRequest *request)
{
	request->inventory = (MhInventory){0};
	request->scale = &mh_read_inventory(inventory, &request->inventory, &request->doubts)->scale;
	request->plan = mh_read_plan(plan, request->scale);
	request->question =
		(MhBudgetQuestion){.inventory = &request->inventory,
						   .plan = &request->plan->core,
						   .outcome_bounds = mh_read_bounds(options, request->inventory.model),
						   .tolerance = mh_read_tolerance(options)};
	request->doubts.caveats.assumed =
		mh_assumed_for(request->inventory.model, level > 0 && request->question.outcome_bounds);
}

void
mh_check_horizon(int horizon)
{
	if (horizon < 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a budget needs a horizon of at least one year"),
				errhint("Pass the number of years, as in horizon => 20."));
	mh_check_limit("years of a budget", horizon, MH_MAX_BUDGET_YEARS, NULL);
}

bool
mh_check_future(const MhBudgetQuestion *question, bool *warned)
{
	if (mh_can_project(question->inventory, question->plan))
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

void
mh_warn_of_gap(double gap)
{
	if (!(gap <= 0.01))
		ereport(WARNING, errcode(ERRCODE_WARNING),
				errmsg("the optimiser stopped short of the best plan"),
				errdetail(
					"The result keeps to its budgets, but may cost up to %.1f%% more than it need.",
					100 * gap),
				errhint("Try a shorter horizon, or fewer targets."));
}

const double *
mh_read_budgets(const MhReader *reader, NullableDatum value, int *count, bool *is_array)
{
	double *given = MH_PALLOC(double, 1);

	*count = 1;
	*is_array = !value.isnull && mh_is_array(reader, value.value);
	if (*is_array)
		given = mh_read_amounts(reader, value.value, "budgets", count);
	else
		*given = value.isnull ? NAN : mh_read_amount(reader, value.value, "budgets");
	if (*count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("budgets must not be empty"),
				errhint("Pass NULL for no limit, or 0 for no money."));
	return given;
}

double *
mh_extend_budgets(const MhNamedPlan *plan, int count, const double *given)
{
	double *budgets = MH_PALLOC(double, MH_MAX_BUDGET_YEARS);

	for (int t = 0; t < MH_MAX_BUDGET_YEARS; t++)
		budgets[t] = t < count ? given[t] : budgets[t - 1] * (1 + plan->inflation);
	return budgets;
}

double *
mh_deflate_budgets(const MhNamedPlan *plan, const double *budgets)
{
	double *limits = MH_PALLOC(double, MH_MAX_BUDGET_YEARS);

	for (int t = 0; t < MH_MAX_BUDGET_YEARS; t++)
		limits[t] = isnan(budgets[t]) ? INFINITY : budgets[t] / mh_price_level(plan, t + 1);
	return limits;
}

void
mh_answer_request(MhCall *call, const char *name, MhRequest *request, const double *budgets,
				  const double *weights, MhProjectionWriter write)
{
	const double *limits = mh_deflate_budgets(request->plan, budgets);
	MhProjection projection;

	mh_project(mh_enter_core(&call->pg, CurrentMemoryContext), &request->question, limits, weights,
			   call->level, &projection);
	mh_leave_core(&call->pg);
	mh_warn_of_gap(projection.gap);
	request->doubts.caveats.is_rough = projection.is_rough;
	request->doubts.caveats.unpriced = projection.unpriced;
	write(&call->result, name, request, budgets, &projection);
}
