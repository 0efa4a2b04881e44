/*
 * scale.c
 *	  Scales that are listed, named, or inferred from the data.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "utils/catcache.h"
#include "utils/json.h"
#include "utils/syscache.h"

#include "pg/model/scale.h"
#include "pg/module.h"

#define MERGE_HINT "List the states in the \"states\" option, where an inner list merges labels."

static const char *const scale_names[] = {"nbi", "nbe", "mlit", "a-e"};
static const char *const named_scales[] = {
	"{\"states\": [9, 8, 7, 6, 5, 4, 3, 2, 1, 0], \"not_rated\": [\"N\"]}",
	"{\"states\": [1, 2, 3, 4]}",
	"{\"states\": [\"I\", \"II\", \"III\", \"IV\"]}",
	"{\"states\": [\"a\", \"b\", \"c\", \"d\", \"e\"]}",
};

/* Adds a label that the scale lacks.  A state one past the last starts a new state. */
static void
add_label(MhScale *scale, const MhLabel *label, int state)
{
	mh_check_limit("labels", scale->labels.count + 1, MH_MAX_LABELS, NULL);
	mh_check_limit("states", state + 1, MH_MAX_STATES, MERGE_HINT);

	int code = mh_add_label(CurrentMemoryContext, &scale->labels, label);

	scale->state_of[code] = (int8) state;
	if (state == scale->n_states)
		scale->names[scale->n_states++] = scale->labels.items[code].text;
}

/* One label, or a list of them. */
static void
read_labels(const MhJson *json, MhScale *scale, int state)
{
	bool single = !mh_json_is_array(json);
	int count = single ? 1 : mh_json_length(json);

	if (count == 0 && state >= 0)
		mh_json_refuse(json, "a state needs a label", NULL);
	for (int i = 0; i < count; i++)
	{
		MhJson item = single ? *json : mh_json_element(json, i);
		MhLabel label = mh_json_label(&item);
		int known = mh_scale_state(scale, &label);

		if (known == MH_STATE_UNKNOWN)
			add_label(scale, &label, state);
		else if (known != state)
			mh_json_refuse(&item, "that label is already in use",
						   "Labels match whatever their case, width or surrounding blanks.");
	}
}

static void
read_members(const MhJson *object, const MhJson *states, MhScale *scale)
{
	MhJson not_rated = mh_json_member(object, "not_rated");

	for (int i = 0; mh_json_is_array(states) && i < mh_json_length(states); i++)
	{
		MhJson state = mh_json_element(states, i);

		read_labels(&state, scale, i);
	}
	if (!mh_json_is_null(&not_rated))
		read_labels(&not_rated, scale, MH_STATE_NOT_RATED);
}

void
mh_read_scale(const MhJson *object, MhScale *scale)
{
	MhJson states = mh_json_member(object, "states");

	memset(scale, 0, sizeof(*scale));
	if (states.value.type == jbvString)
	{
		MhJson named = mh_json_root(
			mh_json_parse(named_scales[mh_json_choice(&states, MH_NAMES(scale_names))]),
			object->source);
		MhJson listed = mh_json_member(&named, "states");

		read_members(&named, &listed, scale);
	}
	else if (!mh_json_is_null(&states) && !mh_json_is_array(&states))
		mh_json_refuse(&states, "must be a list of labels from best to worst, or a scale's name",
					   psprintf("The named scales are %s.", mh_quote_names(MH_NAMES(scale_names))));
	read_members(object, &states, scale);
}

static void
add_state(MhScale *scale, const MhLabel *label)
{
	if (label->text[0] != '\0' && mh_scale_state(scale, label) == MH_STATE_UNKNOWN)
		add_label(scale, label, scale->n_states);
}

void
mh_name_states(MhScale *scale, MhNames names)
{
	for (int i = 0; i < names.count; i++)
	{
		MhLabel label = mh_label(names.items[i]);

		add_state(scale, &label);
	}
}

void
mh_number_states(MhScale *scale, int64 first, int64 last)
{
	for (int64 number = first; number <= last; number++)
	{
		MhLabel label = mh_label(psprintf("%lld", (long long) number));

		add_state(scale, &label);
	}
}

