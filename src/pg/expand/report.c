/*
 * report.c
 *	  The expansions that describe the fit itself.
 */
#include "postgres.h"

#include "core/hidden/recording.h"
#include "core/numeric/vector.h"
#include "core/shares/shares.h"
#include "pg/expand/call.h"
#include "pg/family/family.h"

PG_FUNCTION_INFO_V1(hazard_summary);
Datum
hazard_summary(PG_FUNCTION_ARGS)
{
	const MhNamedModel *model = mh_open_model(PG_GETARG_DATUM(0))->named;
	const MhModel *core = &model->core;
	bool defined = core->status == MH_FIT_DEFINED;
	double loglik = model->rows.n_used > 0 ? core->loglik : NAN;
	double maximum = core->method == MH_BY_LIKELIHOOD ? loglik : NAN;
	bool sampled = core->method == MH_BY_SAMPLING;
	const MhFamilyRules *rules = mh_rules_of(core);
	int n_groups = rules->count_groups != NULL ? rules->count_groups(core) : 0;
	MhResult result;

	mh_begin_record(&result, fcinfo);
	mh_put_text(&result, core->family->name);
	mh_put_text(&result, core->family->has_hazards ? mh_link_names.items[core->link] : NULL);
	mh_put_text(&result, mh_fit_status_names.items[core->status]);
	mh_put_text(&result, model->message);
	mh_put(&result, Int64GetDatum(mh_count_rows(&model->rows)), defined);
	mh_put(&result, Int64GetDatum(model->rows.n_used), defined);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		mh_put(&result, Int64GetDatum(model->rows.left_out[reason]), defined);
	mh_put_integer(&result, defined ? core->n_coefficients : core->n_parameters);
	mh_put(&result, Int32GetDatum(core->iterations), defined);
	mh_put_number(&result, loglik);
	mh_put_number(&result, 2 * (core->n_parameters - maximum));
	mh_put_number(&result, core->n_parameters * log(model->rows.weight_used) - 2 * maximum);
	mh_put_number(&result, defined ? NAN : model->rows.weight_used);
	mh_put(&result, Int64GetDatum(model->rows.n_pairs), defined);
	mh_put(&result, Int32GetDatum(core->n_clusters), core->n_clusters == 0);
	mh_put_text(&result, defined ? NULL : mh_estimator_names.items[core->method]);
	mh_put_number(&result, sampled ? core->posterior.waic : NAN);
	mh_put_number(&result, sampled ? core->posterior.p_waic : NAN);
	mh_put(&result, Int32GetDatum(n_groups), n_groups == 0);
	mh_put(&result, rules->list_parts != NULL ? rules->list_parts(core) : 0,
		   rules->list_parts == NULL);
	mh_put(&result, mh_doubt_texts(&model->warnings), model->warnings.count == 0);
	return mh_end_record(&result);
}

PG_FUNCTION_INFO_V1(hazard_counts);
Datum
hazard_counts(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const double *counts = call.model->core->counts;
	int n = call.n_states;

	if (mh_find_name(mh_rules_of(call.model->core)->functions, "hazard_counts") < 0)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("hazard_counts needs a model made by the counting method"),
			errhint(
				"Fit with {\"method\": \"counting\", \"interval\": 2}, or use hazard_goodness()."));
	for (int cell = 0; cell < n * n; cell++)
	{
		mh_put_state(&call.result, call.model, cell / n);
		mh_put_state(&call.result, call.model, cell % n);
		mh_put_number(&call.result, counts[cell]);
		mh_put_number(&call.result, counts[cell] / mh_sum(n, MH_ROW(counts, cell / n, n)));
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_confusion);
Datum
hazard_confusion(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo))
		PG_RETURN_VOID();

	const MhModel *core = call.model->core;
	int n = call.n_states;
	double *scratch = MH_PALLOC(double, n *n);

	mh_require_own(&call, "hazard_confusion");
	mh_call_level(&call, 1);

	MhEstimate *matrix = core->family->confusion != NULL
							 ? mh_expand(&call, core->family->confusion, NULL, n * n)
							 : MH_PALLOC(MhEstimate, n * n);

	for (int i = 0; i < n; i++)
	{
		MhEstimate *row = MH_ROW(matrix, i, n);

		mh_enter_core(&call.pg, NULL);
		if (core->family->confusion == NULL)
			mh_recording_estimates(core, i, call.level, scratch, row);
		mh_leave_core(&call.pg);
		for (int j = 0; j < n; j++)
		{
			mh_put_state(&call.result, call.model, i);
			mh_put_state(&call.result, call.model, j);
			mh_put_estimate(&call.result, row[j]);
			mh_end_row(&call.result);
		}
	}
	PG_RETURN_VOID();
}
