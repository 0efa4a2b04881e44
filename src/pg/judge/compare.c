/*
 * compare.c
 *	  Likelihood-ratio tests between fitted models: hazard_compare and hazard_chow.
 *
 * A model keeps no rows, only a signature of them that adds up over parts of a sample.  That is how
 * these know that likelihoods are of the same pairs.
 */
#include "postgres.h"

#include "utils/array.h"

#include "core/model/family.h"
#include "core/model/terms.h"
#include "pg/expand/result.h"
#include "pg/module.h"

/* Sums of weights and signatures differ this much, relative to the weight, by order of rows. */
#define ROUNDING 1e-11

static const MhNamedModel *
open_fitted(Datum value, const char *what)
{
	const MhNamedModel *model = mh_open_model(value)->named;

	if (model->core.status == MH_FIT_DEFINED || !model->core.family->has_hazards)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("%s has no likelihood", what),
			model->core.status == MH_FIT_DEFINED
				? errdetail("It was defined, not fitted.")
				: errdetail("It is of the family \"%s\".", model->core.family->name),
			errhint("hazard_backtest() and hazard_goodness() judge a model by its predictions."));
	if (model->core.method != MH_BY_LIKELIHOOD)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s was not fitted by maximum likelihood alone", what),
				model->core.method == MH_BY_SAMPLING
					? errhint("Compare sampled models by the waic of hazard_summary().")
					: 0);
	return model;
}

static bool
same_rows(const MhRowCounts *a, const MhRowCounts *b)
{
	return fabs(a->weight_used - b->weight_used) <= ROUNDING * a->weight_used &&
		   fabs(a->signature - b->signature) <= ROUNDING * a->weight_used;
}

/* The coefficient of a transition's first term in a covariate, or -1. */
static int
find_covariate(const MhNamedModel *model, int transition, const char *name)
{
	const MhHazard *hazard = &model->core.hazards[transition];

	for (int t = 1; t < hazard->n_terms; t++)
		if (strcmp(model->covariate_names
					   .items[model->core.columns[hazard->terms[t].column].covariate],
				   name) == 0)
			return hazard->terms[t].coefficient;
	return -1;
}

static bool
recordings_are_nested(const MhModel *inner, const MhModel *outer)
{
	for (int i = 0; inner->recordings != NULL && outer->recordings != NULL &&
					i < inner->graph.n_states * inner->graph.n_states;
		 i++)
		if (outer->recordings[i].extra == MH_SETTING_FIXED &&
			(inner->recordings[i].extra != MH_SETTING_FIXED ||
			 inner->recordings[i].fixed != outer->recordings[i].fixed))
			return false;
	return true;
}

/* NaN if it was estimated.  A Markov stay has the shape 1. */
static double
fixed_shape(const MhModel *model, int transition)
{
	if (!model->family->counts_stays || transition >= model->graph.n_transitions)
		return 1;

	int i = mh_shape_coefficient(model, transition);

	return i >= 0 && mh_has_estimate(model->statuses[i])
			   ? NAN
			   : mh_shape_at(model, transition, model->estimates);
}

static bool
shapes_are_nested(const MhModel *inner, const MhModel *outer)
{
	for (int k = 0; k < outer->graph.n_transitions; k++)
		if (!isnan(fixed_shape(outer, k)) && fixed_shape(inner, k) != fixed_shape(outer, k))
			return false;
	return true;
}

/*
 * Why the outer model cannot become the inner one by fixing coefficients, as far as names can tell,
 * or NULL.  A category of which the outer model met one level may lack terms there, if allowed.
 */
static const char *
why_not_nested(const MhNamedModel *inner, const MhNamedModel *outer, bool allow_one_level)
{
	int inner_uses[MH_MAX_COEFFICIENTS];
	int outer_uses[MH_MAX_COEFFICIENTS];

	if (!recordings_are_nested(&inner->core, &outer->core))
		return "their confusions differ";
	if (!shapes_are_nested(&inner->core, &outer->core))
		return "their shapes differ";
	mh_count_uses(&inner->core, inner_uses);
	mh_count_uses(&outer->core, outer_uses);
	for (int k = 0; k < inner->core.graph.n_transitions; k++)
	{
		MhTransition transition = inner->core.graph.transitions[k];
		const MhHazard *hazard = &inner->core.hazards[k];
		const char *name = psprintf("%s>%s", inner->scale.names[transition.from],
									inner->scale.names[transition.to]);
		int other = mh_find_transition(&outer->core.graph, transition.from, transition.to);

		if (other < 0)
			return psprintf("only one has the transition %s", name);
		if (hazard->n_terms > 1 && inner->core.link != outer->core.link)
			return "their links differ";
		for (int t = 1; t < hazard->n_terms; t++)
		{
			const char *covariate =
				inner->covariate_names
					.items[inner->core.columns[hazard->terms[t].column].covariate];
			int v = mh_find_name(outer->covariate_names, covariate);
			int coefficient = find_covariate(outer, other, covariate);

			if (coefficient < 0 &&
				!(allow_one_level && v >= 0 && outer->covariates[v].n_columns == 0))
				return psprintf("only one has \"%s\" in %s", covariate, name);
			if (coefficient >= 0 && outer_uses[coefficient] > 1 &&
				outer_uses[coefficient] != inner_uses[hazard->terms[t].coefficient])
				return psprintf("they share \"%s\" differently", covariate);
		}
	}
	return NULL;
}

