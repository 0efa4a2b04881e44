/*
 * call.c
 *	  From an expansion's arguments to one asset's hazards.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/float.h"

#include "core/numeric/vector.h"
#include "pg/expand/call.h"
#include "pg/input/fields.h"
#include "pg/model/posterior.h"

#define MAX_ARGUMENTS 10

static const char *const option_keys[] = {"group", "new_group"};

typedef struct MhCallSite
{
	MhReader readers[MAX_ARGUMENTS];
	bool has_fields;
	MhFields fields;

	/* Where the covariates of this model lie in this layout of the fields. */
	uint64 model_serial;
	uint64 layout;
	int places[MH_MAX_COLUMNS];

	bool warned;
	bool flag;
	void *memo;
} MhCallSite;

void
mh_open_site(MhCall *call, FunctionCallInfo fcinfo)
{
	FmgrInfo *function = fcinfo->flinfo;

	/* The executor's own use of fn_extra is for sets returned a row at a time. */
	if (function->fn_extra == NULL)
		function->fn_extra = MH_PALLOC_IN(function->fn_mcxt, MhCallSite, 1);
	call->fcinfo = fcinfo;
	call->site = function->fn_extra;
	call->level = 0;
}

bool
mh_use_model(MhCall *call, Datum model)
{
	call->asset_is_null = false;
	call->has_fields = false;
	call->columns = NULL;
	call->unit = MH_STANDARD_GROUP;
	call->past = NULL;
	call->has_age = false;
	call->model = mh_open_model(model);
	call->n_states = call->model->core->graph.n_states;
	return call->n_states > 0;
}

bool
mh_open_call(MhCall *call, FunctionCallInfo fcinfo, int model_argument)
{
	mh_open_site(call, fcinfo);
	return !PG_ARGISNULL(model_argument) && mh_use_model(call, PG_GETARG_DATUM(model_argument));
}

bool
mh_begin_call(MhCall *call, FunctionCallInfo fcinfo)
{
	mh_begin_rows(&call->result, fcinfo);
	return mh_open_call(call, fcinfo, 0);
}

MhReader *
mh_call_reader(const MhCall *call, int argument)
{
	MhReader *reader = &call->site->readers[argument];

	if (!OidIsValid(reader->type))
		mh_argument_reader(reader, call->fcinfo, argument);
	return reader;
}

bool *
mh_call_flag(const MhCall *call)
{
	return &call->site->flag;
}

void **
mh_call_memo(const MhCall *call)
{
	return &call->site->memo;
}

static const MhLabel *
label_argument(MhCall *call, int argument, const char *what)
{
	NullableDatum value = call->fcinfo->args[argument];

	return value.isnull ? NULL : mh_read_label(mh_call_reader(call, argument), value.value, what);
}

int
mh_call_state(MhCall *call, int argument, const char *what)
{
	return mh_scale_state(&call->model->named->scale, label_argument(call, argument, what));
}

int
mh_require_state(const MhCall *call, const MhLabel *label, const char *what)
{
	const MhScale *scale = &call->model->named->scale;
	int state = mh_scale_state(scale, label);

	if (label != NULL && state == MH_STATE_UNKNOWN)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s is not one of the model's states", what),
				errdetail("The value is \"%s\".", mh_excerpt(label->text)),
				errhint("The states are %s.", mh_quote_names(mh_state_names(scale))));
	return state;
}

int
mh_call_known_state(MhCall *call, int argument, const char *what)
{
	return mh_require_state(call, label_argument(call, argument, what), what);
}

static void
read_covariate(MhCall *call, int v, double *columns)
{
	const MhFields *fields = &call->site->fields;
	const MhCovariate *covariate = &call->model->named->covariates[v];
	const char *name = call->model->named->covariate_names.items[v];
	int place = call->site->places[v];

	if (covariate->levels.count == 0)
	{
		columns[covariate->first_column] =
			mh_read_number(fields->readers[place], fields->values[place], name);
		return;
	}

	const MhLabel *label = mh_read_label(fields->readers[place], fields->values[place], name);
	int level = label != NULL ? mh_find_label(&covariate->levels, label) : 0;

	call->asset_is_null |= label == NULL;
	if (level < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the model has no such level of \"%s\"", name),
				errdetail("The value is \"%s\".", mh_excerpt(label->text)),
				mh_hint_names("levels", mh_label_names(&covariate->levels), label->text));
	if (level > 0)
		columns[covariate->first_column + level - 1] = 1;
}

static void
require_mean_hazards(const MhOpenModel *model)
{
	for (int k = 0; model->core->status == MH_FIT_DEFINED && k < model->core->graph.n_transitions;
		 k++)
		if (isnan(model->core->hazards[k].mean_rate))
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("a model defined by coefficients needs covariates"),
					errdetail("It has no sample from which to take mean hazards."),
					errhint("Pass values for %s.", mh_quote_names(model->named->covariate_names)));
}

