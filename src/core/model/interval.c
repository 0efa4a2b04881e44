/*
 * interval.c
 *	  Normal intervals on transformed scales.
 */
#include "core/model/interval.h"

#include <gsl/gsl_cdf.h>

#include "core/numeric/vector.h"

double
mh_normal_quantile(double level)
{
	return gsl_cdf_ugaussian_Qinv((1 - level) / 2);
}

MhEstimate
mh_point_estimate(double value)
{
	return (MhEstimate){value, NAN, NAN};
}

/* Half the width of the interval of a quantity whose gradient is gradient / divisor. */
static double
half_width(const MhRates *rates, const double *gradient, double divisor)
{
	int n = rates->graph->n_transitions;
	int used[MH_MAX_TRANSITIONS];
	double relative[MH_MAX_TRANSITIONS];
	int n_used = 0;
	double variance = 0;

	for (int k = 0; k < n; k++)
		if (gradient[k] != 0)
		{
			used[n_used] = k;
			relative[n_used++] = gradient[k] / divisor;
		}
	for (int a = 0; a < n_used; a++)
		for (int b = 0; b < n_used; b++)
			variance += relative[a] * relative[b] * MH_ROW(rates->covariance, used[a], n)[used[b]];
	return variance < 0 ? 0 : rates->quantile * sqrt(variance);
}

MhEstimate
mh_positive_estimate(const MhRates *rates, double value, const double *gradient)
{
	if (rates->covariance == NULL || !isfinite(value))
		return mh_point_estimate(value);

	double factor = exp(half_width(rates, gradient, value > 0 ? value : 1));

	return (MhEstimate){value, value / factor, value * factor};
}

MhEstimate
mh_rate_estimate(const MhRates *rates, int transition)
{
	double gradient[MH_MAX_TRANSITIONS];

	if (rates->rates[transition] == 0)
		return mh_point_estimate(0);
	mh_fill(rates->graph->n_transitions, 0, gradient);
	gradient[transition] = 1;
	return mh_positive_estimate(rates, rates->rates[transition], gradient);
}

static double
from_stretched(double stretched)
{
	return 1 / (1 + exp(-2 * sinh(stretched)));
}

/*
 * The scale is asinh(logit(p) / 2).  Near a half it is the logit.  Far out it is log(-log p), on
 * which the chance of a long stay is linear in the log hazard; there the plain logit would let the
 * upper bound for "still as new" climb back to 1 as the years pass.
 */
double
mh_stretch(double p, double rest)
{
	return asinh((log(p) - log(rest)) / 2);
}

double
mh_unstretch_change(double p, double change)
{
	return p > 0 && p < 1 ? change * 2 * cosh(mh_stretch(p, 1 - p)) * p * (1 - p) : 0;
}

MhEstimate
mh_probability_estimate(double p, double rest, double logit_reach)
{
	double center = mh_stretch(p, rest);
	double reach = logit_reach / (2 * hypot(1, (log(p) - log(rest)) / 2));

	if (isnan(reach))
		return mh_point_estimate(p);
	return (MhEstimate){p, mh_min(p, from_stretched(center - reach)),
						mh_max(p, from_stretched(center + reach))};
}

MhEstimate
mh_chance_estimate(const MhRates *rates, double p, double rest, const double *gradient)
{
	if (!(p > 0 && rest > 0))
		return (MhEstimate){p, p, p};
	return mh_probability_estimate(p, rest, half_width(rates, gradient, p * rest));
}

static double
sum_without(int n, const double *values, int left_out)
{
	return mh_sum(left_out, values) + mh_sum(n - left_out - 1, values + left_out + 1);
}

