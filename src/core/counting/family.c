/*
 * family.c
 *	  The expansions of the counting method, which knows the state only at whole intervals.
 */
#include "core/model/family.h"

#include "core/counting/counting.h"
#include "core/markov/passage.h"
#include "core/markov/periods.h"

/* left becomes left times right.  Each is a matrix followed by its n_slopes derivatives. */
static void
multiply(int n, int n_slopes, double *left, const double *right, double *scratch)
{
	size_t total = (size_t) n * n * (n_slopes + 1);

	mh_fill(total, 0, scratch);
	mh_add_product(n * (n_slopes + 1), n, left, right, scratch);
	for (int m = 1; m <= n_slopes; m++)
		mh_add_product(n, n, left, MH_ROW(right, m, n * n), MH_ROW(scratch, m, n * n));
	mh_copy(total, scratch, left);
}

static void
one_step(const MhRates *rates, int n_slopes, double *step)
{
	const MhModel *model = rates->model;
	int n = model->graph.n_states;

	for (int i = 0; i < n; i++)
	{
		const double *counts = MH_ROW(model->counts, i, n);
		double total = mh_sum(n, counts);

		for (int j = 0; j < n; j++)
			MH_ROW(step, i, n)[j] = total > 0 ? counts[j] / total : i == j;
	}
	for (int k = 0; k < n_slopes; k++)
	{
		MhTransition transition = model->graph.transitions[k];
		double *row = MH_ROW(MH_ROW(step, k + 1, n * n), transition.from, n);

		row[transition.to] = model->interval;
		row[transition.from] = -model->interval;
	}
}

static MhStatus
power(MhHost *host, const MhRates *rates, double years, double *matrix, double *slopes)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	int cells = n * n;
	int n_slopes = slopes != NULL ? rates->graph->n_transitions : 0;
	size_t total = (size_t) cells * (n_slopes + 1);
	double *step = MH_NEW(host, double, total);
	double *result = MH_NEW(host, double, total);
	double *scratch = MH_NEW(host, double, total);

	if (host->status != MH_OK)
		return mh_release(host, mark);
	one_step(rates, n_slopes, step);
	for (int i = 0; i < n; i++)
		MH_ROW(result, i, n)[i] = 1;
	for (long long steps = llround(mh_min(years / rates->model->interval, 1e15));
		 steps > 0 && !mh_stopped(host); steps /= 2)
	{
		if (steps % 2 == 1)
			multiply(n, n_slopes, result, step, scratch);
		if (steps > 1)
			multiply(n, n_slopes, step, step, scratch);
	}
	mh_copy(cells, result, matrix);
	if (slopes != NULL)
		mh_copy(total - cells, result + cells, slopes);
	return mh_release(host, mark);
}

static MhPeriods
periods_of(const MhRates *rates)
{
	MhPeriods periods = {power, 1, rates->model->interval};

	while (periods.stride <= MH_MAX_HORIZON && !mh_is_whole_steps(rates->model, periods.stride))
		periods.stride++;
	return periods;
}

static MhStatus
counting_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	return mh_periods_matrix(host, (MhPeriods){power, 1, rates->model->interval}, rates, years,
							 matrix);
}

static MhStatus
counting_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				  MhEstimate *shares)
{
	return mh_periods_forecast(host, periods_of(rates), rates, start, horizon, shares);
}

static MhStatus
counting_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				  gsl_rng *random, int *states)
{
	return mh_periods_simulate(host, periods_of(rates), rates, start, horizon, n_paths, random,
							   states);
}

/* The life left from one state less that from another. */
static MhEstimate
life_between(const MhPassage *to_end, const MhLife *lives, int from, int to)
{
	double years = from == to ? 0 : lives[from].remaining.value - lives[to].remaining.value;
	double gradient[MH_MAX_TRANSITIONS];
	double other[MH_MAX_TRANSITIONS];

	if (!(years > 0 && isfinite(years)))
		return from == to ? lives[0].reached : mh_point_estimate(years);
	mh_passage_gradient(to_end, from, gradient);
	mh_passage_gradient(to_end, to, other);
	mh_add_scaled(to_end->rates->graph->n_transitions, -1, other, gradient);
	return mh_positive_estimate(to_end->rates, years, gradient);
}

static bool
runs_down_one_scale(const MhGraph *graph)
{
	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].to < graph->transitions[k].from)
			return false;
	return mh_absorbing_states(graph) == MH_STATE(graph->n_states - 1);
}

/*
 * Mean times in the counted chain equal those of the Markov process with its rates.  But counted
 * moves skip states that the asset must have passed through, so eq. 37 of Tsuda et al. (2005) takes
 * a stay as the difference between two states' remaining lives.
 */
static MhStatus
counting_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhPassage to_end;

	if (mh_markov_family.life(host, rates, lives) != MH_OK || !runs_down_one_scale(rates->graph) ||
		mh_passage(host, rates, MH_STATE(n - 1), &to_end) != MH_OK)
		return mh_release(host, mark);
	for (int i = 0; i < n; i++)
	{
		if (i + 1 < n)
			lives[i].stay = life_between(&to_end, lives, i, i + 1);
		lives[i].reached = life_between(&to_end, lives, 0, i);
	}
	return mh_release(host, mark);
}

const MhFamily mh_counting_family = {
	.name = "counting",
	.matrix = counting_matrix,
	.life = counting_life,
	.forecast = counting_forecast,
	.simulate = counting_simulate,
};
