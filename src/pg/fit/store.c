/*
 * store.c
 *	  Appends rows to blocks that double up to MH_BLOCK_ROWS, and collapses equal rows.
 *
 * Collapsing only saves time and memory, so it is given up as soon as the rows look too varied to
 * repay a hash table.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "core/numeric/random.h"
#include "pg/fit/store.h"
#include "pg/fit/wire.h"
#include "pg/module.h"

#define FIRST_BLOCK_ROWS 3
#define FIRST_SLOTS 16
#define MOST_SLOTS 131072

typedef struct Slot
{
	double *row; /* its first value, or NULL */
	uint32 hash;
	uint16 stride;
	uint16 states;
} Slot;

typedef struct MhRepeats
{
	int n_slots;
	int n_filled;
	int64 n_hits;
	Slot slots[FLEXIBLE_ARRAY_MEMBER];
} MhRepeats;

static void *
allocate(const MhStore *store, Size size)
{
	mh_check_fit_memory(
		store->context,
		size + (store->beside != NULL ? MemoryContextMemAllocated(store->beside, true) : 0));
	return MemoryContextAlloc(store->context, size);
}

static MhRepeats *
create_repeats(const MhStore *store, int n_slots)
{
	Size size = offsetof(MhRepeats, slots) + n_slots * sizeof(Slot);
	MhRepeats *repeats = memset(allocate(store, size), 0, size);

	repeats->n_slots = n_slots;
	return repeats;
}

MhStore *
mh_create_store(MemoryContext context, int width)
{
	MhStore *store = MH_PALLOC_IN(context, MhStore, 1);

	store->context = context;
	store->width = width;
	store->repeats = create_repeats(store, FIRST_SLOTS);
	return store;
}

/*
 * Among n rows drawn from d different ones, about n * n / (2 d) repeat an earlier row.  So the hits
 * so far tell whether d would fit in the largest table.
 */
static void
grow_repeats(MhStore *store)
{
	MhRepeats *old = store->repeats;
	int64 n = old->n_filled;

	store->repeats = NULL;
	if (old->n_slots < MOST_SLOTS && old->n_hits >= n * n / MOST_SLOTS / 2)
	{
		MhRepeats *repeats = create_repeats(store, 2 * old->n_slots);
		uint32 mask = repeats->n_slots - 1;

		repeats->n_filled = old->n_filled;
		repeats->n_hits = old->n_hits;
		for (const Slot *slot = old->slots; slot < old->slots + old->n_slots; slot++)
		{
			uint32 place = slot->hash & mask;

			while (slot->row != NULL && repeats->slots[place].row != NULL)
				place = (place + 1) & mask;
			if (slot->row != NULL)
				repeats->slots[place] = *slot;
		}
		store->repeats = repeats;
	}
	pfree(old);
}

static bool
holds_row(const Slot *slot, int width, const double *row)
{
	for (int i = MH_VALUE_YEARS; i < width; i++)
		if (slot->row[(Size) i * slot->stride] != row[i])
			return false;
	return true;
}

/* The slot of an equal row, or else the empty slot for this one. */
static Slot *
find_slot(const MhStore *store, uint16 states, const double *row)
{
	MhRepeats *repeats = store->repeats;
	uint32 mask = repeats->n_slots - 1;
	uint64 mixed = states;

	for (int i = MH_VALUE_YEARS; i < store->width; i++)
		mixed = mh_mix_double(mixed, row[i]);
	for (uint32 place = (uint32) mixed & mask;; place = (place + 1) & mask)
	{
		Slot *slot = &repeats->slots[place];

		if (slot->row == NULL)
			*slot = (Slot){.hash = (uint32) mixed, .states = states};
		else if (slot->hash != (uint32) mixed || slot->states != states ||
				 !holds_row(slot, store->width, row))
			continue;
		return slot;
	}
}

static MhBucket *
find_bucket(MhStore *store, int from, int to)
{
	MhBucket **place = &store->buckets[from];

	while (*place != NULL && (*place)->to != to)
		place = &(*place)->next;
	if (unlikely(*place == NULL))
	{
		*place = MH_PALLOC_IN(store->context, MhBucket, 1);
		(*place)->to = to;
	}
	return *place;
}

