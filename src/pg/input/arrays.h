/*
 * arrays.h
 *	  The elements of an array argument.
 */
#ifndef MH_PG_ARRAYS_H
#define MH_PG_ARRAYS_H

#include "utils/arrayaccess.h"

#include "pg/input/value.h"

typedef struct MhElements
{
	int count;
	Datum *values;
	bool *nulls;
	MhReader reader;
} MhElements;

/* Is the value an array, or a literal that spells one? */
extern bool mh_is_array(const MhReader *reader, Datum value);

/* A one-dimensional array.  A literal is read as elements of the type given. */
extern void mh_read_elements(const MhReader *reader, Datum value, Oid literal_type,
							 const char *what, MhElements *elements);

/* A one-dimensional array of numbers, or its literal, as doubles; NaN for a NULL element. */
extern double *mh_read_amounts(const MhReader *reader, Datum value, const char *what, int *count);

/* The same, of one row or several. */
extern double *mh_read_amount_rows(const MhReader *reader, Datum value, const char *what,
								   int *n_rows, int *width);

/* The steps of those, for a caller that keeps its own room from row to row. */
extern void mh_init_element(MhReader *element, char *alignment, Oid type);
extern Datum mh_parse_array(const char *text, Oid element);

static inline int
mh_count_elements(AnyArrayType *array, const char *what)
{
	if (AARR_NDIM(array) > 1)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("%s must be an array of one dimension", what),
				errdetail("It has %d dimensions.", AARR_NDIM(array)));
	return AARR_NDIM(array) == 0 ? 0 : AARR_DIMS(array)[0];
}

static inline void
mh_unpack_array(AnyArrayType *array, int count, const MhReader *element, char alignment,
				Datum *values, bool *nulls)
{
	array_iter iterator;

	array_iter_setup(&iterator, array);
	for (int i = 0; i < count; i++)
		values[i] =
			array_iter_next(&iterator, &nulls[i], i, element->length, element->by_value, alignment);
}

#endif
