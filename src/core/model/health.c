/*
 * health.c
 *	  Weighs any family's forecast, and takes its interval by differences.
 */
#include "core/model/health.h"

#include "core/chain/expand.h"
#include "core/model/differences.h"
#include "core/model/gauge.h"
#include "core/numeric/vector.h"

static MhStatus
weigh_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *indexes)
{
	const MhHealthQuestion *question = arguments;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhEstimate *shares = MH_NEW(host, MhEstimate, (question->horizon + 1) * n);

	if (shares != NULL)
		mh_expander(rates)->forecast(host, rates, question->start, question->horizon, shares);
	for (int year = 0; year <= question->horizon && host->status == MH_OK; year++)
	{
		indexes[year] = mh_point_estimate(0);
		for (int i = 0; i < n; i++)
			indexes[year].value += question->weights[i] * MH_ROW(shares, year, n)[i].value;
	}
	return mh_release(host, mark);
}

void
mh_default_weights(int count, double *weights)
{
	for (int i = 0; i < count; i++)
		weights[i] = 1 - i / mh_max(count - 1, 1);
}

MhIndexScale
mh_scale_weights(int count, const double *weights, double *scaled)
{
	double least = mh_least(count, weights);
	double range = mh_largest(count, weights) - least;

	for (int i = 0; i < count; i++)
		scaled[i] = range > 0 ? (weights[i] - least) / range : 0;
	return (MhIndexScale){least, range};
}

MhEstimate
mh_unscale_index(MhIndexScale scale, MhEstimate share)
{
	return (MhEstimate){scale.least + scale.range * share.value,
						scale.least + scale.range * (scale.range < 0 ? share.upper : share.lower),
						scale.least + scale.range * (scale.range < 0 ? share.lower : share.upper)};
}

MhStatus
mh_health_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *indexes)
{
	MhHealthQuestion question = *(const MhHealthQuestion *) arguments;
	double scaled[MH_MAX_STATES];
	MhIndexScale scale = mh_scale_weights(rates->graph->n_states, question.weights, scaled);

	if (rates->view.positions)
	{
		mh_fill(rates->graph->n_states, 1, scaled);
		scale = (MhIndexScale){rates->model->gauge->edges[0], mh_gauge_span(rates->model->gauge)};
	}
	question.weights = scaled;
	mh_expand_by_differences(host, rates, weigh_forecast, &question, question.horizon + 1,
							 question.horizon + 1, indexes);
	for (int year = 0; year <= question.horizon; year++)
		indexes[year] = mh_unscale_index(scale, indexes[year]);
	return host->status;
}
