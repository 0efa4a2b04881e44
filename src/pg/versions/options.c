/*
 * options.c
 *	  Reads the options of hazard_publish, which is otherwise PL/pgSQL, so that a wrong one gets the
 *	  same error as anywhere else.
 */
#include "postgres.h"

#include <float.h>

#include "pg/expand/result.h"
#include "pg/hindcast/result.h"

static Datum
read_statuses(const MhJson *json)
{
	Datum names[MH_FIT_DEFINED + 1];
	bool allowed[MH_FIT_DEFINED + 1] = {[MH_FIT_CONVERGED] = true, [MH_FIT_DEFINED] = true};
	int count = 0;

	for (int i = 0; mh_json_is_array(json) && i < mh_json_length(json); i++)
	{
		MhJson status = mh_json_element(json, i);

		allowed[mh_json_choice(&status, mh_fit_status_names)] = true;
	}
	if (!mh_json_is_array(json) && !mh_json_is_null(json))
		allowed[mh_json_choice(json, mh_fit_status_names)] = true;
	for (int status = 0; status <= MH_FIT_DEFINED; status++)
		if (allowed[status])
			names[count++] = CStringGetTextDatum(mh_fit_status_names.items[status]);
	return PointerGetDatum(construct_array(names, count, TEXTOID, -1, false, TYPALIGN_INT));
}

/* hazard_publish takes these two from the options itself. */
static void
check_hindcast(const MhJson *options)
{
	MhJson hindcast = mh_json_member(options, "hindcast");
	MhJson least = mh_json_member(options, "least_rating");

	if (mh_check_hindcast(&hindcast) > 0)
	{
		MhJson first = mh_json_element(&hindcast, 0);
		MhJson reading = mh_json_member(&first, "reading");

		if (!mh_json_is_null(&reading))
			mh_json_refuse(&hindcast, "that compares several readings",
						   "Hindcast with the options of the model's own fit.");
	}
	if (mh_json_is_null(&least))
		return;
	(void) mh_json_choice(&least, mh_rating_names);
	if (mh_find_name(mh_json_keys(options), "hindcast") < 0)
		mh_json_refuse(&least, "that needs the option \"hindcast\"", NULL);
}

PG_FUNCTION_INFO_V1(hazard_publish_options);
Datum
hazard_publish_options(PG_FUNCTION_ARGS)
{
	static const char *const keys[] = {
		"max_rows_change", "max_life_change", "allow", "force", "note", "hindcast", "least_rating"};
	MhJson options = mh_json_options(PG_ARGISNULL(0) ? NULL : PG_GETARG_JSONB_P(0), MH_NAMES(keys));
	MhJson allow = mh_json_member(&options, "allow");
	MhJson force = mh_json_member(&options, "force");
	MhJson note = mh_json_member(&options, "note");
	MhResult result;

	check_hindcast(&options);
	mh_begin_record(&result, fcinfo);
	result.description = BlessTupleDesc(result.description);
	mh_put_number(&result, mh_json_number_or_nan(&options, "max_rows_change", 0, DBL_MAX));
	mh_put_number(&result, mh_json_number_or_nan(&options, "max_life_change", 0, DBL_MAX));
	mh_put(&result, read_statuses(&allow), false);
	mh_put(&result, BoolGetDatum(!mh_json_is_null(&force) && mh_json_bool(&force)), false);
	mh_put_text(&result, mh_json_is_null(&note) ? NULL : mh_json_string(&note));
	return mh_end_record(&result);
}
