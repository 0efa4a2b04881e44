/*
 * short_row.c
 *	  The input function of result types that have gained columns.  See sql/install/short_rows.sql.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/typcache.h"

/* Counts the fields as record_in parts them.  Returns the closing parenthesis, or NULL. */
static const char *
find_row_end(const char *text, int *n_fields)
{
	bool quoted = false;

	*n_fields = 1;
	for (const char *at = text; *at != '\0'; at++)
		if (*at == '\\' && at[1] != '\0')
			at++;
		else if (*at == '"')
			quoted = !quoted;
		else if (!quoted && *at == ')')
			return at;
		else if (!quoted && *at == ',')
			++*n_fields;
	return NULL;
}

PG_FUNCTION_INFO_V1(hazard_row_in);
Datum
hazard_row_in(PG_FUNCTION_ARGS)
{
	const char *text = PG_GETARG_CSTRING(0);
	TupleDesc row = lookup_rowtype_tupdesc(PG_GETARG_OID(1), PG_GETARG_INT32(2));
	int n_columns = row->natts;
	int n_fields;
	const char *end = find_row_end(text, &n_fields);

	ReleaseTupleDesc(row);
	if (end != NULL && n_fields < n_columns)
	{
		StringInfoData padded;

		initStringInfo(&padded);
		appendBinaryStringInfo(&padded, text, (int) (end - text));
		for (int i = n_fields; i < n_columns; i++)
			appendStringInfoChar(&padded, ',');
		appendStringInfoString(&padded, end);
		fcinfo->args[0].value = CStringGetDatum(padded.data);
	}

	Datum result = record_in(fcinfo);

	fcinfo->args[0].value = CStringGetDatum(text);
	return result;
}
