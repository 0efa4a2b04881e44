/*
 * forecast.c
 *	  Forecasts each later inspection from what its asset's rows said at the cutoff, as
 *	  hazard_predict would.  An asset that is held out starts from its first grade, or if it has
 *	  just one, from its construction.
 */
#include "postgres.h"

#include "core/numeric/random.h"
#include "pg/budget/assets.h"
#include "pg/hindcast/hindcast.h"
#include "pg/history/fitted_rates.h"
#include "pg/history/follow.h"
#include "pg/input/time.h"

#define N_CLASSES 256

/*
 * An asset is followed if it was graded in so many years before the cutoff, or two usual
 * intervals.
 */
#define RECENT_YEARS 4
#define LATE_YEARS 2

/* The errors of the shares come from about so many of the rows' assets. */
#define ROWS_FOR_ERRORS 40000

typedef struct Forecaster
{
	const MhReading *reading;
	MhSplit split;
	const MhSplitFit *fit;
	const MhModel *model;
	MhHindcast *hindcast;
	MhFollower follower;
	double end;  /* the last time that is scored */
	double late; /* where the last two years begin */
	int one_in;
	MhRowList assets;
} Forecaster;

/* Where an asset's forecasts start. */
typedef struct Start
{
	int n_known; /* of its rows */
	int last;    /* the last of those whose grade stands; -1 if it starts new */
	double time; /* that of its network forecast */
	double quantity;
	const MhRates *rates;
	int unit;
} Start;

static int
kind_of_work(const Forecaster *forecaster, const MhRecord *record)
{
	const MhIntake *intake = forecaster->reading->history.intake;

	if (intake->options->roles[MH_ROLE_WORK] == NULL || !record->has_fields ||
		isnan(record->values[MH_RECORD_WORK]))
		return 0;
	return 1 + mh_find_label(&forecaster->fit->estimation->model.works.kinds,
							 &intake->works.items[(int) record->values[MH_RECORD_WORK]]);
}

static void
follow_known(MhHost *host, Forecaster *forecaster, const MhAsset *asset, Start *start)
{
	const MhIntake *intake = forecaster->reading->history.intake;
	const MhOptions *options = intake->options;
	MhFollowed *rows = MH_NEW(host, MhFollowed, start->n_known);

	for (int i = 0; i < start->n_known && rows != NULL; i++)
	{
		const MhInspection *own = &asset->inspections[i];

		rows[i] = (MhFollowed){own->time, mh_stands(own) ? own->state : MH_STATE_NULL,
							   .fields = {own->repaired, own->built,
										  kind_of_work(forecaster, asset->records[i].record),
										  options->roles[MH_ROLE_REPAIRED] != NULL ||
											  options->roles[MH_ROLE_BUILT] != NULL},
							   .measured = mh_record_measurement(intake, asset->records[i].record),
							   .shares = mh_record_shares(intake, asset->records[i].record)};
		if (!mh_stands(own))
			continue;
		rows[i].rates = start->rates =
			mh_inspected_rates(host, forecaster->fit->estimation, asset, i, 0, &start->unit);
		rows[i].of_known_group = start->unit >= 0;
	}
	if (rows != NULL)
		mh_follow(host, &forecaster->follower, start->n_known, rows, start->time);
}

static void
follow_new(MhHost *host, Forecaster *forecaster, const MhAsset *asset, int i, Start *start)
{
	MhFollower *follower = &forecaster->follower;

	start->rates = mh_inspected_rates(
		host, forecaster->fit->estimation, asset, i,
		(asset->inspections[i].time - start->time) / follower->units_per_year, &start->unit);
	mh_predictor_begin(&follower->predictor);
	follower->predictor.measured = NAN;
	mh_predictor_place(host, &follower->predictor, 0, 0, start->rates);
	follower->time = follower->born = start->time;
}

