/*
 * aggregate.c
 *	  Collects the rows of hazard_fit_shares, in one process or several.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/numeric/vector.h"
#include "pg/fit/groups.h"
#include "pg/fit/site.h"
#include "pg/fit/wire.h"
#include "pg/input/blame.h"
#include "pg/input/bytes.h"
#include "pg/module.h"
#include "pg/input/identity.h"
#include "pg/shares/state.h"

enum
{
	ARGUMENT_ASSET = 1,
	ARGUMENT_AGE,
	ARGUMENT_SHARES,
	ARGUMENT_OPTIONS
};

static MhSharesState *
get_state(FunctionCallInfo fcinfo, Jsonb *options)
{
	if (!PG_ARGISNULL(0))
	{
		MhSharesState *state = (MhSharesState *) PG_GETARG_POINTER(0);

		mh_require_same_document(state->options, options, "options");
		return state;
	}

	MemoryContext context = mh_aggregate_context(fcinfo);
	MhSharesState *state = MH_PALLOC_IN(context, MhSharesState, 1);
	MhScale *scale = MH_PALLOC(MhScale, 1);

	mh_check_fit_memory(context, 0);
	(void) mh_read_share_options(options, scale);
	state->context = context;
	state->n_ranks = scale->n_states;
	state->options = mh_copy_bytes(context, options);
	return state;
}

static void
agree_on_ranks(MhSharesState *state, int n_ranks)
{
	if (state->n_ranks != 0 && n_ranks != state->n_ranks)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("shares must have the same number of ranks in every row"),
				errdetail("A row has %d, and the other rows or the \"states\" option have %d.",
						  n_ranks, state->n_ranks),
				errhint("Give 0 for a rank that holds nothing."));
	state->n_ranks = n_ranks;
}

PG_FUNCTION_INFO_V1(hazard_fit_shares_step);
Datum
hazard_fit_shares_step(PG_FUNCTION_ARGS)
{
	MhReader *readers = mh_aggregate_site(fcinfo, MH_FOR_HISTORY, ARGUMENT_SHARES)->readers;
	bool has_options = PG_NARGS() > ARGUMENT_OPTIONS && !PG_ARGISNULL(ARGUMENT_OPTIONS);
	MhSharesState *state =
		get_state(fcinfo, has_options ? PG_GETARG_JSONB_P(ARGUMENT_OPTIONS) : NULL);
	MhBlame blame = {.asset_reader = &readers[ARGUMENT_ASSET],
					 .asset = &fcinfo->args[ARGUMENT_ASSET],
					 .time_reader = &readers[ARGUMENT_AGE],
					 .time = &fcinfo->args[ARGUMENT_AGE]};

	mh_begin_blame(&blame);
	if (!PG_ARGISNULL(ARGUMENT_AGE))
		mh_check_limit(
			"years of age",
			mh_read_years(&readers[ARGUMENT_AGE], PG_GETARG_DATUM(ARGUMENT_AGE), "age"),
			MH_MAX_HORIZON,
			"This is the time since the asset was new. For shares by calendar year or date, use hazard_fit_history().");

	double age = PG_ARGISNULL(ARGUMENT_AGE)
					 ? NAN
					 : mh_read_age(&readers[ARGUMENT_AGE], PG_GETARG_DATUM(ARGUMENT_AGE));
	const double *shares = NULL;
	int n_ranks;

	if (!PG_ARGISNULL(ARGUMENT_SHARES))
	{
		shares = mh_read_shares(&readers[ARGUMENT_SHARES], PG_GETARG_DATUM(ARGUMENT_SHARES),
								MH_MAX_RANKS, &n_ranks);
		agree_on_ranks(state, n_ranks);
	}
	mh_end_blame(&blame);
	if (shares == NULL || isnan(age) || PG_ARGISNULL(ARGUMENT_ASSET))
		state->left_out[MH_REASON_NULL]++;
	else if (age == 0)
		state->left_out[MH_REASON_ZERO_TIME]++;
	else
	{
		double asset = mh_cluster_value(mh_id_reader(readers, fcinfo, ARGUMENT_ASSET),
										PG_GETARG_DATUM(ARGUMENT_ASSET));
		double *row = mh_append_row(state->context, &state->rows, MH_SHARES_FIRST + state->n_ranks);

		row[MH_SHARES_ASSET] = asset;
		row[MH_SHARES_AGE] = age;
		mh_copy(n_ranks, shares, row + MH_SHARES_FIRST);
	}
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_fit_shares_serialize);
Datum
hazard_fit_shares_serialize(PG_FUNCTION_ARGS)
{
	const MhSharesState *state = (const MhSharesState *) PG_GETARG_POINTER(0);
	int width = MH_SHARES_FIRST + state->n_ranks;
	MhWire *out = mh_begin_sending(fcinfo);

	mh_send_document(out, state->options);
	MH_SEND(out, state->n_ranks);
	MH_SEND(out, state->left_out);
	MH_SEND(out, state->rows.count);
	for (int r = 0; r < state->rows.count; r++)
	{
		CHECK_FOR_INTERRUPTS();
		mh_send(out, MH_ROW(state->rows.values, r, width), width * sizeof(double));
	}
	return mh_end_sending(out);
}

PG_FUNCTION_INFO_V1(hazard_fit_shares_combine);
Datum
hazard_fit_shares_combine(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(1))
		return mh_keep_first_state(fcinfo);

	MhWire *in = mh_begin_receiving(fcinfo);
	MhSharesState *state = get_state(fcinfo, mh_receive_document(in));
	MhSharesState part;

	MH_RECEIVE(in, part.n_ranks);
	MH_RECEIVE(in, part.left_out);
	MH_RECEIVE(in, part.rows.count);
	if (part.n_ranks > 0)
		agree_on_ranks(state, part.n_ranks);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		state->left_out[reason] += part.left_out[reason];
	for (int r = 0; r < part.rows.count; r++)
	{
		CHECK_FOR_INTERRUPTS();
		mh_receive(in,
				   mh_append_row(state->context, &state->rows, MH_SHARES_FIRST + state->n_ranks),
				   (MH_SHARES_FIRST + state->n_ranks) * sizeof(double));
	}
	mh_end_receiving(in);
	PG_RETURN_POINTER(state);
}
