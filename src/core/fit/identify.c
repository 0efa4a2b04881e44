/*
 * identify.c
 *	  Finds the directions in which the data do not hold the parameters, and the covariance in
 *	  the others.
 *
 * There are three kinds, found in this order.  A collinear direction changes no cell.  A limiting
 * one changes only cells whose hazard has gone to zero or infinity, and which have stopped
 * mattering.  A ridge changes cells that matter, in ways that cancel.  The first two come from the
 * columns alone, which gives them to full precision; only ridges need the Hessian.
 */
#include "core/fit/problem.h"
#include "core/numeric/cholesky.h"

/* Below the tolerance for collinear columns, so that those are not taken for ridges. */
#define RIDGE_TOLERANCE 1e-11

/* Parts of a direction below this, against its largest, are rounding. */
#define DIRECTION_NOISE 1e-6

/* Per unit of weight, derivatives this small mark a cell that the search has run to its limit. */
#define SPENT_CELL (50 * MH_NEWTON_TOLERANCE)

static void
drop_spent_cells(const MhProblem *problem, const MhBlock *block, int a, double *weights)
{
	const MhPairs *pairs = problem->pairs;
	const double *years = mh_block_values(block, MH_VALUE_YEARS);
	const double *exposure = MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS);
	const double *gradient = MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS);
	const double *information = mh_pairs_hessian(pairs, a, a);

	for (int r = 0; r < block->n_rows; r++)
	{
		double unit = problem->model->link == MH_LINK_LOG
						  ? 1
						  : 1 + exposure[r] / (problem->rate_unit * years[r]);

		/* Where exp(-exposure) is all that is left to gain, each derivative multiplies it. */
		double growth = 1 + mh_min(exposure[r], 40);

		if (unit * (fabs(gradient[r]) + unit * fabs(information[r])) <=
			SPENT_CELL * problem->weight * growth * growth)
			weights[r] = 0;
	}
}

/* The sample's weights, less for long rows, so that an outlier does not hide the other rows. */
static void
level_weights(const MhProblem *problem, const MhHazard *hazard, const MhBlock *block,
			  double *weights)
{
	const double *given = mh_block_values(block, MH_VALUE_WEIGHT);

	mh_fill(block->n_rows, 0, weights);
	for (int t = 0; t < hazard->n_terms; t++)
	{
		const double *column = mh_column(problem, hazard->terms[t].column);

#pragma omp simd
		for (int r = 0; r < block->n_rows; r++)
			weights[r] += column[r] * column[r];
	}
#pragma omp simd
	for (int r = 0; r < block->n_rows; r++)
		weights[r] = given[r] / weights[r];
}

/* The columns' products over all cells or, given parameters, over those that still matter. */
static void
cell_products(MhProblem *problem, const double *parameters, double *products)
{
	MhPairs *pairs = problem->pairs;
	double weights[MH_BLOCK_ROWS];
	size_t n = problem->model->n_coefficients;

	/* The extra parameters have no columns; only the Hessian can find them wanting. */
	for (size_t i = mh_first_extra(problem->model); i < n && problem->host->status == MH_OK; i++)
		products[i * n + i] = 1;
	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];

		if (parameters != NULL)
			mh_evaluate_block(problem, parameters, block);
		else
		{
			mh_load_columns(problem, block);
			mh_pairs_begin(pairs, problem->kernel->route(problem, block));
		}
		for (int a = 0; a < pairs->n_touched; a++)
		{
			const MhHazard *hazard = &problem->model->hazards[pairs->touched[a]];

			if (hazard->kind != MH_HAZARD_MODELLED)
				continue;
			level_weights(problem, hazard, block, weights);
			if (parameters != NULL)
				drop_spent_cells(problem, block, a, weights);
			mh_add_products(problem, hazard, hazard, block->n_rows, weights, products);
		}
	}
}

