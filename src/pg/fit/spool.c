/*
 * spool.c
 *	  Spools are files of a PostgreSQL FileSet, so they go where temp_tablespaces says, and removing
 *	  them logs and counts them.  temp_file_limit counts only open files, so a writer keeps its file
 *	  open until its query ends.
 *
 * An aggregate gets no shared memory, which a SharedFileSet needs for its cleanup, and a worker may
 * be gone before its file is read.  So every set is named after the leader, which removes the
 * files: those that it has read when the query ends, since a rescan may read them again, and any
 * others, which an error or a LIMIT leaves, when the transaction ends.  After a crash PostgreSQL
 * removes them.
 */
#include "postgres.h"

#include <fcntl.h>

#include "access/xact.h"
#include "catalog/pg_tablespace_d.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/resowner.h"
#include "utils/wait_event.h"

#include "pg/fit/spool.h"
#include "pg/module.h"

/* PostgreSQL numbers its own sets below INT_MAX. */
#define SET_NUMBER PG_UINT32_MAX

typedef struct Writer
{
	MhSpoolPlace end;
	File file;
	ResourceOwner owner; /* NULL once the file is closed */
	dlist_node link;
	MemoryContextCallback on_end;
} Writer;

typedef struct ReadFile
{
	MhSpoolPlace place;
	struct ReadFile *next;
	MemoryContextCallback on_end;
} ReadFile;

static dlist_head writers = DLIST_STATIC_INIT(writers);
static bool has_written; /* in this transaction */

static void
forget_writer(Writer *writer)
{
	dlist_delete(&writer->link);
	writer->owner = NULL;
}

static void
close_writer(void *argument)
{
	Writer *writer = argument;

	if (writer->owner == NULL)
		return;
	forget_writer(writer);
	FileClose(writer->file);
}

/* After an error the resource owner may close a file before its query's memory goes. */
static void
forget_released(ResourceReleasePhase phase, bool committed, bool top_level, void *unused)
{
	dlist_mutable_iter each;

	dlist_foreach_modify(each, &writers)
	{
		Writer *writer = dlist_container(Writer, link, each.cur);

		if (writer->owner == CurrentResourceOwner)
			forget_writer(writer);
	}
}

static Writer *
writer_of(FmgrInfo *function)
{
	static unsigned n_files;

	if (function->fn_extra != NULL)
		return function->fn_extra;

	Writer *writer = MH_PALLOC_IN(function->fn_mcxt, Writer, 1);

	FileSetInit(&writer->end.set);
	writer->end.set.creator_pid =
		MyProc->lockGroupLeader != NULL ? MyProc->lockGroupLeader->pid : MyProcPid;
	writer->end.set.number = SET_NUMBER;
	snprintf(writer->end.name, sizeof(writer->end.name), "%d.%lld.%u", MyProcPid,
			 (long long) MyStartTimestamp, n_files++);
	has_written = true;
	writer->file = FileSetCreate(&writer->end.set, writer->end.name);
	writer->owner = CurrentResourceOwner;
	dlist_push_head(&writers, &writer->link);
	writer->on_end = (MemoryContextCallback){.func = close_writer, .arg = writer};
	MemoryContextRegisterResetCallback(function->fn_mcxt, &writer->on_end);
	function->fn_extra = writer;
	return writer;
}

/* A cursor may outlive the subtransaction that began its file.  It then begins another. */
static Writer *
open_writer_of(FmgrInfo *function)
{
	if (writer_of(function)->owner == NULL)
		function->fn_extra = NULL;
	return writer_of(function);
}

MhSpoolPlace
mh_spool_end(FmgrInfo *function)
{
	return open_writer_of(function)->end;
}

void
mh_append_to_spool(FmgrInfo *function, char *bytes, int size)
{
	Writer *writer = open_writer_of(function);

	if (FileWrite(writer->file, bytes, size, writer->end.offset, WAIT_EVENT_BUFFILE_WRITE) != size)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not write a worker's part of a fit to \"%s\": %m",
					   FilePathName(writer->file)),
				errhint("With max_parallel_workers_per_gather set to 0, a fit needs no file."));
	writer->end.offset += size;
}

static void
remove_file(void *argument)
{
	MhSpoolPlace *place = argument;

	(void) FileSetDelete(&place->set, place->name, false);
}

File
mh_open_spool(FmgrInfo *function, MhSpoolPlace *place)
{
	ReadFile *known = function->fn_extra;

	while (known != NULL && strcmp(known->place.name, place->name) != 0)
		known = known->next;
	if (known == NULL)
	{
		known = MH_PALLOC_IN(function->fn_mcxt, ReadFile, 1);
		*known =
			(ReadFile){*place, function->fn_extra, {.func = remove_file, .arg = &known->place}};
		MemoryContextRegisterResetCallback(function->fn_mcxt, &known->on_end);
		function->fn_extra = known;
	}

	File file = FileSetOpen(&place->set, place->name, O_RDONLY);

	if (file <= 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not open a worker's part of a fit in \"%s\": %m", place->name));
	return file;
}

static void
remove_set(Oid tablespace)
{
	FileSetDeleteAll(&(FileSet){.creator_pid = MyProcPid,
								.number = SET_NUMBER,
								.ntablespaces = 1,
								.tablespaces = {tablespace}});
}

/* The setting may have changed since a worker read it, so this looks in every tablespace. */
static void
remove_sets(XactEvent event, void *unused)
{
	/* A worker's transaction ends with other events, and by these all the workers have exited. */
	if (event != XACT_EVENT_COMMIT && event != XACT_EVENT_ABORT && event != XACT_EVENT_PREPARE)
		return;
	if (MyProc == NULL || (MyProc->lockGroupLeader != MyProc && !has_written))
		return;
	has_written = false;
	remove_set(DEFAULTTABLESPACE_OID);

	DIR *folder = AllocateDir("pg_tblspc");
	const struct dirent *entry;

	while ((entry = ReadDirExtended(folder, "pg_tblspc", LOG)) != NULL)
		if (OidIsValid(atooid(entry->d_name)))
			remove_set(atooid(entry->d_name));
	FreeDir(folder);
}

void
mh_register_spool_cleanup(void)
{
	RegisterXactCallback(remove_sets, NULL);
	RegisterResourceReleaseCallback(forget_released, NULL);
}
