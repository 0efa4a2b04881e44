/*
 * identity.c
 *	  PostgreSQL's own hash functions serve only for strings: the one for bigint folds it to 32
 *	  bits, and the one for numeric ignores the sign.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "nodes/execnodes.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/multirangetypes.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/typcache.h"

#include "core/numeric/random.h"
#include "pg/input/identity.h"
#include "pg/input/spelling.h"
#include "pg/module.h"

typedef struct MhIdentifier
{
	FmgrInfo *hash; /* a string type's, which knows of padding and case */
	bool is_row;
	TupleDesc row;
	MhReader *fields;
	TypeCacheEntry *range; /* a range's, or that of a multirange's parts */
	MhReader *element;     /* an array's, or a range's bound */
} MhIdentifier;

static MhIdentifier *
create_identifier(const MhReader *reader)
{
	MhIdentifier *identifier = MH_PALLOC_IN(reader->context, MhIdentifier, 1);
	TypeCacheEntry *type =
		lookup_type_cache(reader->type, TYPECACHE_HASH_EXTENDED_PROC_FINFO | TYPECACHE_RANGE_INFO |
											TYPECACHE_MULTIRANGE_INFO);

	if (TypeCategory(reader->type) == TYPCATEGORY_STRING && OidIsValid(type->hash_extended_proc))
		identifier->hash = &type->hash_extended_proc_finfo;
	identifier->is_row = type_is_rowtype(reader->type);
	identifier->range = type->typtype == TYPTYPE_RANGE ? type : type->rngtype;

	const TypeCacheEntry *range = identifier->range;
	Oid element = range != NULL ? range->rngelemtype->type_id : get_element_type(reader->type);

	if (OidIsValid(element))
	{
		identifier->element = MH_PALLOC_IN(reader->context, MhReader, 1);
		mh_reader_init(identifier->element, reader->context, element);
		identifier->element->collation = range != NULL ? range->rng_collation : reader->collation;
	}
	return identifier;
}

static uint64
text_identity(const char *text, Size length)
{
	return hash_bytes_extended((const unsigned char *) text, (int) length, 0);
}

/* By its label, because a restore gives it another OID. */
static uint64
enum_identity(Datum value)
{
	HeapTuple tuple = SearchSysCache1(ENUMOID, value);

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for enum value %u", DatumGetObjectId(value));

	const char *label = NameStr(((Form_pg_enum) GETSTRUCT(tuple))->enumlabel);
	uint64 identity = text_identity(label, strlen(label));

	ReleaseSysCache(tuple);
	return identity;
}

static uint64
numeric_identity(Datum value)
{
	const char *digits = DatumGetCString(
		DirectFunctionCall1(numeric_out, DirectFunctionCall1(numeric_trim_scale, value)));

	return text_identity(digits, strlen(digits));
}

/* Intervals are equal if they are as long, at 30 days to the month and 24 hours to the day. */
static uint64
interval_identity(const Interval *interval)
{
	int64 rest = interval->time % USECS_PER_DAY;
	int64 days = (int64) interval->month * DAYS_PER_MONTH + interval->day +
				 interval->time / USECS_PER_DAY - (rest < 0);

	return mh_mix(mh_mix((uint64) days) ^ (uint64) (rest < 0 ? rest + USECS_PER_DAY : rest));
}

