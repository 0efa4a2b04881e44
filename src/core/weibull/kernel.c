/*
 * kernel.c
 *	  Where a Weibull fit starts, and when its search must be made again.
 *
 * It starts from exponential stays and a coarse rule, which is refined until a finer one agrees.
 * A shape that the data do not determine is held at 1, so that the rest can be used.
 */
#include "core/weibull/kernel.h"

#include "core/numeric/cholesky.h"

#define N_RULES 4

static const int node_counts[N_RULES] = {12, 20, 32, MH_MAX_NODES};

/* How closely two rules' log-likelihoods must agree: in all, and more for each history. */
#define AGREEMENT 0.005
#define AGREEMENT_EACH 1e-6

/* The finest rule has none to check it but the one before, whose error is far the larger. */
#define LAST_ALLOWANCE 100

/* A shape is undetermined if its logarithm has a standard error of this or more. */
#define VAGUE_ERROR 1.0

/* Moves that share a window are spread evenly through it. */
static void
tally_course(MhProblem *problem, const MhCourse *course, double weight, MhTally *tally)
{
	double entered = 0;

	for (int k = 0; k < course->last; k++)
	{
		double start = mh_max(entered, course->after[k]);
		double left = start + (course->by[k] - start) / (mh_count_sharing(course, k) + 1);

		if (!mh_shares_window(course, k))
			problem->ends[0] |= MH_STATE(k);
		tally->moves[k] += weight;
		tally->years[k] += weight * (left - entered);
		entered = left;
	}
	tally->years[course->last] += weight * (course->age - entered);
	problem->ends[0] |= MH_STATE(course->last);
	problem->weight += weight;
}

static void
survey(MhProblem *problem, MhTally *tally)
{
	MhModel *model = problem->model;
	MhCourse course;

	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];

		for (int r = 0; r < block->n_rows; r++)
		{
			mh_load_course(problem->sample, block, r, &course);
			tally_course(problem, &course, mh_block_values(block, MH_VALUE_WEIGHT)[r], tally);
		}
	}
	model->n_nodes = node_counts[0];
	tally->most_touched = model->graph.n_transitions > 0 ? model->graph.n_transitions : 1;
	mh_fill(model->n_extras, 1, tally->extras);
	for (int k = 0; k < model->graph.n_transitions && !problem->has_prior; k++)
		if (mh_shape_coefficient(model, k) >= 0 && tally->moves[k] == 0)
			problem->fixed[mh_shape_coefficient(model, k)] = true;
}

static MhStateSet
route(const MhProblem *problem, const MhBlock *block)
{
	return mh_route(problem, 0, block->to);
}

/* The shape that the data say least about, if they leave any as good as unknown; else -1. */
static int
find_vaguest(MhProblem *problem, const MhPoint *point)
{
	MhHost *host = problem->host;
	MhChunk *mark = mh_mark(host);
	int n = problem->model->n_coefficients;
	double *factor = MH_NEW(host, double, n *n);
	double *covariance = MH_NEW(host, double, n *n);
	bool *dependent = MH_NEW(host, bool, n);
	double worst = VAGUE_ERROR;
	int vaguest = -1;

	if (host->status == MH_OK)
	{
		mh_copy((size_t) n * n, point->information, factor);
		mh_cholesky(host, n, factor, problem->fixed, 1e-9, dependent);
		mh_cholesky_invert(host, n, factor, covariance);
	}
	for (int i = mh_first_extra(problem->model); i < n && host->status == MH_OK; i++)
	{
		double shape = point->parameters[i];
		double vagueness = shape < 1.01 * MH_LEAST_SHAPE || shape > 0.99 * MH_MAX_SHAPE ? INFINITY
						   : dependent[i] ? MH_MAX_MAGNITUDE
										  : sqrt(covariance[i * n + i]) / shape;

		if (!problem->fixed[i] && vagueness >= worst)
		{
			worst = vagueness;
			vaguest = i;
		}
	}
	mh_release(host, mark);
	return vaguest;
}