/* Factors the matrix, adds its null vectors to the gaps, and fixes a parameter for each. */
static MhStatus
record_null_space(MhProblem *problem, double *matrix, double tolerance)
{
	MhHost *host = problem->host;
	MhGaps *gaps = &problem->model->gaps;
	int n = problem->model->n_coefficients;
	bool dependent[MH_MAX_COEFFICIENTS] = {0};
	int n_new = mh_cholesky(host, n, matrix, problem->fixed, tolerance, dependent);

	if (n_new == 0)
		return host->status;

	double *directions = MH_NEW(host, double, (gaps->n_directions + n_new) * n);

	if (host->status != MH_OK)
		return host->status;
	if (gaps->n_directions > 0)
		mh_copy((size_t) gaps->n_directions * n, gaps->directions, directions);
	gaps->directions = directions;
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		if (!dependent[i])
			continue;

		double *direction = MH_ROW(directions, gaps->n_directions++, n);

		mh_cholesky_null_vector(n, matrix, i, direction);
		mh_scale(n, 1 / mh_largest_magnitude(n, direction), direction);
		for (int j = 0; j < n; j++)
			if (!(fabs(direction[j]) >= DIRECTION_NOISE))
				direction[j] = 0;
		problem->fixed[i] = true;
	}
	return host->status;
}

/* Before the search.  The model's covariance serves as scratch. */
MhStatus
mh_find_collinear(MhProblem *problem)
{
	MhModel *model = problem->model;
	bool unused[MH_MAX_COEFFICIENTS];

	memcpy(unused, problem->fixed, model->n_coefficients);
	cell_products(problem, NULL, model->covariance);
	record_null_space(problem, model->covariance, MH_COLLINEAR_TOLERANCE);
	problem->n_collinear = model->gaps.n_directions;
	for (int i = 0; i < model->n_coefficients; i++)
		if (problem->fixed[i])
			model->statuses[i] = unused[i] ? MH_COEFFICIENT_UNDETERMINED : MH_COEFFICIENT_COLLINEAR;
	return problem->host->status;
}

/* Conditions the covariance on each binding form's being exactly zero. */
static void
hold_boundary(MhProblem *problem, double *spread)
{
	int n = problem->model->n_coefficients;
	double *covariance = problem->model->covariance;

	for (int c = 0; c < problem->constraints.n_binding && !mh_stopped(problem->host); c++)
	{
		const double *form = MH_ROW(problem->constraints.forms, c, n);

		for (int i = 0; i < n; i++)
			spread[i] = mh_dot(n, MH_ROW(covariance, i, n), form);

		double variance = mh_dot(n, form, spread);

		if (variance > 0)
			mh_add_outer(n, -1 / variance, spread, covariance);
	}
}

/* After the search.  Leaves the parameters' covariance in the model. */
MhStatus
mh_find_gaps(MhProblem *problem, const MhPoint *point)
{
	MhHost *host = problem->host;
	int n = problem->model->n_coefficients;
	double *matrix = MH_NEW(host, double, n *n);
	double *diagonal = MH_NEW(host, double, n);
	bool held = false;

	cell_products(problem, point->parameters, matrix);
	if (host->status != MH_OK ||
		record_null_space(problem, matrix, MH_COLLINEAR_TOLERANCE) != MH_OK)
		return host->status;

	/* On the boundary the information may be singular across it; then errors are along it. */
	mh_copy((size_t) n * n, point->information, matrix);
	if (problem->constraints.n_binding > 0)
	{
		held = mh_cholesky(host, n, matrix, problem->fixed, RIDGE_TOLERANCE, NULL) > 0;
		mh_copy((size_t) n * n, point->information, matrix);
	}
	if (held)
	{
		for (int i = 0; i < n; i++)
			diagonal[i] = fabs(MH_ROW(matrix, i, n)[i]) + fabs(point->gradient[i]);
		mh_stiffen(&problem->constraints, n, diagonal, 100, matrix);
	}
	record_null_space(problem, matrix, RIDGE_TOLERANCE);
	problem->information_factor = matrix;
	mh_cholesky_invert(host, n, matrix, problem->model->covariance);
	if (held)
		hold_boundary(problem, diagonal);
	return host->status;
}
