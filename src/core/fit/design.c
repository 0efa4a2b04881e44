/*
 * design.c
 *	  The columns of the design: their scales, their values in a block, and products of them.
 *
 * Columns are made afresh for each block, so a category of many levels costs the sample one value
 * a row.
 */
#include "core/fit/problem.h"
#include "core/numeric/wide.h"

#define OUTLIER_DEVIATIONS 5
#define MAX_TRIMS 8

typedef struct Spread
{
	double mean;
	double deviation;
} Spread;

/* Of the values that lie within reach of the center. */
static Spread
measure_spread(const MhSample *sample, int covariate, double center, double reach)
{
	double weight = 0;
	double sum = 0;
	double squares = 0;

	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
	{
		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);
		const double *values = mh_block_values(block, MH_VALUE_COVARIATES + covariate);

#pragma omp simd reduction(+ : weight, sum, squares)
		for (int r = 0; r < block->n_rows; r++)
		{
			double offset = values[r] - center;
			double counted = fabs(offset) <= reach ? weights[r] : 0;

			weight += counted;
			sum += counted * offset;
			squares += counted * offset * offset;
		}
	}
	sum /= weight;
	return (Spread){center + sum, sqrt(mh_max(squares / weight - sum * sum, 0))};
}

/* A filler such as 999999999 would otherwise squeeze all the real values into one. */
static Spread
typical_spread(MhHost *host, const MhSample *sample, int covariate)
{
	double first = mh_block_values(sample->blocks, MH_VALUE_COVARIATES + covariate)[0];
	Spread spread = measure_spread(sample, covariate, first, INFINITY);

	for (int trim = 0; trim < MAX_TRIMS && !mh_stopped(host); trim++)
	{
		Spread inner =
			measure_spread(sample, covariate, spread.mean, OUTLIER_DEVIATIONS * spread.deviation);

		if (!(inner.deviation < spread.deviation / 4))
			break;

		/* Once more around the new mean, which the distant center has left imprecise. */
		inner = measure_spread(sample, covariate, inner.mean, spread.deviation);
		if (!(inner.deviation > 1e-12 * fabs(inner.mean) + 1e-15 * spread.deviation))
			break;
		spread = inner;
	}
	return spread;
}

void
mh_choose_scales(MhProblem *problem)
{
	for (int c = 0; c < problem->model->n_columns; c++)
	{
		MhColumn *column = &problem->model->columns[c];

		column->center = 0;
		column->scale = 1;
		if (column->covariate < 0 || column->level > 0 || problem->sample->n_blocks == 0)
			continue;

		Spread spread = {0};

		if (problem->sketch.n_blocks > 0)
			spread = typical_spread(problem->host, &problem->sketch, column->covariate);
		if (!(spread.deviation > 1e-6 * fabs(spread.mean)))
			spread = typical_spread(problem->host, problem->sample, column->covariate);

		double size = fabs(spread.mean);

		/* Variation in the last few digits is rounding, and is not to be magnified. */
		column->center = mh_is_tied(problem->model) ? 0 : spread.mean; /* which would untie it */
		if (spread.deviation > mh_max(1e-12 * size, 1 / MH_MAX_MAGNITUDE))
			column->scale = spread.deviation;
		else if (size > 1 / MH_MAX_MAGNITUDE)
			column->scale = size;
	}
}

static void
load_columns(MhProblem *problem, const MhBlock *block)
{
	mh_fill(block->n_rows, 1, mh_column(problem, 0));
	for (int c = 1; c < problem->model->n_columns; c++)
	{
		MhColumn column = problem->model->columns[c];
		const double *values = mh_block_values(block, MH_VALUE_COVARIATES + column.covariate);
		double *scaled = mh_column(problem, c);
		double factor = 1 / column.scale;

		if (column.level > 0)
		{
			for (int r = 0; r < block->n_rows; r++)
				scaled[r] =
					mh_block_level(problem->sample, block, column.covariate, r) == column.level;
			continue;
		}
#pragma omp simd
		for (int r = 0; r < block->n_rows; r++)
		{
			double value = (values[r] - column.center) * factor;

			/* A constant column must come out as zeros, whatever its mean's rounding. */
			scaled[r] = fabs(value) > 1e-11 ? value : 0;
		}
	}
}

MH_WIDE(mh_load_columns, load_columns, (MhProblem * problem, const MhBlock *block),
		(problem, block));

void
mh_gather_row(const MhProblem *problem, int row, double *scaled)
{
	for (int c = 0; c < problem->model->n_columns; c++)
		scaled[c] = mh_column(problem, c)[row];
}

/* Adds the weighted products of two hazards' columns to a symmetric matrix, on both its sides. */
static void
add_products(const MhProblem *problem, const MhHazard *left, const MhHazard *right, int n_rows,
			 const double *weights, double *matrix)
{
	int n = problem->model->n_coefficients;
	double weighted[MH_BLOCK_ROWS];

	for (int s = 0; s < left->n_terms; s++)
	{
		int i = left->terms[s].coefficient;

		mh_multiply(n_rows, weights, mh_column(problem, left->terms[s].column), weighted);
		for (int t = 0; t < (left == right ? s + 1 : right->n_terms); t++)
		{
			int j = right->terms[t].coefficient;
			double product = mh_dot(n_rows, weighted, mh_column(problem, right->terms[t].column));

			MH_ROW(matrix, i, n)[j] += product;
			if (left != right || s != t)
				MH_ROW(matrix, j, n)[i] += product;
		}
	}
}

MH_WIDE(mh_add_products, add_products,
		(const MhProblem *problem, const MhHazard *left, const MhHazard *right, int n_rows,
		 const double *weights, double *matrix),
		(problem, left, right, n_rows, weights, matrix));

/* Turns parameters, each stride after the last, into coefficients of the user's own columns. */
void
mh_to_user_units(const MhProblem *problem, double *vector, size_t stride)
{
	const MhModel *model = problem->model;
	double unit = model->link == MH_LINK_LINEAR ? problem->rate_unit : 1;

	for (int i = 0; i < mh_first_extra(model); i++)
		vector[i * stride] *= unit / model->columns[problem->column_of[i]].scale;
	for (const MhHazard *hazard = model->hazards;
		 hazard < model->hazards + model->graph.n_transitions; hazard++)
		for (int t = 1; t < hazard->n_terms; t++)
			vector[hazard->terms[0].coefficient * stride] -=
				model->columns[hazard->terms[t].column].center *
				vector[hazard->terms[t].coefficient * stride];
}
