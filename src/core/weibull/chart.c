/*
 * chart.c
 *	  Takes each shape by its logarithm, and its stay's terms by their effect on the log mean stay.
 *
 * Data fix the mean of a stay far better than its shape.  The log rate is the shape times
 * log Gamma(1 + 1 / shape) - log mean, so in the parameters themselves a vague shape makes a curved
 * funnel.  A term that the data do not fix would make a funnel here instead, and is left as it is.
 */
#include "core/weibull/chart.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>

#include "core/model/terms.h"
#include "core/numeric/vector.h"

/* Of a term, given its shape. */
#define MAX_VARIANCE 1.0

struct MhChart
{
	int n;
	int first_shape;
	int *shape_of; /* by term: the shape that scales it, or -1 */
	bool *is_intercept;
};

/* What term i has over its shape, beyond its coordinate. */
static double
offset(const MhChart *chart, int i, double shape)
{
	return chart->is_intercept[i] ? gsl_sf_lngamma(1 + 1 / shape) : 0;
}

/* Of term i by its shape, at a fixed coordinate. */
static double
slope(const MhChart *chart, int i, const double *parameters)
{
	double shape = parameters[chart->shape_of[i]];

	return (parameters[i] - (chart->is_intercept[i] ? gsl_sf_psi(1 + 1 / shape) : 0)) / shape;
}

/* Turns a small change of the parameters, each stride after the last, into one of the position. */
static void
chart_change(const MhChart *chart, const double *parameters, double *change, size_t stride)
{
	for (int i = 0; i < chart->n; i++)
	{
		int s = chart->shape_of[i];

		if (i >= chart->first_shape)
			change[i * stride] /= parameters[i] - MH_LEAST_SHAPE;
		else if (s >= 0)
			change[i * stride] =
				(change[i * stride] - slope(chart, i, parameters) * change[s * stride]) /
				parameters[s];
	}
}

static void
choose_terms(const MhModel *model, const double *covariance, MhChart *chart)
{
	int n = chart->n;
	int n_uses[MH_MAX_COEFFICIENTS];

	mh_count_uses(model, n_uses);
	for (int i = 0; i < n; i++)
		chart->shape_of[i] = -1;
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		int s = mh_shape_coefficient(model, k);

		for (int t = 0; t < model->hazards[k].n_terms && s >= 0; t++)
		{
			int i = model->hazards[k].terms[t].coefficient;
			double variance =
				covariance[i * n + i] - pow(covariance[i * n + s], 2) / covariance[s * n + s];

			chart->is_intercept[i] = t == 0;
			if (n_uses[i] == 1 && variance < MAX_VARIANCE)
				chart->shape_of[i] = s;
		}
	}
}

const MhChart *
mh_chart_create(MhHost *host, const MhModel *model, double *center, double *covariance)
{
	int n = model->n_coefficients;
	MhChart *chart = MH_NEW(host, MhChart, 1);
	MhChart parts = {n, mh_first_extra(model), MH_NEW(host, int, n), MH_NEW(host, bool, n)};

	if (host->status != MH_OK)
		return NULL;
	*chart = parts;
	choose_terms(model, covariance, chart);
	for (int i = 0; i < n; i++)
		chart_change(chart, center, MH_ROW(covariance, i, n), 1);
	for (int i = 0; i < n; i++)
		chart_change(chart, center, covariance + i, n);
	for (int i = 0; i < n; i++)
	{
		int s = chart->shape_of[i];

		if (i >= chart->first_shape)
			center[i] = log(center[i] - MH_LEAST_SHAPE);
		else if (s >= 0)
			center[i] = center[i] / center[s] - offset(chart, i, center[s]);
	}
	return chart;
}

bool
mh_chart_to_parameters(const MhChart *chart, double *position)
{
	for (int i = chart->n - 1; i >= 0; i--)
	{
		int s = chart->shape_of[i];

		if (s >= 0)
			position[i] = position[s] * (position[i] + offset(chart, i, position[s]));
		if (i < chart->first_shape)
			continue;
		position[i] = MH_LEAST_SHAPE + exp(position[i]);
		if (!(position[i] > MH_LEAST_SHAPE && position[i] < MH_MAX_SHAPE))
			return false;
	}
	return true;
}

double
mh_chart_pull_back(const MhChart *chart, const double *parameters, double *gradient)
{
	double log_volume = 0;

	for (int i = 0; i < chart->n; i++)
	{
		int s = chart->shape_of[i];

		if (i >= chart->first_shape)
		{
			gradient[i] = gradient[i] * (parameters[i] - MH_LEAST_SHAPE) + 1;
			log_volume += log(parameters[i] - MH_LEAST_SHAPE);
		}
		else if (s >= 0)
		{
			gradient[s] += gradient[i] * slope(chart, i, parameters) + 1 / parameters[s];
			gradient[i] *= parameters[s];
			log_volume += log(parameters[s]);
		}
	}
	return log_volume;
}
