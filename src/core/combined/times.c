/*
 * times.c
 *	  Lives and times of first passage, without repairs.
 *
 * At rates that stay as they are, the mean time in each state has a closed form.  With an age the
 * rates are held through each step.  A step then adds that form from its start, less that from its
 * end.
 */
#include <string.h>

#include "core/combined/family.h"
#include "core/model/differences.h"

/* The hazards stay as they are after so many years. */
#define MAX_YEARS 300.0
#define MAX_DOUBLINGS 1100
#define N_BISECTIONS 45
#define N_ROUGH_BISECTIONS 12

typedef struct Question
{
	const double *start;
	MhStateSet target;
	const MhArrival *arrival;
} Question;

/*
 * The effect of age is nearly even in the log of it, so steps can lengthen.  Infinite for the last.
 */
static double
next_step(const MhProcess *process, double elapsed)
{
	/* A future needs less care, as only its difference from the quiet one is used. */
	if (process->future != NULL)
		return elapsed < MH_FUTURE_YEARS ? 1 + floor(elapsed / 6) : INFINITY;
	return mh_has_part(process->model->combined, MH_PART_AGE) && elapsed < MAX_YEARS
			   ? 0.5 + elapsed / 20
			   : INFINITY;
}

/* The yearly rates in a step. */
static void
held_rates(const MhProcess *process, const MhCircumstances *circumstances, double step,
		   double *rates)
{
	double years = isinf(step) ? 1 : step;

	mh_find_exposures(process, circumstances, years, rates);
	mh_scale(process->tables.n_states, 1 / years, rates);
}

static void
flow_for(const MhProcess *process, const double *rates, double years, double *latent)
{
	double exposures[MH_MAX_COMBINED_STATES];

	mh_set_scaled(process->tables.n_states, years, rates, exposures);
	mh_flow(process, exposures, MH_NO_REPAIRS, false, latent);
}

/* Adds so many times the mean years still to be spent in each state but the last. */
static void
add_occupancy(const MhProcess *process, const double *rates, double times, const double *latent,
			  double *years)
{
	const MhTables *tables = &process->tables;
	double entering = 0;

	for (int i = 0; i + 1 < tables->n_states; i++)
	{
		double leaving = 0;

		for (int l = i * tables->n_phases; l < (i + 1) * tables->n_phases; l++)
		{
			double exit = process->values[tables->exits + l];
			double advance = process->values[tables->advances + l];
			double spent = (latent[l] + entering) / (exit + advance);

			years[i] += times * spent / mh_max(rates[i], 1e-200);
			leaving += spent * exit;
			entering = spent * advance;
		}
		entering = leaving;
	}
}

static void
find_occupancy(const MhProcess *process, const MhRates *rates, int state, double *years)
{
	MhCircumstances circumstances;
	double latent[MH_MAX_LATENT];
	double held[MH_MAX_COMBINED_STATES];

	mh_fill(process->tables.n_states, 0, years);
	mh_place_asset(process, rates, state, &circumstances, latent);
	for (double elapsed = 0;;)
	{
		double step = next_step(process, elapsed);

		held_rates(process, &circumstances, step, held);
		add_occupancy(process, held, 1, latent, years);
		if (isinf(step))
			return;
		flow_for(process, held, step, latent);
		add_occupancy(process, held, -1, latent, years);
		circumstances.age += step;
		circumstances.elapsed += step;
		elapsed += step;
	}
}

/* Stays are those of an asset from new.  So is what remains, unless there is an age. */
static MhStatus
find_lives(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhRates from_new = *rates;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);
	double stays[MH_MAX_COMBINED_STATES];
	double left[MH_MAX_COMBINED_STATES];

	from_new.past = NULL;
	mh_fill(n, NAN, stays);
	if (is_known)
		find_occupancy(&process, &from_new, 0, stays);
	for (int i = 0; i < n; i++)
	{
		MhEstimate *life = MH_ROW(estimates, i, 3);

		mh_copy(n, stays, left);
		if (is_known && rates->past != NULL && !isnan(rates->past->age))
			find_occupancy(&process, rates, i, left);
		life[0] = mh_point_estimate(i + 1 < n ? stays[i] : INFINITY);
		life[1] = mh_point_estimate(mh_sum(i, stays));
		life[2] = mh_point_estimate(mh_sum(n - 1 - i, left + i));
	}
	return mh_release(host, mark);
}

