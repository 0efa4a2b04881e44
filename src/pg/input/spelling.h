/*
 * spelling.h
 *	  An ID as text, and what it takes to know that text again when it is spelt another way.
 */
#ifndef MH_PG_SPELLING_H
#define MH_PG_SPELLING_H

#include "pg/input/json.h"
#include "pg/input/value.h"

/* As a cast to text spells it with PostgreSQL's default settings, and times in UTC. */
extern const char *mh_spell_id(const MhReader *reader, Datum id);

/* The same with the connection's settings. */
extern const char *mh_spell_id_locally(const MhReader *reader, Datum id);

/* Can two strings that differ in more than padding be equal? */
extern bool mh_is_lenient_string(const MhReader *reader);

/* The JSON of docs/format.md's id_type, or NULL for a type whose values have one spelling each. */
extern const char *mh_describe_id_type(const MhReader *reader, Datum id);

/* Checks that JSON, and returns its text. */
extern const char *mh_read_id_type(const MhJson *json);

/* Takes any spelling of an ID to its identity. */
typedef struct MhIdParser
{
	MhReader reader;
	FmgrInfo input;
	Oid input_parameter;
	int32 typmod;
} MhIdParser;

/* Both allocate in the current context.  False if this database lacks the type or a collation. */
extern bool mh_parser_of_id_type(MhIdParser *parser, const char *id_type);
extern void mh_parser_of_string(MhIdParser *parser, const MhReader *reader);

/* False if the text is no value of the type. */
extern bool mh_parse_identity(MhIdParser *parser, const char *text, uint64 *identity);

#endif
