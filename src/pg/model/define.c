/*
 * define.c
 *	  hazard_define: a model from published rates or coefficients.
 */
#include "postgres.h"

#include <math.h>

#include "core/numeric/cholesky.h"
#include "pg/family/family.h"
#include "pg/model/define.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

static const MhJsonSource source = {"model definition", ERRCODE_INVALID_PARAMETER_VALUE};

/* The numeric covariates that the entries' keys name, after the categories. */
static MhNames
imply_covariates(const MhJson *entries, int n_entries, MhNames categories)
{
	const char **names = MH_PALLOC(const char *, MH_MAX_COLUMNS);
	int count = 0;

	mh_check_limit("covariate columns", categories.count, MH_MAX_COLUMNS, NULL);
	for (; count < categories.count; count++)
		names[count] = categories.items[count];
	for (const MhJson *entry = entries; entry < entries + n_entries; entry++)
	{
		bool listed = mh_json_is_array(entry);
		MhNames keys = listed ? (MhNames){mh_json_length(entry) - 1, NULL} : mh_json_keys(entry);

		for (int i = 0; i < keys.count; i++)
		{
			const char *key = listed ? psprintf("x%d", i + 1) : keys.items[i];

			if (strchr(key, '=') != NULL || strcmp(key, MH_INTERCEPT) == 0 ||
				mh_find_name((MhNames){count, names}, key) >= 0)
				continue;
			mh_check_limit("covariate columns", count + 1, MH_MAX_COLUMNS, NULL);
			names[count++] = key;
		}
	}
	return (MhNames){count, names};
}

static void
read_covariates(const MhJson *root, const MhJson *entries, MhNamedModel *model)
{
	MhJson listed = mh_json_member(root, "covariates");
	MhJson levels = mh_json_member(root, "levels");
	MhNames categories = mh_json_is_null(&levels) ? (MhNames){0} : mh_json_keys(&levels);
	MhNames names = mh_json_names(&listed);

	model->ordered = names.items != NULL || mh_json_is_array(entries);
	if (names.items == NULL)
		names = imply_covariates(entries, model->core.graph.n_transitions, categories);
	mh_check_limit("covariate columns", names.count, MH_MAX_COLUMNS, NULL);
	model->covariate_names = names;
	model->covariates = MH_PALLOC(MhCovariate, names.count);
	for (int i = 0; i < categories.count; i++)
	{
		MhJson list = mh_json_member(&levels, categories.items[i]);
		int v = mh_find_name(names, categories.items[i]);

		if (v < 0)
			mh_json_refuse_name(&levels, categories.items[i], "covariates", names);
		mh_read_levels(&list, &model->covariates[v].levels);
	}
}

static void
add_term(MhModel *core, MhHazard *hazard, int column, double estimate)
{
	mh_check_limit("coefficients", core->n_coefficients + 1, MH_MAX_COEFFICIENTS, NULL);
	core->estimates[core->n_coefficients] = estimate;
	core->statuses[core->n_coefficients] = MH_COEFFICIENT_DEFINED;
	hazard->terms[hazard->n_terms++] =
		(MhTerm){.column = column, .coefficient = core->n_coefficients++};
}

static void
read_rate(const MhJson *entry, MhModel *core, MhHazard *hazard)
{
	double rate = mh_json_number(entry, 0, MH_MAX_MAGNITUDE);

	add_term(core, hazard, 0, core->link == MH_LINK_LOG && rate > 0 ? log(rate) : rate);
	hazard->mean_rate = rate;
	if (rate == 0)
	{
		hazard->kind = MH_HAZARD_ZERO;
		core->statuses[hazard->terms[0].coefficient] = MH_COEFFICIENT_ZERO_HAZARD;
	}
}

static void
check_terms(const MhJson *entry, const MhNamedModel *model)
{
	if (mh_json_is_array(entry))
	{
		mh_json_check_length(entry, model->term_names.count);
		return;
	}

	MhNames keys = mh_json_keys(entry);

	for (int i = 0; i < keys.count; i++)
	{
		if (mh_find_name(model->term_names, keys.items[i]) >= 0)
			continue;
		if (strchr(keys.items[i], '=') != NULL)
			mh_json_refuse(
				entry,
				psprintf("\"%s\" is not a level after the first of any category",
						 mh_excerpt(keys.items[i])),
				"List each category's levels, baseline first: \"levels\": {\"material\": [\"concrete\", \"steel\"]}.");
		mh_json_refuse_name(entry, keys.items[i], "terms", model->term_names);
	}
}

