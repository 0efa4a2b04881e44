/*
 * pairs.c
 *	  The state of the aggregates that take one row for each pair of inspections.
 *
 * Rows that say nothing by themselves are only counted.  Whether a pair improves, or starts in an
 * absorbing state, has to wait for the scale, and so for the final function.
 */
#include "postgres.h"

#include "pg/fit/estimate.h"
#include "pg/fit/groups.h"
#include "pg/fit/site.h"
#include "pg/fit/wire.h"
#include "pg/input/identity.h"
#include "pg/module.h"

enum
{
	ARGUMENT_GROUP = 1,
	ARGUMENT_FROM = 1,
	ARGUMENT_TO,
	ARGUMENT_YEARS,
	ARGUMENT_COVARIATES,
	ARGUMENT_OPTIONS,
	ARGUMENT_WEIGHT
};

typedef struct PairsState
{
	MhStore *rows;
	MhStore *bare_rows; /* without covariates, which is a gap only if other rows have them */
	MhIntake intake;
	int64 left_out[MH_N_REASONS];
	MhGroupTable *groups; /* a mixed fit's */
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

/* Missing numbers are NaN. */
static MhReason
judge_row(const MhOptions *options, int from, int to, const double *row)
{
	if (isnan(row[MH_VALUE_WEIGHT] + row[MH_VALUE_YEARS]))
		return MH_REASON_NULL;
	if (from < 0 || to < 0)
		return Min(mh_reason_of_state(from), mh_reason_of_state(to));
	if (row[MH_VALUE_WEIGHT] == 0)
		return MH_REASON_ZERO_WEIGHT;
	if (row[MH_VALUE_YEARS] == 0)
		return MH_REASON_ZERO_TIME;
	return mh_interval_is_used(options, row[MH_VALUE_YEARS]) ? MH_USED : MH_REASON_OTHER_INTERVAL;
}

/* Writes the covariates, then the cluster.  Returns how many values, or -1 if one is NULL. */
static int
take_fields(MhIntake *intake, const MhFields *fields, double *values)
{
	if (!mh_take_covariates(intake, fields, values))
		return -1;
	if (intake->options->roles[MH_ROLE_CLUSTER] == NULL)
		return intake->names.count;

	int place = intake->role_places[MH_ROLE_CLUSTER];

	if (fields->nulls[place])
		return -1;
	values[intake->names.count] = mh_cluster_value(fields->readers[place], fields->values[place]);
	return intake->names.count + 1;
}

/* A mixed fit's arguments come one place later, after its group. */
static pg_attribute_always_inline Datum
take_pair(FunctionCallInfo fcinfo, MhUsage usage)
{
	int shift = usage == MH_FOR_MIXED;
	PairsState *state = get_state(fcinfo);
	MhFitSite *site = mh_aggregate_site(fcinfo, usage, ARGUMENT_COVARIATES + shift);
	const NullableDatum *arguments = fcinfo->args + shift;
	MhReader *readers = site->readers + shift;
	MhIntake *intake = &state->intake;
	double row[MH_MAX_ROW_VALUES];
	int n_values = 0;

	mh_take_options(site, fcinfo->args, intake);

	int from =
		mh_take_state(intake, &readers[ARGUMENT_FROM], arguments[ARGUMENT_FROM], "from_state");
	int to = mh_take_state(intake, &readers[ARGUMENT_TO], arguments[ARGUMENT_TO], "to_state");

	row[MH_VALUE_YEARS] =
		arguments[ARGUMENT_YEARS].isnull
			? NAN
			: mh_read_years(&readers[ARGUMENT_YEARS], arguments[ARGUMENT_YEARS].value, "years");
	row[MH_VALUE_WEIGHT] = 1;
	if (usage != MH_FOR_MIXED && PG_NARGS() > ARGUMENT_WEIGHT)
		row[MH_VALUE_WEIGHT] = PG_ARGISNULL(ARGUMENT_WEIGHT)
								   ? NAN
								   : mh_read_amount(&readers[ARGUMENT_WEIGHT],
													PG_GETARG_DATUM(ARGUMENT_WEIGHT), "weight");
	if (mh_take_plain_array(intake,
							mh_optional_argument(site, fcinfo->args, site->covariates_argument),
							row + MH_VALUE_COVARIATES))
		n_values = intake->plain_length;
	else if (mh_open_covariates(site, fcinfo->args))
		n_values = take_fields(intake, &site->fields, row + MH_VALUE_COVARIATES);

	MhReason reason = n_values < 0 || (usage == MH_FOR_MIXED && PG_ARGISNULL(ARGUMENT_GROUP))
						  ? MH_REASON_NULL
						  : judge_row(intake->options, from, to, row);
	MhStore **store = n_values > 0 ? &state->rows : &state->bare_rows;

	if (reason != MH_USED)
	{
		state->left_out[reason]++;
		PG_RETURN_POINTER(state);
	}
	if (n_values > 0)
		mh_advance_age(intake, row[MH_VALUE_YEARS] / 2, row + MH_VALUE_COVARIATES);
	if (usage == MH_FOR_MIXED)
		row[MH_VALUE_COVARIATES + n_values++] = mh_take_group(
			intake->context, &state->groups, mh_id_reader(site->readers, fcinfo, ARGUMENT_GROUP),
			PG_GETARG_DATUM(ARGUMENT_GROUP));
	if (unlikely(*store == NULL))
		*store = mh_create_store(intake->context, MH_VALUE_COVARIATES + n_values);
	mh_store_pair(*store, from, to, row);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_fit_mixed_step);
Datum
hazard_fit_mixed_step(PG_FUNCTION_ARGS)
{
	return take_pair(fcinfo, MH_FOR_MIXED);
}

PG_FUNCTION_INFO_V1(hazard_fit_step);
Datum
hazard_fit_step(PG_FUNCTION_ARGS)
{
	return take_pair(fcinfo, MH_FOR_PAIRS);
}

PG_FUNCTION_INFO_V1(hazard_sample_study_step);
Datum
hazard_sample_study_step(PG_FUNCTION_ARGS)
{
	return take_pair(fcinfo, MH_FOR_STUDY);
}

PG_FUNCTION_INFO_V1(hazard_fit_serialize);
Datum
hazard_fit_serialize(PG_FUNCTION_ARGS)
{
	const PairsState *state = (const PairsState *) PG_GETARG_POINTER(0);
	MhWire *out = mh_begin_sending(fcinfo);
	mh_send_intake(out, &state->intake);
	MH_SEND(out, state->left_out);
	mh_send_store(out, state->rows);
	mh_send_store(out, state->bare_rows);
	mh_send_groups(out, state->groups);
	return mh_end_sending(out);
}

PG_FUNCTION_INFO_V1(hazard_fit_combine);
Datum
hazard_fit_combine(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(1))
		return mh_keep_first_state(fcinfo);

	PairsState *state = get_state(fcinfo);
	MhWire *in = mh_begin_receiving(fcinfo);
	int64 left_out[MH_N_REASONS];
	MhRecoding recoding;

	mh_merge_intake(in, &state->intake, &recoding);
	MH_RECEIVE(in, left_out);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		state->left_out[reason] += left_out[reason];
	mh_merge_store(in, state->intake.context, &recoding, &state->rows);
	recoding.n_covariates = 0;
	mh_merge_store(in, state->intake.context, &recoding, &state->bare_rows);
	mh_merge_groups(in, state->intake.context, &state->groups);
	mh_end_receiving(in);
	PG_RETURN_POINTER(state);
}

