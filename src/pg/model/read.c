/*
 * read.c
 *	  Reads a model from JSON, trusting nothing: every size, index and range is checked before the
 *	  numerics see it.  An edit that leaves a well-formed model cannot be detected.
 */
#include "postgres.h"

#include <float.h>

#include "core/model/gaps.h"
#include "core/numeric/vector.h"
#include "pg/family/family.h"
#include "pg/model/posterior.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

#define MAX_COUNT (INT64CONST(1) << 53)
#define N_COMMON_MEMBERS 6

static const MhJsonSource source = {"hazard_model", ERRCODE_INVALID_TEXT_REPRESENTATION};

static double
number_at(const MhJson *object, const char *key, double least, double most)
{
	MhJson member = mh_json_member(object, key);

	return mh_json_number(&member, least, most);
}

static int64
integer_at(const MhJson *object, const char *key, int64 most)
{
	MhJson member = mh_json_member(object, key);

	return mh_json_integer(&member, 0, most);
}

static int
choice_at(const MhJson *object, const char *key, MhNames choices)
{
	MhJson member = mh_json_member(object, key);

	return mh_json_choice(&member, choices);
}

static const MhFamilyRules *
read_header(const MhJson *root, MhModel *core)
{
	MhJson format = mh_json_member(root, "format");
	MhJson family = mh_json_member(root, "family");

	if (mh_json_is_null(&format))
		mh_json_refuse(&format, "every model has one",
					   "To make a model from published numbers, call hazard_define().");

	int64 number = mh_json_integer(&format, 1, MAX_COUNT);

	if (number > MH_FORMAT)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("hazard_model is of a newer format than this markovhaz can read"),
				errdetail("Its format is %lld, and the newest known here is %d.",
						  (long long) number, MH_FORMAT),
				errhint("Install a newer markovhaz."));

	const MhFamilyRules *rules = mh_find_family(mh_json_string(&family));

	if (rules == NULL)
		mh_json_refuse(&family, "this markovhaz has no such family", NULL);
	core->family = rules->core;
	return rules;
}

static void
read_fit(const MhJson *root, MhNamedModel *model)
{
	static const char *const keys[] = {"status",       "message",    "method",     "n_used",
									   "weight_used",  "left_out",   "n_pairs",    "signature",
									   "n_parameters", "n_clusters", "iterations", "loglik",
									   "warnings"};
	MhJson fit = mh_json_member(root, "fit");
	MhJson message = mh_json_member(&fit, "message");
	MhJson left_out = mh_json_member(&fit, "left_out");

	model->core.status = choice_at(&fit, "status", mh_fit_status_names);
	model->core.loglik = NAN;
	model->message = mh_json_is_null(&message) ? NULL : mh_json_string(&message);
	mh_json_check_keys(&fit,
					   model->core.status == MH_FIT_DEFINED ? (MhNames){2, keys} : MH_NAMES(keys));
	if (model->core.status == MH_FIT_DEFINED)
		return;

	model->core.method = choice_at(&fit, "method", mh_estimator_names);
	model->rows.n_used = integer_at(&fit, "n_used", MAX_COUNT);
	model->rows.weight_used = number_at(&fit, "weight_used", 0, DBL_MAX);
	model->core.n_parameters = (int) integer_at(
		&fit, "n_parameters",
		model->core.family->has_hazards ? model->core.n_coefficients : MH_MAX_COEFFICIENTS);
	model->rows.n_pairs = integer_at(&fit, "n_pairs", MAX_COUNT);
	model->rows.signature = number_at(&fit, "signature", -DBL_MAX, DBL_MAX);
	model->core.n_clusters = (int) integer_at(&fit, "n_clusters", PG_INT32_MAX);
	model->core.iterations = (int) integer_at(&fit, "iterations", PG_INT32_MAX);
	model->core.loglik = mh_json_number_or_nan(&fit, "loglik", -DBL_MAX, DBL_MAX);
	model->warnings = mh_read_doubts(&fit);
	mh_json_check_keys(&left_out, mh_reason_names);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
	{
		MhJson count = mh_json_member(&left_out, mh_reason_names.items[reason]);

		model->rows.left_out[reason] =
			mh_json_is_null(&count) ? 0 : mh_json_integer(&count, 0, MAX_COUNT);
	}
}

