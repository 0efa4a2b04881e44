/*
 * prior.c
 *	  An earlier model stands for the normal distribution with its estimates and their covariance.
 *	  Its coefficients are matched to the new model's by transition and term.
 */
#include "postgres.h"

#include "core/model/family.h"
#include "pg/fit/prior.h"
#include "pg/model/define.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

/* Of a log hazard, where given numbers come with no uncertainty. */
#define USUAL_SD 0.5

/* A chain of hazards, by which each state is left for a worse one as often as in the steps. */
static const MhNamedModel *
hazards_of_steps(const MhJson *json, const MhNamedModel *steps)
{
	int n = steps->scale.n_states;
	MhNamedModel *model = MH_PALLOC(MhNamedModel, 1);
	MhJson none = mh_json_root(NULL, json->source);
	MhJson *entries = MH_PALLOC(MhJson, n);

	model->core = (MhModel){.family = &mh_markov_family, .status = MH_FIT_DEFINED};
	model->scale = steps->scale;
	mh_read_transitions(&none, &model->scale, &model->core.graph);
	for (int i = 0; i + 1 < n; i++)
	{
		const double *row = MH_ROW(steps->core.counts, i, n);
		double rate = -log(mh_sum(i + 1, row) / mh_sum(n, row)) / steps->core.interval;

		/* A rate of 0 says nothing, and leaves that hazard to the default prior. */
		entries[i] = mh_json_root(
			mh_json_parse(psprintf("%.17g", isfinite(rate) && rate > 0 ? rate : 0)), json->source);
	}
	mh_define_hazards(entries, true, model);
	return model;
}

static const MhNamedModel *
read_earlier(const MhJson *json)
{
	JsonbValue value = json->value;

	if (!mh_json_is_object(json))
		mh_json_refuse(json, "must be a hazard_model",
					   "Pass (SELECT jsonb_build_object('prior', model) FROM ...) as the options.");

	MhNamedModel *model = mh_read_model(JsonbValueToJsonb(&value));

	if (model->core.status == MH_FIT_DEFINED && model->core.counts != NULL)
		return hazards_of_steps(json, model);
	if (!model->core.family->has_hazards ||
		(model->core.covariance == NULL && model->core.status != MH_FIT_DEFINED))
		mh_json_refuse(
			json, "a prior must be a defined model, or one whose coefficients have standard errors",
			NULL);
	return model;
}

static double
number_or(const MhJson *object, const char *key, double least, double most, double fallback)
{
	double number = mh_json_number_or_nan(object, key, least, most);

	return isnan(number) ? fallback : number;
}

static bool
has_member(const MhJson *object, const char *key)
{
	MhJson member = mh_json_member(object, key);

	return !mh_json_is_null(&member);
}

static bool
lacks_uncertainty(const MhNamedModel *model)
{
	return model != NULL && model->core.covariance == NULL;
}

void
mh_read_prior(const MhJson *json, bool is_mixed, MhPriorOption *prior)
{
	/* The last two are for mixed models. */
	static const char *const keys[] = {"sd",     "mean",      "covariance", "model",
									   "weight", "phi_shape", "phi_scale"};

	*prior = (MhPriorOption){.given = !mh_json_is_null(json),
							 .json = mh_json_root(mh_json_parse("{}"), json->source),
							 .weight = 1};
	if (!prior->given)
		return;
	if (!mh_json_is_object(json))
		mh_json_refuse(json, "must be an object, such as {\"sd\": 3}, or an earlier model", NULL);
	if (has_member(json, "format"))
	{
		prior->model = read_earlier(json);
		return;
	}

	MhJson model = mh_json_member(json, "model");
	MhJson weight = mh_json_member(json, "weight");
	bool has_mean = has_member(json, "mean");

	mh_json_check_keys(json, (MhNames){lengthof(keys) - (is_mixed ? 0 : 2), keys});
	prior->json = *json;
	prior->weight = number_or(json, "weight", 1e-12, 1, 1);
	if (!mh_json_is_null(&model) && has_mean)
		mh_json_refuse(&model, "a \"mean\" is given too", NULL);
	if (!mh_json_is_null(&model))
		prior->model = read_earlier(&model);
	else if (!mh_json_is_null(&weight) && !has_mean)
		mh_json_refuse(&weight, "there is no \"model\" to weigh", NULL);
	if (has_mean || lacks_uncertainty(prior->model))
		return;
	if (has_member(json, "covariance"))
		mh_json_refuse(
			json, "a \"covariance\" is for a \"mean\", or for a defined model without one", NULL);
	prior->numbers.sd = number_or(json, "sd", MH_LEAST_PRIOR_SD, 1 / MH_LEAST_PRIOR_SD, 0);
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
		if (!model->core.family->counts_stays || !earlier->core.family->counts_stays)
			continue;
		old[count] = mh_shape_coefficient(&earlier->core, k);
		new[count] = mh_shape_coefficient(&model->core, transition);
		count += old[count] >= 0 && new[count] >= 0 &&
				 mh_has_estimate(earlier->core.statuses[old[count]]);
	}
	return count;
}

