/*
 * spelling.c
 *	  A model names its groups in text, but the fit told them apart by their type and collation.
 *	  So it records those, and reads both its own names and the one asked for back into that type.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/bytea.h"
#include "utils/float.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"
#include "utils/syscache.h"
#include "utils/typcache.h"
#include "utils/varlena.h"

#include "pg/input/identity.h"
#include "pg/input/spelling.h"

#define MAX_FIELDS 1600

typedef struct OutputSettings
{
	int date_style;
	int interval_style;
	int float_digits;
	int bytea_style;
	pg_tz *zone;
} OutputSettings;

static OutputSettings
swap_settings(OutputSettings wanted)
{
	OutputSettings before = {DateStyle, IntervalStyle, extra_float_digits, bytea_output,
							 session_timezone};

	DateStyle = wanted.date_style;
	IntervalStyle = wanted.interval_style;
	extra_float_digits = wanted.float_digits;
	bytea_output = wanted.bytea_style;
	session_timezone = wanted.zone;
	return before;
}

const char *
mh_spell_id_locally(const MhReader *reader, Datum id)
{
	Oid output;
	bool is_varlena;

	getTypeOutputInfo(reader->type, &output, &is_varlena);
	return OidOutputFunctionCall(output, id);
}

static const char *
spell_with_defaults(const MhReader *reader, Datum id)
{
	const OutputSettings before = swap_settings(
		(OutputSettings){USE_ISO_DATES, INTSTYLE_POSTGRES, 1, BYTEA_OUTPUT_HEX, pg_tzset("GMT")});
	const char *volatile text = NULL;

	PG_TRY();
	{
		text = mh_spell_id_locally(reader, id);
	}
	PG_FINALLY();
	{
		(void) swap_settings(before);
	}
	PG_END_TRY();
	return text;
}

const char *
mh_spell_id(const MhReader *reader, Datum id)
{
	switch (reader->type)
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
			return JsonEncodeDateTime(NULL, id, reader->type, &(int){0});
		case UNKNOWNOID:
			return DatumGetCString(id);
		case NUMERICOID:
			return mh_spell_id_locally(reader, DirectFunctionCall1(numeric_trim_scale, id));
		case BPCHAROID:
			return mh_spell_id_locally(reader, DirectFunctionCall1(rtrim1, id));
		default:
			return reader->kind == MH_KIND_OTHER ? spell_with_defaults(reader, id)
												 : mh_spell_id_locally(reader, id);
	}
}

static bool
is_lenient(Oid collation)
{
	return OidIsValid(collation) && !get_collation_isdeterministic(collation);
}

/* An extension's string type, such as citext, has its own equality. */
bool
mh_is_lenient_string(const MhReader *reader)
{
	return reader->kind == MH_KIND_LABEL && !reader->by_value &&
		   (reader->type >= FirstNormalObjectId || is_lenient(reader->collation));
}

static void
put_name(StringInfo out, const char *key, Oid schema, const char *name)
{
	appendStringInfo(out, "\"%s\":", key);
	escape_json(out, quote_qualified_identifier(get_namespace_name(schema), name));
}

static void
put_simple_type(StringInfo out, Oid type, Oid collation)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	put_name(out, "name", ((Form_pg_type) GETSTRUCT(tuple))->typnamespace,
			 NameStr(((Form_pg_type) GETSTRUCT(tuple))->typname));
	ReleaseSysCache(tuple);
	if (!is_lenient(collation))
		return;
	tuple = SearchSysCache1(COLLOID, ObjectIdGetDatum(collation));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", collation);
	appendStringInfoChar(out, ',');
	put_name(out, "collation", ((Form_pg_collation) GETSTRUCT(tuple))->collnamespace,
			 NameStr(((Form_pg_collation) GETSTRUCT(tuple))->collname));
	ReleaseSysCache(tuple);
}

/* NOLINTBEGIN(misc-no-recursion): a row may hold rows */

