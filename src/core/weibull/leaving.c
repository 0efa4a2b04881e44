/*
 * leaving.c
 *	  Adds one stay after another to the distribution of the time of leaving.
 *
 * Each convolution runs over the new stay's cumulative hazard, in which its density is exp(-x) for
 * any shape, by the tanh-sinh rule, which does not mind singular ends.  The series doubles its
 * degree until its last terms vanish.  Errors are absolute, about 1e-9.
 */
#include "core/weibull/leaving.h"

#include <gsl/gsl_math.h>

#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define ALL_LEFT 28 /* the cumulative hazard */
#define FIRST_DEGREE 32
#define TOLERANCE 2e-10
#define HALF_NODES 52
#define N_NODES (2 * HALF_NODES)
#define STEP 0.06

typedef struct Convolution
{
	const MhLeaving *before;
	double log_rate;
	double shape;
	double nodes[N_NODES];
	double weights[N_NODES];
} Convolution;

typedef double (*Chance)(const void *context, double years);

/* Replaces up to N_NODES times by the chances of having left. */
static void
sum_series(const MhLeaving *leaving, int count, double *values)
{
	double newer[N_NODES] = {0};
	double older[N_NODES] = {0};

	for (int i = 0; i < count; i++)
		values[i] = mh_max(mh_min(values[i] / leaving->end, 1), 1e-300);
	mh_log_all(count, values);
	mh_scale(count, 1 / leaving->power, values);
	mh_exp_all(count, values);
	for (int d = leaving->degree; d > 0; d--)
#pragma omp simd
		for (int i = 0; i < count; i++)
		{
			double next = leaving->coefficients[d] + (2 - 4 * values[i]) * newer[i] - older[i];

			older[i] = newer[i];
			newer[i] = next;
		}
	for (int i = 0; i < count; i++)
		values[i] = leaving->coefficients[0] + (1 - 2 * values[i]) * newer[i] - older[i];
}

static void evaluate(const MhLeaving *leaving, int count, double *values);
MH_WIDE(evaluate, sum_series, (const MhLeaving *leaving, int count, double *values),
		(leaving, count, values));

double
mh_chance_of_leaving(const MhLeaving *leaving, double years)
{
	if (years == 0)
		return 0;
	evaluate(leaving, 1, &years);
	return years < 0 ? 0 : years > 1 ? 1 : years;
}

static void
transform(int degree, const double *values, int stride, double *coefficients)
{
	double cosines[2 * MH_MAX_DEGREE] = {0};

	for (int i = 0; i < 2 * degree; i++)
		cosines[i] = cos(M_PI * i / degree);
	for (int d = 0; d <= degree; d++)
	{
		double sum = (d % 2 == 0 ? 0.5 : -0.5) * values[MH_MAX_DEGREE];

		for (int i = 1; i < degree; i++)
			sum += *MH_ROW(values, i, stride) * cosines[(i * d) & (2 * degree - 1)];
		coefficients[d] = sum * (d == 0 || d == degree ? 1.0 : 2.0) / degree;
	}
}

static void
approximate(Chance chance, const void *context, MhLeaving *leaving)
{
	double values[MH_MAX_DEGREE + 1] = {0};

	for (int degree = FIRST_DEGREE; degree <= MH_MAX_DEGREE; degree *= 2)
	{
		int stride = MH_MAX_DEGREE / degree;

		for (int i = stride; i <= MH_MAX_DEGREE; i += degree == FIRST_DEGREE ? stride : 2 * stride)
			values[i] = chance(
				context, leaving->end * pow(sin(M_PI_2 * i / MH_MAX_DEGREE), 2 * leaving->power));
		leaving->degree = degree;
		transform(degree, values, stride, leaving->coefficients);
		if (!(mh_largest_magnitude(4, leaving->coefficients + degree - 3) > TOLERANCE))
			break;
	}
}

static double
chance_of_ending(const void *present, double years)
{
	return 1 - mh_chance_of_lasting(present, years);
}

void
mh_leave_present(const MhPresent *present, double horizon, double least_shape, MhLeaving *leaving)
{
	double end = 1e-200;

	for (int i = 0; i < present->count; i++)
		end = mh_max(
			end, mh_length_at(present->log_rate, present->shape, present->hazards[i] + ALL_LEFT) -
					 present->elapsed[i]);
	leaving->horizon = mh_max(mh_min(horizon, 1e200), 1e-200);
	leaving->end = mh_min(end, leaving->horizon);
	leaving->power = mh_max(3 / least_shape, 2);
	approximate(chance_of_ending, present, leaving);
}

static double
convolve(const void *context, double years)
{
	const Convolution *stay = context;
	double sure = years - stay->before->end; /* after a stay shorter than this, all have left */
	double least = sure > 0 ? exp(stay->log_rate + stay->shape * log(sure)) : 0;
	double most = mh_min(exp(stay->log_rate + stay->shape * log(years)), ALL_LEFT);
	double rests[N_NODES];
	double densities[N_NODES];

	if (!(most > least))
		return -expm1(-least);
	for (int i = 0; i < N_NODES; i++)
	{
		rests[i] = mh_max(least + (most - least) * stay->nodes[i], 1e-300);
		densities[i] = -rests[i];
	}
	mh_exp_all(N_NODES, densities);
	mh_log_all(N_NODES, rests);
	for (int i = 0; i < N_NODES; i++)
		rests[i] = mh_min(mh_max((rests[i] - stay->log_rate) / stay->shape, -600), 600);
	mh_exp_all(N_NODES, rests);
	for (int i = 0; i < N_NODES; i++)
		rests[i] = years - rests[i];
	evaluate(stay->before, N_NODES, rests);
	mh_multiply(N_NODES, densities, stay->weights, densities);
	return (most - least) * mh_dot(N_NODES, densities, rests) - expm1(-least);
}

void
mh_leave_next(double log_rate, double shape, MhLeaving *leaving)
{
	MhLeaving before = *leaving;
	Convolution stay = {.before = &before, .log_rate = log_rate, .shape = shape};

	for (int i = 0; i < N_NODES; i++)
	{
		double place = STEP * (i - HALF_NODES + 0.5);
		double odds = exp(M_PI * sinh(place));

		stay.nodes[i] = odds / (1 + odds);
		stay.weights[i] = STEP * M_PI * cosh(place) * stay.nodes[i] / (1 + odds);
	}
	leaving->end = mh_min(before.end + mh_length_at(log_rate, shape, ALL_LEFT), leaving->horizon);
	approximate(convolve, &stay, leaving);
}
