/*
 * doubts.c
 *	  The list of doubts, and its stored form.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

#include "pg/audit/doubts.h"
#include "pg/model/json_out.h"
#include "pg/module.h"

static const char *const names[MH_N_DOUBTS] = {
	[MH_DOUBT_BACKWARDS] = "scale_backwards",
	[MH_DOUBT_STRAY_GRADE] = "word_as_grade",
	[MH_DOUBT_UNORDERED] = "order_guessed",
	[MH_DOUBT_NOT_YEARS] = "time_not_years",
	[MH_DOUBT_IMPOSSIBLE_DATE] = "impossible_date",
	[MH_DOUBT_FILLER_DATE] = "filler_date",
	[MH_DOUBT_CHANGING_IDS] = "ids_change",
	[MH_DOUBT_CARRIED_FORWARD] = "carried_forward",
	[MH_DOUBT_NO_PAIRS] = "no_pairs",
	[MH_DOUBT_AREA_WEIGHTS] = "weights_not_counts",
	[MH_DOUBT_WHOLE_ROW] = "state_as_covariate",
	[MH_DOUBT_HELD_AGE] = "age_held_still",
	[MH_DOUBT_FEW_SURVEYS] = "few_surveys",
	[MH_DOUBT_SCALE_GAP] = "scale_gap",
	[MH_DOUBT_IMPROVEMENTS] = "many_improvements",
	[MH_DOUBT_ODD_YEAR] = "odd_year",
	[MH_DOUBT_VANISHING] = "worst_vanish",
	[MH_DOUBT_CONFLICTS] = "conflicting_grades",
	[MH_DOUBT_REPEATS] = "repeated_rows",
};

const MhNames mh_doubt_names = {MH_N_DOUBTS, names};

void
mh_add_doubt(MhDoubts *doubts, MhDoubtKind kind, MhCases cases, const char *message,
			 const char *advice)
{
	int place = doubts->count;

	for (int i = 0; i < doubts->count; i++)
		if (strcmp(doubts->items[i].message, message) == 0)
			return;
	if (doubts->count == MH_MAX_DOUBTS)
		return;
	if (doubts->items == NULL)
		doubts->items = MH_PALLOC(MhDoubt, MH_MAX_DOUBTS);
	for (; place > 0 && doubts->items[place - 1].kind > kind; place--)
		doubts->items[place] = doubts->items[place - 1];
	doubts->items[place] = (MhDoubt){kind, cases, message, advice};
	doubts->count++;
}

bool
mh_has_doubt(const MhDoubts *doubts, MhDoubtKind kind)
{
	for (int i = 0; i < doubts->count; i++)
		if (doubts->items[i].kind == kind)
			return true;
	return false;
}

const char *
mh_doubt_sentence(const MhDoubt *doubt)
{
	char *sentence = psprintf("%s.", doubt->message);

	sentence[0] = (char) pg_ascii_toupper((unsigned char) sentence[0]);
	return sentence;
}

Datum
mh_doubt_texts(const MhDoubts *doubts)
{
	Datum texts[MH_MAX_DOUBTS];

	if (doubts->count == 0)
		return 0;
	for (int i = 0; i < doubts->count; i++)
		texts[i] = CStringGetTextDatum(
			psprintf("%s %s", mh_doubt_sentence(&doubts->items[i]), doubts->items[i].advice));
	return PointerGetDatum(construct_array(texts, doubts->count, TEXTOID, -1, false, TYPALIGN_INT));
}

void
mh_warn_of_doubts(const MhDoubts *doubts, uint32 *given)
{
	uint32 before = *given;

	for (int i = 0; i < doubts->count; i++)
	{
		const MhDoubt *doubt = &doubts->items[i];

		if ((before >> doubt->kind & 1) == 0)
			ereport(WARNING, errcode(ERRCODE_WARNING), errmsg("%s", doubt->message),
					errhint("%s", doubt->advice));
		*given |= 1U << doubt->kind;
	}
}

void
mh_write_doubts(StringInfo out, const MhDoubts *doubts)
{
	if (doubts->count == 0)
		return;
	open_bracket(out, "warnings", '[');
	for (int i = 0; i < doubts->count; i++)
	{
		open_bracket(out, NULL, '{');
		put_string(out, "finding", names[doubts->items[i].kind]);
		put_string(out, "message", doubts->items[i].message);
		put_string(out, "advice", doubts->items[i].advice);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
}

MhDoubts
mh_read_doubts(const MhJson *fit)
{
	static const char *const keys[] = {"finding", "message", "advice"};
	MhJson list = mh_json_member(fit, "warnings");
	int count = mh_json_is_null(&list) ? 0 : mh_json_length_within(&list, 1, MH_MAX_DOUBTS);
	MhDoubts doubts = {0};

	for (int i = 0; i < count; i++)
	{
		MhJson doubt = mh_json_element(&list, i);

		mh_json_check_keys(&doubt, MH_NAMES(keys));

		MhJson finding = mh_json_member(&doubt, "finding");
		MhJson message = mh_json_member(&doubt, "message");
		MhJson advice = mh_json_member(&doubt, "advice");

		mh_add_doubt(&doubts, mh_json_choice(&finding, mh_doubt_names), (MhCases){0},
					 mh_json_string(&message), mh_json_string(&advice));
	}
	return doubts;
}
