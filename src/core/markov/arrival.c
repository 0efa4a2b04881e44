/*
 * arrival.c
 *	  With the target's exits closed, the chance F(t) of being in it is that of having reached it.
 *	  A quantile solves F(t) = p, and moves with a rate by minus F's slope by the rate over F'(t).
 */
#include "core/markov/arrival.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>

#include "core/markov/exponential.h"
#include "core/markov/passage.h"
#include "core/numeric/vector.h"

#define MAX_BRACKETS 200
#define MAX_REFINEMENTS 100

typedef struct Curve
{
	MhHost *host;
	const MhPassage *passage;
	const double *start;
	double closed[MH_MAX_TRANSITIONS]; /* the rates */
	double *matrix;
	double *slopes;
	double shares[MH_MAX_STATES]; /* at the time last asked for */
	double wanted;
} Curve;

static double
mass_in_target(const Curve *curve, const double *matrix, double *shares)
{
	int n = curve->passage->rates->graph->n_states;
	double mass = 0;

	mh_fill(n, 0, shares);
	mh_add_product(1, n, curve->start, matrix, shares);
	for (int j = 0; j < n; j++)
		mass += MH_HAS_STATE(curve->passage->target, j) ? shares[j] : 0;
	return mass;
}

static double
shortfall(double log_years, void *context)
{
	Curve *curve = context;

	mh_exponential(curve->host, curve->passage->rates->graph, curve->closed, exp(log_years),
				   curve->matrix, NULL);
	return mass_in_target(curve, curve->matrix, curve->shares) - curve->wanted;
}

/* Searches outward from a guess for the log of the years.  NaN if the work was stopped. */
static double
solve(Curve *curve, double guess)
{
	gsl_function function = {shortfall, curve};
	bool later = shortfall(guess, curve) < 0;
	double step = later ? 1 : -1;
	double far = guess + step;

	for (int turn = 0; (shortfall(far, curve) < 0) == later; turn++)
	{
		if (turn == MAX_BRACKETS || mh_stopped(curve->host))
			return later ? INFINITY : -INFINITY;
		far += step;
	}

	gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);

	if (solver == NULL)
	{
		curve->host->status = MH_NO_MEMORY;
		return NAN;
	}

	int status =
		gsl_root_fsolver_set(solver, &function, mh_min(far, far - step), mh_max(far, far - step));

	for (int turn = 0; status == GSL_SUCCESS && turn < MAX_REFINEMENTS &&
					   gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) > 1e-13;
		 turn++)
		status = gsl_root_fsolver_iterate(solver);

	double root = status == GSL_SUCCESS ? gsl_root_fsolver_root(solver) : NAN;

	gsl_root_fsolver_free(solver);
	return root;
}

static MhEstimate
quantile(Curve *curve, double mean_years)
{
	const MhRates *rates = curve->passage->rates;
	const MhGraph *graph = rates->graph;
	double years = exp(solve(curve, log(mean_years)));
	double gradient[MH_MAX_TRANSITIONS];
	double scratch[MH_MAX_STATES];
	double density = 0;

	if (curve->slopes == NULL || !(years > 0 && isfinite(years)))
		return mh_point_estimate(years);
	mh_exponential(curve->host, graph, curve->closed, years, curve->matrix, curve->slopes);
	(void) mass_in_target(curve, curve->matrix, curve->shares);
	for (int k = 0; k < graph->n_transitions; k++)
		if (MH_HAS_STATE(curve->passage->target, graph->transitions[k].to))
			density += curve->shares[graph->transitions[k].from] * curve->closed[k];
	for (int k = 0; k < graph->n_transitions; k++)
		gradient[k] =
			MH_HAS_STATE(curve->passage->on_the_way, graph->transitions[k].from)
				? -mass_in_target(
					  curve, MH_ROW(curve->slopes, k, graph->n_states * graph->n_states), scratch) /
					  density
				: 0;
	return mh_positive_estimate(rates, years, gradient);
}

static void
find_quantiles(Curve *curve, MhArrival *arrival)
{
	const MhRates *rates = curve->passage->rates;
	double already = 0;

	for (int k = 0; k < rates->graph->n_transitions; k++)
		curve->closed[k] =
			MH_HAS_STATE(curve->passage->on_the_way, rates->graph->transitions[k].from) &&
					rates->rates[k] > 0
				? rates->rates[k]
				: 0;
	for (int i = 0; i < rates->graph->n_states; i++)
		already += MH_HAS_STATE(curve->passage->target, i) ? curve->start[i] : 0;
	for (int q = 0; q < arrival->n_chances && !mh_stopped(curve->host); q++)
	{
		curve->wanted = arrival->chances[q];
		if (curve->wanted <= already)
			arrival->years[q] =
				rates->covariance != NULL ? (MhEstimate){0, 0, 0} : mh_point_estimate(0);
		else if (isnan(arrival->ever.value))
			arrival->years[q] = mh_point_estimate(NAN);
		else if (curve->wanted >= arrival->ever.value)
			arrival->years[q] = mh_point_estimate(INFINITY);
		else
			arrival->years[q] = quantile(curve, arrival->mean_years.value);
	}
}

MhStatus
mh_markov_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
				  MhArrival *arrival)
{
	MhChunk *mark = mh_mark(host);
	int cells = rates->graph->n_states * rates->graph->n_states;
	MhPassage passage;
	Curve curve = {
		.host = host, .passage = &passage, .start = start, .matrix = MH_NEW(host, double, cells)};

	if (rates->covariance != NULL && arrival->n_chances > 0)
		curve.slopes = MH_NEW(host, double, rates->graph->n_transitions *cells);
	if (mh_passage(host, rates, target, &passage) != MH_OK)
		return mh_release(host, mark);
	arrival->ever = mh_passage_chance(&passage, start);
	arrival->mean_years = mh_passage_mean(&passage, start);
	find_quantiles(&curve, arrival);
	return mh_release(host, mark);
}
