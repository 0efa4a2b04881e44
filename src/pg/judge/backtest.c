/*
 * backtest.c
 *	  hazard_backtest: fits what was known before a cutoff, and scores the pairs that end after it.
 *
 * Every family is scored on the pairs that a Markov fit would use, so that their scores can be
 * compared.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "pg/expand/result.h"
#include "pg/family/family.h"
#include "pg/judge/foresee.h"

static void
report_scores(MhResult *result, const MhEstimation *fitted, const MhEstimation *counted,
			  const MhScores *scores)
{
	static const char *const names[MH_N_SCORED] = {[MH_SCORED_MODEL] = "model",
												   [MH_SCORED_COUNTING] = "counting",
												   [MH_SCORED_NO_CHANGE] = "no_change"};
	const MhModel *counts = &counted->model.core;
	double n_fitted[MH_N_SCORED] = {
		[MH_SCORED_MODEL] = fitted->model.rows.weight_used,
		[MH_SCORED_COUNTING] =
			mh_sum(counts->graph.n_states * counts->graph.n_states, counts->counts)};

	for (int method = 0; method < MH_N_SCORED; method++)
	{
		const MhEstimation *source = method == MH_SCORED_MODEL ? fitted : counted;

		mh_put_text(result, names[method]);
		mh_put_number(result, scores->log_loss[method]);
		mh_put_number(result, scores->brier[method]);
		mh_put_count(result, (int64) n_fitted[method]);
		mh_put_count(result, (int64) scores->n_scored);
		mh_put_count(result, (int64) scores->n_unscored);
		mh_put_count(result, (int64) scores->n_surprises[method]);
		mh_put_text(result, method != MH_SCORED_NO_CHANGE
								? mh_fit_status_names.items[source->model.core.status]
								: NULL);
		mh_put_number(result, method == MH_SCORED_COUNTING ? counts->interval : NAN);
		mh_end_row(result);
	}
}

/* The same inspections, to be paired as for the default family. */
static const MhHistory *
as_plain(const MhHistory *history)
{
	MhHistoryState *copy = MH_PALLOC(MhHistoryState, 1);
	MhOptions *options = MH_PALLOC(MhOptions, 1);

	*options = *history->intake->options;
	options->family = mh_families[0];
	options->builder = NULL;
	options->has_groups = options->clustered = false;
	copy->intake = *history->intake;
	copy->intake.options = options;
	copy->history = *history;
	copy->history.intake = &copy->intake;
	return &copy->history;
}

PG_FUNCTION_INFO_V1(hazard_backtest_final);
Datum
hazard_backtest_final(PG_FUNCTION_ARGS)
{
	const MhHistoryState *state = (const MhHistoryState *) PG_GETARG_POINTER(0);
	const MhOptions *options = state->intake.options;
	const MhHistory *plain = as_plain(&state->history);
	MhSortedRecord *sorted = mh_sort_history(&state->history);
	MhEstimation *fitted =
		mh_estimation_of_history(&state->history, sorted, -INFINITY, state->cutoffs[0]);
	MhEstimation *later = mh_estimation_of_history(plain, sorted, state->cutoffs[0], INFINITY);
	MhEstimation counted =
		options->family == plain->intake->options->family
			? *fitted
			: *mh_estimation_of_history(plain, sorted, -INFINITY, state->cutoffs[0]);
	const MhModel *model = &fitted->model.core;
	MhResult result;
	MhScores scores = {0};
	MhPgHost pg;

	mh_fit_counts(&counted, options->interval > 0 ? options->interval
												  : mh_commonest_interval(&counted.sample));
	fitted->sample.clustered &= options->criterion != MH_SELECT_NONE || options->has_groups;
	mh_fit_hazards(fitted);
	if (mh_has_memory(model) || model->family->recording != NULL)
		mh_score_histories(plain, sorted, later, fitted, &counted.model.core, state->cutoffs[0],
						   &scores);
	else
	{
		later->sample.n_covariates = fitted->sample.n_covariates;
		later->sample.codings = fitted->sample.codings;
		mh_score_sample(mh_enter_core(&pg, NULL), &later->sample, model, &counted.model.core,
						&scores);
		mh_leave_core(&pg);
	}
	pfree(sorted);
	mh_end_scores(&scores);
	mh_announce(later, fcinfo->flinfo);

	mh_begin_array(&result, fcinfo);
	report_scores(&result, fitted, &counted, &scores);
	return mh_end_array(&result);
}