static void
read_terms(const MhJson *entry, MhNamedModel *model, MhHazard *hazard)
{
	MhModel *core = &model->core;

	check_terms(entry, model);
	for (int c = 0; c < core->n_columns; c++)
	{
		MhJson number = mh_json_is_array(entry) ? mh_json_element(entry, c)
												: mh_json_member(entry, model->term_names.items[c]);

		if (c == 0 || !mh_json_is_null(&number))
			add_term(core, hazard, c, mh_json_number(&number, -MH_MAX_MAGNITUDE, MH_MAX_MAGNITUDE));
	}

	double intercept = core->estimates[hazard->terms[0].coefficient];

	/* There is no sample to take a mean over, so only a constant hazard has one. */
	hazard->mean_rate = hazard->n_terms > 1         ? NAN
						: core->link == MH_LINK_LOG ? exp(intercept)
													: intercept;
	if (hazard->mean_rate < 0 || hazard->mean_rate > MH_MAX_MAGNITUDE)
		mh_json_refuse(
			entry, psprintf("that gives the hazard %g", hazard->mean_rate),
			core->link == MH_LINK_LOG
				? "With the log link, which is the default, the intercept is the hazard's logarithm."
				: NULL);
}

void
mh_define_hazards(const MhJson *entries, bool are_rates, MhNamedModel *model)
{
	MhModel *core = &model->core;

	mh_lay_out_columns(model);
	core->hazards = MH_PALLOC(MhHazard, core->graph.n_transitions);
	core->estimates = MH_PALLOC(double, MH_MAX_COEFFICIENTS);
	core->statuses = MH_PALLOC(MhCoefficientStatus, MH_MAX_COEFFICIENTS);
	for (int k = 0; k < core->graph.n_transitions; k++)
	{
		core->hazards[k].terms = MH_PALLOC(MhTerm, core->n_columns);
		if (are_rates)
			read_rate(&entries[k], core, &core->hazards[k]);
		else
			read_terms(&entries[k], model, &core->hazards[k]);
	}
}

static void
read_deviations(const MhJson *sd, const MhModel *core, bool are_rates, double *covariance)
{
	int n = core->n_coefficients;

	if (mh_json_is_array(sd))
		mh_json_check_length(sd, n);
	for (int i = 0; i < n; i++)
	{
		MhJson entry = mh_json_is_array(sd) ? mh_json_element(sd, i) : *sd;
		double deviation = mh_json_number(&entry, MH_LEAST_PRIOR_SD, 1 / MH_LEAST_PRIOR_SD);

		deviation *= are_rates && core->link == MH_LINK_LINEAR ? core->estimates[i] : 1;
		covariance[i * n + i] = deviation * deviation;
	}
}

static void
read_covariance(const MhJson *rows, int n, double *covariance)
{
	double *factor = MH_PALLOC(double, n *n);
	bool *dependent = MH_PALLOC(bool, n);
	bool is_valid = true;
	MhPgHost pg;

	mh_json_check_length(rows, n);
	for (int i = 0; i < n; i++)
	{
		MhJson row = mh_json_element(rows, i);

		mh_json_numbers(&row, n, -MH_MAX_MAGNITUDE, MH_MAX_MAGNITUDE, MH_ROW(covariance, i, n));
		for (int j = 0; j < i; j++)
		{
			is_valid &= fabs(covariance[i * n + j] - covariance[j * n + i]) <=
						1e-9 * fabs(covariance[i * n + j]);
			covariance[j * n + i] = covariance[i * n + j];
		}
	}
	mh_copy((size_t) n * n, covariance, factor);
	mh_cholesky(mh_enter_core(&pg, NULL), n, factor, NULL, 1e-12, dependent);
	mh_leave_core(&pg);
	for (int i = 0; i < n; i++)
		is_valid &= !dependent[i] && covariance[i * n + i] > 0;
	if (!is_valid)
		mh_json_refuse(rows, "a covariance must be symmetric and positive definite",
					   "Every variance must be above 0, and every correlation between -1 and 1.");
}

void
mh_define_uncertainty(const MhJson *object, bool are_rates, MhModel *core)
{
	MhJson sd = mh_json_member(object, "sd");
	MhJson rows = mh_json_member(object, "covariance");

	if (mh_json_is_null(&sd) && mh_json_is_null(&rows))
		return;
	if (!mh_json_is_null(&sd) && !mh_json_is_null(&rows))
		mh_json_refuse(&sd, "a \"covariance\" is given too", NULL);
	core->covariance = MH_PALLOC(double, core->n_coefficients * core->n_coefficients);
	if (mh_json_is_null(&rows))
		read_deviations(&sd, core, are_rates, core->covariance);
	else
		read_covariance(&rows, core->n_coefficients, core->covariance);
	for (MhHazard *hazard = core->hazards; hazard < core->hazards + core->graph.n_transitions;
		 hazard++)
		if (hazard->n_terms == 1)
			hazard->terms->mean_gradient = core->link == MH_LINK_LOG ? hazard->mean_rate : 1;
}

