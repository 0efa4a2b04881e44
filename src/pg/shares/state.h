/*
 * state.h
 *	  The rows that hazard_fit_shares has been given.
 */
#ifndef MH_PG_SHARES_STATE_H
#define MH_PG_SHARES_STATE_H

#include "pg/fit/slabs.h"
#include "pg/model/model.h"
#include "pg/shares/input.h"

typedef struct MhSharesState
{
	MemoryContext context;
	Jsonb *options; /* or NULL */
	int n_ranks;    /* 0 until known */
	int64 left_out[MH_N_REASONS];
	MhRowList rows; /* as in MhShareRows, in order of arrival */
} MhSharesState;

/* final.c.  Returns the patches, or 0 if they are to be estimated. */
extern double mh_read_share_options(Jsonb *document, MhScale *scale);

#endif
