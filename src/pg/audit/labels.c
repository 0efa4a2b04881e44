/*
 * labels.c
 *	  Without the option "states", every label becomes a state.  The grades of one scale are written
 *	  in one way and lie close together, so a label that is not is a code for something else.
 */
#include "postgres.h"

#include <ctype.h>

#include "mb/pg_wchar.h"

#include "pg/audit/audit.h"

#define STRAY_ADVICE                                                                               \
	"List the states in the \"states\" option, and a code for no grade in \"not_rated\"."

/* The ways of writing a grade that have an order. */
typedef enum Notation
{
	NUMERALS,
	ROMAN,
	LETTERS, /* one character of any script, perhaps with a digit or a sign, as in C1 */
	N_NOTATIONS
} Notation;

/* As keys: folded, and in UTF-8. */
static const char *const romans[] = {"i",   "ii",   "iii", "iv", "v",  "vi",
									 "vii", "viii", "ix",  "x",  "xi", "xii"};
static const char *const no_grades[] = {
	"na",
	"n/a",
	"n.a.",
	"nan",
	"null",
	"none",
	"nil",
	"unknown",
	"missing",
	"not rated",
	"-",
	"--",
	"?",
	"*",
	"#n/a",
	"\xe4\xb8\x8d\xe6\x98\x8e", /* Japanese for unknown, */
	"\xe6\x9c\xaa\xe7\x82\xb9\xe6\xa4\x9c" /* and for not inspected */};

/* Its place among the labels of a notation, or NaN. */
static double
place_of(const MhLabel *label, Notation notation)
{
	const unsigned char *key = (const unsigned char *) label->key;

	if (notation == NUMERALS)
		return label->order;
	if (notation == ROMAN)
		return mh_find_name(MH_NAMES(romans), label->key) >= 0
				   ? (double) mh_find_name(MH_NAMES(romans), label->key)
				   : NAN;

	const char *rest = label->key + pg_utf_mblen(key);

	return isnan(label->order) && !isdigit(*key) && strspn(rest, "0123456789+-") == strlen(rest)
			   ? (double) utf8_to_unicode(key)
			   : NAN;
}

/*
 * The longest run of labels in a notation with no wide gap.  Among numerals a gap is wide only
 * beside the length of the run, since scales such as 10, 20, 30 are common.
 */
static MhStateSet
find_run(const MhLabels *labels, Notation notation)
{
	double places[MH_MAX_STATES];
	double least_gap = INFINITY;
	MhStateSet longest = 0;
	MhStateSet met = 0;

	for (int i = 0; i < labels->count; i++)
	{
		places[i] = place_of(&labels->items[i], notation);
		for (int j = 0; j < i; j++)
			least_gap = fmin(least_gap, fabs(places[i] - places[j]));
	}

	/* Kana lie two apart. */
	double reach = notation == NUMERALS ? 3.5 * least_gap : notation == ROMAN ? 2 : 4;

	for (int first = 0; first < labels->count; first++)
	{
		MhStateSet run = isnan(places[first]) || MH_HAS_STATE(met, first) ? 0 : MH_STATE(first);

		for (MhStateSet before = 0; run != before;)
		{
			before = run;
			for (int i = 0; i < labels->count; i++)
				for (int j = 0; j < labels->count && MH_HAS_STATE(before, i); j++)
					run |= fabs(places[i] - places[j]) <= reach ? MH_STATE(j) : 0;
		}
		met |= run;
		if (__builtin_popcountll(run) > __builtin_popcountll(longest))
			longest = run;
	}
	return longest;
}

static MhCases
rows_of(const MhLabels *labels, const MhCases *rows, MhStateSet codes, const MhLabel **first)
{
	MhCases cases = {0};

	*first = NULL;
	for (int code = 0; code < labels->count; code++)
	{
		if (!MH_HAS_STATE(codes, code))
			continue;
		cases.n += rows != NULL ? rows[code].n : 0;
		if (*first != NULL && mh_compare_labels(&labels->items[code], *first) > 0)
			continue;
		*first = &labels->items[code];
		cases.asset = rows != NULL ? rows[code].asset : 0;
	}
	return cases;
}

