/*
 * result.h
 *	  A hindcast's result as an option of other functions.
 */
#ifndef MH_PG_HINDCAST_RESULT_H
#define MH_PG_HINDCAST_RESULT_H

#include "pg/input/json.h"

/* By MhRating. */
extern const MhNames mh_rating_names;

/* Refuses what is neither null nor the JSON of such a result.  Returns its number of rows. */
extern int mh_check_hindcast(const MhJson *json);

#endif
