/*
 * filter.c
 *	  The forward algorithm.  A model without chances of error records every state as it is.
 */
#include "core/hidden/filter.h"

#include "core/hidden/chances.h"
#include "core/numeric/vector.h"

/* No history of the sample began in some states, but another asset's may. */
#define LEAST_FIRST_SHARE 1e-6

void
mh_filter_begin(const MhModel *model, double *shares)
{
	int n = model->graph.n_states;

	mh_fill(n, 1, shares);
	if (model->chances != NULL)
		mh_chances(model, model->estimates + mh_first_extra(model), n, shares, NULL);
	for (int i = 0; i < n; i++)
		shares[i] = mh_max(shares[i], LEAST_FIRST_SHARE);
}

MhStatus
mh_filter_wait(MhHost *host, const MhRates *rates, double years, double *shares)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhEstimate *matrix = MH_NEW(host, MhEstimate, n * n);
	double later[MH_MAX_STATES] = {0};

	if (matrix == NULL || rates->model->family->matrix(host, rates, years, matrix) != MH_OK)
		return mh_release(host, mark);
	for (int i = 0; i < n; i++)
		for (int j = 0; j < n; j++)
			if (shares[i] != 0 && matrix[i * n + j].value != 0)
				later[j] += shares[i] * matrix[i * n + j].value;
	mh_copy(n, later, shares);
	return mh_release(host, mark);
}

/* False if the grade is impossible. */
static bool
weigh(const MhModel *model, int recorded, double *shares)
{
	int n = model->graph.n_states;
	double chances[MH_MAX_STATES];
	int n_possible = 0;

	for (int i = 0; i < n; i++)
	{
		chances[recorded] = i == recorded;
		if (model->chances != NULL)
			mh_chances(model, model->estimates + mh_first_extra(model), i, chances, NULL);
		shares[i] = chances[recorded] >= MH_ZERO_CHANCE ? shares[i] * chances[recorded] : 0;
		n_possible += shares[i] != 0;
	}

	double total = mh_sum(n, shares);

	/* If only one state is left, it is certain, however little is known of the way there. */
	for (int i = 0; i < n; i++)
		shares[i] = shares[i] == 0 ? 0 : n_possible == 1 ? 1 : shares[i] / total;
	return n_possible > 0;
}

void
mh_filter_record(const MhModel *model, int recorded, double *shares)
{
	if (weigh(model, recorded, shares))
		return;
	mh_filter_begin(model, shares);
	if (!weigh(model, recorded, shares))
		shares[recorded] = 1;
}
