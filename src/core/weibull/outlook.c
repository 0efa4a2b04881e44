/*
 * outlook.c
 *	  Forecasts, lives, arrivals and paths from Weibull stays.
 *
 * An unknown rate is NaN, and makes NaN of whatever depends on it.
 */
#include "core/weibull/outlook.h"

#include <gsl/gsl_randist.h>

#include "core/numeric/vector.h"

#define BISECTIONS 60

MhStays
mh_stays_of(const MhRates *rates)
{
	MhStays stays = {.count = rates->graph->n_transitions};

	for (int k = 0; k < stays.count; k++)
	{
		stays.log_rates[k] = rates->rates[k] == 0 ? MH_NO_RATE : log(rates->rates[k]);
		stays.shapes[k] = mh_max(mh_min(rates->timings[k], MH_MAX_SHAPE), MH_LEAST_SHAPE);
	}
	return stays;
}

MhStays
mh_known_stays(const MhRates *rates)
{
	MhStays stays = mh_stays_of(rates);

	for (int k = 0; k < stays.count; k++)
		stays.log_rates[k] = isnan(stays.log_rates[k]) ? MH_NO_RATE : stays.log_rates[k];
	return stays;
}

/* False if the asset cannot be in that state now. */
static bool
find_course(const MhPast *past, int state, MhCourse *course)
{
	*course = (MhCourse){0};
	for (int i = 0; past != NULL && i < past->n_inspections; i++)
		mh_observe(course, past->ages[i], past->states[i]);
	if (state < course->last)
		return false;
	mh_observe(course, past != NULL ? past->age : 0, state);
	return true;
}

bool
mh_weibull_present(MhHost *host, const MhStays *stays, const MhPast *past, int state,
				   MhPresent *present)
{
	MhCourse course;

	if (!find_course(past, state, &course))
		return false;
	for (int k = course.age > 0 ? 0 : state; k <= state; k++)
		if (isnan(stays->log_rates[k]) || (k < state && stays->log_rates[k] <= MH_NO_RATE))
			return false;
	return mh_find_present(host, stays, &course, present) == MH_OK && !isnan(present->weights[0]);
}

static double
least_shape(const MhStays *stays, int from)
{
	double least = MH_MAX_SHAPE;

	for (int k = from; k < stays->count; k++)
		least = mh_min(least, stays->shapes[k]);
	return least;
}

/* gone is the chance of having left the state before, and becomes that of having left this. */
static void
add_state(const MhLeaving *leaving, double log_rate, const MhQuestion *question, double share,
		  double *gone, int n_states, double *values)
{
	for (int t = 0; t < question->n_times; t++)
	{
		double years = question->first_time + t;
		double left = gone[t] == 0 || log_rate <= MH_NO_RATE ? 0
					  : isnan(log_rate + gone[t])
						  ? NAN
						  : mh_min(mh_chance_of_leaving(leaving, years), gone[t]);

		*MH_ROW(values, t, n_states) += share * (gone[t] - left);
		gone[t] = left;
	}
}

static void
add_by_convolution(MhHost *host, const MhStays *stays, const MhQuestion *question, int from,
				   double share, double *values)
{
	int n = stays->count + 1;
	double gone[MH_MAX_HORIZON + 1] = {0};
	MhPresent present;
	MhLeaving leaving;
	bool known = mh_weibull_present(host, stays, question->past, from, &present);

	for (int t = 0; t < question->n_times; t++)
	{
		double years = question->first_time + t;
		double lasts = years == 0 || stays->log_rates[from] <= MH_NO_RATE ? 1
					   : known ? mh_chance_of_lasting(&present, years)
							   : NAN;

		values[t * n + from] += share * lasts;
		gone[t] = 1 - lasts;
	}
	if (known && from + 1 < stays->count)
		mh_leave_present(&present, question->first_time + question->n_times - 1,
						 least_shape(stays, from), &leaving);
	for (int k = from + 1; k < n && !mh_stopped(host); k++)
	{
		double log_rate = k < stays->count ? stays->log_rates[k] : MH_NO_RATE;

		known &= log_rate > MH_NO_RATE;
		if (known)
			mh_leave_next(log_rate, stays->shapes[k], &leaving);
		add_state(&leaving, known || log_rate <= MH_NO_RATE ? log_rate : NAN, question, share, gone,
				  n, values + k);
	}
}

