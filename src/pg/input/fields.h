/*
 * fields.h
 *	  Opens a covariates argument, whether row, array, JSON object or single number, as one list of
 *	  named fields.
 */
#ifndef MH_PG_FIELDS_H
#define MH_PG_FIELDS_H

#include "access/tupdesc.h"

#include "pg/input/arrays.h"

typedef enum MhFieldsForm
{
	MH_FORM_ROW,
	MH_FORM_ARRAY,
	MH_FORM_OBJECT,
	MH_FORM_NUMBER,
	MH_FORM_LITERAL /* an object or an array, by its spelling */
} MhFieldsForm;

/* Lives as long as the call site.  The values last until the next call. */
typedef struct MhFields
{
	MhNames names; /* x1, x2, ... for an array; empty for a dropped column */
	Datum *values;
	bool *nulls;
	MhReader **readers;
	bool nameless; /* an array, a number or a bare ROW(...) */
	bool ordered;  /* anything but an object */
	uint64 layout; /* changes whenever the names do */

	MhReader argument;
	MhFieldsForm form;
	MhFieldsForm last_form;
	MemoryContext layout_context;
	TupleDesc row;
	MhReader element;
	char element_alignment;
	MhReader json_number;
	MhReader json_string;
	MhReader json_bool;
	MhReader json_other;
} MhFields;

extern void mh_fields_init(MhFields *fields, FunctionCallInfo fcinfo, int argument);

/* False if the value is a JSON null. */
extern bool mh_fields_open(MhFields *fields, Datum value);

/* Without a table's dropped columns. */
extern MhNames mh_field_names(const MhFields *fields);

/*
 * Finds the place of each name among the fields, and raises an error for a missing one.  Names
 * whose entry in needed is false (needed may be NULL) may be missing, and get -1.  Nameless fields
 * go by position, if the names are in a meaningful order.
 */
extern void mh_fields_bind(const MhFields *fields, MhNames names, bool ordered, const bool *needed,
						   int *places);

#endif
