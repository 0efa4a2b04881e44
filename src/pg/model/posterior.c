/*
 * posterior.c
 *	  Draws and factors are floats, which halves their text; Monte Carlo error is far larger.
 */
#include "postgres.h"

#include <float.h>

#include "pg/input/spelling.h"
#include "pg/model/group_index.h"
#include "pg/model/json_out.h"
#include "pg/model/posterior.h"
#include "pg/module.h"

static const char *const factor_kinds[] = {"by_state", "shared"};

const MhNames mh_factor_names = {lengthof(factor_kinds), factor_kinds};

static void
put_floats(StringInfo out, const char *key, int count, const double *values)
{
	char digits[FLOAT_SHORTEST_DECIMAL_LEN];

	open_bracket(out, key, '[');
	for (int i = 0; i < count; i++)
	{
		float_to_shortest_decimal_buf(values[i] == 0 ? 0 : (float) values[i], digits);
		put_word(out, NULL, isfinite(values[i]) ? digits : "null");
	}
	appendStringInfoChar(out, ']');
}

static void
read_floats(const MhJson *list, int count, double least, bool may_be_null, double *values)
{
	mh_json_check_length(list, count);
	for (int i = 0; i < count; i++)
	{
		MhJson value = mh_json_element(list, i);

		values[i] =
			may_be_null && mh_json_is_null(&value)
				? NAN
				: (float) mh_max(mh_min(mh_json_number(&value, least, 4e38), FLT_MAX), -FLT_MAX);
	}
}

void
mh_write_posterior(StringInfo out, const MhModel *model)
{
	const MhPosterior *posterior = &model->posterior;

	open_bracket(out, "posterior", '{');
	put_integer(out, "n_chains", posterior->n_chains);
	put_integer(out, "n_draws", posterior->n_draws);
	put_number(out, "waic", posterior->waic);
	put_number(out, "p_waic", posterior->p_waic);
	open_bracket(out, "coefficients", '[');
	for (int i = 0; i < model->n_coefficients; i++)
	{
		open_bracket(out, NULL, '{');
		put_number(out, "r_hat", posterior->mixing[i].r_hat);
		put_number(out, "ess_bulk", posterior->mixing[i].bulk_size);
		put_number(out, "ess_tail", posterior->mixing[i].tail_size);
		put_floats(out, "draws", mh_count_draws(model), mh_draws_of(model, i));
		appendStringInfoChar(out, '}');
	}
	appendStringInfoString(out, "]}");
}

void
mh_read_posterior(const MhJson *json, MhModel *model)
{
	static const char *const keys[] = {"n_chains", "n_draws", "waic", "p_waic", "coefficients"};
	static const char *const coefficient_keys[] = {"r_hat", "ess_bulk", "ess_tail", "draws"};
	MhPosterior *posterior = &model->posterior;
	MhJson n_chains = mh_json_member(json, "n_chains");
	MhJson n_draws = mh_json_member(json, "n_draws");
	MhJson list = mh_json_member(json, "coefficients");

	mh_json_check_keys(json, MH_NAMES(keys));
	posterior->n_chains = (int) mh_json_integer(&n_chains, 1, MH_MAX_CHAINS);
	posterior->n_draws =
		(int) mh_json_integer(&n_draws, MH_LEAST_DRAWS,
							  Min(MH_MAX_DRAWS, MH_MAX_STORED_DRAWS / posterior->n_chains /
													Max(model->n_coefficients, 1)));
	posterior->waic = mh_json_number_or_nan(json, "waic", -DBL_MAX, DBL_MAX);
	posterior->p_waic = mh_json_number_or_nan(json, "p_waic", -DBL_MAX, DBL_MAX);
	posterior->mixing = MH_PALLOC(MhMixing, model->n_coefficients);
	posterior->draws = MH_PALLOC(double, model->n_coefficients *mh_count_draws(model));
	mh_json_check_length(&list, model->n_coefficients);
	for (int i = 0; i < model->n_coefficients; i++)
	{
		MhJson coefficient = mh_json_element(&list, i);
		MhJson draws = mh_json_member(&coefficient, "draws");

		mh_json_check_keys(&coefficient, MH_NAMES(coefficient_keys));
		posterior->mixing[i] =
			(MhMixing){mh_json_number_or_nan(&coefficient, "r_hat", 0, DBL_MAX),
					   mh_json_number_or_nan(&coefficient, "ess_bulk", 0, DBL_MAX),
					   mh_json_number_or_nan(&coefficient, "ess_tail", 0, DBL_MAX)};
		read_floats(&draws, mh_count_draws(model), i < mh_first_extra(model) ? -4e38 : 1e-20, false,
					MH_ROW(posterior->draws, i, mh_count_draws(model)));
	}
}