/* Each probability is that of the course with one more inspection, over their sum. */
static void
add_by_faure(MhHost *host, const MhStays *stays, const MhQuestion *question, int from, double share,
			 double *values)
{
	MhChunk *mark = mh_mark(host);
	MhIntegrator *faure = mh_faure_create(host, stays->count);
	int skipped = question->past->age > 0 ? 0 : from;
	int n = stays->count + 1;
	MhStays ahead = {.count = stays->count - skipped};
	MhCourse now;
	MhIntegral given = {0};
	bool known = find_course(question->past, from - skipped, &now);

	mh_copy(ahead.count, stays->log_rates + skipped, ahead.log_rates);
	mh_copy(ahead.count, stays->shapes + skipped, ahead.shapes);
	known &= !isnan(mh_sum(ahead.count, ahead.log_rates));
	if (faure != NULL && known && now.age > 0)
		faure->integrate(faure, &ahead, &now, &given);
	for (int t = 0; t < question->n_times && !mh_stopped(host); t++)
	{
		double probabilities[MH_MAX_STATES] = {0};

		probabilities[from] = 1;
		for (int j = from; j < n && question->first_time + t > 0 && !mh_stopped(host); j++)
		{
			MhCourse later = now;
			MhIntegral integral = {NAN, NULL, NULL};

			mh_observe(&later, now.age + question->first_time + t, j - skipped);
			if (faure != NULL && known)
				faure->integrate(faure, &ahead, &later, &integral);
			probabilities[j] = exp(integral.value - given.value);
		}
		mh_add_scaled(n, share / mh_sum(n, probabilities), probabilities, MH_ROW(values, t, n));
	}
	mh_release(host, mark);
}

static void
add_shares(MhHost *host, const MhStays *stays, const MhQuestion *question, int from, double share,
		   double *values)
{
	if (from == stays->count)
		for (int t = 0; t < question->n_times; t++)
			MH_ROW(values, t, from + 1)[from] += share;
	else if (question->past != NULL && question->past->by_faure)
		add_by_faure(host, stays, question, from, share, values);
	else
		add_by_convolution(host, stays, question, from, share, values);
}

void
mh_weibull_shares(MhHost *host, const MhStays *stays, const MhQuestion *question, double *values)
{
	mh_fill((size_t) question->n_times * (stays->count + 1), 0, values);
	for (int from = 0; from <= stays->count && !mh_stopped(host); from++)
		if (question->start[from] > 0)
			add_shares(host, stays, question, from, question->start[from], values);
}

void
mh_weibull_matrix(MhHost *host, const MhStays *stays, const MhQuestion *question, double *values)
{
	size_t n = stays->count + 1;

	mh_fill(n * n, 0, values);
	for (int from = 0; from <= stays->count && !mh_stopped(host); from++)
		add_shares(host, stays, question, from, 1, MH_ROW(values, from, n));
}

/* Of the stays from one state up to another.  One that never ends outweighs any that is unknown. */
static double
mean_of_stays(const MhStays *stays, int from, int to, double years)
{
	for (int k = from; k < to && !isinf(years); k++)
		if (stays->log_rates[k] <= MH_NO_RATE)
			years = INFINITY;
		else
			years += isnan(stays->log_rates[k])
						 ? NAN
						 : mh_mean_stay(stays->log_rates[k], stays->shapes[k]);
	return years;
}

static double
mean_years_to(MhHost *host, const MhStays *stays, const MhPast *past, int from, int to)
{
	MhPresent present;

	if (from == to)
		return 0;
	return mean_of_stays(
		stays, from + 1, to,
		mh_weibull_present(host, stays, past, from, &present) ? mh_mean_years_left(&present) : NAN);
}

void
mh_weibull_lives(MhHost *host, const MhStays *stays, const MhQuestion *question, double *values)
{
	for (int i = 0; i <= stays->count && !mh_stopped(host); i++)
	{
		double *life = MH_ROW(values, i, 3);

		life[0] = i < stays->count ? mean_of_stays(stays, i, i + 1, 0) : INFINITY;
		life[1] = mean_of_stays(stays, 0, i, 0);
		life[2] = mean_years_to(host, stays, question->past, i, stays->count);
	}
}

