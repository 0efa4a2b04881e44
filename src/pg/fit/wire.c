/*
 * wire.c
 *	  A small state travels as the serialised value itself, and a large one in a temporary file that
 *	  the value names.
 *
 * A value cannot pass 1 GB, and on its way to the leader it is copied whole into fresh memory three
 * times, which takes longer than the fit.  A file has neither fault.
 *
 * A worker may be gone before its file is read, so the leader removes the files: those that it has
 * read when the query ends, since a rescan may read them again, and any others, which an error or a
 * LIMIT leaves, when the transaction ends.  After a crash PostgreSQL removes them as its own.
 */
#include "postgres.h"

#include <fcntl.h>
#include <unistd.h>

#include "access/xact.h"
#include "common/file_utils.h"
#include "fmgr.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "storage/fd.h"
#include "storage/proc.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "pg/fit/wire.h"
#include "pg/module.h"

#define BUFFER_BYTES (256 * 1024)

/* A value is its length, one of these, and then the state or the file's path. */
#define INLINE_STATE 'i'
#define FILED_STATE 'f'
#define HEADER_BYTES (VARHDRSZ + 1)

struct MhWire
{
	StringInfoData buffer;
	char *path; /* NULL while all is in the buffer */
	File file;
	off_t offset;
};

static void
folder_paths(char *parent, char *folder)
{
	int leader = MyProc->lockGroupLeader != NULL ? MyProc->lockGroupLeader->pid : MyProcPid;

	TempTablespacePath(parent, MyDatabaseTableSpace);
	snprintf(folder, MAXPGPATH, "%s/%s%d.markovhaz", parent, PG_TEMP_FILE_PREFIX, leader);
}

static void
remove_folder(XactEvent event, void *unused)
{
	char parent[MAXPGPATH];
	char folder[MAXPGPATH];

	/* A worker's transaction ends with other events, and by these all the workers have exited. */
	if (event != XACT_EVENT_COMMIT && event != XACT_EVENT_ABORT && event != XACT_EVENT_PREPARE)
		return;
	if (MyProc == NULL || !OidIsValid(MyDatabaseTableSpace) ||
		(MyProc->lockGroupLeader != NULL && MyProc->lockGroupLeader != MyProc))
		return;
	folder_paths(parent, folder);
	PathNameDeleteTemporaryDir(folder);
}

void
mh_register_wire_cleanup(void)
{
	RegisterXactCallback(remove_folder, NULL);
}

MhWire *
mh_begin_sending(void)
{
	MhWire *wire = MH_PALLOC(MhWire, 1);

	initStringInfo(&wire->buffer);
	appendStringInfoSpaces(&wire->buffer, HEADER_BYTES);
	return wire;
}

static void
create_file(MhWire *wire)
{
	static unsigned n_files;
	char parent[MAXPGPATH];
	char folder[MAXPGPATH];

	folder_paths(parent, folder);
	PathNameCreateTemporaryDir(parent, folder);
	wire->path =
		psprintf("%s/%d.%lld.%u", folder, MyProcPid, (long long) MyStartTimestamp, n_files++);
	wire->file = PathNameCreateTemporaryFile(wire->path, true);
}

static void
flush(MhWire *wire)
{
	int size = wire->buffer.len - HEADER_BYTES;

	if (wire->path == NULL)
		create_file(wire);
	if (FileWrite(wire->file, wire->buffer.data + HEADER_BYTES, size, wire->offset,
				  WAIT_EVENT_BUFFILE_WRITE) != size)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not write a worker's part of a fit to \"%s\": %m", wire->path),
				errhint("With max_parallel_workers_per_gather set to 0, a fit needs no file."));
	wire->offset += size;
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
	if (wire->path != NULL)
	{
		flush(wire);
		FileClose(wire->file);
		appendStringInfoString(&wire->buffer, wire->path);
	}
	wire->buffer.data[VARHDRSZ] = wire->path != NULL ? FILED_STATE : INLINE_STATE;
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

static void
remove_file(void *path)
{
	(void) unlink(path);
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

	MemoryContext query = fcinfo->flinfo->fn_mcxt;
	MemoryContextCallback *on_end = MH_PALLOC_IN(query, MemoryContextCallback, 1);

	wire->path = MemoryContextStrdup(query, pnstrdup(wire->buffer.data, wire->buffer.len));
	*on_end = (MemoryContextCallback){.func = remove_file, .arg = wire->path};
	MemoryContextRegisterResetCallback(query, on_end);
	wire->file = PathNameOpenTemporaryFile(wire->path, O_RDONLY);
	if (wire->file <= 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not open a worker's part of a fit in \"%s\": %m", wire->path));
	wire->buffer = (StringInfoData){.data = palloc(BUFFER_BYTES)};
	return wire;
}

static void
refill(MhWire *wire)
{
	int size = wire->path != NULL ? (int) FileRead(wire->file, wire->buffer.data, BUFFER_BYTES,
												   wire->offset, WAIT_EVENT_BUFFILE_READ)
								  : 0;

	if (size < 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not read a worker's part of a fit from \"%s\": %m", wire->path));
	if (size == 0)
		elog(ERROR, "a worker's part of a fit ends too soon");
	wire->offset += size;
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
	if (wire->path == NULL)
		return;
	FileClose(wire->file);
	pfree(wire->buffer.data);
}
