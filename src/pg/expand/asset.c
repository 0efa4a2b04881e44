/*
 * asset.c
 *	  The arguments that describe an expansion's asset: its covariates, and its group.
 */
#include "postgres.h"

#include "pg/expand/site.h"
#include "pg/model/group_index.h"

static const char *const option_keys[] = {"group", "new_group"};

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

int
mh_unit_of_group(const MhCall *call, int found)
{
	const MhNamedModel *model = call->model->named;
	const MhGroups *groups = &model->core.groups;

	if (found < 0)
		return MH_NEW_GROUP;
	return found * groups->n_periods +
		   (groups->n_periods > 1 && call->columns != NULL &&
			call->columns[model->covariates[groups->treatment].first_column] != 0);
}

static int
unit_of_group(const MhCall *call, const MhJson *group, bool may_be_new)
{
	const char *text =
		group->value.type == jbvString ? mh_json_string(group) : mh_json_label(group).text;
	int unit = mh_unit_of_group(call, mh_group_of_text(call->model->named, text));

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