/* The assets of each start that will arrive, and when. */
typedef struct Arrivals
{
	double at_once;
	int count;
	double shares[MH_MAX_STATES];
	MhLeaving *times;
} Arrivals;

static double
years_to_chance(const Arrivals *arrivals, double chance)
{
	double low = -400;
	double high = 460;

	if (chance <= arrivals->at_once)
		return 0;
	if (chance >= arrivals->at_once + mh_sum(arrivals->count, arrivals->shares))
		return INFINITY;
	for (int turn = 0; turn < BISECTIONS; turn++)
	{
		double middle = (low + high) / 2;
		double arrived = arrivals->at_once;

		for (int i = 0; i < arrivals->count; i++)
			arrived += arrivals->shares[i] * mh_chance_of_leaving(&arrivals->times[i], exp(middle));
		*(arrived < chance ? &low : &high) = middle;
	}
	return exp(high);
}

void
mh_weibull_arrival(MhHost *host, const MhStays *stays, const MhQuestion *question, double *values)
{
	MhChunk *mark = mh_mark(host);
	Arrivals arrivals = {.times = mh_reserve(host, stays->count + 1, sizeof(MhLeaving))};
	double total_years = 0;
	MhPresent present;

	for (int from = 0; from <= stays->count && question->target >> from != 0 && !mh_stopped(host);
		 from++)
	{
		int to = from + __builtin_ctzll(question->target >> from);
		double share = question->start[from];
		double mean = share > 0 ? mean_years_to(host, stays, question->past, from, to) : INFINITY;
		MhLeaving *time = &arrivals.times[arrivals.count];

		if (isinf(mean))
			continue;
		total_years += share * mean;
		if (to == from)
		{
			arrivals.at_once += share;
			continue;
		}
		arrivals.shares[arrivals.count++] = share;
		if (question->n_chances == 0 || isnan(mean) ||
			!mh_weibull_present(host, stays, question->past, from, &present))
			continue;
		mh_leave_present(&present, INFINITY, least_shape(stays, from), time);
		for (int k = from + 1; k < to && !mh_stopped(host); k++)
			mh_leave_next(stays->log_rates[k], stays->shapes[k], time);
	}

	double ever = arrivals.at_once + mh_sum(arrivals.count, arrivals.shares);

	values[0] = isnan(total_years) ? NAN : mh_min(ever, 1);
	values[1] = ever > 0 ? total_years / ever : INFINITY;
	for (int i = 0; i < question->n_chances && !mh_stopped(host); i++)
		values[2 + i] = isnan(total_years) ? NAN : years_to_chance(&arrivals, question->chances[i]);
	mh_release(host, mark);
}

static void
draw_path(const MhStays *stays, int state, double leaves, int n_years, gsl_rng *random, int *states)
{
	states[0] = state;
	for (int year = 1; year < n_years; year++)
	{
		while (leaves <= year && ++state < stays->count)
			leaves += isnan(stays->log_rates[state])
						  ? NAN
						  : mh_length_at(stays->log_rates[state], stays->shapes[state],
										 gsl_ran_exponential(random, 1));
		leaves = state < stays->count ? leaves : INFINITY;
		states[year] = isnan(leaves) ? -1 : state;
	}
}

void
mh_weibull_paths(MhHost *host, const MhStays *stays, const MhQuestion *question, int n_paths,
				 gsl_rng *random, int *states)
{
	MhChunk *mark = mh_mark(host);
	MhPresent *presents = MH_NEW(host, MhPresent, stays->count);
	bool known[MH_MAX_STATES] = {0};
	int worst = 0;

	for (int i = 0; i <= stays->count && !mh_stopped(host); i++)
		if (question->start[i] > 0)
		{
			known[i] = i < stays->count &&
					   mh_weibull_present(host, stays, question->past, i, &presents[i]);
			worst = i;
		}
	for (int path = 0; path < n_paths && !mh_stopped(host); path++)
	{
		double chance = gsl_rng_uniform(random);
		int state = 0;

		for (; state < worst && chance >= question->start[state]; state++)
			chance -= question->start[state];
		draw_path(stays, state, known[state] ? mh_draw_years_left(&presents[state], random) : NAN,
				  question->n_times, random, MH_ROW(states, path, question->n_times));
	}
	mh_release(host, mark);
}
