/*
 * aggregate.c
 *	  The aggregate hazard_fit_history, and the state that hazard_backtest shares with it.
 */
#include "postgres.h"

#include "pg/fit/wire.h"
#include "pg/history/history.h"
#include "pg/input/identity.h"
#include "pg/input/time.h"

enum
{
	ARGUMENT_ASSET = 1,
	ARGUMENT_INSPECTED,
	ARGUMENT_STATE,
	ARGUMENT_CUTOFF /* in a backtest; otherwise the covariates come here */
};

static MhHistoryState *
get_state(FunctionCallInfo fcinfo)
{
	if (likely(!PG_ARGISNULL(0)))
		return (MhHistoryState *) PG_GETARG_POINTER(0);

	MemoryContext context = mh_aggregate_context(fcinfo);
	MhHistoryState *state = MH_PALLOC_IN(context, MhHistoryState, 1);

	mh_check_fit_memory(context, 0);
	state->intake.context = context;
	state->history = (MhHistory){.intake = &state->intake, .memory.context = context};
	state->cutoff = NAN;
	return state;
}

static MhHistoryState *
take_row(FunctionCallInfo fcinfo, MhFitSite *site)
{
	MhHistoryState *state = get_state(fcinfo);
	uint64 asset = PG_ARGISNULL(ARGUMENT_ASSET)
					   ? 0
					   : mh_read_identity(mh_id_reader(site->readers, fcinfo, ARGUMENT_ASSET),
										  PG_GETARG_DATUM(ARGUMENT_ASSET));

	mh_take_inspection(&state->history, site, fcinfo->args, ARGUMENT_INSPECTED,
					   PG_ARGISNULL(ARGUMENT_ASSET) ? NULL : &asset, 0);
	return state;
}

PG_FUNCTION_INFO_V1(hazard_fit_history_step);
Datum
hazard_fit_history_step(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(
		take_row(fcinfo, mh_aggregate_site(fcinfo, MH_FOR_HISTORY, ARGUMENT_STATE + 1)));
}

static void
agree_on_cutoff(MhHistoryState *state, double cutoff)
{
	if (!isnan(state->cutoff) && cutoff != state->cutoff)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cutoff differs between the rows of one backtest"),
				errhint("Pass a constant, or add the cutoff to GROUP BY."));
	state->cutoff = cutoff;
}

PG_FUNCTION_INFO_V1(hazard_backtest_step);
Datum
hazard_backtest_step(PG_FUNCTION_ARGS)
{
	MhFitSite *site = mh_aggregate_site(fcinfo, MH_FOR_BACKTEST, ARGUMENT_CUTOFF + 1);
	MhHistoryState *state = take_row(fcinfo, site);
	const MhReader *reader = &site->readers[ARGUMENT_CUTOFF];

	/* A quoted constant is the same in every row, and slow to read. */
	if (reader->kind == MH_KIND_LITERAL && !isnan(state->cutoff))
		PG_RETURN_POINTER(state);

	double cutoff = PG_ARGISNULL(ARGUMENT_CUTOFF)
						? NAN
						: mh_read_time(reader, PG_GETARG_DATUM(ARGUMENT_CUTOFF),
									   state->history.units_per_year, "cutoff");

	if (isnan(cutoff))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("cutoff must not be NULL"));
	agree_on_cutoff(state, cutoff);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_fit_history_serialize);
Datum
hazard_fit_history_serialize(PG_FUNCTION_ARGS)
{
	const MhHistoryState *state = (const MhHistoryState *) PG_GETARG_POINTER(0);
	MhWire *out = mh_begin_sending(fcinfo);
	mh_send_intake(out, &state->intake);
	MH_SEND(out, state->cutoff);
	mh_send_history(out, &state->history);
	return mh_end_sending(out);
}

PG_FUNCTION_INFO_V1(hazard_fit_history_combine);
Datum
hazard_fit_history_combine(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(1))
		return mh_keep_first_state(fcinfo);

	MhHistoryState *state = get_state(fcinfo);
	MhWire *in = mh_begin_receiving(fcinfo);
	MhRecoding recoding;
	double cutoff;

	mh_merge_intake(in, &state->intake, &recoding);
	MH_RECEIVE(in, cutoff);
	agree_on_cutoff(state, cutoff);
	mh_merge_history(in, &recoding, &state->history);
	mh_end_receiving(in);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_fit_history_final);
Datum
hazard_fit_history_final(PG_FUNCTION_ARGS)
{
	const MhHistory *history = &((const MhHistoryState *) PG_GETARG_POINTER(0))->history;
	MhSortedRecord *sorted = mh_sort_history(history);
	MhEstimation *estimation = mh_estimation_of_history(history, sorted, -INFINITY, INFINITY);

	pfree(sorted);
	return mh_finish_estimation(estimation, fcinfo);
}
