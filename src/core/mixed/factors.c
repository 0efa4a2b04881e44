/*
 * factors.c
 *	  Given the coefficients and phi, a factor is about gamma with shape phi + moves and rate
 *	  phi + exposure.  The model stores only its mean and variance over all of them.
 *
 * Part of that variance is the factor moving against the standard hazard, which leaves the group's
 * own hazard as it is.  With six districts it is nearly all.  The dispersion is what remains.
 */
#include "core/mixed/factors.h"

#include "core/numeric/vector.h"

/*
 * Of the stored variance.  The remainder is a difference of two sampled figures, and so is rough.
 */
#define LEAST_PART 0.005
#define CAUTIOUS_PART 0.25

/* Where no pair bears on phi, 1 / phi has no mean.  So it is capped at this over phi's mean. */
#define MAX_DISPERSION_RATIO 50.0

/* Forecasts are nearly linear in 1 / phi.  Thin data leave phi so skewed that its mean misleads. */
static void
summarise_phi(MhModel *model, int transition)
{
	int coefficient = mh_phi_of(model, transition);
	int count = mh_count_draws(model);
	double mean = mh_max(model->estimates[coefficient], 1 / MH_MAX_DISPERSION);
	double least = mh_max(mean / MAX_DISPERSION_RATIO, 1 / MH_MAX_DISPERSION);
	double sum = 0;
	double squares = 0;
	double phi_squares = 0;

	for (int d = 0; d < count; d++)
	{
		double phi = mh_max(MH_ROW(model->posterior.draws, coefficient, count)[d], least);

		sum += 1 / phi;
		squares += 1 / (phi * phi);
		phi_squares += (phi - mean) * (phi - mean);
	}

	double scale = sqrt(phi_squares / count / (count * squares / (sum * sum) - 1));

	model->groups.typical_phis[transition] = sum > 0 ? count / sum : mean;
	model->groups.phi_scales[transition] = scale > 0 && isfinite(scale) ? scale : mean;
}

void
mh_complete_groups(MhModel *model)
{
	double *variances = model->groups.common_variances;
	int n = model->n_coefficients;

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		double sum = 0;

		for (int s = 0; s < hazard->n_terms && model->covariance != NULL; s++)
			for (int t = 0; t < hazard->n_terms; t++)
				sum += hazard->terms[s].mean_gradient * hazard->terms[t].mean_gradient *
					   MH_ROW(model->covariance, hazard->terms[s].coefficient,
							  n)[hazard->terms[t].coefficient];
		sum /= hazard->mean_rate * hazard->mean_rate;
		variances[k] = sum > 0 ? mh_min(sum, 10) : 0;
		summarise_phi(model, k);
	}

	/* One factor for all states can offset only what their errors have in common. */
	if (model->groups.n_classes == 1)
		mh_fill(model->graph.n_transitions, mh_least(model->graph.n_transitions, variances),
				variances);
}

static double
phi_of(const MhModel *model, int transition)
{
	return model->groups.typical_phis[transition];
}

static double
stored_dispersion(const MhModel *model, int unit, int transition)
{
	double mean = mh_factor_mean(&model->groups, unit, transition);

	if (isnan(mean))
		return 1 / phi_of(model, transition);
	return mh_min(model->groups.variances[mh_factor_index(&model->groups, unit, transition)] /
					  (mean * mean),
				  MH_MAX_DISPERSION);
}

/*
 * The root d of stored = d + (1 - phi mean d)^2 common, in which phi mean d is the prior's weight.
 */
static double
own_dispersion(const MhModel *model, int unit, int transition, double mean)
{
	double stored = stored_dispersion(model, unit, transition);
	double common = model->groups.common_variances[transition];
	double scale = phi_of(model, transition) * mean;
	double slope = 1 - 2 * scale * common;
	double left = mh_max(stored - common, 0);

	if (scale * stored >= 1)
		return stored;
	return mh_max(
		2 * left / mh_max(slope + sqrt(slope * slope + 4 * scale * scale * common * left), 1e-300),
		LEAST_PART * stored);
}

double
mh_prior_weight(const MhRates *rates, int unit, int transition)
{
	double mean = mh_factor_mean(&rates->model->groups, unit, transition);

	return isnan(mean)
			   ? 1
			   : mh_min(phi_of(rates->model, transition) * mean * rates->dispersions[transition],
						1);
}

void
mh_apply_mean_factors(MhRates *rates, int unit)
{
	for (int k = 0; k < rates->graph->n_transitions && unit >= 0; k++)
	{
		double mean = mh_factor_mean(&rates->model->groups, unit, k);

		if (!isnan(mean * rates->rates[k]))
			rates->rates[k] = mh_min(rates->rates[k] * mean, MH_MAX_MAGNITUDE);
	}
}

MhStatus
mh_apply_factors(MhHost *host, MhRates *rates, int unit)
{
	const MhModel *model = rates->model;

	if (unit != MH_STANDARD_GROUP)
		rates->dispersions = MH_NEW(host, double, model->graph.n_transitions);
	for (int k = 0; k < model->graph.n_transitions && rates->dispersions != NULL; k++)
	{
		double mean = mh_factor_mean(&model->groups, unit, k);

		rates->dispersions[k] =
			isnan(mean) ? stored_dispersion(model, unit, k) : own_dispersion(model, unit, k, mean);
		if (isnan(mean) || isnan(rates->rates[k]))
			continue;

		/*
		 * As far as the factor offsets the standard hazard, the product of their means is too high.
		 */
		double offset = 1 - mh_prior_weight(rates, unit, k);

		mean *= exp(-offset * offset * model->groups.common_variances[k] / 2);
		rates->rates[k] = mh_min(rates->rates[k] * mean, MH_MAX_MAGNITUDE);
	}
	return host->status;
}

double
mh_factor_caution(const MhRates *rates, int unit)
{
	int n = rates->graph->n_transitions;
	double cautious = 0;

	for (int k = 0; k < n; k++)
		cautious +=
			mh_max(rates->dispersions[k], CAUTIOUS_PART * stored_dispersion(rates->model, unit, k));
	return mh_max(cautious / mh_max(mh_sum(n, rates->dispersions), 1e-300), 1);
}

void
mh_shift_factor(const MhModel *model, int transition, double prior_weight, double shift,
				double phi_change, double *rate, double *dispersion)
{
	double phi = phi_of(model, transition);
	double phi_ratio =
		exp(mh_max(mh_min(phi_change / model->groups.phi_scales[transition], 5), -5));
	double shape_ratio = 1 + mh_min(phi * *dispersion, 1) * (phi_ratio - 1);

	*rate *=
		exp(shift) * shape_ratio / (prior_weight * phi_ratio + (1 - prior_weight) * exp(shift));
	*dispersion /= shape_ratio;
}