static void
read_covariates(const MhJson *root, MhNamedModel *model)
{
	static const char *const number_keys[] = {"name", "center", "scale"};
	static const char *const category_keys[] = {"name", "levels"};
	MhJson list = mh_json_member(root, "covariates");
	MhJson ordered = mh_json_member(root, "covariates_ordered");
	int count = mh_json_length_within(&list, 0, MH_MAX_COLUMNS);
	const char **names = MH_PALLOC(const char *, count);

	model->ordered = mh_json_bool(&ordered);
	model->covariate_names = (MhNames){count, names};
	model->covariates = MH_PALLOC(MhCovariate, count);
	for (int v = 0; v < count; v++)
	{
		MhJson covariate = mh_json_element(&list, v);
		MhJson name = mh_json_member(&covariate, "name");
		MhJson levels = mh_json_member(&covariate, "levels");

		mh_json_check_keys(&covariate, mh_json_is_null(&levels) ? MH_NAMES(number_keys)
																: MH_NAMES(category_keys));
		names[v] = mh_json_string(&name);
		if (mh_find_name((MhNames){v, names}, names[v]) >= 0)
			mh_json_refuse(&name, "that name is already in use", NULL);
		if (!mh_json_is_null(&levels))
			mh_read_levels(&levels, &model->covariates[v].levels);
	}
	mh_lay_out_columns(model);
	for (int v = 0; v < count; v++)
		if (model->covariates[v].levels.count == 0)
		{
			MhJson covariate = mh_json_element(&list, v);
			MhColumn *column = &model->core.columns[model->covariates[v].first_column];

			column->center = number_at(&covariate, "center", -DBL_MAX, DBL_MAX);
			column->scale = number_at(&covariate, "scale", DBL_MIN, DBL_MAX);
		}
}

static void
read_coefficients(const MhJson *root, MhModel *core)
{
	static const char *const keys[] = {"estimate", "status"};
	MhJson list = mh_json_member(root, "coefficients");

	core->n_coefficients = mh_json_length_within(&list, 0, MH_MAX_COEFFICIENTS);
	core->estimates = MH_PALLOC(double, core->n_coefficients);
	core->statuses = MH_PALLOC(MhCoefficientStatus, core->n_coefficients);
	for (int i = 0; i < core->n_coefficients; i++)
	{
		MhJson coefficient = mh_json_element(&list, i);

		mh_json_check_keys(&coefficient, MH_NAMES(keys));
		core->estimates[i] = number_at(&coefficient, "estimate", -DBL_MAX, DBL_MAX);
		core->statuses[i] = choice_at(&coefficient, "status", mh_coefficient_status_names);
	}
}

static double *
read_covariance(const MhJson *root, const char *key, int n)
{
	MhJson rows = mh_json_member(root, key);
	double *covariance = mh_json_is_null(&rows) ? NULL : MH_PALLOC(double, n *n);

	if (covariance != NULL)
		mh_read_triangle(&rows, n, DBL_MAX, covariance);
	return covariance;
}

/* column_of holds, for each coefficient, one more than the column that it was first used for. */
static void
read_terms(const MhJson *transition, const MhNamedModel *model, MhHazard *hazard, int *column_of)
{
	static const char *const keys[] = {"term", "coefficient", "mean_gradient"};
	MhJson list = mh_json_member(transition, "terms");

	hazard->n_terms = mh_json_length_within(&list, 1, model->core.n_columns);
	hazard->terms = MH_PALLOC(MhTerm, hazard->n_terms);
	for (int t = 0; t < hazard->n_terms; t++)
	{
		MhJson item = mh_json_element(&list, t);
		MhTerm *term = &hazard->terms[t];

		mh_json_check_keys(&item, MH_NAMES(keys));
		term->column = choice_at(&item, "term", model->term_names);
		term->coefficient =
			(int) integer_at(&item, "coefficient", mh_first_extra(&model->core) - 1);
		term->mean_gradient = number_at(&item, "mean_gradient", -DBL_MAX, DBL_MAX);
		if (t == 0 ? term->column != 0 : term->column <= term[-1].column)
			mh_json_refuse(
				&item, "terms must start with the intercept and follow the order of the covariates",
				NULL);
		if (column_of[term->coefficient] != 0 && column_of[term->coefficient] != term->column + 1)
			mh_json_refuse(&item, "that coefficient belongs to another term", NULL);
		column_of[term->coefficient] = term->column + 1;
	}
}

