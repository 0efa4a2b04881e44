/*
 * identity.c
 *	  PostgreSQL's own hash functions serve only for strings: the one for bigint folds it to 32
 *	  bits, and the one for numeric ignores the sign.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "core/numeric/random.h"
#include "pg/input/identity.h"
#include "pg/module.h"

typedef struct MhIdentifier
{
	FmgrInfo *hash;  /* a string type's, which knows of padding and case */
	FmgrInfo output; /* for any type that nothing else covers */
	bool is_row;
	TupleDesc row;
	MhReader *fields;
	MhReader *element; /* an array's */
} MhIdentifier;

static MhIdentifier *
create_identifier(const MhReader *reader)
{
	MhIdentifier *identifier = MH_PALLOC_IN(reader->context, MhIdentifier, 1);
	TypeCacheEntry *type = lookup_type_cache(reader->type, TYPECACHE_HASH_EXTENDED_PROC_FINFO);
	Oid output;
	bool is_varlena;

	if (TypeCategory(reader->type) == TYPCATEGORY_STRING && OidIsValid(type->hash_extended_proc))
		identifier->hash = &type->hash_extended_proc_finfo;
	identifier->is_row = type_is_rowtype(reader->type);
	if (OidIsValid(get_element_type(reader->type)))
	{
		identifier->element = MH_PALLOC_IN(reader->context, MhReader, 1);
		mh_reader_init(identifier->element, reader->context, get_element_type(reader->type));
		identifier->element->collation = reader->collation;
	}
	getTypeOutputInfo(reader->type, &output, &is_varlena);
	fmgr_info_cxt(output, &identifier->output, reader->context);
	return identifier;
}

static void
lay_out_row(const MhReader *reader, HeapTupleHeader header)
{
	MhIdentifier *identifier = reader->identifier;
	MemoryContext previous = MemoryContextSwitchTo(reader->context);
	TupleDesc row = lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(header),
												HeapTupleHeaderGetTypMod(header));

	identifier->fields = MH_PALLOC(MhReader, row->natts);
	for (int i = 0; i < row->natts; i++)
		if (!TupleDescAttr(row, i)->attisdropped)
		{
			mh_reader_init(&identifier->fields[i], reader->context,
						   TupleDescAttr(row, i)->atttypid);
			identifier->fields[i].collation = TupleDescAttr(row, i)->attcollation;
		}
	identifier->row = row;
	MemoryContextSwitchTo(previous);
}

/* NOLINTBEGIN(misc-no-recursion): a row may hold rows */
static uint64
row_identity(const MhReader *reader, Datum value)
{
	MhIdentifier *identifier = reader->identifier;
	HeapTupleHeader header = DatumGetHeapTupleHeader(value);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
	uint64 identity = 0;

	check_stack_depth();
	if (identifier->row == NULL || identifier->row->tdtypmod != HeapTupleHeaderGetTypMod(header) ||
		identifier->row->tdtypeid != HeapTupleHeaderGetTypeId(header))
		lay_out_row(reader, header);
	for (int i = 0; i < identifier->row->natts; i++)
	{
		bool is_null = true;
		Datum field = TupleDescAttr(identifier->row, i)->attisdropped
						  ? 0
						  : heap_getattr(&tuple, i + 1, identifier->row, &is_null);

		identity = mh_mix(identity);
		if (!is_null)
			identity = mh_mix(identity ^ mh_read_identity(&identifier->fields[i], field));
	}
	return identity;
}

static uint64
array_identity(MhReader *element, Datum value)
{
	ArrayIterator items = array_create_iterator(DatumGetArrayTypeP(value), 0, NULL);
	uint64 identity = 0;
	Datum item;
	bool is_null;

	while (array_iterate(items, &item, &is_null))
	{
		identity = mh_mix(identity + 1);
		if (!is_null)
			identity = mh_mix(identity ^ mh_read_identity(element, item));
	}
	array_free_iterator(items);
	return identity;
}

uint64
mh_read_identity(MhReader *reader, Datum value)
{
	if (reader->type == FLOAT8OID || reader->type == FLOAT4OID)
		return mh_mix_double(
			0, 0.0 + (reader->type == FLOAT8OID ? DatumGetFloat8(value) : DatumGetFloat4(value)));
	if (reader->by_value)
		return (uint64) value;
	if (reader->type == UUIDOID)
		return hash_bytes_extended((const unsigned char *) DatumGetPointer(value), reader->length,
								   0);
	if (unlikely(reader->identifier == NULL))
		reader->identifier = create_identifier(reader);

	MhIdentifier *identifier = reader->identifier;

	if (identifier->hash != NULL)
		return DatumGetUInt64(FunctionCall2Coll(
			identifier->hash, OidIsValid(reader->collation) ? reader->collation : C_COLLATION_OID,
			value, UInt64GetDatum(0)));
	if (identifier->is_row)
		return row_identity(reader, value);
	if (identifier->element != NULL)
		return array_identity(identifier->element, value);
	if (reader->type == NUMERICOID)
		value = DirectFunctionCall1(numeric_trim_scale, value);

	const char *text = OutputFunctionCall(&identifier->output, value);

	return hash_bytes_extended((const unsigned char *) text, (int) strlen(text), 0);
}
/* NOLINTEND(misc-no-recursion) */

const char *
mh_name_identity(const MhReader *reader, Datum id)
{
	Oid type = reader->type;
	Oid output;
	bool is_varlena;

	switch (type)
	{
		case BOOLOID:
			return DatumGetBool(id) ? "true" : "false";
		case FLOAT4OID:
			return float_to_shortest_decimal(DatumGetFloat4(id) + 0.0F);
		case FLOAT8OID:
			return double_to_shortest_decimal(DatumGetFloat8(id) + 0.0);
		case DATEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return JsonEncodeDateTime(NULL, id, type, &(int){0});
		case UNKNOWNOID:
			return DatumGetCString(id);
		case NUMERICOID:
			id = DirectFunctionCall1(numeric_trim_scale, id);
			break;
		case BPCHAROID:
			id = DirectFunctionCall1(rtrim1, id);
			break;
		default:
			break;
	}
	getTypeOutputInfo(type, &output, &is_varlena);
	return OidOutputFunctionCall(output, id);
}
