/*
 * likelihood.c
 *	  The links, the sum of a family's likelihood over the sample, and the linear link's bounds.
 */
#include "core/fit/problem.h"
#include "core/markov/series.h"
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
	for (int r = 0; r < block->n_rows && problem->uses_series; r++)
		if (!(exposure[r] <= MH_SERIES_MOST_EXPOSURE))
		{
			exposure[r] = MH_SERIES_MOST_EXPOSURE;
			slope[r] = 0;
		}
}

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
		value += problem->kernel->evaluate(problem, point->parameters, &sample->blocks[b], point);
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