/* The model of the prior's "mean", on the fit's own states and terms. */
static MhNamedModel *
model_of_means(const MhJson *mean, const MhNamedModel *fitted)
{
	MhNamedModel *model = MH_PALLOC(MhNamedModel, 1);
	const MhJson *entries = mh_entries_by_transition(mean, &fitted->scale, &fitted->core.graph);
	bool are_rates = fitted->core.graph.n_transitions == 0 || entries->value.type == jbvNumeric;

	model->core = (MhModel){.family = &mh_markov_family,
							.link = fitted->core.link,
							.graph = fitted->core.graph,
							.status = MH_FIT_DEFINED};
	model->scale = fitted->scale;
	if (!are_rates)
	{
		model->covariate_names = fitted->covariate_names;
		model->covariates = fitted->covariates;
	}
	mh_define_hazards(entries, are_rates, model);
	for (int k = 0; k < model->core.graph.n_transitions; k++)
		if (model->core.hazards[k].kind == MH_HAZARD_ZERO)
			mh_json_refuse(&entries[k], "a prior's hazard must be above 0", NULL);
	return model;
}

/* The earlier model or the means, with a covariance.  NULL if there is neither. */
static const MhNamedModel *
stated_model(const MhPriorOption *prior, const MhNamedModel *fitted)
{
	MhJson mean = mh_json_member(&prior->json, "mean");

	if (mh_json_is_null(&mean) && !lacks_uncertainty(prior->model))
		return prior->model;

	MhNamedModel *model = prior->model != NULL ? memcpy(MH_PALLOC(MhNamedModel, 1), prior->model,
														sizeof(MhNamedModel))
											   : model_of_means(&mean, fitted);
	bool are_rates = model->covariate_names.count == 0;
	MhJson usual =
		mh_json_root(mh_json_parse("{\"sd\": " CppAsString2(USUAL_SD) "}"), prior->json.source);

	mh_define_uncertainty(&prior->json, are_rates, &model->core);
	if (model->core.covariance == NULL && !are_rates)
		refuse_mismatch("It has coefficients of covariates, and does not say how sure they are.",
						"Give an \"sd\" for each coefficient, or their \"covariance\".");
	if (model->core.covariance == NULL)
		mh_define_uncertainty(&usual, true, &model->core);
	return model;
}

/* One number, or one for each transition. */
static const double *
read_phi(const MhPriorOption *prior, const char *key, double least, double fallback,
		 const MhNamedModel *model)
{
	MhJson json = mh_json_member(&prior->json, key);
	const MhGraph *graph = &model->core.graph;
	const MhJson *entries = mh_json_is_array(&json) || mh_json_is_object(&json)
								? mh_entries_by_transition(&json, &model->scale, graph)
								: NULL;
	double *numbers = MH_PALLOC(double, graph->n_transitions + 1);

	for (int k = 0; k < Max(graph->n_transitions, 1); k++)
		numbers[k] =
			mh_json_is_null(&json)
				? fallback
				: mh_json_number(entries != NULL && k < graph->n_transitions ? &entries[k] : &json,
								 least, 1e9);
	return numbers;
}

MhPrior
mh_match_prior(const MhPriorOption *prior, const MhNamedModel *model)
{
	const MhNamedModel *stated = stated_model(prior, model);
	MhPrior numbers = prior->numbers;

	numbers.phi_shapes = read_phi(prior, "phi_shape", 1e-3, MH_PRIOR_PHI_SHAPE, model);
	numbers.phi_scales = read_phi(prior, "phi_scale", 1e-9, MH_PRIOR_PHI_SCALE, model);
	if (stated == NULL)
		return numbers;
	numbers.is_of_typical =
		stated->core.status == MH_FIT_DEFINED && stated->covariate_names.count == 0;

	const MhModel *earlier = &stated->core;
	int *old = MH_PALLOC(int, earlier->n_coefficients + 1);
	int *known = MH_PALLOC(int, earlier->n_coefficients + 1);
	int n = pair_coefficients(stated, model, old, known);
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
