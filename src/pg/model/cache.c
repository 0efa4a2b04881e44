/*
 * cache.c
 *	  Holds read models until the transaction ends, or until they are the least recently used of
 *	  too many.
 *
 * The cache is not the call site's, because a join alternates between models, and a wrapper in
 * PL/pgSQL makes a new call site for every asset.  It cannot outlive the transaction, because a
 * TOAST pointer names a value only that long.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "core/model/terms.h"
#include "pg/model/cache.h"
#include "pg/module.h"

#define CACHE_BYTES ((Size) 128 * 1024 * 1024)
#define ALWAYS_KEPT 8

typedef struct Entry
{
	uint64 identity;
	dlist_node use;
	MemoryContext context;
	const MhOpenModel *model;
} Entry;

typedef struct Cache
{
	MemoryContext context;
	MemoryContextCallback on_reset;
	HTAB *entries;
	dlist_head by_use; /* the latest first */
	Size bytes;
} Cache;

static Cache *cache;
static uint64 n_readings;

static void
forget_cache(void *unused)
{
	(void) unused;
	cache = NULL;
}

static void
create_cache(void)
{
	MemoryContext context =
		AllocSetContextCreate(TopTransactionContext, "markovhaz models", ALLOCSET_SMALL_SIZES);
	HASHCTL control = {.keysize = sizeof(uint64), .entrysize = sizeof(Entry), .hcxt = context};
	Cache *created = MH_PALLOC_IN(context, Cache, 1);

	created->context = context;
	created->entries =
		hash_create("markovhaz model table", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	dlist_init(&created->by_use);
	created->on_reset.func = forget_cache;
	MemoryContextRegisterResetCallback(context, &created->on_reset);
	cache = created;
}

static const MhOpenModel *
read_model(Datum value, MemoryContext context)
{
	char *text = mh_model_text(value);
	MemoryContext previous = MemoryContextSwitchTo(context);
	MhOpenModel *model = MH_PALLOC(MhOpenModel, 1);
	const MhNamedModel *named = mh_read_model_text(text);

	model->named = named;
	model->core = &named->core;
	model->serial = ++n_readings;
	for (int i = 0; i < named->scale.n_states; i++)
		model->state_texts[i] = CStringGetTextDatum(named->scale.names[i]);

	for (int v = 0; v < named->covariate_names.count; v++)
		model->covariate_used[v] = mh_uses_covariate(&named->core, v);
	MemoryContextSwitchTo(previous);
	pfree(text);
	return model;
}

static void
make_room(void)
{
	while (cache->bytes > CACHE_BYTES && hash_get_num_entries(cache->entries) > ALWAYS_KEPT)
	{
		Entry *oldest = dlist_tail_element(Entry, use, &cache->by_use);

		cache->bytes -= MemoryContextMemAllocated(oldest->context, false);
		MemoryContextDelete(oldest->context);
		dlist_delete(&oldest->use);
		hash_search(cache->entries, &oldest->identity, HASH_REMOVE, NULL);
	}
}

const MhOpenModel *
mh_open_model(Datum value)
{
	uint64 identity = mh_model_identity(value);

	if (cache == NULL)
		create_cache();

	Entry *entry = hash_search(cache->entries, &identity, HASH_FIND, NULL);

	if (entry != NULL)
	{
		dlist_move_head(&cache->by_use, &entry->use);
		return entry->model;
	}

	/* Until it has been read whole, the model belongs to the query, and goes with an error. */
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "markovhaz model", ALLOCSET_SMALL_SIZES);
	const MhOpenModel *model = read_model(value, context);

	make_room();
	entry = hash_search(cache->entries, &identity, HASH_ENTER, NULL);
	entry->context = context;
	entry->model = model;
	dlist_push_head(&cache->by_use, &entry->use);
	MemoryContextSetParent(context, cache->context);
	cache->bytes += MemoryContextMemAllocated(context, false);
	return model;
}
