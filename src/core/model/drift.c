/*
 * drift.c
 *	  Works a result out in each future.  The changes are taken on the scales of the intervals, on
 *	  which they are nearly symmetric even when a rate may double.
 */
#include "core/model/drift.h"

#include "core/model/family.h"
#include "core/numeric/vector.h"

/* A probability nearer than this to 0 or 1 is mostly rounding. */
#define LEAST_PROBABILITY 1e-12

static void
find_scaled(MhHost *host, const MhModel *model, MhView view, int draw, MhOutcome outcome,
			const void *context, MhScales scales, double *values)
{
	MhChunk *mark = mh_mark(host);
	MhDeviation deviation = {NULL, model->family->draw_future(host, model, view, draw)};

	if (deviation.future != NULL)
		outcome(host, context, deviation, values);
	mh_release(host, mark);
	for (int i = 0; i < scales.count; i++)
		if (i < scales.n_probabilities)
			values[i] = mh_stretch(mh_max(values[i], LEAST_PROBABILITY),
								   mh_max(1 - values[i], LEAST_PROBABILITY));
		else if (scales.are_positive)
			values[i] = log(values[i]);
}

MhStatus
mh_drift_errors(MhHost *host, const MhModel *model, MhView view, MhOutcome outcome,
				const void *context, MhScales scales, double *errors)
{
	mh_fill(scales.count, 0, errors);
	if (!view.outcome_bounds)
		return host->status;

	MhChunk *mark = mh_mark(host);
	double *quiet = MH_NEW(host, double, scales.count);
	double *drifted = MH_NEW(host, double, scales.count);

	if (host->status == MH_OK)
		find_scaled(host, model, view, MH_QUIET_FUTURE, outcome, context, scales, quiet);
	for (int draw = 0; draw < MH_N_FUTURES && !mh_stopped(host); draw++)
	{
		find_scaled(host, model, view, draw, outcome, context, scales, drifted);
		for (int i = 0; i < scales.count; i++)
			if (isfinite(drifted[i] - quiet[i]))
				errors[i] += (drifted[i] - quiet[i]) * (drifted[i] - quiet[i]) / MH_N_FUTURES;
	}
	for (int i = 0; i < scales.count; i++)
		errors[i] = sqrt(errors[i]);
	return mh_release(host, mark);
}
