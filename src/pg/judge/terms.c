/*
 * terms.c
 *	  hazard_terms: a test of each covariate in each transition, with the terms that selection
 *	  dropped.
 */
#include "postgres.h"

#include "core/model/terms.h"
#include "pg/expand/call.h"

static void
put_test(MhCall *call, const MhTermTest *test)
{
	const MhGraph *graph = &call->model->core->graph;
	MhResult *result = &call->result;
	MhPgHost pg;

	mh_enter_core(&pg, NULL);

	double p_value = mh_p_value(test->statistic, test->df);
	double lr_p_value = mh_p_value(test->lr_statistic, test->df);

	mh_leave_core(&pg);
	mh_put_state(result, call->model,
				 test->transition >= 0 ? graph->transitions[test->transition].from : -1);
	mh_put_state(result, call->model,
				 test->transition >= 0 ? graph->transitions[test->transition].to : -1);
	mh_put_text(result, call->model->named->covariate_names.items[test->covariate]);
	mh_put(result, BoolGetDatum(test->outcome == MH_TERM_KEPT), false);
	mh_put_text(result,
				test->outcome != MH_TERM_KEPT ? mh_term_outcome_names.items[test->outcome] : NULL);
	mh_put_number(result, test->estimate);
	mh_put_integer(result, test->df);
	mh_put_number(result, test->statistic);
	mh_put_number(result, p_value);
	mh_put_number(result, test->df > 0 ? test->lr_statistic : NAN);
	mh_put_number(result, lr_p_value);
	mh_end_row(result);
}

PG_FUNCTION_INFO_V1(hazard_terms);
Datum
hazard_terms(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhModel *model = call.model->core;
	MhTermTest *tests = model->tests;
	int count = model->n_tests;

	mh_require_expansion(&call, model->family->has_hazards, "hazard_terms");
	if (count == 0)
	{
		MhHost *host = mh_enter_core(&call.pg, NULL);

		tests = mh_list_terms(host, model, &count);
		for (int i = 0; i < count && !mh_stopped(host); i++)
			mh_wald_test(host, model, &tests[i]);
		mh_leave_core(&call.pg);
	}
	for (int i = 0; i < count; i++)
		put_test(&call, &tests[i]);
	PG_RETURN_VOID();
}
