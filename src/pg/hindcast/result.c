/*
 * result.c
 *	  Checks the members that the SQL of hazard_publish and hazard_report relies on.
 */
#include "postgres.h"

#include "core/judge/hindcast.h"
#include "pg/hindcast/result.h"

#define MAX_ROWS 100

static const char *const ratings[] = {
	[MH_UNTESTED] = "untested", [MH_POOR] = "poor", [MH_FAIR] = "fair", [MH_GOOD] = "good"};

const MhNames mh_rating_names = {lengthof(ratings), ratings};

int
mh_check_hindcast(const MhJson *json)
{
	if (mh_json_is_null(json))
		return 0;
	if (!mh_json_is_array(json))
		mh_json_refuse(json, "must be the result of hazard_hindcast()",
					   "Pass it as in jsonb_build_object('hindcast', result).");

	int count = mh_json_length_within(json, 1, MAX_ROWS);

	for (int i = 0; i < count; i++)
	{
		MhJson row = mh_json_element(json, i);
		MhJson rating = mh_json_member(&row, "rating");
		MhJson verdict = mh_json_member(&row, "verdict");
		MhJson family = mh_json_member(&row, "family");

		(void) mh_json_choice(&rating, mh_rating_names);
		(void) mh_json_string(&verdict);
		(void) mh_json_string(&family);
	}
	return count;
}
