/*
 * identity.h
 *	  Reduces an ID of any type to one word, the same for equal IDs in every process and database.
 *
 * An ID that fits in a word is kept whole.  Others are hashed: among ten million assets, the chance
 * that any two are taken for one is 3 in a million.
 */
#ifndef MH_PG_IDENTITY_H
#define MH_PG_IDENTITY_H

#include "pg/input/value.h"

/* Strings compare by the reader's collation. */
extern uint64 mh_read_identity(MhReader *reader, Datum value);

/* Gives the reader of an aggregate's argument that argument's own collation. */
extern void mh_find_collation(MhReader *reader, FunctionCallInfo fcinfo, int argument);

static inline MhReader *
mh_id_reader(MhReader *readers, FunctionCallInfo fcinfo, int argument)
{
	if (unlikely(!readers[argument].knows_collation))
		mh_find_collation(&readers[argument], fcinfo, argument);
	return &readers[argument];
}

#endif
