/*
 * asset.c
 *	  The arguments that describe an expansion's asset: its covariates, and its group.
 */
#include "postgres.h"

#include "core/numeric/random.h"
#include "pg/expand/site.h"
#include "pg/family/family.h"
#include "pg/input/identity.h"
#include "pg/model/group_index.h"

/* New groups are numbered by a hash.  Two that share a number only widen an interval a little. */
#define N_NEW_GROUPS 65536

#define MAX_ASSET_OPTIONS 8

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
		if (covariate->first_column == call->model->core->age_column)
			mh_doubt_years(fields->readers[place], columns[covariate->first_column],
						   MH_IMPLAUSIBLE_AGE, name);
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
	bool lacks_sample =
		model->core->status == MH_FIT_DEFINED && model->named->covariate_names.count > 0;

	for (int k = 0; lacks_sample && k < model->core->graph.n_transitions; k++)
		if (isnan(model->core->hazards[k].mean_rate))
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("a model defined by coefficients needs covariates"),
					errdetail("It has no sample from which to take mean hazards."),
					errhint("Pass values for %s.", mh_quote_names(model->named->covariate_names)));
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
		site->has_constant_fields =
			fcinfo->context != NULL && mh_is_constant_argument(fcinfo, argument);
	}

	/* A lone number is more often a level in the wrong place than a covariate. */
	if (given && site->fields.form == MH_FORM_NUMBER && fcinfo->context == NULL)
		mh_refuse_type(&site->fields.argument, "covariates",
					   "a row, an array of numbers or a jsonb object",
					   "Write ARRAY[x] for one covariate, or level => 0.95 for an interval.");
	given = given && mh_fields_open(&site->fields, PG_GETARG_DATUM(argument));
	call->has_fields = given;
	if (given)
		mh_refuse_misplaced_options(call, argument);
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
mh_call_group_field(MhCall *call, const char *name)
{
	const MhNamedModel *model = call->model->named;
	MhReader *reader;
	Datum value;

	call->averages = true;
	call->unit = mh_has_factors(&model->core) ? MH_NEW_GROUP : MH_STANDARD_GROUP;
	if (name == NULL)
		return -1;
	mh_require_own(call, MH_A_GROUP);
	if (!mh_has_factors(&model->core) || !mh_call_field(call, name, &reader, &value))
		return -1;

	int group = mh_group_of_id(model, reader, value);

	call->unit = mh_unit_of_group(model, call->columns, group);
	return group >= 0 ? group
					  : model->core.groups.count +
							(int) (mh_mix(mh_read_identity(reader, value)) % N_NEW_GROUPS);
}

static bool
chooses_second(const MhJson *options, const char *key, MhNames choices, const MhModel *model)
{
	MhJson member = mh_json_member(options, key);
	bool chosen = !mh_json_is_null(&member) && mh_json_choice(&member, choices) == 1;

	if (chosen && model->family->following == NULL)
		mh_json_refuse(&member, "only a combined model can forecast that",
					   "Fit with hazard_fit_history() and \"family\": \"combined\".");
	return chosen;
}

bool
mh_read_bounds(const MhJson *options, const MhModel *model)
{
	MhJson member = mh_json_member(options, "bounds");

	return mh_json_is_null(&member)
			   ? mh_has_drift(model)
			   : chooses_second(options, "bounds", (MhNames) MH_LIST("fit", "outcome"), model);
}

MhView
mh_read_view(const MhJson *options, const MhModel *model)
{
	return (MhView){chooses_second(options, "repairs", (MhNames) MH_LIST("none", "usual"), model),
					chooses_second(options, "grades", (MhNames) MH_LIST("true", "recorded"), model),
					mh_read_bounds(options, model), false};
}

bool
mh_read_index(const MhJson *options, const MhModel *model)
{
	MhJson member = mh_json_member(options, "index");
	bool chosen = !mh_json_is_null(&member) &&
				  mh_json_choice(&member, (MhNames) MH_LIST("states", "measured")) == 1;

	if (chosen && model->gauge == NULL)
		mh_json_refuse(&member, "the model was not fitted to measurements",
					   "Fit with hazard_fit_history() and the option \"measured\".");
	return chosen;
}

void
mh_call_options(MhCall *call, int argument)
{
	static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};
	FunctionCallInfo fcinfo = call->fcinfo;
	MhJson root =
		mh_json_root(PG_ARGISNULL(argument) ? NULL : PG_GETARG_JSONB_P(argument), &source);

	call->view.outcome_bounds = call->has_outcome && mh_has_drift(call->model->core);
	if (mh_json_is_null(&root))
		return;

	/* A family without options of its own still says why it has no use for a group. */
	const MhFamilyRules *rules = mh_rules_of(call->model->core);

	rules = rules->read_asset_options != NULL ? rules : &mh_mixed_rules;

	const char *keys[MAX_ASSET_OPTIONS] = {0};
	int count = rules->asset_options.count;

	memcpy((void *) keys, (const void *) rules->asset_options.items, count * sizeof(char *));
	keys[count] = "bounds";
	keys[count + 1] = "repairs";
	keys[count + 2] = "grades";
	keys[count + 3] = "index";
	mh_json_check_keys(
		&root,
		(MhNames){count + (call->is_forecast ? 3 + call->has_index : call->has_outcome), keys});
	call->view = mh_read_view(&root, call->model->core);
	call->view.positions = mh_read_index(&root, call->model->core);
	call->view.outcome_bounds &= call->has_outcome;
	rules->read_asset_options(call, &root);
}

void
mh_require_age(const MhCall *call, const double *start)
{
	if (!call->model->core->family->counts_stays || call->asset_is_null)
		return;
	if (!call->has_age && (start == NULL || start[0] < 1))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a Weibull model needs the asset's age"),
			errdetail("Its chances depend on how long the asset has been in its state."),
			errhint(
				"Pass options => '{\"age\": 12}'. An age of 0 means that the state has just begun."));

	const MhPast *past = call->past;
	int n = past != NULL ? past->n_inspections : 0;

	for (int i = 0; start != NULL && n > 0 && i < call->n_states; i++)
		if (start[i] > 0 && (i < past->states[n - 1] ||
							 (i > past->states[n - 1] && past->ages[n - 1] == past->age)))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("start contradicts the asset's history"),
					errdetail("It was in state %s at age %g.",
							  call->model->named->scale.names[past->states[n - 1]],
							  past->ages[n - 1]));
}

double
mh_call_age_option(const MhCall *call, const MhJson *options)
{
	double age = mh_json_number_or_nan(options, "age", 0, MH_MAX_HORIZON);

	mh_doubt_years(&call->site->age_option, age, MH_IMPLAUSIBLE_AGE, "age");
	return age;
}
