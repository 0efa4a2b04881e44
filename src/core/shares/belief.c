/*
 * belief.c
 *	  Fisher scoring finds the posterior's mode.  Curves are drawn from the normal approximation
 *	  there, and weighted by how far the posterior departs from it.
 *
 * The likelihood is that of a multinomial count, the patches times the sum of share * log(curve's
 * share).  So a share of exactly zero needs no special treatment.
 */
#include "core/shares/belief.h"

#include "core/numeric/cholesky.h"
#include "core/numeric/wide.h"

/* Added to a curve's shares, so that damage deeper than the age allows is only very unlikely. */
#define FLOOR 1e-6

#define DIFFERENCE 1e-6
#define CLOSE_ENOUGH 1e-3
#define MAX_ITERATIONS 100
#define MAX_LOGIT_STEP 2.0
#define POLL_YEARS 100

MhStatus
mh_create_belief(MhHost *host, int n_steps, int count, MhBelief *belief)
{
	*belief = (MhBelief){
		.curves = mh_create_curves(host, n_steps, count),
		.offsets = mh_reserve(host, (size_t) n_steps * count, sizeof(double)),
		.weights = mh_reserve(host, count, sizeof(double)),
		.fits = mh_reserve(host, count, sizeof(double)),
		.probes = mh_create_curves(host, n_steps, n_steps < 8 ? 8 : 16),
	};
	return host->status;
}

static void
start_curves(const MhPopulation *population, const double *offsets, MhCurves *curves)
{
	int n = population->n_steps;
	int count = curves->count;
	double *values = curves->probabilities;

	for (int k = 0; k < n; k++)
	{
		mh_fill(count, population->means[k], MH_ROW(values, k, count));
		for (int j = 0; j <= k; j++)
			mh_add_scaled(count, population->factor[k * n + j], MH_ROW(offsets, j, count),
						  MH_ROW(values, k, count));
	}
#pragma omp simd
	for (int i = 0; i < n * count; i++)
		values[i] = mh_max(mh_min(-values[i], MH_MAX_LOGIT), -MH_MAX_LOGIT);
	mh_exp_all(n * count, values);
#pragma omp simd
	for (int i = 0; i < n * count; i++)
		values[i] = 1 / (1 + values[i]);
	mh_renew_curves(curves);
}

/* The log posterior at the mode so far.  Probe 0 is there, and the next ones give the slopes. */
static double
probe(MhHost *host, const MhPopulation *population, const MhShareRows *rows, MhBelief *belief,
	  double *gradient, double *information)
{
	int n = population->n_steps;
	int count = belief->probes.count;
	double offsets[MH_MAX_STEPS * 16];
	double value = -mh_dot(n, belief->mode, belief->mode) / 2;

	mh_fill((size_t) n * n, 0, information);
	for (int k = 0; k < n; k++)
	{
		mh_fill(count, belief->mode[k], MH_ROW(offsets, k, count));
		MH_ROW(offsets, k, count)[k + 1] += DIFFERENCE;
		gradient[k] = -belief->mode[k];
		information[k * n + k] = 1;
	}
	start_curves(population, offsets, &belief->probes);
	for (int r = 0; r < rows->count && !mh_stopped(host); r++)
	{
		const double *row = mh_share_row(rows, r);
		const double *shares = mh_shares_at(&belief->probes, row[MH_SHARES_AGE]);

		for (int j = 0; j <= n; j++, shares += count)
		{
			double seen = population->patches * row[MH_SHARES_FIRST + j];
			double per_share = 1 / (shares[0] + FLOOR);
			double slopes[MH_MAX_STEPS];

			value -= seen > 0 ? seen * log(per_share) : 0;
			for (int k = 0; k < n; k++)
			{
				slopes[k] = (shares[k + 1] - shares[0]) * (1 / DIFFERENCE);
				gradient[k] += seen * per_share * slopes[k];
				for (int l = 0; l <= k; l++)
					information[k * n + l] +=
						population->patches * per_share * slopes[k] * slopes[l];
			}
		}
	}
	return value;
}

