/*
 * lane_events.h
 *	  The grade or the recorded work that ends a step, forwards and back.
 */
#ifndef MH_LANE_EVENTS_H
#define MH_LANE_EVENTS_H

#include "core/combined/lane_batch.h"

/* Of one latent state: which of its three grades each lane's event is, and their odds. */
typedef struct Grading
{
	MhLanes is_kind;
	MhLanes is_harsh;
	MhLanes is_grade;
	MhLanes kind; /* as probabilities */
	MhLanes harsh;
	MhLanes probability; /* of the event, or 1 if that is no grade */
} Grading;

static inline void
find_grading(const Batch *batch, const MhStepRates *rates, const MhLanes *leniency, int l,
			 int state, Grading *grading)
{
	MhLanes kind = batch->values[batch->tables->kind + l] * *leniency;
	MhLanes harsh = batch->values[batch->tables->harsh + l] * rates->lean;
	MhLanes right = 1 / (1 + kind + harsh);
	MhLanes is_right = {0};

#pragma omp simd
	EACH_LANE
	{
		double event = rates->event[lane];

		grading->is_grade[lane] = event >= 0 ? 1 : 0;
		grading->is_kind[lane] = event == state - 1 && state > 0 ? 1 : 0;
		grading->is_harsh[lane] = event == state + 1 ? 1 : 0;
		is_right[lane] = event == state ? 1 : 0;
	}
	grading->kind = kind * right;
	grading->harsh = harsh * right;
	grading->probability = 1 - grading->is_grade + is_right * right +
						   grading->is_kind * grading->kind + grading->is_harsh * grading->harsh;
}

static inline void
grade_forwards(const Batch *batch, const MhStepRates *rates, MhLanes *latent, int m)
{
	MhLanes leniency = 1 / rates->lean;

	for (int l = 0; l < batch->tables->n_states * m; l++)
	{
		Grading grading;

		find_grading(batch, rates, &leniency, l, l / m, &grading);
		latent[l] *= grading.probability;
	}
}

/* Recorded work is rare, so it goes lane by lane.  Its density is part of the likelihood. */
static inline void
repair_forwards(const Batch *batch, const MhStepRates *rates, int lane, MhLanes *latent)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	int kind = MH_EVENT_NONE - (int) rates->event[lane];
	int m = tables->n_phases;
	double landed[MH_MAX_COMBINED_STATES] = {0};

	for (int l = 0; l < tables->n_latent; l++)
		mh_add_scaled(l / m + 1,
					  latent[l][lane] * values[tables->ready + l] * rates->repair_factor[lane],
					  values + mh_repair_row(tables, kind, l / m), landed);
	for (int l = 0; l < tables->n_latent; l++)
		latent[l][lane] = landed[l / m] * values[tables->landing + l];
}

static inline void
repair_backwards(const Batch *batch, const MhStepRates *rates, int lane, const MhLanes *before,
				 MhLanes *adjoint)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	MhLanes *by_value = batch->work->by_value;
	int kind = MH_EVENT_NONE - (int) rates->event[lane];
	int m = tables->n_phases;
	double worth[MH_MAX_COMBINED_STATES] = {0};
	double landed[MH_MAX_COMBINED_STATES] = {0};
	double after[MH_MAX_LATENT];

	for (int l = 0; l < tables->n_latent; l++)
	{
		after[l] = adjoint[l][lane] * rates->repair_factor[lane];
		worth[l / m] += after[l] * values[tables->landing + l];
	}
	for (int l = 0; l < tables->n_latent; l++)
	{
		int row = mh_repair_row(tables, kind, l / m);
		double ready = values[tables->ready + l];
		double mean = mh_dot(l / m + 1, values + row, worth);

		for (int j = 0; j <= l / m; j++)
			by_value[row + j][lane] += before[l][lane] * ready * worth[j];
		mh_add_scaled(l / m + 1, before[l][lane] * ready, values + row, landed);
		by_value[tables->ready + l][lane] += before[l][lane] * mean;
		adjoint[l][lane] = ready * mean;
	}
	for (int l = 0; l < tables->n_latent; l++)
		by_value[tables->landing + l][lane] += landed[l / m] * after[l];
}

/* An adjoint times the probabilities at the same point sums to 1, and gives their posterior. */
static inline void
grade_backwards(const Batch *batch, const MhStepRates *rates, const MhLanes *after,
				MhLanes *adjoint, MhLanes *by_lean, int m)
{
	const MhTables *tables = batch->tables;
	MhLanes leniency = 1 / rates->lean;
	MhLanes rescale = 1 / rates->scale;

	for (int l = 0; l < tables->n_states * m; l++)
	{
		Grading grading;

		find_grading(batch, rates, &leniency, l, l / m, &grading);

		MhLanes posterior = adjoint[l] * after[l] * grading.is_grade;
		MhLanes kind = posterior * (grading.is_kind - grading.kind);
		MhLanes harsh = posterior * (grading.is_harsh - grading.harsh);

		/* These two are by the logs of the values. */
		batch->work->by_value[tables->kind + l] += kind;
		batch->work->by_value[tables->harsh + l] += harsh;
		*by_lean += harsh - kind;
		adjoint[l] *= grading.probability * rescale;
	}
}

#endif