/* A model without covariates would ignore them, and answer for a standard or new asset. */
static void
refuse_misplaced_options(const MhCall *call)
{
	const MhFields *fields = &call->site->fields;

	bool by_age = call->model->core->shapes != NULL;
	MhNames keys = by_age ? mh_past_keys : MH_NAMES(option_keys);

	if ((!by_age && call->model->core->family != &mh_mixed_family) || fields->ordered ||
		fields->names.count == 0 || call->fcinfo->context != NULL)
		return;
	for (int i = 0; i < fields->names.count; i++)
		if (mh_find_name(keys, fields->names.items[i]) < 0 ||
			mh_find_name(call->model->named->covariate_names, fields->names.items[i]) >= 0)
			return;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("options were passed in the place of covariates"),
			errhint("Name the argument, as in options => '{\"%s\": 7}'.", keys.items[0]));
}

void
mh_call_covariates(MhCall *call, int argument)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	MhCallSite *site = call->site;
	const MhOpenModel *model = call->model;
	MhNames names = model->named->covariate_names;

	bool given = argument < PG_NARGS() && !PG_ARGISNULL(argument);

	if (given && !site->has_fields)
	{
		mh_fields_init(&site->fields, fcinfo, argument);
		site->has_fields = true;
	}

	/* A lone number is more often a level in the wrong place than a covariate. */
	if (given && site->fields.form == MH_FORM_NUMBER && fcinfo->context == NULL)
		mh_refuse_type(&site->fields.argument, "covariates",
					   "a row, an array of numbers or a jsonb object",
					   "Write ARRAY[x] for one covariate, or level => 0.95 for an interval.");
	given = given && mh_fields_open(&site->fields, PG_GETARG_DATUM(argument));
	call->has_fields = given;
	if (given)
		refuse_misplaced_options(call);
	if (!given || names.count == 0)
	{
		require_mean_hazards(model);
		return;
	}
	if (site->model_serial != model->serial || site->layout != site->fields.layout)
	{
		site->model_serial = 0;
		mh_fields_bind(&site->fields, names, model->named->ordered, model->covariate_used,
					   site->places);
		site->model_serial = model->serial;
		site->layout = site->fields.layout;
	}

	double *columns = MH_PALLOC(double, model->core->n_columns);

	/* A fit leaves out a row with a NULL, so it may never have met that row's levels. */
	for (int v = 0; v < names.count; v++)
		call->asset_is_null |= model->covariate_used[v] && site->fields.nulls[site->places[v]];
	columns[0] = 1;
	for (int v = 0; v < names.count && !call->asset_is_null; v++)
		if (model->covariate_used[v])
			read_covariate(call, v, columns);
	call->columns = columns;
}

bool
mh_call_field(const MhCall *call, const char *name, MhReader **reader, Datum *value)
{
	const MhFields *fields = &call->site->fields;
	int place;

	if (!call->has_fields || fields->nameless)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the options name the field \"%s\", but no row is passed", mh_excerpt(name)),
				errhint("Pass the table's row as the covariates."));
	mh_fields_bind(fields, (MhNames){1, &name}, false, NULL, &place);
	*reader = fields->readers[place];
	*value = fields->values[place];
	return !fields->nulls[place];
}

void
mh_call_level(MhCall *call, int argument)
{
	FunctionCallInfo fcinfo = call->fcinfo;

	if (PG_ARGISNULL(argument))
		return;
	call->level = PG_GETARG_FLOAT8(argument);
	if (!(call->level > 0 && call->level < 1))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("level must be between 0 and 1"),
				errdetail("The value is %s.", float8out_internal(call->level)),
				errhint("For a 95%% interval, pass 0.95."));
}

int
mh_unit_of_name(const MhCall *call, const char *name)
{
	const MhNamedModel *model = call->model->named;
	const MhGroups *groups = &model->core.groups;
	int found = mh_find_group(model, name);

	/* JSON keeps the padding of a char(n), which is no part of its name. */
	if (found < 0)
		found = mh_find_group(
			model, TextDatumGetCString(DirectFunctionCall1(rtrim1, CStringGetTextDatum(name))));
	if (found < 0)
		return MH_NEW_GROUP;
	return found * groups->n_periods +
		   (groups->n_periods > 1 && call->columns != NULL &&
			call->columns[model->covariates[groups->treatment].first_column] != 0);
}

static int
unit_of_group(const MhCall *call, const MhJson *group, bool may_be_new)
{
	int unit = mh_unit_of_name(call, group->value.type == jbvString ? mh_json_string(group)
																	: mh_json_label(group).text);

	if (unit == MH_NEW_GROUP && !may_be_new)
		mh_json_refuse(
			group, "the model has no such group",
			"hazard_effects() lists the groups. Add \"new_group\": true to take any other as a new one.");
	return unit;
}

