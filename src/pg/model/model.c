/*
 * model.c
 *	  The vocabulary of a model, and the columns that its covariates give.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "core/numeric/vector.h"
#include "pg/family/family.h"
#include "pg/model/model.h"
#include "pg/module.h"

/* Stored models hold these words.  Add to them, but never change one. */
static const char *const links[] = {[MH_LINK_LOG] = "log", [MH_LINK_LINEAR] = "linear"};

static const char *const hazard_kinds[] = {
	[MH_HAZARD_MODELLED] = "modelled",
	[MH_HAZARD_ZERO] = "zero",
	[MH_HAZARD_UNDETERMINED] = "undetermined",
};

static const char *const coefficient_statuses[] = {
	[MH_COEFFICIENT_ESTIMATED] = "estimated",       [MH_COEFFICIENT_DEFINED] = "defined",
	[MH_COEFFICIENT_BOUNDARY] = "boundary",         [MH_COEFFICIENT_CONFOUNDED] = "confounded",
	[MH_COEFFICIENT_COLLINEAR] = "collinear",       [MH_COEFFICIENT_ZERO_HAZARD] = "zero_hazard",
	[MH_COEFFICIENT_UNDETERMINED] = "undetermined",
};

static const char *const fit_statuses[] = {
	[MH_FIT_CONVERGED] = "converged",       [MH_FIT_BOUNDARY] = "boundary",
	[MH_FIT_UNDETERMINED] = "undetermined", [MH_FIT_NOT_CONVERGED] = "not_converged",
	[MH_FIT_DEFINED] = "defined",
};

static const char *const reasons[MH_N_REASONS] = {
	[MH_REASON_NULL] = "null",
	[MH_REASON_NOT_RATED] = "not_rated",
	[MH_REASON_UNKNOWN_STATE] = "unknown_state",
	[MH_REASON_ZERO_WEIGHT] = "zero_weight",
	[MH_REASON_ZERO_TIME] = "zero_time",
	[MH_REASON_ABSORBING] = "absorbing",
	[MH_REASON_IMPROVED] = "improved",
	[MH_REASON_IMPOSSIBLE] = "impossible",
	[MH_REASON_OTHER_INTERVAL] = "other_interval",
	[MH_REASON_DUPLICATE] = "duplicate",
	[MH_REASON_CONFLICT] = "conflict",
	[MH_REASON_REPAIRED] = "repaired",
	[MH_REASON_LAST] = "last",
	[MH_REASON_UNKNOWN_AGE] = "unknown_age",
};

static const char *const term_outcomes[] = {
	[MH_TERM_KEPT] = "kept",
	[MH_TERM_WRONG_SIGN] = "wrong_sign",
	[MH_TERM_NOT_SIGNIFICANT] = "not_significant",
	[MH_TERM_RAISES_AIC] = "raises_aic",
	[MH_TERM_DISPLACED] = "displaced",
	[MH_TERM_UNDETERMINED] = "undetermined",
};

static const char *const estimators[] = {[MH_BY_LIKELIHOOD] = "mle",
										 [MH_BY_MODE] = "mode",
										 [MH_BY_SAMPLING] = "mcmc",
										 [MH_BY_COUNTING] = "counting",
										 [MH_BY_POOLING] = "pooled"};

const MhNames mh_estimator_names = {lengthof(estimators), estimators};
const MhNames mh_link_names = {lengthof(links), links};
const MhNames mh_hazard_kind_names = {lengthof(hazard_kinds), hazard_kinds};
const MhNames mh_coefficient_status_names = {lengthof(coefficient_statuses), coefficient_statuses};
const MhNames mh_fit_status_names = {lengthof(fit_statuses), fit_statuses};
const MhNames mh_term_outcome_names = {lengthof(term_outcomes), term_outcomes};
const MhNames mh_reason_names = {lengthof(reasons), reasons};

int64
mh_count_rows(const MhRowCounts *rows)
{
	int64 total = rows->n_used;

	for (int reason = 0; reason < MH_N_REASONS; reason++)
		total += rows->left_out[reason];
	return total;
}