static MhLabel *
enum_labels(Oid type, int *count)
{
	CatCList *members = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(type));
	MhLabel *labels = MH_PALLOC(MhLabel, members->n_members);

	*count = members->n_members;
	for (int i = 0; i < *count; i++)
	{
		Form_pg_enum member = (Form_pg_enum) GETSTRUCT(&members->members[i]->tuple);

		labels[i] = mh_label(NameStr(member->enumlabel));
		labels[i].order = member->enumsortorder;
	}
	ReleaseSysCacheList(members);
	return labels;
}

void
mh_infer_states(MhScale *scale, const MhLabels *seen, Oid enum_type)
{
	int count = seen->count;
	bool integers = !OidIsValid(enum_type) && count > 0;
	MhLabel *sorted =
		OidIsValid(enum_type) ? enum_labels(enum_type, &count) : MH_PALLOC(MhLabel, count);

	for (int i = 0; !OidIsValid(enum_type) && i < count; i++)
	{
		sorted[i] = seen->items[i];
		integers &= sorted[i].order == floor(sorted[i].order) && fabs(sorted[i].order) < 1e15;
	}
	qsort(sorted, count, sizeof(MhLabel), mh_compare_labels);
	if (!integers)
	{
		for (int i = 0; i < count; i++)
			add_state(scale, &sorted[i]);
		return;
	}

	double first = sorted[0].order;
	double last = sorted[count - 1].order;

	mh_check_limit(
		"states", last - first + 1, MH_MAX_STATES,
		psprintf("The labels run from %.0f to %.0f, and every integer between them is a state. %s",
				 first, last, MERGE_HINT));
	mh_number_states(scale, (int64) first, (int64) last);
}

void
mh_extend_scale(const MhScale *source, MhScale *scale)
{
	for (int i = 0; i < source->labels.count; i++)
		if (source->state_of[i] >= 0 ||
			mh_scale_state(scale, &source->labels.items[i]) == MH_STATE_UNKNOWN)
			add_label(scale, &source->labels.items[i], source->state_of[i]);
}

void
mh_copy_scale(const MhScale *source, MhScale *copy)
{
	memset(copy, 0, sizeof(*copy));
	mh_extend_scale(source, copy);
}

int
mh_named_state(const MhJson *object, const char *key, const MhScale *scale)
{
	MhLabel label = mh_label(key);
	int state = mh_scale_state(scale, &label);

	if (state < 0)
		mh_json_refuse_name(object, key, "states", mh_state_names(scale));
	return state;
}

int
mh_json_state(const MhJson *json, const MhScale *scale)
{
	MhLabel label = mh_json_label(json);
	int state = mh_scale_state(scale, &label);

	if (state < 0)
		mh_json_refuse_name(json, label.text, "states", mh_state_names(scale));
	return state;
}

MhStateSet
mh_json_states(const MhJson *json, const MhScale *scale)
{
	MhStateSet states = 0;

	if (!mh_json_is_array(json))
		return MH_STATE(mh_json_state(json, scale));
	for (int i = mh_json_length_within(json, 1, MH_MAX_LABELS) - 1; i >= 0; i--)
	{
		MhJson label = mh_json_element(json, i);

		states |= MH_STATE(mh_json_state(&label, scale));
	}
	return states;
}

void
mh_write_labels(StringInfo out, const MhScale *scale, int state)
{
	const char *separator = "";

	appendStringInfoChar(out, '[');
	for (int i = 0; i < scale->labels.count; i++)
		if (scale->state_of[i] == state)
		{
			appendStringInfoString(out, separator);
			escape_json(out, scale->labels.items[i].text);
			separator = ", ";
		}
	appendStringInfoChar(out, ']');
}

bool
mh_same_states(const MhScale *a, const MhScale *b)
{
	for (int i = 0; i < a->n_states && a->n_states == b->n_states; i++)
	{
		MhLabel label = mh_label(a->names[i]);

		if (mh_scale_state(b, &label) != i)
			return false;
	}
	return a->n_states == b->n_states;
}