void
mh_call_options(MhCall *call, int argument)
{
	static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};
	FunctionCallInfo fcinfo = call->fcinfo;
	MhJson root =
		mh_json_root(PG_ARGISNULL(argument) ? NULL : PG_GETARG_JSONB_P(argument), &source);

	if (mh_json_is_null(&root))
		return;
	if (call->model->core->shapes != NULL)
	{
		mh_call_past(call, &root);
		return;
	}
	mh_json_check_keys(&root, MH_NAMES(option_keys));

	MhJson group = mh_json_member(&root, "group");
	MhJson new_group = mh_json_member(&root, "new_group");
	bool may_be_new = !mh_json_is_null(&new_group) && mh_json_bool(&new_group);

	if (mh_json_is_null(&group) && !may_be_new)
		return;
	mh_require_expansion(call, call->model->core->family == &mh_mixed_family, "a group");
	if (call->model->core->groups.n_classes > 0)
		call->unit =
			mh_json_is_null(&group) ? MH_NEW_GROUP : unit_of_group(call, &group, may_be_new);
}

static const double *
read_shares(MhCall *call, const MhReader *reader, Datum value)
{
	const char *what = call->fcinfo->context != NULL ? "state" : "start"; /* in an aggregate */
	int count;
	double *shares = mh_read_amounts(reader, value, what, &count);
	double total = mh_sum(count, shares);

	if (count != call->n_states)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("%s must have one share for each state", what),
				errdetail("There are %d shares for the %d states %s.", count, call->n_states,
						  mh_quote_names(mh_state_names(&call->model->named->scale))),
				errhint("Give 0 for a state that holds nothing."));
	if (total == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must have a share above zero", what));
	call->asset_is_null |= isnan(total);
	for (int i = 0; i < count; i++)
		shares[i] /= total;
	return shares;
}

const double *
mh_call_start(MhCall *call, int argument)
{
	NullableDatum start = call->fcinfo->args[argument];

	if (!start.isnull && mh_is_array(mh_call_reader(call, argument), start.value))
		return read_shares(call, mh_call_reader(call, argument), start.value);

	double *shares = MH_PALLOC(double, call->n_states);
	int state = mh_call_known_state(call, argument, "start");

	if (state >= 0)
		shares[state] = 1;
	call->asset_is_null |= state < 0;
	return shares;
}

double
mh_call_years(MhCall *call, int argument, const char *what)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	double years = mh_read_years(mh_call_reader(call, argument), PG_GETARG_DATUM(argument), what);

	mh_check_limit("years", years, MH_MAX_HORIZON,
				   "This is a length of time in years, not a calendar year or a number of days.");
	return years;
}

int
mh_call_horizon(MhCall *call, int argument)
{
	double years = mh_call_years(call, argument, "horizon");

	if (years != floor(years))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("horizon must be a whole number of years"),
				errdetail("The value is %s.", float8out_internal(years)),
				errhint("Round it, or use hazard_matrix() for part of a year."));
	return (int) years;
}

void
mh_refuse_expansion(const MhCall *call, const char *name)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("%s has no meaning for a model of the family \"%s\"", name,
				   call->model->core->family->name));
}

MhHost *
mh_enter_expansion(MhCall *call)
{
	MhHost *host = mh_enter_core(&call->pg, NULL);

	call->rates.clipped = false;
	if (call->asset_is_null ||
		mh_rates(host, call->model->core, call->columns, call->level, &call->rates) != MH_OK)
		return NULL;
	mh_apply_unit(&call->rates, call->unit);
	call->rates.past = call->past;
	return host;
}

void
mh_leave_expansion(MhCall *call)
{
	mh_release(&call->pg.host, NULL);
	mh_leave_core(&call->pg);
	if (!call->rates.clipped || call->site->warned)
		return;
	call->site->warned = true;
	ereport(
		WARNING, errcode(ERRCODE_WARNING), errmsg("a negative hazard was taken as zero"),
		errdetail("The linear link gives one for covariates far from those that it was fitted to."),
		errhint("The log link keeps every hazard positive."));
}

MhEstimate *
mh_expand(MhCall *call, MhExpansion expansion, const void *arguments, int count)
{
	MhEstimate *estimates = palloc(count * sizeof(MhEstimate));

	for (int i = 0; i < count; i++)
		estimates[i] = (MhEstimate){NAN, NAN, NAN};

	MhHost *host = mh_enter_expansion(call);

	if (host != NULL && expansion(host, &call->rates, arguments, estimates) == MH_OK &&
		call->level > 0 && call->model->core->method == MH_BY_SAMPLING)
		mh_posterior_bounds(host, &call->rates, call->columns, call->unit, call->level, expansion,
							arguments, count, estimates);
	mh_leave_expansion(call);
	return estimates;
}
