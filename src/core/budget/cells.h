/*
 * cells.h
 *	  Parts assets into cells of like hazards and pasts.  Private to this folder.
 */
#ifndef MH_BUDGET_CELLS_H
#define MH_BUDGET_CELLS_H

#include "core/budget/assets.h"

/* Returns how many, or 0 if it fails.  Sets each asset's cell, and each cell's typical rates. */
extern int mh_cut_cells(MhHost *host, const MhAssets *assets, int most, int *cell_of,
						double *rates);

#endif
