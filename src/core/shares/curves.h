/*
 * curves.h
 *	  The yearly chain, for many sets of probabilities side by side.  Private to this folder.
 */
#ifndef MH_CURVES_H
#define MH_CURVES_H

#include "core/numeric/vector.h"
#include "core/shares/shares.h"

/* Each array runs by rank, and within that by curve. */
typedef struct MhCurves
{
	int n_steps;
	int count;
	int year;
	double *probabilities;
	double *shares;
	double *between; /* the shares at an age that need not be whole */
} MhCurves;

static inline MhCurves
mh_create_curves(MhHost *host, int n_steps, int count)
{
	size_t size = (size_t) (n_steps + 1) * count;

	return (MhCurves){.n_steps = n_steps,
					  .count = count,
					  .probabilities = mh_reserve(host, size, sizeof(double)),
					  .shares = mh_reserve(host, size, sizeof(double)),
					  .between = mh_reserve(host, size, sizeof(double))};
}

static inline void
mh_renew_curves(MhCurves *curves)
{
	curves->year = 0;
	mh_fill(curves->count, 1, curves->shares);
	mh_fill((size_t) curves->n_steps * curves->count, 0, curves->shares + curves->count);
}

/* The worst rank goes first, so that nothing moves twice. */
static inline void
mh_move_shares(const MhCurves *curves, double years, double *shares)
{
	int count = curves->count;

	for (int k = curves->n_steps - 1; k >= 0; k--)
	{
		const double *probabilities = MH_ROW(curves->probabilities, k, count);
		double *from = MH_ROW(shares, k, count);

#pragma omp simd
		for (int c = 0; c < count; c++)
		{
			double moved = years * probabilities[c] * from[c];

			from[c] -= moved;
			from[count + c] += moved;
		}
	}
}

static inline void
mh_age_curves(MhCurves *curves, int year)
{
	for (; curves->year < year; curves->year++)
		mh_move_shares(curves, 1, curves->shares);
}

/* Within a year the shares change evenly.  The age must not be before the curves' year. */
static inline double *
mh_shares_at(MhCurves *curves, double age)
{
	mh_age_curves(curves, (int) age);
	mh_copy((size_t) (curves->n_steps + 1) * curves->count, curves->shares, curves->between);
	if (age > curves->year)
		mh_move_shares(curves, age - curves->year, curves->between);
	return curves->between;
}

#endif
