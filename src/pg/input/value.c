/*
 * value.c
 *	  Conversions from the types that an "any" argument may have.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "parser/parse_coerce.h"
#include "nodes/primnodes.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "core/bounds.h"
#include "pg/input/value.h"
#include "pg/module.h"

#define MEMO_SLOTS 1024

/* Normalising a label is slow beside a scan, and a column has few different values. */
typedef struct MhLabelMemo
{
	MemoryContext context;
	int count;
	struct
	{
		uint64 identity;
		const MhLabel *label;
	} slots[MEMO_SLOTS];
} MhLabelMemo;

static MhValueKind
kind_of(Oid type)
{
	switch (type)
	{
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
			return MH_KIND_NUMBER;
		case BOOLOID:
		case CHAROID:
		case UUIDOID:
			return MH_KIND_LABEL;
		case UNKNOWNOID:
			return MH_KIND_LITERAL;
		default:
			return TypeCategory(type) == TYPCATEGORY_STRING || type_is_enum(type) ? MH_KIND_LABEL
																				  : MH_KIND_OTHER;
	}
}

void
mh_reader_init(MhReader *reader, MemoryContext context, Oid type)
{
	*reader = (MhReader){.type = getBaseType(type), .context = context};
	reader->kind = kind_of(reader->type);
	reader->is_enum = type_is_enum(reader->type);
	get_typlenbyval(reader->type, &reader->length, &reader->by_value);
}

void
mh_argument_reader(MhReader *reader, FunctionCallInfo fcinfo, int argument)
{
	Oid type = argument < PG_NARGS() ? get_fn_expr_argtype(fcinfo->flinfo, argument) : UNKNOWNOID;

	if (!OidIsValid(type))
		elog(ERROR, "could not determine the type of argument %d", argument + 1);
	mh_reader_init(reader, fcinfo->flinfo->fn_mcxt, type);
}

bool
mh_is_constant_argument(FunctionCallInfo fcinfo, int argument)
{
	const Aggref *call = AggGetAggref(fcinfo);

	if (argument >= PG_NARGS())
		return true;
	if (call == NULL)
		return get_fn_expr_arg_stable(fcinfo->flinfo, argument);
	Node *expression = (Node *) list_nth_node(TargetEntry, call->args, argument - 1)->expr;

	return !contain_var_clause(expression) && !contain_volatile_functions(expression);
}

void
mh_refuse_type(const MhReader *reader, const char *what, const char *expected, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH), errmsg("%s must be %s", what, expected),
			errdetail("Its type is %s.", format_type_be(reader->type)),
			hint != NULL ? errhint("%s", hint) : 0);
}

static double
to_double(const MhReader *reader, Datum value, const char *what)
{
	switch (reader->type)
	{
		case FLOAT8OID:
			return DatumGetFloat8(value);
		case FLOAT4OID:
			return DatumGetFloat4(value);
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
			return DatumGetInt32(value);
		case INT8OID:
			return (double) DatumGetInt64(value);
		case NUMERICOID:
			return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));
		case UNKNOWNOID:
			return DatumGetFloat8(DirectFunctionCall1(float8in, value));
		default:
			mh_refuse_type(reader, what, "a number", "Cast it to double precision.");
	}
}

double
mh_read_any_number(const MhReader *reader, Datum value, const char *what)
{
	double number = to_double(reader, value, what);

	if (unlikely(!(fabs(number) <= MH_MAX_MAGNITUDE)))
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				isfinite(number) ? errmsg("%s must be within %g of zero", what, MH_MAX_MAGNITUDE)
								 : errmsg("%s must be finite", what),
				errdetail("The value is %s.", float8out_internal(number)),
				errhint("Use NULL for a missing value."));
	return number;
}

static double
not_negative(double number, const char *what, const char *hint)
{
	if (unlikely(number < 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must not be negative", what),
				errdetail("The value is %s.", float8out_internal(number)), errhint("%s", hint));
	return number;
}

double
mh_read_amount(const MhReader *reader, Datum value, const char *what)
{
	return not_negative(mh_read_number(reader, value, what), what,
						"Correct the value, or leave its row out.");
}

static double
interval_years(Datum value, const char *what)
{
	const Interval *interval = DatumGetIntervalP(value);

#ifdef INTERVAL_NOT_FINITE
	if (INTERVAL_NOT_FINITE(interval))
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("%s must be finite", what));
#else
	(void) what;
#endif
	return (double) interval->month / MONTHS_PER_YEAR +
		   (interval->day + (double) interval->time / USECS_PER_DAY) / DAYS_PER_YEAR;
}

static bool
spells_a_number(const char *text)
{
	char *end;

	(void) strtod(text, &end);
	return end[strspn(end, " ")] == '\0';
}

