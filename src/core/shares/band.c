/*
 * band.c
 *	  Runs the weighted curves of a belief from new, and takes quantiles across them.
 */
#include "core/shares/band.h"

#include <gsl/gsl_sort.h>

#include "core/numeric/cholesky.h"
#include "core/numeric/wide.h"
#include "core/shares/belief.h"

#define N_BINS 256
#define N_QUANTILES 3

/*
 * A covariance estimated from n assets is too small by 1 / n, and at the 95% level Student's
 * distribution asks for about 2.5 / n more.
 */
#define SMALL_GROUP_ALLOWANCE 3.5

typedef struct Simulation
{
	const MhBandQuestion *question;
	double patches; /* fewer than estimated, to allow for the error in that */
	MhBelief *belief;
	double *indexes;
	double *values;
	double *near_values;
	double *near_weights;
	unsigned char *bins;
} Simulation;

static MhStatus
begin(MhHost *host, const MhBandQuestion *question, Simulation *simulation)
{
	const MhSpread *spread = question->spread;
	int n = spread->n_steps;
	int count = question->n_draws;
	MhPopulation population = {.n_steps = n,
							   .patches = spread->patches * exp(-spread->log_patches_variance)};
	bool dependent[MH_MAX_STEPS];

	*simulation = (Simulation){.question = question,
							   .patches = population.patches,
							   .belief = mh_reserve(host, 1, sizeof(MhBelief)),
							   .indexes = mh_reserve(host, count, sizeof(double)),
							   .values = mh_reserve(host, count, sizeof(double)),
							   .near_values = mh_reserve(host, count, sizeof(double)),
							   .near_weights = mh_reserve(host, count, sizeof(double)),
							   .bins = mh_reserve(host, count, 1)};
	if (host->status != MH_OK || mh_create_belief(host, n, count, simulation->belief) != MH_OK)
		return host->status;
	mh_copy(n, spread->means, population.means);
	mh_copy((size_t) n * n, spread->mean_covariance, population.factor);
	mh_add_scaled(n * n, 1 + SMALL_GROUP_ALLOWANCE / spread->n_assets, spread->covariance,
				  population.factor);
	mh_cholesky(host, n, population.factor, NULL, 1e-12, dependent);
	mh_update_belief(host, &population, &question->rows, question->deviates, simulation->belief);
	mh_renew_curves(&simulation->belief->curves);
	return host->status;
}

/* The value in a bin at which the weights, counted from the bin's start, reach an amount. */
static double
search_bin(const Simulation *simulation, int bin, double amount)
{
	int n_near = 0;
	int i = 0;
	const unsigned char *bins = simulation->bins;
	const unsigned char *end = bins + simulation->question->n_draws;

	for (const unsigned char *at = bins; (at = memchr(at, bin, end - at)) != NULL; at++)
	{
		simulation->near_values[n_near] = simulation->values[at - bins];
		simulation->near_weights[n_near++] = simulation->belief->weights[at - bins];
	}
	gsl_sort2(simulation->near_values, 1, simulation->near_weights, 1, n_near);
	for (; i + 1 < n_near && amount > simulation->near_weights[i]; i++)
		amount -= simulation->near_weights[i];
	return simulation->near_values[i];
}

/* The weighted median and bounds of the values.  A histogram leaves only a few of them to sort. */
static MhEstimate
find_quantiles(const Simulation *simulation)
{
	const double *values = simulation->values;
	const double *weights = simulation->belief->weights;
	unsigned char *bins = simulation->bins;
	int count = simulation->question->n_draws;
	double level = simulation->question->level;
	double chances[N_QUANTILES] = {(1 - level) / 2, 0.5, (1 + level) / 2};
	double quantiles[N_QUANTILES];
	double histogram[N_BINS] = {0};
	double least = mh_least(count, values);
	double most = mh_largest(count, values);
	double per_width = (N_BINS - 0.5) / (most - least);
	double below = 0;

	if (!isfinite(per_width))
		return level > 0 ? (MhEstimate){least, least, most} : mh_point_estimate(least);
#pragma omp simd
	for (int c = 0; c < count; c++)
		bins[c] = (unsigned char) (int) ((values[c] - least) * per_width);
	for (int c = 0; c < count; c++)
		histogram[bins[c]] += weights[c];
	for (int q = 0, bin = 0; q < N_QUANTILES; q++)
	{
		while (bin < N_BINS - 1 && (histogram[bin] == 0 || below + histogram[bin] < chances[q]))
			below += histogram[bin++];
		quantiles[q] = search_bin(simulation, bin, chances[q] - below);
	}
	return level > 0 ? (MhEstimate){quantiles[1], quantiles[0], quantiles[2]}
					 : mh_point_estimate(quantiles[1]);
}

