/*
 * hindcast.c
 *	  A share is the sum of its assets' own predictions.  The errors of the fit and of drift are
 *	  those that a network forecast from the cutoff has, so a hindcast tests the ranges that users
 *	  get.
 */
#include "core/judge/hindcast.h"

#include "core/model/family.h"

/* Over the better yardstick's ranked probability score. */
#define FAIR_EXCESS 0.05
#define POOR_EXCESS 0.15

/* The part of their nominal rate at which ranges hold.  A hindcast has few independent years. */
#define GOOD_COVERAGE 0.8
#define FAIR_COVERAGE 0.55

MhHindcast *
mh_create_hindcast(MhHost *host, int n_states)
{
	MhHindcast *hindcast = MH_NEW(host, MhHindcast, 1);
	MhShareSums *sums = MH_NEW(host, MhShareSums, (MH_MAX_HINDCAST_YEARS + 2) * n_states);

	if (host->status != MH_OK)
		return NULL;
	hindcast->n_states = n_states;
	hindcast->late.states = sums;
	for (int p = 0; p <= MH_MAX_HINDCAST_YEARS; p++)
		hindcast->periods[p].states = MH_ROW(sums, p + 1, n_states);
	return hindcast;
}

static double
ranked_score(int n, const double *probabilities, const double *recorded)
{
	double below = 0;
	double score = 0;

	for (int j = 0; j + 1 < n; j++)
	{
		below += probabilities[j] - recorded[j];
		score += below * below;
	}
	return score;
}

static void
add_to_period(int n, const MhForetold *foretold, MhPeriod *period)
{
	double quantity = foretold->quantity;

	if (!(quantity > 0))
		return;
	period->count++;
	period->quantity += quantity;
	period->new_quantity += quantity;
	period->ahead += quantity * foretold->ahead;
	for (int j = 0; j < n; j++)
	{
		double p = foretold->probabilities[MH_SCORED_MODEL][j];

		period->states[j].recorded += quantity * foretold->recorded[j];
		period->states[j].chance += quantity * quantity * mh_max(p * (1 - p), 0);
		for (int method = 0; method < MH_N_SCORED; method++)
			period->states[j].forecasts[method] += quantity * foretold->probabilities[method][j];
	}
}

void
mh_add_foretold(MhHindcast *hindcast, const MhForetold *foretold)
{
	MhHindcastScores *scores = &hindcast->scores;
	int n = hindcast->n_states;
	double own = ranked_score(n, foretold->probabilities[MH_SCORED_MODEL], foretold->recorded);

	if (isnan(mh_sum(n, foretold->probabilities[MH_SCORED_MODEL])))
	{
		scores->n_unscored++;
		return;
	}
	scores->n_scored++;
	scores->n_improved += foretold->is_improved;
	for (int method = 0; method < MH_N_SCORED; method++)
	{
		const double *probabilities = foretold->probabilities[method];
		double score = ranked_score(n, probabilities, foretold->recorded);

		scores->rps[method] += score;
		for (int j = 0; j < n; j++)
			if (foretold->recorded[j] > 0)
				scores->log_loss[method] -=
					foretold->recorded[j] * log(mh_max(probabilities[j], MH_LEAST_PROBABILITY));
		hindcast->asset_gaps[method] += own - score;
	}
	add_to_period(n, foretold, &hindcast->periods[foretold->period]);
	if (foretold->is_late)
		add_to_period(n, foretold, &hindcast->late);
}

void
mh_end_asset(MhHindcast *hindcast)
{
	for (int method = 0; method < MH_N_SCORED; method++)
		hindcast->scores.gap_squares[method] +=
			hindcast->asset_gaps[method] * hindcast->asset_gaps[method];
	mh_fill(MH_N_SCORED, 0, hindcast->asset_gaps);
}

static double
years_ahead(const MhPeriod *period)
{
	return period->new_quantity > 0
			   ? mh_min(period->ahead / period->new_quantity, MH_MAX_HINDCAST_YEARS)
			   : 0;
}