double
mh_read_any_years(const MhReader *reader, Datum value, const char *what)
{
	double years;

	if (reader->kind == MH_KIND_NUMBER ||
		(reader->kind == MH_KIND_LITERAL && spells_a_number(DatumGetCString(value))))
		years = mh_read_number(reader, value, what);
	else if (reader->type == INTERVALOID)
		years = interval_years(value, what);
	else if (reader->kind == MH_KIND_LITERAL)
		years = interval_years(DirectFunctionCall3(interval_in, value, ObjectIdGetDatum(InvalidOid),
												   Int32GetDatum(-1)),
							   what);
	else
		mh_refuse_type(reader, what, "a number or an interval",
					   TypeCategory(reader->type) == TYPCATEGORY_DATETIME
						   ? "It is a length of time, such as age(later, earlier)."
						   : "Cast it to double precision.");
	return not_negative(years, what, "Subtract the earlier time from the later one.");
}

static MhLabel
make_label(const MhReader *reader, Datum value)
{
	Oid output;
	bool is_varlena;

	if (reader->type == NUMERICOID)
		return mh_numeric_label(value);
	if (reader->type == FLOAT8OID || reader->type == FLOAT4OID)
		return mh_numeric_label(DirectFunctionCall1(
			reader->type == FLOAT8OID ? float8_numeric : float4_numeric, value));
	if (reader->type == BOOLOID)
		return mh_label(DatumGetBool(value) ? "true" : "false");
	getTypeOutputInfo(reader->type, &output, &is_varlena);

	MhLabel label = mh_label(OidOutputFunctionCall(output, value));

	if (reader->is_enum)
	{
		HeapTuple tuple = SearchSysCache1(ENUMOID, value);

		if (!HeapTupleIsValid(tuple))
			elog(ERROR, "cache lookup failed for enum value %u", DatumGetObjectId(value));
		label.order = ((Form_pg_enum) GETSTRUCT(tuple))->enumsortorder;
		ReleaseSysCache(tuple);
	}
	return label;
}

/* Short values, as most labels are, are kept whole. */
uint64
mh_hash_value(const MhReader *reader, Datum value)
{
	const char *bytes = DatumGetPointer(value);
	Size size = reader->length == -2 ? strlen(bytes) : (Size) reader->length;

	if (reader->length == -1)
	{
		const struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);

		bytes = VARDATA_ANY(whole);
		size = VARSIZE_ANY_EXHDR(whole);
	}
	if (size >= sizeof(uint64))
		return hash_bytes_extended((const unsigned char *) bytes, (int) size, 0);

	uint64 word = 1;

	for (Size i = 0; i < size; i++)
		word = word << 8 | (unsigned char) bytes[i];
	return word;
}

static void
prepare_memo(MhReader *reader, const char *what)
{
	if (reader->kind == MH_KIND_OTHER)
		mh_refuse_type(reader, what, "a number, text or an enum", "Cast it to text.");
	if (reader->memo == NULL)
	{
		MemoryContext context =
			AllocSetContextCreate(reader->context, "markovhaz labels", ALLOCSET_SMALL_SIZES);

		reader->memo = MH_PALLOC_IN(reader->context, MhLabelMemo, 1);
		reader->memo->context = context;
	}
	MemoryContextReset(reader->memo->context);
	memset(reader->memo->slots, 0, sizeof(reader->memo->slots));
	reader->memo->count = 0;
}

const MhLabel *
mh_read_label(MhReader *reader, Datum value, const char *what)
{
	if (unlikely(reader->memo == NULL || reader->memo->count > MEMO_SLOTS / 2))
		prepare_memo(reader, what);

	MhLabelMemo *memo = reader->memo;
	uint64 identity = mh_value_word(reader, value);
	int slot = (int) ((identity * UINT64CONST(0x9e3779b97f4a7c15)) >> 54);

	while (memo->slots[slot].label != NULL && memo->slots[slot].identity != identity)
		slot = (slot + 1) % MEMO_SLOTS;
	if (unlikely(memo->slots[slot].label == NULL))
	{
		MhLabel made = make_label(reader, value);
		MhLabel *kept = MH_PALLOC_IN(memo->context, MhLabel, 1);

		*kept = mh_copy_label(memo->context, &made);
		memo->slots[slot].identity = identity;
		memo->slots[slot].label = kept;
		memo->count++;
	}
	return memo->slots[slot].label->text[0] != '\0' ? memo->slots[slot].label : NULL;
}

void
mh_doubt_years(MhReader *reader, double years, double most, const char *what)
{
	if (!(years > most) || reader->doubted || reader->type == INTERVALOID)
		return;
	reader->doubted = true;
	ereport(WARNING, errcode(ERRCODE_WARNING), errmsg("%s is taken as %.0f years", what, years),
			errhint(MH_DAYS_ADVICE));
}
