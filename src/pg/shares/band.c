/*
 * band.c
 *	  The expansions that only a shares model has.
 */
#include "postgres.h"

#include "core/numeric/vector.h"
#include "core/shares/band.h"
#include "core/shares/deviates.h"
#include "pg/expand/call.h"
#include "pg/family/family.h"
#include "pg/shares/input.h"

#define DEFAULT_DRAWS 512
#define LEAST_DRAWS 100
#define MAX_DRAWS 100000

enum
{
	ARGUMENT_AGES = 2,
	ARGUMENT_SHARES,
	ARGUMENT_WEIGHTS,
	ARGUMENT_LEVEL,
	ARGUMENT_SEED,
	ARGUMENT_OPTIONS
};

/* Making these costs more than a band, so a call site keeps the last. */
typedef struct Deviates
{
	int64 seed;
	int width;
	int count;
	double values[FLEXIBLE_ARRAY_MEMBER];
} Deviates;

static const double *
get_deviates(const MhCall *call, int64 seed, int count)
{
	Deviates **kept = (Deviates **) mh_call_memo(call);
	MhPgHost pg;

	if (*kept != NULL && (*kept)->seed == seed && (*kept)->width == call->n_states &&
		(*kept)->count == count)
		return (*kept)->values;

	Deviates *deviates = MemoryContextAllocZero(
		call->fcinfo->flinfo->fn_mcxt, sizeof(Deviates) + sizeof(double) * call->n_states * count);

	if (*kept != NULL)
		pfree(*kept);
	*kept = deviates;
	mh_even_deviates(mh_enter_core(&pg, NULL), (uint64) seed, call->n_states, count,
					 deviates->values);
	mh_leave_core(&pg);
	*deviates = (Deviates){seed, call->n_states, count};
	return deviates->values;
}

/* One age or an array of them; NaN for NULL. */
static double *
read_ages(const MhCall *call, int *count)
{
	NullableDatum value = call->fcinfo->args[ARGUMENT_AGES];
	const MhReader *reader = mh_call_reader(call, ARGUMENT_AGES);
	MhElements elements = {1, &value.value, &value.isnull, *reader};

	if (!value.isnull && mh_is_array(reader, value.value))
		mh_read_elements(reader, value.value, FLOAT8OID, "ages", &elements);

	double *ages = MH_PALLOC(double, elements.count);

	for (int i = 0; i < elements.count; i++)
		ages[i] = elements.nulls[i] ? NAN : mh_read_age(&elements.reader, elements.values[i]);
	*count = elements.count;
	return ages;
}

static MhShareRows
read_inspections(MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	int n = call->n_states;
	int n_ages;
	int n_given;
	int n_ranks;
	int count = 0;

	if (PG_ARGISNULL(ARGUMENT_SHARES))
		return (MhShareRows){n, 0, NULL};

	const double *ages = read_ages(call, &n_ages);
	double *shares =
		mh_read_amount_rows(mh_call_reader(call, ARGUMENT_SHARES), PG_GETARG_DATUM(ARGUMENT_SHARES),
							"shares", &n_given, &n_ranks);

	if (n_given > 0 && n_ranks != n)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("shares must have one value for each of the model's ranks"),
				errdetail("There are %d values for %d ranks.", n_ranks, n));
	if (n_ages != n_given && !PG_ARGISNULL(ARGUMENT_AGES))
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("there must be one age for each inspection's shares"),
				errdetail("There are %d ages for %d inspections.", n_ages, n_given),
				errhint("Pass array_agg(age) and array_agg(shares) of the same rows."));

	double *values = MH_PALLOC(double, (Size) n_given *(MH_SHARES_FIRST + n));

	for (int i = 0; i < n_given; i++)
	{
		double *row = MH_ROW(values, count, MH_SHARES_FIRST + n);

		if (!mh_normalise_shares(n, MH_ROW(shares, i, n)))
			continue;
		row[MH_SHARES_AGE] = i < n_ages ? ages[i] : NAN;
		mh_copy(n, MH_ROW(shares, i, n), row + MH_SHARES_FIRST);
		call->asset_is_null |= isnan(row[MH_SHARES_AGE]);
		count += row[MH_SHARES_AGE] > 0;
	}
	return mh_distinct_share_rows(n, count, values);
}

static void
require_shares(const MhCall *call, const char *name)
{
	if (mh_find_name(mh_rules_of(call->model->core)->functions, name) < 0)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("%s needs a model made by hazard_fit_shares", name),
				errhint("hazard_health_forecast() gives the health index of any model."));
}

