/*
 * transitions.c
 *	  Reads graphs, and keys such as "2" and "2>3".
 */
#include "postgres.h"

#include "pg/model/transitions.h"
#include "pg/module.h"

void
mh_add_transition(const MhJson *from, const MhJson *to, const MhScale *scale, MhGraph *graph)
{
	MhTransition transition = {mh_json_state(from, scale), mh_json_state(to, scale)};

	if (transition.from == transition.to)
		mh_json_refuse(from->parent, "a transition must lead to another state",
					   "Staying put needs no transition.");
	if (mh_find_transition(graph, transition.from, transition.to) >= 0)
		mh_json_refuse(from->parent, "that transition is already in the list", NULL);
	graph->transitions[graph->n_transitions++] = transition;
}

void
mh_read_transitions(const MhJson *json, const MhScale *scale, MhGraph *graph)
{
	if (mh_json_is_object(json))
	{
		mh_read_hierarchy(json, scale, graph);
		return;
	}

	bool chain = mh_json_is_null(json);
	int count = chain ? Max(scale->n_states - 1, 0) : mh_json_length(json);

	mh_check_limit("transitions", count, MH_MAX_TRANSITIONS, NULL);
	*graph = (MhGraph){.n_states = scale->n_states, .transitions = MH_PALLOC(MhTransition, count)};
	for (int k = 0; k < count; k++)
	{
		if (chain)
		{
			graph->transitions[graph->n_transitions++] = (MhTransition){k, k + 1};
			continue;
		}

		MhJson pair = mh_json_element(json, k);

		mh_json_check_length(&pair, 2);

		MhJson from = mh_json_element(&pair, 0);
		MhJson to = mh_json_element(&pair, 1);

		mh_add_transition(&from, &to, scale, graph);
	}
}

MhTransition
mh_json_transition(const MhJson *json, const MhScale *scale, int most_length)
{
	MhJson from = mh_json_element(json, 0);
	MhJson to = mh_json_element(json, 1);

	if (mh_json_length(json) < 2 || mh_json_length(json) > most_length)
		mh_json_refuse(json,
					   most_length > 2 ? psprintf("must have from 2 to %d elements", most_length)
									   : "must have 2 elements",
					   NULL);
	return (MhTransition){mh_json_state(&from, scale), mh_json_state(&to, scale)};
}

bool
mh_imply_states(const MhJson *json, MhScale *scale)
{
	MhLabels seen = {0};

	if (mh_json_is_object(json))
	{
		mh_name_states(scale, mh_hierarchy_labels(json));
		return false;
	}
	for (int i = 0; i < 2 * mh_json_length(json); i++)
	{
		MhJson pair = mh_json_element(json, i / 2);
		MhJson state = mh_json_element(&pair, i % 2);
		MhLabel label = mh_json_label(&state);

		mh_check_limit("states", mh_add_label(CurrentMemoryContext, &seen, &label) + 1,
					   MH_MAX_STATES, NULL);
	}
	if (seen.count > 0)
		qsort(seen.items, seen.count, sizeof(MhLabel), mh_compare_labels);
	mh_name_states(scale, mh_label_names(&seen));
	return true;
}

void
mh_check_implied_order(const MhJson *json, const MhScale *scale, const MhGraph *graph)
{
	MhMoves moves;

	mh_find_moves(graph, &moves);
	for (int k = 0; k < graph->n_transitions; k++)
		if (!MH_HAS_STATE(moves.reach[0], graph->transitions[k].from))
			mh_json_refuse(json,
						   psprintf("\"%s\", which sorts first, does not lead to \"%s\"",
									scale->names[0], scale->names[graph->transitions[k].from]),
						   "List the states, starting with that of a new asset, under \"states\".");
}

static int
state_named(const MhScale *scale, const char *text)
{
	MhLabel label = mh_label(text);

	return mh_scale_state(scale, &label);
}

/* The transition that a key spells out in full, or -1.  A label may itself hold a ">". */
static int
transition_named(const MhScale *scale, const MhGraph *graph, const char *key)
{
	int found = -1;

	for (const char *mark = strchr(key, '>'); mark != NULL && found < 0;
		 mark = strchr(mark + 1, '>'))
		found = mh_find_transition(graph, state_named(scale, pnstrdup(key, mark - key)),
								   state_named(scale, mark + 1));
	return found;
}

static void
refuse_key(const MhJson *object, const char *key, const MhScale *scale, const MhGraph *graph,
		   bool lenient)
{
	const char **names = MH_PALLOC(const char *, graph->n_transitions);

	if (lenient)
	{
		ereport(
			WARNING, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("\"%s\" in \"%s\" names no transition of these rows, and is ignored",
				   mh_excerpt(key), object->key),
			errhint(
				"List the states in the \"states\" option, so that they do not depend on the rows."));
		return;
	}
	for (int k = 0; k < graph->n_transitions; k++)
		names[k] = psprintf("%s>%s", scale->names[graph->transitions[k].from],
							scale->names[graph->transitions[k].to]);
	mh_json_refuse_name(object, key, "transitions", (MhNames){graph->n_transitions, names});
}

const char **
mh_keys_by_transition(const MhJson *object, const MhScale *scale, const MhGraph *graph,
					  bool lenient)
{
	MhNames keys = mh_json_keys(object);
	const char **chosen = MH_PALLOC(const char *, graph->n_transitions);
	const char *by_state[MH_MAX_STATES] = {0};

	for (int i = 0; i < keys.count; i++)
	{
		const char *key = keys.items[i];
		int state = state_named(scale, key);
		int transition = transition_named(scale, graph, key);
		bool can_leave = state >= 0 && !MH_HAS_STATE(mh_absorbing_states(graph), state);
		const char **place = can_leave         ? &by_state[state]
							 : transition >= 0 ? &chosen[transition]
											   : NULL;

		if (place == NULL)
			refuse_key(object, key, scale, graph, lenient);
		else if (*place != NULL)
			mh_json_refuse(object, psprintf("\"%s\" and \"%s\" mean the same", *place, key), NULL);
		else
			*place = key;
	}
	for (int k = 0; k < graph->n_transitions; k++)
		if (chosen[k] == NULL)
			chosen[k] = by_state[graph->transitions[k].from];
	return chosen;
}

MhJson *
mh_entries_by_transition(const MhJson *json, const MhScale *scale, const MhGraph *graph)
{
	MhJson *entries = MH_PALLOC(MhJson, graph->n_transitions);
	const char **keys =
		mh_json_is_object(json) ? mh_keys_by_transition(json, scale, graph, false) : NULL;

	if (keys == NULL && mh_json_length(json) != graph->n_transitions)
		mh_json_refuse(
			json,
			psprintf("the %d states have %d transitions", graph->n_states, graph->n_transitions),
			"Give one entry for each transition. The last state of a chain has none.");
	for (int k = 0; k < graph->n_transitions; k++)
	{
		if (keys != NULL && keys[k] == NULL)
			mh_json_refuse(json,
						   psprintf("has no entry for \"%s>%s\"",
									scale->names[graph->transitions[k].from],
									scale->names[graph->transitions[k].to]),
						   NULL);
		entries[k] = keys != NULL ? mh_json_member(json, keys[k]) : mh_json_element(json, k);
	}
	return entries;
}
