/*
 * gather.c
 *	  The step functions of the aggregates that draw pictures.  Each adds a hazard_plot_point.
 *
 * The state is an expanded array in the aggregate's context, so a row is added without copying
 * those before it.  Only the first point keeps the options.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/typcache.h"

#include "pg/input/names.h"

#define MAX_POINTS 20000

typedef enum Column
{
	SERIES,
	STATE,
	PLACE,
	VALUE,
	LOWER,
	UPPER,
	RANK,
	OPTIONS,
	N_COLUMNS
} Column;

/* By column, the number of its argument, or 0 if there is none. */
typedef int Layout[N_COLUMNS];

static NullableDatum
argument(FunctionCallInfo fcinfo, int number)
{
	return number > 0 && number < PG_NARGS() ? fcinfo->args[number]
											 : (NullableDatum){.isnull = true};
}

static NullableDatum
as_numeric(NullableDatum number, bool may_be_infinite)
{
	if (number.isnull || isnan(DatumGetFloat8(number.value)) ||
		(isinf(DatumGetFloat8(number.value)) && !may_be_infinite))
		return (NullableDatum){.isnull = true};
	return (NullableDatum){DirectFunctionCall1(float8_numeric, number.value), false};
}

/* Without a place of its own, a point stands at its rank, or else at 0. */
static NullableDatum
place_of(FunctionCallInfo fcinfo, const Layout layout)
{
	NullableDatum rank = layout[RANK] > 0 ? fcinfo->args[layout[RANK]] : (NullableDatum){0};

	if (layout[PLACE] > 0)
		return as_numeric(fcinfo->args[layout[PLACE]], false);
	return rank.isnull ? rank
					   : (NullableDatum){DirectFunctionCall1(int4_numeric, rank.value), false};
}

static void
require_same_options(const ExpandedArrayHeader *points, NullableDatum options)
{
	bool is_null = true;
	Datum first =
		points->dnulls != NULL && points->dnulls[0]
			? 0
			: GetAttributeByNum(DatumGetHeapTupleHeader(points->dvalues[0]), OPTIONS + 1, &is_null);

	if (is_null != options.isnull ||
		(!is_null && !DatumGetBool(DirectFunctionCall2(jsonb_eq, first, options.value))))
		mh_refuse_varying("options");
}

static Datum
gather(FunctionCallInfo fcinfo, const Layout layout)
{
	MemoryContext context;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();

	MemoryContext previous = MemoryContextSwitchTo(
		AggCheckCallContext(fcinfo, &context) ? context : CurrentMemoryContext);
	ExpandedArrayHeader *points = PG_GETARG_EXPANDED_ARRAY(0);

	MemoryContextSwitchTo(previous);
	deconstruct_expanded_array(points);
	if (points->nelems >= MAX_POINTS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a picture can take at most %d rows", MAX_POINTS),
				errhint("Filter them, or sum them with GROUP BY."));

	Datum values[N_COLUMNS];
	bool nulls[N_COLUMNS];

	for (Column c = 0; c < N_COLUMNS; c++)
	{
		NullableDatum given = argument(fcinfo, layout[c]);

		if (c == SERIES && given.isnull)
			given = (NullableDatum){CStringGetTextDatum(""), false};
		else if (c == PLACE)
			given = place_of(fcinfo, layout);
		else if (c == VALUE || c == LOWER || c == UPPER)
			given = as_numeric(given, true);
		else if (c == OPTIONS && points->nelems > 0)
		{
			require_same_options(points, given);
			given.isnull = true;
		}
		values[c] = given.value;
		nulls[c] = given.isnull;
	}

	TupleDesc row = lookup_rowtype_tupdesc(points->element_type, -1);
	Datum point = HeapTupleGetDatum(heap_form_tuple(row, values, nulls));
	int subscript = points->nelems + 1;

	ReleaseTupleDesc(row);
	return array_set_element(EOHPGetRWDatum(&points->hdr), 1, &subscript, point, false, -1,
							 points->typlen, points->typbyval, points->typalign);
}

PG_FUNCTION_INFO_V1(hazard_plot_gather);
Datum
hazard_plot_gather(PG_FUNCTION_ARGS)
{
	return gather(fcinfo, (Layout){[SERIES] = 1,
								   [STATE] = 2,
								   [RANK] = 3,
								   [PLACE] = 4,
								   [VALUE] = 5,
								   [LOWER] = 6,
								   [UPPER] = 7,
								   [OPTIONS] = 8});
}

PG_FUNCTION_INFO_V1(hazard_plot_life_step);
Datum
hazard_plot_life_step(PG_FUNCTION_ARGS)
{
	return gather(fcinfo, (Layout){[SERIES] = 1,
								   [STATE] = 2,
								   [RANK] = 3,
								   [VALUE] = 4,
								   [LOWER] = 5,
								   [UPPER] = 6,
								   [OPTIONS] = 7});
}

PG_FUNCTION_INFO_V1(hazard_plot_line_step);
Datum
hazard_plot_line_step(PG_FUNCTION_ARGS)
{
	return gather(
		fcinfo,
		(Layout){[SERIES] = 1, [PLACE] = 2, [VALUE] = 3, [LOWER] = 4, [UPPER] = 5, [OPTIONS] = 6});
}

PG_FUNCTION_INFO_V1(hazard_plot_forecast_step);
Datum
hazard_plot_forecast_step(PG_FUNCTION_ARGS)
{
	return gather(fcinfo,
				  (Layout){[PLACE] = 1, [STATE] = 2, [RANK] = 3, [VALUE] = 4, [OPTIONS] = 5});
}

PG_FUNCTION_INFO_V1(hazard_plot_factors_step);
Datum
hazard_plot_factors_step(PG_FUNCTION_ARGS)
{
	return gather(fcinfo,
				  (Layout){[SERIES] = 1, [VALUE] = 2, [LOWER] = 3, [UPPER] = 4, [OPTIONS] = 5});
}
