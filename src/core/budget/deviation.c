/*
 * deviation.c
 *	  An error in the coefficients moves every asset's hazards at once, so it does not average out
 *	  over a network.  Its effect is found along each column of the covariance's Cholesky factor.
 */
#include "core/budget/inventory.h"
#include "core/budget/plan.h"
#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"

#define MOST_SHIFT 20.0
#define NEGLIGIBLE 1e-12

void
mh_deviate_cohort(const MhModel *model, const MhCohort *cohort, const double *deviation,
				  double *rates, double *shapes)
{
	/* The intercept's column says how much of the cohort has covariates of its own. */
	double without = 1 - cohort->columns[0];

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		double rate = cohort->rates[k];
		double shift = 0;

		for (int t = 0; t < hazard->n_terms && deviation != NULL && rate > 0; t++)
		{
			const MhTerm *term = &hazard->terms[t];

			shift +=
				deviation[term->coefficient] *
				(mh_rate_gradient(model, term, cohort->columns, rate) / rate +
				 (hazard->mean_rate > 0 ? without * term->mean_gradient / hazard->mean_rate : 0));
		}
		rates[k] = rate > 0 ? mh_min(rate * exp(mh_max(mh_min(shift, MOST_SHIFT), -MOST_SHIFT)),
									 MH_MAX_MAGNITUDE)
							: 0;
		if (model->shapes == NULL)
			continue;
		shapes[k] = mh_shape_at(model, k, model->estimates);
		if (deviation != NULL && mh_shape_coefficient(model, k) >= 0)
			shapes[k] += deviation[mh_shape_coefficient(model, k)];
	}
}

/* Adds so many times what the quantities seen come to, over their mean years since. */
static void
add_aged(MhHost *host, const MhModel *model, const MhCohort *cohort, const double *rates,
		 double times, double *scratch, double *now)
{
	int n = model->graph.n_states;

	for (int i = 0; i < n && !mh_stopped(host); i++)
		if (cohort->since[i] > 0 &&
			mh_plain_matrix(host, model, rates, cohort->since[i], scratch) == MH_OK)
			mh_add_scaled(n, times * cohort->seen[i], MH_ROW(scratch, i, n), now);
}

MhStatus
mh_cohort_chain(MhHost *host, const MhModel *model, const MhCohort *cohort, const double *deviation,
				double *matrix, double *now)
{
	int n = model->graph.n_states;
	double rates[MH_MAX_TRANSITIONS];
	double shapes[MH_MAX_TRANSITIONS];

	mh_copy(n, cohort->now, now);
	if (deviation != NULL)
	{
		mh_memoryless_rates(model, cohort->rates, NULL, rates);
		add_aged(host, model, cohort, rates, -1, matrix, now);
	}
	mh_deviate_cohort(model, cohort, deviation, rates, shapes);
	mh_memoryless_rates(model, rates, shapes, rates);
	if (deviation != NULL)
	{
		add_aged(host, model, cohort, rates, 1, matrix, now);
		for (int i = 0; i < n; i++)
			now[i] = mh_max(now[i], 0);
		mh_scale(n, mh_sum(n, cohort->now) / mh_max(mh_sum(n, now), 1e-300), now);
	}
	return mh_plain_matrix(host, model, rates, 1, matrix);
}

bool
mh_has_errors(const MhInventory *inventory, const MhPlan *plan)
{
	double stuck = 0;
	double total = 0;

	for (const MhCohort *cohort = inventory->cohorts;
		 cohort < inventory->cohorts + inventory->n_cohorts; cohort++)
	{
		MhStateSet states = mh_stuck_futures(inventory->model, cohort->rates, plan);

		for (int i = 0; i < inventory->model->graph.n_states; i++)
		{
			stuck += MH_HAS_STATE(states, i) ? cohort->seen[i] : 0;
			total += cohort->seen[i];
		}
	}
	return inventory->model->covariance != NULL && stuck <= MH_MOST_STUCK * total;
}

MhStatus
mh_outcome_errors(MhHost *host, const MhModel *model, MhOutcome outcome, const void *context,
				  double reach, int count, double *errors, double *worst)
{
	MhChunk *mark = mh_mark(host);
	int n = model->n_coefficients;
	double *factor = MH_NEW(host, double, n *n);
	bool *dependent = MH_NEW(host, bool, n);
	double *deviation = MH_NEW(host, double, n);
	double *above = MH_NEW(host, double, count);
	double *below = MH_NEW(host, double, count);

	if (host->status != MH_OK)
		return mh_release(host, mark);
	mh_fill(count, 0, errors);
	if (worst != NULL)
		mh_fill(n, 0, worst);
	mh_copy((size_t) n * n, model->covariance, factor);
	mh_cholesky(host, n, factor, NULL, NEGLIGIBLE, dependent);
	for (int d = 0; d < n && !mh_stopped(host); d++)
	{
		if (dependent[d])
			continue;
		for (int i = 0; i < n; i++)
			deviation[i] = i >= d ? -reach * factor[i * n + d] : 0;
		outcome(host, context, deviation, below);
		mh_scale(n, -1, deviation);
		outcome(host, context, deviation, above);
		for (int i = 0; i < count; i++)
			errors[i] = hypot(errors[i], (above[i] - below[i]) / (2 * reach));
		if (worst != NULL)
			mh_add_scaled(n, (above[0] - below[0]) / (2 * reach * reach), deviation, worst);
	}
	if (worst != NULL && errors[0] > 0)
		mh_scale(n, 1 / errors[0], worst);
	return mh_release(host, mark);
}

MhEstimate
mh_share_estimate(double share, double error, double level)
{
	share = mh_max(mh_min(share, 1), 0);
	if (level == 0 || isnan(error))
		return mh_point_estimate(share);
	if (mh_min(share, 1 - share) < NEGLIGIBLE)
		return (MhEstimate){share, share, share};
	return mh_probability_estimate(share, 1 - share,
								   mh_normal_quantile(level) * error / (share * (1 - share)));
}
