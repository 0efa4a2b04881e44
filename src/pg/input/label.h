/*
 * label.h
 *	  The name of a state or of a category's level.
 *
 * Labels match whatever their case, surrounding blanks or width, and numerals match by value.
 */
#ifndef MH_PG_LABEL_H
#define MH_PG_LABEL_H

#include "lib/stringinfo.h"

#include "pg/input/json.h"

typedef struct MhLabel
{
	const char *text; /* as written, less surrounding blanks; empty for a blank label */
	const char *key;  /* what all its spellings come to, in UTF-8 */
	uint64 key_hash;  /* among a few hundred labels, equal hashes are equal keys */
	uint64 text_hash;
	double order; /* a numeral's value, or an enum's place; otherwise NaN */
} MhLabel;

/* A growing list of different labels.  A label's place in it is its code. */
typedef struct MhLabels
{
	int count;
	int capacity;
	MhLabel *items;
} MhLabels;

extern MhLabel mh_label(const char *text);
extern MhLabel mh_numeric_label(Datum numeric);

/* From a string, number or boolean that is not blank. */
extern MhLabel mh_json_label(const MhJson *json);

extern MhLabel mh_copy_label(MemoryContext context, const MhLabel *label);

/* For qsort: numerals and enums by their order, then the rest by key.  No collation comes in. */
extern int mh_compare_labels(const void *a, const void *b);

static inline int
mh_find_label(const MhLabels *labels, const MhLabel *label)
{
	for (int i = 0; i < labels->count; i++)
		if (labels->items[i].key_hash == label->key_hash)
			return i;
	return -1;
}

/*
 * The label's code, after adding a copy if it is new.  Of several spellings the list keeps the
 * first in byte order, so that the result does not depend on the order of the rows.
 */
extern int mh_add_label(MemoryContext context, MhLabels *labels, const MhLabel *label);

extern MhNames mh_label_names(const MhLabels *labels);

#endif
