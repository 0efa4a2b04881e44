/*
 * module.c
 *	  Loading, settings, and the border with src/core.
 */
#include "postgres.h"

#include <limits.h>

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "pg/module.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
void _PG_init(void);
#endif

static int max_fit_memory_kb = 1024 * 1024;

void
_PG_init(void)
{
	DefineCustomIntVariable("markovhaz.max_fit_memory",
							"Memory that the fits of one query step may hold in one process.",
							"A fit keeps its rows in memory, whatever work_mem says.",
							&max_fit_memory_kb, 1024 * 1024, 1024, MAX_KILOBYTES, PGC_USERSET,
							GUC_UNIT_KB, NULL, NULL, NULL);
	MarkGUCPrefixReserved("markovhaz");
}

static Size
fit_memory_left(MemoryContext fit_context)
{
	Size cap = (Size) max_fit_memory_kb * 1024;
	Size held = MemoryContextMemAllocated(fit_context, true);

	return held < cap ? cap - held : 0;
}

static void
refuse_over_cap(void)
{
	ereport(
		ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
		errmsg("fit needs more memory than markovhaz.max_fit_memory allows"),
		errdetail("The setting is %s.",
				  GetConfigOptionByName("markovhaz.max_fit_memory", NULL, false)),
		errhint(
			"Raise the setting, fit fewer groups at once, or round the years and covariates so that equal rows collapse."));
}

void
mh_check_fit_memory(MemoryContext fit_context, Size extra)
{
	if (extra >= fit_memory_left(fit_context))
		refuse_over_cap();
}

static void *
allocate(MhHost *host, size_t bytes)
{
	MhPgHost *pg = (MhPgHost *) host;

	pg->over_allowance = bytes > pg->allowance - host->bytes_held;
	return pg->over_allowance ? NULL
							  : MemoryContextAllocExtended(pg->context, bytes,
														   MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);
}

/*
 * Not every interrupt ends the query, so let PostgreSQL handle it now.  If it raises an error, keep
 * that until the numerics have returned.
 */
static bool
interrupted(MhHost *host)
{
	MhPgHost *pg = (MhPgHost *) host;

	if (likely(!INTERRUPTS_PENDING_CONDITION()))
		return false;
	PG_TRY();
	{
		ProcessInterrupts();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(pg->context);
		pg->error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	return pg->error != NULL;
}

MhHost *
mh_enter_core(MhPgHost *pg, MemoryContext fit_context)
{
	*pg = (MhPgHost){
		.host = {.allocate = allocate, .release = pfree, .interrupted = interrupted},
		.context = CurrentMemoryContext,
		.allowance = fit_context != NULL ? fit_memory_left(fit_context) : MaxAllocHugeSize,
	};

	/* GSL's own handler aborts the process, and other extensions may have set theirs. */
	pg->gsl_handler = gsl_set_error_handler_off();
	return &pg->host;
}

void
mh_leave_core(MhPgHost *pg)
{
	gsl_set_error_handler(pg->gsl_handler);
	if (pg->error != NULL)
		ReThrowError(pg->error);
	if (pg->host.status == MH_OK)
		return;
	if (pg->over_allowance)
		refuse_over_cap();
	ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
}
