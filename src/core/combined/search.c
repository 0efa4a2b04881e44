/*
 * search.c
 *	  Quasi-Newton steps, from the sum of the squares of the histories' gradients.
 *
 * That sum estimates the information (Berndt, Hall, Hall and Hausman, 1974), and is never
 * indefinite.  BFGS updates mend it between refreshes.  A Hessian would cost a pass for each
 * parameter.
 */
#include "core/combined/task.h"
#include "core/numeric/cholesky.h"

#define MAX_ITERATIONS 600
#define MAX_HALVINGS 25
#define MAX_STEP 1.5
#define MAX_REVISIONS 12
#define SETTLED_SPREAD 0.1

/* A search that rounding stops so near the top has converged: a third of a standard error. */
#define NEGLIGIBLE_GAIN 0.05

/* Between refreshes there are at first so many steps, and half as many again each time. */
#define FIRST_RUN 4

typedef struct Climb
{
	MhCombinedTask *task;
	int n;
	double value;
	double *gradient;
	double *curvature; /* of the likelihood and the penalties */
	double *factor;
	double *step;
	double *tried;
	double *tried_gradient;
	double *product;
} Climb;

static double
evaluate(const Climb *climb, const double *parameters, double *gradient, double *loglik)
{
	*loglik = mh_panel_loglik(climb->task, parameters, gradient, NULL);
	return *loglik + mh_add_penalties(climb->task, parameters, gradient, NULL);
}

static void
factorise(const Climb *climb)
{
	bool *dependent = (bool *) climb->product;

	mh_copy((size_t) climb->n * climb->n, climb->curvature, climb->factor);
	mh_cholesky(climb->task->host, climb->n, climb->factor, climb->task->fixed, 1e-13, dependent);
}

static void
refresh(const Climb *climb)
{
	mh_panel_loglik(climb->task, climb->task->parameters, NULL, climb->curvature);
	mh_add_penalties(climb->task, climb->task->parameters, NULL, climb->curvature);
	factorise(climb);
}

/*
 * For the log of a rate whose moves are never seen, the squares of the gradients are far below the
 * curvature, which is as large as the gradient.  One such parameter would cut every step short.
 */
static void
damp(const Climb *climb)
{
	for (int p = 0; p < climb->n; p++)
		climb->curvature[p * climb->n + p] += fabs(climb->gradient[p]);
	factorise(climb);
}

/* Sets the step, and returns what it should gain. */
static double
find_step(const Climb *climb)
{
	mh_copy(climb->n, climb->gradient, climb->step);
	mh_cholesky_forward(climb->n, climb->factor, climb->step);

	double gain = mh_dot(climb->n, climb->step, climb->step) / 2;

	mh_cholesky_backward(climb->n, climb->factor, climb->step);
	return gain;
}

/* With Powell's damping, which keeps the matrix positive definite. */
static void
update_curvature(const Climb *climb)
{
	int n = climb->n;
	double *fall = climb->gradient;

	mh_add_scaled(n, -1, climb->tried_gradient, fall);
	for (int p = 0; p < n; p++)
		climb->product[p] = mh_dot(n, MH_ROW(climb->curvature, p, n), climb->step);

	double expected = mh_dot(n, climb->step, climb->product);
	double found = mh_dot(n, climb->step, fall);

	if (!(expected > 0))
		return;
	if (found < 0.2 * expected)
	{
		double kept = 0.8 * expected / (expected - found);

		mh_scale(n, kept, fall);
		mh_add_scaled(n, 1 - kept, climb->product, fall);
		found = 0.2 * expected;
	}
	mh_add_outer(n, 1 / found, fall, climb->curvature);
	mh_add_outer(n, -1 / expected, climb->product, climb->curvature);
	factorise(climb);
}

/* False if no part of the step gains anything. */
static bool
take_step(Climb *climb)
{
	MhCombinedTask *task = climb->task;
	int n = climb->n;

	mh_scale(n, mh_min(1, MAX_STEP / mh_largest_magnitude(n, climb->step)), climb->step);
	for (int halving = 0; halving < MAX_HALVINGS && !mh_stopped(task->host); halving++)
	{
		double slope = mh_dot(n, climb->step, climb->gradient);
		double loglik;

		mh_copy(n, task->parameters, climb->tried);
		mh_add_scaled(n, 1, climb->step, climb->tried);

		double gain = evaluate(climb, climb->tried, climb->tried_gradient, &loglik) - climb->value;

		if (gain > 1e-4 * slope && isfinite(mh_sum(n, climb->tried_gradient)))
		{
			climb->value += gain;
			task->loglik = loglik;
			mh_copy(n, climb->tried, task->parameters);
			update_curvature(climb);
			mh_copy(n, climb->tried_gradient, climb->gradient);
			return true;
		}
		mh_scale(n, isfinite(gain) ? mh_min(mh_max(slope / (2 * (slope - gain)), 0.1), 0.5) : 0.25,
				 climb->step);
	}
	return false;
}

