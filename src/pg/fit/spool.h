/*
 * spool.h
 *	  The temporary file in which a process leaves the large states of one aggregate for the leader.
 */
#ifndef MH_PG_SPOOL_H
#define MH_PG_SPOOL_H

#include "fmgr.h"
#include "storage/fileset.h"

/* Enough for another process to find some bytes. */
typedef struct MhSpoolPlace
{
	FileSet set;
	char name[48];
	off_t offset;
} MhSpoolPlace;

/* Both are for a serial function, and take its fn_extra.  The end is where the next bytes go. */
extern MhSpoolPlace mh_spool_end(FmgrInfo *function);
extern void mh_append_to_spool(FmgrInfo *function, char *bytes, int size);

/* For a combine function, and takes its fn_extra.  The file is removed when its query ends. */
extern File mh_open_spool(FmgrInfo *function, MhSpoolPlace *place);

/* Once, when the library is loaded. */
extern void mh_register_spool_cleanup(void);

#endif