static Datum
test_result(FunctionCallInfo fcinfo, double gain, int df, double weight, bool valid)
{
	double statistic = valid && !isnan(gain) ? Max(2 * gain, 0) : NAN;
	MhResult result;
	MhPgHost pg;

	mh_enter_core(&pg, NULL);

	double p_value = mh_p_value(statistic, df);

	mh_leave_core(&pg);
	mh_begin_record(&result, fcinfo);
	mh_put_number(&result, statistic);
	mh_put_integer(&result, df);
	mh_put_number(&result, p_value);
	mh_put_number(&result, 2 * (df - gain));
	mh_put_number(&result, weight > 0 ? df * log(weight) - 2 * gain : NAN);
	return mh_end_record(&result);
}

PG_FUNCTION_INFO_V1(hazard_compare);
Datum
hazard_compare(PG_FUNCTION_ARGS)
{
	const MhNamedModel *small = open_fitted(PG_GETARG_DATUM(0), "the small model");
	const MhNamedModel *large = open_fitted(PG_GETARG_DATUM(1), "the large model");
	double gain = large->core.loglik - small->core.loglik;

	if (small->core.family->recording != large->core.family->recording)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the likelihoods of a %s and a %s model cannot be compared",
				   small->core.family->name, large->core.family->name),
			errdetail(
				"A hidden model accounts for improvements and first grades, which a Markov model leaves out."));
	if (!same_rows(&small->rows, &large->rows) || small->scale.n_states != large->scale.n_states)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the models were fitted to different rows"),
			errdetail(
				"The small one used %.15g pairs in %d states, and the large one %s%.15g in %d.",
				small->rows.weight_used, small->scale.n_states,
				small->rows.weight_used == large->rows.weight_used ? "another " : "",
				large->rows.weight_used, large->scale.n_states),
			errhint(
				"%s",
				small->core.family->counts_stays != large->core.family->counts_stays
					? "A Weibull fit follows each asset from new. For the Markov fit of just the same observations, add \"shapes\": 1 to its options."
					: "A row with a NULL covariate is left out. Filter both fits alike, or use hazard_chow() to compare two samples."));

	const char *problem = why_not_nested(small, large, false);

	if (problem != NULL && why_not_nested(large, small, false) == NULL)
		problem = "the large one was passed first";
	if (problem == NULL && gain < -1e-4 * (1 + sqrt(small->rows.weight_used)))
		problem = "the large one fits worse";
	if (problem != NULL)
		ereport(
			NOTICE,
			errmsg(
				"there is no test, because the small model is not a special case of the large one"),
			errdetail("Of the two, %s.", problem),
			errhint("aic_difference still compares them: below 0 favours the second."));
	return test_result(fcinfo, gain, large->core.n_parameters - small->core.n_parameters,
					   small->rows.weight_used, problem == NULL);
}

static void
check_part(const MhNamedModel *pooled, const MhNamedModel *part)
{
	if (!mh_same_states(&pooled->scale, &part->scale))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a part has other states than the pooled model"),
				errhint("Fit them all with the same \"states\" option."));

	const char *problem = why_not_nested(pooled, part, true);

	if (problem == NULL)
		problem = why_not_nested(part, pooled, false);
	if (problem != NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a part has other terms than the pooled model"),
				errdetail("Of the two, %s.", problem),
				errhint("Fit them all with the same options, and without \"select\"."));
}

PG_FUNCTION_INFO_V1(hazard_chow);
Datum
hazard_chow(PG_FUNCTION_ARGS)
{
	ArrayIterator parts = array_create_iterator(PG_GETARG_ARRAYTYPE_P(1), 0, NULL);
	const MhNamedModel *pooled = open_fitted(PG_GETARG_DATUM(0), "the pooled model");
	double gain = -pooled->core.loglik;
	int df = -pooled->core.n_parameters;
	MhRowCounts sum = {0};
	Datum value;
	bool is_null;

	while (array_iterate(parts, &value, &is_null))
	{
		if (is_null)
			continue;

		const MhNamedModel *part = open_fitted(value, "a part");

		/* Opened again each time, so that many parts do not push it out of the cache. */
		pooled = mh_open_model(PG_GETARG_DATUM(0))->named;
		if (part->rows.n_pairs == 0)
			continue;
		check_part(pooled, part);
		gain += part->core.loglik;
		df += part->core.n_parameters;
		sum.weight_used += part->rows.weight_used;
		sum.signature += part->rows.signature;
	}
	if (!same_rows(&pooled->rows, &sum))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the parts' rows are not the pooled model's rows"),
				errdetail("The pooled model used %.15g pairs, and the parts %s%.15g.",
						  pooled->rows.weight_used,
						  pooled->rows.weight_used == sum.weight_used ? "another " : "",
						  sum.weight_used),
				errhint("Pass the fit of all the rows first, then the fit of each part of them."));
	return test_result(fcinfo, gain, df, pooled->rows.weight_used, true);
}