MhStatus
mh_combined_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhEstimate estimates[3 * MH_MAX_COMBINED_STATES];
	int n = rates->graph->n_states;

	if (mh_expand_by_differences(host, rates, find_lives, NULL, 3 * n, 0, estimates) == MH_OK)
		memcpy(lives, estimates, n * sizeof(MhLife));
	return host->status;
}

/*
 * Every state is passed in turn, so the target is met at its first state from the start on, or -1.
 */
static int
goal_of(const Question *question, int n, int state)
{
	while (state < n && !MH_HAS_STATE(question->target, state))
		state++;
	return state < n ? state : -1;
}

static double
arrived_by(const MhProcess *process, const MhRates *rates, const Question *question, double years)
{
	int n = process->tables.n_states;
	int m = process->tables.n_phases;
	double arrived = 0;

	for (int i = 0; i < n; i++)
	{
		int goal = goal_of(question, n, i);
		MhCircumstances circumstances;
		double latent[MH_MAX_LATENT];
		double held[MH_MAX_COMBINED_STATES];

		if (goal < 0 || question->start[i] == 0)
			continue;
		mh_place_asset(process, rates, i, &circumstances, latent);
		for (double elapsed = 0; elapsed < years;)
		{
			double step = next_step(process, elapsed);

			held_rates(process, &circumstances, step, held);
			flow_for(process, held, mh_min(step, years - elapsed), latent);
			circumstances.age += step;
			circumstances.elapsed += step;
			elapsed += step;
		}
		arrived += question->start[i] * mh_sum((n - goal) * m, MH_ROW(latent, goal, m));
	}
	return arrived;
}

static double
find_quantile(MhHost *host, const MhProcess *process, const MhRates *rates,
			  const Question *question, double chance, double mean)
{
	double low = 0;
	double high = mean;

	if (arrived_by(process, rates, question, 0) >= chance)
		return 0;
	for (int i = 0; arrived_by(process, rates, question, high) < chance; i++)
	{
		if (i == MAX_DOUBLINGS || !(high > 0 && high < MH_MAX_MAGNITUDE) || mh_stopped(host))
			return INFINITY;
		low = high;
		high *= 2;
	}
	for (int i = 0;
		 i < (process->future != NULL ? N_ROUGH_BISECTIONS : N_BISECTIONS) && !mh_stopped(host);
		 i++)
		*(arrived_by(process, rates, question, (low + high) / 2) < chance ? &low : &high) =
			(low + high) / 2;
	return high;
}

static MhStatus
find_arrival(MhHost *host, const MhRates *rates, const void *argument, MhEstimate *estimates)
{
	const Question *question = argument;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);
	double ever = is_known ? 0 : NAN;
	double moment = 0;

	for (int i = 0; i < n && is_known; i++)
	{
		double years[MH_MAX_COMBINED_STATES];

		if (goal_of(question, n, i) < 0 || question->start[i] == 0)
			continue;
		find_occupancy(&process, rates, i, years);
		ever += question->start[i];
		moment += question->start[i] * mh_sum(goal_of(question, n, i), years);
	}
	estimates[MH_EVER] = mh_point_estimate(ever > 1 ? 1 : ever);
	estimates[MH_MEAN_YEARS] = mh_point_estimate(ever == 0 ? INFINITY : moment / ever);
	for (int q = 0; q < question->arrival->n_chances; q++)
	{
		double chance = question->arrival->chances[q];

		estimates[MH_QUANTILES + q] =
			mh_point_estimate(!is_known        ? NAN
							  : chance >= ever ? INFINITY
											   : find_quantile(host, &process, rates, question,
															   chance, moment / ever));
	}
	return mh_release(host, mark);
}

MhStatus
mh_combined_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
					MhArrival *arrival)
{
	MhChunk *mark = mh_mark(host);
	int count = MH_QUANTILES + arrival->n_chances;
	MhEstimate *estimates = MH_NEW(host, MhEstimate, count);

	if (estimates == NULL ||
		mh_expand_by_differences(host, rates, find_arrival, &(Question){start, target, arrival},
								 count, 1, estimates) != MH_OK)
		return mh_release(host, mark);
	arrival->ever = estimates[MH_EVER];
	arrival->mean_years = estimates[MH_MEAN_YEARS];
	for (int q = 0; q < arrival->n_chances; q++)
		arrival->years[q] = estimates[MH_QUANTILES + q];
	return mh_release(host, mark);
}
