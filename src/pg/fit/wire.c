/*
 * wire.c
 *	  A small state travels as the serialised value itself, and a large one in a temporary file that
 *	  the value names.
 *
 * A value cannot pass 1 GB, and on its way to the leader it is copied whole into fresh memory three
 * times, which takes longer than the fit.  A file has neither fault.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/wait_event.h"

#include "pg/fit/spool.h"
#include "pg/fit/wire.h"
#include "pg/module.h"

#define BUFFER_BYTES (256 * 1024)

/* A value is its length, one of these, and then the state or its place in a spool. */
#define INLINE_STATE 'i'
#define FILED_STATE 'f'
#define HEADER_BYTES (VARHDRSZ + 1)

struct MhWire
{
	StringInfoData buffer;
	FmgrInfo *function;
	bool filed; /* false while all is in the buffer */
	MhSpoolPlace place;
	File file; /* a receiver's */
};

MhWire *
mh_begin_sending(FunctionCallInfo fcinfo)
{
	MhWire *wire = MH_PALLOC(MhWire, 1);

	wire->function = fcinfo->flinfo;
	initStringInfo(&wire->buffer);
	appendStringInfoSpaces(&wire->buffer, HEADER_BYTES);
	return wire;
}

static void
flush(MhWire *wire)
{
	if (!wire->filed)
		wire->place = mh_spool_end(wire->function);
	wire->filed = true;
	mh_append_to_spool(wire->function, wire->buffer.data + HEADER_BYTES,
					   wire->buffer.len - HEADER_BYTES);
	wire->buffer.len = HEADER_BYTES;
}

void
mh_send(MhWire *wire, const void *bytes, Size size)
{
	if (wire->buffer.len > HEADER_BYTES && wire->buffer.len + size >= BUFFER_BYTES)
		flush(wire);
	appendBinaryStringInfo(&wire->buffer, bytes, (int) size);
}

void
mh_send_string(MhWire *wire, const char *text)
{
	Size size = strlen(text) + 1;

	MH_SEND(wire, size);
	mh_send(wire, text, size);
}

void
mh_send_document(MhWire *wire, const Jsonb *document)
{
	Size size = document != NULL ? VARSIZE(document) : 0;

	MH_SEND(wire, size);
	if (document != NULL)
		mh_send(wire, document, size);
}

Datum
mh_end_sending(MhWire *wire)
{
	if (wire->filed)
	{
		flush(wire);
		MH_SEND(wire, wire->place);
	}
	wire->buffer.data[VARHDRSZ] = wire->filed ? FILED_STATE : INLINE_STATE;
	SET_VARSIZE(wire->buffer.data, wire->buffer.len);
	return PointerGetDatum(wire->buffer.data);
}

/* The combine function reads the bytes as they are, so that rows are copied once less. */
PG_FUNCTION_INFO_V1(hazard_fit_deserialize);
Datum
hazard_fit_deserialize(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(PG_GETARG_BYTEA_PP(0));
}

MhWire *
mh_begin_receiving(FunctionCallInfo fcinfo)
{
	bytea *value = (bytea *) PG_GETARG_POINTER(1);
	MhWire *wire = MH_PALLOC(MhWire, 1);

	wire->buffer =
		(StringInfoData){.data = VARDATA_ANY(value) + 1, .len = (int) VARSIZE_ANY_EXHDR(value) - 1};
	if (*VARDATA_ANY(value) == INLINE_STATE)
		return wire;
	MH_RECEIVE(wire, wire->place);
	wire->file = mh_open_spool(fcinfo->flinfo, &wire->place);
	wire->filed = true;
	wire->buffer = (StringInfoData){.data = palloc(BUFFER_BYTES)};
	return wire;
}

static void
refill(MhWire *wire)
{
	int size = wire->filed ? (int) FileRead(wire->file, wire->buffer.data, BUFFER_BYTES,
											wire->place.offset, WAIT_EVENT_BUFFILE_READ)
						   : 0;

	if (size < 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not read a worker's part of a fit from \"%s\": %m",
					   FilePathName(wire->file)));
	if (size == 0)
		elog(ERROR, "a worker's part of a fit ends too soon");
	wire->place.offset += size;
	wire->buffer.len = size;
	wire->buffer.cursor = 0;
}

void
mh_receive(MhWire *wire, void *bytes, Size size)
{
	for (char *target = bytes; size > 0;)
	{
		if (wire->buffer.cursor == wire->buffer.len)
			refill(wire);

		Size part = Min(size, (Size) (wire->buffer.len - wire->buffer.cursor));

		memcpy(target, wire->buffer.data + wire->buffer.cursor, part);
		wire->buffer.cursor += (int) part;
		target += part;
		size -= part;
	}
}

char *
mh_receive_string(MhWire *wire)
{
	Size size;

	MH_RECEIVE(wire, size);

	char *text = palloc(size);

	mh_receive(wire, text, size);
	return text;
}

Jsonb *
mh_receive_document(MhWire *wire)
{
	Size size;

	MH_RECEIVE(wire, size);

	Jsonb *document = size > 0 ? palloc(size) : NULL;

	mh_receive(wire, document, size);
	return document;
}

void
mh_end_receiving(MhWire *wire)
{
	if (!wire->filed)
		return;
	FileClose(wire->file);
	pfree(wire->buffer.data);
}
