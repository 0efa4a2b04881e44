/*
 * bytes.h
 *	  Compares and copies values of variable length, as they are stored.  Each may be NULL.
 */
#ifndef MH_PG_BYTES_H
#define MH_PG_BYTES_H

#include "fmgr.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

static inline bool
mh_same_bytes(const void *a, const void *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return VARSIZE_ANY(a) == VARSIZE_ANY(b) && memcmp(a, b, VARSIZE_ANY(a)) == 0;
}

static inline void *
mh_copy_bytes(MemoryContext context, const void *value)
{
	return value != NULL
			   ? memcpy(MemoryContextAlloc(context, VARSIZE_ANY(value)), value, VARSIZE_ANY(value))
			   : NULL;
}

#endif
