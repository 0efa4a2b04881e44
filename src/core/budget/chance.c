/*
 * chance.c
 *	  Given the rates, assets move independently.  So a quantity's variance is the sum over assets
 *	  of their squared quantities, each times the variance of the state that it will be in.
 *
 * Work is taken to go to the same part of each state whatever chance brings.
 */
#include "core/budget/inventory.h"

static void
add_variances(int n, const double *shares, double squares, const MhChanceQuestion *question,
			  double *variances)
{
	for (int i = 0; i < n; i++)
		variances[i] += squares * mh_max(shares[i] * (1 - shares[i]), 0);
	for (int s = 0; s < question->n_sums; s++)
	{
		double mean = mh_dot(n, shares, question->weights[s]);

		for (int i = 0; i < n; i++)
			variances[n + s] += squares * shares[i] * pow(question->weights[s][i] - mean, 2);
	}
}

MhStatus
mh_add_chance(MhHost *host, const MhInventory *inventory, int cohort, const MhChain *chain,
			  const MhChanceQuestion *question, double *variances)
{
	const MhCohort *own = &inventory->cohorts[cohort];
	MhChunk *mark = mh_mark(host);
	int n = chain->n_states;
	double *latent = MH_NEW(host, double, chain->size);
	double *treated = MH_NEW(host, double, chain->size);

	for (int state = 0; state < n && !mh_stopped(host); state++)
	{
		if (own->squares[state] == 0)
			continue;
		mh_fill(chain->size, 0, latent);
		mh_add_seen(host, chain, own, state, 1, latent);
		for (int year = 0; year <= question->horizon; year++)
		{
			double shares[MH_MAX_STATES] = {0};

			if (year > 0 && question->treat != NULL)
				question->treat(question->context, cohort, year, chain, latent, treated);
			else
				mh_copy(chain->size, latent, treated);
			if (year > 0)
				chain->step(chain, year - 1, treated, latent);
			mh_add_viewed(chain, year, latent, shares);
			add_variances(n, shares, own->squares[state], question,
						  MH_ROW(variances, year, n + question->n_sums));
		}
	}
	return mh_release(host, mark);
}
