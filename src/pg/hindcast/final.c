/*
 * final.c
 *	  hazard_hindcast: tries each reading on each split, and gives a row for each trial.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "pg/expand/call.h"
#include "pg/family/family.h"
#include "pg/hindcast/hindcast.h"
#include "pg/hindcast/result.h"
#include "pg/input/time.h"

#define DEFAULT_LEVEL 0.9

/* Of readings with one rating, a later one is better only if its score is lower by this part. */
#define LEAST_GAIN 0.01

/* In order of preference. */
static const struct
{
	const char *name;
	const char *family;
	bool is_recent;
} readings[] = {{"combined", "combined", false},
				{"recent", "combined", true},
				{"errors", "hidden", false},
				{"plain", "markov", false}};

typedef struct Run
{
	FunctionCallInfo fcinfo;
	const MhHistoryState *state;
	MemoryContext scratch; /* for one fit */
	const MhScale *scale;
	int n_trials;
	MhTrial trials[MH_MAX_CUTOFFS + 1];
} Run;

static double
calendar_year(const Run *run, double time)
{
	return mh_calendar_year(time, run->state->history.units_per_year);
}

static Jsonb *
with_family(const MhOptions *options, const char *family)
{
	Datum document = JsonbPGetDatum(options->document);

	for (int i = 0; i < options->family->options.count && mh_find_family(family) != options->family;
		 i++)
		document = DirectFunctionCall2(jsonb_delete, document,
									   CStringGetTextDatum(options->family->options.items[i]));
	return DatumGetJsonbP(DirectFunctionCall2(
		jsonb_concat, document,
		JsonbPGetDatum(mh_json_parse(psprintf("{\"family\": \"%s\"}", family)))));
}

static MhReading *
vary_reading(const MhReading *given, int number)
{
	const MhOptions *before = given->history.intake->options;
	MhReading *reading = MH_PALLOC(MhReading, 1);
	MhIntake *intake = MH_PALLOC(MhIntake, 1);
	MhOptions *options =
		unconstify(MhOptions *,
				   mh_read_options(CurrentMemoryContext,
								   with_family(before, readings[number].family), MH_FOR_HINDCAST));

	/* The records are laid out by the roles. */
	memcpy((void *) options->roles, (const void *) before->roles, sizeof(options->roles));
	*intake = *given->history.intake;
	intake->options = options;
	*reading = *given;
	reading->name = readings[number].name;
	reading->is_recent = readings[number].is_recent;
	reading->history.intake = intake;
	return reading;
}

static void
describe_fit(const Run *run, const MhSplitFit *fit, MhTrial *trial)
{
	const MhNamedModel *model = &fit->estimation->model;
	MhOpenModel open = {.named = model, .core = &model->core};
	MhCall call;

	trial->fitted_from = calendar_year(run, fit->from);
	trial->status = model->core.status;
	trial->n_fitted = model->rows.n_pairs;
	trial->life = mh_point_estimate(NAN);
	mh_find_warnings(fit->estimation);
	mh_open_site(&call, run->fcinfo);
	if (*mh_call_memo(&call) == NULL)
		*mh_call_memo(&call) = MH_PALLOC_IN(run->fcinfo->flinfo->fn_mcxt, uint32, 1);
	mh_warn_of_doubts(&model->warnings, *mh_call_memo(&call));

	MemoryContext scratch = MemoryContextSwitchTo(MemoryContextGetParent(run->scratch));

	trial->warnings = mh_doubt_texts(&model->warnings);
	MemoryContextSwitchTo(scratch);
	if (model->core.family->life == NULL)
		return;
	mh_use_open_model(&call, &open);
	call.level = trial->reading->level;
	call.view.outcome_bounds = mh_has_drift(&model->core);
	trial->life = mh_expand_life(&call)->remaining;
}

/* Either of the last two may be NULL. */
static void
try_split(const Run *run, const MhReading *reading, MhSplit split, MhHindcast *hindcast,
		  MhTrial *trial)
{
	MemoryContext previous = MemoryContextSwitchTo(run->scratch);
	MhSplitFit fit = mh_fit_split(reading, split);

	if (hindcast != NULL)
		mh_forecast_split(reading, split, &fit, hindcast);
	if (trial != NULL)
		describe_fit(run, &fit, trial);
	MemoryContextSwitchTo(previous);
	MemoryContextReset(run->scratch);
}

