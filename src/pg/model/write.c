/*
 * write.c
 *	  Writes a model as JSON.  Numbers get the shortest digits that read back exactly, and equal
 *	  models get equal text.
 */
#include "postgres.h"

#include "core/numeric/vector.h"
#include "pg/family/family.h"
#include "pg/model/json_out.h"
#include "pg/model/posterior.h"

void
mh_write_scale(StringInfo out, const MhScale *scale)
{
	int n_labels[MH_MAX_STATES] = {0};
	bool has_not_rated = false;

	for (int i = 0; i < scale->labels.count; i++)
		if (scale->state_of[i] >= 0)
			n_labels[scale->state_of[i]]++;
		else
			has_not_rated = true;
	open_bracket(out, "states", '[');
	for (int i = 0; i < scale->n_states; i++)
	{
		begin(out, NULL);
		if (n_labels[i] == 1)
			escape_json(out, scale->names[i]);
		else
			mh_write_labels(out, scale, i);
	}
	appendStringInfoChar(out, ']');
	if (has_not_rated)
	{
		begin(out, "not_rated");
		mh_write_labels(out, scale, MH_STATE_NOT_RATED);
	}
}

static void
write_covariates(StringInfo out, const MhNamedModel *model)
{
	open_bracket(out, "covariates", '[');
	for (int v = 0; v < model->covariate_names.count; v++)
	{
		const MhCovariate *covariate = &model->covariates[v];

		open_bracket(out, NULL, '{');
		put_string(out, "name", model->covariate_names.items[v]);
		if (covariate->levels.count > 0)
		{
			open_bracket(out, "levels", '[');
			for (int i = 0; i < covariate->levels.count; i++)
				put_string(out, NULL, covariate->levels.items[i].text);
			appendStringInfoChar(out, ']');
		}
		else
		{
			put_number(out, "center", model->core.columns[covariate->first_column].center);
			put_number(out, "scale", model->core.columns[covariate->first_column].scale);
		}
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
	put_word(out, "covariates_ordered", model->ordered ? "true" : "false");
}

static void
write_transition(StringInfo out, const MhNamedModel *model, int k)
{
	const MhHazard *hazard = &model->core.hazards[k];

	open_bracket(out, NULL, '{');
	put_string(out, "from", model->scale.names[model->core.graph.transitions[k].from]);
	put_string(out, "to", model->scale.names[model->core.graph.transitions[k].to]);
	put_string(out, "hazard", mh_hazard_kind_names.items[hazard->kind]);
	put_number(out, "mean_rate", hazard->mean_rate);
	open_bracket(out, "terms", '[');
	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
	{
		open_bracket(out, NULL, '{');
		put_string(out, "term", model->term_names.items[term->column]);
		put_integer(out, "coefficient", term->coefficient);
		put_number(out, "mean_gradient", term->mean_gradient);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoString(out, "]}");
}

static void
write_coefficients(StringInfo out, const MhModel *core)
{
	open_bracket(out, "coefficients", '[');
	for (int i = 0; i < core->n_coefficients; i++)
	{
		open_bracket(out, NULL, '{');
		put_number(out, "estimate", core->estimates[i]);
		put_string(out, "status", mh_coefficient_status_names.items[core->statuses[i]]);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
	if (core->covariance != NULL)
		put_triangle(out, "covariance", core->n_coefficients, core->covariance);
	if (core->unclustered != NULL)
		put_triangle(out, "unclustered_covariance", core->n_coefficients, core->unclustered);
}

/* Most entries of the gaps are zero, so a row lists only the others, as [place, value]. */
static void
write_sparse(StringInfo out, const char *key, int n_rows, int width, const double *matrix)
{
	open_bracket(out, key, '[');
	for (int r = 0; r < n_rows; r++)
	{
		open_bracket(out, NULL, '[');
		for (int i = 0; i < width; i++)
			if (MH_ROW(matrix, r, width)[i] != 0)
				put_numbers(out, NULL, 2, (double[]){i, MH_ROW(matrix, r, width)[i]});
		appendStringInfoChar(out, ']');
	}
	appendStringInfoChar(out, ']');
}

static void
write_fit(StringInfo out, const MhNamedModel *model)
{
	open_bracket(out, "fit", '{');
	put_string(out, "status", mh_fit_status_names.items[model->core.status]);
	if (model->message != NULL)
		put_string(out, "message", model->message);
	if (model->core.status != MH_FIT_DEFINED)
	{
		put_string(out, "method", mh_estimator_names.items[model->core.method]);
		put_integer(out, "n_used", model->rows.n_used);
		put_integer(out, "n_pairs", model->rows.n_pairs);
		put_number(out, "weight_used", model->rows.weight_used);
		put_number(out, "signature", model->rows.signature);
		open_bracket(out, "left_out", '{');
		for (int reason = 0; reason < MH_N_REASONS; reason++)
			if (model->rows.left_out[reason] > 0)
				put_integer(out, mh_reason_names.items[reason], model->rows.left_out[reason]);
		appendStringInfoChar(out, '}');
		put_integer(out, "n_parameters", model->core.n_parameters);
		put_integer(out, "n_clusters", model->core.n_clusters);
		put_integer(out, "iterations", model->core.iterations);
		put_number(out, "loglik", model->core.loglik);
		mh_write_doubts(out, &model->warnings);
	}
	appendStringInfoChar(out, '}');
}

static void
write_tests(StringInfo out, const MhNamedModel *model)
{
	open_bracket(out, "term_tests", '[');
	for (const MhTermTest *test = model->core.tests; test < model->core.tests + model->core.n_tests;
		 test++)
	{
		open_bracket(out, NULL, '{');
		put_number(out, "transition", test->transition >= 0 ? (double) test->transition : NAN);
		put_string(out, "covariate", model->covariate_names.items[test->covariate]);
		put_string(out, "outcome", mh_term_outcome_names.items[test->outcome]);
		put_number(out, "estimate", test->estimate);
		put_integer(out, "df", test->df);
		put_number(out, "statistic", test->statistic);
		put_number(out, "lr_statistic", test->lr_statistic);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
}

static void
write_hazards(StringInfo out, const MhNamedModel *model)
{
	const MhModel *core = &model->core;
	const MhFamilyRules *rules = mh_rules_of(core);

	put_string(out, "link", mh_link_names.items[core->link]);
	write_covariates(out, model);
	open_bracket(out, "transitions", '[');
	for (int k = 0; k < core->graph.n_transitions; k++)
		write_transition(out, model, k);
	appendStringInfoChar(out, ']');
	if (core->age_column > 0)
		put_string(out, "age", model->term_names.items[core->age_column]);
	if (rules->write != NULL)
		rules->write(out, model);
	write_coefficients(out, core);
	if (core->gaps.n_directions > 0)
	{
		open_bracket(out, "gaps", '{');
		write_sparse(out, "directions", core->gaps.n_directions, core->n_coefficients,
					 core->gaps.directions);
		write_sparse(out, "rays", core->gaps.n_rays, core->gaps.n_directions, core->gaps.rays);
		appendStringInfoChar(out, '}');
	}
	if (core->n_tests > 0)
		write_tests(out, model);
	if (rules->write_last != NULL)
		rules->write_last(out, model);
	if (core->method == MH_BY_SAMPLING)
		mh_write_posterior(out, core);
}

void
mh_write_model(StringInfo out, const MhNamedModel *model)
{
	appendStringInfoChar(out, '{');
	put_integer(out, "format", MH_FORMAT);
	put_string(out, "family", model->core.family->name);
	write_fit(out, model);
	mh_write_scale(out, &model->scale);
	if (model->core.family->has_hazards)
		write_hazards(out, model);
	else
		mh_rules_of(&model->core)->write(out, model);
	appendStringInfoChar(out, '}');
}
