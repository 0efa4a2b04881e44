/*
 * module.c
 *	  Loading, settings, and the border with src/core.
 */
#include "postgres.h"

#include <limits.h>
#include <sched.h>
#include <unistd.h>

#include "access/xact.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "pgstat.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "core/numeric/wide.h"
#include "core/threads.h"
#include "pg/fit/slabs.h"
#include "pg/fit/spool.h"
#include "pg/module.h"
#include "pg/planner.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
void _PG_init(void);
#endif

/* A statement shows its progress once it has run this long. */
#define QUIET_MILLISECONDS 500

static int max_fit_memory_kb = 1024 * 1024;
static int threads;
static int simd_limit = MH_SIMD_AVX512;

static const struct config_enum_entry simd_names[] = {
	{"portable", MH_SIMD_PORTABLE, false},
	{"avx2", MH_SIMD_AVX2, false},
	{"avx512", MH_SIMD_AVX512, false},
	{NULL, 0, false},
};

static void
assign_simd(int limit, void *extra)
{
	mh_simd = Min((MhSimd) limit, mh_widest_simd());
}

/* What is in use, which may be less than what was asked for. */
static const char *
show_simd(void)
{
	return simd_names[mh_simd].name;
}

void
_PG_init(void)
{
	DefineCustomIntVariable(
		"markovhaz.max_fit_memory",
		"Memory that the fits, inventories or budgets of one query step may hold in one process.",
		"A fit keeps its rows in memory, whatever work_mem says.", &max_fit_memory_kb, 1024 * 1024,
		1024, MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomIntVariable(
		"markovhaz.threads", "Threads that one fit may use.",
		"0 means one more than max_parallel_workers_per_gather, up to the processors that the server may use.",
		&threads, 0, 0, MH_MAX_THREADS, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomEnumVariable(
		"markovhaz.simd", "The widest vector instructions to use, if the processor has them.", NULL,
		&simd_limit, MH_SIMD_AVX512, simd_names, PGC_USERSET, 0, NULL, assign_simd, show_simd);
	MarkGUCPrefixReserved("markovhaz");
	mh_register_spool_cleanup();
	mh_install_planner_hook();
}

Size
mh_fit_memory_left(MemoryContext fit_context)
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
		errmsg("query needs more memory than markovhaz.max_fit_memory allows"),
		errdetail("The setting is %s.",
				  GetConfigOptionByName("markovhaz.max_fit_memory", NULL, false)),
		errhint(
			"Raise the setting, or take fewer groups at once. A fit needs less with rounded years and covariates, and a budget with fewer cohorts or years."));
}

void
mh_check_fit_memory(MemoryContext fit_context, Size extra)
{
	if (extra >= mh_fit_memory_left(fit_context))
		refuse_over_cap();
}

static Size
working_memory(MemoryContext fit_context)
{
	return CurrentMemoryContext != fit_context
			   ? MemoryContextMemAllocated(CurrentMemoryContext, true)
			   : 0;
}

void
mh_check_final_memory(MemoryContext fit_context, Size extra)
{
	mh_check_fit_memory(fit_context, working_memory(fit_context) + extra);
}

static void *
allocate(MhHost *host, size_t bytes)
{
	MhPgHost *pg = (MhPgHost *) host;
	void *memory =
		MemoryContextAllocExtended(pg->context, bytes, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);

	if (memory != NULL)
		mh_prefer_huge_pages(memory, bytes);
	return memory;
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

/* Any thread may ask: it reads only flags that signal handlers set, and counters at rest. */
static bool
interrupt_waiting(const MhHost *host)
{
	return InterruptPending && INTERRUPTS_CAN_BE_PROCESSED();
}

/* Those that this process may run on, which taskset or a container may have cut down. */
static int
count_processors(void)
{
#ifdef CPU_COUNT
	cpu_set_t allowed;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
		return CPU_COUNT(&allowed);
#endif
	return (int) Max(sysconf(_SC_NPROCESSORS_ONLN), 1);
}

static int
count_threads(void)
{
	static TimestampTz statement;
	static int n_processors;

	if (threads > 0)
		return threads;
	if (n_processors == 0 || statement != GetCurrentStatementStartTimestamp())
	{
		statement = GetCurrentStatementStartTimestamp();
		n_processors = count_processors();
	}
	return Min(Min(max_parallel_workers_per_gather + 1, MH_MAX_THREADS), n_processors);
}

/* An extension cannot add a progress view, so the application's name stands in for one. */
static void
report(MhHost *host)
{
	static TimestampTz statement;
	static int n_fits;
	MhPgHost *pg = (MhPgHost *) host;
	char text[NAMEDATALEN];

	if (statement != GetCurrentStatementStartTimestamp())
	{
		statement = GetCurrentStatementStartTimestamp();
		n_fits = 0;
	}
	n_fits += pg->n_passes++ == 0;
	if (!pg->reported &&
		!TimestampDifferenceExceeds(statement, GetCurrentTimestamp(), QUIET_MILLISECONDS))
		return;
	snprintf(text, sizeof(text), "markovhaz: fit %d, pass %d", n_fits, pg->n_passes);
	pgstat_report_appname(text);
	pg->reported = true;
}

MhHost *
mh_enter_core(MhPgHost *pg, MemoryContext fit_context)
{
	*pg = (MhPgHost){
		.host = {.allocate = allocate,
				 .release = pfree,
				 .interrupted = interrupted,
				 .n_threads = count_threads(),
				 .interrupt_waiting = interrupt_waiting,
				 .report = report},
		.context = CurrentMemoryContext,
	};
	if (fit_context != NULL)
	{
		Size left = mh_fit_memory_left(fit_context);
		Size working = working_memory(fit_context);

		pg->host.bytes_allowed = left > working ? left - working : 1;
	}

	/* GSL's own handler aborts the process, and other extensions may have set theirs. */
	pg->gsl_handler = gsl_set_error_handler_off();
	return &pg->host;
}

void
mh_leave_core(MhPgHost *pg)
{
	gsl_set_error_handler(pg->gsl_handler);
	if (pg->reported)
		pgstat_report_appname(application_name);
	if (pg->error != NULL)
		ReThrowError(pg->error);
	if (pg->host.status == MH_OK)
		return;
	if (pg->host.status == MH_OVER_LIMIT)
		refuse_over_cap();
	ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
}
