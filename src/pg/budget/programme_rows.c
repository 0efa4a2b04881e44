/*
 * programme_rows.c
 *	  The step of hazard_programme.  An asset whose work is done or committed is kept in the state
 *	  that the work most likely leads to.
 */
#include "postgres.h"

#include "pg/budget/programme.h"
#include "pg/budget/request.h"
#include "pg/fit/site.h"
#include "pg/input/blame.h"
#include "pg/input/spelling.h"

#define MAX_SCALE 1e6
#define MAX_ASSETS 10000000

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_PLAN,
	ARGUMENT_BUDGETS,
	ARGUMENT_ASSET,
	ARGUMENT_STATE,
	ARGUMENT_SINCE,
	ARGUMENT_QUANTITY,
	ARGUMENT_COVARIATES,
	ARGUMENT_OPTIONS
};

/* The first name fields, in the order of MhProgrammeField. */
static const char *const keys[] = {"importance", "cost_factor", "committed", "committed_year",
								   "done",       "group",       "age",       "years",
								   "first_year", "horizon",     "target",    "aim",
								   "weights",    "cohorts",     "tolerance"};

MhJson
mh_programme_options(const MhProgrammeState *state)
{
	return mh_asset_rows_options(&state->asset_rows, MH_NAMES(keys));
}

static void
take_options(MhProgrammeState *state)
{
	MhJson options = mh_programme_options(state);
	MhJson first_year = mh_json_member(&options, "first_year");
	MhJson year = mh_json_member(&options, keys[MH_FIELD_COMMITTED_YEAR]);

	for (int field = 0; field < MH_N_PROGRAMME_FIELDS; field++)
		state->fields[field] = mh_asset_field(&state->asset_rows, &options, keys[field]);
	state->first_year =
		mh_json_is_null(&first_year) ? 1 : (int) mh_json_integer(&first_year, 1, 9999);
	if (!mh_json_is_null(&year) && state->fields[MH_FIELD_COMMITTED] == NULL)
		mh_json_refuse(&year, "that needs the option \"committed\"", NULL);
}

static void
take_budgets(MhProgrammeState *state, const MhCall *call)
{
	int count;
	const double *given =
		mh_read_budgets(mh_call_reader(call, ARGUMENT_BUDGETS),
						call->fcinfo->args[ARGUMENT_BUDGETS], &count, &state->lists_budgets);

	if (state->n_budgets > 0 &&
		(count != state->n_budgets || memcmp(given, state->budgets, count * sizeof(double)) != 0))
		mh_refuse_varying("budgets");
	if (state->n_budgets > 0)
		return;
	state->has_constant_budgets = mh_is_constant_argument(call->fcinfo, ARGUMENT_BUDGETS);
	state->n_budgets = count;
	state->budgets = memcpy(MH_PALLOC_IN(state->asset_rows.context, double, count), given,
							count * sizeof(double));
}

static double
read_number(const MhProgrammeState *state, const MhCall *call, MhProgrammeField field,
			double otherwise)
{
	MhReader *reader;
	Datum value;

	if (state->fields[field] == NULL || !mh_call_field(call, state->fields[field], &reader, &value))
		return otherwise;

	double number = mh_read_amount(reader, value, state->fields[field]);

	if (number > MAX_SCALE)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("%s must be at most %.0f", state->fields[field], MAX_SCALE),
				errdetail("The value is %g.", number));
	return number;
}

/* The action of that name for the nearest state that has one, and of two the worse. */
static int
read_action(const MhProgrammeState *state, const MhCall *call, MhProgrammeField field, int grade)
{
	const MhNamedPlan *plan = state->plan;
	int nearest = PG_INT32_MAX;
	int chosen = MH_NO_ACTION;
	MhReader *reader;
	Datum value;

	if (state->fields[field] == NULL || !mh_call_field(call, state->fields[field], &reader, &value))
		return MH_NO_ACTION;

	const char *name = mh_spell_id(reader, value);

	for (int a = 0; a < plan->core.n_actions; a++)
		if (strcmp(plan->names[a], name) == 0 &&
			abs(4 * (plan->core.actions[a].from - grade) - 1) < nearest)
		{
			nearest = abs(4 * (plan->core.actions[a].from - grade) - 1);
			chosen = a;
		}
	if (chosen < 0 && strcmp(name, MH_NONE) != 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s names an action that the plan does not have", state->fields[field]),
				errdetail("It is \"%s\".", mh_excerpt(name)),
				mh_hint_names("actions", (MhNames){plan->core.n_actions, plan->names}, name));
	return chosen;
}

static int
read_year(const MhProgrammeState *state, const MhCall *call)
{
	double given = read_number(state, call, MH_FIELD_COMMITTED_YEAR, state->first_year);
	double year = given - state->first_year + 1;

	if (!(year >= 1 && year <= MH_MAX_BUDGET_YEARS && year == floor(year)))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a committed project's year is not one of the programme's"),
			errdetail("It is %g, and the first year is %d.", given, state->first_year),
			errhint(
				"For calendar years, give the option \"first_year\". Name work that is past in \"done\"."));
	return (int) year;
}

