/*
 * blame.h
 *	  Adds the asset and the date of the row at hand to the detail of an error in its values.
 */
#ifndef MH_PG_BLAME_H
#define MH_PG_BLAME_H

#include "pg/input/value.h"

typedef struct MhBlame
{
	ErrorContextCallback callback;
	const MhReader *asset_reader; /* NULL if the row has no asset */
	const NullableDatum *asset;
	const MhReader *time_reader; /* likewise */
	const NullableDatum *time;
	MemoryContext context;
} MhBlame;

extern void mh_blame_row(void *argument);

/* The row is read between these two.  The caller sets the readers and the values. */
static inline void
mh_begin_blame(MhBlame *blame)
{
	blame->callback = (ErrorContextCallback){error_context_stack, mh_blame_row, blame};
	blame->context = CurrentMemoryContext;
	error_context_stack = &blame->callback;
}

static inline void
mh_end_blame(const MhBlame *blame)
{
	error_context_stack = blame->callback.previous;
}

#endif
