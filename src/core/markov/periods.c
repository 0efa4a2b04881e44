/*
 * periods.c
 *	  Chains one period's matrix after another, carrying its derivatives for the intervals, and
 *	  what thin data leave unknown.
 */
#include "core/markov/periods.h"

#include "core/numeric/vector.h"

typedef struct Period
{
	double *matrix;
	double *slopes;                      /* NULL without intervals */
	MhStateSet unknown[MH_MAX_STATES];   /* by row: entries that depend on an unknown rate */
	MhStateSet unbounded[MH_MAX_STATES]; /* entries that depend on a rate without a variance */
} Period;

/* For each start, the states that can be reached by way of one of the states given. */
static void
mark_downstream(const MhGraph *graph, const double *rates, MhStateSet via, bool one_move,
				MhStateSet *downstream)
{
	MhStateSet reach[MH_MAX_STATES];

	mh_reach(graph, rates, 0, reach);
	for (int i = 0; i < graph->n_states; i++)
		for (int j = 0; j < graph->n_states; j++)
			if (MH_HAS_STATE(reach[i] & via, j) && (i == j || !one_move))
				downstream[i] |= reach[j];
}

/* Adds to the period's marks those for a span of years. */
static void
mark_gaps(MhPeriods periods, const MhRates *rates, double years, Period *period)
{
	const MhGraph *graph = rates->graph;
	bool one_move = years < 1.5 * periods.step;
	bool all_positive = true;

	for (int k = 0; k < graph->n_transitions; k++)
		all_positive &= rates->rates[k] > 0;
	if (years == 0 || all_positive)
		return;

	MhStateSet without_variance =
		mh_states_without_rate(graph, rates->rates) | mh_states_never_left(graph, rates->rates);
	MhStateSet possible[MH_MAX_STATES];
	MhStateSet actual[MH_MAX_STATES];

	/* A state that only a rate of zero leads to has no error to go by either. */
	mh_reach(graph, NULL, 0, possible);
	mh_reach(graph, rates->rates, 0, actual);
	for (int i = 0; i < graph->n_states; i++)
		period->unbounded[i] |= possible[i] & ~actual[i];
	mark_downstream(graph, rates->rates, mh_states_without_rate(graph, rates->rates), one_move,
					period->unknown);
	mark_downstream(graph, NULL, without_variance, one_move, period->unbounded);
}

static MhStatus
compute_period(MhHost *host, MhPeriods periods, const MhRates *rates, double years, Period *period)
{
	int n = rates->graph->n_states;

	*period = (Period){.matrix = MH_NEW(host, double, n *n)};
	if (rates->covariance != NULL)
		period->slopes = MH_NEW(host, double, rates->graph->n_transitions *n *n);
	mark_gaps(periods, rates, years, period);
	return periods.probabilities(host, rates, years, period->matrix, period->slopes);
}

MhStatus
mh_periods_matrix(MhHost *host, MhPeriods periods, const MhRates *rates, double years,
				  MhEstimate *matrix)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	Period period;

	compute_period(host, periods, rates, years, &period);
	for (int i = 0; i < n && !mh_stopped(host); i++)
		mh_distribution_estimates(rates, MH_ROW(period.matrix, i, n),
								  period.slopes != NULL ? MH_ROW(period.slopes, i, n) : NULL,
								  (size_t) n * n, period.unknown[i], period.unbounded[i],
								  MH_ROW(matrix, i, n));
	return mh_release(host, mark);
}

static MhStateSet
marks_from(int n, const double *start, const MhStateSet *marks)
{
	MhStateSet all = 0;

	for (int i = 0; i < n; i++)
		all |= start[i] > 0 ? marks[i] : 0;
	return all;
}

MhStatus
mh_periods_forecast(MhHost *host, MhPeriods periods, const MhRates *rates, const double *start,
					int horizon, MhEstimate *shares)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	int n_slopes = rates->covariance != NULL ? rates->graph->n_transitions : 0;
	size_t total = (size_t) n * (n_slopes + 1);
	double *current = MH_NEW(host, double, total); /* the shares, then their derivatives */
	double *next = MH_NEW(host, double, total);
	Period period;

	if (compute_period(host, periods, rates, periods.stride, &period) != MH_OK)
		return mh_release(host, mark);
	mh_copy(n, start, current);
	mh_distribution_estimates(rates, current, current + n, n, 0, 0, shares);

	for (int year = 1; year <= horizon && !mh_stopped(host); year++)
	{
		if (year % periods.stride != 0)
		{
			for (int i = 0; i < n; i++)
				MH_ROW(shares, year, n)[i] = mh_point_estimate(NAN);
			continue;
		}
		if (year == 2 * periods.stride && periods.step > 0)
			mark_gaps(periods, rates, year, &period);
		mh_fill(total, 0, next);
		mh_add_product(n_slopes + 1, n, current, period.matrix, next);
		for (int k = 0; k < n_slopes; k++)
			mh_add_product(1, n, current, MH_ROW(period.slopes, k, n * n), MH_ROW(next, k + 1, n));
		mh_copy(total, next, current);
		mh_distribution_estimates(rates, current, current + n, n,
								  marks_from(n, start, period.unknown),
								  marks_from(n, start, period.unbounded), MH_ROW(shares, year, n));
	}
	return mh_release(host, mark);
}

MhStatus
mh_periods_simulate(MhHost *host, MhPeriods periods, const MhRates *rates, const double *start,
					int horizon, int n_paths, gsl_rng *random, int *states)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	Period period;

	compute_period(host, periods, rates, periods.stride, &period);
	for (int p = 0; p < n_paths && !mh_stopped(host); p++)
	{
		int *path = MH_ROW(states, p, horizon + 1);

		path[0] = mh_quantile_index(n, start, 1, gsl_rng_uniform(random));
		for (int year = 1; year <= horizon; year++)
		{
			int from = year % periods.stride == 0 ? path[year - periods.stride] : -1;
			int to = from < 0 ? -1
							  : mh_quantile_index(n, MH_ROW(period.matrix, from, n), 1,
												  gsl_rng_uniform(random));

			path[year] = to < 0 || MH_HAS_STATE(period.unknown[from], to) ? -1 : to;
		}
	}
	return mh_release(host, mark);
}
