/*
 * store.h
 *	  The pairs of one group, kept by their two states in the blocks that the fit will read.
 */
#ifndef MH_PG_STORE_H
#define MH_PG_STORE_H

#include "core/fit/sample.h"
#include "pg/fit/intake.h"

#define MH_MAX_ROW_VALUES (MH_VALUE_COVARIATES + MH_MAX_COLUMNS + 1) /* and a cluster */

typedef struct MhStoredBlock
{
	struct MhStoredBlock *next;
	int n_rows;
	int capacity;
	double values[FLEXIBLE_ARRAY_MEMBER]; /* laid out as in an MhBlock */
} MhStoredBlock;

typedef struct MhBucket
{
	struct MhBucket *next; /* with the same first state */
	int to;
	int64 n_inputs;        /* before equal rows collapsed */
	MhStoredBlock *blocks; /* the newest first */
} MhBucket;

typedef struct MhStore
{
	MemoryContext context;
	MemoryContext beside; /* NULL, or other memory of the fit that counts towards its cap */
	int width;            /* values in a row */
	int64 n_stored;
	MhBucket *buckets[MH_MAX_STATES]; /* by first state */
	struct MhRepeats *repeats;        /* NULL once the rows have proved too varied */
} MhStore;

extern MhStore *mh_create_store(MemoryContext context, int width);

/* Adds a row, or only its weight if an equal row is already there. */
extern void mh_store_pair(MhStore *store, int from, int to, const double *row);

/* The store may be NULL. */
extern void mh_send_store(StringInfo out, const MhStore *store);

/* Adds a sent store to *store, creating that if it is NULL. */
extern void mh_merge_store(StringInfo in, MemoryContext context, const MhRecoding *recoding,
						   MhStore **store);

#endif
