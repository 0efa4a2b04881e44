/*
 * json_out.h
 *	  Writes the members and elements of a stored model or inventory.
 */
#ifndef MH_PG_JSON_OUT_H
#define MH_PG_JSON_OUT_H

#include <math.h>

#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/json.h"

/* The text of a model is mostly short pieces, for which the general functions are slow. */
static inline void
append(StringInfo out, const char *text, int length)
{
	if (unlikely(out->len + length >= out->maxlen))
		enlargeStringInfo(out, length);
	memcpy(out->data + out->len, text, length);
	out->len += length;
}

/* Starts a member, or an element if key is NULL.  No key needs escaping. */
static inline void
begin(StringInfo out, const char *key)
{
	char last = out->data[out->len - 1];

	if (last != '{' && last != '[')
		append(out, ", ", 2);
	if (key == NULL)
		return;
	append(out, "\"", 1);
	append(out, key, (int) strlen(key));
	append(out, "\": ", 3);
}

static inline void
open_bracket(StringInfo out, const char *key, char bracket)
{
	CHECK_FOR_INTERRUPTS();
	begin(out, key);
	appendStringInfoChar(out, bracket);
}

static inline void
put_word(StringInfo out, const char *key, const char *word)
{
	begin(out, key);
	append(out, word, (int) strlen(word));
}

static inline void
put_string(StringInfo out, const char *key, const char *text)
{
	begin(out, key);
	escape_json(out, text);
}

static inline void
put_integer(StringInfo out, const char *key, int64 number)
{
	char digits[MAXINT8LEN + 1];

	begin(out, key);
	append(out, digits, pg_lltoa(number, digits));
}

static inline void
put_number(StringInfo out, const char *key, double number)
{
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

	/* jsonb has no negative zero. */
	double_to_shortest_decimal_buf(number == 0 ? 0 : number, digits);
	put_word(out, key, isfinite(number) ? digits : "null");
}

static inline void
put_numbers(StringInfo out, const char *key, int count, const double *numbers)
{
	open_bracket(out, key, '[');
	for (int i = 0; i < count; i++)
		put_number(out, NULL, numbers[i]);
	appendStringInfoChar(out, ']');
}

static inline void
put_triangle(StringInfo out, const char *key, int n, const double *matrix)
{
	open_bracket(out, key, '[');
	for (int i = 0; i < n; i++)
		put_numbers(out, NULL, i + 1, matrix + (size_t) i * n);
	appendStringInfoChar(out, ']');
}

#endif
