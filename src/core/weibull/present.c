/*
 * present.c
 *	  What is left of the stay that an asset is in, given its course so far.
 */
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

#include "core/numeric/vector.h"
#include "core/weibull/leaving.h"

/* Above this cumulative hazard, exp(hazard) times the incomplete gamma function overflows. */
#define LARGE_HAZARD 500

double
mh_hazard_by(const MhPresent *present, double length)
{
	return length > 0 ? exp(mh_min(present->log_rate + present->shape * log(length), 600)) : 0;
}

double
mh_length_at(double log_rate, double shape, double hazard)
{
	return log_rate > MH_NO_RATE ? exp((log(hazard) - log_rate) / shape) : INFINITY;
}

double
mh_mean_stay(double log_rate, double shape)
{
	return mh_length_at(log_rate, shape, 1) * gsl_sf_gamma(1 + 1 / shape);
}

/* By Simpson's rule in the square root of the time, since a shape below 1 is steepest at 0. */
double
mh_mean_lasting(const MhStays *stays, int state, double years)
{
	const int n_steps = 8;
	double hazard = exp(mh_min(stays->log_rates[state] + stays->shapes[state] * log(years), 600));
	double sum = 0;

	for (int i = 1; i <= n_steps; i++)
	{
		double root = (double) i / n_steps;

		sum += (i == n_steps ? 1 : 2 + 2 * (i % 2)) * 2 * root *
			   exp(-hazard * pow(root, 2 * stays->shapes[state]));
	}
	return mh_min(sum / (3 * n_steps), 1);
}

MhStatus
mh_find_present(MhHost *host, const MhStays *stays, const MhCourse *course, MhPresent *present)
{
	MhChunk *mark = mh_mark(host);
	int state = course->last;
	double largest = -INFINITY;

	*present =
		(MhPresent){stays->log_rates[state], stays->shapes[state], 1, {course->age}, {0}, {1}};
	if (state > 0 && course->age > 0)
	{
		MhIntegrator *quadrature = mh_quadrature_create(host, state + 1, MH_MAX_NODES);

		if (quadrature == NULL)
			return mh_release(host, mark);
		present->count = MH_MAX_NODES;
		mh_quadrature_entries(quadrature, stays, course, present->elapsed, present->weights);
	}
	for (int i = 0; i < present->count; i++)
	{
		present->hazards[i] = mh_hazard_by(present, present->elapsed[i]);
		present->weights[i] = log(present->weights[i]) - present->hazards[i];
		largest = mh_max(largest, present->weights[i]);
	}
	for (int i = 0; i < present->count; i++)
		present->weights[i] = exp(present->weights[i] - largest);
	mh_scale(present->count, 1 / mh_sum(present->count, present->weights), present->weights);
	return mh_release(host, mark);
}

double
mh_chance_of_lasting(const MhPresent *present, double years)
{
	double chance = 0;

	for (int i = 0; i < present->count && years > 0; i++)
		chance += present->weights[i] *
				  exp(present->hazards[i] - mh_hazard_by(present, present->elapsed[i] + years));
	return years > 0 && !(chance > 1) ? chance : 1;
}

double
mh_mean_years_left(const MhPresent *present)
{
	double whole = mh_mean_stay(present->log_rate, present->shape);
	double power = 1 / present->shape;
	double mean = 0;

	for (int i = 0; i < present->count && isfinite(whole); i++)
	{
		double hazard = present->hazards[i];

		mean += present->weights[i] *
				(hazard < LARGE_HAZARD
					 ? whole * gsl_sf_gamma_inc_Q(power, hazard) * exp(hazard)
					 : power * present->elapsed[i] / hazard * (1 + (power - 1) / hazard));
	}
	return isfinite(whole) ? mean : whole;
}

double
mh_draw_years_left(const MhPresent *present, gsl_rng *random)
{
	double chance = gsl_rng_uniform(random);
	int i = 0;

	for (; i < present->count - 1 && chance >= present->weights[i]; i++)
		chance -= present->weights[i];
	if (isnan(present->weights[i]))
		return NAN;
	return mh_length_at(present->log_rate, present->shape,
						present->hazards[i] + gsl_ran_exponential(random, 1)) -
		   present->elapsed[i];
}
