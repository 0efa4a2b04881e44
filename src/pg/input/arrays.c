/*
 * arrays.c
 *	  Reads arrays of any type, and the quoted constants that spell them.
 */
#include "postgres.h"

#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/input/arrays.h"
#include "pg/module.h"

void
mh_init_element(MhReader *element, char *alignment, Oid type)
{
	int16 length;
	bool by_value;

	mh_reader_init(element, CurrentMemoryContext, type);
	get_typlenbyvalalign(type, &length, &by_value, alignment);
}

Datum
mh_parse_array(const char *text, Oid element)
{
	return OidInputFunctionCall(F_ARRAY_IN, unconstify(char *, text), element, -1);
}

bool
mh_is_array(const MhReader *reader, Datum value)
{
	return reader->kind == MH_KIND_LITERAL
			   ? *DatumGetCString(value) == '{'
			   : reader->kind == MH_KIND_OTHER && type_is_array(reader->type);
}

static AnyArrayType *
array_of(const MhReader *reader, Datum value, Oid literal_type, const char *what)
{
	if (!mh_is_array(reader, value))
		mh_refuse_type(reader, what, "an array", "Write ARRAY[a, b, c], or '{1, 2, 3}'.");
	return DatumGetAnyArrayP(reader->kind == MH_KIND_LITERAL
								 ? mh_parse_array(DatumGetCString(value), literal_type)
								 : value);
}

static void
take_elements(AnyArrayType *array, int count, MhElements *elements)
{
	char alignment;

	elements->count = count;
	elements->values = MH_PALLOC(Datum, count);
	elements->nulls = MH_PALLOC(bool, count);
	mh_init_element(&elements->reader, &alignment, AARR_ELEMTYPE(array));
	mh_unpack_array(array, count, &elements->reader, alignment, elements->values, elements->nulls);
}

void
mh_read_elements(const MhReader *reader, Datum value, Oid literal_type, const char *what,
				 MhElements *elements)
{
	AnyArrayType *array = array_of(reader, value, literal_type, what);

	take_elements(array, mh_count_elements(array, what), elements);
}

static double *
take_amounts(AnyArrayType *array, int count, const char *what)
{
	char each[NAMEDATALEN] = "each element of ";
	double *amounts = MH_PALLOC(double, count);
	MhElements elements;

	strlcat(each, what, sizeof(each));
	take_elements(array, count, &elements);
	for (int i = 0; i < count; i++)
		amounts[i] =
			elements.nulls[i] ? NAN : mh_read_amount(&elements.reader, elements.values[i], each);
	return amounts;
}

double *
mh_read_amounts(const MhReader *reader, Datum value, const char *what, int *count)
{
	AnyArrayType *array = array_of(reader, value, FLOAT8OID, what);

	*count = mh_count_elements(array, what);
	return take_amounts(array, *count, what);
}

double *
mh_read_amount_rows(const MhReader *reader, Datum value, const char *what, int *n_rows, int *width)
{
	AnyArrayType *array = array_of(reader, value, FLOAT8OID, what);
	int n_dimensions = AARR_NDIM(array);

	if (n_dimensions > 2)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("%s must be an array of one or two dimensions", what),
				errdetail("It has %d dimensions.", n_dimensions));
	*n_rows = n_dimensions == 2 ? AARR_DIMS(array)[0] : n_dimensions;
	*width = n_dimensions > 0 ? AARR_DIMS(array)[n_dimensions - 1] : 0;
	return take_amounts(array, *n_rows * *width, what);
}
