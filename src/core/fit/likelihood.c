/*
 * likelihood.c
 *	  The links, the sum of a family's likelihood over the sample, and the linear link's bounds.
 */
#include "core/fit/problem.h"
#include "core/markov/series.h"
#include "core/model/family.h"
#include "core/model/gaps.h"
#include "core/numeric/wide.h"

#define LEAST_EXPOSURE 1e-100

/* Beyond this, exp is slow and the rate is at a bound anyway. */
#define MAX_PREDICTOR 600

static void
apply_inverse_link(const MhProblem *problem, int n_rows, const double *years, double *exposure,
				   double *slope)
{
	double most = problem->most_rate;
	double unit = problem->rate_unit;

	if (problem->model->link == MH_LINK_LINEAR)
	{
#pragma omp simd
		for (int r = 0; r < n_rows; r++)
		{
			double rate = unit * mh_max(exposure[r], 0);

			exposure[r] = mh_min(rate, most) * years[r];
			slope[r] = rate > most ? 0 : unit * years[r];
		}
		return;
	}
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
		exposure[r] = mh_min(mh_max(exposure[r], -MAX_PREDICTOR), MAX_PREDICTOR);
	mh_exp_all(n_rows, exposure);
#pragma omp simd
	for (int r = 0; r < n_rows; r++)
	{
		double rate = exposure[r];

		exposure[r] = mh_max(mh_min(rate, most) * years[r], LEAST_EXPOSURE);
		slope[r] = rate > most ? 0 : exposure[r];
	}
}

/* A hazard's exposures in the loaded block, and their slopes by its predictor. */
static void
find_exposures(MhProblem *problem, int transition, const double *parameters, const MhBlock *block,
			   double *exposure, double *slope)
{
	const MhHazard *hazard = &problem->model->hazards[transition];

	if (hazard->kind != MH_HAZARD_MODELLED)
	{
		mh_fill(block->n_rows, 0, exposure);
		mh_fill(block->n_rows, 0, slope);
		return;
	}
	mh_predictor(problem, hazard, parameters, block->n_rows, exposure);
	apply_inverse_link(problem, block->n_rows, mh_block_values(block, MH_VALUE_YEARS), exposure,
					   slope);

	/* Only a pair that has left a state can ask for an infinite hazard there. */
	if (block->from != block->to)
		problem->fastest[transition] =
			mh_max(problem->fastest[transition], mh_largest(block->n_rows, exposure));
	for (int r = 0; problem->uses_series && r < block->n_rows; r++)
		if (!(exposure[r] <= MH_SERIES_MOST_EXPOSURE))
		{
			exposure[r] = MH_SERIES_MOST_EXPOSURE;
			slope[r] = 0;
		}
}

MH_WIDE(mh_exposures, find_exposures,
		(MhProblem * problem, int transition, const double *parameters, const MhBlock *block,
		 double *exposure, double *slope),
		(problem, transition, parameters, block, exposure, slope));

/* Loads the block's columns, and the exposures and slopes of the transitions that bear on it. */
void
mh_load_exposures(MhProblem *problem, const double *parameters, const MhBlock *block)
{
	MhPairs *pairs = problem->pairs;

	mh_load_columns(problem, block);
	mh_pairs_begin(pairs, problem->kernel->route(problem, block));
	for (int a = 0; a < pairs->n_touched; a++)
		mh_exposures(problem, pairs->touched[a], parameters, block,
					 MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS),
					 MH_ROW(problem->slopes, a, MH_BLOCK_ROWS));
}

/* The sums are the value, the gradient and the information. */
static void
add_likelihood(MhProblem *problem, const double *parameters, const MhBlock *block, double *sums)
{
	MhPoint point = {.gradient = sums + 1,
					 .information = sums + 1 + problem->model->n_coefficients};

	if (isfinite(sums[0]))
		sums[0] += problem->kernel->evaluate(problem, parameters, block, &point);
}

/*
 * The first parameter that is a shape.  A shape's prior has a factor that falls to 0 at its limit.
 */
static int
first_shape(const MhModel *model)
{
	return model->family->counts_stays ? mh_first_extra(model) : model->n_coefficients;
}

/* Up to a constant.  Adds to the gradient unless that is NULL. */
double
mh_log_prior(const MhProblem *problem, const double *parameters, double *gradient)
{
	int n = problem->model->n_coefficients;
	double value = 0;

	for (int i = 0; i < n; i++)
	{
		double resisted = mh_dot(n, MH_ROW(problem->prior.precision, i, n), parameters);

		value += parameters[i] * (problem->prior.pull[i] - resisted / 2);
		if (gradient != NULL)
			gradient[i] += problem->prior.pull[i] - resisted;
	}
	for (int i = first_shape(problem->model); i < n; i++)
	{
		if (!(parameters[i] > MH_LEAST_SHAPE && parameters[i] < MH_MAX_SHAPE))
			return -INFINITY;
		value += log(parameters[i] - MH_LEAST_SHAPE);
		if (gradient != NULL)
			gradient[i] += 1 / (parameters[i] - MH_LEAST_SHAPE);
	}
	return value;
}

MhStatus
mh_evaluate(void *context, MhPoint *point)
{
	MhProblem *problem = context;
	MhChunk *mark = mh_mark(problem->host);
	size_t n = problem->model->n_coefficients;

	mh_fill(problem->model->graph.n_transitions, 0, problem->fastest);

	const double *sums = mh_sweep(problem, add_likelihood, point->parameters, 1 + n + n * n, true);

	if (sums != NULL)
	{
		point->value = sums[0];
		mh_copy(n, sums + 1, point->gradient);
		mh_copy(n * n, sums + 1 + n, point->information);
	}
	if (sums != NULL && problem->has_prior)
	{
		point->value += mh_log_prior(problem, point->parameters, point->gradient);
		mh_add_scaled((int) (n * n), 1, problem->prior.precision, point->information);
		for (size_t i = first_shape(problem->model); i < n; i++)
			point->information[i * n + i] += pow(point->parameters[i] - MH_LEAST_SHAPE, -2);
	}
	return mh_release(problem->host, mark);
}

/* Times the slack, how finely a step can set a parameter that is near zero. */
#define STEP_ROUNDING 1e-3

/* Rounding is not a breach, and a row whose hazard the data leave open has none to keep. */
static bool
is_breach(MhProblem *problem, const MhHazard *hazard, const double *parameters,
		  const double *scaled, double predictor)
{
	double size = 1;

	for (int t = 0; t < hazard->n_terms; t++)
		size += (fabs(parameters[hazard->terms[t].coefficient]) + STEP_ROUNDING) *
				fabs(scaled[hazard->terms[t].column]);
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
