/*
 * backtest.c
 *	  hazard_backtest: fits what was known before a cutoff, and scores the pairs that end after it.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "core/judge/score.h"
#include "pg/expand/result.h"
#include "pg/history/history.h"

static void
report_scores(MhResult *result, const MhEstimation *fitted, const MhEstimation *counted,
			  const MhScores *scores)
{
	static const char *const names[MH_N_PREDICTORS] = {[MH_PREDICTOR_MODEL] = "model",
													   [MH_PREDICTOR_COUNTING] = "counting",
													   [MH_PREDICTOR_NO_CHANGE] = "no_change"};
	const MhModel *counts = &counted->model.core;
	double n_fitted[MH_N_PREDICTORS] = {
		[MH_PREDICTOR_MODEL] = fitted->model.rows.weight_used,
		[MH_PREDICTOR_COUNTING] =
			mh_sum(counts->graph.n_states * counts->graph.n_states, counts->counts)};

	for (int predictor = 0; predictor < MH_N_PREDICTORS; predictor++)
	{
		const MhEstimation *source = predictor == MH_PREDICTOR_MODEL ? fitted : counted;

		mh_put_text(result, names[predictor]);
		mh_put_number(result, scores->log_loss[predictor]);
		mh_put_number(result, scores->brier[predictor]);
		mh_put_count(result, (int64) n_fitted[predictor]);
		mh_put_count(result, (int64) scores->n_scored);
		mh_put_count(result, (int64) scores->n_unscored);
		mh_put_count(result, (int64) scores->n_surprises[predictor]);
		mh_put_text(result, predictor != MH_PREDICTOR_NO_CHANGE
								? mh_fit_status_names.items[source->model.core.status]
								: NULL);
		mh_put_number(result, predictor == MH_PREDICTOR_COUNTING ? counts->interval : NAN);
		mh_end_row(result);
	}
}

PG_FUNCTION_INFO_V1(hazard_backtest_final);
Datum
hazard_backtest_final(PG_FUNCTION_ARGS)
{
	const MhHistoryState *state = (const MhHistoryState *) PG_GETARG_POINTER(0);
	const MhOptions *options = state->intake.options;
	MhSortedRecord *sorted = mh_sort_history(&state->history);
	MhEstimation *fitted =
		mh_estimation_of_history(&state->history, sorted, -INFINITY, state->cutoff);
	MhEstimation *later =
		mh_estimation_of_history(&state->history, sorted, state->cutoff, INFINITY);
	MhEstimation counted = *fitted;
	MhResult result;
	MhScores scores;
	MhPgHost pg;

	pfree(sorted);
	mh_fit_counts(&counted, options->interval > 0 ? options->interval
												  : mh_commonest_interval(&fitted->sample));
	fitted->sample.clustered &= options->criterion != MH_SELECT_NONE;
	mh_fit_hazards(fitted);

	later->sample.n_covariates = fitted->sample.n_covariates;
	later->sample.codings = fitted->sample.codings;
	mh_score(mh_enter_core(&pg, NULL), &later->sample, &fitted->model.core, &counted.model.core,
			 &scores);
	mh_leave_core(&pg);
	mh_announce(later, fcinfo->flinfo);

	mh_begin_array(&result, fcinfo);
	report_scores(&result, fitted, &counted, &scores);
	return mh_end_array(&result);
}
