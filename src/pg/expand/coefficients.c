/*
 * coefficients.c
 *	  hazard_coef and hazard_draws: a row for each term, phi and shape of each transition.
 */
#include "postgres.h"

#include "core/bayes/expand.h"
#include "core/model/terms.h"
#include "pg/family/family.h"
#include "pg/model/shapes.h"
#include "pg/expand/call.h"

typedef struct Entry
{
	int transition;
	int coefficient; /* -1 for a fixed shape */
	const char *term;
	bool shared;
} Entry;

static Entry *
list_entries(const MhNamedModel *named, int *count)
{
	const MhModel *model = &named->core;
	const MhFamilyRules *rules = mh_rules_of(model);
	Entry *entries = MH_PALLOC(Entry, model->graph.n_transitions * (model->n_columns + 1));
	int n_uses[MH_MAX_COEFFICIENTS];

	*count = 0;
	mh_count_uses(model, n_uses);
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];

		for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
			entries[(*count)++] =
				(Entry){k, term->coefficient, named->term_names.items[term->column],
						n_uses[term->coefficient] > 1};

		int extra = rules->extra_of != NULL ? rules->extra_of(model, k) : MH_NO_EXTRA;
		bool shared =
			extra >= 0 && model->graph.n_transitions > 1 && extra == rules->extra_of(model, k == 0);

		if (extra != MH_NO_EXTRA)
			entries[(*count)++] = (Entry){k, extra, rules->extra_term, shared};
	}
	return entries;
}

/* A sampled coefficient has a credible interval, and no test. */
static MhCoefficientTest
describe(MhCall *call, const Entry *entry, double *scratch)
{
	int coefficient = entry->coefficient;
	const MhModel *model = call->model->core;
	bool sampled = model->method == MH_BY_SAMPLING;

	if (coefficient < 0)
		return (MhCoefficientTest){mh_point_estimate(mh_timing(model, entry->transition)), NAN, NAN,
								   NAN};
	mh_enter_core(&call->pg, NULL);

	MhCoefficientTest test = mh_coefficient_test(model, coefficient, sampled ? 0 : call->level);

	if (model->family->amend_test != NULL)
		model->family->amend_test(model, entry->transition, coefficient, &test);
	if (sampled)
		test.t_value = test.p_value = NAN;
	if (sampled && call->level > 0 && !isnan(test.estimate.value))
	{
		mh_copy(mh_count_draws(model), mh_draws_of(model, coefficient), scratch);
		mh_central_interval(mh_count_draws(model), scratch, call->level, &test.estimate);
	}
	mh_leave_core(&call->pg);
	return test;
}

PG_FUNCTION_INFO_V1(hazard_coef);
Datum
hazard_coef(PG_FUNCTION_ARGS)
{
	MhCall call;
	int count;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhModel *model = call.model->core;
	MhResult *result = &call.result;

	mh_require_expansion(&call, model->family->has_hazards, "hazard_coef");
	mh_call_level(&call, 1);

	const Entry *entries = list_entries(call.model->named, &count);
	double *scratch = MH_PALLOC(double, mh_count_draws(model));

	for (const Entry *entry = entries; entry < entries + count; entry++)
	{
		MhCoefficientTest test = describe(&call, entry, scratch);
		MhMixing mixing = model->method == MH_BY_SAMPLING && entry->coefficient >= 0
							  ? model->posterior.mixing[entry->coefficient]
							  : (MhMixing){NAN, NAN, NAN};

		mh_put_transition(result, call.model, entry->transition);
		mh_put_text(result, entry->term);
		mh_put_number(result, test.estimate.value);
		mh_put_number(result, test.std_error);
		mh_put_number(result, test.t_value);
		mh_put_number(result, test.p_value);
		mh_put_number(result, test.estimate.lower);
		mh_put_number(result, test.estimate.upper);
		mh_put_text(result, mh_coefficient_status_names
								.items[entry->coefficient >= 0 ? model->statuses[entry->coefficient]
															   : MH_COEFFICIENT_DEFINED]);
		mh_put(result, BoolGetDatum(entry->shared), false);
		mh_put_number(result, mixing.r_hat);
		mh_put_number(result, mixing.bulk_size);
		mh_put_number(result, mixing.tail_size);
		mh_end_row(result);
	}
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_draws);
Datum
hazard_draws(PG_FUNCTION_ARGS)
{
	MhCall call;
	int count;

	if (!mh_begin_call(&call, fcinfo) ||
		(call.model->core->status != MH_FIT_DEFINED && call.model->named->rows.n_pairs == 0))
		PG_RETURN_VOID();

	const MhModel *model = call.model->core;

	if (model->method != MH_BY_SAMPLING)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("the model has no draws"),
				errhint("Fit it with \"method\": \"mcmc\"."));

	const Entry *entries = list_entries(call.model->named, &count);

	for (const Entry *entry = entries; entry < entries + count; entry++)
	{
		Datum term = CStringGetTextDatum(entry->term);

		for (int d = 0; d < mh_count_draws(model) && entry->coefficient >= 0; d++)
		{
			mh_put_integer(&call.result, d / model->posterior.n_draws + 1);
			mh_put_integer(&call.result, d % model->posterior.n_draws + 1);
			mh_put_transition(&call.result, call.model, entry->transition);
			mh_put(&call.result, term, false);
			mh_put_number(&call.result, mh_draws_of(model, entry->coefficient)[d]);
			mh_end_row(&call.result);
		}
	}
	PG_RETURN_VOID();
}
