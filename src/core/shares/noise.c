/*
 * noise.c
 *	  An asset seen more than once shows directly how far its health index strays from its curve,
 *	  and the patches are chosen to match that, whatever the noise is really like.
 *
 * One seen just once shows it only in how its thin ranks come out: empty, or a little filled.  That
 * takes the multinomial likelihood, with gamma functions for its factorials, and a density for each
 * share above zero.  This is not quite a distribution: for a rank with an expected count of c, its
 * score is too low by c E1(c), where E1 is the exponential integral.  So that is added back.
 */
#include "core/shares/noise.h"

#include <gsl/gsl_sf_expint.h>
#include <gsl/gsl_sf_psi.h>

#include "core/numeric/wide.h"

#define STEPS_PER_ROOT 32.0

/* Keeps a rank that the curve has hardly reached from deciding the score alone. */
#define LEAST_VARIANCE_IN_PATCHES 0.1

void
mh_fill_sparse_table(MhSparseTable *table)
{
	*table = (MhSparseTable){0};
	for (int i = 1; i < MH_SPARSE_STEPS; i++)
	{
		double count = pow(i / STEPS_PER_ROOT, 2);

		table->biases[i] = count * gsl_sf_expint_E1(count);
	}
}

static double
score_by_likelihood(const MhSparseTable *table, double patches, const double *row, MhBelief *belief)
{
	const double *shares = mh_shares_at(&belief->curves, row[MH_SHARES_AGE]);
	double score =
		patches * (gsl_sf_psi(patches + 1) + mh_dot(MH_FIT_CURVES, belief->weights, belief->fits)) -
		1;

	for (int j = 0; j <= belief->curves.n_steps; j++, shares += MH_FIT_CURVES)
	{
		double seen = patches * row[MH_SHARES_FIRST + j];

		score += seen > 0 ? 1 - seen * gsl_sf_psi(seen + 1) : 0;
#pragma omp simd reduction(+ : score)
		for (int c = 0; c < MH_FIT_CURVES; c++)
		{
			double place =
				mh_min(STEPS_PER_ROOT * sqrt(patches * mh_max(shares[c], 0)), MH_SPARSE_STEPS);
			int i = (int) place;

			score += belief->weights[c] *
					 (table->biases[i] + (place - i) * (table->biases[i + 1] - table->biases[i]));
		}
	}
	return score;
}

static double
score_by_index(double patches, const double *row, MhBelief *belief)
{
	int n = belief->curves.n_steps;
	const double *shares = mh_shares_at(&belief->curves, row[MH_SHARES_AGE]);
	double means[MH_FIT_CURVES] = {0};
	double squares[MH_FIT_CURVES] = {0};
	double seen = 0;
	double score = 0;

	for (int j = 1; j <= n; j++)
	{
		seen += j * row[MH_SHARES_FIRST + j];
		mh_add_scaled(MH_FIT_CURVES, j, MH_ROW(shares, j, MH_FIT_CURVES), means);
		mh_add_scaled(MH_FIT_CURVES, j * j, MH_ROW(shares, j, MH_FIT_CURVES), squares);
	}
#pragma omp simd reduction(+ : score)
	for (int c = 0; c < MH_FIT_CURVES; c++)
	{
		double variance = mh_max(squares[c] - means[c] * means[c], 0);

		score += belief->weights[c] * (variance - patches * (seen - means[c]) * (seen - means[c])) /
				 (variance + LEAST_VARIANCE_IN_PATCHES * n * n / patches);
	}
	return score / 2;
}

static void
score_patches(MhHost *host, const MhSparseTable *table, double patches, const MhShareRows *rows,
			  MhBelief *belief, double *score)
{
	*score = 0;
	if (rows->count == 1)
	{
		*score = score_by_likelihood(table, patches, rows->values, belief);
		return;
	}
	mh_renew_curves(&belief->curves);
	for (int r = 0; r < rows->count && !mh_stopped(host); r++)
		*score += score_by_index(patches, mh_share_row(rows, r), belief);
}

MH_WIDE(mh_score_patches, score_patches,
		(MhHost * host, const MhSparseTable *table, double patches, const MhShareRows *rows,
		 MhBelief *belief, double *score),
		(host, table, patches, rows, belief, score));