static bool
mean_rate_fits(const MhModel *core, const MhHazard *hazard)
{
	if (hazard->kind != MH_HAZARD_MODELLED)
		return hazard->kind == MH_HAZARD_ZERO ? hazard->mean_rate == 0 : isnan(hazard->mean_rate);
	if (hazard->n_terms > 1 || isnan(hazard->mean_rate))
		return true;

	double intercept = core->estimates[hazard->terms[0].coefficient];
	double rate = core->link == MH_LINK_LOG ? exp(intercept) : mh_max(intercept, 0);

	return fabs(rate - hazard->mean_rate) <= 1e-6 * hazard->mean_rate + 1e-10;
}

static void
read_transitions(const MhJson *root, MhNamedModel *model)
{
	static const char *const keys[] = {"from", "to", "hazard", "mean_rate", "terms"};
	MhModel *core = &model->core;
	MhJson list = mh_json_member(root, "transitions");
	int count = mh_json_length_within(&list, model->scale.n_states > 1, MH_MAX_TRANSITIONS);
	int *column_of = MH_PALLOC(int, core->n_coefficients);

	core->graph =
		(MhGraph){.n_states = model->scale.n_states, .transitions = MH_PALLOC(MhTransition, count)};
	core->hazards = MH_PALLOC(MhHazard, count);
	for (int k = 0; k < count; k++)
	{
		MhJson transition = mh_json_element(&list, k);
		MhJson from = mh_json_member(&transition, "from");
		MhJson to = mh_json_member(&transition, "to");
		MhJson mean_rate = mh_json_member(&transition, "mean_rate");
		MhHazard *hazard = &core->hazards[k];

		mh_json_check_keys(&transition, MH_NAMES(keys));
		mh_add_transition(&from, &to, &model->scale, &core->graph);
		hazard->kind = choice_at(&transition, "hazard", mh_hazard_kind_names);
		hazard->mean_rate = mh_json_number_or_nan(&transition, "mean_rate", 0, MH_MAX_MAGNITUDE);
		read_terms(&transition, model, hazard, column_of);
		if (!mean_rate_fits(core, hazard))
			mh_json_refuse(&mean_rate, "that contradicts the transition's hazard", NULL);
	}
	for (int i = 0; i < mh_first_extra(core); i++)
		if (column_of[i] == 0)
			mh_json_refuse(&list, psprintf("no term uses coefficient %d", i), NULL);
}

static double *
read_sparse(const MhJson *gaps, const char *key, int most_rows, int width, int *n_rows)
{
	MhJson rows = mh_json_member(gaps, key);

	*n_rows = mh_json_length_within(&rows, 0, most_rows);

	double *matrix = MH_PALLOC(double, *n_rows *width);

	for (int r = 0; r < *n_rows; r++)
	{
		MhJson row = mh_json_element(&rows, r);

		for (int i = mh_json_length_within(&row, 1, width) - 1; i >= 0; i--)
		{
			MhJson entry = mh_json_element(&row, i);
			MhJson place = mh_json_element(&entry, 0);
			MhJson value = mh_json_element(&entry, 1);

			mh_json_check_length(&entry, 2);

			double number = mh_json_number(&value, -2, 2);

			/* The writer leaves zeros out, so a row of them would not read back. */
			if (number == 0)
				mh_json_refuse(&value, "must not be zero", NULL);
			MH_ROW(matrix, r, width)[mh_json_integer(&place, 0, width - 1)] = number;
		}
	}
	return matrix;
}

static void
read_gaps(const MhJson *root, MhModel *core)
{
	static const char *const keys[] = {"directions", "rays"};
	MhJson json = mh_json_member(root, "gaps");
	MhGaps *gaps = &core->gaps;

	if (mh_json_is_null(&json))
		return;
	mh_json_check_keys(&json, MH_NAMES(keys));
	gaps->directions = read_sparse(&json, "directions", core->n_coefficients, core->n_coefficients,
								   &gaps->n_directions);
	gaps->rays = read_sparse(&json, "rays", MH_MAX_RAYS(gaps->n_directions), gaps->n_directions,
							 &gaps->n_rays);
}

