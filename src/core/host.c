/*
 * host.c
 *	  A stack of allocations over the host's allocator.
 */
#include "core/host.h"

#include <stdint.h>
#include <string.h>

#define VECTOR_BYTES 64

struct MhChunk
{
	MhChunk *next;
	size_t bytes;
};

static void *
take(MhHost *host, size_t count, size_t size, size_t padding)
{
	if (host->status != MH_OK)
		return NULL;

	size_t bytes = sizeof(MhChunk) + count * size + padding;
	bool possible = count <= SIZE_MAX / 2 / size;
	bool allowed = host->bytes_allowed == 0 || host->bytes_held + bytes <= host->bytes_allowed;
	MhChunk *chunk = possible && allowed ? host->allocate(host, bytes) : NULL;

	if (chunk == NULL)
	{
		host->status = allowed ? MH_NO_MEMORY : MH_OVER_LIMIT;
		return NULL;
	}
	chunk->next = host->chunks;
	chunk->bytes = bytes;
	host->chunks = chunk;
	host->bytes_held += bytes;
	return chunk + 1;
}

void *
mh_reserve(MhHost *host, size_t count, size_t size)
{
	char *memory = take(host, count, size, VECTOR_BYTES);

	return memory != NULL ? memory + (0 - (uintptr_t) memory) % VECTOR_BYTES : NULL;
}

void *
mh_allocate(MhHost *host, size_t count, size_t size)
{
	void *memory = take(host, count, size, 0);

	return memory != NULL ? memset(memory, 0, count * size) : NULL;
}

MhChunk *
mh_mark(const MhHost *host)
{
	return host->chunks;
}

MhStatus
mh_release(MhHost *host, const MhChunk *mark)
{
	while (host->chunks != mark)
	{
		MhChunk *chunk = host->chunks;

		host->chunks = chunk->next;
		host->bytes_held -= chunk->bytes;
		host->release(chunk);
	}
	return host->status;
}

bool
mh_stopped(MhHost *host)
{
	if (host->status == MH_OK && host->interrupted(host))
		host->status = MH_INTERRUPTED;
	return host->status != MH_OK;
}
