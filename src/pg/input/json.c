/*
 * json.c
 *	  Typed access to jsonb, for options, definitions and stored models alike.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/builtins.h"

#include "core/bounds.h"
#include "pg/input/bytes.h"
#include "pg/input/json.h"
#include "pg/module.h"

/* Each name is compared with all before it. */
#define MAX_NAMES 2000

Jsonb *
mh_json_parse(const char *text)
{
	return DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(text)));
}

MhJson
mh_json_root(Jsonb *document, const MhJsonSource *source)
{
	MhJson root = {.value.type = jbvNull, .source = source};

	if (document != NULL && !JsonbExtractScalar(&document->root, &root.value))
	{
		root.value.type = jbvBinary;
		root.value.val.binary.data = &document->root;
		root.value.val.binary.len = (int) (VARSIZE(document) - VARHDRSZ);
	}
	return root;
}

MhJson
mh_json_options(Jsonb *document, MhNames keys)
{
	static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};
	MhJson root = mh_json_root(document, &source);

	if (mh_json_is_null(&root))
		return mh_json_root(mh_json_parse("{}"), &source);
	mh_json_check_keys(&root, keys);
	return root;
}

void
mh_require_same_document(const Jsonb *a, const Jsonb *b, const char *what)
{
	if (unlikely(!mh_same_bytes(a, b)))
		mh_refuse_varying(what);
}

bool
mh_json_is_null(const MhJson *json)
{
	return json->value.type == jbvNull;
}

bool
mh_json_is_array(const MhJson *json)
{
	return json->value.type == jbvBinary && JsonContainerIsArray(json->value.val.binary.data);
}

bool
mh_json_is_object(const MhJson *json)
{
	return json->value.type == jbvBinary && JsonContainerIsObject(json->value.val.binary.data);
}

/* Such as terms.1[0]. */
static const char *
describe_place(const MhJson *json)
{
	const char *path = "";

	if (json->parent == NULL)
		return "The value";
	for (; json->parent != NULL; json = json->parent)
		if (json->key == NULL)
			path = psprintf("[%d]%s", json->index, path);
		else
			path = psprintf("%s%s%s", json->parent->parent != NULL ? "." : "",
							mh_excerpt(json->key), path);
	return psprintf("\"%s\"", path);
}

void
mh_json_refuse(const MhJson *json, const char *problem, const char *hint)
{
	JsonbValue value = json->value;
	const char *shown = mh_json_is_null(json)
							? "missing or null"
							: mh_excerpt(JsonbToCString(NULL, &JsonbValueToJsonb(&value)->root, 0));

	ereport(ERROR, errcode(json->source->sqlstate), errmsg("invalid %s", json->source->what),
			errdetail("%s is %s, but %s.", describe_place(json), shown, problem),
			hint != NULL ? errhint("%s", hint) : 0);
}

void
mh_json_refuse_name(const MhJson *json, const char *name, const char *plural, MhNames known)
{
	ereport(ERROR, errcode(json->source->sqlstate), errmsg("invalid %s", json->source->what),
			json->parent == NULL
				? errdetail("\"%s\" is not one of the %s.", mh_excerpt(name), plural)
				: errdetail("\"%s\", in %s, is not one of the %s.", mh_excerpt(name),
							describe_place(json), plural),
			mh_hint_names(plural, known, name));
}

static JsonbContainer *
object_container(const MhJson *object)
{
	if (!mh_json_is_object(object))
		mh_json_refuse(object, "must be an object", NULL);
	return object->value.val.binary.data;
}

MhJson
mh_json_member(const MhJson *object, const char *key)
{
	MhJson member = {.source = object->source, .parent = object, .key = key};

	if (getKeyJsonValueFromContainer(object_container(object), key, (int) strlen(key),
									 &member.value) == NULL)
		member.value.type = jbvNull;
	return member;
}

