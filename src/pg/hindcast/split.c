/*
 * split.c
 *	  Fits a model and the counting yardstick to the rows that one split may see.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/numeric/random.h"
#include "pg/hindcast/hindcast.h"

/* The recent years are the later half, but reach back over at least so many usual intervals. */
#define LEAST_RECENT_INTERVALS 2.25

bool
mh_is_held_out(MhSplit split, uint64 asset)
{
	return (int) (mh_mix(asset) % MH_N_FOLDS) == split.fold;
}

double
mh_birth_of(const MhInspection *inspection)
{
	return inspection->built < inspection->time && !(inspection->repaired > inspection->built &&
													 inspection->repaired <= inspection->time)
			   ? inspection->built
			   : NAN;
}

void
mh_inspected_shares(const MhIntake *intake, const MhAsset *asset, int i, int n, double *shares)
{
	const double *given = mh_record_shares(intake, asset->records[i].record);

	for (int j = 0; j < n; j++)
		shares[j] = given != NULL ? given[j] : j == asset->inspections[i].state;
}

/* Sets the part's count of records. */
static MhSortedRecord *
choose_records(const MhReading *reading, MhSplit split, double from, MhHistory *part)
{
	Size bytes = (Size) reading->history.n_records * sizeof(MhSortedRecord);

	mh_check_final_memory(reading->history.memory.context, 2 * bytes);

	MhSortedRecord *chosen = MemoryContextAllocHuge(CurrentMemoryContext, bytes);

	*part = reading->history;
	part->n_records = 0;
	for (int64 i = 0; i < reading->history.n_records; i++)
	{
		const MhSortedRecord *record = &reading->sorted[i];

		CHECK_FOR_INTERRUPTS();
		if (record->time >= from && record->time <= split.cutoff &&
			!mh_is_held_out(split, record->asset))
			chosen[part->n_records++] = *record;
	}
	return chosen;
}

static void
note_lengths(void *yardstick, const MhAsset *asset)
{
	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
		if (at->next >= 0)
			mh_note_length(yardstick, at->years);
}

typedef struct Counter
{
	MhYardstick *yardstick;
	const MhIntake *intake;
	double units_per_year;
	double first; /* times of grades */
	double last;
} Counter;

static void
count_moves(void *context, const MhAsset *asset)
{
	Counter *counter = context;
	int n = counter->yardstick->n_states;
	double own[MH_MAX_STATES];
	double next[MH_MAX_STATES];

	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
	{
		if (!mh_stands(at))
			continue;
		counter->first = fmin(counter->first, at->time);
		counter->last = fmax(counter->last, at->time);
		mh_inspected_shares(counter->intake, asset, (int) (at - asset->inspections), n, own);
		if (at->next >= 0)
		{
			mh_inspected_shares(counter->intake, asset, at->next, n, next);
			mh_count_move(counter->yardstick, own, next, at->years);
		}
		if (!isnan(mh_birth_of(at)))
			mh_count_age(counter->yardstick, (at->time - mh_birth_of(at)) / counter->units_per_year,
						 own);
	}
}

MhSplitFit
mh_fit_split(const MhReading *reading, MhSplit split)
{
	MhHistory part;
	MhSortedRecord *chosen = choose_records(reading, split, -INFINITY, &part);
	const MhEstimation *scale = mh_begin_estimation(part.intake);
	MhPgHost pg;
	Counter counter = {mh_create_yardstick(mh_enter_core(&pg, NULL), scale->model.scale.n_states),
					   part.intake, part.units_per_year, NAN, NAN};

	mh_leave_core(&pg);
	mh_walk_history(&part, chosen, scale, INFINITY, note_lengths, counter.yardstick);
	mh_choose_interval(counter.yardstick);
	mh_walk_history(&part, chosen, scale, INFINITY, count_moves, &counter);
	mh_end_yardstick(counter.yardstick);

	MhSplitFit fit = {.yardstick = counter.yardstick, .from = counter.first};

	if (reading->is_recent && !isnan(counter.first))
	{
		double reach = LEAST_RECENT_INTERVALS * counter.yardstick->interval * part.units_per_year;

		pfree(chosen);
		chosen = choose_records(
			reading, split, fmin((counter.first + counter.last) / 2, counter.last - reach), &part);
		fit.from = NAN;
		for (int64 i = 0; i < part.n_records; i++)
			fit.from = fmin(fit.from, chosen[i].time);
	}
	fit.estimation = mh_estimation_of_history(&part, chosen, -INFINITY, INFINITY);
	pfree(chosen);
	mh_fit_estimation(fit.estimation);
	return fit;
}
