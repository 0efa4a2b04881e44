/*
 * drift.h
 *	  How far the drift to come can move a result, in a family that has drift.
 */
#ifndef MH_DRIFT_H
#define MH_DRIFT_H

#include "core/model/interval.h"

#define MH_N_FUTURES 128

/* In place of the number of a future: the one in which nothing drifts. */
#define MH_QUIET_FUTURE (-1)

/* What a result is worked out under.  Either part may be NULL, for the model as it is. */
typedef struct MhDeviation
{
	const double *coefficients; /* a change to each */
	const struct MhFuture *future;
} MhDeviation;

typedef MhStatus (*MhOutcome)(MhHost *host, const void *context, MhDeviation deviation,
							  double *values);

/*
 * The root mean square, over the futures, of the change in each of count values.  Each is on the
 * scale given, and is 0 unless the view has the bounds of the outcome.
 */
typedef struct MhScales
{
	int count;
	int n_probabilities; /* the first so many, which go on the scale of mh_stretch */
	bool are_positive;   /* the rest, which then go on that of their logs */
} MhScales;

extern MhStatus mh_drift_errors(MhHost *host, const MhModel *model, MhView view, MhOutcome outcome,
								const void *context, MhScales scales, double *errors);

#endif
