/*
 * variates.c
 *	  Gamma variates are by Cheng's rejection from a log-logistic (1977), which needs only exp and
 *	  log.  Each round tries every variate that is still wanted, and about a fifth go on to the
 *	  next.
 */
#include "core/numeric/variates.h"

#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define BATCH 256
#define LOG_4 1.3862943611198906

MhStream
mh_stream_from(gsl_rng *random)
{
	uint64_t high = gsl_rng_get(random);

	return (MhStream){mh_mix(high << 32 ^ gsl_rng_get(random))};
}

static void
draw_uniforms(MhStream *stream, int n, double *values)
{
	MhStream taken = mh_stream_take(stream, n);

#pragma omp simd
	for (int i = 0; i < n; i++)
		values[i] = mh_uniform_at(taken, i);
}

MH_WIDE(mh_uniform_all, draw_uniforms, (MhStream * stream, int n, double *values),
		(stream, n, values));

/* One round, for shapes of 1 or more.  Those that fail move to the front; returns their number. */
static int
try_gammas(MhStream *stream, int n, double *shapes, int *places, double *values)
{
	double logs[2 * BATCH];
	double offsets[BATCH];
	double ratios[BATCH];
	int n_left = 0;

	draw_uniforms(stream, 2 * n, logs);
#pragma omp simd
	for (int i = 0; i < n; i++)
	{
		logs[n + i] *= logs[i] * logs[i];
		logs[i] /= 1 - logs[i];
	}
	mh_log_all(2 * n, logs);
#pragma omp simd
	for (int i = 0; i < n; i++)
		ratios[i] = offsets[i] = logs[i] / sqrt(2 * shapes[i] - 1);
	mh_exp_all(n, ratios);
	for (int i = 0; i < n; i++)
	{
		double shape = shapes[i];

		values[places[i]] = shape * ratios[i];
		shapes[n_left] = shape;
		places[n_left] = places[i];
		n_left += shape * (1 + offsets[i] - ratios[i]) + logs[i] - LOG_4 < logs[n + i];
	}
	return n_left;
}

/* A variate of shape a below 1 is one of shape a + 1, times a uniform to the power 1 / a. */
static void
draw_batch(MhStream *stream, int n, double *values)
{
	double shapes[BATCH];
	double small[BATCH];
	int places[BATCH];
	int small_places[BATCH];
	int n_small = 0;

	for (int i = 0; i < n; i++)
	{
		places[i] = small_places[n_small] = i;
		small[n_small] = values[i];
		shapes[i] = values[i] + (values[i] < 1);
		n_small += values[i] < 1;
	}
	while (n > 0)
		n = try_gammas(stream, n, shapes, places, values);

	draw_uniforms(stream, n_small, shapes);
	mh_log_all(n_small, shapes);
#pragma omp simd
	for (int i = 0; i < n_small; i++)
		shapes[i] = mh_max(shapes[i] / small[i], -600);
	mh_exp_all(n_small, shapes);
	for (int i = 0; i < n_small; i++)
		values[small_places[i]] *= shapes[i];
}

static void
draw_gammas(MhStream *stream, int n, double *values)
{
	for (int first = 0; first < n; first += BATCH)
		draw_batch(stream, n - first < BATCH ? n - first : BATCH, values + first);
}

MH_WIDE(mh_gamma_all, draw_gammas, (MhStream * stream, int n, double *values), (stream, n, values));
