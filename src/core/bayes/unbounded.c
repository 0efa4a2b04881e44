/*
 * unbounded.c
 *	  Where all of a group's assets left a state, the data say only that its factor is large.  The
 *	  factor and the unseen times then creep along together, and hold the state's intercept and phi
 *	  with them.
 *
 * So such a factor is redrawn on a lattice, without the times of its departures.  Where a state has
 * many of them, its intercept and phi first take a random walk, with those factors summed out.
 */
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

#include "core/bayes/lattice.h"
#include "core/numeric/wide.h"

/* Of a state's factors.  With fewer unbounded, the walk costs more than it gains. */
#define LEAST_SHARE 0.25

#define N_STEPS 6
#define MAX_SHIFT 30

/* Below this, a factor without exits can be too small for a double, and mislead the walk. */
#define LEAST_PHI 0.025

/* In standard deviations: the best for a Gaussian in two dimensions. */
#define STEP_SIZE 1.7

/* The steps start from this variance, which counts as so many positions. */
#define FIRST_VARIANCE 0.1
#define FIRST_COUNT 5

/* What stays the same during a class's walk. */
typedef struct Walk
{
	int class;
	int n_unbounded;
	int n_moved; /* the factors that are not resting */
	double sum;  /* of the bounded factors */
	double sum_of_logs;
	double slope; /* of the intercept's log prior */
	double curvature;
} Walk;

/* The bounded factors keep their hazards, and the resting ones are integrated out. */
static double
walk_density(MhGibbs *gibbs, const Walk *walk, double shift, double log_phi, double *weights)
{
	const MhPrior *prior = gibbs->inference->prior;
	const double *expected = gibbs->expected + gibbs->cells->first_factor[walk->class][MH_RESTING];
	int n = walk->n_unbounded;
	int n_bounded = walk->n_moved - n;
	int n_resting = mh_count_before(gibbs->cells, walk->class, MH_N_FACTOR_KINDS) - walk->n_moved;
	double *sums = gibbs->work;
	double phi = exp(log_phi);
	double scale = exp(shift);

	if (!(phi > LEAST_PHI && log_phi < MH_MAX_LOG_PHI && fabs(shift) < MAX_SHIFT))
		return -INFINITY;
	mh_lattice_weigh(gibbs->lattice, shift, phi, weights, sums);
#pragma omp simd
	for (int f = 0; f < n_resting; f++)
		sums[n + f] = 1 + expected[f] * (scale / phi);
	mh_log_all(n + n_resting, sums);
	return mh_sum(n, sums) - phi * mh_sum(n_resting, sums + n) +
		   phi * (walk->sum_of_logs - n_bounded * (shift - 1) - walk->sum / scale) +
		   walk->n_moved * (phi * (log_phi - 1) - gsl_sf_lngamma(phi)) +
		   shift * (walk->slope - walk->curvature * shift / 2) +
		   prior->phi_shapes[walk->class] * log_phi - phi / prior->phi_scales[walk->class];
}

static Walk
start_walk(MhGibbs *gibbs, int class, int intercept, const double *position)
{
	const MhProblem *problem = gibbs->inference->problem;
	const double *precision =
		MH_ROW(problem->prior.precision, intercept, problem->model->n_coefficients);
	double *logs = gibbs->work;
	Walk walk = {
		.class = class,
		.n_unbounded = mh_count_before(gibbs->cells, class, MH_BOUNDED),
		.n_moved = mh_count_before(gibbs->cells, class, MH_RESTING),
		.slope = problem->prior.pull[intercept] -
				 mh_dot(problem->model->n_coefficients, precision, position),
		.curvature = precision[intercept],
	};
	int n_bounded = walk.n_moved - walk.n_unbounded;

	mh_copy(n_bounded, gibbs->factors + gibbs->cells->first_factor[class][MH_BOUNDED], logs);
	walk.sum = mh_sum(n_bounded, logs);
	mh_log_all(n_bounded, logs);
	walk.sum_of_logs = mh_sum(n_bounded, logs);
	return walk;
}

