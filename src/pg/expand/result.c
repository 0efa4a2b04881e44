/*
 * result.c
 *	  Hands rows to the executor.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/expand/result.h"
#include "pg/module.h"

static void
check_width(MhResult *result)
{
	if (unlikely(result->description->natts > result->n_filled))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the markovhaz library is older than the extension"),
				errhint("Install the matching version, and connect again."));
	result->n_filled = 0;
}

void
mh_begin_rows(MhResult *result, FunctionCallInfo fcinfo)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	result->description = set->setDesc;
	result->store = set->setResult;
	result->n_filled = 0;
}

/* Ending the array copies every row once more. */
static void
add_to_array(MhResult *result)
{
	HeapTuple row = mh_form_row(result);

	result->array_bytes += MAXALIGN(row->t_len);
	if (result->fit_context != NULL && result->array->nelems % 256 == 0)
		mh_check_final_memory(result->fit_context, result->array_bytes);
	accumArrayResult(result->array, HeapTupleGetDatum(row), false, result->description->tdtypeid,
					 CurrentMemoryContext);
	heap_freetuple(row);
}

void
mh_end_row(MhResult *result)
{
	CHECK_FOR_INTERRUPTS();
	if (unlikely(result->store == NULL))
	{
		add_to_array(result);
		return;
	}
	check_width(result);
	tuplestore_putvalues(result->store, result->description, result->values, result->nulls);
}

void
mh_begin_record(MhResult *result, FunctionCallInfo fcinfo)
{
	if (get_call_result_type(fcinfo, NULL, &result->description) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	result->n_filled = 0;
}

HeapTuple
mh_form_row(MhResult *result)
{
	check_width(result);
	return heap_form_tuple(result->description, result->values, result->nulls);
}

Datum
mh_end_record(MhResult *result)
{
	return HeapTupleGetDatum(mh_form_row(result));
}

static void
begin_array(MhResult *result, Oid array_type)
{
	Oid row_type = get_element_type(array_type);

	result->description = lookup_rowtype_tupdesc_copy(row_type, -1);
	result->store = NULL;
	result->fit_context = NULL;
	result->array_bytes = 0;
	result->array = initArrayResult(row_type, CurrentMemoryContext, false);
	result->n_filled = 0;
}

void
mh_begin_array(MhResult *result, FunctionCallInfo fcinfo)
{
	begin_array(result, get_func_rettype(fcinfo->flinfo->fn_oid));
}

void
mh_begin_column(MhResult *result, const MhResult *row)
{
	begin_array(result, TupleDescAttr(row->description, row->n_filled)->atttypid);
}

Datum
mh_end_array(MhResult *result)
{
	return makeArrayResult(result->array, CurrentMemoryContext);
}