static void
foretell(MhHost *host, Forecaster *forecaster, const MhAsset *asset, const Start *start,
		 const MhInspection *later)
{
	const MhInspection *last = start->last >= 0 ? &asset->inspections[start->last] : NULL;
	const MhYardstick *yardstick = forecaster->fit->yardstick;
	double units = forecaster->follower.units_per_year;
	int n = forecaster->hindcast->n_states;
	bool holds_out = forecaster->split.fold >= 0;
	MhForetold foretold = {.ahead = (later->time - start->time) / units,
						   .is_late = holds_out || later->time > forecaster->late,
						   .quantity = start->quantity};
	const MhIntake *intake = forecaster->reading->history.intake;
	double *before = foretold.probabilities[MH_SCORED_NO_CHANGE];

	before[0] = 1;
	if (last != NULL)
		mh_inspected_shares(intake, asset, start->last, n, before);
	mh_inspected_shares(intake, asset, (int) (later - asset->inspections), n, foretold.recorded);
	foretold.is_improved = mh_looks_repaired(n, before, foretold.recorded);
	foretold.period = holds_out ? mh_period_of_years(foretold.ahead)
								: (int) mh_min(floor(mh_calendar_year(later->time, units)) -
												   floor(mh_calendar_year(start->time, units)),
											   MH_MAX_HINDCAST_YEARS);
	mh_fill(n, NAN, foretold.probabilities[MH_SCORED_MODEL]);
	if (start->rates != NULL && foretold.ahead <= MH_MAX_HORIZON)
		mh_foretell(host, &forecaster->follower, later->time, true,
					foretold.probabilities[MH_SCORED_MODEL]);
	if (last != NULL)
		mh_counted_after(yardstick, before, (later->time - last->time) / units,
						 foretold.probabilities[MH_SCORED_COUNTING]);
	else
		mh_copy(n, mh_counted_at_age(yardstick, foretold.ahead),
				foretold.probabilities[MH_SCORED_COUNTING]);
	mh_add_foretold(forecaster->hindcast, &foretold);
}

/* As an inventory would have it at the start.  False if its future is not known. */
static bool
describe(const Forecaster *forecaster, const MhAsset *asset, const Start *start, double *row)
{
	const MhModel *model = forecaster->model;
	const MhInspection *last = start->last >= 0 ? &asset->inspections[start->last] : NULL;
	double units = forecaster->follower.units_per_year;
	double seen = last != NULL ? last->time : start->time;
	double born = last != NULL ? last->built : start->time;

	if (start->rates == NULL || !(start->quantity > 0))
		return false;
	row[MH_ASSET_QUANTITY] = start->quantity;
	row[MH_ASSET_STATE] = last != NULL ? last->state : 0;
	row[MH_ASSET_SINCE] = (start->time - seen) / units;
	if (model->family->counts_stays)
		row[MH_ASSET_AGE] = born <= seen ? (seen - born) / units : NAN;
	else if (model->family->usual_age == NULL)
		row[MH_ASSET_AGE] =
			model->age_column > 0 ? mh_age_of(start->rates) + row[MH_ASSET_SINCE] : 0;
	else
		row[MH_ASSET_AGE] =
			born <= seen ? (start->time - born) / units : fmax(mh_usual_age(model), 1);
	mh_put_asset_rates(start->rates, start->unit, -1, row);
	if (model->gauge != NULL)
		row[mh_asset_measurement(model)] =
			last == NULL ? NAN
						 : mh_record_measurement(forecaster->reading->history.intake,
												 asset->records[start->last].record);
	return !isnan(row[MH_ASSET_AGE]) && !mh_is_undetermined(model, row, (int) row[MH_ASSET_STATE]);
}

/* Returns the first inspection to forecast, or -1 if the asset is not followed. */
static int
find_start(const Forecaster *forecaster, const MhAsset *asset, Start *start)
{
	const MhHistory *history = &forecaster->reading->history;
	double recent =
		Max(RECENT_YEARS, 2 * forecaster->fit->yardstick->interval) * history->units_per_year;
	int first = 0;

	*start = (Start){.last = -1, .time = forecaster->split.cutoff, .quantity = NAN};
	while (first < asset->count && !mh_stands(&asset->inspections[first]))
		first++;
	if (first == asset->count)
		return -1;
	if (forecaster->split.fold >= 0)
		start->time = asset->inspections[first].next >= 0 ? asset->inspections[first].time
														  : mh_birth_of(&asset->inspections[first]);
	for (; start->n_known < asset->count && asset->inspections[start->n_known].time <= start->time;
		 start->n_known++)
		if (mh_stands(&asset->inspections[start->n_known]))
			start->last = start->n_known;
	for (int i = 0; i < Max(start->n_known, first + 1); i++)
		if (!isnan(mh_record_amount(history->intake, asset->records[i].record, MH_AMOUNT_QUANTITY)))
			start->quantity =
				mh_record_amount(history->intake, asset->records[i].record, MH_AMOUNT_QUANTITY);
	if (start->last < 0)
		return forecaster->split.fold >= 0 && !isnan(start->time) ? first : -1;
	return asset->inspections[start->last].time > start->time - recent
			   ? asset->inspections[start->last].next
			   : -1;
}

