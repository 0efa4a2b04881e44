/*
 * groups.c
 *	  The expansions of a mixed model's groups and treatment, and the signed-rank test by itself.
 */
#include "postgres.h"

#include <gsl/gsl_sort.h>

#include "utils/builtins.h"

#include "core/bayes/effects.h"
#include "pg/expand/call.h"

/* The states of a transition, or NULLs for a factor of all states. */
static void
put_class(MhCall *call, int class)
{
	const MhModel *model = call->model->core;
	bool of_all = model->groups.n_classes < model->graph.n_transitions;

	mh_put_state(&call->result, call->model, of_all ? -1 : model->graph.transitions[class].from);
}

static void
put_treatment(MhCall *call, int period)
{
	const MhNamedModel *model = call->model->named;

	mh_put_text(&call->result,
				model->core.groups.n_periods > 1
					? model->covariates[model->core.groups.treatment].levels.items[period].text
					: NULL);
}

/* One period's factors of one class, the largest first. */
static void
put_effects(MhCall *call, int period, int class, double *keys, double *members)
{
	const MhGroups *groups = &call->model->core->groups;
	MhResult *result = &call->result;
	int count = 0;
	int rank = 0;

	for (int g = 0; g < groups->count; g++)
	{
		keys[count] =
			-groups->means[mh_factor_index(groups, g * groups->n_periods + period, class)];
		members[count] = g;
		count += !isnan(keys[count]);
	}
	gsl_sort2(keys, 1, members, 1, count);
	for (int i = 0; i < count; i++)
	{
		int group = (int) members[i];
		int index = mh_factor_index(groups, group * groups->n_periods + period, class);

		mh_enter_core(&call->pg, NULL);

		MhEffect effect = mh_effect(groups->means[index], groups->variances[index], call->level);

		mh_leave_core(&call->pg);
		rank = i > 0 && keys[i] == keys[i - 1] ? rank : i + 1;
		mh_put_text(result, call->model->named->group_names[group]);
		put_class(call, class);
		mh_put(result, BoolGetDatum(period > 0), groups->n_periods == 1);
		mh_put_number(result, effect.factor.value);
		mh_put_number(result, sqrt(groups->variances[index]));
		mh_put_number(result, effect.factor.lower);
		mh_put_number(result, effect.factor.upper);
		mh_put_integer(result, rank);
		mh_put_number(result, effect.chance_above);
		mh_put_number(result, groups->n_periods > 1 ? groups->tested[index] : NAN);
		put_treatment(call, period);
		mh_end_row(result);
	}
}

PG_FUNCTION_INFO_V1(hazard_effects);
Datum
hazard_effects(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhGroups *groups = &call.model->core->groups;
	double *keys = MH_PALLOC(double, groups->count);
	double *members = MH_PALLOC(double, groups->count);

	mh_require_own(&call, "hazard_effects");
	mh_call_level(&call, 1);
	for (int class = 0; class < groups->n_classes; class ++)
		for (int period = 0; period < groups->n_periods; period++)
			put_effects(&call, period, class, keys, members);
	PG_RETURN_VOID();
}

static void
put_signed_rank(MhResult *result, const MhSignedRank *test, double p_value)
{
	mh_put_integer(result, test->n_pairs);
	mh_put_number(result, test->statistic);
	mh_put_number(result, p_value);
}

PG_FUNCTION_INFO_V1(hazard_treatment_effect);
Datum
hazard_treatment_effect(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhModel *model = call.model->core;

	mh_require_own(&call, "hazard_treatment_effect");
	if (mh_has_factors(model) && model->groups.treatment < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the model was fitted without a treatment"),
				errhint("Name a field in the \"treatment\" option of hazard_fit_mixed()."));
	mh_call_level(&call, 1);
	for (int period = 1; period < Max(model->groups.n_periods, 2); period++)
		for (int k = 0; k < model->graph.n_transitions; k++)
		{
			MhTreatmentEffect effect;

			mh_treatment_effect(mh_enter_core(&call.pg, NULL), model, k, period, call.level,
								&effect);
			mh_leave_core(&call.pg);
			mh_put_state(&call.result, call.model, model->graph.transitions[k].from);
			put_signed_rank(&call.result, &effect.test, effect.test.p_value);
			mh_put_estimate(&call.result, effect.ratio);
			mh_put_estimate(&call.result, effect.years_gained);
			put_treatment(&call, period);
			mh_put_number(&call.result, effect.test.p_less);
			mh_end_row(&call.result);
		}
	PG_RETURN_VOID();
}

static double
choose_p_value(FunctionCallInfo fcinfo, const MhSignedRank *test)
{
	static const char *const alternatives[] = {"two_sided", "less", "greater"};
	const char *name = PG_NARGS() > 1 ? text_to_cstring(PG_GETARG_TEXT_PP(1)) : alternatives[0];
	int place = mh_find_name(MH_NAMES(alternatives), name);

	if (place < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("alternative is not known"),
				errdetail("The value is \"%s\".", mh_excerpt(name)),
				mh_hint_names("alternatives", MH_NAMES(alternatives), name));
	return place == 0 ? test->p_value : place == 1 ? test->p_less : test->p_greater;
}

PG_FUNCTION_INFO_V1(hazard_signed_rank);
Datum
hazard_signed_rank(PG_FUNCTION_ARGS)
{
	Datum *values;
	bool *nulls;
	int count;
	MhSignedRank test;
	MhResult result;
	MhPgHost pg;

	deconstruct_array(PG_GETARG_ARRAYTYPE_P(0), FLOAT8OID, sizeof(float8), FLOAT8PASSBYVAL,
					  TYPALIGN_DOUBLE, &values, &nulls, &count);
	mh_check_limit("differences", count, MH_MAX_FACTORS, NULL);

	double *differences = MH_PALLOC(double, count);

	for (int i = 0; i < count; i++)
	{
		differences[i] = nulls[i] ? 0 : DatumGetFloat8(values[i]);
		if (isnan(differences[i]))
			ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
					errmsg("a difference must not be NaN"),
					errhint("Use NULL for a missing value."));
	}
	mh_signed_rank(mh_enter_core(&pg, NULL), count, differences, &test);
	mh_leave_core(&pg);
	mh_begin_record(&result, fcinfo);
	put_signed_rank(&result, &test, choose_p_value(fcinfo, &test));
	return mh_end_record(&result);
}
