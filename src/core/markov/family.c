/*
 * family.c
 *	  The expansions of the Markov family, in which every stay is exponential.
 */
#include "core/model/family.h"

#include "core/markov/exponential.h"
#include "core/markov/passage.h"
#include "core/numeric/vector.h"

/* The transition matrix of one period, and what thin data leave open in each of its rows. */
typedef struct Period
{
	int n;
	double *matrix;
	double *slopes;                      /* NULL without intervals */
	MhStateSet unknown[MH_MAX_STATES];   /* entries that depend on an unknown rate */
	MhStateSet unbounded[MH_MAX_STATES]; /* entries that depend on a rate without a variance */
} Period;

/* For each start, the states that can be reached by way of one of the states given. */
static void
mark_downstream(const MhGraph *graph, const double *rates, MhStateSet via, MhStateSet *downstream)
{
	MhStateSet reach[MH_MAX_STATES];

	mh_reach(graph, rates, 0, reach);
	for (int i = 0; i < graph->n_states; i++)
		for (int j = 0; j < graph->n_states; j++)
			if (MH_HAS_STATE(reach[i] & via, j))
				downstream[i] |= reach[j];
}

static MhStatus
compute_period(MhHost *host, const MhRates *rates, double years, Period *period)
{
	const MhGraph *graph = rates->graph;
	int n = graph->n_states;
	MhStateSet without_rate = mh_states_without_rate(graph, rates->rates);
	MhStateSet without_variance = 0;

	*period = (Period){.n = n, .matrix = MH_NEW(host, double, n *n)};
	if (rates->covariance != NULL)
		period->slopes = MH_NEW(host, double, graph->n_transitions *n *n);
	for (int k = 0; k < graph->n_transitions; k++)
		if (!(rates->rates[k] > 0))
			without_variance |= MH_STATE(graph->transitions[k].from);

	if (years > 0 && without_variance != 0)
	{
		mark_downstream(graph, rates->rates, without_rate, period->unknown);
		mark_downstream(graph, NULL, without_variance, period->unbounded);
	}
	return mh_exponential(host, graph, rates->rates, years, period->matrix, period->slopes);
}

static MhStatus
markov_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	Period period;

	compute_period(host, rates, years, &period);
	for (int i = 0; i < n && !mh_stopped(host); i++)
		mh_distribution_estimates(rates, MH_ROW(period.matrix, i, n),
								  period.slopes != NULL ? MH_ROW(period.slopes, i, n) : NULL,
								  (size_t) n * n, period.unknown[i], period.unbounded[i],
								  MH_ROW(matrix, i, n));
	return mh_release(host, mark);
}

static MhStatus
markov_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				MhEstimate *shares)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	int n_slopes = rates->covariance != NULL ? rates->graph->n_transitions : 0;
	size_t total = (size_t) n * (n_slopes + 1);
	double *current = MH_NEW(host, double, total); /* the shares, then their derivatives */
	double *next = MH_NEW(host, double, total);
	MhStateSet unknown = 0;
	MhStateSet unbounded = 0;
	Period period;

	if (compute_period(host, rates, 1, &period) != MH_OK)
		return mh_release(host, mark);
	mh_copy(n, start, current);
	mh_distribution_estimates(rates, current, current + n, n, 0, 0, shares);
	for (int i = 0; i < n; i++)
		if (start[i] > 0)
		{
			unknown |= period.unknown[i];
			unbounded |= period.unbounded[i];
		}

	for (int year = 1; year <= horizon && !mh_stopped(host); year++)
	{
		mh_fill(total, 0, next);
		mh_add_product(n_slopes + 1, n, current, period.matrix, next);
		for (int k = 0; k < n_slopes; k++)
			mh_add_product(1, n, current, MH_ROW(period.slopes, k, n * n), MH_ROW(next, k + 1, n));
		mh_copy(total, next, current);
		mh_distribution_estimates(rates, current, current + n, n, unknown, unbounded,
								  MH_ROW(shares, year, n));
	}
	return mh_release(host, mark);
}

static MhEstimate
mean_stay(const MhRates *rates, int state)
{
	const MhGraph *graph = rates->graph;
	double gradient[MH_MAX_TRANSITIONS];
	double exit_rate = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].from == state)
			exit_rate += rates->rates[k];

	double stay = exit_rate == 0 ? INFINITY : 1 / exit_rate;

	for (int k = 0; k < graph->n_transitions; k++)
		gradient[k] = graph->transitions[k].from == state ? -stay * stay : 0;
	return mh_positive_estimate(rates, stay, gradient);
}

static MhStatus
markov_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhChunk *mark = mh_mark(host);
	MhPassage to_end;
	MhPassage to_state;

	mh_passage(host, rates, mh_absorbing_states(rates->graph), &to_end);

	MhChunk *kept = mh_mark(host);

	for (int i = 0; i < rates->graph->n_states; i++)
	{
		if (mh_passage(host, rates, MH_STATE(i), &to_state) != MH_OK)
			break;
		lives[i].stay = mean_stay(rates, i);
		lives[i].reached = mh_passage_years(&to_state, 0);
		lives[i].remaining = mh_passage_is_certain(&to_end, i) ? mh_passage_years(&to_end, i)
															   : mh_point_estimate(INFINITY);
		mh_release(host, kept);
	}
	return mh_release(host, mark);
}

static int
draw_state(gsl_rng *random, int n, const double *probabilities)
{
	double remaining = gsl_rng_uniform(random);
	int state = 0;

	for (int j = 0; j < n && remaining >= 0; j++)
		if (probabilities[j] > 0)
		{
			state = j;
			remaining -= probabilities[j];
		}
	return state;
}

static MhStatus
markov_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				gsl_rng *random, int *states)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	Period period;

	compute_period(host, rates, 1, &period);
	for (int p = 0; p < n_paths && !mh_stopped(host); p++)
	{
		int *path = MH_ROW(states, p, horizon + 1);

		path[0] = draw_state(random, n, start);
		for (int year = 1; year <= horizon; year++)
		{
			int from = path[year - 1];
			int to = from < 0 ? -1 : draw_state(random, n, MH_ROW(period.matrix, from, n));

			path[year] = to < 0 || MH_HAS_STATE(period.unknown[from], to) ? -1 : to;
		}
	}
	return mh_release(host, mark);
}

const MhFamily mh_markov_family = {
	.name = "markov",
	.matrix = markov_matrix,
	.life = markov_life,
	.forecast = markov_forecast,
	.simulate = markov_simulate,
};