void
mh_distribution_estimates(const MhRates *rates, const double *probabilities, const double *slopes,
						  size_t stride, MhStateSet unknown, MhStateSet unbounded,
						  MhEstimate *estimates)
{
	int n = rates->graph->n_states;
	double gradient[MH_MAX_TRANSITIONS];

	for (int j = 0; j < n; j++)
	{
		double p = mh_min(probabilities[j], 1);

		estimates[j] = mh_point_estimate(MH_HAS_STATE(unknown, j) ? NAN : p);
		if (rates->covariance == NULL || MH_HAS_STATE(unknown | unbounded, j))
			continue;

		/* Near 1, only the other states' sum knows how much is missing and how it moves. */
		for (int k = 0; k < rates->graph->n_transitions; k++)
		{
			const double *slope = MH_ROW(slopes, k, stride);

			if (!(rates->rates[k] > 0))
				gradient[k] = 0;
			else
				gradient[k] = p > 0.5 ? -sum_without(n, slope, j) : slope[j];
		}
		estimates[j] = mh_chance_estimate(
			rates, p, p > 0.5 ? sum_without(n, probabilities, j) : 1 - p, gradient);
	}
}

MhCoefficientTest
mh_coefficient_test(const MhModel *model, int coefficient, double level)
{
	MhCoefficientTest test = {mh_point_estimate(NAN), NAN, NAN, NAN};
	MhCoefficientStatus status = model->statuses[coefficient];
	double value = model->estimates[coefficient];

	if (status == MH_COEFFICIENT_ZERO_HAZARD)
		test.estimate.value = model->link == MH_LINK_LOG ? -INFINITY : 0;
	if (!mh_has_estimate(status))
		return test;

	double variance = model->covariance != NULL ? MH_ROW(model->covariance, coefficient,
														 model->n_coefficients)[coefficient]
												: 0;

	test.estimate.value = value;
	if (!(variance > 0))
		return test;
	test.std_error = sqrt(variance);
	test.t_value = value / test.std_error;
	test.p_value = 2 * gsl_cdf_ugaussian_Q(fabs(test.t_value));
	if (level > 0)
	{
		double reach = mh_normal_quantile(level) * test.std_error;

		test.estimate = (MhEstimate){value, value - reach, value + reach};
	}
	return test;
}

/*
 * 1 / shape is the spread of the stay's logarithm.  From new, its likelihood is nearer to normal
 * than that of the shape, since data that rule out a small shape may not rule out any large one.
 * Given the first inspection, the data show how the log hazard rises with the log age instead, and
 * that is linear in the shape itself.
 */
void
mh_test_shape(const MhModel *model, MhCoefficientTest *test)
{
	double shape = test->estimate.value;
	double reach = (test->estimate.upper - shape) / shape;
	double lower = shape / (1 + reach);
	double upper = reach >= 1 ? INFINITY : shape / (1 - reach);

	if (model->conditional)
	{
		lower = mh_max(mh_min(MH_LEAST_SHAPE, shape), test->estimate.lower);
		upper = test->estimate.upper;
	}
	test->estimate = (MhEstimate){shape, lower, mh_min(mh_max(MH_MAX_SHAPE, shape), upper)};
	test->t_value = (model->conditional ? 1 : shape) * (shape - 1) / test->std_error;
	test->p_value = isnan(test->t_value) ? NAN : 2 * gsl_cdf_ugaussian_Q(fabs(test->t_value));
}

/*
 * Part of the intercept's error follows the shape's, which is skewed.  On each side, that part
 * reaches as far as a log-normal shape would take it, and is added in squares to the rest.
 */
void
mh_skew_intercept(const MhModel *model, int transition, MhCoefficientTest *test)
{
	int n = model->n_coefficients;
	int intercept = model->hazards[transition].terms[0].coefficient;
	int i = mh_shape_coefficient(model, transition);
	double value = test->estimate.value;
	double reach = test->estimate.upper - value;

	if (i < 0 || model->conditional || !(reach > 0) || !(model->covariance[i * n + i] > 0) ||
		!(model->estimates[i] > 0))
		return;

	double shape_error = sqrt(model->covariance[i * n + i]);
	double correlation = model->covariance[intercept * n + i] / (shape_error * test->std_error);
	double share = mh_min(correlation * correlation, 1);
	double log_reach =
		copysign(reach / test->std_error * shape_error / model->estimates[i], correlation);

	test->estimate.lower =
		value - reach * sqrt(1 - share + share * pow(expm1(-log_reach) / log_reach, 2));
	test->estimate.upper =
		value + reach * sqrt(1 - share + share * pow(expm1(log_reach) / log_reach, 2));
}
