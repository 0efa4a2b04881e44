/*
 * sample.c
 *	  Stores the pairs of a history as hazard_fit would have, and accounts for every inspection.
 */
#include "postgres.h"

#include "pg/history/history.h"
#include "pg/history/courses.h"
#include "pg/history/sequences.h"

typedef struct Collector
{
	MhEstimation *estimation;
	MhStore *store;
	MhSequences *sequences;   /* in its place, for a hidden model */
	MhCourses *courses;       /* likewise, for a Weibull model */
	const MhRecord *last_end; /* of the pair added last */
	int64 last_asset;
	double from;
	double improved;
	double worsened;
} Collector;

/* The covariates are those of the given record. */
static MhReason
add_pair(Collector *collector, const MhAsset *asset, const MhRecord *record, int from_code,
		 const MhRecord *end, double years)
{
	const MhIntake *intake = collector->estimation->intake;
	double row[MH_MAX_ROW_VALUES];

	if (!mh_interval_is_used(intake->options, years))
		return MH_REASON_OTHER_INTERVAL;
	row[MH_VALUE_WEIGHT] = 1;
	row[MH_VALUE_YEARS] = years;
	for (int v = 0; v < intake->names.count; v++)
		row[MH_VALUE_COVARIATES + v] = record->values[mh_count_dates(intake->options) + v];
	if (collector->last_asset != asset->number)
		collector->estimation->sample.n_assets++;
	collector->last_asset = asset->number;
	row[MH_VALUE_COVARIATES + intake->names.count] = collector->estimation->sample.n_assets - 1;
	if (collector->sequences != NULL)
		mh_add_step(collector->sequences, record == end ? MH_STEP_FROM_NEW : from_code,
					collector->last_end == record && record != end, end->code, row);
	else if (end->time >= collector->from)
		mh_store_pair(collector->store, from_code, end->code, row);
	collector->last_end = end;
	return MH_USED;
}

static void
count_directions(Collector *collector, const MhAsset *asset)
{
	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
		if (at->next >= 0 && at->reason != MH_REASON_REPAIRED)
		{
			collector->improved += asset->inspections[at->next].state < at->state;
			collector->worsened += asset->inspections[at->next].state > at->state;
		}
}

static void
collect(void *context, const MhAsset *asset)
{
	Collector *collector = context;
	MhRowCounts *rows = &collector->estimation->model.rows;

	count_directions(collector, asset);
	if (collector->courses != NULL)
	{
		mh_add_courses(collector->courses, asset);
		return;
	}
	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		const MhRecord *record = asset->records[i].record;
		MhReason reason = inspection->reason;

		/* "built" needs "states", so the best state's code is 0. */
		bool from_new =
			!isnan(inspection->years_from_new) &&
			add_pair(collector, asset, record, 0, record, inspection->years_from_new) == MH_USED;

		if (reason == MH_USED)
			reason = add_pair(collector, asset, record, record->code,
							  asset->records[inspection->next].record, inspection->years);
		if (from_new)
			reason = MH_USED;
		if (reason == MH_USED)
			rows->n_used++;
		else
			rows->left_out[reason]++;
	}
}

MhEstimation *
mh_estimation_of_history(const MhHistory *history, const MhSortedRecord *sorted, double from,
						 double before)
{
	const MhIntake *intake = history->intake;
	Collector collector = {
		.estimation = mh_begin_estimation(intake), .from = from, .last_asset = -1};

	collector.store =
		mh_create_store(CurrentMemoryContext,
						MH_VALUE_COVARIATES + intake->names.count + intake->options->clustered);
	collector.store->memory.beside = intake->context;
	if (intake->options->clustered)
		mh_stop_collapsing(collector.store);
	if (intake->options->family == &mh_hidden_family)
		collector.sequences = mh_begin_sequences(collector.estimation);
	if (intake->options->family == &mh_weibull_family)
		collector.courses = mh_begin_courses(collector.estimation, history->units_per_year);
	collector.estimation->model.rows.left_out[MH_REASON_NULL] = history->n_unplaced;
	mh_walk_history(history, sorted, collector.estimation, before, collect, &collector);
	mh_check_direction(collector.estimation, collector.improved, collector.worsened);
	if (collector.sequences != NULL)
		mh_end_sequences(collector.sequences);
	else if (collector.courses == NULL)
		mh_select_pairs(collector.estimation, collector.store);
	return collector.estimation;
}
