/*
 * likelihood.c
 *	  The log-likelihood of the sample and its exact derivatives, through either link.
 */
#include "core/fit/problem.h"
#include "core/model/gaps.h"

#define LEAST_EXPOSURE 1e-100

/* A hazard's exposures in the loaded block, and their slopes by its predictor. */
void
mh_exposures(MhProblem *problem, int transition, const double *parameters, const MhBlock *block,
			 double *exposure, double *slope)
{
	const MhHazard *hazard = &problem->model->hazards[transition];
	const double *years = mh_block_values(block, MH_VALUE_YEARS);
	bool linear = problem->model->link == MH_LINK_LINEAR;
	double fastest = problem->fastest[transition];

	if (hazard->kind != MH_HAZARD_MODELLED)
	{
		mh_fill(block->n_rows, 0, exposure);
		mh_fill(block->n_rows, 0, slope);
		return;
	}
	mh_predictor(problem, hazard, parameters, block->n_rows, exposure);
	for (int r = 0; r < block->n_rows; r++)
	{
		double rate = linear ? problem->rate_unit * mh_max(exposure[r], 0) : exp(exposure[r]);

		exposure[r] =
			mh_max(mh_min(rate, problem->most_rate) * years[r], linear ? 0 : LEAST_EXPOSURE);
		slope[r] = rate > problem->most_rate ? 0
				   : linear                  ? problem->rate_unit * years[r]
											 : exposure[r];
		fastest = mh_max(fastest, exposure[r]);
	}
	problem->fastest[transition] = fastest;
}

/*
 * Returns the block's log-likelihood.  Leaves in problem->pairs, for each row and times its
 * weight, the gradient and minus the Hessian by the predictors.
 */
double
mh_evaluate_block(MhProblem *problem, const double *parameters, const MhBlock *block)
{
	MhPairs *pairs = problem->pairs;
	const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);
	int n_rows = block->n_rows;

	mh_load_columns(problem, block);
	mh_pairs_begin(pairs, block->from, block->to, mh_route(problem, block->from, block->to));
	for (int a = 0; a < pairs->n_touched; a++)
		mh_exposures(problem, pairs->touched[a], parameters, block,
					 MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS),
					 MH_ROW(problem->slopes, a, MH_BLOCK_ROWS));
	mh_pairs_evaluate(problem->host, pairs, n_rows);

	for (int a = 0; a < pairs->n_touched; a++)
	{
		double *gradient = MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS);
		double weighted[MH_BLOCK_ROWS];

		mh_multiply(n_rows, weights, MH_ROW(problem->slopes, a, MH_BLOCK_ROWS), weighted);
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
	return mh_dot(n_rows, weights, pairs->log_probability);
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
		for (int b = 0; b <= a && !mh_stopped(problem->host); b++)
			mh_add_products(problem, hazard, &problem->model->hazards[pairs->touched[b]], n_rows,
							mh_pairs_hessian(pairs, a, b), point->information);
	}
}

MhStatus
mh_evaluate(void *context, MhPoint *point)
{
	MhProblem *problem = context;
	const MhSample *sample = problem->sample;
	size_t n = problem->model->n_coefficients;
	long double value = 0;

	mh_fill(problem->model->graph.n_transitions, 0, problem->fastest);
	mh_fill(n, 0, point->gradient);
	mh_fill(n * n, 0, point->information);
	for (int b = 0; b < sample->n_blocks && isfinite(value) && !mh_stopped(problem->host); b++)
	{
		value += mh_evaluate_block(problem, point->parameters, &sample->blocks[b]);
		add_derivatives(problem, sample->blocks[b].n_rows, point);
	}
	point->value = (double) value;
	return problem->host->status;
}

/* Rounding is not a breach, and a row whose hazard the data leave open has none to keep. */
static bool
is_breach(MhProblem *problem, const MhHazard *hazard, const double *parameters,
		  const double *scaled, double predictor)
{
	double size = 1;

	for (int t = 0; t < hazard->n_terms; t++)
		size += fabs(parameters[hazard->terms[t].coefficient] * scaled[hazard->terms[t].column]);
	return predictor < -MH_CONSTRAINT_SLACK * size &&
		   !mh_gap_changes(problem->model, hazard->n_terms, hazard->terms, scaled,
						   problem->changes);
}

/*
 * For each transition, the row of the whole sample whose linear hazard is furthest below zero, as
 * a form in the parameters.
 */
int
mh_find_negative_hazards(void *context, const double *parameters, double *forms)
{
	MhProblem *problem = context;
	const MhModel *model = problem->model;
	int n = model->n_coefficients;
	double lowest[MH_MAX_TRANSITIONS] = {0};
	double predictor[MH_BLOCK_ROWS];
	double scaled[MH_MAX_COLUMNS + 1];
	int n_found = 0;

	mh_fill((size_t) model->graph.n_transitions * n, 0, forms);
	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];

		mh_load_columns(problem, block);
		for (int k = 0; k < model->graph.n_transitions; k++)
		{
			const MhHazard *hazard = &model->hazards[k];

			if (hazard->kind != MH_HAZARD_MODELLED)
				continue;
			mh_predictor(problem, hazard, parameters, block->n_rows, predictor);
			for (int r = 0; r < block->n_rows; r++)
			{
				if (predictor[r] >= lowest[k])
					continue;
				mh_gather_row(problem, r, scaled);
				if (!is_breach(problem, hazard, parameters, scaled, predictor[r]))
					continue;
				lowest[k] = predictor[r];
				for (int t = 0; t < hazard->n_terms; t++)
					forms[k * n + hazard->terms[t].coefficient] = scaled[hazard->terms[t].column];
			}
		}
	}
	for (int k = 0; k < model->graph.n_transitions; k++)
		if (lowest[k] < 0)
			memmove(MH_ROW(forms, n_found++, n), MH_ROW(forms, k, n), n * sizeof(double));
	return n_found;
}
