/*
 * recording.c
 *	  With odds o[j] = g[j]^2, Z their sum and m the mass not fixed, a free probability is m o[j] /
 *	  Z.
 */
#include "core/hidden/recording.h"

#include "core/numeric/vector.h"

typedef struct Odds
{
	double root[MH_MAX_STATES]; /* 0 where there is no coefficient */
	double odds[MH_MAX_STATES];
	double total;
	double mass;
} Odds;

static void
find_odds(const MhModel *model, const double *extras, int row, Odds *odds)
{
	const MhSetting *entries = mh_recording_row(model, row);

	odds->mass = 1;
	odds->total = 0;
	for (int j = 0; j < model->graph.n_states; j++)
	{
		odds->root[j] = entries[j].extra >= 0 ? extras[entries[j].extra] : 0;
		odds->odds[j] = entries[j].extra == MH_SETTING_REST ? 1 : odds->root[j] * odds->root[j];
		odds->mass -= entries[j].fixed;
		odds->total += odds->odds[j];
	}
}

void
mh_possible_states(const MhModel *model, MhStateSet *could_be)
{
	for (int recorded = 0; recorded < model->graph.n_states; recorded++)
	{
		could_be[recorded] = 0;
		for (int i = 0; i < model->graph.n_states; i++)
		{
			MhSetting entry = mh_recording_row(model, i)[recorded];

			could_be[recorded] |=
				entry.extra != MH_SETTING_FIXED || entry.fixed > 0 ? MH_STATE(i) : 0;
		}
	}
}

void
mh_recording_at(const MhModel *model, const double *extras, int row, double *probabilities,
				double *slopes)
{
	int n = model->graph.n_states;
	Odds odds;

	find_odds(model, extras, row, &odds);
	for (int j = 0; j < n; j++)
	{
		probabilities[j] =
			mh_recording_row(model, row)[j].fixed + odds.mass * odds.odds[j] / odds.total;
		for (int q = 0; q < n && slopes != NULL; q++)
			slopes[j * n + q] =
				2 * odds.mass * odds.root[q] * ((j == q) - odds.odds[j] / odds.total) / odds.total;
	}
}

void
mh_add_recording_curvature(const MhModel *model, const double *extras, int row,
						   const double *weights, double *hessian)
{
	const MhSetting *entries = mh_recording_row(model, row);
	int n = model->graph.n_states;
	int first = mh_first_extra(model);
	Odds odds;

	find_odds(model, extras, row, &odds);

	double mean = mh_dot(n, weights, odds.odds) / odds.total;

	for (int q = 0; q < n; q++)
		for (int r = 0; r < n && entries[q].extra >= 0; r++)
		{
			double own = q == r ? 2 * (weights[q] - mean) : 0;
			double joint =
				4 * odds.root[q] * odds.root[r] * (weights[q] + weights[r] - 2 * mean) / odds.total;

			if (entries[r].extra >= 0)
				hessian[(size_t) (first + entries[q].extra) * model->n_coefficients + first +
						entries[r].extra] += odds.mass * (own - joint) / odds.total;
		}
}

static double
recording_variance(const MhModel *model, int row, const double *slopes)
{
	const MhSetting *entries = mh_recording_row(model, row);
	int first = mh_first_extra(model);
	double variance = 0;

	for (int q = 0; q < model->graph.n_states; q++)
		for (int r = 0; r < model->graph.n_states && entries[q].extra >= 0; r++)
			if (entries[r].extra >= 0)
				variance += slopes[q] * slopes[r] *
							MH_ROW(model->covariance, first + entries[q].extra,
								   model->n_coefficients)[first + entries[r].extra];
	return variance;
}

void
mh_recording_estimates(const MhModel *model, int row, double level, double *scratch,
					   MhEstimate *estimates)
{
	const MhSetting *entries = mh_recording_row(model, row);
	int n = model->graph.n_states;
	int first = mh_first_extra(model);
	double probabilities[MH_MAX_STATES];
	bool known = true;
	bool estimated = false;

	mh_recording_at(model, model->estimates + first, row, probabilities, scratch);
	for (int j = 0; j < n; j++)
	{
		estimated |= entries[j].extra >= 0;
		known &= entries[j].extra < 0 ||
				 model->statuses[first + entries[j].extra] != MH_COEFFICIENT_UNDETERMINED;
	}
	for (int j = 0; j < n; j++)
	{
		bool fixed = entries[j].extra == MH_SETTING_FIXED || !estimated;
		double p = !fixed && !known                                   ? NAN
				   : !fixed && probabilities[j] < MH_ZERO_PROBABILITY ? 0
																	  : probabilities[j];

		estimates[j] = mh_point_estimate(p);
		if (level > 0 && model->covariance != NULL && !fixed && p > 0 &&
			p < 1 - MH_ZERO_PROBABILITY)
			estimates[j] = mh_probability_estimate(
				p, 1 - p,
				mh_normal_quantile(level) *
					sqrt(recording_variance(model, row, MH_ROW(scratch, j, n))) / (p * (1 - p)));
	}
}

void
mh_fitted_recording(const MhModel *model, int row, double *probabilities)
{
	mh_recording_at(model, model->estimates + mh_first_extra(model), row, probabilities, NULL);
	for (int j = 0; j < model->graph.n_states; j++)
		probabilities[j] = probabilities[j] >= MH_ZERO_PROBABILITY ? probabilities[j] : 0;
}
