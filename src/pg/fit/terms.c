/*
 * terms.c
 *	  Applies the options "terms" and "shared" to the covariates of a sample.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/fit/estimate.h"
#include "pg/fit/groups.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

/* The model's levels are those of the rows used, in order.  Before them come any that a prior model
 * has, or else a treatment's level for none. */
static MhCoding
order_levels(const MhSample *sample, int v, const MhLabels *seen, const MhLabels *earlier,
			 bool is_treatment, MhLabels *levels)
{
	bool used[MH_MAX_COLUMNS + 1] = {0};
	int *level_of_code = MH_PALLOC(int, seen->count);

	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
	{
		const double *codes = mh_block_values(block, MH_VALUE_COVARIATES + v);

		CHECK_FOR_INTERRUPTS();
		for (int r = 0; r < block->n_rows; r++)
			used[(int) codes[r]] = true;
	}
	int n_earlier = earlier != NULL ? earlier->count : 0;

	for (int level = 0; level < n_earlier; level++)
		mh_add_label(CurrentMemoryContext, levels, &earlier->items[level]);
	if (is_treatment && n_earlier == 0 && mh_find_untreated(seen) >= 0 &&
		used[mh_find_untreated(seen)])
		n_earlier =
			1 + mh_add_label(CurrentMemoryContext, levels, &seen->items[mh_find_untreated(seen)]);
	for (int code = 0; code < seen->count; code++)
		if (used[code] && mh_find_label(levels, &seen->items[code]) < 0)
			mh_add_label(CurrentMemoryContext, levels, &seen->items[code]);
	qsort(levels->items + n_earlier, levels->count - n_earlier, sizeof(MhLabel), mh_compare_labels);
	for (int code = 0; code < seen->count; code++)
		level_of_code[code] = mh_find_label(levels, &seen->items[code]);
	return (MhCoding){levels->count, level_of_code};
}

static void
lay_out_covariates(MhEstimation *estimation)
{
	const MhIntake *intake = estimation->intake;
	MhNamedModel *model = &estimation->model;

	/* With no row there are no levels, and every asset's results are NULL whatever it passes. */
	int count = estimation->sample.n_blocks > 0 ? intake->names.count : 0;
	MhCoding *codings = MH_PALLOC(MhCoding, count);

	model->covariate_names = (MhNames){count, intake->names.items};
	model->covariates = MH_PALLOC(MhCovariate, count);
	model->ordered = intake->ordered || count == 0;
	for (int v = 0; v < count; v++)
		if (intake->covariates[v].kind == MH_COVARIATE_CATEGORY)
			codings[v] =
				order_levels(&estimation->sample, v, &intake->covariates[v].levels,
							 mh_prior_levels(&intake->options->prior, intake->names.items[v]),
							 intake->options->treatment != NULL &&
								 strcmp(intake->options->treatment, intake->names.items[v]) == 0,
							 &model->covariates[v].levels);
	estimation->sample.n_covariates = count;
	estimation->sample.codings = codings;
	mh_lay_out_columns(model);
}

/* The transition's own terms get coefficients now, and its shared ones -1. */
static void
choose_terms(MhNamedModel *model, MhNames chosen, MhNames shared, MhHazard *hazard)
{
	MhModel *core = &model->core;

	hazard->terms = MH_PALLOC(MhTerm, core->n_columns);
	for (int c = 0; c < core->n_columns; c++)
	{
		const char *name =
			c > 0 ? model->covariate_names.items[core->columns[c].covariate] : MH_INTERCEPT;

		if (c > 0 && chosen.items != NULL && mh_find_name(chosen, name) < 0)
			continue;
		hazard->terms[hazard->n_terms++] =
			(MhTerm){.column = c,
					 .coefficient = mh_find_name(shared, name) >= 0 ? -1 : core->n_coefficients++};
	}
}

/* Shared coefficients come last, which keeps the rest of the information matrix banded. */
static void
number_shared_terms(MhModel *core)
{
	int coefficient_of[MH_MAX_COLUMNS + 1] = {0}; /* plus 1 */

	for (MhHazard *hazard = core->hazards; hazard < core->hazards + core->graph.n_transitions;
		 hazard++)
		for (MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		{
			if (term->coefficient >= 0)
				continue;
			if (coefficient_of[term->column] == 0)
				coefficient_of[term->column] = ++core->n_coefficients;
			term->coefficient = coefficient_of[term->column] - 1;
		}
}

/* The name may be a prior model's, and a fit without rows has no covariates. */
static void
lay_out_age(const MhOptions *options, MhNamedModel *model)
{
	MhJson age = mh_json_member(&options->root, "age");

	if (options->age == NULL || mh_find_name(model->covariate_names, options->age) < 0)
		return;
	age.value =
		(JsonbValue){.type = jbvString,
					 .val.string = {(int) strlen(options->age), unconstify(char *, options->age)}};
	mh_read_age_covariate(&age, model);
}

void
mh_lay_out_terms(MhEstimation *estimation)
{
	const MhOptions *options = estimation->intake->options;
	MhNamedModel *model = &estimation->model;
	MhModel *core = &model->core;
	const char **keys = mh_json_is_null(&options->terms)
							? NULL
							: mh_keys_by_transition(&options->terms, &model->scale, &core->graph,
													options->scale.n_states == 0);

	lay_out_covariates(estimation);
	lay_out_age(options, model);
	core->hazards = MH_PALLOC(MhHazard, core->graph.n_transitions);
	for (int k = 0; k < core->graph.n_transitions; k++)
	{
		MhNames chosen = {0};

		if (keys != NULL && keys[k] != NULL)
		{
			MhJson list = mh_json_member(&options->terms, keys[k]);

			chosen = mh_json_names(&list);
		}
		choose_terms(model, chosen, options->shared, &core->hazards[k]);
	}
	number_shared_terms(core);
	core->n_coefficients += core->n_extras;
	mh_check_limit(
		"coefficients", core->n_coefficients, MH_MAX_COEFFICIENTS,
		"Each transition has a coefficient for each column. Use the \"shared\" or \"terms\" option to have fewer.");
}
