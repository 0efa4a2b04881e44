/*
 * result.h
 *	  Builds the rows of a result, one column after another.
 *
 * Columns beyond those that the installed SQL declares are dropped, so a newer library works with
 * an extension that has not been updated yet.
 */
#ifndef MH_PG_RESULT_H
#define MH_PG_RESULT_H

#include <math.h>

#include "funcapi.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "core/model/interval.h"
#include "pg/model/cache.h"

#define MH_MAX_RESULT_COLUMNS 48

typedef struct MhResult
{
	TupleDesc description;
	Tuplestorestate *store; /* or NULL, and the rows go to the array */
	ArrayBuildState *array;
	MemoryContext fit_context; /* if set, the array counts towards the memory cap beside it */
	Size array_bytes;
	int n_filled;
	Datum values[MH_MAX_RESULT_COLUMNS];
	bool nulls[MH_MAX_RESULT_COLUMNS];
} MhResult;

/* For a function that returns a set.  Each row ends with mh_end_row. */
extern void mh_begin_rows(MhResult *result, FunctionCallInfo fcinfo);
extern void mh_end_row(MhResult *result);

/* In its place: gives the row back instead of adding it. */
extern HeapTuple mh_form_row(MhResult *result);

/* For an aggregate, which cannot return a set, and so returns its rows as an array. */
extern void mh_begin_array(MhResult *result, FunctionCallInfo fcinfo);
extern Datum mh_end_array(MhResult *result);

/* The same for an array that is to be another row's next column. */
extern void mh_begin_column(MhResult *result, const MhResult *row);

/* For a function that returns one row. */
extern void mh_begin_record(MhResult *result, FunctionCallInfo fcinfo);
extern Datum mh_end_record(MhResult *result);

static inline void
mh_put(MhResult *result, Datum value, bool is_null)
{
	result->values[result->n_filled] = value;
	result->nulls[result->n_filled++] = is_null;
}

/* NaN is NULL. */
static inline void
mh_put_number(MhResult *result, double number)
{
	mh_put(result, Float8GetDatum(number), isnan(number));
}

static inline void
mh_put_integer(MhResult *result, int number)
{
	mh_put(result, Int32GetDatum(number), false);
}

static inline void
mh_put_count(MhResult *result, int64 count)
{
	mh_put(result, Int64GetDatum(count), false);
}

static inline void
mh_put_text(MhResult *result, const char *text)
{
	mh_put(result, text != NULL ? CStringGetTextDatum(text) : (Datum) 0, text == NULL);
}

/* The label and the rank; NULL for a negative state. */
static inline void
mh_put_state(MhResult *result, const MhOpenModel *model, int state)
{
	mh_put(result, state >= 0 ? model->state_texts[state] : (Datum) 0, state < 0);
	mh_put(result, Int32GetDatum(state + 1), state < 0);
}

static inline void
mh_put_transition(MhResult *result, const MhOpenModel *model, int transition)
{
	mh_put_state(result, model, model->core->graph.transitions[transition].from);
	mh_put_state(result, model, model->core->graph.transitions[transition].to);
}

static inline void
mh_put_estimate(MhResult *result, MhEstimate estimate)
{
	mh_put_number(result, estimate.value);
	mh_put_number(result, estimate.lower);
	mh_put_number(result, estimate.upper);
}

#endif
