/*
 * assets.c
 *	  From a row of an inventory to an asset's hazards.
 */
#include "postgres.h"

#include "core/budget/plan.h"
#include "core/numeric/vector.h"
#include "pg/budget/assets.h"
#include "pg/input/arrays.h"
#include "pg/shares/input.h"

bool
mh_begin_asset(MhAssetState *state, MhCall *call, FunctionCallInfo fcinfo, bool has_horizon)
{
	mh_open_site(call, fcinfo);
	if (PG_ARGISNULL(0))
		state->horizon = NAN;
	if (has_horizon)
		mh_take_constant_number(
			PG_ARGISNULL(MH_ARGUMENT_HORIZON) ? NAN : mh_call_horizon(call, MH_ARGUMENT_HORIZON),
			"horizon", &state->horizon);
	if (PG_ARGISNULL(MH_ARGUMENT_MODEL))
		mh_leave_out(&state->asset_rows, MH_REASON_NULL,
					 mh_row_quantity(call, MH_ARGUMENT_QUANTITY));
	return !PG_ARGISNULL(MH_ARGUMENT_MODEL);
}

/* See MH_ASSET_AGE.  NaN if it is NULL. */
static double
read_age(MhAssetRows *asset_rows, const MhCall *call, double since)
{
	const MhModel *model = call->model->core;
	MhReader *reader;
	Datum value;

	if (model->age_column > 0)
		return mh_age_of(&(MhRates){.model = model, .columns = call->columns});
	if (asset_rows->age_field == NULL && !model->family->counts_stays &&
		model->family->usual_age == NULL)
		return 0;

	bool needs_age = model->family->counts_stays || !isnan(mh_usual_age(model));

	/*
	 * Only an asset of age 0 has just entered its state, so one whose age does not matter gets 1.
	 */
	double otherwise = model->family->usual_age != NULL ? fmax(mh_usual_age(model), 1) : 0;

	asset_rows->lacks_ages |= needs_age && asset_rows->age_field == NULL;
	if (asset_rows->age_field == NULL)
		return otherwise;
	if (!mh_call_field(call, asset_rows->age_field, &reader, &value))
		return model->family->usual_age != NULL ? otherwise : NAN;

	double age = mh_read_age(reader, value);

	if (model->family->counts_stays)
		return mh_max(age - since, 0);
	return needs_age ? age : mh_min(age, otherwise);
}

bool
mh_describe_asset(MhAssetRows *asset_rows, MhCall *call, double *row)
{
	row[MH_ASSET_AGE] = read_age(asset_rows, call, row[MH_ASSET_SINCE]);
	if (call->asset_is_null || isnan(row[MH_ASSET_AGE]))
		return false;

	bool has_rates = mh_enter_expansion(call) != NULL;

	if (has_rates)
		mh_put_asset_rates(&call->rates, call->unit, asset_rows->row_group, row);
	if (call->model->core->gauge != NULL)
		row[mh_asset_measurement(call->model->core)] = call->measured;
	mh_leave_expansion(call);
	return has_rates;
}

MhReason
mh_read_asset(MhAssetState *state, MhCall *call, int covariates_argument, double *row)
{
	FunctionCallInfo fcinfo = call->fcinfo;

	row[MH_ASSET_QUANTITY] = mh_row_quantity(call, MH_ARGUMENT_QUANTITY);
	if (isnan(row[MH_ASSET_QUANTITY]) || PG_ARGISNULL(MH_ARGUMENT_SINCE))
		return MH_REASON_NULL;
	mh_call_reader(call, MH_ARGUMENT_SINCE)->doubted = true; /* their mean is doubted instead */
	row[MH_ASSET_SINCE] = mh_call_years(call, MH_ARGUMENT_SINCE, "since");
	mh_take_asset(&state->asset_rows, call, covariates_argument);
	return mh_describe_asset(&state->asset_rows, call, row) ? MH_USED : MH_REASON_NULL;
}

/* When an asset came to its state depends on the stays before that. */
static bool
has_unknown_past(const MhModel *model, const double *row, int state)
{
	const double *rates = row + MH_ASSET_RATES;

	for (int k = 0; k < state && state < model->graph.n_transitions && rates[state] != 0; k++)
		if (!(rates[k] > 0))
			return true;
	return false;
}

bool
mh_is_undetermined(const MhModel *model, const double *row, int state)
{
	if (model->family->counts_stays && row[MH_ASSET_AGE] > 0 && has_unknown_past(model, row, state))
		return true;
	return isnan(mh_sum(model->graph.n_transitions, row + MH_ASSET_RATES)) &&
		   MH_HAS_STATE(mh_unknown_futures(&model->graph, row + MH_ASSET_RATES, NULL), state);
}

