/*
 * steps.c
 *	  Powers of one interval's matrix, by squaring, with their derivatives.
 */
#include "core/markov/steps.h"

#include "core/markov/periods.h"
#include "core/model/differences.h"
#include "core/numeric/vector.h"

#define ROUNDING 1e-14

/* A quantile further off than this many intervals is reported as unknown. */
#define MAX_STEPS 100000

bool
mh_is_whole_steps(const MhModel *model, double years)
{
	double steps = years / model->interval;

	return fabs(steps - round(steps)) <= 1e-6 * steps;
}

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

/* A state with an unknown rate keeps what it has; the callers mark what that touches. */
static void
one_step(const MhRates *rates, double years, int n_slopes, double *step)
{
	const MhGraph *graph = rates->graph;
	int n = graph->n_states;

	mh_fill((size_t) n * n * (n_slopes + 1), 0, step);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition move = graph->transitions[k];

		MH_ROW(step, move.from, n)[move.to] = rates->rates[k] > 0 ? rates->rates[k] * years : 0;
		if (n_slopes == 0)
			continue;
		MH_ROW(MH_ROW(step, k + 1, n * n), move.from, n)[move.to] = years;
		MH_ROW(MH_ROW(step, k + 1, n * n), move.from, n)[move.from] = -years;
	}
	for (int i = 0; i < n; i++)
	{
		double *row = MH_ROW(step, i, n);
		double leaving = mh_sum(n, row);

		if (leaving > 1 - ROUNDING)
			mh_scale(n, 1 / leaving, row);
		else
			row[i] = 1 - leaving;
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
	double interval = rates->model->interval;
	double rest = mh_is_whole_steps(rates->model, years) ? 0 : fmod(years, interval);

	if (host->status != MH_OK)
		return mh_release(host, mark);
	one_step(rates, interval, n_slopes, step);
	one_step(rates, rest, n_slopes, result);
	for (long long steps = llround(mh_min((years - rest) / interval, 1e15));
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

MhStatus
mh_steps_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	return mh_periods_matrix(host, (MhPeriods){power, 1, rates->model->interval}, rates, years,
							 matrix);
}

MhStatus
mh_steps_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				  MhEstimate *shares)
{
	return mh_periods_forecast(host, periods_of(rates), rates, start, horizon, shares);
}

MhStatus
mh_steps_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				  gsl_rng *random, int *states)
{
	return mh_periods_simulate(host, periods_of(rates), rates, start, horizon, n_paths, random,
							   states);
}

typedef struct Question
{
	const double *start;
	MhStateSet target;
	const MhArrival *arrival;
} Question;

/* Takes out of the shares what lies in the target, and returns that. */
static double
take_arrivals(int n, MhStateSet target, double *shares)
{
	double sum = 0;

	for (int i = 0; i < n; i++)
		if (MH_HAS_STATE(target, i))
		{
			sum += shares[i];
			shares[i] = 0;
		}
	return sum;
}

static MhStatus
find_quantiles(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *years)
{
	const Question *question = arguments;
	const MhArrival *arrival = question->arrival;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	double *step = MH_NEW(host, double, n *n);

	if (step != NULL)
		one_step(rates, rates->model->interval, 0, step);
	for (int q = 0; q < arrival->n_chances && !mh_stopped(host); q++)
	{
		double shares[MH_MAX_STATES];
		double next[MH_MAX_STATES];

		mh_copy(n, question->start, shares);

		double wanted = arrival->chances[q] - take_arrivals(n, question->target, shares);
		bool arrives = wanted > 0 && arrival->chances[q] < arrival->ever.value;

		years[q] = mh_point_estimate(wanted <= 0                             ? 0
									 : arrives || isnan(arrival->ever.value) ? NAN
																			 : INFINITY);
		for (int done = 0; arrives && wanted > 0 && done < MAX_STEPS; done++)
		{
			mh_fill(n, 0, next);
			mh_add_product(1, n, shares, step, next);
			mh_copy(n, next, shares);

			double arrived = take_arrivals(n, question->target, shares);

			if (arrived >= wanted)
				years[q].value = (done + wanted / arrived) * rates->model->interval;
			wanted -= arrived;
		}
	}
	return mh_release(host, mark);
}

/* The chance of arriving and the mean time are those of the Markov process with the same rates. */
MhStatus
mh_steps_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
				 MhArrival *arrival)
{
	MhArrival overall = {0};

	if (mh_markov_family.arrival(host, rates, start, target, &overall) != MH_OK)
		return host->status;
	arrival->ever = overall.ever;
	arrival->mean_years = overall.mean_years;
	return mh_expand_by_differences(host, rates, find_quantiles,
									&(Question){start, target, arrival}, arrival->n_chances, 0,
									arrival->years);
}