/* A row goes by its fields, since ROW(...) has no name.  What cannot be named compares as text. */
static void
put_type(StringInfo out, Oid type, int32 typmod, Oid collation)
{
	TupleDesc row = type_is_rowtype(type)
						? lookup_rowtype_tupdesc_noerror(getBaseType(type), typmod, true)
						: NULL;

	check_stack_depth();
	type = getBaseType(type);
	appendStringInfoChar(out, '{');
	if (row == NULL)
		put_simple_type(out, type == RECORDOID || type_is_enum(type) ? TEXTOID : type, collation);
	else
	{
		appendStringInfoString(out, "\"fields\":[");
		for (int i = 0; i < row->natts; i++)
		{
			const FormData_pg_attribute *field = TupleDescAttr(row, i);

			if (field->attisdropped)
				continue;
			appendStringInfoString(out, out->data[out->len - 1] == '}' ? "," : "");
			put_type(out, field->atttypid, field->atttypmod, field->attcollation);
		}
		appendStringInfoChar(out, ']');
		ReleaseTupleDesc(row);
	}
	appendStringInfoChar(out, '}');
}

static void
check_type(const MhJson *json)
{
	static const char *const row_keys[] = {"fields"};
	static const char *const keys[] = {"name", "collation"};
	MhJson fields = mh_json_member(json, "fields");
	MhJson name = mh_json_member(json, "name");
	MhJson collation = mh_json_member(json, "collation");

	check_stack_depth();
	mh_json_check_keys(json, mh_json_is_null(&fields) ? MH_NAMES(keys) : MH_NAMES(row_keys));
	if (mh_json_is_null(&fields))
	{
		(void) mh_json_string(&name);
		(void) mh_json_string(mh_json_is_null(&collation) ? &name : &collation);
		return;
	}
	for (int i = mh_json_length_within(&fields, 0, MAX_FIELDS) - 1; i >= 0; i--)
	{
		MhJson field = mh_json_element(&fields, i);

		check_type(&field);
	}
}

/* The schema of a qualified name, and the rest of it.  InvalidOid if there is no such schema. */
static Oid
split_name(const MhJson *json, Datum *name)
{
	List *parts;

	if (!SplitIdentifierString(mh_json_string(json), '.', &parts) || list_length(parts) != 2)
		return InvalidOid;
	*name = CStringGetDatum(lsecond(parts));
	return get_namespace_oid(linitial(parts), true);
}

/*
 * Anyone can write a model, and reading a value of a domain runs its checks, which may call any
 * function.  So a model can name only types that are made of base types and enums.
 */
static bool
is_safe_to_read(Oid type)
{
	Oid part = get_element_type(type);

	switch (get_typtype(type))
	{
		case TYPTYPE_BASE:
		case TYPTYPE_ENUM:
			return !OidIsValid(part) || is_safe_to_read(part);
		case TYPTYPE_RANGE:
			return is_safe_to_read(get_range_subtype(type));
		case TYPTYPE_MULTIRANGE:
			return is_safe_to_read(get_multirange_range(type));
		default:
			return false;
	}
}

static Oid
find_collation(const MhJson *json)
{
	Datum name = 0;
	Oid schema = split_name(json, &name);
	Oid found = InvalidOid;

	/* An encoding of -1 is any. */
	for (int i = 0; i < 2 && OidIsValid(schema) && !OidIsValid(found); i++)
		found = GetSysCacheOid3(COLLNAMEENCNSP, Anum_pg_collation_oid, name,
								Int32GetDatum(i == 0 ? GetDatabaseEncoding() : -1),
								ObjectIdGetDatum(schema));
	return found;
}

