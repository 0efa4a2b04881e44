/*
 * layout.c
 *	  A part may have met only some of a category's levels, and so have another baseline, or no term
 *	  for that category at all.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/model/terms.h"
#include "core/numeric/vector.h"
#include "pg/module.h"
#include "pg/pool/layout.h"

typedef enum Use
{
	USE_UNKNOWN, /* no part has a column for the covariate */
	USE_NONE,
	USE_OWN,
	USE_SHARED
} Use;

static void
require_same(bool same, const char *what)
{
	if (!same)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the models to pool have different %s", what),
			errhint("Fit them all with the same options, with \"states\" and without \"select\"."));
}

static void
check_part(const MhNamedModel *part, const MhNamedModel *first)
{
	const MhGraph *graph = &first->core.graph;

	require_same(mh_same_states(&first->scale, &part->scale), "states");
	require_same(part->core.graph.n_transitions == graph->n_transitions &&
					 memcmp(part->core.graph.transitions, graph->transitions,
							graph->n_transitions * sizeof(MhTransition)) == 0,
				 "transitions");
	require_same(part->covariate_names.count == first->covariate_names.count, "covariates");
	for (int v = 0; v < first->covariate_names.count; v++)
		require_same(strcmp(part->covariate_names.items[v], first->covariate_names.items[v]) == 0 &&
						 (part->covariates[v].levels.count > 0) ==
							 (first->covariates[v].levels.count > 0),
					 "covariates");
}

/* If a part's levels are out of sort order, they are an enum's, and the longest list is kept. */
static void
unite_levels(int n_parts, const MhNamedModel *const *parts, int v, MhLabels *levels)
{
	const MhLabels *longest = &parts[0]->covariates[v].levels;
	bool sorted = true;

	for (int p = 0; p < n_parts; p++)
		longest = parts[p]->covariates[v].levels.count > longest->count
					  ? &parts[p]->covariates[v].levels
					  : longest;
	for (int p = -1; p < n_parts; p++)
	{
		const MhLabels *own = p < 0 ? longest : &parts[p]->covariates[v].levels;

		for (int i = 0; i < own->count; i++)
		{
			sorted &= i == 0 || mh_compare_labels(&own->items[i - 1], &own->items[i]) < 0;
			mh_check_limit("covariate columns",
						   mh_add_label(CurrentMemoryContext, levels, &own->items[i]),
						   MH_MAX_COLUMNS, NULL);
		}
	}
	if (sorted && levels->count > 0)
		qsort(levels->items, levels->count, sizeof(MhLabel), mh_compare_labels);
}

static MhColumn
unite_numbers(int n_parts, const MhNamedModel *const *parts, int v)
{
	MhColumn column = {.covariate = v};

	for (int p = 0; p < n_parts; p++)
		column.center +=
			parts[p]->core.columns[parts[p]->covariates[v].first_column].center / n_parts;
	for (int p = 0; p < n_parts; p++)
	{
		const MhColumn *own = &parts[p]->core.columns[parts[p]->covariates[v].first_column];

		column.scale = mh_max(column.scale, hypot(own->scale, own->center - column.center));
	}
	return column;
}

/* By transition and covariate. */
static Use *
find_uses(int n_parts, const MhNamedModel *const *parts)
{
	int n_covariates = parts[0]->covariate_names.count;
	Use *uses = MH_PALLOC(Use, parts[0]->core.graph.n_transitions * n_covariates);
	int n_uses[MH_MAX_COEFFICIENTS];

	for (int p = 0; p < n_parts; p++)
	{
		const MhModel *model = &parts[p]->core;

		CHECK_FOR_INTERRUPTS();
		mh_count_uses(model, n_uses);
		for (int i = 0; i < model->graph.n_transitions * n_covariates; i++)
		{
			const MhHazard *hazard = &model->hazards[i / n_covariates];
			Use use = USE_NONE;

			if (parts[p]->covariates[i % n_covariates].n_columns == 0)
				continue;
			for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
				if (model->columns[term->column].covariate == i % n_covariates)
					use = n_uses[term->coefficient] > 1 ? USE_SHARED : USE_OWN;
			require_same(uses[i] == USE_UNKNOWN || uses[i] == use, "terms");
			uses[i] = use;
		}
	}
	return uses;
}

