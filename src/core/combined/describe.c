/*
 * describe.c
 *	  The rate of repairs differs along a state's phases, so it is averaged as assets are found.
 */
#include "core/combined/describe.h"

#include "core/combined/family.h"
#include "core/model/differences.h"

static int
count_rates(const MhModel *model)
{
	return (model->combined->n_kinds + 1) * model->graph.n_states * model->graph.n_states;
}

static MhStatus
find_rates(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	MhChunk *mark = mh_mark(host);
	MhProcess process;

	if (mh_create_process(host, rates->model, rates->coefficients, &process) != MH_OK)
		return mh_release(host, mark);

	const MhTables *tables = &process.tables;
	int n = tables->n_states;
	int m = tables->n_phases;

	for (int e = 0; e < count_rates(rates->model); e++)
	{
		const double *first = MH_ROW(process.values + tables->first, e / n % n, m);

		estimates[e] = mh_point_estimate(
			process.values[tables->repairs + e] *
			mh_dot(m, first, MH_ROW(process.values + tables->ready, e / n % n, m)) /
			mh_sum(m, first));
	}
	return mh_release(host, mark);
}

MhStatus
mh_repair_rates(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	return mh_expand_by_differences(host, rates, find_rates, NULL, count_rates(rates->model), 0,
									estimates);
}

MhEstimate
mh_drift_multiple(const MhCombined *combined, int series, int year, double level)
{
	double effect = combined->effects[series][year];
	double reach = level > 0 ? mh_normal_quantile(level) * combined->errors[series][year] : NAN;

	return (MhEstimate){exp(effect), exp(effect - reach), exp(effect + reach)};
}
