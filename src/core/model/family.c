/*
 * family.c
 *	  The families that a stored model may name.
 */
#include "core/model/family.h"

#include "core/numeric/vector.h"

static const MhFamily *const families[] = {&mh_markov_family,
										   &mh_hidden_family,
										   &mh_mixed_family,
										   &mh_weibull_family,
										   &mh_counting_family,
										   &mh_shares_family,
										   NULL};

const MhFamily *
mh_find_family(const char *name)
{
	const MhFamily *const *family = families;

	while (*family != NULL && strcmp((*family)->name, name) != 0)
		family++;
	return *family;
}

bool
mh_predict_pair(MhHost *host, const MhRates *rates, int from, double years, double *probabilities)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhEstimate *matrix = MH_NEW(host, MhEstimate, n * n);
	bool known =
		matrix != NULL && rates->model->family->matrix(host, rates, years, matrix) == MH_OK;

	for (int j = 0; j < n && known; j++)
		probabilities[j] = MH_ROW(matrix, from, n)[j].value;
	mh_release(host, mark);
	return known && !isnan(probabilities[from]);
}
