/*
 * kernel.c
 *	  With shares a and then b, a pair adds the sum over states of b ln(a P), times the patches.
 *
 * That is the likelihood of so many patches that deteriorate independently.  Its estimates need
 * only a P to be the mean of b.  The patches are set so that the scores vary as the likelihood
 * expects, which weighs a pair rightly against a prior.
 */
#include "core/elements/elements.h"
#include "core/fit/problem.h"
#include "core/numeric/wide.h"

#define LEAST_SHARE 1e-290

/* The last state's share is the dearest to find.  Above this, what the others leave has enough
 * digits. */
#define LEAST_REST 1e-5

typedef struct Work
{
	MhPairs *move;    /* from one state to one other */
	double *expected; /* one state's share, then its derivatives, then their triangle */
	double *possible; /* the earlier shares that can come to it */
	double *rest;     /* as expected, for the states that are still to come */
} Work;

static const double *
shares_of(const MhProblem *problem, const MhBlock *block, bool later, int state)
{
	const MhSample *sample = problem->sample;

	return mh_block_values(block, MH_VALUE_COVARIATES + sample->n_covariates + 1 +
									  later * sample->n_shares + state);
}

static MhStateSet
every_state(const MhProblem *problem, const MhBlock *block)
{
	return MH_STATE(problem->model->graph.n_states) - 1;
}

/* What improves counts as staying. */
static void
survey(MhProblem *problem, MhTally *tally)
{
	int n = problem->model->graph.n_states;
	double moves[MH_MAX_ELEMENT_STATES * MH_MAX_ELEMENT_STATES] = {0};
	double weight = 0;
	double years = 0;

	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];
		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

		weight += mh_sum(block->n_rows, weights);
		years += mh_dot(block->n_rows, weights, mh_block_values(block, MH_VALUE_YEARS));
		for (int r = 0; r < block->n_rows; r++)
		{
			double shares[2 * MH_MAX_ELEMENT_STATES] = {0};

			for (int i = 0; i < 2 * n; i++)
				shares[i] = shares_of(problem, block, false, i)[r];
			mh_add_least_moves(n, shares, shares + n, weights[r], moves);
		}
	}
	for (int from = 0; from < n; from++)
		for (int to = 0; to < n; to++)
			if (moves[from * n + to] > 0)
			{
				mh_tally_pairs(problem, from, to > from ? to : from, moves[from * n + to],
							   moves[from * n + to] * years / weight, tally);
				problem->ends[from] |= MH_STATE(to > from ? to : from);
			}
	tally->most_touched = n - 1;
	problem->uses_series = true; /* for its bound on exposures, within which no share underflows */
	problem->model->patches = 1;
}

static int
count_derivatives(int n_transitions)
{
	return 1 + n_transitions + n_transitions * (n_transitions + 1) / 2;
}

static MhStatus
allocate(MhProblem *problem)
{
	const MhGraph *graph = &problem->model->graph;
	Work *work = problem->family_work = MH_NEW(problem->host, Work, 1);

	if (work != NULL)
		*work = (Work){mh_pairs_create(problem->host, graph, graph->n_transitions),
					   mh_reserve_rows(problem->host, count_derivatives(graph->n_transitions)),
					   mh_reserve_rows(problem->host, 1),
					   mh_reserve_rows(problem->host, count_derivatives(graph->n_transitions))};
	return problem->host->status;
}

static double *
slope_of(const Work *work, int k)
{
	return MH_ROW(work->expected, 1 + k, MH_BLOCK_ROWS);
}

static double *
curvature_of(const Work *work, int k, int l)
{
	return slope_of(work, work->move->graph->n_transitions + k * (k + 1) / 2 + l);
}

