/*
 * budget.c
 *	  Costs rise with the state and with how much is restored, but only roughly.
 */
#include "budget.h"

#include "check.h"
#include "core/chain/span.h"
#include "core/model/family.h"

MhPlan *
random_plan(int n_states, int most_actions, bool may_force)
{
	MhPlan *plan = NEW(MhPlan, 1);
	MhAction *actions = NEW(MhAction, n_states * most_actions);

	*plan = (MhPlan){.n_states = n_states, .actions = actions, .discount = 1 / uniform(1.01, 1.1)};
	for (int i = 1; i < n_states; i++)
	{
		plan->penalties[i] =
			i + 1 == n_states ? uniform(30, 300) : uniform_int(0, 1) * uniform(0, 5 * i);
		for (int left = uniform_int(i + 1 == n_states, most_actions); left > 0; left--)
		{
			double *to = NEW(double, n_states);
			int best = uniform_int(0, i - 1);
			bool forced = may_force && uniform_int(0, 5) == 0;

			to[best] = uniform_int(0, 1) ? 1 : uniform(0.5, 1);
			to[uniform_int(best + 1, i)] = 1 - to[best];
			actions[plan->n_actions++] =
				(MhAction){i, log_uniform(5, 40) * i * (i - best), forced, to, false};
			plan->forced |= forced ? MH_STATE(i) : 0;
		}
	}
	return plan;
}

static MhModel *
chain_model(int n_states)
{
	int n = n_states - 1;
	MhModel *model = NEW(MhModel, 1);
	MhTerm *terms = NEW(MhTerm, n);

	*model = (MhModel){.family = &mh_markov_family,
					   .graph = {n_states, n, NEW(MhTransition, n)},
					   .n_columns = 1,
					   .hazards = NEW(MhHazard, n),
					   .n_coefficients = n,
					   .covariance = NEW(double, n *n)};
	for (int k = 0; k < n; k++)
	{
		double rate = log_uniform(0.04, 0.4);

		model->graph.transitions[k] = (MhTransition){k, k + 1};
		terms[k] = (MhTerm){0, k, rate};
		model->hazards[k] = (MhHazard){MH_HAZARD_MODELLED, 1, &terms[k], rate};
		for (int l = 0; l < n; l++)
			model->covariance[k * n + l] = k == l ? 0.02 : 0.005;
	}
	return model;
}

MhAssets
random_assets(int n_states, int count)
{
	const MhModel *model = chain_model(n_states);
	double *values = NEW(double, count *mh_asset_width(model));

	for (int i = 0; i < count; i++)
	{
		double *asset = MH_ROW(values, i, mh_asset_width(model));
		double pace = log_uniform(0.6, 1.6);

		asset[MH_ASSET_QUANTITY] = log_uniform(1, 10);
		asset[MH_ASSET_STATE] = (int) (n_states * pow(uniform(0, 1), 1.5));
		asset[MH_ASSET_SINCE] = uniform(0, 4);
		for (int k = 0; k + 1 < n_states; k++)
			asset[MH_ASSET_RATES + k] = model->hazards[k].mean_rate * pace * log_uniform(0.8, 1.25);
	}
	return (MhAssets){model, count, values, NULL};
}

double *
yearly_matrix(const MhAssets *assets, int asset)
{
	int n = assets->model->graph.n_states;
	double *matrix = NEW(double, n *n);

	mh_plain_matrix(host, assets->model, mh_asset(assets, asset) + MH_ASSET_RATES, 1, matrix);
	return matrix;
}

double
cost_of_all(const MhAssets *assets, const MhPlan *plan)
{
	double quantity = 0;
	double cost = 0;

	for (int i = 0; i < assets->count; i++)
		quantity += mh_asset(assets, i)[MH_ASSET_QUANTITY];
	for (int a = 0; a < plan->n_actions; a++)
		cost += plan->actions[a].cost / plan->n_actions;
	return quantity * cost;
}
