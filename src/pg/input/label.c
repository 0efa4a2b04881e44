/*
 * label.c
 *	  Brings a label to its key: compatibility normalisation (NFKC), trimming, case folding, and
 *	  one spelling for each number.
 *
 * Nothing here asks the locale, because a stored model must mean the same on every server.
 */
#include "postgres.h"

#include <math.h>

#include "common/hashfn.h"
#include "common/unicode_norm.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "pg/input/label.h"
#include "pg/module.h"

#define MAX_LABEL_BYTES 1000

static bool
is_blank(pg_wchar c)
{
	return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) ||
		   c == 0x202F || c == 0x3000 || c == 0xFEFF;
}

/* The capitals of the Latin, Greek and Cyrillic alphabets. */
static pg_wchar
fold_case(pg_wchar c)
{
	if ((c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
		(c >= 0x391 && c <= 0x3AB) || (c >= 0x410 && c <= 0x42F))
		return c + 0x20;
	if (c >= 0x400 && c <= 0x40F)
		return c + 0x50;
	if ((c >= 0x100 && c <= 0x12F) || (c >= 0x14A && c <= 0x177) || (c >= 0x1EA0 && c <= 0x1EFF))
		return c | 1;
	if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E))
		return c + (c & 1);
	return c == 0x3C2 ? 0x3C3 : c;
}

/* One character of the database's encoding.  Without a known encoding, a byte stands for itself. */
static pg_wchar
decode(const char *text, int length, int encoding)
{
	pg_wchar decoded[4 * MAX_MULTIBYTE_CHAR_LEN];

	if (!IS_HIGHBIT_SET(*text) || encoding == PG_SQL_ASCII || encoding == PG_MULE_INTERNAL)
		return length == 1 ? (unsigned char) *text
						   : 0xF0000 + (hash_bytes((const unsigned char *) text, length) & 0xFFFF);
	if (encoding != PG_UTF8)
	{
		text = pg_server_to_any(pnstrdup(text, length), length, PG_UTF8);
		length = pg_encoding_mblen(PG_UTF8, text);
	}
	pg_encoding_mb2wchar_with_len(PG_UTF8, text, decoded, length);
	return decoded[0];
}

/* Decodes the text without its surrounding blanks, and sets *trimmed to that part of it. */
static pg_wchar *
decode_trimmed(const char *text, const char **trimmed)
{
	int size = (int) strlen(text);
	int encoding = GetDatabaseEncoding();
	pg_wchar *characters = MH_PALLOC(pg_wchar, size + 1);
	int count = 0;
	int kept = 0;
	int first = 0;
	int end = 0;

	if (encoding == PG_SQL_ASCII && pg_verify_mbstr(PG_UTF8, text, size, true))
		encoding = PG_UTF8;
	for (int at = 0, length; at < size; at += length)
	{
		length = Min(pg_encoding_mblen(encoding, text + at), size - at);
		characters[count] = decode(text + at, length, encoding);
		if (!is_blank(characters[count]))
		{
			kept = ++count;
			end = at + length;
		}
		else if (count > 0)
			count++;
		else
			first = end = at + length;
		if (end - first > MAX_LABEL_BYTES)
			mh_check_limit("bytes in a label", end - first, MAX_LABEL_BYTES, NULL);
	}
	characters[kept] = 0;
	*trimmed = pnstrdup(text + first, end - first);
	return characters;
}

static char *
fold(const pg_wchar *characters)
{
	pg_wchar *normal = unicode_normalize(UNICODE_NFKC, characters);
	int count = 0;

	for (; normal[count] != 0; count++)
		normal[count] = fold_case(normal[count]);

	char *key = palloc((Size) count * MAX_MULTIBYTE_CHAR_LEN + 1);

	pg_encoding_wchar2mb_with_len(PG_UTF8, normal, key, count);
	return key;
}

