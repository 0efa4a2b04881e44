/*
 * final.c
 *	  From the rows of hazard_fit_shares to its model.
 */
#include "postgres.h"

#include "pg/fit/estimate.h"
#include "pg/model/spread.h"
#include "pg/shares/state.h"

double
mh_read_share_options(Jsonb *document, MhScale *scale)
{
	static const char *const keys[] = {"states", "patches"};
	MhJson root = mh_json_options(document, MH_NAMES(keys));
	MhJson states = mh_json_member(&root, "states");
	MhJson patches = mh_json_member(&root, "patches");

	if (mh_json_is_array(&states))
		(void) mh_json_length_within(&states, 2, MH_MAX_RANKS);
	mh_read_scale(&root, scale);
	return mh_json_is_null(&patches) ? 0
									 : mh_json_number(&patches, MH_LEAST_PATCHES, MH_MAX_PATCHES);
}

static MhShareRows
distinct_rows(const MhSharesState *state)
{
	Size bytes = sizeof(double) * state->rows.count * (MH_SHARES_FIRST + state->n_ranks);

	mh_check_fit_memory(state->context, bytes);

	double *values = MemoryContextAllocHuge(CurrentMemoryContext, bytes);

	if (bytes > 0)
		memcpy(values, state->rows.values, bytes);
	return mh_distinct_share_rows(state->n_ranks, state->rows.count, values);
}

static const char *
describe(const MhNamedModel *model)
{
	const MhSpread *spread = model->core.spread;
	const char *vague[MH_MAX_STEPS];
	int count = 0;

	if (spread == NULL)
		return "No row has an asset, an age above zero and shares.";
	if (model->core.status == MH_FIT_NOT_CONVERGED)
		return "The search for the group's distribution did not settle, so its bands are rough.";
	if (spread->n_assets <= spread->n_steps)
		return "There are too few assets to show how they differ, so that rests on the prior.";
	for (int k = 0; k < spread->n_steps; k++)
		if (mh_is_vague(spread, k))
			vague[count++] = model->scale.names[k];
	if (count == 0 && spread->log_patches_variance > 0 && spread->n_assets == model->rows.n_used)
		return "No asset was inspected twice, so an asset's own band may be too narrow if inspectors disagree.";
	return count == 0
			   ? NULL
			   : psprintf("The inspections say little of how fast damage moves on from %s, so "
						  "that rests on the prior.",
						  mh_quote_names((MhNames){count, vague}));
}

/* Reading the rows gave the warning. */
static void
doubt_ages(const MhShareRows *rows, MhNamedModel *model)
{
	double oldest = 0;

	for (int r = 0; r < rows->count; r++)
		oldest = fmax(oldest, MH_ROW(rows->values, r,
									 MH_SHARES_FIRST + model->scale.n_states)[MH_SHARES_AGE]);
	if (oldest > MH_IMPLAUSIBLE_AGE)
		mh_add_doubt(&model->warnings, MH_DOUBT_NOT_YEARS, (MhCases){0},
					 psprintf("an age is taken as %.0f years", oldest), MH_DAYS_ADVICE);
}

PG_FUNCTION_INFO_V1(hazard_fit_shares_final);
Datum
hazard_fit_shares_final(PG_FUNCTION_ARGS)
{
	const MhSharesState *state = (const MhSharesState *) PG_GETARG_POINTER(0);
	MhNamedModel *model = MH_PALLOC(MhNamedModel, 1);
	double patches = mh_read_share_options(state->options, &model->scale);
	MhShareRows rows = distinct_rows(state);
	MhPgHost pg;

	if (model->scale.n_states == 0)
		mh_number_states(&model->scale, 1, state->n_ranks);
	memcpy(model->rows.left_out, state->left_out, sizeof(state->left_out));
	model->rows.left_out[MH_REASON_DUPLICATE] = state->rows.count - rows.count;
	model->rows.n_used = rows.count;
	model->rows.weight_used = rows.count;
	model->core.status = MH_FIT_UNDETERMINED;
	if (rows.count > 0)
	{
		mh_fit_shares(mh_enter_core(&pg, state->context), &rows, patches, &model->core);
		mh_leave_core(&pg);
	}
	doubt_ages(&rows, model);
	pfree(unconstify(double *, rows.values));
	mh_complete_spread(model);
	model->message = describe(model);
	if (fcinfo->flinfo->fn_extra == NULL && mh_report_left_out(&model->rows, true))
		fcinfo->flinfo->fn_extra = fcinfo->flinfo; /* anything but NULL */
	return mh_model_datum(model);
}
