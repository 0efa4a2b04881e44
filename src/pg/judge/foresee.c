/*
 * foresee.c
 *	  A pair that improves is not scored, so a model that expects some is judged by its
 *	  probabilities given that the pair did not.
 */
#include "postgres.h"

#include "core/chain/predictor.h"
#include "pg/history/fitted_rates.h"
#include "pg/input/time.h"
#include "pg/judge/foresee.h"

#define N_CLASSES 256

typedef struct Scorer
{
	const MhHistory *history;
	const MhEstimation *fitted;
	const MhModel *model;
	const MhMoves *moves;
	const MhModel *counting;
	double cutoff;
	MhScores *scores;
	MhPredictor predictor;
	MhHost *host;
} Scorer;

static void
score_next(Scorer *scorer, MhScoredPair pair)
{
	int n = scorer->model->graph.n_states;
	double predicted[MH_MAX_STATES];
	double excluded = 0;

	mh_predictor_grades(scorer->host, &scorer->predictor, pair.years, predicted);
	for (int j = 0; j < n; j++)
		if (!MH_HAS_STATE(scorer->moves->reach[pair.from], j))
		{
			excluded += predicted[j];
			predicted[j] = 0;
		}
	mh_scale(n, 1 / (1 - excluded), predicted);
	mh_score_pair(scorer->host, scorer->counting, pair, predicted, scorer->scores);
}

/* Starts a history at the asset's construction, and scores the pair that this inspection ends. */
static void
start_from_new(Scorer *scorer, const MhAsset *asset, int i)
{
	const MhInspection *inspection = &asset->inspections[i];
	int unit;

	mh_predictor_begin(&scorer->predictor);
	mh_predictor_place(scorer->host, &scorer->predictor, 0, 0,
					   mh_inspected_rates(scorer->host, scorer->fitted, asset, i,
										  inspection->years_from_new, &unit));
	if (inspection->time >= scorer->cutoff)
		score_next(scorer, (MhScoredPair){0, inspection->state, inspection->years_from_new, 1});
	mh_predictor_wait(scorer->host, &scorer->predictor, inspection->years_from_new);
}

static void
follow(Scorer *scorer, const MhAsset *asset)
{
	MhPredictor *predictor = &scorer->predictor;
	double born = NAN;
	double units = scorer->history->units_per_year;

	mh_predictor_begin(predictor);
	for (int i = 0; i < asset->count && !mh_stopped(scorer->host); i++)
	{
		MhInspection now = asset->inspections[i];
		int unit;

		if (scorer->model->family->counts_stays)
			mh_find_birth(scorer->history, &now);
		born = now.built <= now.time ? fmax(born, now.built) : born;
		if (!isnan(now.years_from_new))
			start_from_new(scorer, asset, i);
		if (now.next < 0)
			continue;

		const MhInspection *next = &asset->inspections[now.next];
		const MhRates *rates = mh_inspected_rates(scorer->host, scorer->fitted, asset, i, 0, &unit);

		/* A group's fitted factors have its inspections in them already. */
		if (unit >= 0)
			mh_predictor_begin(predictor);
		predictor->measured =
			mh_record_measurement(scorer->history->intake, asset->records[i].record);
		predictor->year = mh_calendar_year(now.time, units);
		mh_predictor_record(scorer->host, predictor, now.state, (now.time - born) / units, rates);
		if (now.reason == MH_USED && next->time >= scorer->cutoff)
			score_next(scorer, (MhScoredPair){now.state, next->state, now.years, 1});
		if (now.reason == MH_REASON_REPAIRED)
			mh_predictor_begin(predictor);
		else
			mh_predictor_wait(scorer->host, predictor, now.years);
	}
}

static void
score_asset(void *context, const MhAsset *asset)
{
	Scorer *scorer = context;
	MhPgHost pg;

	if (asset->count == 0 || asset->inspections[asset->count - 1].time < scorer->cutoff)
		return;
	scorer->host = mh_enter_core(&pg, NULL);
	follow(scorer, asset);
	mh_release(scorer->host, NULL);
	scorer->host = NULL;
	mh_leave_core(&pg);
}

void
mh_score_histories(const MhHistory *history, const MhSortedRecord *sorted,
				   const MhEstimation *pairing, const MhEstimation *fitted, const MhModel *counting,
				   double cutoff, MhScores *scores)
{
	Scorer scorer = {.history = history,
					 .fitted = fitted,
					 .model = &fitted->model.core,
					 .moves = &pairing->moves,
					 .counting = counting,
					 .cutoff = cutoff,
					 .scores = scores};
	MhPgHost pg;

	mh_create_predictor(mh_enter_core(&pg, NULL), scorer.model, N_CLASSES, &scorer.predictor);
	mh_leave_core(&pg);
	mh_walk_history(history, sorted, pairing, INFINITY, score_asset, &scorer);
}
