/*
 * health.c
 *	  hazard_health_forecast: the health index of any family's forecast.
 */
#include "postgres.h"

#include "core/model/health.h"
#include "pg/expand/call.h"
#include "pg/shares/input.h"

PG_FUNCTION_INFO_V1(hazard_health_forecast);
Datum
hazard_health_forecast(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(2))
		PG_RETURN_VOID();

	MhHealthQuestion question = {.start = mh_call_start(&call, 1)};

	question.horizon = mh_call_horizon(&call, 2);
	mh_call_covariates(&call, 3);
	mh_call_level(&call, 4);
	call.averages = call.is_forecast = call.has_outcome = call.has_index = true;
	mh_call_options(&call, 6);
	if (call.view.positions && !PG_ARGISNULL(5))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the measured index takes no weights"));
	mh_require_age(&call, question.start);
	question.weights =
		mh_read_state_weights(mh_call_reader(&call, 5), fcinfo->args[5], &call.model->named->scale);

	const MhEstimate *indexes =
		mh_expand(&call, mh_health_forecast, &question, question.horizon + 1);

	for (int year = 0; year <= question.horizon; year++)
	{
		mh_put_integer(&call.result, year);
		mh_put_estimate(&call.result, indexes[year]);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}
