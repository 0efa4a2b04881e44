/*
 * wire.h
 *	  The bytes in which a parallel worker hands its part of a fit to the leader.  Both run the same
 *	  library, so values go in the machine's own layout.
 */
#ifndef MH_PG_WIRE_H
#define MH_PG_WIRE_H

#include "fmgr.h"
#include "utils/jsonb.h"

typedef struct MhWire MhWire;

extern MhWire *mh_begin_sending(FunctionCallInfo fcinfo);
extern void mh_send(MhWire *wire, const void *bytes, Size size);
extern void mh_send_string(MhWire *wire, const char *text);
extern void mh_send_document(MhWire *wire, const Jsonb *document); /* may be NULL */

/* The result of a serial function. */
extern Datum mh_end_sending(MhWire *wire);

/* For a combine function, whose second argument is what hazard_fit_deserialize returned. */
extern MhWire *mh_begin_receiving(FunctionCallInfo fcinfo);
extern void mh_receive(MhWire *wire, void *bytes, Size size);
extern char *mh_receive_string(MhWire *wire);
extern Jsonb *mh_receive_document(MhWire *wire);
extern void mh_end_receiving(MhWire *wire);

#define MH_SEND(wire, variable) mh_send(wire, &(variable), sizeof(variable))
#define MH_RECEIVE(wire, variable) mh_receive(wire, &(variable), sizeof(variable))

#endif
