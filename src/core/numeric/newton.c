/*
 * newton.c
 *	  Newton steps, damped until they are uphill and within a trust radius, then backtracked.
 *
 * GSL's minimisers use no Hessian, and its trust-region code is for least squares only.  Like
 * them, this finds a local maximum.
 */
#include "core/numeric/newton.h"

#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"

#define MAX_ITERATIONS 300
#define MAX_BACKTRACKS 40
#define FIRST_RADIUS 2.0
#define SHORT_STEP 1e-10

/* Damping is relative to the diagonal.  Up to SLIGHT_DAMPING it only mends rounding. */
#define LEAST_DAMPING 1e-14
#define SLIGHT_DAMPING 2e-8
#define MAX_DAMPING 1e12
#define MAX_STIFFNESS 1e6

/* On the way to a limit, the search may creep on for gains that no test could notice. */
#define STALL_ITERATIONS 100
#define STALL_GAIN 1e-4

/* Per unit of weight: curvature that is only rounding, and a loss that is only rounding. */
#define CURVATURE_NOISE 1e-15
#define VALUE_NOISE 1e-11

/* Projecting back from a free step that promises more than this would lose too many digits. */
#define LONGEST_FREE_STEP 1e6

typedef struct Climb
{
	MhHost *host;
	const MhObjective *objective;
	MhPoint *point;
	MhPoint trial;
	double *unit; /* the size of an ordinary step in each parameter */
	double *diagonal;
	double *factor;
	double *step;
	double radius;
	double length;    /* of the step, in units */
	double decrement; /* twice the gain that the quadratic model expects */
	double damping;
	bool at_radius;
} Climb;

MhStatus
mh_point_allocate(MhHost *host, int n, MhPoint *point)
{
	point->parameters = MH_NEW(host, double, n);
	point->gradient = MH_NEW(host, double, n);
	point->information = MH_NEW(host, double, n *n);
	return host->status;
}

static void
measure_units(Climb *climb)
{
	const MhObjective *objective = climb->objective;
	const MhPoint *point = climb->point;

	for (int i = 0; i < objective->n; i++)
	{
		double unit = objective->relative_steps ? 1 + fabs(point->parameters[i]) : 1;
		double curvature = fabs(MH_ROW(point->information, i, objective->n)[i]);

		climb->unit[i] = unit;
		climb->diagonal[i] = mh_max(curvature, fabs(point->gradient[i]) / unit) +
							 CURVATURE_NOISE * objective->weight / (unit * unit);
	}
}

/*
 * A parameter with no curvature of its own but some across to others would need a damping that
 * stops them all.  Give it the curvature that those cross terms call for.  Uses step as scratch.
 */
static void
cover_cross_terms(Climb *climb)
{
	int n = climb->objective->n;

	mh_copy(n, climb->diagonal, climb->step);
	for (int i = 0; i < n; i++)
		for (int j = 0; j < n; j++)
		{
			double cross = fabs(MH_ROW(climb->point->information, i, n)[j]);

			if (cross * cross > climb->step[j] * climb->diagonal[i])
				climb->diagonal[i] =
					mh_max(climb->diagonal[i],
						   cross * mh_min(cross / climb->step[j], climb->unit[j] / climb->unit[i]));
		}
}

static bool
factor_model(Climb *climb, double stiffness)
{
	const MhObjective *objective = climb->objective;
	int n = objective->n;

	mh_copy((size_t) n * n, climb->point->information, climb->factor);
	for (int i = 0; i < n; i++)
	{
		double noise = CURVATURE_NOISE * objective->weight / (climb->unit[i] * climb->unit[i]);

		MH_ROW(climb->factor, i, n)[i] += climb->damping * climb->diagonal[i] + noise;
	}
	if (stiffness > 0)
		mh_stiffen(objective->constraints, n, climb->diagonal, stiffness, climb->factor);
	return mh_cholesky(climb->host, n, climb->factor, objective->fixed, LEAST_DAMPING / 4, NULL) ==
		   0;
}

/* The step at the present damping, if the damped model has a maximum. */
static bool
solve_step(Climb *climb)
{
	const MhObjective *objective = climb->objective;
	MhConstraints *constraints = objective->constraints;
	int n = objective->n;

	/*
	 * At a constrained maximum the curvature need only be right along the boundary.  The flatter it
	 * is there, the more stiffness across the boundary it takes to outweigh the cross terms.
	 */
	double stiffness = constraints != NULL && constraints->n_binding > 0 && climb->damping > 0;

	while (!factor_model(climb, stiffness))
	{
		if (stiffness == 0 || stiffness >= MAX_STIFFNESS)
			return false;
		stiffness *= 100;
	}

	mh_copy(n, climb->point->gradient, climb->step);
	mh_cholesky_forward(n, climb->factor, climb->step);
	if (constraints != NULL &&
		(mh_dot(n, climb->step, climb->step) > LONGEST_FREE_STEP * objective->weight ||
		 !mh_constrain_step(climb->host, constraints, n, climb->factor, climb->point->parameters,
							climb->step)))
		return false;
	climb->decrement = mh_dot(n, climb->step, climb->step);
	mh_cholesky_backward(n, climb->factor, climb->step);

	climb->length = 0;
	for (int i = 0; i < n; i++)
		climb->length = mh_max(climb->length, fabs(climb->step[i]) / climb->unit[i]);
	return isfinite(climb->decrement);
}