/* Each cutoff has a row of its own unless only a summary is wanted. */
static void
try_reading(Run *run, const MhReading *reading, bool summary_only)
{
	const MhFamily *family = reading->history.intake->options->family->core;
	int n_cutoffs = run->state->n_cutoffs;
	MhHindcast **hindcasts = MH_PALLOC(MhHindcast *, Max(n_cutoffs, 1));
	MhTrial whole = {.reading = reading,
					 .cutoff = NAN,
					 .family = reading->history.intake->options->method == MH_METHOD_COUNTING
								   ? mh_counting_family.name
								   : family->name,
					 .has_repairs = family->following != NULL,
					 .n_cutoffs = n_cutoffs,
					 .cutoffs = run->state->cutoffs,
					 .hindcasts = hindcasts,
					 .lists_shares = summary_only || n_cutoffs == 0};
	MhPgHost pg;

	for (int c = 0; c < Max(n_cutoffs, 1); c++)
	{
		MhTrial *own = whole.lists_shares ? NULL : &run->trials[run->n_trials++];

		hindcasts[c] = mh_create_hindcast(mh_enter_core(&pg, NULL), run->scale->n_states);
		mh_leave_core(&pg);
		if (own != NULL)
			*own = (MhTrial){.reading = reading,
							 .cutoff = calendar_year(run, run->state->cutoffs[c]),
							 .family = whole.family,
							 .has_repairs = whole.has_repairs,
							 .n_cutoffs = 1,
							 .cutoffs = &run->state->cutoffs[c],
							 .hindcasts = &hindcasts[c],
							 .lists_shares = true};
		if (n_cutoffs > 0)
			try_split(run, reading, (MhSplit){run->state->cutoffs[c], -1}, hindcasts[c], own);
		for (int fold = 0; fold < MH_N_FOLDS && n_cutoffs == 0; fold++)
			try_split(run, reading, (MhSplit){INFINITY, fold}, hindcasts[c], NULL);
		mh_end_hindcast(hindcasts[c], reading->level);
		mh_add_hindcast_scores(&hindcasts[c]->scores, &whole.scores);
		if (own != NULL)
			own->scores = hindcasts[c]->scores;
	}
	if (n_cutoffs == 1 && !summary_only)
		return;
	try_split(run, reading, (MhSplit){INFINITY, -1}, NULL, &whole);
	run->trials[run->n_trials++] = whole;
}

/* A reading that could forecast only some of the inspections has a score of its own kind. */
static const MhTrial *
choose_best(const Run *run)
{
	const MhTrial *best = NULL;

	for (const MhTrial *trial = run->trials; trial < run->trials + run->n_trials; trial++)
	{
		MhRating rating = mh_rate_trial(trial);

		if (rating > (best != NULL ? mh_rate_trial(best) : MH_UNTESTED) ||
			(best != NULL && rating == mh_rate_trial(best) &&
			 trial->scores.n_scored >= (1 - LEAST_GAIN) * best->scores.n_scored &&
			 trial->scores.rps[MH_SCORED_MODEL] / trial->scores.n_scored <
				 (1 - LEAST_GAIN) * best->scores.rps[MH_SCORED_MODEL] / best->scores.n_scored))
			best = trial;
	}
	return best;
}

static void
put_period(MhResult *list, const Run *run, const MhTrial *trial, int c, int p)
{
	const MhPeriod *period = &trial->hindcasts[c]->periods[p];
	double cutoff = trial->n_cutoffs > 0 ? calendar_year(run, trial->cutoffs[c]) : NAN;

	for (int j = 0; j < run->scale->n_states && period->count > 0; j++)
	{
		mh_put_number(list, cutoff);
		mh_put_integer(list,
					   p + (isnan(cutoff) ? 0 : (int) mh_max(mh_min(floor(cutoff), 1e9), -1e9)));
		mh_put_text(list, run->scale->names[j]);
		mh_put_integer(list, j + 1);
		mh_put_count(list, (int64) period->count);
		mh_put_number(list, period->states[j].recorded / period->quantity);
		mh_put_estimate(list, mh_hindcast_share(period, j, trial->reading->level));
		mh_put_number(list, period->states[j].forecasts[MH_SCORED_COUNTING] / period->quantity);
		mh_put_number(list, period->states[j].forecasts[MH_SCORED_NO_CHANGE] / period->quantity);
		mh_end_row(list);
	}
}

