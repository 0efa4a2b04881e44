/*
 * score.c
 *	  Log loss, and the Brier score summed over all states (0 at best, 2 at worst).
 */
#include "core/judge/score.h"

#include "core/model/family.h"
#include "core/model/terms.h"

/* False if the row has a level that the model does not know. */
static bool
read_columns(const MhSample *sample, const MhModel *model, const MhBlock *block, int row,
			 double *columns)
{
	for (int v = 0; v < sample->n_covariates; v++)
		if (sample->codings[v].n_levels > 0 && mh_block_level(sample, block, v, row) < 0 &&
			mh_uses_covariate(model, v))
			return false;
	columns[0] = 1;
	for (int c = 1; c < model->n_columns; c++)
	{
		MhColumn column = model->columns[c];

		columns[c] = column.level > 0
						 ? mh_block_level(sample, block, column.covariate, row) == column.level
						 : mh_block_values(block, MH_VALUE_COVARIATES + column.covariate)[row];
	}
	return true;
}

static bool
predict(MhHost *host, const MhModel *model, const double *columns, int from, double years,
		double *probabilities)
{
	MhChunk *mark = mh_mark(host);
	MhRates rates;
	bool known = mh_rates(host, model, columns, 0, &rates) == MH_OK &&
				 mh_predict_pair(host, &rates, from, years, probabilities);

	mh_release(host, mark);
	return known;
}

/*
 * Thin data often leave the worst states' probabilities open, though not their sum.  Those states
 * become one outcome, the first of them, for every predictor.  Returns the outcome of the pair.
 */
static int
lump_unknown(int n_states, double probabilities[][MH_MAX_STATES], int outcome)
{
	int lump = -1;

	for (int j = 0; j < n_states; j++)
	{
		if (!isnan(probabilities[MH_PREDICTOR_MODEL][j] + probabilities[MH_PREDICTOR_COUNTING][j]))
			continue;
		lump = lump < 0 ? j : lump;
		outcome = outcome == j ? lump : outcome;
		probabilities[MH_PREDICTOR_MODEL][j] = probabilities[MH_PREDICTOR_COUNTING][j] = 0;
	}
	for (int predictor = 0; lump >= 0 && predictor < MH_N_PREDICTORS; predictor++)
		probabilities[predictor][lump] = mh_max(1 - mh_sum(n_states, probabilities[predictor]), 0);
	return outcome;
}

static void
add_score(int n_states, const double *probabilities, int outcome, double weight,
		  MhPredictor predictor, MhScores *scores)
{
	double p = probabilities[outcome];

	scores->log_loss[predictor] -= weight * log(mh_max(p, MH_LEAST_PROBABILITY));
	scores->brier[predictor] +=
		weight * (mh_dot(n_states, probabilities, probabilities) - 2 * p + 1);
	scores->n_surprises[predictor] += p < MH_LEAST_PROBABILITY ? weight : 0;
}

MhStatus
mh_score(MhHost *host, const MhSample *sample, const MhModel *model, const MhModel *counting,
		 MhScores *scores)
{
	double probabilities[MH_N_PREDICTORS][MH_MAX_STATES];
	double columns[MH_MAX_COLUMNS + 1];

	*scores = (MhScores){0};
	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
		for (int r = 0; r < block->n_rows && !mh_stopped(host); r++)
		{
			double weight = mh_block_values(block, MH_VALUE_WEIGHT)[r];
			double years = mh_block_values(block, MH_VALUE_YEARS)[r];
			double counted_years =
				mh_max(round(years / counting->interval), 1) * counting->interval;

			if (!read_columns(sample, model, block, r, columns) ||
				!predict(host, model, columns, block->from, years,
						 probabilities[MH_PREDICTOR_MODEL]) ||
				!predict(host, counting, NULL, block->from, counted_years,
						 probabilities[MH_PREDICTOR_COUNTING]))
			{
				scores->n_unscored += weight;
				continue;
			}
			mh_fill(model->graph.n_states, 0, probabilities[MH_PREDICTOR_NO_CHANGE]);
			probabilities[MH_PREDICTOR_NO_CHANGE][block->from] = 1;
			scores->n_scored += weight;

			int outcome = lump_unknown(model->graph.n_states, probabilities, block->to);
			for (int predictor = 0; predictor < MH_N_PREDICTORS; predictor++)
				add_score(model->graph.n_states, probabilities[predictor], outcome, weight,
						  predictor, scores);
		}
	mh_scale(MH_N_PREDICTORS, 1 / scores->n_scored, scores->log_loss);
	mh_scale(MH_N_PREDICTORS, 1 / scores->n_scored, scores->brier);
	return host->status;
}
