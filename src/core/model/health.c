/*
 * health.c
 *	  An index lies between the least and the largest weight, so its interval is that of a
 *	  probability, stretched over that range.
 */
#include "core/model/health.h"

#include "core/model/differences.h"
#include "core/model/family.h"
#include "core/numeric/vector.h"

static MhStatus
weigh_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *indexes)
{
	const MhHealthQuestion *question = arguments;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhEstimate *shares = MH_NEW(host, MhEstimate, (question->horizon + 1) * n);

	if (shares != NULL)
		rates->model->family->forecast(host, rates, question->start, question->horizon, shares);
	for (int year = 0; year <= question->horizon && host->status == MH_OK; year++)
	{
		indexes[year] = mh_point_estimate(0);
		for (int i = 0; i < n; i++)
			indexes[year].value += question->weights[i] * MH_ROW(shares, year, n)[i].value;
	}
	return mh_release(host, mark);
}

MhStatus
mh_health_forecast(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *indexes)
{
	MhHealthQuestion question = *(const MhHealthQuestion *) arguments;
	int n = rates->graph->n_states;
	double least = mh_least(n, question.weights);
	double range = mh_largest(n, question.weights) - least;
	double weights[MH_MAX_STATES];

	for (int i = 0; i < n; i++)
		weights[i] = range > 0 ? (question.weights[i] - least) / range : 0;
	question.weights = weights;
	mh_expand_by_differences(host, rates, weigh_forecast, &question, question.horizon + 1,
							 question.horizon + 1, indexes);
	for (MhEstimate *index = indexes; index <= indexes + question.horizon; index++)
		*index = (MhEstimate){least + range * index->value, least + range * index->lower,
							  least + range * index->upper};
	return host->status;
}
