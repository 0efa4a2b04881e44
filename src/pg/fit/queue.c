/*
 * queue.c
 *	  The first rows of a store, and their move to its buckets.
 */
#include "postgres.h"

#include "pg/fit/store.h"
#include "pg/module.h"

#define FIRST_BYTES 256
#define MAX_BYTES 4096
#define MAX_QUEUED 2048

typedef struct MhQueue
{
	struct MhQueue *next; /* the one before it, which is full */
	double *end;
	double values[FLEXIBLE_ARRAY_MEMBER];
} MhQueue;

static void
empty_into(const MhStore *source, MhStore *target)
{
	double row[MH_MAX_ROW_VALUES] = {[MH_VALUE_WEIGHT] = 1};

	target->buckets =
		MH_PALLOC_IN(target->memory.context, MhBucket *, MH_MAX_STATES + MH_RECENT_BUCKETS);
	for (const MhQueue *part = source->queue; part != NULL; part = part->next)
		for (const double *values = part->values;
			 values < (part == source->queue ? source->tail : part->end); values += source->width)
		{
			int states = (int) values[MH_VALUE_WEIGHT];

			for (int i = MH_VALUE_YEARS; i < source->width; i++)
				row[i] = values[i];
			mh_bucket_pair(target, states / MH_MAX_STATES, states % MH_MAX_STATES, row);
		}
}

const MhStore *
mh_in_buckets(const MhStore *store)
{
	if (store == NULL || store->buckets != NULL)
		return store;

	MhStore *copy = mh_create_store(CurrentMemoryContext, store->width);

	mh_stop_collapsing(copy);
	empty_into(store, copy);
	copy->too_varied = store->too_varied;
	return copy;
}

void
mh_open_buckets(MhStore *store)
{
	if (store->buckets != NULL)
		return;
	store->n_stored = 0;
	empty_into(store, store);
	store->queue = NULL;
}

void
mh_queue_slowly(MhStore *store, int from, int to, const double *row)
{
	if (store->n_stored >= MAX_QUEUED || row[MH_VALUE_WEIGHT] != 1)
	{
		mh_open_buckets(store);
		mh_bucket_pair(store, from, to, row);
		return;
	}

	/* Until the buckets open, n_stored counts the queue's places. */
	Size row_bytes = store->width * sizeof(double);
	Size bytes = store->n_stored == 0                          ? FIRST_BYTES
				 : store->n_stored * row_bytes < MAX_BYTES / 4 ? MAX_BYTES / 4
															   : MAX_BYTES;
	Size n_rows = Max((bytes - offsetof(MhQueue, values)) / row_bytes, 1);

	MhQueue *part =
		mh_allocate_rows(&store->memory, offsetof(MhQueue, values) + n_rows * row_bytes);

	part->next = store->queue;
	part->end = part->values + n_rows * store->width;
	store->queue = part;
	store->tail = part->values;
	store->tail_end = part->end;
	store->n_stored += (int64) n_rows;
	mh_queue_pair(store, from, to, row);
}
