/*
 * deviates.c
 *	  Sobol's points, shifted round the unit cube by an amount that the seed decides.
 */
#include "core/shares/deviates.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_qrng.h>

#include "core/numeric/cholesky.h"
#include "core/numeric/random.h"
#include "core/numeric/variates.h"
#include "core/numeric/vector.h"
#include "core/shares/shares.h"

static MhStatus
fill(MhHost *host, uint64_t seed, int width, int n_points, int stride, double *values)
{
	gsl_qrng sobol = {gsl_qrng_sobol, width, gsl_qrng_sobol->state_size(width), NULL};
	MhChunk *mark = mh_mark(host);
	double shifts[MH_MAX_RANKS];
	double point[MH_MAX_RANKS] = {0}; /* GSL leaves out this first one */

	sobol.state = mh_allocate(host, 1, sobol.state_size);
	if (host->status != MH_OK)
		return mh_release(host, mark);
	gsl_qrng_init(&sobol);
	mh_uniform_all(&(MhStream){mh_mix(seed)}, width, shifts);
	for (int d = 0; d < n_points; d++)
	{
		for (int k = 0; k < width; k++)
			values[k * stride + d] =
				gsl_cdf_ugaussian_Pinv(mh_max(fmod(point[k] + shifts[k], 1), 1e-16));
		gsl_qrng_get(&sobol, point);
	}
	return mh_release(host, mark);
}

MhStatus
mh_even_deviates(MhHost *host, uint64_t seed, int width, int count, double *values)
{
	return fill(host, seed, width, count, count, values);
}

MhStatus
mh_balanced_deviates(MhHost *host, uint64_t seed, int width, int count, double *values)
{
	double factor[MH_MAX_RANKS * MH_MAX_RANKS];
	int half = count / 2;

	if (fill(host, seed, width, half, count, values) != MH_OK)
		return host->status;
	for (int i = 0; i < width * width; i++)
		factor[i] =
			mh_dot(half, MH_ROW(values, i / width, count), MH_ROW(values, i % width, count)) / half;
	mh_cholesky(host, width, factor, NULL, 0, NULL);
	for (int k = 0; k < width && host->status == MH_OK; k++)
	{
		double *row = MH_ROW(values, k, count);

		for (int j = 0; j < k; j++)
			mh_add_scaled(half, -factor[k * width + j], MH_ROW(values, j, count), row);
		mh_scale(half, 1 / factor[k * width + k], row);
		mh_set_scaled(half, -1, row, row + half);
	}
	return host->status;
}
