/*
 * single.c
 *	  hazard_health_index and hazard_share_rates, which need one inspection and no model.
 */
#include "postgres.h"

#include "utils/array.h"

#include "core/numeric/vector.h"
#include "pg/module.h"
#include "pg/shares/input.h"

static MhReader *
two_readers(FunctionCallInfo fcinfo)
{
	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MhReader *readers = MH_PALLOC_IN(fcinfo->flinfo->fn_mcxt, MhReader, 2);

		mh_argument_reader(&readers[0], fcinfo, 0);
		mh_argument_reader(&readers[1], fcinfo, 1);
		fcinfo->flinfo->fn_extra = readers;
	}
	return fcinfo->flinfo->fn_extra;
}

PG_FUNCTION_INFO_V1(hazard_health_index);
Datum
hazard_health_index(PG_FUNCTION_ARGS)
{
	const MhReader *readers = two_readers(fcinfo);
	int count;
	const double *shares =
		PG_ARGISNULL(0) ? NULL
						: mh_read_shares(&readers[0], PG_GETARG_DATUM(0), MH_MAX_STATES, &count);

	if (shares == NULL)
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(mh_dot(count, shares, mh_read_weights(&readers[1], fcinfo->args[1], count)));
}

static bool
asks_for_one_rate(FunctionCallInfo fcinfo)
{
	static const char *const keys[] = {"shared"};
	MhJson options = mh_json_options(PG_ARGISNULL(2) ? NULL : PG_GETARG_JSONB_P(2), MH_NAMES(keys));
	MhJson shared = mh_json_member(&options, "shared");

	return !mh_json_is_null(&shared) && mh_json_bool(&shared);
}

PG_FUNCTION_INFO_V1(hazard_share_rates);
Datum
hazard_share_rates(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		PG_RETURN_NULL();

	MhReader *readers = two_readers(fcinfo);
	bool is_tied = PG_NARGS() > 2 && asks_for_one_rate(fcinfo);
	int count;
	const double *shares = mh_read_shares(&readers[0], PG_GETARG_DATUM(0), MH_MAX_RANKS, &count);
	double age = mh_read_age(&readers[1], PG_GETARG_DATUM(1));
	double probabilities[MH_MAX_STEPS];
	Datum values[MH_MAX_STEPS];
	bool nulls[MH_MAX_STEPS];
	MhPgHost pg;

	if (shares == NULL)
		PG_RETURN_NULL();
	mh_share_rates(mh_enter_core(&pg, NULL), count, shares, age, is_tied, probabilities);
	mh_leave_core(&pg);
	for (int k = 0; k < count - 1; k++)
	{
		values[k] = Float8GetDatum(probabilities[k]);
		nulls[k] = isnan(probabilities[k]);
	}
	PG_RETURN_ARRAYTYPE_P(construct_md_array(values, nulls, 1, (int[]){count - 1}, (int[]){1},
											 FLOAT8OID, sizeof(float8), FLOAT8PASSBYVAL,
											 TYPALIGN_DOUBLE));
}
