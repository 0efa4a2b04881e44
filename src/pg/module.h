/*
 * module.h
 *	  The extension's settings, and the host that it gives to the numerics.
 */
#ifndef MH_PG_MODULE_H
#define MH_PG_MODULE_H

#include <gsl/gsl_errno.h>

#include "core/host.h"

typedef struct MhPgHost
{
	MhHost host;
	MemoryContext context;
	ErrorData *error; /* what interrupted the work */
	gsl_error_handler_t *gsl_handler;
	int n_passes;
	bool reported; /* its progress has replaced the application's name */
} MhPgHost;

/*
 * Calls into src/core go between these two, with nothing that can raise an error.  The numerics
 * allocate in the current memory context, where their results stay.  Leaving raises whatever
 * stopped them.
 *
 * fit_context is NULL, or holds the rows or whatever else the work has read.  The memory cap then
 * covers that, the current context and the numerics together.
 */
extern MhHost *mh_enter_core(MhPgHost *pg, MemoryContext fit_context);
extern void mh_leave_core(MhPgHost *pg);

extern Size mh_fit_memory_left(MemoryContext fit_context);

/* Raises an error if the context, with extra bytes more, would pass the memory cap. */
extern void mh_check_fit_memory(MemoryContext fit_context, Size extra);

/* The same for a final function, which works in the current context beside the aggregate's. */
extern void mh_check_final_memory(MemoryContext fit_context, Size extra);

#define MH_PALLOC(type, count) ((type *) palloc0(sizeof(type) * (Size) (count)))
#define MH_PALLOC_IN(context, type, count)                                                         \
	((type *) MemoryContextAllocZero(context, sizeof(type) * (Size) (count)))

#endif
