/*
 * aggregate.c
 *	  The aggregate hazard_pool.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/pg_list.h"

#include "core/pool/pool.h"
#include "pg/fit/site.h"
#include "pg/model/cache.h"
#include "pg/module.h"
#include "pg/pool/layout.h"

typedef struct PoolState
{
	MemoryContext context;
	List *texts;
} PoolState;

static void
check_poolable(const MhModel *model)
{
	bool fitted = model->status != MH_FIT_DEFINED &&
				  (model->method == MH_BY_LIKELIHOOD || model->method == MH_BY_POOLING);

	if (!mh_can_pool(model) || !fitted)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("only Markov models with the log link, fitted without a prior, can be pooled"),
			errhint("For others, fit one part, and pass its model as the next part's \"prior\"."));
	if (mh_is_tied(model))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("a model with a shared intercept cannot be pooled"),
				errhint("Fit one part, and pass its model as the next part's \"prior\"."));
}

PG_FUNCTION_INFO_V1(hazard_pool_step);
Datum
hazard_pool_step(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(1))
		return mh_keep_first_state(fcinfo);
	check_poolable(mh_open_model(PG_GETARG_DATUM(1))->core);

	MemoryContext context = mh_aggregate_context(fcinfo);
	MemoryContext previous = MemoryContextSwitchTo(context);
	PoolState *state =
		PG_ARGISNULL(0) ? MH_PALLOC(PoolState, 1) : (PoolState *) PG_GETARG_POINTER(0);

	state->context = context;
	state->texts = lappend(state->texts, mh_model_text(PG_GETARG_DATUM(1)));
	MemoryContextSwitchTo(previous);
	mh_check_fit_memory(context, 0);
	PG_RETURN_POINTER(state);
}

static int
compare_texts(const ListCell *a, const ListCell *b)
{
	return strcmp(lfirst(a), lfirst(b));
}

static void
add_counts(const MhNamedModel *part, MhNamedModel *whole)
{
	/* Totals stay within what a stored model can hold. */
	const int64 most = INT64CONST(1) << 53;

	whole->rows.n_used = Min(whole->rows.n_used + part->rows.n_used, most);
	whole->rows.n_pairs = Min(whole->rows.n_pairs + part->rows.n_pairs, most);
	whole->rows.weight_used += part->rows.weight_used;
	whole->rows.signature += part->rows.signature;
	whole->core.n_clusters =
		(int) Min((int64) whole->core.n_clusters + part->core.n_clusters, PG_INT32_MAX);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		whole->rows.left_out[reason] =
			Min(whole->rows.left_out[reason] + part->rows.left_out[reason], most);
}

static const char *
describe(int n_parts, const MhNamedModel *const *parts, const MhNamedModel *whole, bool rough)
{
	const MhModel *core = &whole->core;

	for (int k = 0; k < core->graph.n_transitions; k++)
		for (int t = 0; t < core->hazards[k].n_terms; t++)
			if (core->statuses[core->hazards[k].terms[t].coefficient] != MH_COEFFICIENT_ESTIMATED)
				return psprintf("No part determines \"%s\" from state \"%s\".",
								whole->term_names.items[core->hazards[k].terms[t].column],
								whole->scale.names[core->graph.transitions[k].from]);
	if (rough)
		return "The parts disagree on the covariates' effects, so this may be far from the fit of all their rows.";
	for (int p = 0; p < n_parts; p++)
		for (int k = 0; k < core->graph.n_transitions; k++)
			if (parts[p]->core.hazards[k].kind == MH_HAZARD_ZERO)
				return psprintf(
					"A part that never left state \"%s\" has no say in its hazard, which may therefore be too high.",
					whole->scale.names[core->graph.transitions[k].from]);
	if (core->status == MH_FIT_NOT_CONVERGED)
		return "A part's fit, or the pooling itself, did not converge.";
	return NULL;
}

static const char *
age_of(const MhNamedModel *model)
{
	return model->core.age_column > 0 ? model->term_names.items[model->core.age_column]
									  : MH_INTERCEPT;
}

static void
agree_on_age(int n_parts, const MhNamedModel *const *parts, MhNamedModel *whole)
{
	for (int p = 0; p < n_parts; p++)
	{
		whole->core.age_column = mh_find_name(whole->term_names, age_of(parts[p]));
		if (strcmp(age_of(parts[p]), age_of(parts[0])) != 0 || whole->core.age_column < 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the models to pool differ in which covariate is an age"),
					errhint("Fit them all with the same option \"age\"."));
	}
}

/* Edited parts can pool to what the reader refuses, and storing that would spoil every dump. */
static Datum
checked_datum(const MhNamedModel *model)
{
	Datum value = mh_model_datum(model);

	(void) mh_read_model_text(mh_model_text(value));
	return value;
}

PG_FUNCTION_INFO_V1(hazard_pool_final);
Datum
hazard_pool_final(PG_FUNCTION_ARGS)
{
	const PoolState *state = (const PoolState *) PG_GETARG_POINTER(0);
	List *texts = list_copy(state->texts);
	const MhNamedModel **parts = MH_PALLOC(const MhNamedModel *, list_length(texts));
	MhPoolPart *mapped = MH_PALLOC(MhPoolPart, list_length(texts));
	MhNamedModel *whole = MH_PALLOC(MhNamedModel, 1);
	MhNamedModel *part = NULL;
	bool converged = true;
	bool rough = false;
	int n_parts = 0;
	MhPgHost pg;

	list_sort(texts, compare_texts);
	for (int i = 0; i < list_length(texts); i++)
	{
		part = mh_read_model_text(list_nth(texts, i));
		mh_check_final_memory(state->context, 0);
		add_counts(part, whole);
		for (int w = 0; w < part->warnings.count; w++)
		{
			const MhDoubt *doubt = &part->warnings.items[w];

			if (!mh_has_doubt(&whole->warnings, doubt->kind))
				mh_add_doubt(&whole->warnings, doubt->kind, doubt->cases, doubt->message,
							 doubt->advice);
		}
		converged &= part->core.status != MH_FIT_NOT_CONVERGED;
		if (part->rows.n_pairs > 0 && part->core.covariance != NULL)
			parts[n_parts++] = part;
	}
	if (n_parts == 0 && part != NULL)
	{
		part->rows = whole->rows;
		return checked_datum(part);
	}
	mh_lay_out_pool(n_parts, parts, whole);
	agree_on_age(n_parts, parts, whole);
	for (int p = 0; p < n_parts; p++)
	{
		mapped[p] =
			(MhPoolPart){&parts[p]->core, parts[p]->rows.weight_used, mh_map_part(parts[p], whole)};
		mh_check_final_memory(state->context, 0);
	}
	mh_pool(mh_enter_core(&pg, state->context), n_parts, mapped, &whole->core, &rough);
	mh_leave_core(&pg);
	whole->core.status = converged ? whole->core.status : MH_FIT_NOT_CONVERGED;
	whole->message = describe(n_parts, parts, whole, rough);
	return checked_datum(whole);
}