static bool
find_type(const MhJson *json, Oid *type, int32 *typmod, Oid *collation)
{
	MhJson fields = mh_json_member(json, "fields");
	MhJson type_name = mh_json_member(json, "name");
	MhJson collation_name = mh_json_member(json, "collation");

	check_stack_depth();
	if (mh_json_is_null(&fields))
	{
		Datum name = 0;
		Oid schema = split_name(&type_name, &name);

		*type = OidIsValid(schema)
					? GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, name, ObjectIdGetDatum(schema))
					: InvalidOid;
		*typmod = -1;
		*collation =
			mh_json_is_null(&collation_name) ? C_COLLATION_OID : find_collation(&collation_name);
		return is_safe_to_read(*type) && OidIsValid(*collation);
	}

	TupleDesc row = CreateTemplateTupleDesc(mh_json_length(&fields));

	for (int i = 0; i < row->natts; i++)
	{
		MhJson field = mh_json_element(&fields, i);

		if (!find_type(&field, type, typmod, collation))
			return false;
		TupleDescInitEntry(row, (AttrNumber) (i + 1), NULL, *type, *typmod, 0);
		TupleDescInitEntryCollation(row, (AttrNumber) (i + 1), *collation);
	}
	*type = RECORDOID;
	*typmod = BlessTupleDesc(row)->tdtypmod;
	*collation = InvalidOid;
	return true;
}
/* NOLINTEND(misc-no-recursion) */

const char *
mh_describe_id_type(const MhReader *reader, Datum id)
{
	StringInfoData out;

	if (reader->kind != MH_KIND_OTHER && !mh_is_lenient_string(reader))
		return NULL;
	initStringInfo(&out);
	put_type(&out, reader->type,
			 reader->type == RECORDOID ? HeapTupleHeaderGetTypMod(DatumGetHeapTupleHeader(id)) : -1,
			 reader->collation);
	return JsonbToCString(NULL, &mh_json_parse(out.data)->root, out.len);
}

const char *
mh_read_id_type(const MhJson *json)
{
	check_type(json);
	return JsonbToCString(NULL, json->value.val.binary.data, 0);
}

static void
init_parser(MhIdParser *parser, Oid type, int32 typmod, Oid collation)
{
	Oid input;

	mh_reader_init(&parser->reader, CurrentMemoryContext, type);
	parser->reader.collation = collation;
	parser->typmod = typmod;
	getTypeInputInfo(type, &input, &parser->input_parameter);
	fmgr_info(input, &parser->input);
}

bool
mh_parser_of_id_type(MhIdParser *parser, const char *id_type)
{
	static const MhJsonSource source = {"id_type", ERRCODE_INTERNAL_ERROR};
	MhJson root = mh_json_root(mh_json_parse(id_type), &source);
	Oid type;
	int32 typmod;
	Oid collation;

	if (!find_type(&root, &type, &typmod, &collation))
		return false;
	init_parser(parser, type, typmod, collation);
	return true;
}

void
mh_parser_of_string(MhIdParser *parser, const MhReader *reader)
{
	init_parser(parser, reader->type, -1, reader->collation);
}

/*
 * A query that may be parallel cannot begin a subtransaction.  These input functions change
 * nothing, so releasing what they held is all that an error needs.
 */
bool
mh_parse_identity(MhIdParser *parser, const char *text, uint64 *identity)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner outer = CurrentResourceOwner;
	ResourceOwner own = ResourceOwnerCreate(outer, "markovhaz ID");
	volatile Datum id = 0;
	volatile bool valid = true;

	CurrentResourceOwner = own;
	PG_TRY();
	{
		id = InputFunctionCall(&parser->input, unconstify(char *, text), parser->input_parameter,
							   parser->typmod);
	}
	PG_CATCH();
	{
		CurrentResourceOwner = outer;
		if (ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		valid = false;
	}
	PG_END_TRY();
	CurrentResourceOwner = outer;
	ResourceOwnerRelease(own, RESOURCE_RELEASE_BEFORE_LOCKS, valid, false);
	ResourceOwnerRelease(own, RESOURCE_RELEASE_LOCKS, valid, false);
	ResourceOwnerRelease(own, RESOURCE_RELEASE_AFTER_LOCKS, valid, false);
	ResourceOwnerDelete(own);
	*identity = valid ? mh_read_identity(&parser->reader, id) : 0;
	return valid;
}