/* Each curve's mean of the weights, or of their squares. */
static void
weigh_shares(const Simulation *simulation, bool squared, double *sums)
{
	const MhCurves *curves = &simulation->belief->curves;
	const double *weights = simulation->question->weights;

	mh_fill(curves->count, 0, sums);
	for (int j = 0; j <= curves->n_steps; j++)
		mh_add_scaled(curves->count, squared ? weights[j] * weights[j] : weights[j],
					  MH_ROW(curves->shares, j, curves->count), sums);
}

/* An inspection's index is a mean over patches, so it is nearly normal about the curve's. */
static void
add_noise(const Simulation *simulation)
{
	const MhBandQuestion *question = simulation->question;
	const double *deviates =
		MH_ROW(question->deviates, question->spread->n_steps, question->n_draws);
	const double *indexes = simulation->indexes;
	double *values = simulation->values;
	double per_patch = question->with_noise / simulation->patches;

	weigh_shares(simulation, true, values);
#pragma omp simd
	for (int c = 0; c < question->n_draws; c++)
		values[c] = indexes[c] +
					deviates[c] * sqrt(mh_max(values[c] - indexes[c] * indexes[c], 0) * per_patch);
}

static void
keep_within(double least, double most, double *value)
{
	*value = *value < least ? least : *value > most ? most : *value;
}

static void
run_band(MhHost *host, Simulation *simulation, int horizon, MhBand *bands)
{
	const MhBandQuestion *question = simulation->question;
	double most = mh_largest(question->spread->n_steps + 1, question->weights);
	double least = mh_least(question->spread->n_steps + 1, question->weights);

	for (int year = 0; year <= horizon && !mh_stopped(host); year++)
	{
		MhBand *band = &bands[year];

		mh_age_curves(&simulation->belief->curves, year);
		weigh_shares(simulation, false, simulation->indexes);
		add_noise(simulation);
		band->mean = mh_dot(question->n_draws, simulation->belief->weights, simulation->indexes);
		band->median = find_quantiles(simulation);
		if (year == 0)
			band->mean = question->weights[0];
		keep_within(least, most, &band->mean);
		keep_within(least, most, &band->median.value);
		keep_within(least, most, &band->median.lower);
		keep_within(least, most, &band->median.upper);
	}
}

static void run_band_wide(MhHost *host, Simulation *simulation, int horizon, MhBand *bands);
MH_WIDE(run_band_wide, run_band,
		(MhHost * host, Simulation *simulation, int horizon, MhBand *bands),
		(host, simulation, horizon, bands));

MhStatus
mh_health_band(MhHost *host, const MhBandQuestion *question, int horizon, MhBand *bands)
{
	MhChunk *mark = mh_mark(host);
	Simulation simulation;

	if (begin(host, question, &simulation) == MH_OK)
		run_band_wide(host, &simulation, horizon, bands);
	return mh_release(host, mark);
}

MhStatus
mh_health_age(MhHost *host, const MhBandQuestion *question, double threshold, MhEstimate *age)
{
	MhChunk *mark = mh_mark(host);
	Simulation simulation;
	double never = MH_MAX_HORIZON + 1;
	double waiting = 1; /* the weight of the curves still above */

	if (begin(host, question, &simulation) != MH_OK)
		return mh_release(host, mark);

	double *before = simulation.near_values;

	mh_fill(question->n_draws, question->weights[0] < threshold ? 0 : never, simulation.values);
	mh_fill(question->n_draws, question->weights[0], before);
	for (int year = 1;
		 year <= MH_MAX_HORIZON && waiting > (1 - question->level) / 4 && !mh_stopped(host); year++)
	{
		mh_age_curves(&simulation.belief->curves, year);
		weigh_shares(&simulation, false, simulation.indexes);
		waiting = 0;
		for (int c = 0; c < question->n_draws; c++)
		{
			double now = simulation.indexes[c];

			if (simulation.values[c] == never && now < threshold)
				simulation.values[c] = year - (threshold - now) / (before[c] - now);
			waiting += simulation.values[c] == never ? simulation.belief->weights[c] : 0;
			before[c] = now;
		}
	}
	if (host->status == MH_OK)
		*age = find_quantiles(&simulation);
	age->value = age->value == never ? INFINITY : age->value;
	age->lower = age->lower == never ? INFINITY : age->lower;
	age->upper = age->upper == never ? INFINITY : age->upper;
	return mh_release(host, mark);
}
