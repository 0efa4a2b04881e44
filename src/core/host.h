/*
 * host.h
 *	  What the numerics need from the program around them: memory, and word of a cancel.
 *
 * Nothing in src/core jumps.  The first failure is kept in host->status, so a function makes
 * all its allocations, tests the status once, and returns it.  Memory is released in stack
 * order, back to a mark.
 */
#ifndef MH_HOST_H
#define MH_HOST_H

#include <stdbool.h>
#include <stddef.h>

typedef enum MhStatus
{
	MH_OK,
	MH_NO_MEMORY,
	MH_OVER_LIMIT, /* of bytes_allowed */
	MH_INTERRUPTED
} MhStatus;

typedef struct MhChunk MhChunk;
typedef struct MhHost MhHost;

struct MhHost
{
	void *(*allocate)(MhHost *host, size_t bytes); /* NULL if refused */
	void (*release)(void *memory);
	bool (*interrupted)(MhHost *host);

	/* For more than one thread: any of them may ask whether interrupted has something to do. */
	int n_threads;
	bool (*interrupt_waiting)(const MhHost *host);

	void (*report)(MhHost *host); /* told of each pass over the rows; may be NULL */

	MhStatus status;
	MhChunk *chunks; /* newest first */
	size_t bytes_held;
	size_t bytes_allowed; /* 0 for no limit */
};

/* Zeroed memory, or NULL with host->status set. */
extern void *mh_allocate(MhHost *host, size_t count, size_t size);

/*
 * The same, not zeroed: for large scratch of which little is usually touched.  Aligned for any
 * vector.
 */
extern void *mh_reserve(MhHost *host, size_t count, size_t size);

#define MH_NEW(host, type, count) ((type *) mh_allocate(host, (size_t) (count), sizeof(type)))

extern MhChunk *mh_mark(const MhHost *host);

/* Releases what was allocated since the mark (everything, for NULL) and returns the status. */
extern MhStatus mh_release(MhHost *host, const MhChunk *mark);

/* True once anything has failed or a cancel has arrived.  Long loops ask at every turn. */
extern bool mh_stopped(MhHost *host);

#endif
