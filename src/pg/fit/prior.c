/*
 * prior.c
 *	  An earlier model stands for the normal distribution with its estimates and their covariance.
 *	  Its coefficients are matched to the new model's by transition and term.
 */
#include "postgres.h"

#include "core/model/family.h"
#include "pg/fit/prior.h"
#include "pg/module.h"

static const MhNamedModel *
read_earlier(const MhJson *json)
{
	JsonbValue value = json->value;

	if (!mh_json_is_object(json))
		mh_json_refuse(json, "must be a hazard_model",
					   "Pass (SELECT jsonb_build_object('prior', model) FROM ...) as the options.");

	const MhNamedModel *model = mh_read_model(JsonbValueToJsonb(&value));

	if (!model->core.family->has_hazards || model->core.covariance == NULL)
		mh_json_refuse(json, "a prior must be a model whose coefficients have standard errors",
					   NULL);
	return model;
}

static double
number_or(const MhJson *object, const char *key, double least, double most, double fallback)
{
	double number = mh_json_number_or_nan(object, key, least, most);

	return isnan(number) ? fallback : number;
}

void
mh_read_prior(const MhJson *json, bool is_mixed, MhPriorOption *prior)
{
	/* The last two are for mixed models. */
	static const char *const keys[] = {"sd", "model", "weight", "phi_shape", "phi_scale"};

	*prior = (MhPriorOption){!mh_json_is_null(json),
							 {.phi_shape = MH_PRIOR_PHI_SHAPE, .phi_scale = MH_PRIOR_PHI_SCALE},
							 NULL,
							 1};
	if (!prior->given)
		return;
	if (!mh_json_is_object(json))
		mh_json_refuse(json, "must be an object, such as {\"sd\": 3}, or an earlier model", NULL);

	MhJson format = mh_json_member(json, "format");
	MhJson model = mh_json_member(json, "model");
	MhJson weight = mh_json_member(json, "weight");

	if (!mh_json_is_null(&format))
	{
		prior->model = read_earlier(json);
		return;
	}
	mh_json_check_keys(json, (MhNames){lengthof(keys) - (is_mixed ? 0 : 2), keys});
	prior->numbers.sd = number_or(json, "sd", 1e-12, 1e12, 0);
	prior->numbers.phi_shape = number_or(json, "phi_shape", 1e-3, 1e9, MH_PRIOR_PHI_SHAPE);
	prior->numbers.phi_scale = number_or(json, "phi_scale", 1e-9, 1e9, MH_PRIOR_PHI_SCALE);
	prior->weight = number_or(json, "weight", 1e-12, 1, 1);
	if (!mh_json_is_null(&model))
		prior->model = read_earlier(&model);
	else if (!mh_json_is_null(&weight))
		mh_json_refuse(&weight, "there is no \"model\" to weigh", NULL);
}

const MhLabels *
mh_prior_levels(const MhPriorOption *prior, const char *covariate)
{
	int v = prior->model != NULL ? mh_find_name(prior->model->covariate_names, covariate) : -1;

	return v >= 0 ? &prior->model->covariates[v].levels : NULL;
}

static void refuse_mismatch(const char *detail, const char *hint) __attribute__((noreturn));

static void
refuse_mismatch(const char *detail, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the prior model does not match this fit"), errdetail("%s", detail),
			errhint("%s", hint));
}

static int
find_transition(const MhNamedModel *earlier, int k, const MhNamedModel *model)
{
	MhTransition transition = earlier->core.graph.transitions[k];
	MhLabel from = mh_label(earlier->scale.names[transition.from]);
	MhLabel to = mh_label(earlier->scale.names[transition.to]);
	int found = mh_find_transition(&model->core.graph, mh_scale_state(&model->scale, &from),
								   mh_scale_state(&model->scale, &to));

	if (found < 0)
		refuse_mismatch(
			psprintf("It has the transition %s>%s, and this fit does not.", from.text, to.text),
			"Leave out \"states\" and \"transitions\", to take the prior model's.");
	return found;
}

static int
find_coefficient(const MhNamedModel *model, int k, const char *name)
{
	const MhHazard *hazard = &model->core.hazards[k];

	for (int t = 0; t < hazard->n_terms; t++)
		if (strcmp(model->term_names.items[hazard->terms[t].column], name) == 0)
			return hazard->terms[t].coefficient;
	refuse_mismatch(
		psprintf("It has the term \"%s\" from state \"%s\", and this fit does not.", name,
				 model->scale.names[model->core.graph.transitions[k].from]),
		"Pass the same covariates, of the same types, with the same \"categorical\" option.");
}

/* Lists the earlier coefficients that have an estimate of their own, and the new one for each. */
static int
pair_coefficients(const MhNamedModel *earlier, const MhNamedModel *model, int *old, int *new)
{
	int count = 0;

	for (int k = 0; k < earlier->core.graph.n_transitions; k++)
	{
		const MhHazard *hazard = &earlier->core.hazards[k];
		int transition = find_transition(earlier, k, model);

		for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		{
			MhCoefficientStatus status = earlier->core.statuses[term->coefficient];
			const char *name = earlier->term_names.items[term->column];
			int place = 0;

			if (!mh_has_estimate(status) || status == MH_COEFFICIENT_CONFOUNDED)
				continue;

			int coefficient = find_coefficient(model, transition, name);

			while (place < count && old[place] != term->coefficient && new[place] != coefficient)
				place++;
			if (place < count && (old[place] != term->coefficient || new[place] != coefficient))
				refuse_mismatch(
					psprintf("They share \"%s\" differently between transitions.", name),
					"Pass the same \"shared\" option.");
			old[place] = term->coefficient;
			new[place] = coefficient;
			count = Max(count, place + 1);
		}
		if (!model->core.family->counts_stays)
			continue;
		old[count] = mh_shape_coefficient(&earlier->core, k);
		new[count] = mh_shape_coefficient(&model->core, transition);
		count += old[count] >= 0 && new[count] >= 0 &&
				 mh_has_estimate(earlier->core.statuses[old[count]]);
	}
	return count;
}

MhPrior
mh_match_prior(const MhPriorOption *prior, const MhNamedModel *model)
{
	MhPrior numbers = prior->numbers;

	if (prior->model == NULL)
		return numbers;

	const MhModel *earlier = &prior->model->core;
	int *old = MH_PALLOC(int, earlier->n_coefficients + 1);
	int *known = MH_PALLOC(int, earlier->n_coefficients + 1);
	int n = pair_coefficients(prior->model, model, old, known);
	double *means = MH_PALLOC(double, n);
	double *covariance = MH_PALLOC(double, n *n);

	for (int i = 0; i < n; i++)
	{
		means[i] = earlier->estimates[old[i]];
		for (int j = 0; j < n; j++)
			covariance[i * n + j] =
				MH_ROW(earlier->covariance, old[i], earlier->n_coefficients)[old[j]] /
				prior->weight;
	}
	numbers.n_known = n;
	numbers.known = known;
	numbers.means = means;
	numbers.covariance = covariance;
	return numbers;
}
