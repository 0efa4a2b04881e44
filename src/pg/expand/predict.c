/*
 * predict.c
 *	  The expansions that say how an asset deteriorates.
 */
#include "postgres.h"

#include "access/htup_details.h"

#include "core/markov/steps.h"
#include "core/numeric/random.h"
#include "core/numeric/vector.h"
#include "pg/expand/call.h"

/* How many path-years hazard_simulate holds before it hands them on. */
#define SIMULATION_BATCH 65536

typedef struct Horizon
{
	const double *start;
	int years;
} Horizon;

static MhStatus
expand_rates(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	for (int k = 0; k < rates->graph->n_transitions; k++)
		estimates[k] = mh_rate_estimate(rates, k);
	return MH_OK;
}

static MhStatus
expand_matrix(MhHost *host, const MhRates *rates, const void *years, MhEstimate *estimates)
{
	return mh_expander(rates)->matrix(host, rates, *(const double *) years, estimates);
}

/* Three estimates a state: its stay, when it is reached, and what remains. */
static MhStatus
expand_life(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	MhLife lives[MH_MAX_STATES];

	if (mh_expander(rates)->life(host, rates, lives) == MH_OK)
		memcpy(estimates, lives, rates->graph->n_states * sizeof(MhLife));
	return host->status;
}

static MhStatus
expand_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	const Horizon *horizon = arguments;

	return mh_expander(rates)->forecast(host, rates, horizon->start, horizon->years, estimates);
}

