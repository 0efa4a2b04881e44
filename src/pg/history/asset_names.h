/*
 * asset_names.h
 *	  The spelling of each asset's ID.  A history itself keeps only a word for it.
 */
#ifndef MH_PG_ASSET_NAMES_H
#define MH_PG_ASSET_NAMES_H

#include "pg/fit/wire.h"
#include "pg/input/value.h"

typedef struct MhAssetNames MhAssetNames;

/* Creates the table if it is NULL. */
extern void mh_name_asset(MemoryContext context, MhAssetNames **names, uint64 asset,
						  const MhReader *reader, Datum id);

/* NULL if there is no table. */
extern const char *mh_asset_name(const MhAssetNames *names, uint64 asset);

extern void mh_send_asset_names(MhWire *out, const MhAssetNames *names);
extern void mh_merge_asset_names(MhWire *in, MemoryContext context, MhAssetNames **names);

#endif
