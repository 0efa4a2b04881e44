/*
 * value.h
 *	  Reads a value of whatever type the caller chose as a number, a time or a label.
 *
 * In every function, what names the argument or field for an error message.
 */
#ifndef MH_PG_VALUE_H
#define MH_PG_VALUE_H

#include <math.h>

#include "catalog/pg_type_d.h"
#include "fmgr.h"

#include "core/bounds.h"
#include "pg/input/label.h"

typedef enum MhValueKind
{
	MH_KIND_NUMBER,
	MH_KIND_LABEL,   /* text, enum or boolean */
	MH_KIND_LITERAL, /* a quoted constant, or NULL, whose type was left open */
	MH_KIND_OTHER
} MhValueKind;

/* Lives as long as the call site, and remembers the labels that it has met. */
typedef struct MhReader
{
	Oid type; /* beneath any domain */
	MhValueKind kind;
	bool is_enum;
	int16 length;
	bool by_value;
	MemoryContext context;
	Oid collation; /* of an ID */
	bool knows_collation;
	bool doubted; /* see mh_doubt_years */
	struct MhLabelMemo *memo;
	struct MhIdentifier *identifier;
} MhReader;

extern void mh_reader_init(MhReader *reader, MemoryContext context, Oid type);
extern void mh_argument_reader(MhReader *reader, FunctionCallInfo fcinfo, int argument);

/* Is it the same in every row, as far as the query shows?  So is one that the call leaves out. */
extern bool mh_is_constant_argument(FunctionCallInfo fcinfo, int argument);

extern void mh_refuse_type(const MhReader *reader, const char *what, const char *expected,
						   const char *hint) __attribute__((noreturn));

extern double mh_read_any_number(const MhReader *reader, Datum value, const char *what);
extern double mh_read_any_years(const MhReader *reader, Datum value, const char *what);
extern uint64 mh_hash_value(const MhReader *reader, Datum value);

/* Finite, and within MH_MAX_MAGNITUDE. */
static inline double
mh_read_number(const MhReader *reader, Datum value, const char *what)
{
	if (likely(reader->type == FLOAT8OID && fabs(DatumGetFloat8(value)) <= MH_MAX_MAGNITUDE))
		return DatumGetFloat8(value);
	return mh_read_any_number(reader, value, what);
}

/* One word that differs between the different values of a label's type. */
static inline uint64
mh_value_word(const MhReader *reader, Datum value)
{
	return reader->by_value ? (uint64) value : mh_hash_value(reader, value);
}

/* The same, and not negative. */
extern double mh_read_amount(const MhReader *reader, Datum value, const char *what);

/* An amount, or an interval at twelve months or 365.25 days to the year. */
static inline double
mh_read_years(const MhReader *reader, Datum value, const char *what)
{
	if (likely(reader->type == FLOAT8OID && DatumGetFloat8(value) >= 0 &&
			   DatumGetFloat8(value) <= MH_MAX_MAGNITUDE))
		return DatumGetFloat8(value);
	return mh_read_any_years(reader, value, what);
}

/* A length of time or an age beyond these is probably a count of days. */
#define MH_IMPLAUSIBLE_YEARS 150
#define MH_IMPLAUSIBLE_AGE 300
#define MH_DAYS_ADVICE                                                                             \
	"Subtracting dates gives days. Divide by 365.25, or pass age(later, earlier)."

/*
 * Warns, once for a reader, of a number that is more than so many years.
 */
extern void mh_doubt_years(MhReader *reader, double years, double most, const char *what);

/* NULL for a blank.  The label lasts until the reader's next call. */
extern const MhLabel *mh_read_label(MhReader *reader, Datum value, const char *what);

#endif
