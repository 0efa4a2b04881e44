/*
 * reason.h
 *	  Why a row gives the fit no pair.  The columns of hazard_summary follow this order.
 */
#ifndef MH_REASON_H
#define MH_REASON_H

typedef enum MhReason
{
	MH_REASON_NULL,
	MH_REASON_NOT_RATED,
	MH_REASON_UNKNOWN_STATE,
	MH_REASON_ZERO_WEIGHT,
	MH_REASON_ZERO_TIME,
	MH_REASON_ABSORBING,
	MH_REASON_IMPROVED,
	MH_REASON_IMPOSSIBLE,     /* no transitions lead there, although it is no improvement */
	MH_REASON_OTHER_INTERVAL, /* than the counting method's */
	MH_REASON_DUPLICATE,
	MH_REASON_CONFLICT, /* another grade of the same time was taken */
	MH_REASON_REPAIRED,
	MH_REASON_LAST,
	MH_REASON_UNKNOWN_AGE,
	MH_N_REASONS,
	MH_USED = MH_N_REASONS
} MhReason;

/* What a grade can be other than a state. */
enum
{
	MH_STATE_NULL = -1,
	MH_STATE_NOT_RATED = -2,
	MH_STATE_UNKNOWN = -3,
	MH_STATE_CENSORED = -4 /* and downwards, one for each label of the option "censored" */
};

static inline MhReason
mh_reason_of_state(int state)
{
	if (state >= 0)
		return MH_USED;
	return state == MH_STATE_NULL      ? MH_REASON_NULL
		   : state == MH_STATE_UNKNOWN ? MH_REASON_UNKNOWN_STATE
									   : MH_REASON_NOT_RATED;
}

#endif
