/*
 * goodness.c
 *	  The aggregate hazard_goodness: how many pairs made each move, and how many a model expects.
 *
 * It keeps only sums, so the pairs may be any, and each may bring its own model of the same scale.
 */
#include "postgres.h"

#include "pg/expand/call.h"
#include "pg/fit/estimate.h"
#include "pg/fit/site.h"

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_FROM,
	ARGUMENT_TO,
	ARGUMENT_YEARS,
	ARGUMENT_COVARIATES,
	ARGUMENT_WEIGHT
};

typedef struct Cell
{
	double observed;
	double expected;
	double variance;
} Cell;

typedef struct Goodness
{
	int n_states;
	const char *names[MH_MAX_STATES];
	Cell *cells;
	uint64 model_serial; /* of the last model met, which has these moves */
	MhMoves moves;
	int64 left_out[MH_N_REASONS];
	int64 n_unscored;
} Goodness;

static void
adopt_model(Goodness *state, const MhCall *call, MemoryContext context)
{
	const MhScale *scale = &call->model->named->scale;
	bool same = state->n_states == scale->n_states;

	mh_require_expansion(call,
						 call->model->core->family->has_hazards &&
							 call->model->core->chances == NULL &&
							 call->model->core->shapes == NULL,
						 "hazard_goodness");
	if (state->cells == NULL)
	{
		state->n_states = scale->n_states;
		state->cells = MH_PALLOC_IN(context, Cell, scale->n_states * scale->n_states);
		for (int i = 0; i < scale->n_states; i++)
			state->names[i] = MemoryContextStrdup(context, scale->names[i]);
		same = true;
	}
	for (int i = 0; same && i < scale->n_states; i++)
		same = strcmp(state->names[i], scale->names[i]) == 0;
	if (!same)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the models of one goodness of fit have different states"),
				errhint("Fit them all with the same \"states\" option, or group by model."));
	mh_find_moves(&call->model->core->graph, &state->moves);
	state->model_serial = call->model->serial;
}

static void
add_pair(Goodness *state, MhCall *call, int from, int to, double years, double weight)
{
	double probabilities[MH_MAX_STATES];
	MhHost *host = mh_enter_expansion(call);
	bool known = host != NULL && mh_predict_pair(host, &call->rates, from, years, probabilities);
	Cell *cells = MH_ROW(state->cells, from, state->n_states);

	mh_leave_expansion(call);
	state->n_unscored += !known;
	if (!known)
		return;
	cells[to].observed += weight;
	for (int j = 0; j < state->n_states; j++)
	{
		cells[j].expected += weight * probabilities[j];
		cells[j].variance += weight * probabilities[j] * (1 - probabilities[j]);
	}
}

static MhReason
take_pair(Goodness *state, MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	bool weighted = PG_NARGS() > ARGUMENT_WEIGHT;
	int from = mh_call_state(call, ARGUMENT_FROM, "from_state");
	int to = mh_call_state(call, ARGUMENT_TO, "to_state");

	if (PG_ARGISNULL(ARGUMENT_YEARS) || (weighted && PG_ARGISNULL(ARGUMENT_WEIGHT)))
		return MH_REASON_NULL;
	if (from < 0 || to < 0)
		return Min(mh_reason_of_state(from), mh_reason_of_state(to));

	double years = mh_call_years(call, ARGUMENT_YEARS, "years");
	double weight = weighted ? mh_read_amount(mh_call_reader(call, ARGUMENT_WEIGHT),
											  PG_GETARG_DATUM(ARGUMENT_WEIGHT), "weight")
							 : 1;
	MhReason reason = weight == 0  ? MH_REASON_ZERO_WEIGHT
					  : years == 0 ? MH_REASON_ZERO_TIME
								   : mh_judge_move(&state->moves, from, to);

	if (reason != MH_USED)
		return reason;
	mh_call_covariates(call, ARGUMENT_COVARIATES);
	if (call->asset_is_null)
		return MH_REASON_NULL;
	add_pair(state, call, from, to, years, weight);
	return MH_USED;
}

PG_FUNCTION_INFO_V1(hazard_goodness_step);
Datum
hazard_goodness_step(PG_FUNCTION_ARGS)
{
	MemoryContext context = mh_aggregate_context(fcinfo);
	Goodness *state =
		PG_ARGISNULL(0) ? MH_PALLOC_IN(context, Goodness, 1) : (Goodness *) PG_GETARG_POINTER(0);
	MhReason reason = MH_REASON_NULL;
	MhCall call;

	if (mh_open_call(&call, fcinfo, ARGUMENT_MODEL))
	{
		if (state->model_serial != call.model->serial)
			adopt_model(state, &call, context);
		reason = take_pair(state, &call);
	}
	if (reason != MH_USED)
		state->left_out[reason]++;
	PG_RETURN_POINTER(state);
}

static void
announce(const Goodness *state, FmgrInfo *function)
{
	const char *reasons = mh_describe_left_out(state->left_out);

	if (state->n_unscored > 0)
		reasons = psprintf("%s%s%lld for which the model has no prediction", reasons,
						   reasons[0] != '\0' ? ", " : "", (long long) state->n_unscored);
	if (reasons[0] == '\0' || function->fn_extra != NULL)
		return;
	function->fn_extra = function; /* any pointer will do to mark the notice as given */
	ereport(NOTICE, errmsg("some rows were left out of the goodness of fit"),
			errdetail("%s.", reasons));
}

PG_FUNCTION_INFO_V1(hazard_goodness_final);
Datum
hazard_goodness_final(PG_FUNCTION_ARGS)
{
	const Goodness *state = (const Goodness *) PG_GETARG_POINTER(0);
	int n = state->n_states;
	MhResult result;

	announce(state, fcinfo->flinfo);
	mh_begin_array(&result, fcinfo);
	for (int i = 0; i < n * n; i++)
	{
		Cell cell = state->cells[i];

		if (cell.observed == 0 && cell.expected == 0)
			continue;
		mh_put_text(&result, state->names[i / n]);
		mh_put_integer(&result, i / n + 1);
		mh_put_text(&result, state->names[i % n]);
		mh_put_integer(&result, i % n + 1);
		mh_put_number(&result, cell.observed);
		mh_put_number(&result, cell.expected);
		mh_put_number(&result, (cell.observed - cell.expected) / sqrt(cell.variance));
		mh_end_row(&result);
	}
	return mh_end_array(&result);
}