/* Every integer between two labels becomes a state. */
static void
doubt_gaps(const MhLabels *labels, const MhCases *rows, MhStateSet grades, MhDoubts *doubts)
{
	double last = -INFINITY;
	MhStateSet before_gaps = 0;
	const MhLabel *first;

	for (int i = 0; i < labels->count; i++)
	{
		if (MH_HAS_STATE(grades, i) && labels->items[i].order != floor(labels->items[i].order))
			return;
		last = MH_HAS_STATE(grades, i) ? fmax(last, labels->items[i].order) : last;
	}
	for (int i = 0; i < labels->count; i++)
	{
		bool has_next = !MH_HAS_STATE(grades, i) || labels->items[i].order == last;

		for (int j = 0; j < labels->count; j++)
			has_next |= labels->items[j].order == labels->items[i].order + 1;
		before_gaps |= has_next ? 0 : MH_STATE(i);
	}

	MhCases cases = rows_of(labels, rows, before_gaps, &first);

	if (first != NULL)
		mh_add_doubt(
			doubts, MH_DOUBT_SCALE_GAP, cases,
			psprintf("no row has the grade %.0f, but it is taken as a state", first->order + 1),
			"If the scale has no such grade, list its states in the \"states\" option.");
}

static bool
has_nine(const MhLabels *labels)
{
	MhLabel nine = mh_label("ix");

	return mh_find_label(labels, &nine) >= 0;
}

/* Sorting puts IX before V, and words in no order of condition. */
static void
doubt_order(const MhLabels *labels, const MhCases *rows, MhStateSet grades, MhDoubts *doubts)
{
	const MhLabel *first;
	MhCases cases = rows_of(labels, rows, grades, &first);

	if (first != NULL && __builtin_popcountll(grades) > 1)
		mh_add_doubt(doubts, MH_DOUBT_UNORDERED, cases,
					 psprintf("the states are put in alphabetical order, with \"%s\" as the best",
							  mh_excerpt(first->text)),
					 "List the states from best to worst in the \"states\" option.");
}

MhStateSet
mh_doubt_labels(const MhLabels *labels, bool is_enum, const MhCases *rows, MhDoubts *doubts)
{
	MhStateSet all = 0;
	MhStateSet grades = 0;
	MhStateSet stray = 0;
	Notation notation = N_NOTATIONS;
	const MhLabel *first;

	for (int i = 0; i < labels->count; i++)
	{
		all |= MH_STATE(i);
		stray |= mh_find_name(MH_NAMES(no_grades), labels->items[i].key) >= 0 ? MH_STATE(i) : 0;
	}
	for (int tried = 0; tried < N_NOTATIONS && !is_enum; tried++)
	{
		MhStateSet run = find_run(labels, (Notation) tried) & ~stray;

		if (__builtin_popcountll(run) > Max(__builtin_popcountll(grades), 1))
		{
			grades = run;
			notation = (Notation) tried;
		}
	}

	/* Several numerals apart from the run are a scale with uneven steps. */
	MhStateSet numerals = 0;

	for (int i = 0; i < labels->count && notation == NUMERALS; i++)
		numerals |= isnan(labels->items[i].order) ? 0 : MH_STATE(i);
	if (2 * __builtin_popcountll(numerals & ~grades) > __builtin_popcountll(grades) - 1)
		grades = numerals;
	stray |= grades != 0 ? all & ~grades : 0;

	MhCases cases = rows_of(labels, rows, stray, &first);

	if (first != NULL)
		mh_add_doubt(doubts, MH_DOUBT_STRAY_GRADE, cases,
					 psprintf(notation == NUMERALS && isnan(first->order)
								  ? "\"%s\" was taken as a state worse than every number"
								  : "\"%s\" was taken as a state, but is unlike the other grades",
							  mh_excerpt(first->text)),
					 STRAY_ADVICE);
	if (notation == NUMERALS && (stray & ~numerals) == 0)
		doubt_gaps(labels, rows, grades, doubts);
	if (!is_enum && (notation == N_NOTATIONS || (notation == ROMAN && has_nine(labels))))
		doubt_order(labels, rows, all & ~stray, doubts);
	return stray;
}
