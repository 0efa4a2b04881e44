/*
 * goodness.c
 *	  The aggregate hazard_goodness: how many pairs made each move, and how many a model expects.
 *
 * It keeps only sums, so the pairs may be any, and each may bring its own model of the same scale.
 */
#include "postgres.h"

#include "core/chain/predictor.h"
#include "core/hidden/recording.h"
#include "core/judge/misjudged.h"
#include "core/numeric/random.h"
#include "pg/expand/call.h"
#include "pg/fit/estimate.h"
#include "pg/fit/site.h"
#include "pg/shares/input.h"

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_FROM,
	ARGUMENT_TO,
	ARGUMENT_YEARS,
	ARGUMENT_COVARIATES,
	ARGUMENT_WEIGHT,
	ARGUMENT_OPTIONS
};

#define N_CLASSES 256
#define N_REMEMBERED 256

static const char *const keys[] = {"group", "age"};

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
	MhMisjudged misjudged; /* in place of the expected counts, if grades may be wrong */

	/* Recent predictions, since many pairs are alike and one with a memory is slow. */
	uint64 *questions;
	double *answers;
} Goodness;

static void
adopt_model(Goodness *state, const MhCall *call, MemoryContext context)
{
	const MhScale *scale = &call->model->named->scale;
	bool same = state->n_states == scale->n_states;

	mh_require_expansion(call, call->model->core->family->has_hazards, "hazard_goodness");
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

	int n = state->n_states;

	if (call->model->core->family->recording != NULL && state->misjudged.n_states == 0)
		state->misjudged =
			(MhMisjudged){n, MH_PALLOC_IN(context, double, n), MH_PALLOC_IN(context, double, n *n),
						  MH_PALLOC_IN(context, double, n *n *n)};
	if (mh_has_memory(call->model->core) && state->questions == NULL)
	{
		state->questions = MH_PALLOC_IN(context, uint64, N_REMEMBERED);
		state->answers = MH_PALLOC_IN(context, double, N_REMEMBERED *n);
	}
	mh_find_moves(&call->model->core->graph, &state->moves);
	state->model_serial = call->model->serial;
}

typedef struct Pair
{
	int from;
	int to;
	double years;
	double age; /* at its start, if the family counts stays */
	double weight;
} Pair;

static uint64
identify(const MhCall *call, const Pair *pair, int start)
{
	uint64 question =
		mh_mix_double(mh_mix_double(mh_mix(call->model->serial) + start, pair->years), pair->age);

	for (int k = 0; k < call->rates.graph->n_transitions; k++)
		question = mh_mix_double(mh_mix_double(question, call->rates.rates[k]),
								 call->rates.dispersions != NULL ? call->rates.dispersions[k] : 0);
	for (int c = 0; c < call->model->core->n_columns && call->columns != NULL; c++)
		question = mh_mix_double(question, call->columns[c]);
	return question;
}

/*
 * The probability of each later grade, from a true state.  False if even that of staying is
 * unknown.
 */
static bool
predict(MhHost *host, Goodness *state, const MhCall *call, const Pair *pair, int start,
		double *grades)
{
	uint64 question = state->questions != NULL ? identify(call, pair, start) : 0;
	int slot = (int) (question % N_REMEMBERED);
	MhPredictor predictor;

	if (state->questions != NULL && state->questions[slot] == question)
		mh_copy(state->n_states, MH_ROW(state->answers, slot, state->n_states), grades);
	else if (mh_create_predictor(host, call->model->core, N_CLASSES, &predictor) != MH_OK ||
			 mh_predictor_place(host, &predictor, start, pair->age, &call->rates) != MH_OK ||
			 mh_predictor_grades(host, &predictor, pair->years, grades) != MH_OK)
		return false;
	if (state->questions != NULL)
	{
		state->questions[slot] = question;
		mh_copy(state->n_states, grades, MH_ROW(state->answers, slot, state->n_states));
	}
	return !isnan(grades[pair->from]);
}

static bool
add_true_pair(MhHost *host, Goodness *state, const MhCall *call, const Pair *pair)
{
	double grades[MH_MAX_STATES];
	Cell *cells = MH_ROW(state->cells, pair->from, state->n_states);

	if (!predict(host, state, call, pair, pair->from, grades))
		return false;
	for (int j = 0; j < state->n_states; j++)
	{
		cells[j].expected += pair->weight * grades[j];
		cells[j].variance += pair->weight * grades[j] * (1 - grades[j]);
	}
	return true;
}

