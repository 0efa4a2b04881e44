/*
 * wire.h
 *	  The bytes in which a parallel worker hands its part of a fit to the leader.  Both run the same
 *	  library, so values go in the machine's own layout.
 */
#ifndef MH_PG_WIRE_H
#define MH_PG_WIRE_H

#include "lib/stringinfo.h"
#include "libpq/pqformat.h"

#define MH_SEND(out, variable)                                                                     \
	appendBinaryStringInfo(out, (const char *) &(variable), sizeof(variable))
#define MH_RECEIVE(in, variable) pq_copymsgbytes(in, (char *) &(variable), sizeof(variable))

static inline void
mh_send_string(StringInfo out, const char *text)
{
	appendBinaryStringInfo(out, text, (int) strlen(text) + 1);
}

/* Makes room, or raises the error for a state too large to send. */
extern void mh_reserve_for_sending(StringInfo out, int64 bytes);

#endif