MhNames
mh_json_keys(const MhJson *object)
{
	JsonbContainer *container = object_container(object);
	const char **keys = MH_PALLOC(const char *, JsonContainerSize(container));
	JsonbIterator *iterator = JsonbIteratorInit(container);
	JsonbIteratorToken token;
	JsonbValue value;
	int count = 0;

	while ((token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE)
		if (token == WJB_KEY)
			keys[count++] = pnstrdup(value.val.string.val, value.val.string.len);
	return (MhNames){count, keys};
}

void
mh_json_check_keys(const MhJson *object, MhNames known)
{
	MhNames keys = mh_json_keys(object);

	for (int i = 0; i < keys.count; i++)
		if (mh_find_name(known, keys.items[i]) < 0)
			mh_json_refuse_name(object, keys.items[i], "keys", known);
}

int
mh_json_length(const MhJson *array)
{
	if (!mh_json_is_array(array))
		mh_json_refuse(array, "must be a list", NULL);
	return (int) JsonContainerSize(array->value.val.binary.data);
}

void
mh_json_check_length(const MhJson *array, int length)
{
	if (mh_json_length(array) != length)
		mh_json_refuse(
			array, psprintf("must have %d %s", length, length == 1 ? "element" : "elements"), NULL);
}

MhJson
mh_json_element(const MhJson *array, int index)
{
	MhJson element = {
		.value.type = jbvNull, .source = array->source, .parent = array, .index = index};

	CHECK_FOR_INTERRUPTS();
	if (index < mh_json_length(array))
	{
		JsonbValue *value = getIthJsonbValueFromContainer(array->value.val.binary.data, index);

		element.value = *value;
		pfree(value);
	}
	return element;
}

bool
mh_json_bool(const MhJson *json)
{
	if (json->value.type != jbvBool)
		mh_json_refuse(json, "must be true or false", NULL);
	return json->value.val.boolean;
}

/* NaN if it is not a number, and infinite if it is too large for a double. */
static double
to_double(const MhJson *json)
{
	if (json->value.type != jbvNumeric)
		return NAN;
	return DatumGetFloat8(
		DirectFunctionCall1(numeric_float8_no_overflow, NumericGetDatum(json->value.val.numeric)));
}

double
mh_json_number(const MhJson *json, double least, double most)
{
	double number = to_double(json);

	if (!(number >= least && number <= most))
		mh_json_refuse(json,
					   isnan(number) && most >= MH_MAX_MAGNITUDE ? "must be a number"
					   : number < 0 && least == 0
						   ? "must not be negative"
						   : psprintf("must be a number from %g to %g", least, most),
					   NULL);
	return number;
}

void
mh_json_numbers(const MhJson *list, int count, double least, double most, double *numbers)
{
	mh_json_check_length(list, count);
	for (int i = 0; i < count; i++)
	{
		MhJson element = mh_json_element(list, i);

		numbers[i] = mh_json_number(&element, least, most);
	}
}

int64
mh_json_integer(const MhJson *json, int64 least, int64 most)
{
	double number = to_double(json);

	if (!(number >= (double) least && number <= (double) most) || number != floor(number))
		mh_json_refuse(json,
					   psprintf("must be a whole number from %lld to %lld", (long long) least,
								(long long) most),
					   NULL);
	return (int64) number;
}

char *
mh_json_string(const MhJson *json)
{
	if (json->value.type != jbvString)
		mh_json_refuse(json, "must be a string", NULL);
	return pnstrdup(json->value.val.string.val, json->value.val.string.len);
}

int
mh_json_choice(const MhJson *json, MhNames choices)
{
	if (json->value.type != jbvString)
		mh_json_refuse(json, "must be a string",
					   psprintf("The choices are %s.", mh_quote_names(choices)));

	const char *name = mh_json_string(json);
	int choice = mh_find_name(choices, name);

	if (choice < 0)
		mh_json_refuse_name(json, name, "choices", choices);
	return choice;
}

MhNames
mh_json_names(const MhJson *json)
{
	if (mh_json_is_null(json))
		return (MhNames){0, NULL};

	bool single = json->value.type == jbvString;
	int count = single ? 1 : mh_json_length(json);

	mh_check_limit("names in a list", count, MAX_NAMES, NULL);

	const char **items = MH_PALLOC(const char *, count);

	for (int i = 0; i < count; i++)
	{
		MhJson item = single ? *json : mh_json_element(json, i);

		items[i] = mh_json_string(&item);
		if (mh_find_name((MhNames){i, items}, items[i]) >= 0)
			mh_json_refuse(&item, "that name is already in the list", NULL);
	}
	return (MhNames){count, items};
}

double
mh_json_number_or_nan(const MhJson *object, const char *key, double least, double most)
{
	MhJson member = mh_json_member(object, key);

	return mh_json_is_null(&member) ? NAN : mh_json_number(&member, least, most);
}

int
mh_json_length_within(const MhJson *array, int least, int most)
{
	int length = mh_json_length(array);

	if (length < least || length > most)
		mh_json_refuse(array, psprintf("must have from %d to %d elements", least, most), NULL);
	return length;
}
