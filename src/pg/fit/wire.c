/*
 * wire.c
 *	  Serialised states.  The combine function reads them as they are, so rows are copied once less.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/memutils.h"

#include "pg/fit/wire.h"

/* A message from a worker must fit in one value, and that in one row. */
#define MOST_SENT_BYTES ((int64) MaxAllocSize - 16 * INT64CONST(1024) * 1024)

void
mh_reserve_for_sending(StringInfo out, int64 bytes)
{
	if (out->len + bytes > MOST_SENT_BYTES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("one process holds too many rows of a fit to pass them on"),
				errdetail("They take %lld MB, and a parallel plan can pass less than 1 GB.",
						  (long long) (bytes >> 20)),
				errhint("Run the fit with max_parallel_workers_per_gather set to 0."));
	enlargeStringInfo(out, (int) bytes);
}

PG_FUNCTION_INFO_V1(hazard_fit_deserialize);
Datum
hazard_fit_deserialize(PG_FUNCTION_ARGS)
{
	/* The bytes belong to the input row, which outlives the call of the combine function. */
	bytea *bytes = PG_GETARG_BYTEA_PP(0);
	StringInfo in = palloc0(sizeof(StringInfoData));

	in->data = VARDATA_ANY(bytes);
	in->len = (int) VARSIZE_ANY_EXHDR(bytes);
	PG_RETURN_POINTER(in);
}
