/*
 * pairing.h
 *	  The one rule by which an asset's inspections become pairs.
 */
#ifndef MH_PAIRING_H
#define MH_PAIRING_H

#include "core/model/graph.h"

/* Which of two grades at one time stands. */
typedef enum MhSameTime
{
	MH_SAME_TIME_WORSE,
	MH_SAME_TIME_BETTER,
	MH_SAME_TIME_SKIP,
	MH_SAME_TIME_ERROR /* the same here, and the caller raises it */
} MhSameTime;

typedef struct MhPairingRule
{
	MhMoves moves;
	const MhStateSet *could_be; /* by grade, if grades may be misjudged; else NULL */
	MhSameTime same_time;
	double units_per_year; /* times stay in their own unit, so that equal gaps come out equal */
} MhPairingRule;

typedef struct MhInspection
{
	double time;
	double repaired; /* or NaN */
	double built;    /* or NaN */
	int state;       /* or one of the MH_STATE_ values */
	bool has_covariates;

	/* Set by the rule. */
	MhReason reason;       /* MH_USED if it starts a pair */
	int next;              /* the inspection that follows it, or -1 */
	double years;          /* until that one */
	double years_from_new; /* if it ends a pair that starts at construction, else NaN */
} MhInspection;

/*
 * The inspections are in order of time; of equal ones, the first stands.  scratch has a place for
 * each.
 */
extern void mh_pair_inspections(const MhPairingRule *rule, int count, MhInspection *inspections,
								double *scratch);

#endif
