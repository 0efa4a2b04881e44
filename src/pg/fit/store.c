/*
 * store.c
 *	  Appends rows to blocks that grow up to MH_BLOCK_ROWS, and collapses equal rows.
 *
 * Collapsing only saves time and memory.  So it does not start until a group has enough rows to
 * matter, and is given up as soon as they look too varied to repay a hash table.
 */
#include "postgres.h"

#include "core/numeric/random.h"
#include "pg/fit/store.h"
#include "pg/module.h"

#define FIRST_BLOCK_ROWS 7
#define ROWS_BEFORE_COLLAPSING 256
#define FIRST_SLOTS 1024
#define MAX_SLOTS 131072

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

static MhRepeats *
create_repeats(const MhStore *store, int n_slots)
{
	Size size = offsetof(MhRepeats, slots) + n_slots * sizeof(Slot);

	mh_check_row_memory(&store->memory, size);

	MhRepeats *repeats = MemoryContextAllocZero(store->memory.context, size);

	repeats->n_slots = n_slots;
	return repeats;
}

MhStore *
mh_create_store(MemoryContext context, int width)
{
	MhStore *store = MH_PALLOC_IN(context, MhStore, 1);

	store->memory.context = context;
	store->width = width;
	return store;
}

void
mh_stop_collapsing(MhStore *store)
{
	if (store->repeats != NULL)
		pfree(store->repeats);
	store->repeats = NULL;
	store->too_varied = true;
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

	if (old->n_slots == MAX_SLOTS || old->n_hits < n * n / MAX_SLOTS / 2)
	{
		mh_stop_collapsing(store);
		return;
	}

	MhRepeats *repeats = create_repeats(store, 2 * old->n_slots);
	uint32 mask = repeats->n_slots - 1;

	repeats->n_filled = old->n_filled;
	repeats->n_hits = old->n_hits;
	for (const Slot *slot = old->slots; slot < old->slots + old->n_slots; slot++)
	{
		uint32 place = slot->hash & mask;

		if (slot->row == NULL)
			continue;
		while (repeats->slots[place].row != NULL)
			place = (place + 1) & mask;
		repeats->slots[place] = *slot;
	}
	store->repeats = repeats;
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

MhBucket *
mh_seek_bucket(MhStore *store, int from, int to)
{
	MhBucket **place = &store->buckets[from];

	while (*place != NULL && (*place)->to != to)
		place = &(*place)->next;
	if (*place == NULL)
	{
		*place = MH_PALLOC_IN(store->memory.context, MhBucket, 1);
		(*place)->from = from;
		(*place)->to = to;
	}
	return *place;
}

MhStoredBlock *
mh_add_block(MhStore *store, MhBucket *bucket, int capacity, bool unweighted)
{
	MhStoredBlock *block = mh_allocate_rows(
		&store->memory,
		offsetof(MhStoredBlock, values) + sizeof(double) * capacity * (store->width - unweighted));

	*block = (MhStoredBlock){bucket->blocks, 0, (int16) capacity, unweighted};
	return bucket->blocks = block;
}

void
mh_add_row(MhStore *store, int from, MhBucket *bucket, const double *row)
{
	if (unlikely(store->repeats == NULL && !store->too_varied &&
				 store->n_stored >= ROWS_BEFORE_COLLAPSING))
		store->repeats = create_repeats(store, FIRST_SLOTS);

	Slot *slot = store->repeats != NULL
					 ? find_slot(store, (uint16) (from * MH_MAX_STATES + bucket->to), row)
					 : NULL;

	if (slot != NULL && slot->row != NULL)
	{
		slot->row[MH_VALUE_WEIGHT] += row[MH_VALUE_WEIGHT];
		store->repeats->n_hits++;
		return;
	}
	store->has_weights |= row[MH_VALUE_WEIGHT] != 1;

	MhStoredBlock *block = bucket->blocks;
	bool needs_weights = store->has_weights || slot != NULL;

	if (block == NULL || block->n_rows == block->capacity || (block->unweighted && needs_weights))
		block =
			mh_add_block(store, bucket,
						 block != NULL ? Min(3 * block->n_rows + FIRST_BLOCK_ROWS, MH_BLOCK_ROWS)
									   : FIRST_BLOCK_ROWS,
						 !needs_weights);

	double *first = block->values + block->n_rows++;

	for (int i = block->unweighted; i < store->width; i++)
		first[(Size) (i - block->unweighted) * block->capacity] = row[i];
	store->n_stored++;
	if (slot == NULL)
		return;
	slot->row = first;
	slot->stride = block->capacity;
	if (2 * ++store->repeats->n_filled >= store->repeats->n_slots)
		grow_repeats(store);
}