void
mh_keep_asset(MhAssetState *state, int component, const MhModel *model, const double *row)
{
	int width = mh_asset_width(model);

	if (row[MH_ASSET_STATE] >= 0 &&
		MH_HAS_STATE(mh_stuck_futures(model, row + MH_ASSET_RATES, NULL),
					 (int) row[MH_ASSET_STATE]))
		state->asset_rows.quantity_stuck += row[MH_ASSET_QUANTITY];
	if (row[MH_ASSET_QUANTITY] > 0)
		mh_copy(width, row,
				mh_append_row(state->asset_rows.context, &state->rows[component], width));
}

void
mh_count_asset(MhAssetState *state, const double *row)
{
	mh_count_taken(&state->asset_rows, row[MH_ASSET_QUANTITY]);
	state->asset_rows.total_since += row[MH_ASSET_SINCE];
}

/* An asset whose state is a set of shares becomes one for each. */
static void
take_row(MhAssetState *state, MhCall *call, int covariates_argument)
{
	NullableDatum given = call->fcinfo->args[MH_ARGUMENT_STATE];
	const MhModel *model = call->model->core;
	bool has_shares =
		!given.isnull && mh_is_array(mh_call_reader(call, MH_ARGUMENT_STATE), given.value);
	const double *shares = has_shares ? mh_call_start(call, MH_ARGUMENT_STATE) : NULL;
	int first = has_shares ? 0 : mh_call_asset_state(call, MH_ARGUMENT_STATE);
	int last = has_shares ? call->n_states - 1 : first;
	double row[MH_MAX_ASSET_VALUES];
	MhReason reason = first < 0 ? mh_reason_of_state(first)
								: mh_read_asset(state, call, covariates_argument, row);
	bool usable = reason == MH_USED;

	if (usable && model->family->counts_stays && !isnan(state->horizon))
		mh_check_limit("years from an inspection to the horizon",
					   ceil(row[MH_ASSET_SINCE]) + state->horizon, MH_MAX_HORIZON, NULL);
	for (int i = first; i <= last && usable; i++)
		usable = (has_shares && shares[i] == 0) || !mh_is_undetermined(model, row, i);
	if (!usable)
	{
		mh_leave_out(&state->asset_rows, reason, mh_row_quantity(call, MH_ARGUMENT_QUANTITY));
		return;
	}
	mh_count_asset(state, row);

	double quantity = row[MH_ASSET_QUANTITY];

	for (int i = first; i <= last; i++)
	{
		row[MH_ASSET_STATE] = i;
		row[MH_ASSET_QUANTITY] = has_shares ? quantity * shares[i] : quantity;
		mh_keep_asset(state, 0, model, row);
	}
}

Datum
mh_take_single_asset(FunctionCallInfo fcinfo, bool has_horizon, MhNames keys,
					 void (*check_options)(const MhAssetRows *asset_rows))
{
	MhAssetState *state = mh_asset_state(fcinfo, sizeof(MhAssetState));
	int covariates_argument = MH_ARGUMENT_HORIZON + has_horizon;
	MhCall call;

	if (mh_take_asset_rows_options(&state->asset_rows, fcinfo, covariates_argument + 1, keys))
		check_options(&state->asset_rows);
	if (!mh_begin_asset(state, &call, fcinfo, has_horizon))
		PG_RETURN_POINTER(state);
	if (mh_take_models(&state->asset_rows, PG_GETARG_DATUM(MH_ARGUMENT_MODEL), false))
		state->models[state->n_models++] = PointerGetDatum(state->asset_rows.models.whole);
	if (!mh_use_model(&call, state->models[0]))
		mh_leave_out(&state->asset_rows, MH_USED, mh_row_quantity(&call, MH_ARGUMENT_QUANTITY));
	else if (has_horizon && call.model->core->family->counts_stays &&
			 state->asset_rows.age_field == NULL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a Weibull model needs each asset's age"),
			errhint(
				"Name its field among the covariates in the options, as in '{\"age\": \"years_old\"}'."));
	else
		take_row(state, &call, covariates_argument);
	PG_RETURN_POINTER(state);
}

MhAssets
mh_assets_of(const MhAssetState *state, int component, const MhOpenModel *model)
{
	return (MhAssets){model->core, state->rows[component].count, state->rows[component].values,
					  NULL};
}
