/*
 * backup.c
 *	  Reads the tables of published models past their row security, for pg_dump.
 *
 * A SECURITY DEFINER function could not tell which role called it, and pg_dump refuses to read
 * views.  A plain scan runs nobody's code and takes on nobody's rights.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_authid.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

static void
require_backup_role(void)
{
	if (has_privs_of_role(GetUserId(), ROLE_PG_DATABASE_OWNER) ||
		has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_DATA))
		return;
	ereport(
		ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		errmsg("permission denied to dump every published model"),
		errdetail("That needs the database's owner, pg_read_all_data or BYPASSRLS."),
		errhint(
			"Pass --enable-row-security for the models that you may read, or --exclude-table-data='*.hazard_backup' for none."));
}

/* The table is the one whose rows the function is declared to return. */
static Datum
read_whole_table(FunctionCallInfo fcinfo)
{
	Relation table =
		table_open(get_typ_typrelid(get_func_rettype(fcinfo->flinfo->fn_oid)), AccessShareLock);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	TableScanDesc scan = table_beginscan(table, GetActiveSnapshot(), 0, NULL);

	InitMaterializedSRF(fcinfo, 0);
	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		require_backup_role();
		tuplestore_puttupleslot(((ReturnSetInfo *) fcinfo->resultinfo)->setResult, slot);
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	table_close(table, NoLock);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(hazard_all_names);
Datum
hazard_all_names(PG_FUNCTION_ARGS)
{
	return read_whole_table(fcinfo);
}

PG_FUNCTION_INFO_V1(hazard_all_versions);
Datum
hazard_all_versions(PG_FUNCTION_ARGS)
{
	return read_whole_table(fcinfo);
}