/* If the rule will do, it stays in use, but the point is left as the finer one has it. */
static bool
needs_finer_rule(MhProblem *problem, MhPoint *point, MhSearch *outcome)
{
	MhModel *model = problem->model;
	int n_nodes = model->n_nodes;
	bool is_finest = n_nodes == MH_MAX_NODES;
	double value = point->value;
	int level = 0;

	while (level < N_RULES - 2 && node_counts[level] < n_nodes)
		level++;
	model->n_nodes = node_counts[is_finest ? level : level + 1];
	mh_evaluate(problem, point);

	double disagreement =
		fabs(point->value - value) / (AGREEMENT + AGREEMENT_EACH * problem->weight);

	if (!is_finest && !(disagreement <= 1))
		return true;
	model->n_nodes = n_nodes;
	if (is_finest)
		mh_evaluate(problem, point);
	outcome->converged &= disagreement <= LAST_ALLOWANCE;
	return false;
}

/*
 * The coarsest rule can mislead the search, so a shape is given up only if the next one agrees.
 * Finer rules are not asked: a vague shape drifts to where it is too steep for any of them.
 */
static MhRevision
revise(MhProblem *problem, MhPoint *point, MhSearch *outcome)
{
	MhModel *model = problem->model;
	int vaguest = problem->has_prior ? -1 : find_vaguest(problem, point);
	bool is_confirmed = vaguest >= 0 && model->n_nodes > node_counts[0];

	if (!model->by_faure && !is_confirmed && needs_finer_rule(problem, point, outcome))
		return vaguest >= 0 || !outcome->converged ? MH_START_AGAIN : MH_GO_ON;
	if (vaguest < 0)
		return MH_SETTLED;
	problem->fixed[vaguest] = true;
	model->n_nodes = is_confirmed ? node_counts[1] : node_counts[0];
	return MH_START_AGAIN;
}

/*
 * Errors given a held shape would be too small.  This gives the shape a variance, and passes it on
 * to the other parameters by how far their best values would move with it.
 */
static void
admit_doubt(MhProblem *problem, const double *parameters, const bool *doubted)
{
	MhHost *host = problem->host;
	MhChunk *mark = mh_mark(host);
	MhModel *model = problem->model;
	int n = model->n_coefficients;
	double *shifts = MH_NEW(host, double, model->n_extras *n);
	MhPoint point;

	if (mh_point_allocate(host, n, &point) == MH_OK)
	{
		mh_copy(n, parameters, point.parameters);
		mh_evaluate(problem, &point);
	}
	for (int e = 0, i = mh_first_extra(model); i < n && host->status == MH_OK; e++, i++)
	{
		if (!doubted[e])
			continue;
		mh_add_product(1, n, MH_ROW(point.information, i, n), model->covariance,
					   MH_ROW(shifts, e, n));
		MH_ROW(shifts, e, n)[i] = -1;
	}
	for (int e = 0; e < model->n_extras && host->status == MH_OK; e++)
		mh_add_outer(n, VAGUE_ERROR * VAGUE_ERROR, MH_ROW(shifts, e, n), model->covariance);
	mh_release(host, mark);
}

static void
diagnose(MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	bool doubted[MH_MAX_STATES] = {0};
	bool any = false;

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		int i = mh_shape_coefficient(model, k);

		if (i < 0 || !problem->fixed[i])
			continue;
		model->statuses[i] = MH_COEFFICIENT_UNDETERMINED;
		if (model->hazards[k].kind != MH_HAZARD_MODELLED)
			continue;
		mh_note(problem, MH_FOUND_SHAPE_UNKNOWN, k, -1, 0);
		any = doubted[model->shapes[k].extra] = true;
	}
	if (any)
		admit_doubt(problem, parameters, doubted);
}

const MhKernel mh_weibull_kernel = {
	.survey = survey,
	.allocate = mh_weibull_allocate,
	.route = route,
	.evaluate = mh_weibull_evaluate,
	.revise = revise,
	.diagnose = diagnose,
};
