/*
 * score.c
 *	  Log loss, and the Brier score summed over all states (0 at best, 2 at worst).
 */
#include "core/judge/score.h"

#include "core/model/family.h"
#include "core/model/terms.h"

bool
mh_row_columns(const MhSample *sample, const MhModel *model, const MhBlock *block, int row,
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
	int n = model->graph.n_states;
	MhEstimate *matrix = MH_NEW(host, MhEstimate, n * n);
	MhRates rates;
	bool known = mh_rates(host, model, columns, 0, &rates) == MH_OK &&
				 model->family->matrix(host, &rates, years, matrix) == MH_OK;

	for (int j = 0; j < n && known; j++)
		probabilities[j] = MH_ROW(matrix, from, n)[j].value;
	mh_release(host, mark);
	return known && !isnan(probabilities[from]);
}

/*
 * Thin data often leave the worst states' probabilities open, though not their sum.  Those states
 * become one outcome, the first of them, for every method.  Returns the outcome of the pair.
 */
static int
lump_unknown(int n_states, double probabilities[][MH_MAX_STATES], int outcome)
{
	int lump = -1;

	for (int j = 0; j < n_states; j++)
	{
		if (!isnan(probabilities[MH_SCORED_MODEL][j] + probabilities[MH_SCORED_COUNTING][j]))
			continue;
		lump = lump < 0 ? j : lump;
		outcome = outcome == j ? lump : outcome;
		probabilities[MH_SCORED_MODEL][j] = probabilities[MH_SCORED_COUNTING][j] = 0;
	}
	for (int method = 0; lump >= 0 && method < MH_N_SCORED; method++)
		probabilities[method][lump] = mh_max(1 - mh_sum(n_states, probabilities[method]), 0);
	return outcome;
}

static void
add_score(int n_states, const double *probabilities, int outcome, double weight, MhScored method,
		  MhScores *scores)
{
	double p = probabilities[outcome];

	scores->log_loss[method] -= weight * log(mh_max(p, MH_LEAST_PROBABILITY));
	scores->brier[method] += weight * (mh_dot(n_states, probabilities, probabilities) - 2 * p + 1);
	scores->n_surprises[method] += p < MH_LEAST_PROBABILITY ? weight : 0;
}

void
mh_score_pair(MhHost *host, const MhModel *counting, MhScoredPair pair, const double *predicted,
			  MhScores *scores)
{
	double probabilities[MH_N_SCORED][MH_MAX_STATES];
	double counted_years = mh_max(round(pair.years / counting->interval), 1) * counting->interval;
	int n = counting->graph.n_states;

	if (predicted == NULL || isnan(predicted[pair.from]) ||
		!predict(host, counting, NULL, pair.from, counted_years, probabilities[MH_SCORED_COUNTING]))
	{
		scores->n_unscored += pair.weight;
		return;
	}
	mh_copy(n, predicted, probabilities[MH_SCORED_MODEL]);
	mh_fill(n, 0, probabilities[MH_SCORED_NO_CHANGE]);
	probabilities[MH_SCORED_NO_CHANGE][pair.from] = 1;
	scores->n_scored += pair.weight;

	int outcome = lump_unknown(n, probabilities, pair.to);

	for (int method = 0; method < MH_N_SCORED; method++)
		add_score(n, probabilities[method], outcome, pair.weight, method, scores);
}

MhStatus
mh_score_sample(MhHost *host, const MhSample *sample, const MhModel *model, const MhModel *counting,
				MhScores *scores)
{
	double predicted[MH_MAX_STATES];
	double columns[MH_MAX_COLUMNS + 1];

	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
		for (int r = 0; r < block->n_rows && !mh_stopped(host); r++)
		{
			MhScoredPair pair = {block->from, block->to, mh_block_values(block, MH_VALUE_YEARS)[r],
								 mh_block_values(block, MH_VALUE_WEIGHT)[r]};
			bool known = mh_row_columns(sample, model, block, r, columns) &&
						 predict(host, model, columns, pair.from, pair.years, predicted);

			mh_score_pair(host, counting, pair, known ? predicted : NULL, scores);
		}
	return host->status;
}

void
mh_end_scores(MhScores *scores)
{
	mh_scale(MH_N_SCORED, 1 / scores->n_scored, scores->log_loss);
	mh_scale(MH_N_SCORED, 1 / scores->n_scored, scores->brier);
}