static void
read_tests(const MhJson *root, MhNamedModel *model)
{
	static const char *const keys[] = {"transition", "covariate", "outcome",     "estimate",
									   "df",         "statistic", "lr_statistic"};
	MhJson list = mh_json_member(root, "term_tests");
	MhModel *core = &model->core;

	core->n_tests =
		mh_json_is_null(&list) ? 0 : mh_json_length_within(&list, 1, MH_MAX_COEFFICIENTS);
	core->tests = MH_PALLOC(MhTermTest, core->n_tests);
	for (int i = 0; i < core->n_tests; i++)
	{
		MhJson test = mh_json_element(&list, i);
		MhJson transition = mh_json_member(&test, "transition");

		mh_json_check_keys(&test, MH_NAMES(keys));
		core->tests[i] = (MhTermTest){
			.transition =
				mh_json_is_null(&transition)
					? -1
					: (int) mh_json_integer(&transition, 0, core->graph.n_transitions - 1),
			.covariate = choice_at(&test, "covariate", model->covariate_names),
			.outcome = choice_at(&test, "outcome", mh_term_outcome_names),
			.estimate = mh_json_number_or_nan(&test, "estimate", -DBL_MAX, DBL_MAX),
			.df = (int) integer_at(&test, "df", MH_MAX_COEFFICIENTS),
			.statistic = mh_json_number_or_nan(&test, "statistic", 0, DBL_MAX),
			.lr_statistic = mh_json_number_or_nan(&test, "lr_statistic", 0, DBL_MAX),
		};
	}
}

/* Those that every family has come first, and then those that a family with hazards has. */
static void
check_members(const MhJson *root, const MhFamilyRules *rules)
{
	static const char *const common[] = {"format",
										 "family",
										 "fit",
										 "states",
										 "not_rated",
										 "transitions",
										 "link",
										 "covariates",
										 "covariates_ordered",
										 "age",
										 "coefficients",
										 "covariance",
										 "unclustered_covariance",
										 "gaps",
										 "term_tests",
										 "posterior"};
	int count = rules->core->has_hazards ? lengthof(common) : N_COMMON_MEMBERS;
	const char **keys = MH_PALLOC(const char *, count + rules->members.count);

	memcpy((void *) keys, (const void *) common, count * sizeof(char *));
	for (int i = 0; i < rules->members.count; i++)
		keys[count++] = rules->members.items[i];
	mh_json_check_keys(root, (MhNames){count, keys});
}

static void
read_posterior(const MhJson *root, MhModel *core)
{
	MhJson posterior = mh_json_member(root, "posterior");

	if (mh_json_is_null(&posterior))
		return;
	if (core->link != MH_LINK_LOG || core->family->recording != NULL)
		mh_json_refuse(&posterior, "only a model with the log link and true grades is sampled",
					   NULL);
	mh_read_posterior(&posterior, core);
}

static void
read_hazards(const MhJson *root, const MhFamilyRules *rules, MhNamedModel *model)
{
	MhJson age = mh_json_member(root, "age");

	model->core.link = choice_at(root, "link", mh_link_names);
	read_covariates(root, model);
	mh_read_age_covariate(&age, model);
	read_coefficients(root, &model->core);
	if (rules->read != NULL)
		rules->read(root, model);
	read_posterior(root, &model->core);
	model->core.covariance = read_covariance(root, "covariance", model->core.n_coefficients);
	model->core.unclustered =
		read_covariance(root, "unclustered_covariance", model->core.n_coefficients);
	read_transitions(root, model);
	if (rules->complete != NULL)
		rules->complete(root, model);
	read_gaps(root, &model->core);
	read_tests(root, model);
}

MhNamedModel *
mh_read_model(Jsonb *document)
{
	MhNamedModel *model = MH_PALLOC(MhNamedModel, 1);
	MhJson root = mh_json_root(document, &source);
	const MhFamilyRules *rules = read_header(&root, &model->core);
	MhJson states = mh_json_member(&root, "states");

	(void) mh_json_length_within(&states, 0, MH_MAX_STATES);
	mh_read_scale(&root, &model->scale);
	check_members(&root, rules);
	if (rules->core->has_hazards)
		read_hazards(&root, rules, model);
	else
		rules->read(&root, model);
	read_fit(&root, model);

	/* Given probabilities are no counts, and have no error. */
	if (model->core.status == MH_FIT_DEFINED && model->core.counts != NULL)
		model->core.covariance = NULL;
	if ((model->core.method == MH_BY_SAMPLING) != (model->core.posterior.n_chains > 0))
		mh_json_refuse(&root, "has a \"posterior\" just if its method is \"mcmc\"", NULL);
	return model;
}
