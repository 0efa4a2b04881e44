/*
 * hierarchy.c
 *	  The short form of a severity-by-type network (Kaito, Kumada, Hayashi and Kobayashi 2007).
 *
 * State "0-0" is sound, and "s-t" is damage of severity s and type t.  Each state can move to any
 * type of the next severity.
 */
#include "postgres.h"

#include "pg/model/model.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

typedef struct Hierarchy
{
	int n_severities;
	int n_types;
	const char *labels[MH_MAX_STATES]; /* "0-0", then by severity and type */
} Hierarchy;

static void
read_hierarchy(const MhJson *json, Hierarchy *hierarchy)
{
	static const char *const keys[] = {"severities", "types", "absorbing", "without"};
	MhJson severities = mh_json_member(json, "severities");
	MhJson types = mh_json_member(json, "types");
	MhLabels names = {0};

	mh_json_check_keys(json, MH_NAMES(keys));
	if (mh_json_is_array(&types))
		mh_read_levels(&types, &names);
	hierarchy->n_severities = (int) mh_json_integer(&severities, 1, MH_MAX_STATES - 1);
	hierarchy->n_types =
		names.count > 0 ? names.count : (int) mh_json_integer(&types, 1, MH_MAX_STATES - 1);
	mh_check_limit("states", 1 + hierarchy->n_severities * hierarchy->n_types, MH_MAX_STATES, NULL);

	hierarchy->labels[0] = "0-0";
	for (int i = 0; i < hierarchy->n_severities * hierarchy->n_types; i++)
	{
		int type = i % hierarchy->n_types;

		hierarchy->labels[i + 1] =
			psprintf("%d-%s", i / hierarchy->n_types + 1,
					 names.count > 0 ? names.items[type].text : psprintf("%d", type + 1));
	}
}

MhNames
mh_hierarchy_labels(const MhJson *json)
{
	Hierarchy *hierarchy = MH_PALLOC(Hierarchy, 1);

	read_hierarchy(json, hierarchy);
	return (MhNames){1 + hierarchy->n_severities * hierarchy->n_types, hierarchy->labels};
}

/* Clears from each state's targets those that "absorbing" and "without" take away. */
static void
take_away(const MhJson *json, const MhScale *scale, MhStateSet *targets)
{
	MhJson absorbing = mh_json_member(json, "absorbing");
	MhJson without = mh_json_member(json, "without");

	for (int i = 0; !mh_json_is_null(&without) && i < mh_json_length(&without); i++)
	{
		MhJson pair = mh_json_element(&without, i);
		MhTransition transition = mh_json_transition(&pair, scale, 2);

		if (!MH_HAS_STATE(targets[transition.from], transition.to))
			mh_json_refuse(&pair, "the hierarchy has no such transition", NULL);
		targets[transition.from] &= ~MH_STATE(transition.to);
	}
	for (int i = 0; !mh_json_is_null(&absorbing) && i < mh_json_length(&absorbing); i++)
	{
		MhJson state = mh_json_element(&absorbing, i);

		targets[mh_json_state(&state, scale)] = 0;
	}
}

void
mh_read_hierarchy(const MhJson *json, const MhScale *scale, MhGraph *graph)
{
	MhStateSet targets[MH_MAX_STATES] = {0};
	Hierarchy hierarchy = {0};

	read_hierarchy(json, &hierarchy);

	int n_types = hierarchy.n_types;

	for (int i = 0; i <= (hierarchy.n_severities - 1) * n_types; i++)
		for (int type = 0; type < n_types; type++)
		{
			int severity = (i + n_types - 1) / n_types;

			targets[mh_named_state(json, hierarchy.labels[i], scale)] |= MH_STATE(
				mh_named_state(json, hierarchy.labels[1 + severity * n_types + type], scale));
		}
	take_away(json, scale, targets);

	*graph = (MhGraph){.n_states = scale->n_states,
					   .transitions = MH_PALLOC(MhTransition, MH_MAX_TRANSITIONS)};
	for (int from = 0; from < scale->n_states; from++)
		for (int to = 0; to < scale->n_states; to++)
			if (from != to && MH_HAS_STATE(targets[from], to))
			{
				mh_check_limit("transitions", graph->n_transitions + 1, MH_MAX_TRANSITIONS, NULL);
				graph->transitions[graph->n_transitions++] = (MhTransition){from, to};
			}
}
