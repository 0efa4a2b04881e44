/*
 * dense.c
 *	  The chain of hazards that do not depend on the time in a state: a matrix for each class and,
 *	  if they rise with age, for each year.  With one class and no age it is the Markov chain
 *	  itself.
 *
 * Where a repair can make an asset new, phase 0 holds those that still have their first age, and
 * phase p those that were made new p - 1 years ago.
 */
#include "core/chain/chain.h"
#include "core/chain/span.h"
#include "core/numeric/wide.h"

typedef struct Dense
{
	MhClasses classes;
	MhStateSet reach[MH_MAX_STATES];
	double *by_year; /* and then by cell and class */
	int n_ages;
	double *by_age; /* by cell, age and class */
} Dense;

/* Carries count values of each state through as many matrices, or back. */
static void
carry(const MhChain *chain, const double *matrices, int cell_size, int count, const double *from,
	  double *to, bool back)
{
	const Dense *dense = chain->own;
	int n = chain->n_states;

	for (int i = 0; i < n; i++)
		for (MhStateSet left = dense->reach[i]; left != 0; left &= left - 1)
		{
			int j = __builtin_ctzll(left);
			const double *restrict cell = MH_ROW(matrices, i * n + j, cell_size);
			const double *restrict source = from + chain->offsets[back ? j : i];
			double *restrict target = to + chain->offsets[back ? i : j];

#pragma omp simd
			for (int e = 0; e < count; e++)
				target[e] += cell[e] * source[e];
		}
}

static void
pass(const MhChain *chain, int year, const double *from, double *to, bool back)
{
	const Dense *dense = chain->own;
	int count = chain->n_classes;
	int slice = year < chain->n_changing ? year : chain->n_changing;
	int last = dense->n_ages * count; /* the oldest phase, which stays as old as it is */

	mh_fill(chain->size, 0, to);
	carry(chain, MH_ROW(dense->by_year, slice, chain->n_states * chain->n_states * count), count,
		  count, from, to, back);
	if (dense->n_ages == 0)
		return;
	carry(chain, dense->by_age, last, last - count, MH_ROW(from, 1 + back, count),
		  MH_ROW(to, 2 - back, count), back);
	carry(chain, dense->by_age + last - count, last, count, from + last, to + last, back);
}

static void pass_wide(const MhChain *chain, int year, const double *from, double *to, bool back);
MH_WIDE(pass_wide, pass,
		(const MhChain *chain, int year, const double *from, double *to, bool back),
		(chain, year, from, to, back));

static void
step(const MhChain *chain, int year, double *from, double *to)
{
	pass_wide(chain, year, from, to, false);
}

static void
step_back(const MhChain *chain, int year, double *from, double *to)
{
	pass_wide(chain, year, from, to, true);
}

static MhStatus
add_found(MhHost *host, const MhChain *chain, int state, double since, double quantity,
		  double *latent)
{
	const Dense *dense = chain->own;
	MhChunk *mark = mh_mark(host);
	int n = chain->n_states;
	int count = chain->n_classes;
	double *matrices = MH_NEW(host, double, (size_t) n *n *count);

	if (matrices == NULL)
		return host->status;
	if (since > 0)
		mh_span_matrices(host, chain->rates, &dense->classes, -since, since, matrices);
	else
		mh_fill(count, 1, MH_ROW(matrices, state * n + state, count));
	for (int j = 0; j < n; j++)
		mh_add_scaled(count, quantity / count, MH_ROW(matrices, state * n + j, count),
					  latent + chain->offsets[j]);
	return mh_release(host, mark);
}

static void
tabulate_ages(MhHost *host, const MhChainRequest *request, const Dense *dense)
{
	MhChunk *mark = mh_mark(host);
	int cells = request->rates->graph->n_states * request->rates->graph->n_states;
	int count = dense->classes.count;
	double *matrices = MH_NEW(host, double, (size_t) cells *count);

	for (int age = 0; age < dense->n_ages && !mh_stopped(host); age++)
	{
		mh_span_matrices(host, request->rates, &dense->classes, age - request->age, 1, matrices);
		for (int cell = 0; cell < cells; cell++)
			mh_copy(count, MH_ROW(matrices, cell, count),
					MH_ROW(dense->by_age, cell * dense->n_ages + age, count));
	}
	mh_release(host, mark);
}

MhStatus
mh_build_dense_chain(MhHost *host, const MhChainRequest *request, MhChain *chain)
{
	const MhRates *rates = request->rates;
	bool has_age = rates->model->age_column > 0;
	Dense *dense = MH_NEW(host, Dense, 1);

	if (dense == NULL ||
		mh_choose_classes(host, rates, request->n_classes, request->salt, &dense->classes) != MH_OK)
		return host->status;

	size_t size = (size_t) chain->n_states * chain->n_states * dense->classes.count;

	chain->n_changing = has_age ? request->n_years : 0;
	dense->n_ages = has_age && request->renews ? request->n_years + 1 : 0;
	dense->by_year =
		mh_reserve(host, (chain->n_changing + 1 + dense->n_ages) * size, sizeof(double));
	if (dense->by_year == NULL)
		return host->status;
	dense->by_age = MH_ROW(dense->by_year, chain->n_changing + 1, size);
	mh_reach(rates->graph, NULL, 0, dense->reach);
	for (int year = 0; year <= chain->n_changing && !mh_stopped(host); year++)
		mh_span_matrices(host, rates, &dense->classes, year, 1, MH_ROW(dense->by_year, year, size));
	if (dense->n_ages > 0)
	{
		tabulate_ages(host, request, dense);
		chain->renewed_phase = 1;
	}
	mh_lay_out_chain(chain, 1 + dense->n_ages, dense->classes.count);
	chain->matrix = has_age || dense->classes.count > 1 ? NULL : dense->by_year;
	chain->step = step;
	chain->step_back = step_back;
	chain->add_found = add_found;
	chain->own = dense;
	return host->status;
}
