/*
 * combined.c
 *	  hazard_repairs and hazard_drift: what a combined model has learnt besides deterioration.
 */
#include "postgres.h"

#include "core/combined/describe.h"
#include "pg/expand/call.h"
#include "pg/model/combined.h"
#include "pg/model/json_out.h"

/* As a plan's "to" takes it. */
static Datum
effect_of(const MhNamedModel *model, int count, const MhEstimate *rates, double total)
{
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	for (int j = 0; j < count; j++)
	{
		put_string(&out, NULL, model->scale.names[j]);
		appendStringInfo(&out, ": %.12g", rates[j].value / total);
	}
	appendStringInfoChar(&out, '}');
	return JsonbPGetDatum(mh_json_parse(out.data));
}

static void
put_repairs(MhCall *call, int kind, int from, const MhEstimate *rates)
{
	const MhNamedModel *model = call->model->named;
	int count = from + (kind > 0 || model->core.gauge != NULL);
	double total = 0;

	for (int j = 0; j < count; j++)
		total += rates[j].value;
	if (!(total > 0))
		return;

	Datum effect = effect_of(model, count, rates, total);

	for (int j = 0; j < count; j++)
	{
		mh_put_text(&call->result,
					kind > 0 ? model->works.kinds.items[kind - 1].text : "unrecorded");
		mh_put_state(&call->result, call->model, from);
		mh_put_state(&call->result, call->model, j);
		mh_put_estimate(&call->result, rates[j]);
		mh_put_number(&call->result, rates[j].value / total);
		mh_put(&call->result, effect, false);
		mh_end_row(&call->result);
	}
}

PG_FUNCTION_INFO_V1(hazard_repairs);
Datum
hazard_repairs(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();
	mh_require_own(&call, "hazard_repairs");
	mh_call_level(&call, 1);
	call.view.usual_repairs = true;

	int n = call.n_states;
	int n_rows = (call.model->core->combined->n_kinds + 1) * n;
	const MhEstimate *rates = mh_expand(&call, mh_repair_rates, NULL, n_rows * n);

	for (int row = 0; row < n_rows; row++)
		put_repairs(&call, row / n, row % n, MH_ROW(rates, row, n));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_drift);
Datum
hazard_drift(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();
	mh_require_own(&call, "hazard_drift");
	mh_call_level(&call, 1);

	const MhCombined *combined = call.model->core->combined;

	for (int series = 0; series < MH_N_SERIES; series++)
		for (int y = 0; y < combined->n_years && combined->spreads[series] > 0; y++)
		{
			mh_enter_core(&call.pg, NULL);

			MhEstimate multiple = mh_drift_multiple(combined, series, y, call.level);

			mh_leave_core(&call.pg);
			mh_put_integer(&call.result, combined->first_year + y);
			mh_put_text(&call.result, mh_drift_names.items[series / MH_N_SPANS]);
			mh_put_text(&call.result, series % MH_N_SPANS == MH_LASTING ? "lasting" : "passing");
			mh_put_estimate(&call.result, multiple);
			mh_put_number(&call.result, combined->spreads[series]);
			mh_end_row(&call.result);
		}
	PG_RETURN_VOID();
}
