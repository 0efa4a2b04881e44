/*
 * identity.h
 *	  Reduces an ID of any type to one word, the same for equal IDs in every process.
 *
 * An ID that fits in a word is kept whole.  Others are hashed: among ten million assets, the chance
 * that any two are taken for one is 3 in a million.
 */
#ifndef MH_PG_IDENTITY_H
#define MH_PG_IDENTITY_H

#include "pg/input/value.h"

extern uint64 mh_read_identity(MhReader *reader, Datum value);

/* As a cast to text spells it, but a time or a float does not follow the session's settings. */
extern const char *mh_name_identity(const MhReader *reader, Datum id);

#endif
