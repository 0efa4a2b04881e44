/*
 * json.h
 *	  Reads jsonb that is not trusted.  A wrong value raises an error that says where it is.
 */
#ifndef MH_PG_JSON_H
#define MH_PG_JSON_H

#include "utils/jsonb.h"

#include "pg/input/names.h"

/* The kind of document, for errors. */
typedef struct MhJsonSource
{
	const char *what;
	int sqlstate;
} MhJsonSource;

/* A place in a document.  A missing member is there too, as a null. */
typedef struct MhJson
{
	JsonbValue value;
	const MhJsonSource *source;
	const struct MhJson *parent;
	const char *key; /* NULL in an array */
	int index;
} MhJson;

extern Jsonb *mh_json_parse(const char *text);
extern MhJson mh_json_root(Jsonb *document, const MhJsonSource *source);

/* An options argument, as an object with only these keys.  NULL gives an empty one. */
extern MhJson mh_json_options(Jsonb *document, MhNames keys);

/* For an argument that must be constant over an aggregate's rows.  NULL is no document. */
extern void mh_require_same_document(const Jsonb *a, const Jsonb *b, const char *what);

extern bool mh_json_is_null(const MhJson *json);
extern bool mh_json_is_array(const MhJson *json);
extern bool mh_json_is_object(const MhJson *json);

extern MhJson mh_json_member(const MhJson *object, const char *key);
extern MhNames mh_json_keys(const MhJson *object);
extern void mh_json_check_keys(const MhJson *object, MhNames known);

extern int mh_json_length(const MhJson *array);
extern void mh_json_check_length(const MhJson *array, int length);
extern int mh_json_length_within(const MhJson *array, int least, int most);
extern MhJson mh_json_element(const MhJson *array, int index);

extern bool mh_json_bool(const MhJson *json);
extern double mh_json_number(const MhJson *json, double least, double most);
extern double mh_json_number_or_nan(const MhJson *object, const char *key, double least,
									double most);
extern void mh_json_numbers(const MhJson *list, int count, double least, double most,
							double *numbers);
extern int64 mh_json_integer(const MhJson *json, int64 least, int64 most);
extern char *mh_json_string(const MhJson *json);
extern int mh_json_choice(const MhJson *json, MhNames choices);

/* A list of different strings, or one string, or null. */
extern MhNames mh_json_names(const MhJson *json);

/* The problem continues the sentence "<place> is <value>, but ...".  The hint may be NULL. */
extern void mh_json_refuse(const MhJson *json, const char *problem, const char *hint)
	__attribute__((noreturn));

/* Refuses a name that is not among those known, which are called by the plural. */
extern void mh_json_refuse_name(const MhJson *json, const char *name, const char *plural,
								MhNames known) __attribute__((noreturn));

#endif
