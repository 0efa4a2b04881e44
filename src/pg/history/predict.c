/*
 * predict.c
 *	  The aggregates over one asset's inspections: hazard_predict gives the probability of each
 *	  grade that an inspection will record, and hazard_true_state that of each true state.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/datum.h"

#include "core/model/gauge.h"
#include "pg/expand/call.h"
#include "pg/fit/site.h"
#include "pg/history/predict_options.h"
#include "pg/input/arrays.h"
#include "pg/input/blame.h"
#include "pg/input/time.h"

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_INSPECTED,
	ARGUMENT_STATE
};

/* Where the two aggregates differ. */
typedef struct Signature
{
	int at;
	int covariates;
	int options; /* 0 for none */
} Signature;

static const Signature true_state_signature = {.covariates = 4, .at = 5};
static const Signature predict_signature = {.at = 4, .covariates = 5, .options = 6};

typedef struct Record
{
	double time;
	int state; /* negative in a row that only tells of a repair */
	double measured;
	double *shares;
	bool of_known_group;
	MhPredictFields fields;
	double *rates; /* from then on, any dispersions, and the columns; NULL if a covariate is NULL */
} Record;

typedef struct Records
{
	Datum model;
	uint64 serial;
	int n_rates;
	bool has_dispersions;
	bool has_columns;
	bool gives_value;
	double units_per_year;
	double at; /* NaN for the last inspection */
	int count;
	int capacity;
	Record *list;
} Records;

/* A large model is the same for a query's many assets, so they share one copy. */
static Datum
keep_model(MhCall *call, MemoryContext context, MhPredictSite *site)
{
	Datum model = call->fcinfo->args[ARGUMENT_MODEL].value;

	if (site->model == 0)
	{
		MemoryContext previous = MemoryContextSwitchTo(call->fcinfo->flinfo->fn_mcxt);

		site->model = datumCopy(model, false, -1);
		site->serial = call->model->serial;
		MemoryContextSwitchTo(previous);
	}
	if (site->serial == call->model->serial)
		return site->model;

	MemoryContext previous = MemoryContextSwitchTo(context);

	model = datumCopy(model, false, -1);
	MemoryContextSwitchTo(previous);
	return model;
}