void
mh_lay_out_columns(MhNamedModel *model)
{
	int n_columns = 1;

	for (int v = 0; v < model->covariate_names.count; v++)
	{
		MhCovariate *covariate = &model->covariates[v];

		covariate->first_column = n_columns;
		covariate->n_columns = covariate->levels.count > 0 ? covariate->levels.count - 1 : 1;
		n_columns += covariate->n_columns;
	}
	mh_check_limit("covariate columns", n_columns - 1, MH_MAX_COLUMNS,
				   "A category has a column for each level after its first.");

	MhColumn *columns = MH_PALLOC(MhColumn, n_columns);
	const char **names = MH_PALLOC(const char *, n_columns);

	columns[0] = (MhColumn){.covariate = -1, .scale = 1};
	names[0] = MH_INTERCEPT;
	for (int v = 0; v < model->covariate_names.count; v++)
		for (int i = 0; i < model->covariates[v].n_columns; i++)
		{
			const MhLabels *levels = &model->covariates[v].levels;
			const char *name = model->covariate_names.items[v];
			int c = model->covariates[v].first_column + i;

			columns[c] =
				(MhColumn){.covariate = v, .level = levels->count > 0 ? i + 1 : 0, .scale = 1};
			names[c] =
				levels->count > 0 ? psprintf("%s=%s", name, levels->items[i + 1].text) : name;
		}
	model->core.n_columns = n_columns;
	model->core.columns = columns;
	model->term_names = (MhNames){n_columns, names};
	for (int c = 1; c < n_columns; c++)
		mh_check_term_name(model, c);
}

void
mh_check_term_name(const MhNamedModel *model, int column)
{
	const char *name = model->term_names.items[column];
	const char *extra = mh_rules_of(&model->core)->extra_term;

	if (mh_find_name((MhNames){column, model->term_names.items}, name) >= 0 ||
		(extra != NULL && strcmp(name, extra) == 0))
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
				errmsg("two terms are named \"%s\"", mh_excerpt(name)),
				errhint("Rename the covariate. The intercept is added for you."));
}

void
mh_read_age_covariate(const MhJson *json, MhNamedModel *model)
{
	if (mh_json_is_null(json))
		return;
	if (model->core.family->counts_stays)
		mh_json_refuse(json, "this family goes by the time in each state instead", NULL);

	const MhCovariate *covariate = &model->covariates[mh_json_choice(json, model->covariate_names)];

	if (covariate->levels.count > 0)
		mh_json_refuse(json, "an age must be a number, and that covariate is a category", NULL);
	model->core.age_column = covariate->first_column;
}

void
mh_read_levels(const MhJson *list, MhLabels *levels)
{
	int count = mh_json_length(list);

	if (count == 0)
		mh_json_refuse(list, "a category needs a level", NULL);
	mh_check_limit("covariate columns", count - 1, MH_MAX_COLUMNS, NULL);
	for (int i = 0; i < count; i++)
	{
		MhJson level = mh_json_element(list, i);
		MhLabel label = mh_json_label(&level);

		if (mh_add_label(CurrentMemoryContext, levels, &label) != i)
			mh_json_refuse(&level, "that level is already in the list", NULL);
	}
}

void
mh_complete_counts(MhNamedModel *model, MhFindings *findings)
{
	MhPgHost pg;

	mh_check_limit("kinds of move to count", mh_counted_transitions(&model->core),
				   MH_MAX_TRANSITIONS, "Merge labels in the \"states\" option.");
	mh_lay_out_columns(model);
	mh_complete_counting(mh_enter_core(&pg, NULL), &model->core, findings);
	mh_leave_core(&pg);
}

void
mh_read_triangle(const MhJson *rows, int n, double most_variance, double *covariance)
{
	mh_json_check_length(rows, n);
	for (int i = 0; i < n; i++)
	{
		MhJson row = mh_json_element(rows, i);

		mh_json_check_length(&row, i + 1);
		for (int j = i; j >= 0; j--)
		{
			MhJson entry = mh_json_element(&row, j);
			double most = i == j ? most_variance : mh_largest_covariance(n, covariance, i, j);
			double value = mh_json_number(&entry, i == j ? 0 : -most, most);

			MH_ROW(covariance, i, n)[j] = value;
			MH_ROW(covariance, j, n)[i] = value;
		}
	}
}
