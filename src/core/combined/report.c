/*
 * report.c
 *	  From a search's parameters to the model's coefficients, mean hazards and yearly effects.
 */
#include "core/combined/future.h"
#include "core/combined/task.h"
#include "core/fit/problem.h"
#include "core/numeric/cholesky.h"

/* Over the sample's rows, by their weights, at the central age. */
static void
find_mean_rates(const MhCombinedTask *task, MhModel *model)
{
	const MhSample *sample = task->panel->sample;
	int width = model->n_columns - 1;

	for (MhHazard *hazard = model->hazards; hazard < model->hazards + model->graph.n_transitions;
		 hazard++)
	{
		double sums[MH_MAX_COLUMNS + 1] = {0};
		double total = 0;

		for (int b = 0; b < sample->n_blocks && !mh_stopped(task->host); b++)
			for (int r = 0; r < sample->blocks[b].n_rows; r++)
			{
				const float *columns = MH_ROW(task->columns, (size_t) b * MH_BLOCK_ROWS + r, width);
				double weight = mh_block_values(&sample->blocks[b], MH_VALUE_WEIGHT)[r];
				double log_rate = task->parameters[hazard->terms[0].coefficient];

				for (int t = 1; t < hazard->n_terms; t++)
					log_rate += task->parameters[hazard->terms[t].coefficient] *
								columns[hazard->terms[t].column - 1];

				double rate = weight * exp(mh_min(log_rate, 50));

				total += weight;
				sums[0] += rate;
				for (int t = 1; t < hazard->n_terms; t++)
					sums[t] += rate * columns[hazard->terms[t].column - 1];
			}
		hazard->kind = MH_HAZARD_MODELLED;
		hazard->terms[0].mean_gradient = hazard->mean_rate = sums[0] / total;
		for (int t = 1; t < hazard->n_terms; t++)
		{
			const MhColumn *column = &model->columns[hazard->terms[t].column];

			hazard->terms[t].mean_gradient =
				(sums[t] * column->scale + sums[0] * column->center) / total;
		}
	}
}

static void
take_effects(const MhCombinedTask *task, MhModel *model)
{
	MhCombined *combined = model->combined;
	size_t n = task->n_parameters;

	for (int series = 0; series < MH_N_SERIES; series++)
	{
		combined->spreads[series] = task->spreads[series];
		for (int y = 0, p = mh_series_start(model, series); y < combined->n_years; y++, p++)
		{
			combined->effects[series][y] = task->parameters[p];
			combined->errors[series][y] = sqrt(mh_max(task->covariance[p * n + p], 0));
		}
	}
}

/* As in a plain fit, that of a model without errors takes each history's first grade as given. */
static double
reported_loglik(const MhCombinedTask *task)
{
	const MhTables *tables = &task->tables;
	double *values = tables->has_errors ? NULL : MH_NEW(task->host, double, tables->size);
	double loglik = task->loglik;

	if (values == NULL)
		return loglik;
	mh_fill_tables(task->model, tables, task->parameters, values);
	for (int h = 0; h < task->count; h++)
		loglik -= task->histories[h].weight *
				  log(mh_sum(tables->n_phases,
							 MH_ROW(values + tables->first, task->histories[h].steps[0].event,
									tables->n_phases)));
	return loglik;
}

MhStatus
mh_report_combined(const MhCombinedTask *task, MhProblem *problem, MhModel *model)
{
	int n = model->n_coefficients;

	model->estimates = MH_NEW(task->host, double, n);
	model->statuses = MH_NEW(task->host, MhCoefficientStatus, n);
	model->covariance = MH_NEW(task->host, double, n *n);
	if (task->host->status != MH_OK)
		return task->host->status;
	for (int p = 0; p < n; p++)
		mh_copy(n, MH_ROW(task->covariance, p, task->n_parameters),
				MH_ROW(model->covariance, p, n));
	find_mean_rates(task, model);
	take_effects(task, model);
	mh_set_spreads_ahead(task->squares, task->freedom, model->combined);
	mh_report_in_user_units(problem, task->parameters);
	model->n_parameters = 0;
	for (int p = 0; p < n; p++)
		model->n_parameters += !task->fixed[p];
	model->method = MH_BY_MODE;
	model->iterations = task->iterations;
	model->loglik = reported_loglik(task);
	model->status = mh_withhold_if_overflowed(model) || !task->converged ? MH_FIT_NOT_CONVERGED
																		 : MH_FIT_CONVERGED;
	return task->host->status;
}