static void
put_trial(MhResult *result, const Run *run, const MhTrial *trial, const MhTrial *best,
		  bool compares)
{
	const MhHindcastScores *scores = &trial->scores;
	MhResult list;

	mh_put_text(result, trial->reading->name);
	mh_put(result, BoolGetDatum(trial == best), !compares);
	mh_put_text(result, trial->family);
	mh_put_number(result, trial->cutoff);
	mh_put_number(result, trial->fitted_from);
	mh_put_text(result, mh_fit_status_names.items[trial->status]);
	mh_put_estimate(result, trial->life);
	mh_put_count(result, trial->n_fitted);
	mh_put_count(result, (int64) scores->n_scored);
	mh_put_count(result, (int64) scores->n_unscored);
	for (int method = 0; method < MH_N_SCORED; method++)
	{
		mh_put_number(result, scores->rps[method] / scores->n_scored);
		mh_put_number(result, scores->log_loss[method] / scores->n_scored);
		mh_put_number(result, scores->shares_off[method] / scores->n_splits);
	}
	mh_put_number(result, trial->reading->level);
	mh_put_number(result, scores->n_held / scores->n_shares);
	mh_begin_column(&list, result);
	for (int c = 0; c < Max(trial->n_cutoffs, 1) && trial->lists_shares; c++)
		for (int p = 0; p <= MH_MAX_HINDCAST_YEARS; p++)
			put_period(&list, run, trial, c, p);
	mh_put(result, mh_end_array(&list), false);
	mh_put(result, trial->warnings, trial->warnings == 0);
	mh_put_text(result, mh_rating_names.items[mh_rate_trial(trial)]);
	mh_put_text(result, mh_verdict(trial, best));
	mh_end_row(result);
}

PG_FUNCTION_INFO_V1(hazard_hindcast_final);
Datum
hazard_hindcast_final(PG_FUNCTION_ARGS)
{
	const MhHistoryState *state = (const MhHistoryState *) PG_GETARG_POINTER(0);
	const MhOptions *options = state->intake.options;
	bool compares = mh_flag_option(options, "readings", false);
	MhReading given = {.history = state->history,
					   .horizon =
						   mh_number_option(options, "horizon", 1, MH_MAX_HINDCAST_YEARS, NAN),
					   .level = mh_number_option(options, "level", 0.01, 0.9999, DEFAULT_LEVEL)};
	Run run = {.fcinfo = fcinfo,
			   .state = state,
			   .scratch = AllocSetContextCreate(CurrentMemoryContext, "markovhaz hindcast",
												ALLOCSET_DEFAULT_SIZES),
			   .scale = &mh_begin_estimation(&state->intake)->model.scale};
	MhResult result;

	if (state->n_cutoffs == 0)
		mh_refuse_option(options, "horizon", "assets are held out instead of years", NULL);
	if (compares && options->family != mh_find_family(readings[0].family))
		mh_refuse_option(options, "family", "the readings choose their own families",
						 "Leave it out, or give \"combined\".");
	if (compares && options->scale.n_states == 0)
		mh_refuse_option(options, "readings", "that needs the option \"states\"", NULL);
	if (run.scale->n_states == 0)
		PG_RETURN_NULL();
	given.sorted = mh_sort_history(&state->history);
	for (int r = 0; r < (int) lengthof(readings) && compares; r++)
		try_reading(&run, vary_reading(&given, r), true);
	if (!compares)
		try_reading(&run, &given, false);
	pfree(unconstify(MhSortedRecord *, given.sorted));
	MemoryContextDelete(run.scratch);

	const MhTrial *best = compares ? choose_best(&run) : NULL;

	mh_begin_array(&result, fcinfo);
	for (int t = 0; t < run.n_trials; t++)
		put_trial(&result, &run, &run.trials[t], best, compares);
	return mh_end_array(&result);
}