/* Adds what one earlier state gives to a later one's share.  Its transitions are from then on. */
static void
add_move(MhProblem *problem, const MhBlock *block, int from, int to)
{
	const Work *work = problem->family_work;
	const double *earlier = shares_of(problem, block, false, from);
	MhPairs *move = work->move;
	int n_rows = block->n_rows;
	double *part = move->log_probability;

	mh_pairs_begin(move, mh_route(problem, from, to));
	for (int a = 0; a < move->n_touched; a++)
		mh_copy(n_rows, MH_ROW(problem->pairs->exposure, from + a, MH_BLOCK_ROWS),
				MH_ROW(move->exposure, a, MH_BLOCK_ROWS));
	mh_pairs_evaluate(problem->host, move, from, to, n_rows);
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
		part[r] = mh_max(part[r], -700);
	mh_exp_all(n_rows, part);
	mh_multiply(n_rows, earlier, part, part);
	mh_add_scaled(n_rows, 1, part, work->expected);
	mh_add_scaled(n_rows, 1, earlier, work->possible);
	for (int a = 0; a < move->n_touched; a++)
	{
		const double *own = MH_ROW(move->gradient, a, MH_BLOCK_ROWS);
		double *slope = slope_of(work, from + a);

#pragma omp simd
		for (int r = 0; r < n_rows; r++)
			slope[r] += part[r] * own[r];
		for (int b = 0; b <= a; b++)
		{
			const double *other = MH_ROW(move->gradient, b, MH_BLOCK_ROWS);
			const double *hessian = mh_pairs_hessian(move, a, b);
			double *curvature = curvature_of(work, from + a, from + b);

#pragma omp simd
			for (int r = 0; r < n_rows; r++)
				curvature[r] += part[r] * (hessian[r] + own[r] * other[r]);
		}
	}
}

static void
find_expected(MhProblem *problem, const MhBlock *block, int to)
{
	const Work *work = problem->family_work;
	int n_transitions = problem->model->graph.n_transitions;
	int size = count_derivatives(n_transitions) * MH_BLOCK_ROWS;
	int n_rows = block->n_rows;

	if (to == 0)
	{
		mh_fill(size, 0, work->rest);
		mh_fill(n_rows, 1, work->rest);
	}
	if (to == n_transitions && mh_least(n_rows, work->rest) > LEAST_REST)
	{
		mh_copy(size, work->rest, work->expected);
		mh_fill(n_rows, 1, work->possible);
		return;
	}
	mh_fill(size, 0, work->expected);
	mh_fill(n_rows, 0, work->possible);
	for (int from = to;
		 from >= 0 && (from == to || problem->model->hazards[from].kind == MH_HAZARD_MODELLED);
		 from--)
		if (mh_largest(n_rows, shares_of(problem, block, false, from)) > 0)
			add_move(problem, block, from, to);
	mh_add_scaled(size, -1, work->expected, work->rest);
}

/* A later share that no earlier one can have come to is left out. */
static void
add_state(MhProblem *problem, const MhBlock *block, int to)
{
	const Work *work = problem->family_work;
	const MhPairs *pairs = problem->pairs;
	const double *later = shares_of(problem, block, true, to);
	int n_transitions = problem->model->graph.n_transitions;
	int n_rows = block->n_rows;
	double counted[MH_BLOCK_ROWS];
	double inverse[MH_BLOCK_ROWS];

	find_expected(problem, block, to);
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
	{
		counted[r] = work->possible[r] > 0 ? later[r] * problem->model->patches : 0;
		work->expected[r] = mh_max(work->expected[r], LEAST_SHARE);
		inverse[r] = 1 / work->expected[r];
	}
	mh_log_all(n_rows, work->expected);
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
		pairs->log_probability[r] += counted[r] * work->expected[r];
	for (int k = 0; k <= to && k < n_transitions; k++)
	{
		double *own = slope_of(work, k);
		double *gradient = MH_ROW(pairs->gradient, k, MH_BLOCK_ROWS);

#pragma omp simd
		for (int r = 0; r < n_rows; r++)
		{
			own[r] *= inverse[r];
			gradient[r] += counted[r] * own[r];
		}
		for (int l = 0; l <= k; l++)
		{
			const double *other = slope_of(work, l);
			const double *curvature = curvature_of(work, k, l);
			double *hessian = mh_pairs_hessian(pairs, k, l);

#pragma omp simd
			for (int r = 0; r < n_rows; r++)
				hessian[r] += counted[r] * (curvature[r] * inverse[r] - own[r] * other[r]);
		}
	}
}

