/*
 * predict_options.c
 *	  "built", "repaired" and "work" are as in a fit, and "group" as in an inventory.  A model that
 *	  remembers its fit's fields takes those, if the row has them.
 */
#include "postgres.h"

#include "pg/expand/site.h"
#include "pg/history/predict_options.h"
#include "pg/input/time.h"

static const char *const keys[] = {"built", "repaired", "group", "work", "index"};

static const char *
field_of(const MhCall *call, const MhJson *options, const char *key, const char *remembered)
{
	MhJson name = options != NULL ? mh_json_member(options, key) : mh_json_root(NULL, NULL);

	if (!mh_json_is_null(&name))
		return mh_json_string(&name);
	return remembered != NULL && call->has_fields && !call->site->fields.nameless &&
				   mh_find_name(call->site->fields.names, remembered) >= 0
			   ? remembered
			   : NULL;
}

/* For a repair, repaired_by is the time of the inspection.  Otherwise it is NaN. */
static double
read_date(const MhCall *call, const char *name, double units_per_year, double repaired_by)
{
	MhReader *reader;
	Datum value;

	if (name == NULL || !mh_call_field(call, name, &reader, &value))
		return NAN;
	return mh_read_repair_time(reader, value, units_per_year, repaired_by, name);
}

static int
read_kind(const MhCall *call, const char *name)
{
	MhReader *reader;
	Datum value;
	const MhLabel *label = name != NULL && mh_call_field(call, name, &reader, &value)
							   ? mh_read_label(reader, value, name)
							   : NULL;

	return label != NULL ? mh_find_label(&call->model->named->works.kinds, label) + 1 : 0;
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

MhPredictFields
mh_read_predict_options(MhCall *call, MhPredictSite *site, int argument, double units_per_year,
						double inspected)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	const MhWorkNames *works = &call->model->named->works;
	MhJson root;
	const MhJson *options = NULL;

	if (argument < PG_NARGS() && !PG_ARGISNULL(argument))
	{
		root = mh_json_options(PG_GETARG_JSONB_P(argument), MH_NAMES(keys));
		options = &root;
	}

	const char *built = field_of(call, options, "built", works->built);
	const char *repaired = field_of(call, options, "repaired", works->repaired);
	MhPredictFields fields = {.repaired = read_date(call, repaired, units_per_year, inspected),
							  .built = read_date(call, built, units_per_year, NAN),
							  .kind = read_kind(call, field_of(call, options, "work", works->work)),
							  .sees_work =
								  repaired != NULL || (built != NULL && works->repaired == NULL)};

	fields.wants_value = options != NULL && mh_read_index(options, call->model->core);
	if (mh_call_group_field(call, field_of(call, options, "group", NULL)) >= 0 &&
		call->unit == MH_NEW_GROUP)
		warn_of_new_group(site);
	if (call->model->core->family->counts_stays && built == NULL)
	{
		mh_check_time_is_age(units_per_year, inspected);
		fields.built = 0;
	}
	if (inspected - fields.built > MH_MAX_HORIZON * units_per_year)
		mh_check_limit("years from construction to an inspection",
					   (inspected - fields.built) / units_per_year, MH_MAX_HORIZON,
					   "If 0 stands for unknown, make it NULL with nullif().");
	return fields;
}
