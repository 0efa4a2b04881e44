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

/* Gives weight zero to rows that are left out, and a predictor of -infinity to vanishing ones. */
static void
apply_gaps(MhProblem *problem, const MhHazard *hazard, bool touched, int n_rows, double *predictor,
		   double *weights)
{
	double scaled[MH_MAX_COLUMNS + 1];

	for (int r = 0; r < n_rows && !mh_stopped(problem->host); r++)
	{
		mh_gather_row(problem, r, scaled);

		MhVerdict verdict =
			mh_gap_verdict(problem->host, problem->model, hazard, scaled, problem->changes);

		if (verdict != MH_DETERMINED)
			predictor[r] = -INFINITY;
		if (verdict == MH_UNKNOWN)
			weights[r] = touched ? NAN : 0;
	}
}

/* Adds to the sums kept in the hazard, and returns the weight that they now include. */
static double
add_block(MhProblem *problem, MhHazard *hazard, const double *parameters, const MhBlock *block,
		  bool touched)
{
	bool linear = problem->model->link == MH_LINK_LINEAR;
	int n_rows = block->n_rows;
	double weights[MH_BLOCK_ROWS];
	double rates[MH_BLOCK_ROWS];

	mh_copy(n_rows, mh_block_values(block, MH_VALUE_WEIGHT), weights);
	mh_predictor(problem, hazard, parameters, n_rows, rates);
	if (problem->model->gaps.n_directions > 0)
		apply_gaps(problem, hazard, touched, n_rows, rates, weights);
	for (int r = 0; r < n_rows; r++)
		rates[r] = weights[r] * (linear ? problem->rate_unit * mh_max(rates[r], 0) : exp(rates[r]));

	hazard->mean_rate += mh_sum(n_rows, rates);
	for (int t = 0; t < hazard->n_terms; t++)
		hazard->terms[t].mean_gradient +=
			mh_dot(n_rows, linear ? weights : rates, mh_column(problem, hazard->terms[t].column));
	return mh_sum(n_rows, weights);
}

static void
finish(const MhModel *model, MhHazard *hazard, double weight)
{
	double constant = hazard->terms[0].mean_gradient;
	bool finite =
		hazard->kind == MH_HAZARD_MODELLED && hazard->mean_rate / weight <= MH_MAX_MAGNITUDE;

	hazard->mean_rate = finite                           ? hazard->mean_rate / weight
						: hazard->kind == MH_HAZARD_ZERO ? 0
														 : NAN;
	for (MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
	{
		MhColumn column = model->columns[term->column];

		term->mean_gradient = finite ? column.scale * (term->mean_gradient / weight) +
										   column.center * (constant / weight)
									 : 0;
	}
}

MhStatus
mh_mean_rates(MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	double weight[MH_MAX_TRANSITIONS] = {0};

	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];
		MhStateSet route =
			problem->kernel->sees_true_states ? problem->kernel->route(problem, block) : 0;

		mh_load_columns(problem, block);
		for (int k = 0; k < model->graph.n_transitions; k++)
			if (model->hazards[k].kind == MH_HAZARD_MODELLED)
				weight[k] += add_block(problem, &model->hazards[k], parameters, block,
									   MH_HAS_STATE(route, model->graph.transitions[k].from));
	}
	for (int k = 0; k < model->graph.n_transitions; k++)
		finish(model, &model->hazards[k], weight[k]);
	return problem->host->status;
}
