/*
 * spread.h
 *	  The members of a stored model of the shares family.
 */
#ifndef MH_PG_SPREAD_H
#define MH_PG_SPREAD_H

#include "core/shares/shares.h"
#include "pg/model/model.h"

/* The rest of the model, from its scale and its spread. */
extern void mh_complete_spread(MhNamedModel *model);

extern void mh_write_spread(StringInfo out, const MhSpread *spread);
extern void mh_read_spread(const MhJson *root, MhNamedModel *model);

#endif
