/*
 * deviation.c
 *	  An error in the coefficients moves every asset's hazards at once, so it does not average out
 *	  over a stock.  Its effect is found along each column of the covariance's Cholesky factor.
 */
#include "core/budget/inventory.h"
#include "core/budget/plan.h"
#include "core/model/family.h"
#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"

#define NEGLIGIBLE 1e-12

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
	return inventory->model->covariance != NULL && stuck <= MH_MAX_STUCK * total;
}

MhStatus
mh_outcome_errors(MhHost *host, const MhModel *model, MhView view, MhOutcome outcome,
				  const void *context, double reach, int count, double *errors, double *worst)
{
	MhChunk *mark = mh_mark(host);
	int n = model->n_coefficients;
	double *factor = MH_NEW(host, double, n *n);
	bool *dependent = MH_NEW(host, bool, n);
	double *deviation = MH_NEW(host, double, n);
	double *above = MH_NEW(host, double, count);
	double *below = MH_NEW(host, double, count);

	/* A chain in a future builds no tables, and so is cheaper for one run. */
	const struct MhFuture *quiet =
		mh_has_drift(model) ? model->family->draw_future(host, model, view, MH_QUIET_FUTURE) : NULL;

	if (host->status != MH_OK)
		return mh_release(host, mark);
	mh_fill(count, 0, errors);
	if (worst != NULL)
		mh_fill(n, 0, worst);
	mh_copy((size_t) n * n, model->covariance, factor);
	mh_cholesky(host, n, factor, NULL, NEGLIGIBLE, dependent);
	for (int d = 0; d < mh_count_bearing(model, view) && !mh_stopped(host); d++)
	{
		if (dependent[d])
			continue;
		for (int i = 0; i < n; i++)
			deviation[i] = i >= d ? -reach * factor[i * n + d] : 0;
		outcome(host, context, (MhDeviation){deviation, quiet}, below);
		mh_scale(n, -1, deviation);
		outcome(host, context, (MhDeviation){deviation, quiet}, above);
		for (int i = 0; i < count; i++)
			errors[i] = hypot(errors[i], (above[i] - below[i]) / (2 * reach));
		if (worst != NULL)
			mh_add_scaled(n, (above[0] - below[0]) / (2 * reach * reach), deviation, worst);
	}
	if (worst != NULL && errors[0] > 0)
		mh_scale(n, 1 / errors[0], worst);
	return mh_release(host, mark);
}

/*
 * Chance is added on the scale of the share itself, on which a rare state may well be empty.  Its
 * skew is that of a binomial count, by Cornish and Fisher's first term.
 */
static MhEstimate
add_chance(MhEstimate share, double error, double quantile)
{
	double p = share.value;
	double reach = quantile * error;
	double skew =
		(quantile * quantile - 1) / 6 * (1 - 2 * p) * mh_min(error * error / (p * (1 - p)), 1);

	skew = mh_max(mh_min(skew, reach), -reach);
	return (MhEstimate){
		p, mh_max(p - hypot(p - share.lower, reach >= p ? reach : reach - skew), 0),
		mh_min(p + hypot(share.upper - p, reach >= 1 - p ? reach : reach + skew), 1)};
}

MhEstimate
mh_share_estimate(double share, MhShareErrors errors, double level)
{
	share = mh_max(mh_min(share, 1), 0);
	if (level == 0 || isnan(errors.fit))
		return mh_point_estimate(share);
	if (mh_min(share, 1 - share) < NEGLIGIBLE)
		return (MhEstimate){share, share, share};

	double quantile = mh_normal_quantile(level);
	double error = hypot(errors.fit, mh_unstretch_change(share, errors.drift));
	MhEstimate estimate =
		mh_probability_estimate(share, 1 - share, quantile * error / (share * (1 - share)));

	return errors.chance > 0 ? add_chance(estimate, errors.chance, quantile) : estimate;
}
