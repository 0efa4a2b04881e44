/*
 * policy.c
 *	  hazard_policy: what to do to one asset in each state.
 */
#include "postgres.h"

#include "pg/budget/caveat.h"
#include "pg/budget/plan.h"
#include "pg/expand/call.h"

PG_FUNCTION_INFO_V1(hazard_policy);
Datum
hazard_policy(PG_FUNCTION_ARGS)
{
	MhCall call;

	if (!mh_begin_call(&call, fcinfo) || PG_ARGISNULL(1))
		PG_RETURN_VOID();

	const MhScale *scale = &call.model->named->scale;
	const MhNamedPlan *plan = mh_read_plan(PG_GETARG_JSONB_P(1), scale);
	MhPolicyQuestion question = {
		&plan->core, PG_ARGISNULL(3) ? NULL : mh_read_policy(PG_GETARG_JSONB_P(3), plan, scale)};
	int n = call.n_states;

	mh_call_covariates(&call, 2);
	mh_call_level(&call, 4);
	mh_call_options(&call, 5);
	call.averages = true;
	if (question.actions == NULL)
		mh_warn_if_idle(plan, mh_call_flag(&call));

	const MhEstimate *estimates =
		mh_expand(&call, mh_expand_policy, &question, MH_N_POLICY_ESTIMATES * n);

	for (int i = 0; i < n; i++)
	{
		double action = estimates[MH_POLICY_ACTION * n + i].value;

		mh_put_state(&call.result, call.model, i);
		mh_put_text(&call.result, isnan(action) ? NULL : mh_action_name(plan, (int) action));
		mh_put_estimate(&call.result, estimates[MH_POLICY_COST * n + i]);
		mh_put_number(&call.result, action >= 0     ? plan->core.actions[(int) action].cost
									: isnan(action) ? NAN
													: 0);
		for (int kind = MH_POLICY_BENEFIT; kind < MH_POLICY_IS_ROUGH; kind++)
			mh_put_number(&call.result, estimates[kind * n + i].value);
		mh_put_text(&call.result,
					mh_caveat_text(
						(MhCaveats){.is_rough = estimates[MH_POLICY_IS_ROUGH * n + i].value > 0}));
		mh_end_row(&call.result);
	}
	PG_RETURN_VOID();
}