static void
add_block(const MhStore *store, MhBucket *bucket)
{
	/* One row short of a power of two leaves room for the header within what palloc rounds to. */
	int capacity = bucket->blocks != NULL ? Min(2 * bucket->blocks->capacity + 1, MH_BLOCK_ROWS)
										  : FIRST_BLOCK_ROWS;
	MhStoredBlock *block =
		allocate(store, offsetof(MhStoredBlock, values) + sizeof(double) * capacity * store->width);

	block->next = bucket->blocks;
	block->n_rows = 0;
	block->capacity = capacity;
	bucket->blocks = block;
}

static void
add_row(MhStore *store, int from, MhBucket *bucket, const double *row)
{
	Slot *slot = store->repeats != NULL
					 ? find_slot(store, (uint16) (from * MH_MAX_STATES + bucket->to), row)
					 : NULL;

	if (slot != NULL && slot->row != NULL)
	{
		slot->row[MH_VALUE_WEIGHT] += row[MH_VALUE_WEIGHT];
		store->repeats->n_hits++;
		return;
	}
	if (unlikely(bucket->blocks == NULL || bucket->blocks->n_rows == bucket->blocks->capacity))
		add_block(store, bucket);

	MhStoredBlock *block = bucket->blocks;
	double *first = block->values + block->n_rows++;

	for (int i = 0; i < store->width; i++)
		first[(Size) i * block->capacity] = row[i];
	store->n_stored++;
	if (slot == NULL)
		return;
	slot->row = first;
	slot->stride = (uint16) block->capacity;
	if (2 * ++store->repeats->n_filled >= store->repeats->n_slots)
		grow_repeats(store);
}

void
mh_store_pair(MhStore *store, int from, int to, const double *row)
{
	MhBucket *bucket = find_bucket(store, from, to);

	bucket->n_inputs++;
	add_row(store, from, bucket, row);
}

typedef struct SentBucket
{
	int from; /* -1 after the last */
	int to;
	int64 n_inputs;
	int64 n_rows;
} SentBucket;

static void
send_bucket(StringInfo out, int width, int from, const MhBucket *bucket)
{
	SentBucket header = {from, bucket->to, bucket->n_inputs, 0};
	double row[MH_MAX_ROW_VALUES];

	for (const MhStoredBlock *block = bucket->blocks; block != NULL; block = block->next)
		header.n_rows += block->n_rows;
	MH_SEND(out, header);
	for (const MhStoredBlock *block = bucket->blocks; block != NULL; block = block->next)
	{
		CHECK_FOR_INTERRUPTS();
		for (int r = 0; r < block->n_rows; r++)
		{
			for (int i = 0; i < width; i++)
				row[i] = MH_ROW(block->values, i, block->capacity)[r];
			appendBinaryStringInfo(out, (const char *) row, width * (int) sizeof(double));
		}
	}
}

void
mh_send_store(StringInfo out, const MhStore *store)
{
	int width = store != NULL ? store->width : 0;
	SentBucket end = {.from = -1};

	MH_SEND(out, width);
	if (store == NULL)
		return;
	mh_reserve_for_sending(out, store->n_stored * width * (int64) sizeof(double));
	for (int from = 0; from < MH_MAX_STATES; from++)
		for (const MhBucket *bucket = store->buckets[from]; bucket != NULL; bucket = bucket->next)
			send_bucket(out, width, from, bucket);
	MH_SEND(out, end);
}

void
mh_merge_store(StringInfo in, MemoryContext context, const MhRecoding *recoding, MhStore **store)
{
	double row[MH_MAX_ROW_VALUES];
	SentBucket header;
	int width;

	MH_RECEIVE(in, width);
	if (width == 0)
		return;
	if (*store == NULL)
		*store = mh_create_store(context, width);
	for (MH_RECEIVE(in, header); header.from >= 0; MH_RECEIVE(in, header))
	{
		int from = recoding->states[header.from];
		MhBucket *bucket = find_bucket(*store, from, recoding->states[header.to]);

		bucket->n_inputs += header.n_inputs;
		for (int64 r = 0; r < header.n_rows; r++)
		{
			CHECK_FOR_INTERRUPTS();
			pq_copymsgbytes(in, (char *) row, width * (int) sizeof(double));
			if (width > MH_VALUE_COVARIATES)
				mh_recode_covariates(recoding, row + MH_VALUE_COVARIATES);
			add_row(*store, from, bucket, row);
		}
	}
}