PG_FUNCTION_INFO_V1(hazard_rates);
Datum
hazard_rates(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();
	mh_require_expansion(&call, call.model->core->family->has_hazards, "hazard_rates");
	mh_call_covariates(&call, 1);
	mh_call_level(&call, 2);
	mh_call_options(&call, 3);

	int n = call.model->core->graph.n_transitions;
	const MhEstimate *rates = mh_expand(&call, expand_rates, NULL, n);

	for (int k = 0; k < n; k++)
	{
		mh_put_transition(&call.result, call.model, k);
		mh_put_estimate(&call.result, rates[k]);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

const MhEstimate *
mh_expand_matrix(MhCall *call, double years)
{
	if (call->model->core->family->whole_intervals && !mh_is_whole_steps(call->model->core, years))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the counting method knows only whole numbers of its interval"),
				errdetail("The interval is %g years, and years is %g.", call->model->core->interval,
						  years),
				errhint("Pass a multiple of the interval, or fit hazards, which give any period."));
	return mh_expand(call, expand_matrix, &years, call->n_states * call->n_states);
}

const MhEstimate *
mh_expand_forecast(MhCall *call, const double *start, int horizon)
{
	return mh_expand(call, expand_forecast, &(Horizon){start, horizon},
					 (horizon + 1) * call->n_states);
}

PG_FUNCTION_INFO_V1(hazard_matrix);
Datum
hazard_matrix(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhFamily *family = call.model->core->family;
	int n = call.n_states;
	double years = PG_ARGISNULL(1) ? 0 : mh_call_years(&call, 1, "years");

	mh_require_expansion(&call, family->matrix != NULL, "hazard_matrix");
	mh_call_covariates(&call, 2);
	mh_call_level(&call, 3);
	call.averages = call.is_forecast = call.has_outcome = true;
	mh_call_options(&call, 4);
	mh_require_age(&call, NULL);
	call.asset_is_null |= PG_ARGISNULL(1);

	const MhEstimate *matrix = mh_expand_matrix(&call, years);

	for (int cell = 0; cell < n * n; cell++)
	{
		mh_put_state(&call.result, call.model, cell / n);
		mh_put_state(&call.result, call.model, cell % n);
		mh_put_estimate(&call.result, matrix[cell]);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

const MhLife *
mh_expand_life(MhCall *call)
{
	return (const MhLife *) mh_expand(call, expand_life, NULL, 3 * call->n_states);
}

PG_FUNCTION_INFO_V1(hazard_life);
Datum
hazard_life(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhFamily *family = call.model->core->family;

	mh_require_expansion(&call, family->life != NULL, "hazard_life");
	mh_call_covariates(&call, 1);
	mh_call_level(&call, 2);
	call.has_outcome = true;
	mh_call_options(&call, 3);

	const MhLife *lives = mh_expand_life(&call);

	for (int i = 0; i < call.n_states; i++)
	{
		mh_put_state(&call.result, call.model, i);
		mh_put_number(&call.result, lives[i].stay.value);
		mh_put_number(&call.result, lives[i].reached.value);
		mh_put_number(&call.result, lives[i].remaining.value);
		mh_put_number(&call.result, lives[i].stay.lower);
		mh_put_number(&call.result, lives[i].stay.upper);
		mh_put_number(&call.result, lives[i].reached.lower);
		mh_put_number(&call.result, lives[i].reached.upper);
		mh_put_number(&call.result, lives[i].remaining.lower);
		mh_put_number(&call.result, lives[i].remaining.upper);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

/*
 * Forming a tuple costs more than the rest of a forecast.  So each state's is formed once and then
 * overwritten: the year is its first field, and the numbers that are not NULL are its last.
 */
static void
put_forecast(MhCall *call, int horizon, const MhEstimate *shares)
{
	MhResult *result = &call->result;
	HeapTuple patterns[MH_MAX_STATES] = {0};
	int n_numbers[MH_MAX_STATES] = {0};

	for (int year = 0; year <= horizon; year++)
		for (int i = 0; i < call->n_states; i++, shares++)
		{
			int count = !isnan(shares->value) + !isnan(shares->lower) + !isnan(shares->upper);
			HeapTuple tuple = patterns[i];

			if (tuple == NULL || count != n_numbers[i] || count == 2)
			{
				mh_put_integer(result, year);
				mh_put_state(result, call->model, i);
				mh_put_estimate(result, *shares);
				tuple = patterns[i] = mh_form_row(result);
				n_numbers[i] = count;
			}
			else
			{
				memcpy(GETSTRUCT(tuple), &year, sizeof(year));
				for (int c = 0; c < count; c++)
					((double *) ((char *) tuple->t_data + tuple->t_len))[c - count] =
						c == 0   ? shares->value
						: c == 1 ? shares->lower
								 : shares->upper;
			}
			tuplestore_puttuple(result->store, tuple);
		}
}

PG_FUNCTION_INFO_V1(hazard_forecast);
Datum
hazard_forecast(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(2))
		PG_RETURN_VOID();

	const MhFamily *family = call.model->core->family;
	const double *start = mh_call_start(&call, 1);
	int horizon = mh_call_horizon(&call, 2);

	mh_require_expansion(&call, family->forecast != NULL, "hazard_forecast");
	mh_call_covariates(&call, 3);
	mh_call_level(&call, 4);

	call.averages = call.is_forecast = call.has_outcome = true;
	mh_call_options(&call, 5);
	mh_require_age(&call, start);
	put_forecast(&call, horizon, mh_expand_forecast(&call, start, horizon));
	PG_RETURN_VOID();
}

static int
read_paths(int paths)
{
	if (paths < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("paths must not be negative"), errdetail("The value is %d.", paths));
	mh_check_limit("paths", paths, MH_MAX_PATHS,
				   "hazard_forecast() gives the exact shares without simulation.");
	return paths;
}

static gsl_rng *
create_generator(int64 seed)
{
	MhPgHost pg;
	gsl_rng *random = mh_random_create(mh_enter_core(&pg, NULL), (uint64) seed);

	mh_leave_core(&pg);
	return random;
}

PG_FUNCTION_INFO_V1(hazard_simulate);
Datum
hazard_simulate(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(2) || PG_ARGISNULL(3))
		PG_RETURN_VOID();

	const MhFamily *family = call.model->core->family;
	const double *start = mh_call_start(&call, 1);
	int n_years = mh_call_horizon(&call, 2) + 1;
	int n_paths = read_paths(PG_GETARG_INT32(3));
	int batch = Min(n_paths, SIMULATION_BATCH / n_years);
	int *states = MH_PALLOC(int, batch *n_years);
	gsl_rng *random = create_generator(PG_ARGISNULL(5) ? 0 : PG_GETARG_INT64(5));

	mh_require_expansion(&call, family->simulate != NULL, "hazard_simulate");
	mh_call_covariates(&call, 4);
	call.averages = call.is_forecast = call.has_outcome = true;
	mh_call_options(&call, 6);
	mh_require_age(&call, start);
	for (int done = 0; done < n_paths; done += batch)
	{
		int count = Min(batch, n_paths - done);
		MhHost *host = mh_enter_expansion(&call);

		if (host != NULL)
			mh_expander(&call.rates)
				->simulate(host, &call.rates, start, n_years - 1, count, random, states);
		mh_leave_expansion(&call);

		for (int i = 0; i < count * n_years; i++)
		{
			mh_put_integer(&call.result, done + i / n_years + 1);
			mh_put_integer(&call.result, i % n_years);
			mh_put_state(&call.result, call.model, host != NULL ? states[i] : -1);
			mh_end_row(&call.result);
		}
	}
	PG_RETURN_VOID();
}
