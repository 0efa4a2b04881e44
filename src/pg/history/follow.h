/*
 * follow.h
 *	  Takes a predictor through one asset's inspections, repairs and renewals.
 *
 * Nothing here raises an error, so it goes between mh_enter_core and mh_leave_core.
 */
#ifndef MH_PG_FOLLOW_H
#define MH_PG_FOLLOW_H

#include "core/chain/predictor.h"

/* A row's fields with roles.  The times are NaN for none. */
typedef struct MhPredictFields
{
	double repaired;
	double built;
	int kind;         /* of that work, from 1; 0 for any */
	bool sees_work;   /* the rows have a field for it */
	bool wants_value; /* the option "index" asks for the expected measurement */
} MhPredictFields;

typedef struct MhFollowed
{
	double time;
	int state; /* negative in a row that only tells of a repair */
	bool of_known_group;
	MhPredictFields fields;
	const MhRates *rates; /* from then on; NULL if a covariate is NULL */
	double measured;      /* the value that gave the state, or NaN */
	const double *shares; /* in place of the state, or NULL; only for a model without a memory */
} MhFollowed;

/* The caller sets the first two. */
typedef struct MhFollower
{
	MhPredictor predictor;
	double units_per_year;

	const struct MhRenewal *renewals; /* those still to come, in order */
	int n_renewals;
	double born;          /* the last that has passed, or NaN */
	double time;          /* of the last inspection or work */
	const MhRates *rates; /* of that inspection */
} MhFollower;

/*
 * Starts anew, and takes in rows in order of time, and their work up to a time.  Of equal times the
 * first grade stands.  False if no row has a grade.
 */
extern bool mh_follow(MhHost *host, MhFollower *follower, int count, const MhFollowed *rows,
					  double until);

/* Each grade or true state at a later time, or if that is NaN at the last inspection. */
extern void mh_foretell(MhHost *host, MhFollower *follower, double at, bool as_recorded,
						double *probabilities);

#endif