static bool
choose_step(Climb *climb)
{
	measure_units(climb);
	cover_cross_terms(climb);
	climb->at_radius = false;
	climb->damping = 0;
	while (climb->damping <= MAX_DAMPING && !mh_stopped(climb->host))
	{
		if (solve_step(climb))
		{
			if (climb->length <= climb->radius)
				return true;
			climb->at_radius = true;
		}
		climb->damping =
			mh_max(LEAST_DAMPING, climb->damping * (climb->damping < SLIGHT_DAMPING ? 100 : 4));
	}
	return false;
}

static bool
is_usable(const MhPoint *point, int n)
{
	return isfinite(point->value) && isfinite(mh_sum(n, point->gradient)) &&
		   isfinite(mh_sum(n * n, point->information));
}

/* Takes as much of the step as gains a fair part of what it promised. */
static bool
take_step(Climb *climb)
{
	const MhObjective *objective = climb->objective;
	int n = objective->n;
	double share = 1;

	for (int attempt = 0; attempt < MAX_BACKTRACKS; attempt++)
	{
		mh_copy(n, climb->point->parameters, climb->trial.parameters);
		mh_add_scaled(n, share, climb->step, climb->trial.parameters);
		if (objective->evaluate(objective->context, &climb->trial) != MH_OK)
			return false;

		double gain = climb->trial.value - climb->point->value;

		if (is_usable(&climb->trial, n) &&
			gain >= 0.01 * share * climb->decrement - VALUE_NOISE * objective->weight)
		{
			MhPoint previous = *climb->point;

			*climb->point = climb->trial;
			climb->trial = previous;
			if (attempt > 0)
				climb->radius = mh_max(share * climb->length, FIRST_RADIUS / 4);
			else if (climb->at_radius)
				climb->radius *= 2;
			return true;
		}
		share *= attempt < 2 ? 0.5 : 0.2;
	}
	return false;
}

/*
 * Takes a last step without a pass over the data, if it is so short that the quadratic model is
 * exact to rounding, or if only a rough answer is wanted.  The information stays as it was.
 */
static bool
finish_blind(Climb *climb, bool converged)
{
	const MhObjective *objective = climb->objective;
	bool is_free = climb->damping == 0 &&
				   (objective->constraints == NULL || objective->constraints->n_binding == 0);

	double limit = mh_max(objective->short_step, SHORT_STEP);
	bool is_short = climb->length <= limit && climb->decrement <= limit * limit * objective->weight;

	if (!is_free || !(is_short || (converged && objective->tolerance > 0)))
		return false;
	mh_add_scaled(objective->n, 1, climb->step, climb->point->parameters);
	mh_fill(objective->n, 0, climb->point->gradient);
	climb->point->value += climb->decrement / 2;
	return true;
}

MhStatus
mh_newton(MhHost *host, const MhObjective *objective, MhPoint *point, MhSearch *search)
{
	int n = objective->n;
	Climb climb = {.host = host, .objective = objective, .point = point, .radius = FIRST_RADIUS};

	/* The point and the trial swap their arrays, so neither can be released here. */
	mh_point_allocate(host, n, &climb.trial);

	MhChunk *mark = mh_mark(host);

	climb.unit = MH_NEW(host, double, n);
	climb.diagonal = MH_NEW(host, double, n);
	climb.step = MH_NEW(host, double, n);
	climb.factor = MH_NEW(host, double, n *n);
	*search = (MhSearch){0};
	if (host->status != MH_OK || objective->evaluate(objective->context, point) != MH_OK ||
		!is_usable(point, n))
		return mh_release(host, mark);

	double earlier = point->value;

	while (!search->converged && search->iterations < MAX_ITERATIONS && choose_step(&climb))
	{
		search->converged = climb.decrement <= mh_max(objective->tolerance, MH_NEWTON_TOLERANCE) *
												   objective->weight &&
							climb.damping <= SLIGHT_DAMPING;
		search->iterations++;
		if (finish_blind(&climb, search->converged))
		{
			search->converged = true;
			break;
		}
		if (!take_step(&climb))
			break;
		if (search->iterations % STALL_ITERATIONS == 0)
		{
			search->stalled = !search->converged &&
							  point->value - earlier <= STALL_GAIN * mh_min(objective->weight, 1);
			search->converged |= search->stalled;
			earlier = point->value;
		}
	}
	return mh_release(host, mark);
}
