/*
 * pairs.c
 *	  The aggregate hazard_fit, which takes one row for each pair of inspections.
 *
 * Rows that say nothing by themselves are only counted.  Whether a pair improves, or starts in an
 * absorbing state, has to wait for the scale, and so for the final function.
 */
#include "postgres.h"

#include "pg/fit/estimate.h"
#include "pg/fit/site.h"
#include "pg/fit/wire.h"
#include "pg/module.h"

enum
{
	ARGUMENT_FROM = 1,
	ARGUMENT_TO,
	ARGUMENT_YEARS
};

typedef struct PairsState
{
	MhIntake intake;
	int64 left_out[MH_N_REASONS];
	MhStore *rows;
	MhStore *bare_rows; /* without covariates, which is a gap only if other rows have them */
} PairsState;

static PairsState *
get_state(FunctionCallInfo fcinfo)
{
	if (likely(!PG_ARGISNULL(0)))
		return (PairsState *) PG_GETARG_POINTER(0);

	MemoryContext context = mh_aggregate_context(fcinfo);
	PairsState *state = MH_PALLOC_IN(context, PairsState, 1);

	mh_check_fit_memory(context, 0);
	state->intake.context = context;
	return state;
}

/* MH_N_REASONS if the row can be used.  Missing numbers are NaN. */
static MhReason
reason_to_leave_out(int from, int to, const double *row)
{
	if (from == MH_STATE_NULL || to == MH_STATE_NULL ||
		isnan(row[MH_VALUE_WEIGHT] + row[MH_VALUE_YEARS]))
		return MH_REASON_NULL;
	if (from == MH_STATE_NOT_RATED || to == MH_STATE_NOT_RATED)
		return MH_REASON_NOT_RATED;
	if (from == MH_STATE_UNKNOWN || to == MH_STATE_UNKNOWN)
		return MH_REASON_UNKNOWN_STATE;
	if (row[MH_VALUE_WEIGHT] == 0)
		return MH_REASON_ZERO_WEIGHT;
	return row[MH_VALUE_YEARS] == 0 ? MH_REASON_ZERO_TIME : MH_N_REASONS;
}

PG_FUNCTION_INFO_V1(hazard_fit_step);
Datum
hazard_fit_step(PG_FUNCTION_ARGS)
{
	PairsState *state = get_state(fcinfo);
	MhFitSite *site = mh_fit_site(fcinfo);
	MhIntake *intake = &state->intake;
	double row[MH_MAX_ROW_VALUES];

	mh_take_options(site, fcinfo, intake);

	int from = mh_take_state(intake, &site->readers[ARGUMENT_FROM], fcinfo->args[ARGUMENT_FROM],
							 "from_state");
	int to =
		mh_take_state(intake, &site->readers[ARGUMENT_TO], fcinfo->args[ARGUMENT_TO], "to_state");

	row[MH_VALUE_YEARS] = PG_ARGISNULL(ARGUMENT_YEARS)
							  ? NAN
							  : mh_read_years(&site->readers[ARGUMENT_YEARS],
											  PG_GETARG_DATUM(ARGUMENT_YEARS), "years");
	row[MH_VALUE_WEIGHT] = 1;
	if (PG_NARGS() > MH_ARGUMENT_WEIGHT)
		row[MH_VALUE_WEIGHT] = PG_ARGISNULL(MH_ARGUMENT_WEIGHT)
								   ? NAN
								   : mh_read_amount(&site->readers[MH_ARGUMENT_WEIGHT],
													PG_GETARG_DATUM(MH_ARGUMENT_WEIGHT), "weight");

	bool has_covariates = mh_open_covariates(site, fcinfo);
	bool whole =
		!has_covariates || mh_take_covariates(intake, &site->fields, row + MH_VALUE_COVARIATES);
	MhReason reason = whole ? reason_to_leave_out(from, to, row) : MH_REASON_NULL;
	int n_covariates = has_covariates ? intake->names.count : 0;
	MhStore **store = n_covariates > 0 ? &state->rows : &state->bare_rows;

	if (reason != MH_N_REASONS)
	{
		state->left_out[reason]++;
		PG_RETURN_POINTER(state);
	}
	if (unlikely(*store == NULL))
		*store = mh_create_store(intake->context, MH_VALUE_COVARIATES + n_covariates);
	mh_store_pair(*store, from, to, row);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_fit_serialize);
Datum
hazard_fit_serialize(PG_FUNCTION_ARGS)
{
	const PairsState *state = (const PairsState *) PG_GETARG_POINTER(0);
	StringInfoData out;

	pq_begintypsend(&out);
	mh_send_intake(&out, &state->intake);
	MH_SEND(&out, state->left_out);
	mh_send_store(&out, state->rows);
	mh_send_store(&out, state->bare_rows);
	PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

/* The second argument is what hazard_fit_deserialize returned: the sent bytes. */
PG_FUNCTION_INFO_V1(hazard_fit_combine);
Datum
hazard_fit_combine(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(1))
	{
		fcinfo->isnull = PG_ARGISNULL(0);
		return PG_GETARG_DATUM(0);
	}

	PairsState *state = get_state(fcinfo);
	StringInfoData in = *(StringInfo) PG_GETARG_POINTER(1);
	int64 left_out[MH_N_REASONS];
	MhRecoding recoding;

	mh_merge_intake(&in, &state->intake, &recoding);
	MH_RECEIVE(&in, left_out);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		state->left_out[reason] += left_out[reason];
	mh_merge_store(&in, state->intake.context, &recoding, &state->rows);
	mh_merge_store(&in, state->intake.context, &recoding, &state->bare_rows);
	PG_RETURN_POINTER(state);
}

static int64
count_inputs(const MhStore *store)
{
	int64 count = 0;

	for (int from = 0; store != NULL && from < MH_MAX_STATES; from++)
		for (const MhBucket *bucket = store->buckets[from]; bucket != NULL; bucket = bucket->next)
			count += bucket->n_inputs;
	return count;
}

PG_FUNCTION_INFO_V1(hazard_fit_final);
Datum
hazard_fit_final(PG_FUNCTION_ARGS)
{
	const PairsState *state = (const PairsState *) PG_GETARG_POINTER(0);
	const MhIntake *intake = &state->intake;
	bool with_covariates = intake->names.count > 0 || mh_options_need_covariates(intake->options);
	MhEstimation *estimation = mh_begin_estimation(intake);

	memcpy(estimation->model.rows.left_out, state->left_out, sizeof(state->left_out));
	if (with_covariates)
		estimation->model.rows.left_out[MH_REASON_NULL] += count_inputs(state->bare_rows);
	mh_select_pairs(estimation, with_covariates ? state->rows : state->bare_rows,
					estimation->state_of_code);
	return mh_finish_estimation(estimation, fcinfo);
}
