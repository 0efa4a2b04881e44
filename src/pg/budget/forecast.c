/*
 * forecast.c
 *	  The aggregate hazard_network_forecast.
 */
#include "postgres.h"

#include "pg/budget/assets.h"

static const char *const keys[] = {"level", "group", "age", "repairs", "grades", "bounds"};

static double
read_level(const MhAssetRows *asset_rows)
{
	MhJson options = mh_asset_rows_options(asset_rows, MH_NAMES(keys));
	MhJson level = mh_json_member(&options, "level");
	double value =
		mh_json_is_null(&level) ? 0 : mh_json_number(&level, -MH_MAX_MAGNITUDE, MH_MAX_MAGNITUDE);

	if (!mh_json_is_null(&level) && !(value > 0 && value < 1))
		mh_json_refuse(&level, "must be between 0 and 1", "For a 95% interval, give 0.95.");
	return value;
}

static void
check_options(const MhAssetRows *asset_rows)
{
	(void) read_level(asset_rows);
}

PG_FUNCTION_INFO_V1(hazard_network_forecast_step);
Datum
hazard_network_forecast_step(PG_FUNCTION_ARGS)
{
	return mh_take_single_asset(fcinfo, true, MH_NAMES(keys), check_options);
}

PG_FUNCTION_INFO_V1(hazard_network_forecast_final);
Datum
hazard_network_forecast_final(PG_FUNCTION_ARGS)
{
	const MhAssetState *state = (const MhAssetState *) PG_GETARG_POINTER(0);
	const MhAssetRows *asset_rows = &state->asset_rows;

	mh_announce_asset_rows(asset_rows, fcinfo->flinfo);
	if (state->rows[0].count == 0)
		PG_RETURN_NULL();

	const MhOpenModel *model = mh_open_model(state->models[0]);
	MhAssets assets = mh_assets_of(state, 0, model);
	int n = model->core->graph.n_states;
	int count = ((int) state->horizon + 1) * n;
	MhEstimate *shares = MH_PALLOC(MhEstimate, count);
	double level = read_level(asset_rows);
	MhJson options = mh_asset_rows_options(asset_rows, MH_NAMES(keys));
	MhView view = mh_read_view(&options, model->core);
	MhCaveats caveats = mh_caveats_of_rows(asset_rows, model->core);
	MhResult result;
	MhPgHost pg;

	mh_network_forecast(mh_enter_core(&pg, asset_rows->context), &assets, (int) state->horizon,
						view, level, shares, &caveats.is_rough);
	mh_leave_core(&pg);

	caveats.assumed = mh_assumed_for(model->core, level > 0 && view.outcome_bounds);

	const char *caveat = mh_caveat_text(caveats);

	mh_begin_array(&result, fcinfo);
	for (int i = 0; i < count; i++)
	{
		mh_put_integer(&result, i / n);
		mh_put_state(&result, model, i % n);
		mh_put_number(&result, asset_rows->quantity * shares[i].value);
		mh_put_estimate(&result, shares[i]);
		mh_put_number(&result, asset_rows->quantity * shares[i].lower);
		mh_put_number(&result, asset_rows->quantity * shares[i].upper);
		mh_put_number(&result, asset_rows->quantity_left_out);
		mh_put_number(&result, asset_rows->quantity_unknown_group);
		mh_put_text(&result, caveat);
		mh_end_row(&result);
	}
	return mh_end_array(&result);
}
