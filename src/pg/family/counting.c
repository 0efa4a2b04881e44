/*
 * counting.c
 *	  The stored members of the counting method.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "pg/family/family.h"
#include "pg/model/json_out.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

static void
read_counts(const MhJson *root, MhNamedModel *model)
{
	MhJson interval = mh_json_member(root, "interval");
	MhJson transitions = mh_json_member(root, "transitions");
	MhJson rows = mh_json_member(root, "counts");
	int n = model->scale.n_states;

	(void) mh_json_length_within(&transitions, n > 1, MH_MAX_TRANSITIONS);
	mh_read_transitions(&transitions, &model->scale, &model->core.graph);
	model->core.interval = mh_json_number(&interval, MH_LEAST_INTERVAL, MH_MAX_HORIZON);
	model->core.counts = MH_PALLOC(double, n *n);
	mh_json_check_length(&rows, n);
	for (int i = 0; i < n; i++)
	{
		MhJson row = mh_json_element(&rows, i);

		mh_json_numbers(&row, n, 0, MH_MAX_MAGNITUDE * MH_MAX_MAGNITUDE,
						MH_ROW(model->core.counts, i, n));
	}
	mh_complete_counts(model, NULL);
}

static void
write_counts(StringInfo out, const MhNamedModel *model)
{
	const MhGraph *graph = &model->core.graph;

	put_number(out, "interval", model->core.interval);
	open_bracket(out, "transitions", '[');
	for (int k = 0; k < graph->n_transitions; k++)
	{
		open_bracket(out, NULL, '[');
		put_string(out, NULL, model->scale.names[graph->transitions[k].from]);
		put_string(out, NULL, model->scale.names[graph->transitions[k].to]);
		appendStringInfoChar(out, ']');
	}
	appendStringInfoChar(out, ']');
	open_bracket(out, "counts", '[');
	for (int i = 0; i < graph->n_states; i++)
		put_numbers(out, NULL, graph->n_states, MH_ROW(model->core.counts, i, graph->n_states));
	appendStringInfoChar(out, ']');
}

const MhFamilyRules mh_counting_rules = {
	.core = &mh_counting_family,
	.functions = MH_LIST("hazard_counts"),
	.members = MH_LIST("interval", "counts"),
	.read = read_counts,
	.write = write_counts,
};
