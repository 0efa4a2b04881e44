/*
 * misjudged.c
 *	  What a grade says of the true state depends on how common each state is.  A model knows that
 *	  only for the first inspections of its own histories, so it is found from the first grades of
 *	  these pairs, by expectation and maximisation.
 */
#include "core/judge/misjudged.h"

#include "core/bounds.h"
#include "core/numeric/vector.h"

#define N_ROUNDS 500

static void
find_true_states(const MhMisjudged *sums, const double *shares, int grade, double *probabilities)
{
	int n = sums->n_states;

	for (int i = 0; i < n; i++)
		probabilities[i] = shares[i] * MH_ROW(sums->recordings, i, n)[grade];
	mh_scale(n, 1 / mh_max(mh_sum(n, probabilities), 1e-300), probabilities);
}

MhStatus
mh_expect_misjudged(MhHost *host, const MhMisjudged *sums, double *expected)
{
	int n = sums->n_states;
	double total = mh_sum(n, sums->pairs);
	double shares[MH_MAX_STATES];
	double probabilities[MH_MAX_STATES];

	mh_fill(n, 1, shares);
	for (int round = 0; round < N_ROUNDS && !mh_stopped(host); round++)
	{
		double next[MH_MAX_STATES] = {0};

		for (int grade = 0; grade < n; grade++)
		{
			find_true_states(sums, shares, grade, probabilities);
			mh_add_scaled(n, sums->pairs[grade] / total, probabilities, next);
		}
		mh_copy(n, next, shares);
	}
	mh_fill((size_t) n * n, 0, expected);
	for (int grade = 0; grade < n; grade++)
	{
		find_true_states(sums, shares, grade, probabilities);
		mh_add_product(1, n, probabilities, MH_ROW(sums->later, grade, n * n),
					   MH_ROW(expected, grade, n));
	}
	return host->status;
}
