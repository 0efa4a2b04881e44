/*
 * true_state.c
 *	  The aggregate hazard_true_state: from one asset's inspections, the chance of each true state.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/datum.h"

#include "core/hidden/filter.h"
#include "core/numeric/vector.h"
#include "pg/expand/call.h"
#include "pg/fit/site.h"
#include "pg/input/time.h"

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_INSPECTED,
	ARGUMENT_STATE,
	ARGUMENT_COVARIATES,
	ARGUMENT_AT
};

typedef struct Record
{
	double time;
	int state;
	double *rates; /* from then on; NULL if a covariate is NULL */
} Record;

typedef struct Records
{
	Datum model;
	uint64 serial;
	int n_rates;
	double units_per_year;
	double at; /* NaN for the last inspection */
	int count;
	int capacity;
	Record *list;
} Records;

static Records *
create_records(MhCall *call, MemoryContext context)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	MemoryContext previous = MemoryContextSwitchTo(context);
	Records *records = MH_PALLOC(Records, 1);

	records->model = datumCopy(PG_GETARG_DATUM(ARGUMENT_MODEL), false, -1);
	records->capacity = 8;
	records->list = MH_PALLOC(Record, records->capacity);
	MemoryContextSwitchTo(previous);

	/* The filter steps from record to record, which needs hazards that do not depend on age. */
	const MhModel *model = call->model->core;

	mh_require_expansion(call, model->family->has_hazards && model->shapes == NULL,
						 "hazard_true_state");
	records->serial = call->model->serial;
	records->n_rates = call->model->core->graph.n_transitions;
	records->units_per_year =
		mh_units_per_year(mh_call_reader(call, ARGUMENT_INSPECTED), "inspected");
	records->at = NAN;
	return records;
}

static double
time_argument(const Records *records, MhCall *call, int argument, const char *what)
{
	FunctionCallInfo fcinfo = call->fcinfo;

	if (argument >= PG_NARGS() || PG_ARGISNULL(argument))
		return NAN;
	return mh_read_time(mh_call_reader(call, argument), PG_GETARG_DATUM(argument),
						records->units_per_year, what);
}

static void
check_constants(Records *records, MhCall *call, bool is_first)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	double at = time_argument(records, call, ARGUMENT_AT, "at");

	if ((!is_first && at != records->at && !(isnan(at) && isnan(records->at))) ||
		(records->serial != call->model->serial &&
		 strcmp(mh_model_text(records->model), mh_model_text(PG_GETARG_DATUM(ARGUMENT_MODEL))) !=
			 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the model or the time asked for differs between one asset's rows"),
				errhint("Group by the asset."));
	records->serial = call->model->serial;
	records->at = at;
}

static void
add_record(Records *records, MhCall *call, MemoryContext context)
{
	Record record = {time_argument(records, call, ARGUMENT_INSPECTED, "inspected"),
					 mh_call_known_state(call, ARGUMENT_STATE, "state"), NULL};

	if (isnan(record.time) || record.state < 0 || record.time > records->at)
		return;
	mh_check_limit("inspections of one asset", records->count + 1, MH_MAX_INSPECTIONS,
				   "Group by the asset.");
	mh_check_fit_memory(context, 0);
	mh_call_covariates(call, ARGUMENT_COVARIATES);
	if (!call->asset_is_null)
	{
		record.rates = MH_PALLOC_IN(context, double, records->n_rates);
		if (mh_enter_expansion(call) != NULL)
			mh_copy(records->n_rates, call->rates.rates, record.rates);
		mh_leave_expansion(call);
	}
	if (records->count == records->capacity)
	{
		records->capacity *= 2;
		records->list = repalloc(records->list, records->capacity * sizeof(Record));
	}
	records->list[records->count++] = record;
}

PG_FUNCTION_INFO_V1(hazard_true_state_step);
Datum
hazard_true_state_step(PG_FUNCTION_ARGS)
{
	MemoryContext context = mh_aggregate_context(fcinfo);
	MhCall call;

	if (!mh_open_call(&call, fcinfo, ARGUMENT_MODEL))
		return mh_keep_first_state(fcinfo);

	Records *records =
		PG_ARGISNULL(0) ? create_records(&call, context) : (Records *) PG_GETARG_POINTER(0);

	check_constants(records, &call, PG_ARGISNULL(0));
	add_record(records, &call, context);
	PG_RETURN_POINTER(records);
}

/* By time; then the worse grade, which is the one that stands; then by content. */
static int
compare_records(const void *a, const void *b, void *n_rates)
{
	const Record *left = a;
	const Record *right = b;

	if (left->time != right->time)
		return left->time < right->time ? -1 : 1;
	if (left->state != right->state)
		return right->state - left->state;
	if (left->rates == NULL || right->rates == NULL)
		return (left->rates == NULL) - (right->rates == NULL);
	return memcmp(left->rates, right->rates, *(const int *) n_rates * sizeof(double));
}

/* Without rates nothing links a record to what follows, so that starts afresh or is unknown. */
static void
filter(MhHost *host, const MhModel *model, const Records *records, const Record *sorted,
	   double *shares)
{
	MhRates rates = {.model = model, .graph = &model->graph};
	double time = sorted[0].time;

	for (const Record *record = sorted; record < sorted + records->count && !mh_stopped(host);
		 record++)
	{
		if (record > sorted && record->time == time)
			continue;
		if (rates.rates != NULL)
			mh_filter_wait(host, &rates, (record->time - time) / records->units_per_year, shares);
		else
			mh_filter_begin(model, shares);
		mh_filter_record(model, record->state, shares);
		rates.rates = record->rates;
		time = record->time;
	}
	if (records->at > time && rates.rates != NULL)
		mh_filter_wait(host, &rates, (records->at - time) / records->units_per_year, shares);
	else if (records->at > time)
		mh_fill(model->graph.n_states, NAN, shares);
}

PG_FUNCTION_INFO_V1(hazard_true_state_final);
Datum
hazard_true_state_final(PG_FUNCTION_ARGS)
{
	const Records *records = (const Records *) PG_GETARG_POINTER(0);
	const MhModel *model = mh_open_model(records->model)->core;
	int n_rates = records->n_rates;
	double shares[MH_MAX_STATES] = {0};
	MhPgHost pg;

	if (records->count == 0)
		PG_RETURN_NULL();

	Record *sorted =
		memcpy(MH_PALLOC(Record, records->count), records->list, records->count * sizeof(Record));
	ArrayBuildState *array = initArrayResult(FLOAT8OID, CurrentMemoryContext, false);

	qsort_interruptible(sorted, records->count, sizeof(Record), compare_records, &n_rates);
	filter(mh_enter_core(&pg, NULL), model, records, sorted, shares);
	mh_leave_core(&pg);
	for (int i = 0; i < model->graph.n_states; i++)
		accumArrayResult(array, Float8GetDatum(shares[i]), isnan(shares[i]), FLOAT8OID,
						 CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}
