/*
 * misplaced.c
 *	  Catches options that were passed in the place of an expansion's covariates.
 */
#include "postgres.h"

#include <ctype.h>

#include "pg/expand/site.h"
#include "pg/family/family.h"

/* Could a field be an option, by its name and the kind of its value? */
static bool
looks_like_option(const MhCall *call, int place, bool names_fields)
{
	static const char *const of_words[] = {"bounds", "repairs", "grades"};
	static const char *const of_anything[] = {"cohorts", "good", "poor"};
	static const char *const of_fields[] = {"age",   "group",    "committed",
											"built", "repaired", "work"};
	const MhFields *fields = &call->site->fields;
	const char *name = fields->names.items[place];
	bool is_text = fields->readers[place] == &fields->json_string;

	if (mh_find_name(call->model->named->covariate_names, name) >= 0)
		return false;
	if (strcmp(name, "level") == 0 && fields->readers[place] == &fields->json_number)
		return fabs(mh_read_number(fields->readers[place], fields->values[place], name) - 0.5) <
			   0.5;
	if (mh_find_name(MH_NAMES(of_words), name) >= 0)
		return is_text;
	if (call->fcinfo->context == NULL)
		return mh_find_name(mh_rules_of(call->model->core)->asset_options, name) >= 0;
	if (mh_find_name(MH_NAMES(of_fields), name) >= 0)
		return names_fields && is_text &&
			   !isdigit((unsigned char) *TextDatumGetCString(fields->values[place]));
	return mh_find_name(MH_NAMES(of_anything), name) >= 0;
}

/*
 * A model would ignore them as fields that it does not use.  In an aggregate, an object with the
 * name of a field is taken for options only if it is the same in every row, and the last argument.
 */
void
mh_refuse_misplaced_options(const MhCall *call, int argument)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	const MhFields *fields = &call->site->fields;

	if (fields->ordered || fields->names.count == 0)
		return;
	for (int i = 0; i < fields->names.count; i++)
		if (!looks_like_option(call, i,
							   call->site->has_constant_fields && argument == PG_NARGS() - 1))
			return;
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("options were passed in the place of covariates"),
		errdetail("The covariates have only the fields %s.", mh_quote_names(fields->names)),
		fcinfo->context != NULL
			? errhint("Pass the table's row or NULL for the covariates, and the options after it.")
		: mh_find_name(fields->names, "level") >= 0
			? errhint("Here that is an argument of its own, as in level => 0.95.")
			: errhint("Name the argument, as in options => '{\"%s\": ...}'.",
					  fields->names.items[0]));
}