/* An element becomes an asset for each of its states. */
static void
keep_asset(Forecaster *forecaster, const MhAsset *asset, const Start *start, double *row)
{
	int n = forecaster->hindcast->n_states;
	int width = mh_asset_width(forecaster->model);
	double shares[MH_MAX_STATES] = {1};

	if (start->last >= 0)
		mh_inspected_shares(forecaster->reading->history.intake, asset, start->last, n, shares);
	for (int j = 0; j < n; j++)
	{
		row[MH_ASSET_STATE] = j;
		row[MH_ASSET_QUANTITY] = start->quantity * shares[j];
		if (row[MH_ASSET_QUANTITY] > 0)
			mh_copy(width, row, mh_append_row(CurrentMemoryContext, &forecaster->assets, width));
	}
}

static void
forecast_asset(void *context, const MhAsset *asset)
{
	Forecaster *forecaster = context;
	double row[MH_MAX_ASSET_VALUES];
	Start start;
	int next =
		forecaster->split.fold < 0 || mh_is_held_out(forecaster->split, asset->records->asset)
			? find_start(forecaster, asset, &start)
			: -1;
	MhPgHost pg;

	if (next < 0 || asset->inspections[next].time > forecaster->end)
		return;

	MhHost *host = mh_enter_core(&pg, NULL);

	if (forecaster->fit->estimation->model.rows.n_pairs > 0 && start.last >= 0)
		follow_known(host, forecaster, asset, &start);
	else if (forecaster->fit->estimation->model.rows.n_pairs > 0)
		follow_new(host, forecaster, asset, next, &start);
	for (; next >= 0 && asset->inspections[next].time <= forecaster->end && !mh_stopped(host);
		 next = asset->inspections[next].next)
		foretell(host, forecaster, asset, &start, &asset->inspections[next]);
	mh_end_asset(forecaster->hindcast);

	bool is_kept = mh_mix(~asset->records->asset) % forecaster->one_in == 0 &&
				   host->status == MH_OK && describe(forecaster, asset, &start, row);

	mh_release(host, NULL);
	mh_leave_core(&pg);
	if (is_kept)
		keep_asset(forecaster, asset, &start, row);
}

/*
 * The last two years end with the horizon, or with the last survey if that is over a year
 * before.
 */
static void
find_end(Forecaster *forecaster)
{
	const MhReading *reading = forecaster->reading;
	double units = reading->history.units_per_year;
	double cutoff = forecaster->split.cutoff;
	double counts[MH_MAX_HINDCAST_YEARS + 1] = {0};
	double latest[MH_MAX_HINDCAST_YEARS + 1] = {0};
	int last = MH_MAX_HINDCAST_YEARS;

	forecaster->end = cutoff + fmin(reading->horizon, MH_MAX_HINDCAST_YEARS) * units;
	for (int64 i = 0; i < reading->history.n_records; i++)
	{
		double time = reading->sorted[i].time;

		if (time <= cutoff || time > forecaster->end)
			continue;

		int year = (int) mh_min(floor(mh_calendar_year(time, units)) -
									floor(mh_calendar_year(cutoff, units)),
								MH_MAX_HINDCAST_YEARS);

		latest[year] = counts[year]++ > 0 ? fmax(latest[year], time) : time;
	}
	while (last > 0 && counts[last] <= MH_STRAY_PART * mh_sum(MH_MAX_HINDCAST_YEARS + 1, counts))
		last--;
	forecaster->late = (forecaster->end < latest[last] + units ? forecaster->end : latest[last]) -
					   LATE_YEARS * units;
}

void
mh_forecast_split(const MhReading *reading, MhSplit split, const MhSplitFit *fit,
				  MhHindcast *hindcast)
{
	Forecaster forecaster = {.reading = reading,
							 .split = split,
							 .fit = fit,
							 .model = &fit->estimation->model.core,
							 .hindcast = hindcast,
							 .follower.units_per_year = reading->history.units_per_year,
							 .one_in = 1 + (int) (reading->history.n_records / ROWS_FOR_ERRORS)};
	MhPgHost pg;

	find_end(&forecaster);
	mh_create_predictor(mh_enter_core(&pg, NULL), forecaster.model, N_CLASSES,
						&forecaster.follower.predictor);
	mh_leave_core(&pg);
	mh_walk_history(&reading->history, reading->sorted, fit->estimation, INFINITY, forecast_asset,
					&forecaster);
	mh_add_hindcast_errors(
		mh_enter_core(&pg, reading->history.memory.context),
		&(MhAssets){forecaster.model, forecaster.assets.count, forecaster.assets.values, NULL},
		hindcast);
	mh_leave_core(&pg);
}
