/*
 * rates.c
 *	  From coefficients and covariates to hazards and their covariance.
 */
#include "core/model/rates.h"

#include "core/model/gaps.h"
#include "core/model/interval.h"
#include "core/numeric/vector.h"

/* A linear hazard this close to zero, relative to its terms, is on the fit's boundary. */
#define ZERO_RATE 1e-10

#define MAX_LOG_CHANGE 400.0

static double
modelled_rate(const MhModel *model, const MhHazard *hazard, const double *columns, bool *clipped)
{
	double predictor = 0;
	double size = hazard->mean_rate > 0 ? hazard->mean_rate : 0;

	for (int t = 0; t < hazard->n_terms; t++)
	{
		const MhTerm *term = &hazard->terms[t];
		double part = model->estimates[term->coefficient] * columns[term->column];

		predictor += part;
		size += fabs(part);
	}
	if (model->link == MH_LINK_LOG)
		return exp(predictor);
	if (predictor < -ZERO_RATE * size)
		*clipped = true;
	return predictor <= ZERO_RATE * size && isfinite(size) ? 0 : predictor;
}

static MhStatus
asset_rates(MhHost *host, const MhModel *model, const double *columns, MhRates *rates)
{
	double scaled[MH_MAX_COLUMNS + 1];
	double *changes = MH_NEW(host, double, model->gaps.n_directions);

	for (int c = 0; c < model->n_columns; c++)
		scaled[c] = (columns[c] - model->columns[c].center) / model->columns[c].scale;
	for (int k = 0; k < model->graph.n_transitions && !mh_stopped(host); k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		MhVerdict verdict = mh_gap_verdict(host, model, hazard, scaled, changes);

		if (verdict != MH_DETERMINED)
			rates->rates[k] = verdict == MH_VANISHING ? 0 : NAN;
		else if (hazard->n_terms == 1)
			rates->rates[k] = hazard->mean_rate; /* spares a defined rate the trip through log */
		else
			rates->rates[k] = modelled_rate(model, hazard, columns, &rates->clipped);

		/* An extrapolation this wild has no meaning, and would overflow what follows. */
		if (rates->rates[k] > MH_MAX_MAGNITUDE)
			rates->rates[k] = NAN;
	}
	return host->status;
}

int
mh_timing_coefficient(const MhModel *model, int transition)
{
	const MhHazard *hazard = &model->hazards[transition];

	if (model->age_column == 0)
		return mh_shape_coefficient(model, transition);
	for (int t = 0; t < hazard->n_terms; t++)
		if (hazard->terms[t].column == model->age_column)
			return hazard->terms[t].coefficient;
	return -1;
}

double
mh_timing(const MhModel *model, int transition)
{
	int coefficient = mh_timing_coefficient(model, transition);

	if (coefficient >= 0)
		return model->estimates[coefficient];
	return model->age_column == 0 ? mh_time_power(model, transition) : 0;
}

double
mh_age_of(const MhRates *rates)
{
	int column = rates->model->age_column;

	if (column == 0)
		return 0;
	return rates->columns != NULL ? rates->columns[column] : rates->model->columns[column].center;
}

double
mh_aged_rate(const MhRates *rates, int transition, double years)
{
	double rate = rates->rates[transition];

	if (isnan(rate) || rates->model->age_column == 0)
		return rate > 0 ? rate : 0;

	double change = rates->timings[transition] * years;

	if (rates->model->link == MH_LINK_LOG)
		rate *= exp(mh_min(change, MAX_LOG_CHANGE));
	else if (rates->model->hazards[transition].kind == MH_HAZARD_MODELLED)
		rate += change;
	return mh_min(mh_max(rate, 0), MH_MAX_MAGNITUDE);
}

double
mh_rate_gradient(const MhModel *model, const MhTerm *term, const double *columns, double rate)
{
	if (columns == NULL)
		return term->mean_gradient;
	return columns[term->column] * (model->link == MH_LINK_LOG ? rate : 1);
}

static MhStatus
rate_covariance(MhHost *host, const MhModel *model, const double *columns, MhRates *rates)
{
	int n = model->graph.n_transitions;
	double *covariance = MH_NEW(host, double, n *n);
	double *spread = MH_NEW(host, double, model->n_coefficients);
	MhStateSet stuck = mh_states_never_left(&model->graph, rates->rates);

	rates->covariance = covariance;
	for (int k = 0; k < n && !mh_stopped(host); k++)
	{
		const MhHazard *hazard = &model->hazards[k];

		if (!(rates->rates[k] > 0))
		{
			covariance[k * n + k] =
				rates->rates[k] == 0 && !MH_HAS_STATE(stuck, model->graph.transitions[k].from)
					? 0
					: NAN;
			continue;
		}
		mh_fill(model->n_coefficients, 0, spread);
		for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
			mh_add_scaled(
				model->n_coefficients, mh_rate_gradient(model, term, columns, rates->rates[k]),
				MH_ROW(model->covariance, term->coefficient, model->n_coefficients), spread);

		for (int l = 0; l <= k; l++)
		{
			const MhHazard *other = &model->hazards[l];
			double sum = 0;

			for (int t = 0; t < other->n_terms && rates->rates[l] > 0; t++)
				sum += mh_rate_gradient(model, &other->terms[t], columns, rates->rates[l]) *
					   spread[other->terms[t].coefficient];
			MH_ROW(covariance, k, n)[l] = sum;
			MH_ROW(covariance, l, n)[k] = sum;
		}
	}
	return host->status;
}

MhStatus
mh_rates(MhHost *host, const MhModel *model, const double *columns, double level, MhRates *rates)
{
	*rates = (MhRates){.model = model,
					   .graph = &model->graph,
					   .columns = columns,
					   .coefficients = model->estimates};
	rates->rates = MH_NEW(host, double, model->graph.n_transitions);
	if (mh_has_timings(model))
		rates->timings = MH_NEW(host, double, model->graph.n_transitions);
	if (host->status != MH_OK)
		return host->status;
	for (int k = 0; k < model->graph.n_transitions && rates->timings != NULL; k++)
		rates->timings[k] = mh_timing(model, k);

	if (columns == NULL)
		for (int k = 0; k < model->graph.n_transitions; k++)
			rates->rates[k] = model->hazards[k].mean_rate;
	else if (asset_rates(host, model, columns, rates) != MH_OK)
		return host->status;

	if (level == 0 || model->covariance == NULL || model->method == MH_BY_SAMPLING)
		return MH_OK;
	rates->quantile = mh_normal_quantile(level);
	return rate_covariance(host, model, columns, rates);
}
