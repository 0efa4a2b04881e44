/*
 * transfer.c
 *	  Passes a store from a parallel worker to the leader, block by block as it lies.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/fit/store.h"
#include "pg/fit/wire.h"

typedef struct SentStore
{
	int width; /* 0 if there is none */
	bool too_varied;
} SentStore;

typedef struct SentBlock
{
	int from; /* -1 after the last */
	int to;
	int n_rows;
	bool unweighted;
	int64 n_inputs; /* the bucket's, with its first block */
} SentBlock;

static void
send_bucket(MhWire *out, int width, int from, const MhBucket *bucket)
{
	for (const MhStoredBlock *block = bucket->blocks; block != NULL; block = block->next)
	{
		SentBlock header = {from, bucket->to, block->n_rows, block->unweighted,
							block == bucket->blocks ? bucket->n_inputs : 0};

		CHECK_FOR_INTERRUPTS();
		MH_SEND(out, header);
		for (int i = 0; i < width - block->unweighted; i++)
			mh_send(out, MH_ROW(block->values, i, block->capacity), block->n_rows * sizeof(double));
	}
}

void
mh_send_store(MhWire *out, const MhStore *store)
{
	SentStore header = {store != NULL ? store->width : 0, store != NULL && store->too_varied};
	SentBlock end = {.from = -1};

	MH_SEND(out, header);
	if (store == NULL)
		return;
	store = mh_in_buckets(store);
	for (int from = 0; from < MH_MAX_STATES; from++)
		for (const MhBucket *bucket = store->buckets[from]; bucket != NULL; bucket = bucket->next)
			send_bucket(out, store->width, from, bucket);
	MH_SEND(out, end);
}

static void
receive_values(MhWire *in, const SentBlock *header, int width, const MhRecoding *recoding,
			   double *values)
{
	int n_rows = header->n_rows;

	mh_receive(in, values, (width - header->unweighted) * n_rows * sizeof(double));
	for (int v = 0; v < recoding->n_covariates; v++)
	{
		double *codes = MH_ROW(values, MH_VALUE_COVARIATES + v - header->unweighted, n_rows);

		for (int r = 0; r < n_rows && recoding->levels[v] != NULL; r++)
			codes[r] = recoding->levels[v][(int) codes[r]];
	}
}

/* Row by row, so that they can collapse with the leader's own. */
static void
add_rows(MhStore *store, int from, MhBucket *bucket, const MhBlock *block)
{
	double row[MH_MAX_ROW_VALUES] = {0};

	for (int r = 0; r < block->n_rows; r++)
	{
		for (int i = 0; i < store->width; i++)
			row[i] = mh_block_values(block, i)[r];
		mh_add_row(store, from, bucket, row);
	}
}

void
mh_merge_store(MhWire *in, MemoryContext context, const MhRecoding *recoding, MhStore **store)
{
	SentStore sent;
	SentBlock header;

	MH_RECEIVE(in, sent);
	if (sent.width == 0)
		return;
	if (*store == NULL)
		*store = mh_create_store(context, sent.width);
	if (sent.too_varied)
		mh_stop_collapsing(*store);
	mh_open_buckets(*store);

	double *scratch = palloc(sizeof(double) * sent.width * MH_BLOCK_ROWS);

	for (MH_RECEIVE(in, header); header.from >= 0; MH_RECEIVE(in, header))
	{
		int from = recoding->states[header.from];
		MhBucket *bucket = mh_find_bucket(*store, from, recoding->states[header.to]);

		CHECK_FOR_INTERRUPTS();
		bucket->n_inputs += header.n_inputs;
		if ((*store)->too_varied)
		{
			MhStoredBlock *block = mh_add_block(*store, bucket, header.n_rows, header.unweighted);

			receive_values(in, &header, sent.width, recoding, block->values);
			block->n_rows = block->capacity;
			(*store)->n_stored += header.n_rows;
			continue;
		}
		receive_values(in, &header, sent.width, recoding, scratch);
		add_rows(
			*store, from, bucket,
			&(MhBlock){from, bucket->to, header.n_rows, header.n_rows, scratch, header.unweighted});
	}
	pfree(scratch);
}
