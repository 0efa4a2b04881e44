/*
 * names.c
 *	  Wording that many error messages share.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "utils/varlena.h"

#include "pg/input/names.h"

#define EXCERPT_BYTES 120
#define MAX_LISTED 110
#define MAX_COMPARED 2000

int
mh_find_name(MhNames names, const char *name)
{
	for (int i = 0; i < names.count; i++)
		if (strcmp(names.items[i], name) == 0)
			return i;
	return -1;
}

const char *
mh_excerpt(const char *text)
{
	if (strlen(text) <= EXCERPT_BYTES)
		return text;
	return psprintf("%.*s...", pg_mbcliplen(text, EXCERPT_BYTES + 1, EXCERPT_BYTES), text);
}

char *
mh_quote_names(MhNames names)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < Min(names.count, MAX_LISTED); i++)
		appendStringInfo(&list, "%s\"%s\"", i > 0 ? ", " : "", mh_excerpt(names.items[i]));
	if (names.count > MAX_LISTED)
		appendStringInfo(&list, " and %d more", names.count - MAX_LISTED);
	return list.data;
}

int
mh_hint_names(const char *plural, MhNames names, const char *wrong)
{
	const char *nearest = NULL;
	int least = 0;

	if (names.count == 0)
		return errhint("There are no %s.", plural);
	wrong = mh_excerpt(wrong);
	for (int i = 0; i < Min(names.count, MAX_COMPARED); i++)
	{
		const char *name = mh_excerpt(names.items[i]);
		int distance =
			varstr_levenshtein(wrong, (int) strlen(wrong), name, (int) strlen(name), 2, 2, 3, true);

		if (nearest == NULL || distance < least)
		{
			nearest = name;
			least = distance;
		}
	}
	return errhint("Did you mean \"%s\"? The %s are %s.", nearest, plural, mh_quote_names(names));
}

void
mh_check_limit(const char *what, double size, int limit, const char *hint)
{
	if (size > limit)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("too many %s", what),
				errdetail("The limit is %d, and this needs at least %.15g.", limit, size),
				hint != NULL ? errhint("%s", hint) : 0);
}

void
mh_refuse_varying(const char *what)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s must be the same in every row of a group", what),
			errhint("Pass a constant, or add to GROUP BY whatever it depends on."));
}
