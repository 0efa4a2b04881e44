/*
 * history.h
 *	  Inspections as they arrive, and a walk over them asset by asset.
 *
 * hazard_fit_history, hazard_backtest and hazard_pair all go through here, so they cannot disagree
 * on what makes a pair.
 */
#ifndef MH_PG_HISTORY_H
#define MH_PG_HISTORY_H

#include "pg/fit/estimate.h"
#include "pg/fit/site.h"

typedef struct MhRecord
{
	uint64 asset;
	double time;
	int32 position;                       /* in a window's partition */
	int8 code;                            /* of its state, or an MH_STATE_ value */
	bool has_fields;                      /* else values is empty */
	bool has_covariates;                  /* none of them is NULL */
	double values[FLEXIBLE_ARRAY_MEMBER]; /* the fields with roles, then the covariates */
} MhRecord;

typedef struct MhHistory
{
	MhIntake *intake;
	MhRowMemory memory;
	double units_per_year;
	int64 n_unplaced; /* rows without an asset or a time */
	int64 n_records;
	struct MhRecordChunk *chunks;
} MhHistory;

/* The state of the aggregates. */
typedef struct MhHistoryState
{
	MhIntake intake;
	MhHistory history;
	double cutoff; /* a backtest's; NaN until known */
} MhHistoryState;

/* One asset's inspections in order of time, already paired. */
typedef struct MhAsset
{
	int64 number;
	int count;
	const MhInspection *inspections;
	const struct MhSortedRecord *records;
} MhAsset;

typedef struct MhSortedRecord
{
	uint64 asset;
	double time;
	const MhRecord *record;
} MhSortedRecord;

typedef void (*MhAssetVisitor)(void *context, const MhAsset *asset);

/* records.c.  The time and the state are the arguments at time_argument and after it. */
extern void mh_take_inspection(MhHistory *history, MhFitSite *site, const NullableDatum *arguments,
							   int time_argument, const uint64 *asset, int position);
extern void mh_send_history(MhWire *out, const MhHistory *history);
extern void mh_merge_history(MhWire *in, const MhRecoding *recoding, MhHistory *history);
extern MhSortedRecord *mh_list_records(const MhHistory *history);

/* The places of the fields with roles, before a record's covariates. */
enum
{
	MH_RECORD_REPAIRED,
	MH_RECORD_BUILT,
	MH_RECORD_GROUP,
	MH_RECORD_WORK = MH_RECORD_GROUP, /* no family has both */
	MH_MAX_RECORD_ROLES
};

static inline int
mh_count_roles(const MhOptions *options)
{
	if (options->roles[MH_ROLE_GROUP] != NULL || options->roles[MH_ROLE_WORK] != NULL)
		return MH_RECORD_GROUP + 1;
	return options->roles[MH_ROLE_REPAIRED] != NULL || options->roles[MH_ROLE_BUILT] != NULL
			   ? MH_RECORD_BUILT + 1
			   : 0;
}

/* sample.c.  The number of its group, which without the option "group" is the asset by itself. */
extern double mh_record_group(const MhOptions *options, const MhRecord *record);

/* walk.c.  Sorts by asset and time, and equal times by content, never by order of arrival. */
extern MhSortedRecord *mh_sort_history(const MhHistory *history);

/*
 * walk.c.  Where stays count, a repair is a renewal, and times are ages unless there is a date of
 * construction.
 */
extern void mh_find_birth(const MhOptions *options, MhInspection *inspection);

/* walk.c.  Pairs each asset's inspections before a time, by the estimation's scale and moves. */
extern void mh_walk_history(const MhHistory *history, const MhSortedRecord *sorted,
							const MhEstimation *estimation, double before, MhAssetVisitor visit,
							void *context);

/*
 * sample.c.  The estimation whose sample is the pairs that end from one time on and before another.
 * Its counts of rows are of all the inspections before the second.
 */
extern MhEstimation *mh_estimation_of_history(const MhHistory *history,
											  const MhSortedRecord *sorted, double from,
											  double before);

#endif
