/*
 * store.h
 *	  The pairs of one group, kept by their two states in the blocks that the fit will read.
 */
#ifndef MH_PG_STORE_H
#define MH_PG_STORE_H

#include "core/fit/sample.h"
#include "pg/fit/intake.h"
#include "pg/fit/slabs.h"

#define MH_MAX_ROW_VALUES (MH_VALUE_COVARIATES + MH_MAX_COLUMNS + 1) /* and a cluster */

typedef struct MhStoredBlock
{
	struct MhStoredBlock *next;
	int16 n_rows;
	int16 capacity;
	bool unweighted;
	double values[FLEXIBLE_ARRAY_MEMBER]; /* laid out as in an MhBlock */
} MhStoredBlock;

typedef struct MhBucket
{
	struct MhBucket *next; /* with the same first state */
	MhStoredBlock *blocks; /* the newest first */
	int64 n_inputs;        /* before equal rows collapsed */
	int from;
	int to;
} MhBucket;

/* Enough for up to 11 states to have a place for each pair of them. */
#define MH_RECENT_BUCKETS 128

/*
 * A group's first rows only queue, one after another.  With many groups at once, that touches one
 * place in memory for each, where buckets would touch dozens.  A store has a queue or buckets.
 */
typedef struct MhStore
{
	int width;        /* values in a row */
	bool has_weights; /* some row came with one other than 1 */
	bool too_varied;  /* to be worth collapsing */
	double *tail;     /* where the next row queues: its states take the place of its weight of 1 */
	double *tail_end;
	MhBucket **buckets;        /* by first state, and then those recently used; or NULL */
	struct MhRepeats *repeats; /* NULL unless rows are being collapsed */
	int64 n_stored;
	struct MhQueue *queue;
	MhRowMemory memory;
} MhStore;

extern MhStore *mh_create_store(MemoryContext context, int width);

/* The same rows in buckets: the store itself, or else a copy in the current context.  NULL for
 * NULL. */
extern const MhStore *mh_in_buckets(const MhStore *store);

/* Moves the queue to buckets, for good. */
extern void mh_open_buckets(MhStore *store);

static inline MhBlock
mh_block_of(const MhStoredBlock *block, int from, int to)
{
	return (MhBlock){from, to, block->n_rows, block->capacity, block->values, block->unweighted};
}

extern MhBucket *mh_seek_bucket(MhStore *store, int from, int to);
extern void mh_queue_slowly(MhStore *store, int from, int to, const double *row);

/*
 * Adds a row, or only its weight if an equal row is already there.  Does not count it as an
 * input.
 */
extern void mh_add_row(MhStore *store, int from, MhBucket *bucket, const double *row);

/* Starts a bucket's newest block. */
extern MhStoredBlock *mh_add_block(MhStore *store, MhBucket *bucket, int capacity, bool unweighted);

extern void mh_stop_collapsing(MhStore *store);

static inline MhBucket *
mh_find_bucket(MhStore *store, int from, int to)
{
	MhBucket **recent = &store->buckets[MH_MAX_STATES + (11 * from + to) % MH_RECENT_BUCKETS];

	if (unlikely(*recent == NULL || (*recent)->from != from || (*recent)->to != to))
		*recent = mh_seek_bucket(store, from, to);
	return *recent;
}

static inline void
mh_queue_pair(MhStore *store, int from, int to, const double *row)
{
	store->tail[MH_VALUE_WEIGHT] = from * MH_MAX_STATES + to;
	for (int i = MH_VALUE_YEARS; i < store->width; i++)
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): a row has width values */
		store->tail[i] = row[i];
	store->tail += store->width;
	__builtin_prefetch(store->tail + 8, 1);
}

static inline void
mh_bucket_pair(MhStore *store, int from, int to, const double *row)
{
	MhBucket *bucket = mh_find_bucket(store, from, to);
	MhStoredBlock *block = bucket->blocks;

	bucket->n_inputs++;
	if (unlikely(block == NULL || block->n_rows == block->capacity || !block->unweighted ||
				 row[MH_VALUE_WEIGHT] != 1 || store->repeats != NULL))
	{
		mh_add_row(store, from, bucket, row);
		return;
	}

	double *value = block->values + block->n_rows++;
	int stride = block->capacity;

	for (int i = MH_VALUE_YEARS; i < store->width; i++, value += stride)
	{
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): a row has width values */
		*value = row[i];
		__builtin_prefetch(value + 8, 1);
	}
	store->n_stored++;
}

static inline void
mh_store_pair(MhStore *store, int from, int to, const double *row)
{
	if (store->buckets != NULL)
		mh_bucket_pair(store, from, to, row);
	else if (store->tail != store->tail_end && row[MH_VALUE_WEIGHT] == 1)
		mh_queue_pair(store, from, to, row);
	else
		mh_queue_slowly(store, from, to, row);
}

/* transfer.c.  The store may be NULL. */
extern void mh_send_store(MhWire *out, const MhStore *store);

/* Adds a sent store to *store, creating that if it is NULL. */
extern void mh_merge_store(MhWire *in, MemoryContext context, const MhRecoding *recoding,
						   MhStore **store);

#endif