static void
find_mode(MhHost *host, const MhPopulation *population, const MhShareRows *rows, MhBelief *belief)
{
	int n = population->n_steps;
	double step[MH_MAX_STEPS] = {0};
	double best = -INFINITY;
	double gain = INFINITY;

	for (int i = 0; i < MAX_ITERATIONS && gain > CLOSE_ENOUGH && !mh_stopped(host); i++)
	{
		double gradient[MH_MAX_STEPS];
		double information[MH_MAX_STEPS * MH_MAX_STEPS];
		double value = probe(host, population, rows, belief, gradient, information);
		double longest = MAX_LOGIT_STEP;

		if (value < best)
		{
			mh_scale(n, 0.5, step);
			mh_add_scaled(n, -1, step, belief->mode);
			gain /= 2;
			continue;
		}
		best = value;
		mh_copy((size_t) n * n, information, belief->curvature);
		mh_cholesky(host, n, belief->curvature, NULL, 0, NULL);
		mh_copy(n, gradient, step);
		mh_cholesky_forward(n, belief->curvature, step);
		gain = mh_dot(n, step, step);
		mh_cholesky_backward(n, belief->curvature, step);
		for (int k = 0; k < n; k++)
			longest = mh_max(longest, fabs(mh_dot(k + 1, MH_ROW(population->factor, k, n), step)));
		mh_scale(n, MAX_LOGIT_STEP / longest, step);
		mh_add_scaled(n, 1, step, belief->mode);
	}
}

/* Leaves in weights the log of the prior's density over the approximation's. */
static void
draw_offsets(int n, const double *deviates, MhBelief *belief)
{
	int count = belief->curves.count;

	for (int k = n - 1; k >= 0; k--)
	{
		double *row = MH_ROW(belief->offsets, k, count);

		mh_copy(count, MH_ROW(deviates, k, count), row);
		for (int j = k + 1; j < n; j++)
			mh_add_scaled(count, -belief->curvature[j * n + k], MH_ROW(belief->offsets, j, count),
						  row);
		mh_scale(count, 1 / belief->curvature[k * n + k], row);
	}
	mh_fill(count, 0, belief->weights);
	for (int k = 0; k < n; k++)
	{
		const double *drawn = MH_ROW(deviates, k, count);
		double *row = MH_ROW(belief->offsets, k, count);
		double mode = belief->mode[k];

#pragma omp simd
		for (int c = 0; c < count; c++)
		{
			row[c] += mode;
			belief->weights[c] += (drawn[c] * drawn[c] - row[c] * row[c]) / 2;
		}
	}
}

static void
add_fit(MhHost *host, const double *row, MhBelief *belief)
{
	int count = belief->curves.count;

	while (belief->curves.year + POLL_YEARS < row[MH_SHARES_AGE] && !mh_stopped(host))
		mh_age_curves(&belief->curves, belief->curves.year + POLL_YEARS);
	if (host->status != MH_OK)
		return;

	double *shares = mh_shares_at(&belief->curves, row[MH_SHARES_AGE]);

	for (int j = 0; j <= belief->curves.n_steps; j++, shares += count)
	{
		if (row[MH_SHARES_FIRST + j] == 0)
			continue;
#pragma omp simd
		for (int c = 0; c < count; c++)
			shares[c] += FLOOR;
		mh_log_all(count, shares);
		mh_add_scaled(count, row[MH_SHARES_FIRST + j], shares, belief->fits);
	}
}

static void
update(MhHost *host, const MhPopulation *population, const MhShareRows *rows,
	   const double *deviates, MhBelief *belief)
{
	int count = belief->curves.count;
	double *weights = belief->weights;
	double largest = -INFINITY;

	find_mode(host, population, rows, belief);
	if (host->status != MH_OK)
		return;
	draw_offsets(population->n_steps, deviates, belief);
	start_curves(population, belief->offsets, &belief->curves);
	mh_fill(count, 0, belief->fits);
	for (int r = 0; r < rows->count && !mh_stopped(host); r++)
		add_fit(host, mh_share_row(rows, r), belief);

	mh_add_scaled(count, population->patches, belief->fits, weights);
#pragma omp simd reduction(max : largest)
	for (int c = 0; c < count; c++)
		largest = mh_max(largest, weights[c]);
#pragma omp simd
	for (int c = 0; c < count; c++)
		weights[c] = mh_max(weights[c] - largest, -100);
	mh_exp_all(count, weights);
	mh_scale(count, 1 / mh_sum(count, weights), weights);
}

MH_WIDE(mh_update_belief, update,
		(MhHost * host, const MhPopulation *population, const MhShareRows *rows,
		 const double *deviates, MhBelief *belief),
		(host, population, rows, deviates, belief));
