/*
 * least_squares.c
 *	  The yearly probabilities that bring a new asset nearest to its inspected shares.
 *
 * The share beyond a rank depends only on the probabilities up to it, and rises with the last of
 * them.  So they can be solved for one after another, which is the start for Nelder and Mead's
 * search.  Where the chain can give the shares exactly, that start is already the minimum.
 */
#include <gsl/gsl_multimin.h>
#include <gsl/gsl_roots.h>

#include "core/shares/curves.h"

#define EXACT 1e-22
#define AT_AN_END 1e-12
#define MAX_ITERATIONS 2000
#define N_RESTARTS 3
#define N_TRIED 100

typedef struct Target
{
	MhCurves curve;
	const double *shares;
	double age;
	int rank; /* being solved for */
	bool is_tied;
} Target;

static const double *
predict(Target *target)
{
	mh_renew_curves(&target->curve);
	return mh_shares_at(&target->curve, target->age);
}

static double
excess_beyond(double probability, void *context)
{
	Target *target = context;
	int next = target->rank + 1;
	int n_beyond = target->curve.n_steps - target->rank;

	target->curve.probabilities[target->rank] = probability;
	return mh_sum(n_beyond, predict(target) + next) - mh_sum(n_beyond, target->shares + next);
}

static void
solve_in_turn(MhHost *host, Target *target)
{
	gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
	gsl_function function = {excess_beyond, target};

	if (solver == NULL)
		host->status = MH_NO_MEMORY;
	for (target->rank = 0; target->rank < target->curve.n_steps && solver != NULL; target->rank++)
	{
		if (excess_beyond(0, target) >= 0 || excess_beyond(1, target) <= 0)
			continue;
		gsl_root_fsolver_set(solver, &function, 0, 1);
		for (int i = 0;
			 i < MAX_ITERATIONS && gsl_root_fsolver_iterate(solver) == GSL_SUCCESS &&
			 gsl_root_test_interval(gsl_root_fsolver_x_lower(solver),
									gsl_root_fsolver_x_upper(solver), 0, 1e-14) == GSL_CONTINUE;)
			i++;
		target->curve.probabilities[target->rank] = gsl_root_fsolver_root(solver);
	}
	gsl_root_fsolver_free(solver);
}

static double
sum_of_squares(Target *target)
{
	const double *predicted = predict(target);
	double sum = 0;

	for (int j = 0; j <= target->curve.n_steps; j++)
		sum += (predicted[j] - target->shares[j]) * (predicted[j] - target->shares[j]);
	return sum;
}

/* The search is over angles whose squared sines are the probabilities, so it has no walls. */
static double
squares_at(const gsl_vector *angles, void *context)
{
	Target *target = context;

	for (size_t k = 0; k < angles->size; k++)
		target->curve.probabilities[k] = pow(sin(gsl_vector_get(angles, k)), 2);
	if (target->is_tied)
		mh_fill(target->curve.n_steps, target->curve.probabilities[0], target->curve.probabilities);
	return sum_of_squares(target);
}

/* A simplex can collapse before it reaches the minimum, so the search restarts where it ends. */
static void
search(MhHost *host, Target *target, int n)
{
	gsl_multimin_fminimizer *simplex =
		gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, n);
	gsl_multimin_function function = {squares_at, n, target};
	double angles[MH_MAX_STEPS];
	double sizes[MH_MAX_STEPS];
	gsl_vector_view start = gsl_vector_view_array(angles, n);
	gsl_vector_view steps = gsl_vector_view_array(sizes, n);

	if (simplex == NULL)
	{
		host->status = MH_NO_MEMORY;
		return;
	}
	for (int run = 0; run < N_RESTARTS && !mh_stopped(host); run++)
	{
		for (int k = 0; k < n; k++)
		{
			angles[k] = asin(sqrt(target->curve.probabilities[k]));
			sizes[k] = 0.01 + angles[k] / 4;
		}
		if (gsl_multimin_fminimizer_set(simplex, &function, &start.vector, &steps.vector) !=
			GSL_SUCCESS)
		{
			host->status = MH_NO_MEMORY;
			break;
		}
		for (int i = 0; i < MAX_ITERATIONS &&
						gsl_multimin_fminimizer_iterate(simplex) == GSL_SUCCESS &&
						gsl_multimin_fminimizer_size(simplex) > 1e-8;)
			i++;
		(void) squares_at(gsl_multimin_fminimizer_x(simplex), target);
	}

	/* The search can only approach the ends of the range. */
	for (double *p = target->curve.probabilities; p < target->curve.probabilities + n; p++)
		*p = mh_min(*p, 1 - *p) < AT_AN_END ? round(*p) : *p;
	gsl_multimin_fminimizer_free(simplex);
}

/* The sum of squares can have several dips, so the search starts from the best of a grid. */
static void
search_tied(MhHost *host, Target *target)
{
	double *probabilities = target->curve.probabilities;
	double least = INFINITY;
	double best = 0;

	for (int i = 0; i <= N_TRIED; i++)
	{
		mh_fill(target->curve.n_steps, pow((double) i / N_TRIED, 3), probabilities);
		if (sum_of_squares(target) < least)
		{
			least = sum_of_squares(target);
			best = probabilities[0];
		}
	}
	probabilities[0] = best;
	search(host, target, 1);
	mh_fill(target->curve.n_steps, target->age > 0 ? probabilities[0] : NAN, probabilities);
}

MhStatus
mh_share_rates(MhHost *host, int n_ranks, const double *shares, double age, bool is_tied,
			   double *probabilities)
{
	double work[2][MH_MAX_RANKS];
	Target target = {{n_ranks - 1, 1, 0, probabilities, work[0], work[1]}, shares, age, 0, is_tied};
	int n_reached = 0;

	if (is_tied)
	{
		search_tied(host, &target);
		return host->status;
	}

	/* Nothing can leave rank k, counted from 0, until the asset is more than k years old. */
	while (n_reached < n_ranks - 1 && n_reached < age &&
		   mh_sum(n_ranks - n_reached, shares + n_reached) > 0)
		n_reached++;
	mh_fill(n_ranks - 1, 0, probabilities);
	solve_in_turn(host, &target);
	if (host->status == MH_OK && n_reached > 0 && sum_of_squares(&target) > EXACT)
		search(host, &target, n_reached);

	/* An empty rank shows at most that it is left quickly. */
	for (int k = 0; k < n_ranks - 1; k++)
		if (k >= n_reached || shares[k] == 0)
			probabilities[k] = NAN;
	return host->status;
}