MhStatus
mh_add_hindcast_errors(MhHost *host, const MhAssets *assets, MhHindcast *hindcast)
{
	MhChunk *mark = mh_mark(host);
	bool has_drift = mh_has_drift(assets->model);
	int n = hindcast->n_states;
	int horizon = 0;

	for (int p = 0; p <= MH_MAX_HINDCAST_YEARS; p++)
		horizon = (int) mh_max(horizon, ceil(years_ahead(&hindcast->periods[p])));

	MhShareErrors *errors = MH_NEW(host, MhShareErrors, (horizon + 1) * n);

	for (int i = 0; i < (horizon + 1) * n && errors != NULL; i++)
		errors[i].fit = NAN;
	if (errors != NULL && assets->count > 0)
		mh_network_errors(host, assets, horizon, (MhView){has_drift, has_drift, has_drift, false},
						  errors);
	for (int p = 0; p <= MH_MAX_HINDCAST_YEARS && host->status == MH_OK; p++)
	{
		MhPeriod *period = &hindcast->periods[p];
		double ahead = years_ahead(period);
		double part = ahead - floor(ahead);
		const MhShareErrors *before = MH_ROW(errors, (int) floor(ahead), n);
		const MhShareErrors *after = MH_ROW(errors, (int) ceil(ahead), n);

		for (int j = 0; j < n && period->new_quantity > 0; j++)
		{
			period->states[j].fit +=
				period->new_quantity * ((1 - part) * before[j].fit + part * after[j].fit);
			period->states[j].drift +=
				period->new_quantity * ((1 - part) * before[j].drift + part * after[j].drift);
		}
		period->new_quantity = period->ahead = 0;
	}
	return mh_release(host, mark);
}

MhEstimate
mh_hindcast_share(const MhPeriod *period, int state, double level)
{
	const MhShareSums *sums = &period->states[state];
	double share = sums->forecasts[MH_SCORED_MODEL] / period->quantity;

	return mh_share_estimate(
		share,
		(MhShareErrors){isnan(sums->fit) ? NAN
										 : mh_unstretch_change(share, sums->fit / period->quantity),
						sums->drift / period->quantity, sqrt(sums->chance) / period->quantity},
		level);
}

void
mh_end_hindcast(MhHindcast *hindcast, double level)
{
	MhHindcastScores *scores = &hindcast->scores;
	const MhPeriod *late = &hindcast->late;

	scores->n_splits = late->quantity > 0;
	for (int j = 0; j < hindcast->n_states; j++)
	{
		for (int method = 0; method < MH_N_SCORED && late->quantity > 0; method++)
			scores->shares_off[method] +=
				50 * fabs(late->states[j].forecasts[method] - late->states[j].recorded) /
				late->quantity;
		for (const MhPeriod *period = hindcast->periods;
			 period <= hindcast->periods + MH_MAX_HINDCAST_YEARS; period++)
		{
			if (period->count == 0 || period->count < MH_STRAY_PART * scores->n_scored)
				continue;

			MhEstimate share = mh_hindcast_share(period, j, level);
			double recorded = period->states[j].recorded / period->quantity;

			scores->n_shares += !isnan(share.lower);
			scores->n_held += recorded >= share.lower - 1e-9 && recorded <= share.upper + 1e-9;
		}
	}
}

void
mh_add_hindcast_scores(const MhHindcastScores *part, MhHindcastScores *whole)
{
	whole->n_splits += part->n_splits;
	whole->n_scored += part->n_scored;
	whole->n_unscored += part->n_unscored;
	whole->n_improved += part->n_improved;
	whole->n_shares += part->n_shares;
	whole->n_held += part->n_held;
	for (int method = 0; method < MH_N_SCORED; method++)
	{
		whole->rps[method] += part->rps[method];
		whole->log_loss[method] += part->log_loss[method];
		whole->shares_off[method] += part->shares_off[method];

		/* Cutoffs share their assets and later years, so their errors are taken to add up. */
		whole->gap_squares[method] =
			pow(sqrt(whole->gap_squares[method]) + sqrt(part->gap_squares[method]), 2);
	}
}

MhRating
mh_rate_skill(const MhHindcastScores *scores)
{
	double excess = 0;

	if (scores->n_scored < MH_LEAST_SCORED || scores->n_unscored > scores->n_scored)
		return MH_UNTESTED;
	for (int method = MH_SCORED_COUNTING; method < MH_N_SCORED; method++)
	{
		double gap = scores->rps[MH_SCORED_MODEL] - scores->rps[method];
		double own = gap / mh_max(scores->rps[method], 1e-300);

		/* A gap that may be chance counts only if it is large, and cannot make a model poor. */
		if (gap > 2 * sqrt(scores->gap_squares[method]))
			excess = mh_max(excess, own);
		else if (own > POOR_EXCESS)
			excess = mh_max(excess, POOR_EXCESS);
	}
	return excess > POOR_EXCESS ? MH_POOR : excess > FAIR_EXCESS ? MH_FAIR : MH_GOOD;
}

MhRating
mh_rate_ranges(const MhHindcastScores *scores, double level)
{
	double nominal = level * scores->n_shares;

	if (nominal == 0 || scores->n_held < GOOD_COVERAGE * nominal)
		return scores->n_held < FAIR_COVERAGE * nominal ? MH_POOR : MH_FAIR;
	return MH_GOOD;
}
