/*
 * options.c
 *	  Checks the options of pictures and reports, which are otherwise SQL, so that a wrong one gets
 *	  the same error as anywhere else.
 */
#include "postgres.h"

#include <float.h>

#include "pg/expand/result.h"
#include "pg/hindcast/result.h"
#include "pg/module.h"
#include "pg/plot/phrases.h"

/* An object from each series' name to a list of [x, y]. */
static void
check_points(const MhJson *json)
{
	MhNames names = mh_json_keys(json);

	for (int s = 0; s < names.count; s++)
	{
		MhJson series = mh_json_member(json, names.items[s]);

		for (int i = 0; i < mh_json_length(&series); i++)
		{
			MhJson point = mh_json_element(&series, i);
			double pair[2];

			mh_json_numbers(&point, 2, -DBL_MAX, DBL_MAX, pair);
		}
	}
}

static void
check_name(const MhJson *json)
{
	(void) mh_json_string(json);
}

static void
check_amount(const MhJson *json)
{
	(void) mh_json_number(json, 0, DBL_MAX);
}

static void
check_list(const MhJson *json)
{
	(void) mh_json_length(json);
}

static void
check_object(const MhJson *json)
{
	(void) mh_json_keys(json);
}

static void
check_members(const MhJson *json, void (*check)(const MhJson *))
{
	MhNames keys = mh_json_keys(json);

	for (int i = 0; i < keys.count; i++)
	{
		MhJson member = mh_json_member(json, keys.items[i]);

		check(&member);
	}
}

static void
check_elements(const MhJson *json, void (*check)(const MhJson *))
{
	for (int i = 0; i < mh_json_length(json); i++)
	{
		MhJson element = mh_json_element(json, i);

		check(&element);
	}
}

static void
check_report_option(const char *key, const MhJson *json)
{
	if (strcmp(key, "scenarios") == 0)
		check_object(json);
	else if (strcmp(key, "hindcast") == 0)
		(void) mh_check_hindcast(json);
	else if (strcmp(key, "first_year") == 0)
		(void) mh_json_integer(json, 1, 9999);
	else if (strcmp(key, "names") == 0)
		check_members(json, check_name);
	else if (strcmp(key, "classes") == 0)
		check_members(json, check_list);
	else if (strcmp(key, "spent") == 0 || strcmp(key, "rows") == 0)
		check_members(json, check_amount);
	else if (strcmp(key, "weights") == 0)
		check_elements(json, check_amount);
	else if (strcmp(key, "notes") == 0)
		check_elements(json, check_name);
	else if (strcmp(key, "programme") == 0 || strcmp(key, "audit") == 0)
		check_elements(json, check_object);
	else if (strcmp(key, "target") != 0) /* hazard_budget reads that */
		check_name(json);
}

static void
check_option(const char *key, const MhJson *json)
{
	if (strcmp(key, "width") == 0)
		(void) mh_json_integer(json, 400, 4000);
	else if (strcmp(key, "height") == 0)
		(void) mh_json_integer(json, 240, 4000);
	else if (strcmp(key, "named") == 0)
		(void) mh_json_integer(json, 0, 200);
	else if (strcmp(key, "threshold") == 0)
		(void) mh_json_number(json, -DBL_MAX, DBL_MAX);
	else if (strcmp(key, "level") == 0)
		(void) mh_json_number(json, 0, 1);
	else if (strcmp(key, "percent") == 0)
		(void) mh_json_bool(json);
	else if (strcmp(key, "points") == 0)
		check_points(json);
	else if (strcmp(key, "language") == 0)
		(void) mh_read_language(json);
	else if (strcmp(key, "phrases") == 0)
		mh_check_phrases(json);
	else
		check_report_option(key, json);
}

PG_FUNCTION_INFO_V1(hazard_plot_check_options);
Datum
hazard_plot_check_options(PG_FUNCTION_ARGS)
{
	Datum *given;
	int count;

	deconstruct_array(PG_GETARG_ARRAYTYPE_P(1), TEXTOID, -1, false, TYPALIGN_INT, &given, NULL,
					  &count);

	const char **keys = MH_PALLOC(const char *, count);

	for (int i = 0; i < count; i++)
		keys[i] = TextDatumGetCString(given[i]);

	MhJson options =
		mh_json_options(PG_GETARG_JSONB_P(0), (MhNames){.items = keys, .count = count});

	for (int i = 0; i < count; i++)
	{
		MhJson member = mh_json_member(&options, keys[i]);

		if (!mh_json_is_null(&member))
			check_option(keys[i], &member);
	}
	PG_RETURN_DATUM(PG_GETARG_DATUM(0));
}
