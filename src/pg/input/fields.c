/*
 * fields.c
 *	  Takes apart rows, arrays and objects.  Names and types are worked out again only when they
 *	  differ from those of the call before.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "core/bounds.h"
#include "pg/input/fields.h"
#include "pg/module.h"

/* An array may carry dates or a cluster beside its covariates. */
#define MAX_OTHER_ELEMENTS 5

void
mh_fields_init(MhFields *fields, FunctionCallInfo fcinfo, int argument)
{
	MemoryContext context = fcinfo->flinfo->fn_mcxt;
	MemoryContext previous = MemoryContextSwitchTo(context);

	memset(fields, 0, sizeof(*fields));
	mh_argument_reader(&fields->argument, fcinfo, argument);

	Oid type = fields->argument.type;
	Oid element = get_element_type(type);

	mh_init_element(&fields->element, &fields->element_alignment,
					OidIsValid(element) ? element : FLOAT8OID);
	if (type_is_rowtype(type))
		fields->form = MH_FORM_ROW;
	else if (type == JSONBOID || type == JSONOID)
		fields->form = MH_FORM_OBJECT;
	else if (type == UNKNOWNOID || type == TEXTOID || type == VARCHAROID || type == BPCHAROID)
		fields->form = MH_FORM_LITERAL;
	else if (fields->argument.kind == MH_KIND_NUMBER)
		fields->form = MH_FORM_NUMBER;
	else if (OidIsValid(element) && fields->element.kind == MH_KIND_NUMBER)
		fields->form = MH_FORM_ARRAY;
	else
		mh_refuse_type(&fields->argument, "covariates",
					   "a row, an array of numbers or a jsonb object",
					   "Pass the table's whole row, or ROW(...) of its columns.");

	fields->layout_context =
		AllocSetContextCreate(context, "markovhaz fields", ALLOCSET_SMALL_SIZES);
	mh_reader_init(&fields->json_number, context, NUMERICOID);
	mh_reader_init(&fields->json_string, context, TEXTOID);
	mh_reader_init(&fields->json_bool, context, BOOLOID);
	mh_reader_init(&fields->json_other, context, JSONBOID);
	MemoryContextSwitchTo(previous);
}

/* Starts a new layout, and returns its names for the caller to fill. */
static const char **
begin_layout(MhFields *fields, MhFieldsForm form, int count)
{
	MemoryContext context = fields->layout_context;

	MemoryContextReset(context);

	const char **names = MH_PALLOC_IN(context, const char *, count);

	/* An error while the names are filled must not leave the layout looking whole. */
	fields->names = (MhNames){-1, names};
	fields->row = NULL;
	fields->values = MH_PALLOC_IN(context, Datum, count);
	fields->nulls = MH_PALLOC_IN(context, bool, count);
	fields->readers = MH_PALLOC_IN(context, MhReader *, count);
	fields->last_form = form;
	fields->nameless = form != MH_FORM_OBJECT;
	fields->ordered = form != MH_FORM_OBJECT;
	fields->layout++;
	return names;
}

static void
lay_out_row(MhFields *fields, Oid type, int32 typmod)
{
	TupleDesc row = lookup_rowtype_tupdesc(type, typmod);
	const char **names = begin_layout(fields, MH_FORM_ROW, row->natts);
	MemoryContext previous = MemoryContextSwitchTo(fields->layout_context);

	for (int i = 0; i < row->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(row, i);

		names[i] = attribute->attisdropped ? "" : pstrdup(NameStr(attribute->attname));
		fields->nameless &= type == RECORDOID && strcmp(names[i], psprintf("f%d", i + 1)) == 0;
		fields->readers[i] = MH_PALLOC(MhReader, 1);
		mh_reader_init(fields->readers[i], fields->layout_context,
					   attribute->attisdropped ? UNKNOWNOID : attribute->atttypid);
		fields->readers[i]->collation = attribute->attcollation;
	}
	fields->row = CreateTupleDescCopyConstr(row);
	fields->names.count = row->natts;
	MemoryContextSwitchTo(previous);
	ReleaseTupleDesc(row);
}

static void
open_row(MhFields *fields, Datum value)
{
	HeapTupleHeader header = DatumGetHeapTupleHeader(value);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
	Oid type = HeapTupleHeaderGetTypeId(header);
	int32 typmod = HeapTupleHeaderGetTypMod(header);

	if (fields->row == NULL || fields->row->tdtypeid != type || fields->row->tdtypmod != typmod)
		lay_out_row(fields, type, typmod);
	heap_deform_tuple(&tuple, fields->row, fields->values, fields->nulls);
}

static void
lay_out_numbers(MhFields *fields, int count, MhReader *reader)
{
	if (fields->layout > 0 && fields->last_form == MH_FORM_ARRAY && fields->names.count == count)
		return;
	mh_check_limit("covariate columns", count - MAX_OTHER_ELEMENTS, MH_MAX_COLUMNS, NULL);

	const char **names = begin_layout(fields, MH_FORM_ARRAY, count);

	for (int i = 0; i < count; i++)
	{
		names[i] = MemoryContextStrdup(fields->layout_context, psprintf("x%d", i + 1));
		fields->readers[i] = reader;
	}
	fields->names.count = count;
}

