/*
 * planner.c
 *	  Counts the rows of small tables that were never analysed, in queries that call an expansion.
 *
 * A model, a plan and an inventory each sit in a table of one row, which autovacuum never analyses.
 * PostgreSQL takes such a table for ten full pages, so a join of two has a million rows.  Whatever
 * a function says of its own cost, that passes jit_above_cost, and compiling then takes hundreds of
 * times as long as the query.  Queries that call no function of ours are planned as ever.  So is a
 * connection's first query if it has only aggregates, which do not load the library for the
 * planner.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_class.h"
#include "fmgr.h"
#include "nodes/supportnodes.h"
#include "optimizer/plancat.h"
#include "optimizer/planmain.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "pg/planner.h"

/* What PostgreSQL assumes of a table that has not been analysed or vacuumed. */
#define ASSUMED_PAGES 10

static get_relation_info_hook_type earlier_hook;

/* A query is marked as ours by depending on the support function, whose hash this is. */
static uint32 mark;

static bool
is_marked(const PlannerInfo *root)
{
	ListCell *cell;

	foreach (cell, root->glob->invalItems)
		if (lfirst_node(PlanInvalItem, cell)->cacheId == PROCOID &&
			lfirst_node(PlanInvalItem, cell)->hashValue == mark)
			return true;
	return false;
}

/* An aggregate gets no call before its tables are sized, so its step function stands for it. */
static bool
has_our_aggregate(const PlannerInfo *root)
{
	ListCell *cell;

	foreach (cell, root->aggtransinfos)
	{
		Oid support = get_func_support(((const AggTransInfo *) lfirst(cell))->transfn_oid);

		if (OidIsValid(support) && strcmp(get_func_name(support), "hazard_planner_support") == 0)
			return true;
	}
	return false;
}

/* Dead rows count too, which errs on PostgreSQL's side. */
static double
count_rows(Relation table, BlockNumber n_pages)
{
	double count = 0;

	for (BlockNumber page = 0; page < n_pages; page++)
	{
		Buffer buffer = ReadBuffer(table, page);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		count += PageGetMaxOffsetNumber(BufferGetPage(buffer));
		UnlockReleaseBuffer(buffer);
	}
	return count;
}

static void
mend_size(PlannerInfo *root, Oid relation, bool is_parent, RelOptInfo *estimates)
{
	if (earlier_hook != NULL)
		earlier_hook(root, relation, is_parent, estimates);
	if (is_parent || estimates->pages != ASSUMED_PAGES ||
		!(is_marked(root) || has_our_aggregate(root)))
		return;

	Relation table = table_open(relation, NoLock);

	if (table->rd_tableam == GetHeapamTableAmRoutine() && table->rd_rel->reltuples < 0)
	{
		BlockNumber n_pages = RelationGetNumberOfBlocks(table);

		/* A table with nothing in it yet may be filled while the plan is kept. */
		if (n_pages > 0 && n_pages <= ASSUMED_PAGES)
		{
			estimates->pages = n_pages;
			estimates->tuples = count_rows(table, n_pages);
		}
	}
	table_close(table, NoLock);
}

/* The planner offers to simplify every call before it looks at the tables beside it. */
PG_FUNCTION_INFO_V1(hazard_planner_support);
Datum
hazard_planner_support(PG_FUNCTION_ARGS)
{
	const Node *request = (const Node *) PG_GETARG_POINTER(0);
	PlannerInfo *root =
		IsA(request, SupportRequestSimplify) ? ((SupportRequestSimplify *) request)->root : NULL;

	if (root != NULL && root->glob != NULL)
	{
		mark = GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(fcinfo->flinfo->fn_oid));
		if (!is_marked(root))
			record_plan_function_dependency(root, fcinfo->flinfo->fn_oid);
	}
	PG_RETURN_POINTER(NULL);
}

void
mh_install_planner_hook(void)
{
	earlier_hook = get_relation_info_hook;
	get_relation_info_hook = mend_size;
}
