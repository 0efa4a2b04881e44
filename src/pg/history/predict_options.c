/*
 * predict_options.c
 *	  "built" and "repaired" are as in a fit, and "group" as in an inventory.
 */
#include "postgres.h"

#include "pg/history/predict_options.h"
#include "pg/input/time.h"

static const char *const keys[] = {"built", "repaired", "group"};

static double
read_date(const MhCall *call, const MhJson *options, const char *key, double units_per_year)
{
	MhJson name = mh_json_member(options, key);
	MhReader *reader;
	Datum value;

	if (mh_json_is_null(&name) || !mh_call_field(call, mh_json_string(&name), &reader, &value))
		return NAN;
	return mh_read_time(reader, value, units_per_year, key);
}

static void
warn_of_new_group(MhPredictSite *site)
{
	if (!site->warned)
		ereport(WARNING, errcode(ERRCODE_WARNING), errmsg("the model has no group for some assets"),
				errdetail("Each is taken as a new group, of which only its own inspections tell."),
				errhint("hazard_effects() lists the groups that were fitted."));
	site->warned = true;
}

void
mh_read_predict_options(MhCall *call, MhPredictSite *site, int argument, double units_per_year,
						double inspected, double *repaired, double *built)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	bool given = argument < PG_NARGS() && !PG_ARGISNULL(argument);
	bool times_are_ages = call->model->core->family->counts_stays;
	const char *group_field = NULL;

	if (given)
	{
		MhJson options = mh_json_options(PG_GETARG_JSONB_P(argument), MH_NAMES(keys));
		MhJson group = mh_json_member(&options, "group");
		MhJson built_field = mh_json_member(&options, "built");

		*repaired = read_date(call, &options, "repaired", units_per_year);
		*built = read_date(call, &options, "built", units_per_year);
		group_field = mh_json_is_null(&group) ? NULL : mh_json_string(&group);
		times_are_ages &= mh_json_is_null(&built_field);
	}
	if (mh_call_group_field(call, group_field) >= 0 && call->unit == MH_NEW_GROUP)
		warn_of_new_group(site);
	if (times_are_ages)
	{
		mh_check_time_is_age(units_per_year, inspected);
		*built = 0;
	}
	if (inspected - *built > MH_MAX_HORIZON * units_per_year)
		mh_check_limit("years from construction to an inspection",
					   (inspected - *built) / units_per_year, MH_MAX_HORIZON,
					   "If 0 stands for unknown, make it NULL with nullif().");
}