static void
open_array(MhFields *fields, Datum value)
{
	AnyArrayType *array = DatumGetAnyArrayP(value);
	int count = mh_count_elements(array, "covariates");

	lay_out_numbers(fields, count, &fields->element);
	mh_unpack_array(array, count, &fields->element, fields->element_alignment, fields->values,
					fields->nulls);
}

static void
set_json_field(MhFields *fields, int i, const JsonbValue *value)
{
	fields->nulls[i] = value->type == jbvNull;
	fields->readers[i] = &fields->json_other;
	fields->values[i] = (Datum) 0;
	if (value->type == jbvNumeric)
	{
		fields->readers[i] = &fields->json_number;
		fields->values[i] = NumericGetDatum(value->val.numeric);
	}
	else if (value->type == jbvString)
	{
		fields->readers[i] = &fields->json_string;
		fields->values[i] =
			PointerGetDatum(cstring_to_text_with_len(value->val.string.val, value->val.string.len));
	}
	else if (value->type == jbvBool)
	{
		fields->readers[i] = &fields->json_bool;
		fields->values[i] = BoolGetDatum(value->val.boolean);
	}
}

static bool
open_object(MhFields *fields, Jsonb *document)
{
	static const MhJsonSource source = {"covariates", ERRCODE_INVALID_PARAMETER_VALUE};
	MhJson root = mh_json_root(document, &source);

	if (mh_json_is_null(&root))
		return false;

	MhNames keys = mh_json_keys(&root);
	bool same = fields->layout > 0 && fields->last_form == MH_FORM_OBJECT &&
				fields->names.count == keys.count;

	for (int i = 0; same && i < keys.count; i++)
		same = strcmp(keys.items[i], fields->names.items[i]) == 0;
	if (!same)
	{
		const char **names = begin_layout(fields, MH_FORM_OBJECT, keys.count);

		for (int i = 0; i < keys.count; i++)
			names[i] = MemoryContextStrdup(fields->layout_context, keys.items[i]);
		fields->names.count = keys.count;
	}
	for (int i = 0; i < keys.count; i++)
	{
		MhJson member = mh_json_member(&root, keys.items[i]);

		set_json_field(fields, i, &member.value);
	}
	return true;
}

static bool
open_literal(MhFields *fields, const char *text)
{
	char first = text[strspn(text, " \t\r\n")];

	if (first != '{')
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("covariates must be a row, an array of numbers or a jsonb object"),
			errdetail("The value is the text \"%s\".", mh_excerpt(text)),
			errhint(
				"To use a text column as a category, pass ROW(column) or the table's whole row."));
	if (strchr(text, ':') != NULL)
		return open_object(fields, mh_json_parse(text));
	open_array(fields, mh_parse_array(text, FLOAT8OID));
	return true;
}

bool
mh_fields_open(MhFields *fields, Datum value)
{
	Oid type = fields->argument.type;

	switch (fields->form)
	{
		case MH_FORM_ROW:
			open_row(fields, value);
			break;
		case MH_FORM_ARRAY:
			open_array(fields, value);
			break;
		case MH_FORM_NUMBER:
			lay_out_numbers(fields, 1, &fields->argument);
			fields->values[0] = value;
			break;
		case MH_FORM_OBJECT:
			return open_object(fields, type == JSONBOID
										   ? DatumGetJsonbP(value)
										   : mh_json_parse(TextDatumGetCString(value)));
		case MH_FORM_LITERAL:
			return open_literal(fields, type != UNKNOWNOID ? TextDatumGetCString(value)
														   : DatumGetCString(value));
	}
	return true;
}

MhNames
mh_field_names(const MhFields *fields)
{
	const char **names = MH_PALLOC(const char *, fields->names.count);
	int count = 0;

	for (int i = 0; i < fields->names.count; i++)
		if (fields->names.items[i][0] != '\0')
			names[count++] = fields->names.items[i];
	return (MhNames){count, names};
}

static void
bind_by_position(const MhFields *fields, MhNames names, bool ordered, int *places)
{
	if (fields->names.count != names.count)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR), errmsg("wrong number of covariates"),
				errdetail("The number given is %d, and the covariates are %s.", fields->names.count,
						  mh_quote_names(names)),
				errhint("Give one value for each covariate, with NULL for a missing one."));
	if (!ordered && names.count > 1)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("this model's covariates must be given by name"),
			errdetail("They came from a JSON object, which has no order: %s.",
					  mh_quote_names(names)),
			errhint(
				"Pass a row or a jsonb object, or list them under \"covariates\" when making the model."));
	for (int i = 0; i < names.count; i++)
		places[i] = i;
}

void
mh_fields_bind(const MhFields *fields, MhNames names, bool ordered, const bool *needed, int *places)
{
	if (fields->nameless)
	{
		bind_by_position(fields, names, ordered, places);
		return;
	}
	for (int i = 0; i < names.count; i++)
	{
		places[i] = mh_find_name(fields->names, names.items[i]);
		if (places[i] >= 0 || (needed != NULL && !needed[i]))
			continue;

		MhNames given = mh_field_names(fields);

		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("covariates have no field \"%s\"", mh_excerpt(names.items[i])),
				errdetail("The fields wanted are %s.", mh_quote_names(names)),
				needed == NULL ? mh_hint_names("fields given", given, names.items[i])
							   : errhint("The fields given are %s.",
										 given.count > 0 ? mh_quote_names(given) : "none"));
	}
}