/* A decimal numeral without its plus sign and needless zeros, or NULL for any other text. */
static char *
plain_numeral(const char *text)
{
	bool negative = *text == '-';
	const char *whole = text + (negative || *text == '+');
	int n_whole = (int) strspn(whole, "0123456789");
	const char *fraction = whole + n_whole + (whole[n_whole] == '.');
	int n_fraction = (int) strspn(fraction, "0123456789");

	if (n_whole + n_fraction == 0 || fraction[n_fraction] != '\0')
		return NULL;
	for (; n_whole > 0 && *whole == '0'; whole++)
		n_whole--;
	while (n_fraction > 0 && fraction[n_fraction - 1] == '0')
		n_fraction--;
	return psprintf("%s%s%.*s%s%.*s", negative && n_whole + n_fraction > 0 ? "-" : "",
					n_whole == 0 ? "0" : "", n_whole, whole, n_fraction > 0 ? "." : "", n_fraction,
					fraction);
}

static uint64
hash_text(const char *text)
{
	return hash_bytes_extended((const unsigned char *) text, (int) strlen(text), 0);
}

MhLabel
mh_label(const char *text)
{
	MhLabel label = {.order = NAN};

	label.key = fold(decode_trimmed(text, &label.text));

	const char *numeral = plain_numeral(label.key);

	if (numeral != NULL)
	{
		label.key = numeral;
		label.order = strtod(numeral, NULL);
	}
	label.key_hash = hash_text(label.key);
	label.text_hash = hash_text(label.text);
	return label;
}

MhLabel
mh_numeric_label(Datum numeric)
{
	const char *text = DatumGetCString(DirectFunctionCall1(numeric_out, numeric));
	const char *numeral = plain_numeral(text);

	if (numeral == NULL)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("a state or level must be finite"), errdetail("The value is %s.", text),
				errhint("Use NULL for a missing value."));
	return mh_label(numeral);
}

MhLabel
mh_json_label(const MhJson *json)
{
	if (json->value.type == jbvNumeric)
		return mh_numeric_label(NumericGetDatum(json->value.val.numeric));
	if (json->value.type == jbvBool)
		return mh_label(json->value.val.boolean ? "true" : "false");
	if (json->value.type != jbvString)
		mh_json_refuse(json, "must be a label: a string or a number", NULL);

	MhLabel label = mh_label(mh_json_string(json));

	if (label.text[0] == '\0')
		mh_json_refuse(json, "a label cannot be blank",
					   "A blank value in the data always counts as NULL.");
	return label;
}

MhLabel
mh_copy_label(MemoryContext context, const MhLabel *label)
{
	MhLabel copy = *label;

	copy.text = MemoryContextStrdup(context, label->text);
	copy.key = MemoryContextStrdup(context, label->key);
	return copy;
}

int
mh_compare_labels(const void *a, const void *b)
{
	const MhLabel *left = a;
	const MhLabel *right = b;

	if (left->order < right->order || (!isnan(left->order) && isnan(right->order)))
		return -1;
	if (left->order > right->order || (isnan(left->order) && !isnan(right->order)))
		return 1;
	return strcmp(left->key, right->key);
}

int
mh_add_label(MemoryContext context, MhLabels *labels, const MhLabel *label)
{
	int code = mh_find_label(labels, label);

	if (code >= 0)
	{
		MhLabel *known = &labels->items[code];

		if (known->text_hash != label->text_hash && strcmp(label->text, known->text) < 0)
			*known = mh_copy_label(context, label);
		return code;
	}
	if (labels->count == labels->capacity)
	{
		labels->capacity = Max(6, 2 * labels->capacity);

		Size size = labels->capacity * sizeof(MhLabel);

		labels->items =
			labels->count > 0 ? repalloc(labels->items, size) : MemoryContextAlloc(context, size);
	}
	labels->items[labels->count] = mh_copy_label(context, label);
	return labels->count++;
}

MhNames
mh_label_names(const MhLabels *labels)
{
	const char **names = MH_PALLOC(const char *, labels->count);

	for (int i = 0; i < labels->count; i++)
		names[i] = labels->items[i].text;
	return (MhNames){labels->count, names};
}
