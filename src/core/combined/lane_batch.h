/*
 * lane_batch.h
 *	  The step that eight histories are at.  This and the other lane_ headers are parts of lanes.c,
 *	  which must see all their code to compile it for each width of vector.
 */
#ifndef MH_LANE_BATCH_H
#define MH_LANE_BATCH_H

#include "core/combined/lanes.h"

#define EACH_LANE for (int lane = 0; lane < MH_LANES; lane++)

typedef struct Batch
{
	MhLaneWork *work;
	const MhTables *tables;
	const double *values;
	const MhPanelStep *steps[MH_LANES];
	MhLanes age_term;

	/* The entries of M. */
	MhLanes exits[MH_MAX_LATENT];
	MhLanes advances[MH_MAX_LATENT];
	MhLanes stays[MH_MAX_LATENT];
	MhLanes ready[MH_MAX_LATENT];
	MhLanes largest;

	bool is_saturated;
	MhLanes exit_slopes[MH_MAX_LATENT];
	MhLanes advance_slopes[MH_MAX_LATENT];
} Batch;

#endif
