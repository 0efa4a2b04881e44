/*
 * matrix.c
 *	  Plans need a future that depends on the state alone.  This gives every family one.
 */
#include "core/budget/plan.h"
#include "core/model/family.h"
#include "core/numeric/vector.h"

void
mh_memoryless_rates(const MhModel *model, const double *rates, const double *shapes,
					double *memoryless)
{
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		double rate = rates[k] > 0 ? rates[k] : 0;

		if (model->shapes != NULL)
		{
			double shape = shapes != NULL ? shapes[k] : mh_shape_at(model, k, model->estimates);
			double power = 1 / mh_max(shape, MH_LEAST_SHAPE);

			rate = mh_min(pow(rate, power) / tgamma(1 + power), MH_MAX_MAGNITUDE);
		}
		memoryless[k] = rate;
	}
}

MhStatus
mh_plain_matrix(MhHost *host, const MhModel *model, const double *memoryless, double years,
				double *matrix)
{
	MhChunk *mark = mh_mark(host);
	int cells = model->graph.n_states * model->graph.n_states;
	const MhFamily *family = model->shapes != NULL ? &mh_markov_family : model->family;
	MhRates rates = {.model = model, .graph = &model->graph, .rates = (double *) memoryless};
	MhEstimate *estimates = MH_NEW(host, MhEstimate, cells);

	if (estimates != NULL && family->matrix(host, &rates, years, estimates) == MH_OK)
		for (int i = 0; i < cells; i++)
			matrix[i] = estimates[i].value;
	return mh_release(host, mark);
}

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
	double marked[MH_MAX_TRANSITIONS];
	bool any = false;

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		marked[k] = rates[k] == 0 ? NAN : 1;
		any |= rates[k] == 0;
	}
	return any && model->covariance != NULL ? mh_unknown_futures(&model->graph, marked, plan) : 0;
}
