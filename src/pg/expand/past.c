/*
 * past.c
 *	  The options that tell a Weibull model's expansions of an asset's age and earlier inspections.
 */
#include "postgres.h"

#include "pg/expand/call.h"
#include "pg/model/shapes.h"

static const char *const keys[] = {"age", "history", "integration"};

const MhNames mh_past_keys = {lengthof(keys), keys};

static void
read_history(const MhCall *call, const MhJson *history, MhPast *past)
{
	int count = mh_json_length_within(history, 0, MH_MAX_INSPECTIONS);
	double *ages = MH_PALLOC(double, count);
	int *states = MH_PALLOC(int, count);
	int n = 0;

	for (int i = 0; i < count; i++)
	{
		MhJson entry = mh_json_element(history, i);

		mh_json_check_length(&entry, 2);

		MhJson age = mh_json_element(&entry, 0);
		MhJson state = mh_json_element(&entry, 1);

		if (mh_json_is_null(&age) || mh_json_is_null(&state))
			continue;

		MhLabel label = mh_json_label(&state);

		ages[n] = mh_json_number(&age, 0, past->age);
		states[n] = mh_require_state(call, &label, "history");
		if (states[n] < 0)
			continue;
		if (n > 0 && (ages[n] < ages[n - 1] || states[n] < states[n - 1]))
			mh_json_refuse(&entry, "the inspections must be in order of age, and never improve",
						   "List only those since the asset was last new.");
		if (states[n] > (n > 0 ? states[n - 1] : 0) && ages[n] == (n > 0 ? ages[n - 1] : 0))
			mh_json_refuse(&entry, "the state has changed in no time", NULL);
		n++;
	}
	past->n_inspections = n;
	past->ages = ages;
	past->states = states;
}

void
mh_call_past(MhCall *call, const MhJson *options)
{
	mh_json_check_keys(options, mh_past_keys);

	MhJson history = mh_json_member(options, "history");
	MhPast *past = MH_PALLOC(MhPast, 1);

	past->by_faure = mh_read_integration(options);
	past->age = mh_json_number_or_nan(options, "age", 0, MH_MAX_HORIZON);
	call->past = past;
	call->has_age = mh_find_name(mh_json_keys(options), "age") >= 0;
	call->asset_is_null |= call->has_age && isnan(past->age);
	if (!call->has_age && !mh_json_is_null(&history))
		mh_json_refuse(&history, "that needs the asset's \"age\" now", NULL);
	if (isnan(past->age))
		past->age = 0;
	else if (!mh_json_is_null(&history))
		read_history(call, &history, past);
}

void
mh_require_age(const MhCall *call, const double *start)
{
	if (call->model->core->shapes == NULL || call->asset_is_null)
		return;
	if (!call->has_age && (start == NULL || start[0] < 1))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a Weibull model needs the asset's age"),
			errdetail("Its chances depend on how long the asset has been in its state."),
			errhint(
				"Pass options => '{\"age\": 12}'. An age of 0 means that the state has just begun."));

	const MhPast *past = call->past;
	int n = past != NULL ? past->n_inspections : 0;

	for (int i = 0; start != NULL && n > 0 && i < call->n_states; i++)
		if (start[i] > 0 && (i < past->states[n - 1] ||
							 (i > past->states[n - 1] && past->ages[n - 1] == past->age)))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("start contradicts the asset's history"),
					errdetail("It was in state %s at age %g.",
							  call->model->named->scale.names[past->states[n - 1]],
							  past->ages[n - 1]));
}