static Records *
create_records(MhCall *call, MemoryContext context, MhPredictSite *site)
{
	Records *records = MH_PALLOC_IN(context, Records, 1);

	records->model = keep_model(call, context, site);
	records->capacity = 8;
	records->list = MH_PALLOC_IN(context, Record, records->capacity);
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
check_constants(Records *records, MhCall *call, const Signature *signature, bool is_first)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	double at = time_argument(records, call, signature->at, "at");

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

static double *
keep_rates(Records *records, MhCall *call, MemoryContext context)
{
	double *rates =
		MH_PALLOC_IN(context, double, 2 * records->n_rates + call->model->core->n_columns);

	if (mh_enter_expansion(call) != NULL)
	{
		mh_copy(records->n_rates, call->rates.rates, rates);
		records->has_dispersions = call->rates.dispersions != NULL;
		records->has_columns = call->columns != NULL;
		if (records->has_columns)
			mh_copy(call->model->core->n_columns, call->columns,
					MH_ROW(rates, 2, records->n_rates));
		if (records->has_dispersions)
			mh_copy(records->n_rates, call->rates.dispersions, rates + records->n_rates);
	}
	mh_leave_expansion(call);
	return rates;
}

static void
read_state(MhCall *call, MemoryContext context, Record *record)
{
	NullableDatum given = call->fcinfo->args[ARGUMENT_STATE];
	MhReader *reader = mh_call_reader(call, ARGUMENT_STATE);

	if (given.isnull || !mh_is_array(reader, given.value))
	{
		record->state = mh_call_asset_state(call, ARGUMENT_STATE);
		record->measured = call->measured;
		return;
	}
	mh_require_expansion(
		call, !mh_has_memory(call->model->core) && call->model->core->family->recording == NULL,
		"a history of quantities");

	int count;
	const double *quantities = mh_read_amounts(reader, given.value, "state", &count);

	/* As in a fit, an inspection that found nothing is passed over. */
	record->state = mh_sum(count, quantities) > 0 ? 0 : MH_STATE_NULL;
	if (record->state < 0)
		return;
	record->shares = MH_PALLOC_IN(context, double, call->n_states);
	mh_copy(call->n_states, mh_call_start(call, ARGUMENT_STATE), record->shares);
}

static void
add_record(Records *records, MhCall *call, const Signature *signature, MhPredictSite *site,
		   MemoryContext context)
{
	Record record = {.time = time_argument(records, call, ARGUMENT_INSPECTED, "inspected"),
					 .measured = NAN,
					 .fields = {NAN, NAN}};

	read_state(call, context, &record);
	if (isnan(record.time) || record.time > records->at ||
		(record.state < 0 && signature->options == 0))
		return;
	mh_check_limit("inspections of one asset", records->count + 1, MH_MAX_INSPECTIONS,
				   "Group by the asset.");
	mh_check_fit_memory(context, 0);
	mh_call_covariates(call, signature->covariates);
	if (signature->options > 0 || call->model->core->family->following != NULL)
		record.fields = mh_read_predict_options(
			call, site, signature->options > 0 ? signature->options : FUNC_MAX_ARGS,
			records->units_per_year, record.time);
	records->gives_value |= record.fields.wants_value;
	record.of_known_group = call->unit >= 0;
	if (!call->asset_is_null && record.state >= 0)
		record.rates = keep_rates(records, call, context);
	if (records->count == records->capacity)
	{
		records->capacity *= 2;
		records->list = repalloc(records->list, records->capacity * sizeof(Record));
	}
	records->list[records->count++] = record;
}

static Datum
take_row(FunctionCallInfo fcinfo, const Signature *signature)
{
	MemoryContext context = mh_aggregate_context(fcinfo);
	MhCall call;

	if (!mh_open_call(&call, fcinfo, ARGUMENT_MODEL))
		return mh_keep_first_state(fcinfo);

	const MhFamily *family = call.model->core->family;
	void **site = mh_call_memo(&call);

	if (*site == NULL)
		*site = MH_PALLOC_IN(fcinfo->flinfo->fn_mcxt, MhPredictSite, 1);

	/* It has no options with which to give an age. */
	if (signature->options == 0)
		mh_require_expansion(&call, family->has_hazards && !family->counts_stays,
							 "hazard_true_state");

	Records *records =
		PG_ARGISNULL(0) ? create_records(&call, context, *site) : (Records *) PG_GETARG_POINTER(0);

	check_constants(records, &call, signature, PG_ARGISNULL(0));

	MhBlame blame = {.time_reader = mh_call_reader(&call, ARGUMENT_INSPECTED),
					 .time = &fcinfo->args[ARGUMENT_INSPECTED]};

	mh_begin_blame(&blame);
	add_record(records, &call, signature, *site, context);
	mh_end_blame(&blame);
	PG_RETURN_POINTER(records);
}

PG_FUNCTION_INFO_V1(hazard_true_state_step);
Datum
hazard_true_state_step(PG_FUNCTION_ARGS)
{
	return take_row(fcinfo, &true_state_signature);
}

PG_FUNCTION_INFO_V1(hazard_predict_step);
Datum
hazard_predict_step(PG_FUNCTION_ARGS)
{
	return take_row(fcinfo, &predict_signature);
}

typedef struct Order
{
	int n_states;
	int n_rates;
	int worse; /* the sign of a measurement's change for the worse */
} Order;

/* By time; then the worse grade, which is the one that stands; then by content. */
static int
compare_records(const void *a, const void *b, void *context)
{
	const Order *order = context;
	const Record *left = a;
	const Record *right = b;

	if (left->time != right->time)
		return left->time < right->time ? -1 : 1;
	if (left->state != right->state)
		return right->state - left->state;
	if (left->measured < right->measured || left->measured > right->measured)
		return left->measured > right->measured ? -order->worse : order->worse;
	for (int i = order->n_states - 1; i >= 0 && left->shares != NULL && right->shares != NULL; i--)
		if (left->shares[i] != right->shares[i])
			return left->shares[i] > right->shares[i] ? -1 : 1;
	if (left->rates == NULL || right->rates == NULL)
		return (left->rates == NULL) - (right->rates == NULL);
	return memcmp(left->rates, right->rates, sizeof(double) * 2 * order->n_rates);
}

static MhFollowed *
list_followed(const Records *records, const MhModel *model, const Record *sorted)
{
	MhFollowed *list = MH_PALLOC(MhFollowed, records->count);
	MhRates *rates = MH_PALLOC(MhRates, records->count);
	double *timings = MH_PALLOC(double, records->n_rates);

	for (int k = 0; k < records->n_rates && mh_has_timings(model); k++)
		timings[k] = mh_timing(model, k);
	for (int i = 0; i < records->count; i++)
	{
		double *values = sorted[i].rates;

		list[i] = (MhFollowed){sorted[i].time,
							   sorted[i].state,
							   sorted[i].of_known_group,
							   sorted[i].fields,
							   values != NULL ? &rates[i] : NULL,
							   sorted[i].measured,
							   sorted[i].shares};
		if (values != NULL)
			rates[i] = (MhRates){
				.model = model,
				.graph = &model->graph,
				.rates = values,
				.columns = records->has_columns ? MH_ROW(values, 2, records->n_rates) : NULL,
				.timings = timings,
				.dispersions = records->has_dispersions ? values + records->n_rates : NULL};
	}
	return list;
}

static Datum
finish(FunctionCallInfo fcinfo, bool as_recorded)
{
	const Records *records = (const Records *) PG_GETARG_POINTER(0);
	const MhModel *model = mh_open_model(records->model)->core;
	Order order = {model->graph.n_states, records->n_rates,
				   model->gauge != NULL && model->gauge->worse_is_lower ? -1 : 1};
	int count = model->graph.n_states;
	double probabilities[MH_MAX_STATES] = {0};
	MhPgHost pg;

	if (records->count == 0 || (as_recorded && isnan(records->at)))
		PG_RETURN_NULL();

	Record *sorted =
		memcpy(MH_PALLOC(Record, records->count), records->list, records->count * sizeof(Record));
	ArrayBuildState *array = initArrayResult(FLOAT8OID, CurrentMemoryContext, false);

	qsort_interruptible(sorted, records->count, sizeof(Record), compare_records, &order);
	if (as_recorded)
		mh_check_limit(
			"years", (records->at - sorted[records->count - 1].time) / records->units_per_year,
			MH_MAX_HORIZON, "at is a time of the same kind as inspected, not a length of time.");

	const MhFollowed *followed = list_followed(records, model, sorted);
	MhFollower follower = {.units_per_year = records->units_per_year};
	MhHost *host = mh_enter_core(&pg, NULL);
	bool has_grade = mh_create_predictor(host, model, records->has_dispersions ? MH_MAX_CLASSES : 1,
										 &follower.predictor) == MH_OK &&
					 mh_follow(host, &follower, records->count, followed, records->at);

	follower.predictor.gives_positions = records->gives_value;
	if (has_grade)
		mh_foretell(host, &follower, records->at, as_recorded, probabilities);
	mh_release(&pg.host, NULL);
	mh_leave_core(&pg);
	if (!has_grade)
		PG_RETURN_NULL();
	if (records->gives_value && model->gauge != NULL)
	{
		probabilities[0] =
			model->gauge->edges[0] + mh_gauge_span(model->gauge) * mh_sum(count, probabilities);
		count = 1;
	}
	for (int i = 0; i < count; i++)
		accumArrayResult(array, Float8GetDatum(probabilities[i]), isnan(probabilities[i]),
						 FLOAT8OID, CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

PG_FUNCTION_INFO_V1(hazard_true_state_final);
Datum
hazard_true_state_final(PG_FUNCTION_ARGS)
{
	return finish(fcinfo, false);
}

PG_FUNCTION_INFO_V1(hazard_predict_final);
Datum
hazard_predict_final(PG_FUNCTION_ARGS)
{
	return finish(fcinfo, true);
}