/*
 * A category of which each part met one level, such as the region, has terms in every
 * transition.
 */
static void
lay_out_terms(const Use *uses, MhNamedModel *whole)
{
	MhModel *core = &whole->core;
	int shared[MH_MAX_COLUMNS + 1] = {0}; /* by column: its coefficient, plus 1 */

	core->hazards = MH_PALLOC(MhHazard, core->graph.n_transitions);
	for (int k = 0; k < core->graph.n_transitions; k++)
	{
		MhHazard *hazard = &core->hazards[k];

		hazard->terms = MH_PALLOC(MhTerm, core->n_columns);
		for (int c = 0; c < core->n_columns; c++)
		{
			Use use =
				c > 0 ? MH_ROW(uses, k, whole->covariate_names.count)[core->columns[c].covariate]
					  : USE_OWN;

			if (use == USE_SHARED && shared[c] == 0)
				shared[c] = ++core->n_coefficients;
			if (use != USE_NONE)
				hazard->terms[hazard->n_terms++] = (MhTerm){
					.column = c,
					.coefficient = use == USE_SHARED ? shared[c] - 1 : core->n_coefficients++};
		}
	}
	mh_check_limit("coefficients", core->n_coefficients, MH_MAX_COEFFICIENTS, NULL);
}

void
mh_lay_out_pool(int n_parts, const MhNamedModel *const *parts, MhNamedModel *whole)
{
	const MhNamedModel *first = parts[0];

	for (int p = 1; p < n_parts; p++)
		check_part(parts[p], first);
	mh_copy_scale(&first->scale, &whole->scale);
	whole->core.family = first->core.family;
	whole->core.graph = first->core.graph;
	whole->covariate_names = first->covariate_names;
	whole->ordered = first->ordered;
	whole->covariates = MH_PALLOC(MhCovariate, first->covariate_names.count);
	for (int v = 0; v < first->covariate_names.count; v++)
		unite_levels(n_parts, parts, v, &whole->covariates[v].levels);
	mh_lay_out_columns(whole);
	for (int v = 0; v < first->covariate_names.count; v++)
		if (whole->covariates[v].levels.count == 0)
			whole->core.columns[whole->covariates[v].first_column] =
				unite_numbers(n_parts, parts, v);
	lay_out_terms(find_uses(n_parts, parts), whole);
}

/* Gives a row of the map the whole model's term, if it has one, for a part's number or level. */
static void
add_term(const MhNamedModel *part, const MhNamedModel *whole, int k, MhColumn column, double sign,
		 double *row)
{
	const MhLabels *levels = &part->covariates[column.covariate].levels;
	const MhHazard *hazard = &whole->core.hazards[k];
	int level = levels->count > 0 ? mh_find_label(&whole->covariates[column.covariate].levels,
												  &levels->items[column.level])
								  : 0;

	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		if (whole->core.columns[term->column].covariate == column.covariate &&
			whole->core.columns[term->column].level == level)
			row[term->coefficient] = sign;
}

const double *
mh_map_part(const MhNamedModel *part, const MhNamedModel *whole)
{
	int n = whole->core.n_coefficients;
	double *map = MH_PALLOC(double, part->core.n_coefficients *n);

	for (int k = 0; k < part->core.graph.n_transitions; k++)
	{
		const MhHazard *hazard = &part->core.hazards[k];
		double *intercept = MH_ROW(map, hazard->terms->coefficient, n);

		CHECK_FOR_INTERRUPTS();
		intercept[whole->core.hazards[k].terms->coefficient] = 1;
		for (int v = 0; v < part->covariate_names.count; v++)
			if (part->covariates[v].levels.count > 0)
				add_term(part, whole, k, (MhColumn){.covariate = v}, 1, intercept);
		for (const MhTerm *term = hazard->terms + 1; term < hazard->terms + hazard->n_terms; term++)
		{
			MhColumn column = part->core.columns[term->column];

			add_term(part, whole, k, column, 1, MH_ROW(map, term->coefficient, n));
			if (column.level > 0)
				add_term(part, whole, k, (MhColumn){.covariate = column.covariate}, -1,
						 MH_ROW(map, term->coefficient, n));
		}
	}
	return map;
}
