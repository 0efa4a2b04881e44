/*
 * lanes.h
 *	  The likelihood of eight histories at once, one in each lane of a vector.
 */
#ifndef MH_COMBINED_LANES_H
#define MH_COMBINED_LANES_H

#include "core/combined/task.h"

/*
 * Parameters that give more expected moves in one step count as impossible.  Holding repairs level
 * there would let a fit use the limit to make them independent of the time.
 */
#define MH_MAX_STEP_EVENTS 100.0
#define MH_MAX_SERIES_TERMS 180

/* One step's rates, each times its years. */
typedef struct MhStepRates
{
	MhLanes exposures[MH_MAX_COMBINED_STATES]; /* by transition, and last that of repairs */
	MhLanes wear;                              /* the multiples that the drift has in those */
	MhLanes repairs;
	MhLanes lean; /* the multiple of the odds of a harsh grade */
	MhLanes event;
	MhLanes position;      /* of a measurement, less the lean of its survey */
	MhLanes scale;         /* by which the probabilities were divided after it */
	MhLanes repair_factor; /* the multiple of their rate at its end */
	MhLanes is_free;       /* 0 where the covariates' part of that is at its limit */
	int n_terms;
} MhStepRates;

/* One thread's. */
typedef struct MhLaneWork
{
	const MhCombinedTask *task;
	const double *parameters;
	const double *values;        /* of the tables */
	const double *drift_factors; /* by drift and year */

	MhStepRates *rates; /* by step */
	MhLanes *trail;     /* by step and latent state: the probabilities after it */
	MhLanes *columns;
	MhLanes *terms; /* by term of the series: latent probabilities, and then the flows of repairs */
	MhLanes *adjoints;

	/* The gradient by the coefficients that are linear, by drift and year, and by table value. */
	MhLanes *by_coefficient;
	MhLanes *by_year;
	MhLanes *by_value;
} MhLaneWork;

/* Each adds to loglik, and if asked to the work's gradients, which are not weighted.  The first
 * history is the longest. */
extern void mh_run_measured_lanes(MhLaneWork *work, const MhPanelHistory *histories, int count,
								  bool with_gradient, double *loglik);
extern void mh_run_graded_lanes(MhLaneWork *work, const MhPanelHistory *histories, int count,
								bool with_gradient, double *loglik);

#endif
