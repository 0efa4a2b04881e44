/*
 * phrases.c
 *	  Looks a phrase up, among the user's own and then in the table, and fills in its arguments.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "pg/expand/result.h"
#include "pg/module.h"
#include "pg/plot/phrases.h"

#define FIRST_ARGUMENT 2

static const char *const languages[MH_N_LANGUAGES] = {"en", "ja"};
static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};

int
mh_read_language(const MhJson *json)
{
	return mh_json_is_null(json) ? 0 : mh_json_choice(json, MH_NAMES(languages));
}

static const MhPhrase *
find_phrase(const char *key)
{
	for (int i = 0; i < mh_n_phrases; i++)
		if (strcmp(mh_phrases[i].key, key) == 0)
			return &mh_phrases[i];
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("there is no such phrase"),
			errdetail("The key is \"%s\".", mh_excerpt(key)),
			errhint("hazard_phrases() lists the keys."));
}

void
mh_check_phrases(const MhJson *json)
{
	MhNames keys = mh_json_keys(json);

	for (int i = 0; i < keys.count; i++)
	{
		MhJson phrase = mh_json_member(json, find_phrase(keys.items[i])->key);

		if (!mh_json_is_null(&phrase))
			(void) mh_json_string(&phrase);
	}
}

static const char *
text_of(const MhPhrase *phrase, int language)
{
	return pg_any_to_server(phrase->texts[language], (int) strlen(phrase->texts[language]),
							PG_UTF8);
}

static const char *
look_up(Jsonb *settings, const char *key)
{
	MhJson root = mh_json_root(settings != NULL ? settings : mh_json_parse("{}"), &source);

	if (!mh_json_is_object(&root))
		return text_of(find_phrase(key), 0);

	MhJson language = mh_json_member(&root, "language");
	MhJson phrases = mh_json_member(&root, "phrases");
	MhJson own = mh_json_is_null(&phrases) ? phrases : mh_json_member(&phrases, key);

	return mh_json_is_null(&own) ? text_of(find_phrase(key), mh_read_language(&language))
								 : mh_json_string(&own);
}

/* Without settings it speaks English.  Any other NULL gives NULL, so that a sentence without its
 * figure is left out. */
PG_FUNCTION_INFO_V1(hazard_say);
Datum
hazard_say(PG_FUNCTION_ARGS)
{
	StringInfoData out;

	for (int i = 1; i < PG_NARGS(); i++)
		if (PG_ARGISNULL(i))
			PG_RETURN_NULL();
	initStringInfo(&out);
	for (const char *c = look_up(PG_ARGISNULL(0) ? NULL : PG_GETARG_JSONB_P(0),
								 TextDatumGetCString(PG_GETARG_DATUM(1)));
		 *c != '\0'; c++)
		if (c[0] == '{' && c[1] >= '1' && c[1] - '1' < PG_NARGS() - FIRST_ARGUMENT && c[2] == '}')
		{
			appendStringInfoString(
				&out, TextDatumGetCString(PG_GETARG_DATUM(FIRST_ARGUMENT + c[1] - '1')));
			c += 2;
		}
		else
			appendStringInfoChar(&out, *c);
	PG_RETURN_TEXT_P(cstring_to_text(out.data));
}

PG_FUNCTION_INFO_V1(hazard_phrases);
Datum
hazard_phrases(PG_FUNCTION_ARGS)
{
	const char *name = TextDatumGetCString(PG_GETARG_DATUM(0));
	int language = 0;
	MhResult result;

	while (language < MH_N_LANGUAGES && strcmp(languages[language], name) != 0)
		language++;
	if (language == MH_N_LANGUAGES)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("there are no phrases in that language"),
				errdetail("It is \"%s\".", mh_excerpt(name)),
				mh_hint_names("languages", MH_NAMES(languages), name));
	mh_begin_rows(&result, fcinfo);
	for (int i = 0; i < mh_n_phrases; i++)
	{
		mh_put_text(&result, mh_phrases[i].key);
		mh_put_text(&result, text_of(&mh_phrases[i], language));
		mh_end_row(&result);
	}
	PG_RETURN_VOID();
}