static int64
count_inputs(const MhStore *store)
{
	int64 count = 0;

	store = mh_in_buckets(store);

	for (int from = 0; store != NULL && from < MH_MAX_STATES; from++)
		for (const MhBucket *bucket = store->buckets[from]; bucket != NULL; bucket = bucket->next)
			count += bucket->n_inputs;
	return count;
}

MhEstimation *
mh_estimation_of_pairs(Datum aggregate_state)
{
	const PairsState *state = (const PairsState *) DatumGetPointer(aggregate_state);
	const MhIntake *intake = &state->intake;
	bool with_fields = intake->names.count > 0 || mh_options_need_fields(intake->options);
	MhEstimation *estimation = mh_begin_estimation(intake);
	MhRowCounts *rows = &estimation->model.rows;

	estimation->groups = state->groups;
	memcpy(rows->left_out, state->left_out, sizeof(state->left_out));
	if (with_fields)
		rows->left_out[MH_REASON_NULL] += count_inputs(state->bare_rows);
	mh_select_pairs(estimation, with_fields ? state->rows : state->bare_rows);
	rows->n_used = rows->n_pairs;
	return estimation;
}

PG_FUNCTION_INFO_V1(hazard_fit_final);
Datum
hazard_fit_final(PG_FUNCTION_ARGS)
{
	return mh_finish_estimation(mh_estimation_of_pairs(PG_GETARG_DATUM(0)), fcinfo);
}
