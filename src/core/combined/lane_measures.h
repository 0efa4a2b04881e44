/*
 * lane_measures.h
 *	  The measurement that ends a step, forwards and back.  Its density is that of measures.c.
 */
#ifndef MH_LANE_MEASURES_H
#define MH_LANE_MEASURES_H

#include "core/combined/lane_batch.h"
#include "core/numeric/wide.h"

/* So many scales of the noise from a state's start, only a gross error is left. */
#define MAX_DISTANCE 300.0

/* A measurement against the edges of one state's bands. */
typedef struct Measure
{
	MhLanes is_given;
	MhLanes distances[MH_MAX_BANDS + 1]; /* past each edge, in scales of the noise */
	MhLanes before[MH_MAX_BANDS + 1];    /* the probability that the noise is as large */
	double noise;
	double gross;
	double height; /* a band's density, less gross errors, where there is no noise */
} Measure;

static inline void
find_measure(const Batch *batch, const MhStepRates *rates, int state, int m, Measure *measure)
{
	const MhTables *tables = batch->tables;
	double noise = *MH_ROW(batch->values + tables->noise, state, m);
	double odds = *MH_ROW(batch->values + tables->gross, state, m);
	double width = mh_band_width(tables->gauge, state);
	double shrink = exp(-width / noise);
	MhLanes distance = (rates->position - mh_state_start(tables->gauge, state)) * (1 / noise);
	MhLanes power = {0};

#pragma omp simd
	EACH_LANE
	{
		measure->is_given[lane] = rates->event[lane] >= 0 ? 1 : 0;
		power[lane] = mh_max(mh_min(distance[lane], MAX_DISTANCE), -MAX_DISTANCE);
	}
	mh_exp_all(MH_LANES, (double *) &power);
	for (int p = 0; p <= m; p++, power *= shrink)
	{
		measure->distances[p] = distance - p * width / noise;
		measure->before[p] = 1 / (1 + power);
	}
	measure->noise = noise;
	measure->gross = odds / (1 + odds);
	measure->height = (1 - measure->gross) / width;
}

static inline void
measure_forwards(const Batch *batch, const MhStepRates *rates, MhLanes *latent, int m)
{
	for (int i = 0; i < batch->tables->n_states; i++)
	{
		Measure measure;

		find_measure(batch, rates, i, m, &measure);
		for (int p = 0; p < m; p++)
			latent[i * m + p] *=
				1 - measure.is_given +
				measure.is_given *
					(measure.gross + measure.height * (measure.before[p + 1] - measure.before[p]));
	}
}

/* As grade_backwards.  A state's bands share their noise, so its gradient goes to the first. */
static inline void
measure_backwards(const Batch *batch, const MhStepRates *rates, const MhLanes *after,
				  MhLanes *adjoint, MhLanes *by_lean, int m)
{
	const MhTables *tables = batch->tables;
	MhLanes rescale = 1 / rates->scale;

	for (int i = 0; i < tables->n_states; i++)
	{
		MhLanes *by_noise = MH_ROW(batch->work->by_value + tables->noise, i, m);
		MhLanes *by_gross = MH_ROW(batch->work->by_value + tables->gross, i, m);
		Measure measure;

		find_measure(batch, rates, i, m, &measure);
		for (int p = 0, l = i * m; p < m; p++, l++)
		{
			MhLanes density =
				measure.gross + measure.height * (measure.before[p + 1] - measure.before[p]);
			MhLanes weight = adjoint[l] * after[l] * measure.is_given / density;
			MhLanes start = measure.height * measure.before[p] * (1 - measure.before[p]);
			MhLanes end = measure.height * measure.before[p + 1] * (1 - measure.before[p + 1]);

			*by_noise += weight * (end * measure.distances[p + 1] - start * measure.distances[p]);
			*by_gross += weight * measure.gross * (1 - density);
			*by_lean += weight * (end - start) * (MH_LEAN_UNIT / measure.noise);
			adjoint[l] *= (1 - measure.is_given + measure.is_given * density) * rescale;
		}
	}
}

#endif
