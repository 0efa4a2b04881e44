/*
 * pair_kernel.c
 *	  The Markov family's part in a fit: pairs are independent, and each is one term.
 */
#include "core/fit/problem.h"
#include "core/numeric/wide.h"

static void
survey(MhProblem *problem, MhTally *tally)
{
	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];
		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

		mh_tally_pairs(problem, block->from, block->to, mh_sum(block->n_rows, weights),
					   mh_dot(block->n_rows, weights, mh_block_values(block, MH_VALUE_YEARS)),
					   tally);
		problem->ends[block->from] |= MH_STATE(block->to);
	}
	problem->uses_series = mh_needs_series(&problem->model->graph);
}

static MhStateSet
route(const MhProblem *problem, const MhBlock *block)
{
	return mh_route(problem, block->from, block->to);
}

/* From derivatives by the exposures to those by the predictors, times the weights. */
static void
apply_link(const MhProblem *problem, const MhBlock *block)
{
	const MhPairs *pairs = problem->pairs;
	int n_rows = block->n_rows;

	for (int a = 0; a < pairs->n_touched; a++)
	{
		double *gradient = MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS);
		double weighted[MH_BLOCK_ROWS];

		mh_multiply(n_rows, mh_block_values(block, MH_VALUE_WEIGHT),
					MH_ROW(problem->slopes, a, MH_BLOCK_ROWS), weighted);
		mh_multiply(n_rows, weighted, gradient, gradient);
		for (int b = 0; b <= a; b++)
		{
			const double *slope = MH_ROW(problem->slopes, b, MH_BLOCK_ROWS);
			double *hessian = mh_pairs_hessian(pairs, a, b);

#pragma omp simd
			for (int r = 0; r < n_rows; r++)
				hessian[r] *= -weighted[r] * slope[r];
		}
		if (problem->model->link == MH_LINK_LOG)
			mh_add_scaled(n_rows, -1, gradient, mh_pairs_hessian(pairs, a, a));
	}
}

static void
add_derivatives(const MhProblem *problem, int n_rows, MhPoint *point)
{
	const MhPairs *pairs = problem->pairs;

	for (int a = 0; a < pairs->n_touched; a++)
	{
		const MhHazard *hazard = &problem->model->hazards[pairs->touched[a]];

		for (int t = 0; t < hazard->n_terms; t++)
			point->gradient[hazard->terms[t].coefficient] +=
				mh_dot(n_rows, MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS),
					   mh_column(problem, hazard->terms[t].column));
		if (point->information == NULL)
			continue;

		/* In a plain stay the hazards do not meet. */
		for (int b = __builtin_popcountll(pairs->route) == 1 ? a : 0;
			 b <= a && (hazard->n_terms < 8 || !mh_stopped(problem->host)); b++)
			mh_add_products(problem, hazard, &problem->model->hazards[pairs->touched[b]], n_rows,
							mh_pairs_hessian(pairs, a, b), point->information);
	}
}

static void
sum_pairs(const MhProblem *problem, const MhBlock *block, MhPoint *point, double *value)
{
	apply_link(problem, block);
	if (point != NULL)
		add_derivatives(problem, block->n_rows, point);
	*value = mh_dot(block->n_rows, mh_block_values(block, MH_VALUE_WEIGHT),
					problem->pairs->log_probability);
}

MH_WIDE(mh_sum_pairs, sum_pairs,
		(const MhProblem *problem, const MhBlock *block, MhPoint *point, double *value),
		(problem, block, point, value));

static void
evaluate_block(MhProblem *problem, const double *parameters, const MhBlock *block, MhPoint *point,
			   double *value)
{
	mh_load_exposures(problem, parameters, block);
	mh_pairs_evaluate(problem->host, problem->pairs, block->from, block->to, block->n_rows);
	if (problem->host->status == MH_OK)
		sum_pairs(problem, block, point, value);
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

const MhKernel mh_pair_kernel = {
	.sees_true_states = true,
	.survey = survey,
	.route = route,
	.evaluate = evaluate,
};
