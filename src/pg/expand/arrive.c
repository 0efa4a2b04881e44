/*
 * arrive.c
 *	  The expansions that say where an asset ends, and when it first gets somewhere.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/float.h"

#include "pg/expand/call.h"
#include "pg/input/arrays.h"

#define MAX_CHANCES 1000

typedef struct Question
{
	const double *start;
	MhStateSet target;
	int n_chances;
	const double *chances;
} Question;

static MhStatus
expand_arrival(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	const Question *question = arguments;
	MhArrival arrival = {.n_chances = question->n_chances,
						 .chances = question->chances,
						 .years = estimates + MH_QUANTILES};

	mh_expander(rates)->arrival(host, rates, question->start, question->target, &arrival);
	estimates[MH_EVER] = arrival.ever;
	estimates[MH_MEAN_YEARS] = arrival.mean_years;
	return host->status;
}

PG_FUNCTION_INFO_V1(hazard_absorption);
Datum
hazard_absorption(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	MhStateSet absorbing = mh_absorbing_states(&call.model->core->graph);
	int n = call.n_states;

	mh_require_expansion(&call, call.model->core->family->arrival != NULL, "hazard_absorption");
	mh_call_covariates(&call, 1);
	mh_call_level(&call, 2);
	mh_call_options(&call, 3);
	for (int cell = 0; cell < n * n; cell++)
	{
		double start[MH_MAX_STATES] = {0};

		if (!MH_HAS_STATE(absorbing, cell % n))
			continue;
		start[cell / n] = 1;

		const MhEstimate *answer =
			mh_expand(&call, expand_arrival,
					  &(Question){.start = start, .target = MH_STATE(cell % n)}, MH_QUANTILES);

		mh_put_state(&call.result, call.model, cell / n);
		mh_put_state(&call.result, call.model, cell % n);
		mh_put_estimate(&call.result, answer[MH_EVER]);
		mh_put_estimate(&call.result, answer[MH_MEAN_YEARS]);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

/* A state, or an array of states. */
static MhStateSet
read_target(MhCall *call, int argument)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	MhStateSet target = 0;
	MhElements elements;

	if (PG_ARGISNULL(argument) ||
		!mh_is_array(mh_call_reader(call, argument), PG_GETARG_DATUM(argument)))
	{
		int state = mh_call_known_state(call, argument, "target");

		call->asset_is_null |= state < 0;
		return state >= 0 ? MH_STATE(state) : 0;
	}
	mh_read_elements(mh_call_reader(call, argument), PG_GETARG_DATUM(argument), TEXTOID, "target",
					 &elements);
	for (int i = 0; i < elements.count; i++)
	{
		int state = mh_require_state(
			call,
			elements.nulls[i] ? NULL
							  : mh_read_label(&elements.reader, elements.values[i], "target"),
			"target");

		target |= state >= 0 ? MH_STATE(state) : 0;
	}
	if (target == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("target must hold a state"));
	return target;
}

/* A probability, or an array of them. */
static void
read_chances(MhCall *call, int argument, Question *question)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	const MhReader *reader = mh_call_reader(call, argument);
	double *chances = MH_PALLOC(double, 1);

	question->n_chances = 1;
	if (mh_is_array(reader, PG_GETARG_DATUM(argument)))
		chances =
			mh_read_amounts(reader, PG_GETARG_DATUM(argument), "chances", &question->n_chances);
	else
		chances[0] = mh_read_number(reader, PG_GETARG_DATUM(argument), "chances");
	mh_check_limit("chances", question->n_chances, MAX_CHANCES, NULL);
	for (int i = 0; i < question->n_chances; i++)
		if (!(chances[i] > 0 && chances[i] < 1))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("chances must be between 0 and 1"),
					errdetail("The value is %s.",
							  isnan(chances[i]) ? "NULL" : float8out_internal(chances[i])),
					errhint("For a 10%% chance, pass 0.1."));
	question->chances = chances;
}

PG_FUNCTION_INFO_V1(hazard_time_to);
Datum
hazard_time_to(PG_FUNCTION_ARGS)
{
	MhCall call;
	Question question;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(3))
		PG_RETURN_VOID();
	question.start = mh_call_start(&call, 1);
	question.target = read_target(&call, 2);
	mh_require_expansion(&call, call.model->core->family->arrival != NULL, "hazard_time_to");
	read_chances(&call, 3, &question);
	mh_call_covariates(&call, 4);
	mh_call_level(&call, 5);
	call.has_outcome = true;
	mh_call_options(&call, 6);
	mh_require_age(&call, question.start);

	const MhEstimate *answer =
		mh_expand(&call, expand_arrival, &question, MH_QUANTILES + question.n_chances);

	for (int i = 0; i < question.n_chances; i++)
	{
		mh_put_number(&call.result, question.chances[i]);
		mh_put_estimate(&call.result, answer[MH_QUANTILES + i]);
		mh_put_estimate(&call.result, answer[MH_MEAN_YEARS]);
		mh_put_estimate(&call.result, answer[MH_EVER]);
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}