/* The lower Cholesky factor of the walk's steps, which it learns until draws are kept. */
static void
find_steps(MhSpread *spread, bool learns, double intercept, double log_phi, double *factor)
{
	if (learns)
		mh_add_to_moments(2, ++spread->count, (double[]){intercept, log_phi}, spread->means,
						  spread->squares);

	double scale = STEP_SIZE * STEP_SIZE / (spread->count + FIRST_COUNT);

	factor[0] = sqrt(scale * (spread->squares[0] + FIRST_COUNT * FIRST_VARIANCE));
	factor[1] = scale * spread->squares[1] / factor[0];
	factor[2] =
		sqrt(scale * (spread->squares[3] + FIRST_COUNT * FIRST_VARIANCE) - factor[1] * factor[1]);
}

/* Leaves the nodes' weights at its end, and returns by how much the intercept rose. */
static double
take_walk(MhGibbs *gibbs, int class, double *position, gsl_rng *random)
{
	const MhModel *model = gibbs->inference->model;
	MhLattice *lattice = gibbs->lattice;
	int intercept = model->hazards[class].terms[0].coefficient;
	double *log_phi = &position[mh_phi_of(model, class)];
	Walk walk = start_walk(gibbs, class, intercept, position);
	double density = walk_density(gibbs, &walk, 0, *log_phi, lattice->weights);
	double shift = 0;
	double factor[3];

	find_steps(&gibbs->spreads[class], gibbs->n_seen == 0, position[intercept], *log_phi, factor);
	for (int step = 0; step < N_STEPS; step++)
	{
		double normal = gsl_ran_gaussian_ziggurat(random, 1);
		double new_shift = shift + factor[0] * normal;
		double new_log_phi =
			*log_phi + factor[1] * normal + gsl_ran_gaussian_ziggurat(random, factor[2]);
		double *weights = lattice->spare;
		double new_density = walk_density(gibbs, &walk, new_shift, new_log_phi, weights);

		if (!(gsl_rng_uniform(random) < exp(new_density - density)))
			continue;
		shift = new_shift;
		*log_phi = new_log_phi;
		density = new_density;
		lattice->spare = lattice->weights;
		lattice->weights = weights;
	}
	gibbs->rates_at[intercept] = position[intercept] += shift;
	return shift;
}

static void
move_class(MhGibbs *gibbs, int class, double *position, gsl_rng *random)
{
	const MhCells *cells = gibbs->cells;
	const MhModel *model = gibbs->inference->model;
	MhLattice *lattice = gibbs->lattice;
	double phi = mh_class_phi(gibbs, position, class);

	mh_lattice_lay(gibbs, class, phi);
	if (lattice->count < LEAST_SHARE * mh_count_before(cells, class, MH_N_FACTOR_KINDS) ||
		model->groups.n_classes < model->graph.n_transitions || phi <= LEAST_PHI)
	{
		mh_lattice_weigh(lattice, 0, phi, lattice->weights, gibbs->work);
		mh_lattice_draw(gibbs);
		return;
	}

	double scale = exp(take_walk(gibbs, class, position, random));

	mh_lattice_draw(gibbs);
	mh_scale(cells->first_of[class + 1] - cells->first_of[class], scale,
			 gibbs->rates + cells->first_of[class]);
	mh_scale(mh_count_before(cells, class, MH_RESTING), 1 / scale, gibbs->factors + lattice->first);
}

static void
move_unbounded(MhGibbs *gibbs, double *position, gsl_rng *random)
{
	for (int class = 0; class < gibbs->inference->model->groups.n_classes; class ++)
		if (mh_count_before(gibbs->cells, class, MH_BOUNDED) > 0)
			move_class(gibbs, class, position, random);
}

MH_WIDE(mh_move_unbounded, move_unbounded, (MhGibbs * gibbs, double *position, gsl_rng *random),
		(gibbs, position, random));
