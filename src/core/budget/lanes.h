/*
 * lanes.h
 *	  The forecasts of a batch of memoryless assets, side by side.  Private to this folder.
 */
#ifndef MH_LANES_H
#define MH_LANES_H

#include "core/budget/assets.h"

#define MH_ASSET_LANES 32

/* The last index of each array is the lane. */
typedef struct MhAssetLanes
{
	const MhAssets *assets;
	MhStateSet reach[MH_MAX_STATES];
	int entries[MH_MAX_TRANSITIONS]; /* the transitions, by the state that they lead to */
	int first_entry[MH_MAX_STATES + 1];
	double quantities[MH_ASSET_LANES]; /* 0 in a lane without an asset */
	double *shares;                    /* by state */
	double *matrix;                    /* a year's, states by states */
	double *rates;
	double *exits;
	double *moves; /* in one event, by transition */
	double *stays;
	double *next;
	double *term;
	double *own_matrix; /* one asset's, without lanes */
} MhAssetLanes;

extern MhStatus mh_create_lanes(MhHost *host, const MhAssets *assets, MhAssetLanes *lanes);

/* Takes the assets from first on, and sets their shares now.  To advance, they need matrices. */
extern void mh_load_lanes(MhHost *host, MhAssetLanes *lanes, int first, bool with_matrices);
extern void mh_advance_lanes(MhAssetLanes *lanes);

#endif
