/*
 * sample.c
 *	  Stores the pairs of a history as hazard_fit would have, and accounts for every inspection.
 */
#include "postgres.h"

#include "core/numeric/random.h"
#include "pg/audit/audit.h"
#include "pg/family/family.h"
#include "pg/fit/groups.h"
#include "pg/history/elements.h"
#include "pg/history/history.h"
#include "pg/history/rising.h"

typedef struct Collector
{
	MhEstimation *estimation;
	MhStore *store;
	const MhSampleBuilder *builder; /* in its place, if the family has one */
	void *built;
	MhRising rising;
	const MhRecord *last_end; /* of the pair added last */
	int64 last_asset;
	double from;
	MhAudit *audit;
} Collector;

double
mh_record_group(const MhOptions *options, const MhRecord *record)
{
	return options->roles[MH_ROLE_GROUP] != NULL ? record->values[MH_RECORD_GROUP]
												 : (double) (mh_mix(record->asset) >> 11);
}

static double
take_cluster(Collector *collector, const MhAsset *asset, const MhRecord *record)
{
	MhEstimation *estimation = collector->estimation;

	if (estimation->intake->options->has_groups)
	{
		double group = mh_record_group(estimation->intake->options, record);

		mh_take_nameless_group(&estimation->groups, group);
		return group;
	}
	estimation->sample.n_assets += collector->last_asset != asset->number;
	collector->last_asset = asset->number;
	return estimation->sample.n_assets - 1;
}

/* The covariates are those of the given record. */
static MhReason
add_pair(Collector *collector, const MhAsset *asset, const MhRecord *record, int from_code,
		 const MhRecord *end, double years, double weight)
{
	const MhIntake *intake = collector->estimation->intake;
	double row[MH_MAX_ROW_VALUES];

	if (!mh_interval_is_used(intake->options, years))
		return MH_REASON_OTHER_INTERVAL;
	row[MH_VALUE_WEIGHT] = weight;
	row[MH_VALUE_YEARS] = years;
	for (int v = 0; v < intake->names.count; v++)
		row[MH_VALUE_COVARIATES + v] = record->values[mh_count_roles(intake->options) + v];
	mh_advance_age(intake, record == end ? -years / 2 : years / 2, row + MH_VALUE_COVARIATES);
	if (record != end && end->has_covariates)
		mh_note_change(&collector->rising, years, record->values + mh_count_roles(intake->options),
					   end->values + mh_count_roles(intake->options));
	row[MH_VALUE_COVARIATES + intake->names.count] = take_cluster(collector, asset, record);
	if (collector->builder != NULL)
		collector->builder->add_step(collector->built, record == end ? MH_STEP_FROM_NEW : from_code,
									 collector->last_end == record && record != end, end->code,
									 row);
	else if (end->time >= collector->from)
		mh_store_pair(collector->store, from_code, end->code, row);
	collector->last_end = end;
	return MH_USED;
}

static void
collect(void *context, const MhAsset *asset)
{
	Collector *collector = context;
	MhRowCounts *rows = &collector->estimation->model.rows;

	mh_audit_asset(collector->audit, asset);
	if (collector->builder != NULL && collector->builder->add_asset != NULL)
	{
		collector->builder->add_asset(collector->built, asset);
		return;
	}
	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		const MhRecord *record = asset->records[i].record;
		MhReason reason = inspection->reason;

		/* "built" needs "states", so the best state's code is 0. */
		bool from_new = !isnan(inspection->years_from_new) &&
						add_pair(collector, asset, record, 0, record, inspection->years_from_new,
								 mh_weight_of(asset, i)) == MH_USED;

		if (reason == MH_USED)
			reason = add_pair(collector, asset, record, record->code,
							  asset->records[inspection->next].record, inspection->years,
							  mh_weight_of(asset, i));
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
	Collector collector = {.estimation = mh_begin_estimation(intake),
						   .builder = intake->n_shares > 0 ? &mh_element_builder
														   : intake->options->builder,
						   .audit = mh_begin_audit(history),
						   .from = from,
						   .last_asset = -1};

	collector.store =
		mh_create_store(CurrentMemoryContext,
						MH_VALUE_COVARIATES + intake->names.count + intake->options->clustered);
	collector.store->memory.beside = intake->context;
	if (intake->options->clustered)
		mh_stop_collapsing(collector.store);
	if (collector.builder != NULL)
		collector.built = collector.builder->begin(collector.estimation, history->units_per_year);
	mh_begin_rising(&collector.rising, intake);
	collector.estimation->model.rows.left_out[MH_REASON_NULL] = history->n_unplaced;
	collector.estimation->model.rows.left_out[MH_REASON_ZERO_WEIGHT] = history->n_weightless;
	mh_walk_history(history, sorted, collector.estimation, before, collect, &collector);
	mh_doubt_times(collector.audit, &collector.estimation->model.warnings);
	mh_check_direction(collector.estimation, mh_audited_directions(collector.audit));
	mh_doubt_carrying(collector.audit, &collector.estimation->model.warnings);
	pfree(collector.audit);
	collector.estimation->held_age = mh_find_rising(&collector.rising, intake);
	if (collector.builder == NULL)
		mh_select_pairs(collector.estimation, collector.store);
	else if (collector.builder->end != NULL)
		collector.builder->end(collector.built);
	return collector.estimation;
}
