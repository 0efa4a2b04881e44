/*
 * history.h
 *	  Inspections as they arrive, and a walk over them asset by asset.
 *
 * Every function of histories goes through here, so they cannot disagree
 * on what makes a pair.
 */
#ifndef MH_PG_HISTORY_H
#define MH_PG_HISTORY_H

#include "core/elements/elements.h"
#include "pg/fit/estimate.h"
#include "pg/fit/site.h"

typedef struct MhRecord
{
	uint64 asset;
	double time;
	int32 position;          /* in a window's partition */
	int8 code;               /* of its state, or an MH_STATE_ value */
	uint8 n_readings;        /* a measurement, or a share for each state; they come last */
	bool has_fields : 1;     /* else values has no fields or covariates */
	bool has_covariates : 1; /* none of them is NULL */
	bool has_amounts : 1;    /* a weight and a quantity follow those */
	double values[FLEXIBLE_ARRAY_MEMBER]; /* the fields with roles, then the covariates */
} MhRecord;

typedef struct MhHistory
{
	MhIntake *intake;
	MhRowMemory memory;
	double units_per_year;
	int64 n_unplaced;   /* rows without an asset, a time or a weight */
	int64 n_weightless; /* rows whose weight is 0 */
	bool has_weights;
	struct MhAssetNames *names; /* only where a result or a late error names an asset */
	int64 n_records;
	struct MhRecordChunk *chunks;
} MhHistory;

#define MH_MAX_CUTOFFS 20

/* The state of the aggregates. */
typedef struct MhHistoryState
{
	MhIntake intake;
	MhHistory history;
	int n_cutoffs; /* a backtest's or a hindcast's; -1 until known */
	bool has_constant_cutoff;
	double cutoffs[MH_MAX_CUTOFFS];
} MhHistoryState;

/* One asset's inspections in order of time, already paired. */
typedef struct MhAsset
{
	int64 number;
	int count;
	const MhInspection *inspections;
	const struct MhSortedRecord *records;
	const double *weights; /* NULL if all are 1 */
} MhAsset;

typedef struct MhSortedRecord
{
	uint64 asset;
	double time;
	const MhRecord *record;
} MhSortedRecord;

static inline double
mh_weight_of(const MhAsset *asset, int inspection)
{
	return asset->weights != NULL ? asset->weights[inspection] : 1;
}

/* Does it have a grade, and one that stands for its time? */
static inline bool
mh_stands(const MhInspection *inspection)
{
	return inspection->state >= 0 && inspection->reason != MH_REASON_DUPLICATE &&
		   inspection->reason != MH_REASON_CONFLICT;
}

typedef void (*MhAssetVisitor)(void *context, const MhAsset *asset);

/* records.c.  After mh_take_options.  The time and the state are the arguments at time_argument and
 * after it. */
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

enum
{
	MH_AMOUNT_WEIGHT,
	MH_AMOUNT_QUANTITY, /* NaN for NULL */
	MH_N_AMOUNTS
};

static inline int
mh_count_values(const MhIntake *intake, const MhRecord *record)
{
	return record->has_fields ? mh_count_roles(intake->options) + intake->names.count : 0;
}

static inline double
mh_record_amount(const MhIntake *intake, const MhRecord *record, int amount)
{
	return record->has_amounts ? record->values[mh_count_values(intake, record) + amount] : 1;
}

static inline int
mh_first_reading(const MhIntake *intake, const MhRecord *record)
{
	return mh_count_values(intake, record) + (record->has_amounts ? MH_N_AMOUNTS : 0);
}

/* NaN unless its grade comes from one. */
static inline double
mh_record_measurement(const MhIntake *intake, const MhRecord *record)
{
	return record->n_readings == 1 ? record->values[mh_first_reading(intake, record)] : NAN;
}

/* NULL unless its state was given as quantities. */
static inline const double *
mh_record_shares(const MhIntake *intake, const MhRecord *record)
{
	return record->n_readings > 1 ? record->values + mh_first_reading(intake, record) : NULL;
}

/* readings.c.  Sets the record's code, and its readings.  All else must be in it already. */
extern void mh_take_reading(MhIntake *intake, MhReader *reader, NullableDatum argument,
							MhRecord *record);

/* readings.c.  Of two records at one time, below 0 if the first's readings should stand. */
extern int mh_compare_readings(const MhIntake *intake, const MhRecord *a, const MhRecord *b);

/* sample.c.  The number of its group, which without the option "group" is the asset by itself. */
extern double mh_record_group(const MhOptions *options, const MhRecord *record);

/* walk.c.  Sorts by asset and time, and equal times by content, never by order of arrival. */
extern MhSortedRecord *mh_sort_history(const MhHistory *history);

/*
 * walk.c.  Where stays count, a repair is a renewal, and times are ages unless there is a date of
 * construction.
 */
extern void mh_find_birth(const MhHistory *history, MhInspection *inspection);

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