static MhBandQuestion
read_question(MhCall *call, const char *name, int n_keys)
{
	static const char *const keys[] = {"draws", "noise"};
	FunctionCallInfo fcinfo = call->fcinfo;
	MhJson root =
		mh_json_options(PG_ARGISNULL(ARGUMENT_OPTIONS) ? NULL : PG_GETARG_JSONB_P(ARGUMENT_OPTIONS),
						(MhNames){n_keys, keys});

	require_shares(call, name);
	mh_call_level(call, ARGUMENT_LEVEL);

	MhJson draws = mh_json_member(&root, "draws");
	MhJson noise = mh_json_member(&root, "noise");
	int n_draws = mh_json_is_null(&draws) ? DEFAULT_DRAWS
										  : (int) mh_json_integer(&draws, LEAST_DRAWS, MAX_DRAWS);

	call->asset_is_null = call->model->core->spread == NULL;
	return (MhBandQuestion){
		.spread = call->model->core->spread,
		.rows = read_inspections(call),
		.weights = mh_read_weights(mh_call_reader(call, ARGUMENT_WEIGHTS),
								   fcinfo->args[ARGUMENT_WEIGHTS], call->n_states),
		.level = call->level,
		.with_noise = mh_json_is_null(&noise) || mh_json_bool(&noise),
		.n_draws = n_draws,
		.deviates = get_deviates(
			call, PG_ARGISNULL(ARGUMENT_SEED) ? 0 : PG_GETARG_INT64(ARGUMENT_SEED), n_draws)};
}

PG_FUNCTION_INFO_V1(hazard_health_band);
Datum
hazard_health_band(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(1))
		PG_RETURN_VOID();

	int horizon = mh_call_horizon(&call, 1);
	MhBandQuestion question = read_question(&call, "hazard_health_band", 2);
	MhBand *bands = MH_PALLOC(MhBand, horizon + 1);
	MhHost *host = mh_enter_core(&call.pg, NULL);

	if (!call.asset_is_null)
		mh_health_band(host, &question, horizon, bands);
	mh_leave_core(&call.pg);
	for (int year = 0; year <= horizon; year++)
	{
		mh_put_integer(&call.result, year);
		mh_put_number(&call.result, call.asset_is_null ? NAN : bands[year].mean);
		mh_put_estimate(&call.result,
						call.asset_is_null ? mh_point_estimate(NAN) : bands[year].median);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_health_age);
Datum
hazard_health_age(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(1))
		PG_RETURN_VOID();

	double threshold = mh_read_amount(mh_call_reader(&call, 1), PG_GETARG_DATUM(1), "threshold");
	MhBandQuestion question = read_question(&call, "hazard_health_age", 1);
	MhEstimate age = mh_point_estimate(NAN);

	if (threshold > mh_largest(call.n_states, question.weights))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("threshold is above the highest possible index"),
				errdetail("It is %g, and the largest weight is %g.", threshold,
						  mh_largest(call.n_states, question.weights)),
				errhint("With the default weights, pass 0.7 for 70%%."));

	MhHost *host = mh_enter_core(&call.pg, NULL);

	if (!call.asset_is_null)
		mh_health_age(host, &question, threshold, &age);
	mh_leave_core(&call.pg);
	mh_put_estimate(&call.result, age);
	mh_end_row(&call.result);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_share_spread);
Datum
hazard_share_spread(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();
	require_shares(&call, "hazard_share_spread");
	mh_call_level(&call, 1);

	const MhSpread *spread = call.model->core->spread;

	for (int k = 0; spread != NULL && k < spread->n_steps; k++)
	{
		MhStepSpread step;
		Datum correlations[MH_MAX_STEPS];

		mh_enter_core(&call.pg, NULL);
		mh_describe_step(spread, k, call.level, &step);
		mh_leave_core(&call.pg);
		for (int j = 0; j < spread->n_steps; j++)
			correlations[j] = Float8GetDatum(step.correlations[j]);
		mh_put_transition(&call.result, call.model, k);
		mh_put_estimate(&call.result, step.probability);
		mh_put_number(&call.result, spread->means[k]);
		mh_put_number(&call.result, step.std_error);
		mh_put_number(&call.result, step.sd);
		mh_put(&call.result,
			   PointerGetDatum(construct_array(correlations, spread->n_steps, FLOAT8OID,
											   sizeof(float8), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE)),
			   false);
		mh_put_number(&call.result, spread->patches);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}
