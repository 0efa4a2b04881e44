/*
 * collapsed.c
 *	  The density of a mixed model's coefficients and phi, given the times of the transitions.
 *
 * A factor with N exits, where its standard hazard would expect E, is Gamma(phi + N, phi + E), and
 * integrates out, leaving
 *
 *		phi log phi - (phi + N) log(phi + E) + log Gamma(phi + N) - log Gamma(phi).
 */
#include "core/bayes/gibbs.h"
#include "core/numeric/wide.h"

#define MAX_PREDICTOR 200

static const double *
cell_column(const MhCells *cells, int transition, int column)
{
	return MH_ROW(cells->columns, column, cells->count) + cells->first_of[transition];
}

static void
find_rates(MhGibbs *gibbs, const double *position)
{
	const MhModel *model = gibbs->inference->model;
	const MhCells *cells = gibbs->cells;

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		int count = cells->first_of[k + 1] - cells->first_of[k];
		double *predictors = gibbs->rates + cells->first_of[k];

		mh_fill(count, position[hazard->terms[0].coefficient], predictors);
		for (const MhTerm *term = hazard->terms + 1; term < hazard->terms + hazard->n_terms; term++)
			mh_add_scaled(count, position[term->coefficient], cell_column(cells, k, term->column),
						  predictors);
	}

	double *rates = gibbs->rates;
	int count = cells->count;

#pragma omp simd
	for (int c = 0; c < count; c++)
		rates[c] = copysign(mh_min(fabs(rates[c]), MAX_PREDICTOR), rates[c]);
	mh_exp_all(count, rates);
	mh_copy(mh_first_extra(model), position, gibbs->rates_at);
}

static void
find_expected(MhGibbs *gibbs, const double *position)
{
	const MhCells *cells = gibbs->cells;

	if (memcmp(position, gibbs->rates_at,
			   mh_first_extra(gibbs->inference->model) * sizeof(double)) != 0)
		find_rates(gibbs, position);
	if (cells->one_each)
	{
		mh_multiply(cells->count, gibbs->rates, gibbs->years, gibbs->expected);
		return;
	}
	mh_fill(cells->n_factors, 0, gibbs->expected);
	for (int c = 0; c < cells->count; c++)
		gibbs->expected[cells->factor_of[c]] += gibbs->rates[c] * gibbs->years[c];
}

MH_WIDE(mh_gibbs_expect, find_expected, (MhGibbs * gibbs, const double *position),
		(gibbs, position));

/* One class's part, with its phi's prior.  Leaves each factor's conditional mean in factors. */
static double
class_density(MhGibbs *gibbs, int class, double log_phi, double *slope)
{
	const MhCells *cells = gibbs->cells;
	const MhPrior *prior = gibbs->inference->prior;
	int first = mh_first_of_class(cells, class);
	int count = mh_count_before(cells, class, MH_N_FACTOR_KINDS);
	const double *n_exits = cells->n_exits + first;
	const double *expected = gibbs->expected + first;
	const double *n_above = MH_ROW(cells->n_above, class, cells->most_exits);
	double *means = gibbs->factors + first;
	double *logs = gibbs->work;
	double phi = exp(log_phi);
	double per_phi = 1 / phi;
	int n_counts = cells->n_counts[class];
	double density = prior->phi_shapes[class] * log_phi - phi / prior->phi_scales[class];
	double by_phi = count - 1 / prior->phi_scales[class];

#pragma omp simd
	for (int f = 0; f < count; f++)
	{
		logs[f] = 1 + expected[f] * per_phi;
		means[f] = (phi + n_exits[f]) / (phi + expected[f]);
	}
#pragma omp simd reduction(+ : by_phi)
	for (int j = 0; j < n_counts; j++)
	{
		logs[count + j] = 1 + j * per_phi;
		by_phi += n_above[j] / (phi + j);
	}
	mh_log_all(count + n_counts, logs);
#pragma omp simd reduction(+ : density, by_phi)
	for (int f = 0; f < count; f++)
	{
		density -= (phi + n_exits[f]) * logs[f];
		by_phi -= logs[f] + means[f];
	}
	*slope = phi * by_phi + prior->phi_shapes[class];
	return density + mh_dot(n_counts, n_above, logs + count);
}

static void
find_density(MhGibbs *gibbs, const double *position, double *gradient, double *density)
{
	const MhModel *model = gibbs->inference->model;
	const MhCells *cells = gibbs->cells;
	int n = mh_first_extra(model);

	find_expected(gibbs, position);
	mh_copy(n, cells->exit_sums, gradient);
	*density = mh_dot(n, cells->exit_sums, position) +
			   mh_log_prior(gibbs->inference->problem, position, gradient);
	for (int class = 0; class < model->n_extras; class ++)
		*density += fabs(position[n + class]) < MH_MAX_LOG_PHI
						? class_density(gibbs, class, position[n + class], &gradient[n + class])
						: -INFINITY;

	if (cells->one_each)
		mh_multiply(cells->count, gibbs->factors, gibbs->expected, gibbs->work);
	else
		for (int c = 0; c < cells->count; c++)
			gibbs->work[c] =
				gibbs->factors[cells->factor_of[c]] * gibbs->rates[c] * gibbs->years[c];
	for (int k = 0; k < model->graph.n_transitions; k++)
		for (const MhTerm *term = model->hazards[k].terms;
			 term < model->hazards[k].terms + model->hazards[k].n_terms; term++)
			gradient[term->coefficient] -=
				mh_dot(cells->first_of[k + 1] - cells->first_of[k],
					   gibbs->work + cells->first_of[k], cell_column(cells, k, term->column));
}

static void density_wide(MhGibbs *gibbs, const double *position, double *gradient, double *density);
MH_WIDE(density_wide, find_density,
		(MhGibbs * gibbs, const double *position, double *gradient, double *density),
		(gibbs, position, gradient, density));

double
mh_gibbs_density(void *context, MhHost *host, const double *position, double *gradient)
{
	double density = NAN;

	if (!mh_stopped(host))
		density_wide(context, position, gradient, &density);
	return density;
}