static uint64
jsonb_identity(Jsonb *document)
{
	JsonbIterator *iterator = JsonbIteratorInit(&document->root);
	uint64 identity = JB_ROOT_IS_SCALAR(document);
	JsonbIteratorToken token;
	JsonbValue item;

	while ((token = JsonbIteratorNext(&iterator, &item, false)) != WJB_DONE)
	{
		identity = mh_mix(identity + token);
		if (token != WJB_KEY && token != WJB_VALUE && token != WJB_ELEM)
			continue;
		identity = mh_mix(identity + item.type);
		if (item.type == jbvString)
			identity ^= text_identity(item.val.string.val, item.val.string.len);
		else if (item.type == jbvNumeric)
			identity ^= numeric_identity(NumericGetDatum(item.val.numeric));
		else if (item.type == jbvBool)
			identity ^= item.val.boolean;
	}
	return mh_mix(identity);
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
		if (TupleDescAttr(identifier->row, i)->attisdropped)
			continue;

		bool is_null;
		Datum field = heap_getattr(&tuple, i + 1, identifier->row, &is_null);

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

static uint64
range_identity(const MhIdentifier *identifier, const RangeType *range)
{
	RangeBound bounds[2];
	bool empty;
	uint64 identity = 0;

	range_deserialize(identifier->range, range, &bounds[0], &bounds[1], &empty);
	for (int i = 0; i < 2 && !empty; i++)
	{
		identity = mh_mix(identity + (bounds[i].infinite ? 3 : 1 + bounds[i].inclusive));
		if (!bounds[i].infinite)
			identity = mh_mix(identity ^ mh_read_identity(identifier->element, bounds[i].val));
	}
	return identity;
}

static uint64
multirange_identity(const MhIdentifier *identifier, const MultirangeType *ranges)
{
	uint64 identity = 0;

	for (int i = 0; i < (int) ranges->rangeCount; i++)
		identity =
			mh_mix(identity ^
				   range_identity(identifier, multirange_get_range(identifier->range, ranges, i)));
	return identity;
}

uint64
mh_read_identity(MhReader *reader, Datum value)
{
	if (reader->type == FLOAT8OID || reader->type == FLOAT4OID)
		return mh_mix_double(
			0, 0.0 + (reader->type == FLOAT8OID ? DatumGetFloat8(value) : DatumGetFloat4(value)));
	if (reader->by_value)
		return reader->is_enum ? enum_identity(value) : (uint64) value;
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
	if (identifier->range != NULL)
		return identifier->range->type_id == reader->type
				   ? range_identity(identifier, DatumGetRangeTypeP(value))
				   : multirange_identity(identifier, DatumGetMultirangeTypeP(value));
	if (identifier->element != NULL)
		return array_identity(identifier->element, value);
	if (reader->type == NUMERICOID)
		return numeric_identity(value);
	if (reader->type == INTERVALOID)
		return interval_identity(DatumGetIntervalP(value));
	if (reader->type == JSONBOID)
		return jsonb_identity(DatumGetJsonbP(value));

	const char *text = mh_spell_id(reader, value);

	return text_identity(text, strlen(text));
}
/* NOLINTEND(misc-no-recursion) */

static Oid
collation_of(const List *arguments, int argument)
{
	const Node *node = list_nth(arguments, argument - 1);

	return exprCollation(IsA(node, TargetEntry) ? (Node *) ((TargetEntry *) node)->expr : node);
}

static bool
compare_alike(Oid a, Oid b)
{
	return a == b || ((!OidIsValid(a) || get_collation_isdeterministic(a)) &&
					  (!OidIsValid(b) || get_collation_isdeterministic(b)));
}

static bool
may_be_this_call(const WindowFunc *call, FunctionCallInfo fcinfo, int argument)
{
	if (!call->winagg || list_length(call->args) != PG_NARGS() - 1 ||
		call->inputcollid != PG_GET_COLLATION() ||
		exprType(list_nth(call->args, argument - 1)) !=
			get_fn_expr_argtype(fcinfo->flinfo, argument))
		return false;

	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->winfnoid));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for aggregate %u", call->winfnoid);

	bool same = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggtransfn == fcinfo->flinfo->fn_oid;

	ReleaseSysCache(tuple);
	return same;
}

/* A window does not say which of its aggregates is running, so all that it may be must agree. */
static Oid
collation_in_window(FunctionCallInfo fcinfo, int argument)
{
	bool found = false;
	Oid collation = InvalidOid;
	ListCell *cell;

	foreach (cell, castNode(WindowAggState, fcinfo->context)->funcs)
	{
		const WindowFunc *call = ((const WindowFuncExprState *) lfirst(cell))->wfunc;

		if (!may_be_this_call(call, fcinfo, argument))
			continue;
		if (found && !compare_alike(collation, collation_of(call->args, argument)))
			ereport(ERROR, errcode(ERRCODE_INDETERMINATE_COLLATION),
					errmsg("two fits over one window have IDs of different collations"),
					errhint("Put each in a subquery of its own."));
		collation = collation_of(call->args, argument);
		found = true;
	}
	return collation;
}

/* PG_GET_COLLATION() would be that of all the arguments together. */
void
mh_find_collation(MhReader *reader, FunctionCallInfo fcinfo, int argument)
{
	const Aggref *call = AggGetAggref(fcinfo);

	reader->collation =
		call != NULL ? collation_of(call->args, argument) : collation_in_window(fcinfo, argument);
	reader->knows_collation = true;
}
