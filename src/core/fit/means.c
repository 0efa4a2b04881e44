/*
 * means.c
 *	  The sample's mean hazards (Tsuda et al. 2005, eq. 34), and their gradients.
 *
 * The mean is over all rows, whatever their states.  Where the data leave a row's hazard open,
 * the mean is unknown if the row bears on that hazard, and goes without the row if it does not:
 * one rare level that never met a state would otherwise blank every default forecast.
 */
#include "core/fit/problem.h"
#include "core/model/gaps.h"
#include "core/numeric/wide.h"

/* A hazard's sums, in this order. */
enum
{
	SUM_WEIGHT,
	SUM_RATE,
	SUM_GRADIENT /* by term */
};

static size_t
sums_per_hazard(const MhModel *model)
{
	return SUM_GRADIENT + model->n_columns;
}

/* Gives weight zero to rows that are left out, and a predictor of -infinity to vanishing ones. */
static __attribute__((noinline)) void
apply_gaps(MhProblem *problem, int k, const MhBlock *block, double *predictor, double *weights)
{
	const MhModel *model = problem->model;
	bool touched =
		problem->kernel->sees_true_states &&
		MH_HAS_STATE(problem->kernel->route(problem, block), model->graph.transitions[k].from);
	double scaled[MH_MAX_COLUMNS + 1];

	mh_copy(block->n_rows, mh_block_values(block, MH_VALUE_WEIGHT), weights);
	for (int r = 0; r < block->n_rows && !mh_stopped(problem->host); r++)
	{
		mh_gather_row(problem, r, scaled);

		MhVerdict verdict =
			mh_gap_verdict(problem->host, model, &model->hazards[k], scaled, problem->changes);

		if (verdict != MH_DETERMINED)
			predictor[r] = -INFINITY;
		if (verdict == MH_UNKNOWN)
			weights[r] = touched ? NAN : 0;
	}
}

static void
add_hazard(MhProblem *problem, int k, const double *parameters, const MhBlock *block, double *sums)
{
	const MhHazard *hazard = &problem->model->hazards[k];
	const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);
	bool linear = problem->model->link == MH_LINK_LINEAR;

	/* A hazard without covariates is the same in every row. */
	int n_rows = hazard->n_terms == 1 && problem->model->gaps.n_directions == 0 ? 1 : block->n_rows;
	double kept[MH_BLOCK_ROWS];
	double rates[MH_BLOCK_ROWS];

	mh_predictor(problem, hazard, parameters, n_rows, rates);
	if (problem->model->gaps.n_directions > 0)
	{
		apply_gaps(problem, k, block, rates, kept);
		weights = kept;
	}
	if (!linear)
		mh_exp_all(n_rows, rates);
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
		rates[r] = weights[r] * mh_max(rates[r], 0);

	double total = mh_sum(n_rows, rates);
	double weight = mh_sum(n_rows, weights);

	sums[SUM_WEIGHT] += weight;
	sums[SUM_RATE] += linear ? problem->rate_unit * total : total;
	sums[SUM_GRADIENT] += linear ? weight : total;
	for (int t = 1; t < hazard->n_terms; t++)
		sums[SUM_GRADIENT + t] +=
			mh_dot(n_rows, linear ? weights : rates, mh_column(problem, hazard->terms[t].column));
}

static void
add_block(MhProblem *problem, const double *parameters, const MhBlock *block, double *sums)
{
	const MhModel *model = problem->model;

	mh_load_columns(problem, block);
	for (int k = 0; k < model->graph.n_transitions; k++)
		if (model->hazards[k].kind == MH_HAZARD_MODELLED)
			add_hazard(problem, k, parameters, block, MH_ROW(sums, k, sums_per_hazard(model)));
}

static void add_rates(MhProblem *problem, const double *parameters, const MhBlock *block,
					  double *sums);
MH_WIDE(add_rates, add_block,
		(MhProblem * problem, const double *parameters, const MhBlock *block, double *sums),
		(problem, parameters, block, sums));

static void
finish(const MhModel *model, MhHazard *hazard, const double *sums)
{
	double weight = sums[SUM_WEIGHT];
	bool finite = hazard->kind == MH_HAZARD_MODELLED && sums[SUM_RATE] / weight <= MH_MAX_MAGNITUDE;

	hazard->mean_rate = finite ? sums[SUM_RATE] / weight : hazard->kind == MH_HAZARD_ZERO ? 0 : NAN;
	for (int t = 0; t < hazard->n_terms; t++)
	{
		MhColumn column = model->columns[hazard->terms[t].column];

		hazard->terms[t].mean_gradient = finite ? column.scale * (sums[SUM_GRADIENT + t] / weight) +
													  column.center * (sums[SUM_GRADIENT] / weight)
												: 0;
	}
}

MhStatus
mh_mean_rates(MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	MhChunk *mark = mh_mark(problem->host);

	/* Testing a row against several rays takes memory, which a thread cannot have. */
	const double *sums =
		mh_sweep(problem, add_rates, parameters,
				 model->graph.n_transitions * sums_per_hazard(model), model->gaps.n_rays < 2);

	for (int k = 0; k < model->graph.n_transitions && sums != NULL; k++)
		finish(model, &model->hazards[k], MH_ROW(sums, k, sums_per_hazard(model)));
	return mh_release(problem->host, mark);
}