/* Without "states", they are the labels that the transitions name, or else 1, 2, 3 and so on. */
static void
read_graph(const MhJson *transitions, const MhJson *numbers, MhNamedModel *model)
{
	bool guessed = false;

	if (model->scale.n_states == 0 && mh_json_is_null(transitions))
		mh_number_states(&model->scale, 1,
						 1 + (mh_json_is_object(numbers) ? mh_json_keys(numbers).count
														 : mh_json_length(numbers)));
	else if (model->scale.n_states == 0)
		guessed = mh_imply_states(transitions, &model->scale);
	mh_read_transitions(transitions, &model->scale, &model->core.graph);
	if (guessed)
		mh_check_implied_order(transitions, &model->scale, &model->core.graph);
}

static void
read_family(const MhJson *root, MhNamedModel *model)
{
	const MhFamilyRules *chosen = mh_families[0];

	for (const MhFamilyRules *const *rules = mh_families; *rules != NULL; rules++)
	{
		if ((*rules)->define == NULL)
			continue;

		MhJson member = mh_json_member(root, (*rules)->definition_key);

		if (mh_json_is_null(&member))
			continue;
		if (chosen->define != NULL)
			mh_json_refuse(
				&member,
				psprintf("a model cannot have both %s and %s", member.key, chosen->definition_key),
				NULL);
		chosen = *rules;
		model->core.family = chosen->core;
		chosen->define(root, model);
	}
	for (int c = 0; c < model->term_names.count; c++)
		mh_check_term_name(model, c);
}

static void
define_by_hazards(const MhJson *root, MhNamedModel *model)
{
	/* The last three go with coefficients only. */
	static const char *const keys[] = {
		"rates",      "coefficients", "matrix",      "median_years", "share_rates", "link",
		"states",     "not_rated",    "transitions", "confusions",   "shapes",      "sd",
		"covariance", "note",         "covariates",  "levels",       "age"};
	MhJson rates = mh_json_member(root, "rates");
	MhJson coefficients = mh_json_member(root, "coefficients");
	MhJson link = mh_json_member(root, "link");
	MhJson transitions = mh_json_member(root, "transitions");
	MhJson age = mh_json_member(root, "age");
	bool are_rates = !mh_json_is_null(&rates);
	const MhJson *numbers = are_rates ? &rates : &coefficients;

	mh_json_check_keys(root, (MhNames){lengthof(keys) - (are_rates ? 3 : 0), keys});
	if (are_rates != mh_json_is_null(&coefficients))
		mh_json_refuse(
			root,
			"must have one of \"rates\", \"coefficients\", \"matrix\", \"median_years\" and \"share_rates\"",
			"For example, {\"rates\": [0.3, 0.2]}.");
	model->core.family = mh_families[0]->core;
	model->core.link = mh_json_is_null(&link) ? MH_LINK_LOG : mh_json_choice(&link, mh_link_names);

	mh_read_scale(root, &model->scale);
	read_graph(&transitions, numbers, model);
	if (model->core.graph.n_transitions == 0)
		mh_json_refuse(root, "a model needs a transition", NULL);

	const MhJson *entries = mh_entries_by_transition(numbers, &model->scale, &model->core.graph);

	model->ordered = true;
	if (!are_rates)
		read_covariates(root, entries, model);
	mh_define_hazards(entries, are_rates, model);
	read_family(root, model);
	mh_read_age_covariate(&age, model);
	mh_define_uncertainty(root, are_rates, &model->core);
}

PG_FUNCTION_INFO_V1(hazard_define);
Datum
hazard_define(PG_FUNCTION_ARGS)
{
	MhJson root = mh_json_root(PG_GETARG_JSONB_P(0), &source);
	MhJson note = mh_json_member(&root, "note");
	MhNamedModel *model = MH_PALLOC(MhNamedModel, 1);

	model->core.status = MH_FIT_DEFINED;
	model->message = mh_json_is_null(&note) ? NULL : mh_json_string(&note);
	if (!mh_define_by_steps(&root, model))
		define_by_hazards(&root, model);
	return mh_model_datum(model);
}
