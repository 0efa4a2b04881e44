/*
 * cache.h
 *	  Models already read in this transaction, so that a call per asset costs one look-up.
 */
#ifndef MH_PG_CACHE_H
#define MH_PG_CACHE_H

#include "pg/model/model.h"

typedef struct MhOpenModel
{
	const MhNamedModel *named;
	const MhModel *core;
	uint64 serial; /* never the same for two readings */
	Datum state_texts[MH_MAX_STATES];
	bool covariate_used[MH_MAX_COLUMNS];
} MhOpenModel;

/* The result lasts through the calling function, even if that opens a few more models. */
extern const MhOpenModel *mh_open_model(Datum value);

#endif
