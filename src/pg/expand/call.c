/*
 * call.c
 *	  From an expansion's arguments to one asset's hazards.
 */
#include "postgres.h"

#include "utils/float.h"

#include "core/numeric/vector.h"
#include "pg/expand/site.h"
#include "pg/family/family.h"
#include "pg/model/gauge.h"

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
	call->averages = call->is_forecast = call->has_outcome = call->has_index = false;
	call->view = (MhView){0};
}

void
mh_use_open_model(MhCall *call, const MhOpenModel *model)
{
	call->asset_is_null = false;
	call->has_fields = false;
	call->columns = NULL;
	call->unit = MH_STANDARD_GROUP;
	call->past = NULL;
	call->measured = NAN;
	call->places = NULL;
	call->has_age = false;
	call->model = model;
	call->n_states = model->core->graph.n_states;
}

bool
mh_use_model(MhCall *call, Datum model)
{
	mh_use_open_model(call, mh_open_model(model));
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

int
mh_read_asset_state(MhCall *call, MhReader *reader, NullableDatum value, const char *what)
{
	const MhGauge *gauge = call->model->core->gauge;
	const MhScale *scale = &call->model->named->scale;

	call->measured = NAN;
	if (gauge != NULL && !value.isnull &&
		(reader->kind == MH_KIND_NUMBER ||
		 mh_scale_state(scale, mh_read_label(reader, value.value, what)) < 0))
	{
		int state = mh_read_measurement(gauge, scale, reader, value, &call->measured);

		if (state != MH_STATE_UNKNOWN)
			return state;
	}
	return mh_require_state(call, value.isnull ? NULL : mh_read_label(reader, value.value, what),
							what);
}

int
mh_call_asset_state(MhCall *call, int argument)
{
	return mh_read_asset_state(call, mh_call_reader(call, argument), call->fcinfo->args[argument],
							   "state");
}

/* As in other models, a start may name a state by an integer. */
static int
read_start(MhCall *call, int argument)
{
	MhReader *reader = mh_call_reader(call, argument);
	const MhGauge *gauge = call->model->core->gauge;

	if (gauge == NULL || (reader->type == INT4OID && mh_call_state(call, argument, "start") >= 0))
		return mh_call_known_state(call, argument, "start");

	int state = mh_read_asset_state(call, reader, call->fcinfo->args[argument], "start");
	double *places = MH_PALLOC(double, gauge->n_states *mh_count_places(gauge));

	if (state >= 0 && !isnan(call->measured))
		mh_add_to_places(gauge, call->measured, 1, places);
	call->places = places;
	return state;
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
	int state = read_start(call, argument);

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
	mh_doubt_years(mh_call_reader(call, argument), years,
				   strcmp(what, "horizon") == 0 ? MH_IMPLAUSIBLE_AGE : MH_IMPLAUSIBLE_YEARS, what);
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

void
mh_require_own(const MhCall *call, const char *name)
{
	mh_require_expansion(call, mh_find_name(mh_rules_of(call->model->core)->functions, name) >= 0,
						 name);
}

MhHost *
mh_enter_expansion(MhCall *call)
{
	MhHost *host = mh_enter_core(&call->pg, NULL);

	call->rates.clipped = false;
	if (call->asset_is_null ||
		mh_rates(host, call->model->core, call->columns, call->level, &call->rates) != MH_OK)
		return NULL;
	if (!call->averages)
		mh_apply_mean_factors(&call->rates, call->unit);
	else if (mh_apply_factors(host, &call->rates, call->unit) != MH_OK)
		return NULL;
	call->rates.past = call->past;
	if (call->places != NULL)
	{
		MhPast *past = MH_NEW(host, MhPast, 1);

		if (past == NULL)
			return NULL;
		*past = (MhPast){.age = call->past != NULL ? call->past->age : NAN, .places = call->places};
		call->rates.past = past;
	}
	call->rates.view = call->view;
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