static bool
add_misjudged_pair(MhHost *host, Goodness *state, const MhCall *call, const Pair *pair)
{
	MhMisjudged *sums = &state->misjudged;
	int n = state->n_states;
	double *recordings = MH_NEW(host, double, n *n);
	double *later = MH_NEW(host, double, n *n);
	bool known = later != NULL;

	for (int i = 0; i < n && known; i++)
	{
		mh_recording(call->model->core, i, MH_ROW(recordings, i, n));
		known = MH_ROW(recordings, i, n)[pair->from] == 0 ||
				predict(host, state, call, pair, i, MH_ROW(later, i, n));
	}
	if (!known)
		return false;
	sums->pairs[pair->from] += pair->weight;
	mh_add_scaled(n * n, pair->weight, recordings, sums->recordings);
	mh_add_scaled(n * n, pair->weight, later, MH_ROW(sums->later, pair->from, n * n));
	return true;
}

static void
add_pair(Goodness *state, MhCall *call, const Pair *pair)
{
	MhHost *host = mh_enter_expansion(call);
	bool known = host != NULL && (call->model->core->family->recording != NULL
									  ? add_misjudged_pair
									  : add_true_pair)(host, state, call, pair);

	mh_leave_expansion(call);
	state->n_unscored += !known;
	state->cells[pair->from * state->n_states + pair->to].observed += known ? pair->weight : 0;
}

/* Where grades may be wrong, any pair counts that some true move could give. */
static MhReason
judge_pair(const Goodness *state, const MhModel *model, int from, int to)
{
	MhStateSet could_be[MH_MAX_STATES];

	if (model->family->following != NULL)
		return MH_USED;
	if (model->family->recording == NULL)
		return mh_judge_move(&state->moves, from, to);
	mh_possible_states(model, could_be);
	for (int i = 0; i < state->n_states; i++)
		if (MH_HAS_STATE(could_be[from], i) && (state->moves.reach[i] & could_be[to]) != 0)
			return MH_USED;
	return to <= from ? MH_REASON_IMPROVED : MH_REASON_IMPOSSIBLE;
}

static const char *
field_option(const MhCall *call, const char *key)
{
	FunctionCallInfo fcinfo = call->fcinfo;

	if (PG_NARGS() <= ARGUMENT_OPTIONS || PG_ARGISNULL(ARGUMENT_OPTIONS))
		return NULL;

	MhJson options = mh_json_options(PG_GETARG_JSONB_P(ARGUMENT_OPTIONS), MH_NAMES(keys));
	MhJson name = mh_json_member(&options, key);

	return mh_json_is_null(&name) ? NULL : mh_json_string(&name);
}

/* NaN for NULL.  Without the option it is the field "age". */
static double
read_age(const MhCall *call)
{
	const char *name = field_option(call, "age");
	MhReader *reader;
	Datum value;

	if (!call->model->core->family->counts_stays)
		return name != NULL && mh_call_field(call, name, &reader, &value)
				   ? mh_read_age(reader, value)
				   : fmax(mh_usual_age(call->model->core), 0);
	if (name == NULL && !call->has_fields)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a Weibull model needs the asset's age at the start of each pair"),
			errhint(
				"Pass a row with the field \"age\" as the covariates, or name another in the option \"age\"."));
	return mh_call_field(call, name != NULL ? name : "age", &reader, &value)
			   ? mh_read_age(reader, value)
			   : NAN;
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
								   : judge_pair(state, call->model->core, from, to);

	if (reason != MH_USED)
		return reason;
	mh_call_covariates(call, ARGUMENT_COVARIATES);
	(void) mh_call_group_field(call, field_option(call, "group"));

	Pair pair = {from, to, years, read_age(call), weight};

	if (call->asset_is_null || isnan(pair.age))
		return MH_REASON_NULL;
	add_pair(state, call, &pair);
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
	double *misjudged = MH_PALLOC(double, n *n);
	MhResult result;
	MhPgHost pg;

	announce(state, fcinfo->flinfo);
	if (state->misjudged.n_states > 0 && mh_sum(n, state->misjudged.pairs) > 0)
	{
		mh_expect_misjudged(mh_enter_core(&pg, NULL), &state->misjudged, misjudged);
		mh_leave_core(&pg);
	}
	mh_begin_array(&result, fcinfo);
	for (int i = 0; i < n * n; i++)
	{
		Cell cell = state->cells[i];

		if (misjudged[i] != 0)
		{
			cell.expected += misjudged[i];
			cell.variance += misjudged[i] * (1 - misjudged[i] / state->misjudged.pairs[i / n]);
		}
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
