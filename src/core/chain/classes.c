/*
 * classes.c
 *	  A repaired asset keeps its factors, so a class must fix those of all states at once.  A grid
 *	  of them would be far too large, and so the classes are the points of Sobol's sequence.  Each
 *	  coordinate picks a slice of the factor's gamma distribution, and takes that slice's mean.
 */
#include "core/chain/classes.h"

#include <gsl/gsl_qrng.h>

#include "core/numeric/random.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define N_CELLS 192
#define MAX_DIMENSIONS 40 /* of GSL's sequence */
#define LEAST_DISPERSION 1e-10

/* Up to the end of each cell, the probability and the part of the mean.  Both end at 1. */
typedef struct Gamma
{
	double mass[N_CELLS + 1];
	double moment[N_CELLS + 1];
} Gamma;

/* The cells are even in the log of the factor.  GSL's quantiles would take fifty times as long. */
static void
tabulate(double shape, Gamma *gamma)
{
	double reach = 7 / sqrt(shape) + 25 / shape;
	double low = -mh_min(reach, 14);
	double step = (log1p(reach) - low) / N_CELLS;
	double factors[N_CELLS];
	double densities[N_CELLS];

	for (int c = 0; c < N_CELLS; c++)
		factors[c] = densities[c] = low + (c + 0.5) * step;
	mh_exp_all(N_CELLS, factors);
	for (int c = 0; c < N_CELLS; c++)
		densities[c] = mh_max(shape * (densities[c] - (factors[c] - 1)), -600);
	mh_exp_all(N_CELLS, densities);

	/* Below the first cell the density falls exponentially, and the factor is as good as zero. */
	gamma->mass[0] = exp(shape * (low - expm1(low))) / (shape * step);
	gamma->moment[0] = 0;
	for (int c = 0; c < N_CELLS; c++)
	{
		gamma->mass[c + 1] = gamma->mass[c] + densities[c];
		gamma->moment[c + 1] = gamma->moment[c] + densities[c] * factors[c];
	}
	mh_scale(N_CELLS + 1, 1 / gamma->mass[N_CELLS], gamma->mass);
	mh_scale(N_CELLS + 1, 1 / gamma->moment[N_CELLS], gamma->moment);
}

static double
moment_below(const Gamma *gamma, double probability)
{
	int low = 0;

	if (probability <= gamma->mass[0] || probability >= 1)
		return probability >= 1;
	for (int high = N_CELLS; high - low > 1;)
		*(gamma->mass[(low + high) / 2] <= probability ? &low : &high) = (low + high) / 2;
	return gamma->moment[low] + (gamma->moment[low + 1] - gamma->moment[low]) *
									(probability - gamma->mass[low]) /
									(gamma->mass[low + 1] - gamma->mass[low]);
}

/*
 * By class and dimension.  gsl_qrng_alloc would use malloc, and its sequence leaves out the origin.
 */
static double *
sobol_points(MhHost *host, int n_dimensions, int count)
{
	gsl_qrng sequence = {gsl_qrng_sobol, n_dimensions, gsl_qrng_sobol->state_size(n_dimensions),
						 NULL};
	double *points = MH_NEW(host, double, count *n_dimensions);

	sequence.state = mh_allocate(host, 1, sequence.state_size);
	if (host->status != MH_OK)
		return NULL;
	gsl_qrng_init(&sequence);
	for (int m = 1; m < count; m++)
		gsl_qrng_get(&sequence, MH_ROW(points, m, n_dimensions));
	return points;
}

MhStatus
mh_choose_classes(MhHost *host, const MhRates *rates, int count, uint64_t salt, MhClasses *classes)
{
	int n_rates = rates->graph->n_transitions;

	*classes = (MhClasses){1, NULL};
	if (rates->dispersions == NULL || n_rates == 0)
		return host->status;
	*classes = (MhClasses){count, MH_NEW(host, double, n_rates *count)};

	MhChunk *mark = mh_mark(host);
	int n_dimensions = (int) mh_min(rates->model->groups.n_classes, MAX_DIMENSIONS);
	int n_slices = salt == 0 ? count : MH_MAX_CLASSES;
	const double *points = sobol_points(host, n_dimensions, count);
	Gamma gamma;

	for (int k = 0; k < n_rates && host->status == MH_OK; k++)
	{
		double *factors = MH_ROW(classes->factors, k, count);
		int dimension = k % n_dimensions;
		int shift = salt == 0 ? 0 : (int) (mh_mix(mh_mix(salt) + dimension) % MH_MAX_CLASSES);

		mh_fill(count, 1, factors);
		if (!(rates->dispersions[k] > LEAST_DISPERSION))
			continue;
		tabulate(1 / rates->dispersions[k], &gamma);
		for (int m = 0; m < count; m++)
		{
			double slice = (int) (MH_ROW(points, m, n_dimensions)[dimension] * n_slices) ^ shift;

			factors[m] = n_slices * (moment_below(&gamma, (slice + 1) / n_slices) -
									 moment_below(&gamma, slice / n_slices));
		}
	}
	return mh_release(host, mark);
}