/* Work leaves no asset worse than it was. */
static void
apply_work(const MhModel *model, const MhAction *action, double *row)
{
	int likeliest = 0;

	for (int j = 1; j < model->graph.n_states; j++)
		likeliest = action->to[j] >= action->to[likeliest] ? j : likeliest;
	row[MH_ASSET_STATE] = Min(likeliest, row[MH_ASSET_STATE]);
	row[MH_ASSET_SINCE] = 0;
	if (model->family->counts_stays || (action->renews && model->age_column == 0))
		row[MH_ASSET_AGE] = 0;
	if (model->gauge != NULL)
		row[mh_asset_measurement(model)] = NAN;
}

static void
keep_asset(MhProgrammeState *state, MhCall *call, double *row)
{
	const MhModel *model = call->model->core;
	MemoryContext context = state->asset_rows.context;
	int done = read_action(state, call, MH_FIELD_DONE, (int) row[MH_ASSET_STATE]);

	if (done >= 0)
		apply_work(model, &state->plan->core.actions[done], row);

	MhListedAsset listed = {.scales = {read_number(state, call, MH_FIELD_IMPORTANCE, 1),
									   read_number(state, call, MH_FIELD_COST_FACTOR, 1)},
							.commitment.action = read_action(state, call, MH_FIELD_COMMITTED,
															 (int) row[MH_ASSET_STATE]),
							.state = (int) row[MH_ASSET_STATE],
							.row = state->rows.count};

	if (listed.commitment.action >= 0)
	{
		listed.commitment.year = read_year(state, call);
		apply_work(model, &state->plan->core.actions[listed.commitment.action], row);
	}
	if (mh_is_undetermined(model, row, (int) row[MH_ASSET_STATE]))
	{
		mh_leave_out(&state->asset_rows, MH_USED, row[MH_ASSET_QUANTITY]);
		return;
	}
	mh_count_taken(&state->asset_rows, row[MH_ASSET_QUANTITY]);
	state->asset_rows.total_since += row[MH_ASSET_SINCE];
	if (row[MH_ASSET_QUANTITY] == 0)
		return;
	mh_check_limit("assets of a programme", state->rows.count + 1, MAX_ASSETS, NULL);
	if (state->rows.count % 1024 == 0)
		mh_check_fit_memory(context, 0);
	listed.name =
		MemoryContextStrdup(context, mh_spell_id(mh_call_reader(call, ARGUMENT_ASSET),
												 call->fcinfo->args[ARGUMENT_ASSET].value));
	mh_copy(mh_asset_width(model), row,
			mh_append_row(context, &state->rows, mh_asset_width(model)));
	memcpy(mh_append_row(context, &state->listed, MH_LISTED_WIDTH), &listed, sizeof(listed));
}

static void
take_row(MhProgrammeState *state, MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	int grade = mh_call_asset_state(call, ARGUMENT_STATE);
	double row[MH_MAX_ASSET_VALUES];

	row[MH_ASSET_QUANTITY] = mh_row_quantity(call, ARGUMENT_QUANTITY);
	row[MH_ASSET_STATE] = grade;
	mh_take_asset(&state->asset_rows, call, ARGUMENT_COVARIATES);
	mh_call_reader(call, ARGUMENT_SINCE)->doubted = true; /* their mean is doubted instead */
	row[MH_ASSET_SINCE] =
		PG_ARGISNULL(ARGUMENT_SINCE) ? NAN : mh_call_years(call, ARGUMENT_SINCE, "since");
	if (grade >= 0 && !PG_ARGISNULL(ARGUMENT_ASSET) &&
		!isnan(row[MH_ASSET_QUANTITY] + row[MH_ASSET_SINCE]) &&
		mh_describe_asset(&state->asset_rows, call, row))
	{
		keep_asset(state, call, row);
		return;
	}
	if (read_action(state, call, MH_FIELD_COMMITTED, 0) >= 0)
		ereport(
			ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
			errmsg("an asset with a committed project cannot be left out"),
			errdetail("It lacks its ID, state, time since inspection, quantity or a covariate."));
	mh_leave_out(&state->asset_rows, grade < 0 ? mh_reason_of_state(grade) : MH_REASON_NULL,
				 row[MH_ASSET_QUANTITY]);
}

PG_FUNCTION_INFO_V1(hazard_programme_step);
Datum
hazard_programme_step(PG_FUNCTION_ARGS)
{
	MhProgrammeState *state = mh_asset_state(fcinfo, sizeof(MhProgrammeState));
	MhCall call;

	mh_open_site(&call, fcinfo);
	if (mh_take_asset_rows_options(&state->asset_rows, fcinfo, ARGUMENT_OPTIONS, MH_NAMES(keys)))
		take_options(state);
	if (!state->has_constant_budgets)
		take_budgets(state, &call);
	if (!mh_take_planned(&state->asset_rows, &call, ARGUMENT_QUANTITY, &state->plan_document,
						 &state->plan))
		PG_RETURN_POINTER(state);

	MhBlame blame = {.asset_reader = mh_call_reader(&call, ARGUMENT_ASSET),
					 .asset = &fcinfo->args[ARGUMENT_ASSET]};

	mh_begin_blame(&blame);
	take_row(state, &call);
	mh_end_blame(&blame);
	PG_RETURN_POINTER(state);
}