void
mh_write_groups(StringInfo out, const MhNamedModel *model)
{
	const MhGroups *groups = &model->core.groups;

	open_bracket(out, "groups", '{');
	put_string(out, "factors", factor_kinds[groups->n_classes == 1]);
	if (groups->treatment >= 0)
		put_string(out, "treatment", model->covariate_names.items[groups->treatment]);
	if (model->group_id_type != NULL)
		put_word(out, "id_type", model->group_id_type);
	open_bracket(out, "names", '[');
	for (int g = 0; g < groups->count; g++)
		put_string(out, NULL, model->group_names[g]);
	appendStringInfoChar(out, ']');
	put_floats(out, "means", mh_count_factors(groups), groups->means);
	put_floats(out, "variances", mh_count_factors(groups), groups->variances);
	if (groups->n_periods > 1)
		put_floats(out, "tested_means", mh_count_factors(groups), groups->tested);
	appendStringInfoChar(out, '}');
}

static void
read_names(const MhJson *list, MhNamedModel *model)
{
	int count = model->core.groups.count;

	model->group_names = MH_PALLOC(const char *, count);
	for (int g = 0; g < count; g++)
	{
		MhJson name = mh_json_element(list, g);

		model->group_names[g] = mh_json_string(&name);
	}
	mh_index_groups(model, list);
}

static double *
read_factors(const MhJson *json, const char *key, const MhGroups *groups)
{
	MhJson list = mh_json_member(json, key);
	double *values = MH_PALLOC(double, mh_count_factors(groups));

	read_floats(&list, mh_count_factors(groups), 1e-31, true, values);
	return values;
}

void
mh_read_groups(const MhJson *json, int n_transitions, MhNamedModel *model)
{
	/* The last is there with two periods. */
	static const char *const keys[] = {"factors", "treatment", "id_type",     "names",
									   "means",   "variances", "tested_means"};
	MhGroups *groups = &model->core.groups;
	MhJson factors = mh_json_member(json, "factors");
	MhJson treatment = mh_json_member(json, "treatment");
	MhJson id_type = mh_json_member(json, "id_type");
	MhJson names = mh_json_member(json, "names");

	groups->n_classes = mh_json_choice(&factors, mh_factor_names) == 1 ? 1 : n_transitions;
	groups->treatment =
		mh_json_is_null(&treatment) ? -1 : mh_json_choice(&treatment, model->covariate_names);
	groups->n_periods =
		groups->treatment >= 0 ? model->covariates[groups->treatment].levels.count : 1;
	if (groups->n_periods < 1 || groups->n_periods > MH_MAX_PERIODS)
		mh_json_refuse(&treatment,
					   psprintf("must be a category of at most %d levels", MH_MAX_PERIODS), NULL);
	if (n_transitions == 0 || groups->n_classes > model->core.n_coefficients)
		mh_json_refuse(&factors, "each kind of factor needs a coefficient for its phi", NULL);
	mh_json_check_keys(json, (MhNames){lengthof(keys) - (groups->n_periods > 1 ? 0 : 1), keys});
	model->core.n_extras = groups->n_classes;
	groups->count =
		mh_json_length_within(&names, 1, MH_MAX_FACTORS / groups->n_classes / groups->n_periods);
	model->group_id_type = mh_json_is_null(&id_type) ? NULL : mh_read_id_type(&id_type);
	read_names(&names, model);
	groups->means = read_factors(json, "means", groups);
	groups->variances = read_factors(json, "variances", groups);
	groups->tested = groups->n_periods > 1 ? read_factors(json, "tested_means", groups) : NULL;
	for (int f = 0; f < mh_count_factors(groups); f++)
		if ((isnan(groups->means[f]) != 0) != (isnan(groups->variances[f]) != 0))
			mh_json_refuse(json, "a factor needs both a mean and a variance, or neither", NULL);
}
