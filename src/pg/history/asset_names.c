/*
 * asset_names.c
 *	  A hash table from an ID's identity to its text.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/numeric/random.h"
#include "pg/history/asset_names.h"
#include "pg/input/spelling.h"
#include "pg/module.h"

#define NAMES_BETWEEN_CHECKS 1024

typedef struct Entry
{
	uint64 asset;
	const char *name;
	char status;
} Entry;

#define SH_PREFIX table
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE uint64
#define SH_KEY asset
#define SH_HASH_KEY(table, key) ((uint32) mh_mix(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct MhAssetNames
{
	table_hash *table;
};

/* Its name is NULL if it is new. */
static Entry *
enter(MemoryContext context, MhAssetNames **names, uint64 asset)
{
	bool found;

	if (unlikely(*names == NULL))
	{
		*names = MH_PALLOC_IN(context, MhAssetNames, 1);
		(*names)->table = table_create(context, 16, NULL);
	}

	Entry *entry = table_insert((*names)->table, asset, &found);

	if (found)
		return entry;
	entry->name = NULL;
	if ((*names)->table->members % NAMES_BETWEEN_CHECKS == 0)
		mh_check_fit_memory(context, 0);
	return entry;
}

void
mh_name_asset(MemoryContext context, MhAssetNames **names, uint64 asset, const MhReader *reader,
			  Datum id)
{
	Entry *entry = enter(context, names, asset);

	if (entry->name == NULL)
		entry->name = MemoryContextStrdup(context, mh_spell_id(reader, id));
}

const char *
mh_asset_name(const MhAssetNames *names, uint64 asset)
{
	const Entry *entry = names != NULL ? table_lookup(names->table, asset) : NULL;

	return entry != NULL ? entry->name : NULL;
}

void
mh_send_asset_names(MhWire *out, const MhAssetNames *names)
{
	uint32 count = names != NULL ? names->table->members : 0;
	table_iterator entries;

	MH_SEND(out, count);
	if (names == NULL)
		return;
	table_start_iterate(names->table, &entries);
	for (const Entry *entry; (entry = table_iterate(names->table, &entries)) != NULL;)
	{
		MH_SEND(out, entry->asset);
		mh_send_string(out, entry->name);
	}
}

void
mh_merge_asset_names(MhWire *in, MemoryContext context, MhAssetNames **names)
{
	uint32 count;

	MH_RECEIVE(in, count);

	/* They come in the order of their hashes, which would crowd a table that grew meanwhile. */
	if (count > 0 && *names == NULL)
	{
		mh_check_fit_memory(context, 2 * (Size) count * sizeof(Entry));
		*names = MH_PALLOC_IN(context, MhAssetNames, 1);
		(*names)->table = table_create(context, count, NULL);
	}
	else if (count > 0 && (*names)->table->members + count > (*names)->table->grow_threshold)
		table_grow((*names)->table, (uint64) (((*names)->table->members + count) * 1.2));
	for (uint32 i = 0; i < count; i++)
	{
		uint64 asset;

		CHECK_FOR_INTERRUPTS();
		MH_RECEIVE(in, asset);

		Entry *entry = enter(context, names, asset);
		const char *name = mh_receive_string(in);

		if (entry->name == NULL)
			entry->name = MemoryContextStrdup(context, name);
	}
}