static void
evaluate_block(MhProblem *problem, const double *parameters, const MhBlock *block, MhPoint *point,
			   double *value)
{
	const MhPairs *pairs = problem->pairs;
	size_t n_transitions = problem->model->graph.n_transitions;

	mh_load_exposures(problem, parameters, block);
	mh_fill(MH_BLOCK_ROWS, 0, pairs->log_probability);
	mh_fill(n_transitions * MH_BLOCK_ROWS, 0, pairs->gradient);
	mh_fill(n_transitions * (n_transitions + 1) / 2 * MH_BLOCK_ROWS, 0, pairs->hessian);
	for (int to = 0; to < problem->model->graph.n_states && problem->host->status == MH_OK; to++)
		add_state(problem, block, to);
	if (problem->host->status == MH_OK)
		mh_sum_pairs(problem, block, point, value);
}

static void evaluate_wide(MhProblem *problem, const double *parameters, const MhBlock *block,
						  MhPoint *point, double *value);
MH_WIDE(evaluate_wide, evaluate_block,
		(MhProblem * problem, const double *parameters, const MhBlock *block, MhPoint *point,
		 double *value),
		(problem, parameters, block, point, value));

static double
evaluate(MhProblem *problem, const double *parameters, const MhBlock *block, MhPoint *point)
{
	double value = NAN;

	evaluate_wide(problem, parameters, block, point, &value);
	return value;
}

/* The places of the sums that show how the scores scatter.  The last is by transition. */
enum
{
	SQUARES,
	CURVATURES,
	WEIGHTS,
	SCORES
};

static void
add_scatter(MhProblem *problem, const double *parameters, const MhBlock *block, double *sums)
{
	const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

	mh_evaluate_block(problem, parameters, block);
	for (int k = 0; k < problem->pairs->n_touched; k++)
		for (int r = 0; r < block->n_rows; r++)
		{
			double score = MH_ROW(problem->pairs->gradient, k, MH_BLOCK_ROWS)[r];

			sums[SQUARES] += score * score / weights[r];
			sums[CURVATURES] += mh_pairs_hessian(problem->pairs, k, k)[r];
			sums[SCORES + k] += score;
		}
	sums[WEIGHTS] += mh_sum(block->n_rows, weights);
}

/*
 * As if one more pair had been of a single patch, so that a few pairs that fit well are not taken
 * for certainty.
 */
static MhRevision
count_patches(MhProblem *problem, MhPoint *point, MhSearch *outcome)
{
	MhModel *model = problem->model;
	const MhSample *whole = problem->sample;

	if (model->patches > 1)
		return MH_SETTLED;

	MhChunk *mark = mh_mark(problem->host);

	problem->sample = problem->sketch.n_blocks > 0 ? &problem->sketch : whole;

	const double *sums = mh_sweep(problem, add_scatter, point->parameters,
								  SCORES + model->graph.n_transitions, true);

	problem->sample = whole;
	if (sums != NULL && sums[CURVATURES] > 0)
	{
		/* About their mean, which a prior may hold away from 0. */
		double scatter = sums[WEIGHTS] * sums[SQUARES] -
						 mh_dot(model->graph.n_transitions, sums + SCORES, sums + SCORES);

		model->patches = mh_max((mh_max(sums[WEIGHTS] - model->n_parameters, 0) + 1) /
									(mh_max(scatter, 0) / sums[CURVATURES] + 1),
								1);
	}
	mh_release(problem->host, mark);
	if (problem->has_prior)
		return model->patches > 1 ? MH_GO_ON : MH_SETTLED;

	/* Without a prior the maximum stays where it is. */
	point->value *= model->patches;
	mh_scale(model->n_coefficients, model->patches, point->gradient);
	mh_scale(model->n_coefficients * model->n_coefficients, model->patches, point->information);
	return MH_SETTLED;
}

const MhKernel mh_element_kernel = {
	.survey = survey,
	.allocate = allocate,
	.route = every_state,
	.evaluate = evaluate,
	.revise = count_patches,
};
