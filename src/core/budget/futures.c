/*
 * futures.c
 *	  The states from which an asset, left alone or repaired, can come to a hazard that is in doubt.
 */
#include "core/budget/plan.h"

MhStateSet
mh_unknown_futures(const MhGraph *graph, const double *rates, const MhPlan *plan)
{
	MhStateSet unknown = mh_states_without_rate(graph, rates);

	for (MhStateSet before = 0; unknown != before;)
	{
		before = unknown;
		for (int k = 0; k < graph->n_transitions; k++)
			if (rates[k] != 0 && MH_HAS_STATE(unknown, graph->transitions[k].to))
				unknown |= MH_STATE(graph->transitions[k].from);
		for (int a = 0; plan != NULL && a < plan->n_actions; a++)
			for (int j = 0; j < graph->n_states; j++)
				if (plan->actions[a].to[j] > 0 && MH_HAS_STATE(unknown, j))
					unknown |= MH_STATE(plan->actions[a].from);
	}
	return unknown;
}

MhStateSet
mh_stuck_futures(const MhModel *model, const double *rates, const MhPlan *plan)
{
	MhStateSet stuck = model->covariance != NULL ? mh_states_never_left(&model->graph, rates) : 0;
	double marked[MH_MAX_TRANSITIONS];

	for (int k = 0; k < model->graph.n_transitions && stuck != 0; k++)
		marked[k] = MH_HAS_STATE(stuck, model->graph.transitions[k].from) ? NAN : rates[k] != 0;
	return stuck != 0 ? mh_unknown_futures(&model->graph, marked, plan) : 0;
}
