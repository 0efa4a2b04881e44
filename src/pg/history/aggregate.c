/*
 * aggregate.c
 *	  The aggregate hazard_fit_history, and the state that the checks of histories share with it.
 */
#include "postgres.h"

#include <gsl/gsl_sort.h>

#include "pg/fit/wire.h"
#include "pg/history/asset_names.h"
#include "pg/history/history.h"
#include "pg/input/blame.h"
#include "pg/input/identity.h"
#include "pg/input/time.h"

enum
{
	ARGUMENT_ASSET = 1,
	ARGUMENT_INSPECTED,
	ARGUMENT_STATE,
	ARGUMENT_CUTOFF /* in a backtest or a hindcast; otherwise the covariates come here */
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
	state->n_cutoffs = -1;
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
	MhBlame blame = {.asset_reader = &site->readers[ARGUMENT_ASSET],
					 .asset = &fcinfo->args[ARGUMENT_ASSET],
					 .time_reader = &site->readers[ARGUMENT_INSPECTED],
					 .time = &fcinfo->args[ARGUMENT_INSPECTED]};

	mh_take_options(site, fcinfo->args, &state->intake);
	mh_begin_blame(&blame);
	mh_take_inspection(&state->history, site, fcinfo->args, ARGUMENT_INSPECTED,
					   PG_ARGISNULL(ARGUMENT_ASSET) ? NULL : &asset, 0);
	mh_end_blame(&blame);
	if (unlikely(site->usage == MH_FOR_AUDIT ||
				 state->intake.options->same_time == MH_SAME_TIME_ERROR) &&
		!PG_ARGISNULL(ARGUMENT_ASSET))
		mh_name_asset(state->intake.context, &state->history.names, asset,
					  &site->readers[ARGUMENT_ASSET], PG_GETARG_DATUM(ARGUMENT_ASSET));
	return state;
}

PG_FUNCTION_INFO_V1(hazard_fit_history_step);
Datum
hazard_fit_history_step(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(
		take_row(fcinfo, mh_aggregate_site(fcinfo, MH_FOR_HISTORY, ARGUMENT_STATE + 1)));
}

PG_FUNCTION_INFO_V1(hazard_audit_step);
Datum
hazard_audit_step(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(
		take_row(fcinfo, mh_aggregate_site(fcinfo, MH_FOR_AUDIT, ARGUMENT_STATE + 1)));
}

static void
agree_on_cutoffs(MhHistoryState *state, int count, const double *cutoffs)
{
	if (state->n_cutoffs >= 0 &&
		(count != state->n_cutoffs || memcmp(cutoffs, state->cutoffs, count * sizeof(double)) != 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cutoff differs between the rows of one %s",
					   state->intake.options->usage == MH_FOR_BACKTEST ? "backtest" : "hindcast"),
				errhint("Pass a constant, or add the cutoff to GROUP BY."));
	state->n_cutoffs = count;
	mh_copy(Max(count, 0), cutoffs, state->cutoffs);
}

static double
read_cutoff(const MhHistoryState *state, const MhReader *reader, Datum value, bool is_null)
{
	double cutoff =
		is_null ? NAN : mh_read_time(reader, value, state->history.units_per_year, "cutoff");

	if (isnan(cutoff))
		ereport(
			ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("cutoff must not be NULL"),
			state->intake.options->usage == MH_FOR_HINDCAST
				? errhint(
					  "To hold out assets instead of years, add \"holdout\": true to the options.")
				: 0);
	return cutoff + 0.0;
}

/* Returns how many.  A hindcast may have several, or none if it holds out assets. */
static int
read_cutoffs(const MhHistoryState *state, const MhReader *reader, NullableDatum given,
			 double *cutoffs)
{
	const MhOptions *options = state->intake.options;
	MhElements elements;

	if (mh_flag_option(options, "holdout", false))
	{
		if (!given.isnull)
			mh_refuse_option(options, "holdout", "a cutoff is given too",
							 "Pass NULL for the cutoff.");
		return 0;
	}
	if (options->usage != MH_FOR_HINDCAST || given.isnull || !mh_is_array(reader, given.value))
	{
		cutoffs[0] = read_cutoff(state, reader, given.value, given.isnull);
		return 1;
	}
	mh_read_elements(reader, given.value, TEXTOID, "cutoff", &elements);
	mh_check_limit("cutoffs", elements.count, MH_MAX_CUTOFFS, NULL);
	if (elements.count == 0)
		(void) read_cutoff(state, reader, 0, true);
	for (int i = 0; i < elements.count; i++)
		cutoffs[i] = read_cutoff(state, &elements.reader, elements.values[i], elements.nulls[i]);
	gsl_sort(cutoffs, 1, elements.count);

	int count = 1;

	for (int i = 1; i < elements.count; i++)
		if (cutoffs[i] != cutoffs[count - 1])
			cutoffs[count++] = cutoffs[i];
	return count;
}

static Datum
take_checked_row(FunctionCallInfo fcinfo, MhUsage usage)
{
	MhFitSite *site = mh_aggregate_site(fcinfo, usage, ARGUMENT_CUTOFF + 1);
	MhHistoryState *state = take_row(fcinfo, site);
	double cutoffs[MH_MAX_CUTOFFS];

	if (state->n_cutoffs < 0)
		state->has_constant_cutoff = mh_is_constant_argument(fcinfo, ARGUMENT_CUTOFF);
	else if (state->has_constant_cutoff)
		PG_RETURN_POINTER(state);
	agree_on_cutoffs(state,
					 read_cutoffs(state, &site->readers[ARGUMENT_CUTOFF],
								  fcinfo->args[ARGUMENT_CUTOFF], cutoffs),
					 cutoffs);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_backtest_step);
Datum
hazard_backtest_step(PG_FUNCTION_ARGS)
{
	return take_checked_row(fcinfo, MH_FOR_BACKTEST);
}

PG_FUNCTION_INFO_V1(hazard_hindcast_step);
Datum
hazard_hindcast_step(PG_FUNCTION_ARGS)
{
	return take_checked_row(fcinfo, MH_FOR_HINDCAST);
}

PG_FUNCTION_INFO_V1(hazard_fit_history_serialize);
Datum
hazard_fit_history_serialize(PG_FUNCTION_ARGS)
{
	const MhHistoryState *state = (const MhHistoryState *) PG_GETARG_POINTER(0);
	MhWire *out = mh_begin_sending(fcinfo);
	mh_send_intake(out, &state->intake);
	MH_SEND(out, state->n_cutoffs);
	MH_SEND(out, state->cutoffs);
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
	int n_cutoffs;
	double cutoffs[MH_MAX_CUTOFFS];

	mh_merge_intake(in, &state->intake, &recoding);
	MH_RECEIVE(in, n_cutoffs);
	MH_RECEIVE(in, cutoffs);
	agree_on_cutoffs(state, n_cutoffs, cutoffs);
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
