/*
 * inventory.h
 *	  The document that hazard_inventory makes, and that budgets are worked out on.
 */
#ifndef MH_PG_INVENTORY_H
#define MH_PG_INVENTORY_H

#include "core/budget/inventory.h"
#include "pg/budget/caveat.h"
#include "pg/model/model.h"

/*
 * Format 2 adds what a model with a memory needs, and only such a model's inventory is written in
 * it.
 */
#define MH_INVENTORY_FORMAT 2

/* What every budget repeats. */
typedef struct MhInventoryDoubts
{
	double left_out;
	double unknown_group;
	MhCaveats caveats;
} MhInventoryDoubts;

/* Checks every size and range, and returns the model that it holds. */
extern const MhNamedModel *mh_read_inventory(Jsonb *document, MhInventory *inventory,
											 MhInventoryDoubts *doubts);

#endif
