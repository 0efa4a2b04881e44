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
#include "core/numeric/wide.h"

/* Below the tolerance for collinear columns, so that those are not taken for ridges. */
#define RIDGE_TOLERANCE 1e-11

#define CLEARLY_INDEPENDENT 1e-6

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
add_block_products(MhProblem *problem, const double *parameters, const MhBlock *block,
				   double *products)
{
	MhPairs *pairs = problem->pairs;
	double weights[MH_BLOCK_ROWS];

	if (parameters != NULL)
		mh_evaluate_block(problem, parameters, block);
	else
	{
		mh_load_columns(problem, block);
		mh_pairs_begin(pairs, problem->kernel->route(problem, block));
	}
	for (int a = 0; a < pairs->n_touched && problem->host->status == MH_OK; a++)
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

static void add_cells(MhProblem *problem, const double *parameters, const MhBlock *block,
					  double *products);
MH_WIDE(add_cells, add_block_products,
		(MhProblem * problem, const double *parameters, const MhBlock *block, double *products),
		(problem, parameters, block, products));

static void
cell_products(MhProblem *problem, const MhSample *sample, const double *parameters,
			  double *products)
{
	MhChunk *mark = mh_mark(problem->host);
	const MhSample *whole = problem->sample;
	size_t n = problem->model->n_coefficients;

	problem->sample = sample;

	const double *sums = mh_sweep(problem, add_cells, parameters, n * n, true);

	problem->sample = whole;
	if (sums != NULL)
		mh_copy(n * n, sums, products);

	/* The extra parameters have no columns; only the Hessian can find them wanting. */
	for (size_t i = mh_first_extra(problem->model); i < n && sums != NULL; i++)
		products[i * n + i] = 1;
	mh_release(problem->host, mark);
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

/* More rows cannot make columns dependent, so the sketch can show that none is. */
static MhStatus
find_dependent_cells(MhProblem *problem, const double *parameters, double *scratch)
{
	if (problem->sketch.n_blocks > 0)
	{
		cell_products(problem, &problem->sketch, parameters, scratch);
		if (problem->host->status != MH_OK ||
			mh_cholesky(problem->host, problem->model->n_coefficients, scratch, problem->fixed,
						CLEARLY_INDEPENDENT, NULL) == 0)
			return problem->host->status;
	}
	cell_products(problem, problem->sample, parameters, scratch);
	return problem->host->status == MH_OK
			   ? record_null_space(problem, scratch, MH_COLLINEAR_TOLERANCE)
			   : problem->host->status;
}

/* Before the search.  The model's covariance serves as scratch. */
MhStatus
mh_find_collinear(MhProblem *problem)
{
	MhModel *model = problem->model;
	bool unused[MH_MAX_COEFFICIENTS];

	memcpy(unused, problem->fixed, model->n_coefficients);
	find_dependent_cells(problem, NULL, model->covariance);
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

/*
 * Spent cells hold next to no information, so if every direction has plenty there is no gap to look
 * for.  Leaves the covariance and the information's factor.  A linear predictor has no such scale.
 */
static bool
is_well_determined(MhProblem *problem, const MhPoint *point, double *factor)
{
	MhModel *model = problem->model;
	size_t n = model->n_coefficients;
	double variance = 0;

	if (model->link != MH_LINK_LOG)
		return false;
	mh_copy(n * n, point->information, factor);
	if (mh_cholesky(problem->host, (int) n, factor, problem->fixed, RIDGE_TOLERANCE, NULL) > 0 ||
		mh_cholesky_invert(problem->host, (int) n, factor, model->covariance) != MH_OK)
		return false;
	for (size_t i = 0; i < n; i++)
		variance += model->covariance[i * n + i];
	return variance * problem->weight * CLEARLY_INDEPENDENT < 1;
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

	problem->information_factor = matrix;
	if (host->status != MH_OK || is_well_determined(problem, point, matrix) ||
		find_dependent_cells(problem, point->parameters, matrix) != MH_OK)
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
	mh_cholesky_invert(host, n, matrix, problem->model->covariance);
	if (held)
		hold_boundary(problem, diagonal);
	return host->status;
}