/* True if the spreads changed by enough to matter.  The curvature must be fresh. */
static bool
revise_spreads(Climb *climb, double *scratch)
{
	MhCombinedTask *task = climb->task;
	size_t n = climb->n;

	if (task->model->combined->n_years == 0 || task->keeps_spreads)
		return false;
	mh_cholesky_invert(task->host, climb->n, climb->factor, task->covariance);
	mh_fill(n * n, 0, scratch);
	mh_fill(n, 0, climb->product);
	climb->value -= mh_add_penalties(task, task->parameters, climb->product, scratch);
	mh_add_scaled(climb->n, -1, climb->product, climb->gradient);
	mh_add_scaled(climb->n * climb->n, -1, scratch, climb->curvature);

	double change = mh_revise_spreads(task);

	climb->value += mh_add_penalties(task, task->parameters, climb->gradient, climb->curvature);
	factorise(climb);
	return change > SETTLED_SPREAD;
}

static double
half_log_determinant(const Climb *climb)
{
	double sum = 0;

	for (int p = 0; p < climb->n; p++)
		if (climb->factor[p * climb->n + p] > 0)
			sum += log(climb->factor[p * climb->n + p]);
	return sum;
}

/*
 * The evidence is up to a constant that the hazards' prior sets, which all choices of parts share.
 */
static void
conclude(Climb *climb)
{
	MhCombinedTask *task = climb->task;

	refresh(climb);
	mh_cholesky_invert(task->host, climb->n, climb->factor, task->covariance);
	task->log_evidence = climb->value - half_log_determinant(climb);

	/* A Newton step on the penalties alone finds their own peak. */
	mh_fill((size_t) climb->n * climb->n, 0, climb->curvature);
	mh_fill(climb->n, 0, climb->gradient);

	double peak = mh_add_penalties(task, task->parameters, climb->gradient, climb->curvature);

	factorise(climb);
	task->log_evidence += half_log_determinant(climb) - peak - find_step(climb);
}

MhStatus
mh_climb(MhCombinedTask *task, double tolerance)
{
	MhHost *host = task->host;
	size_t n = task->n_parameters;

	task->covariance = task->covariance != NULL ? task->covariance : MH_NEW(host, double, n *n);

	MhChunk *mark = mh_mark(host);
	double *room = MH_NEW(host, double, n *(3 * n + 5));

	if (host->status != MH_OK)
		return mh_release(host, mark);

	Climb climb = {.task = task,
				   .n = (int) n,
				   .gradient = room,
				   .step = room + n,
				   .tried = room + 2 * n,
				   .tried_gradient = room + 3 * n,
				   .product = room + 4 * n,
				   .curvature = room + 5 * n,
				   .factor = room + (5 + n) * n};
	int n_revisions = 0;
	bool stuck = false;

	climb.value = evaluate(&climb, task->parameters, climb.gradient, &task->loglik);
	task->converged = false;
	task->iterations = 0;
	for (int run = FIRST_RUN; isfinite(climb.value) && !task->converged && !stuck &&
							  task->iterations < MAX_ITERATIONS && !mh_stopped(host);
		 run += run / 2)
	{
		int n_steps = 0;

		refresh(&climb);

		bool settled =
			n_revisions++ >= MAX_REVISIONS || !revise_spreads(&climb, room + (5 + 2 * n) * n);

		damp(&climb);
		while (n_steps < run && find_step(&climb) > tolerance && take_step(&climb))
			n_steps++;
		task->iterations += n_steps;
		task->converged = settled && find_step(&climb) <= tolerance;
		stuck = settled && n_steps == 0;
		task->converged |= stuck && find_step(&climb) <= NEGLIGIBLE_GAIN + tolerance;
	}
	task->log_evidence = -INFINITY;
	if (isfinite(climb.value) && host->status == MH_OK)
		conclude(&climb);
	return mh_release(host, mark);
}
