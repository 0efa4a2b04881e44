/*
 * audit.h
 *	  Tallies of a history's rows, asset by asset, and the doubts that follow from them.
 *
 * A fit keeps the same tallies as hazard_audit, but not those that need the IDs' spelling.
 */
#ifndef MH_PG_AUDIT_H
#define MH_PG_AUDIT_H

#include "pg/audit/doubts.h"
#include "pg/history/history.h"

/* The years in which an inspection can have been made.  1900 itself is a common filler. */
#define MH_FIRST_YEAR 1901
#define MH_N_YEARS 200

/* Pairs are tallied by their whole years, and those of this many or more together. */
#define MH_LONG_GAP 12

/* Of the inspections from one change of an asset's grade to its next. */
#define MH_MAX_RUN 12

/* What a number that is no calendar year looks like. */
typedef enum MhTimeForm
{
	MH_TIME_SMALL, /* an age, a count, or the year of an era */
	MH_TIME_MMYY,
	MH_TIME_BUDDHIST,
	MH_TIME_MONTHS,
	MH_TIME_SERIAL,
	MH_TIME_YYYYMM,
	MH_TIME_YYYYMMDD,
	MH_TIME_OTHER,
	MH_N_TIME_FORMS
} MhTimeForm;

typedef struct MhOddTimes
{
	MhCases rows;
	double example;
} MhOddTimes;

typedef struct MhYearTally
{
	MhCases rows;
	int64 n_repeats; /* rows at the same time as the asset's row before */

	/* Of the pairs that end in it. */
	int64 n_pairs;
	double years;
	MhCases declines;
	MhCases improvements;
	MhCases stays;
} MhYearTally;

/* Of the dates of construction or of repair.  Each counts once for each asset in a row. */
typedef struct MhDateTally
{
	MhOddTimes impossible;
	MhCases *by_year; /* from MH_OLDEST_YEAR; NULL if there is no such field */
} MhDateTally;

#define MH_OLDEST_YEAR 1000
#define MH_N_DATE_YEARS (MH_FIRST_YEAR + MH_N_YEARS - MH_OLDEST_YEAR)

typedef struct MhAudit
{
	const MhHistory *history;
	bool is_full; /* of hazard_audit, and not of a fit */
	MhCases assets;
	int64 n_rows;
	MhCases labels[MH_MAX_STATES]; /* rows, by code */
	MhCases repeats;
	MhCases conflicts;

	/* Times. */
	int64 n_dated; /* in a calendar year */
	MhYearTally years[MH_N_YEARS];
	MhOddTimes forms[MH_N_TIME_FORMS];
	int64 n_fractional; /* of the small */
	double least_small;
	MhCases counted; /* assets whose times are 1, 2, 3 and so on */
	MhDateTally dates[MH_RECORD_BUILT + 1];

	/* Pairs of successive grades. */
	MhCases paired; /* assets */
	int64 n_pairs;
	MhCases gaps[MH_LONG_GAP + 1];
	double long_years;                       /* the sum of the last of those */
	MhDirections gap_moves[MH_LONG_GAP + 1]; /* without a recorded repair */
	MhCases improvements;                    /* likewise */
	MhCases runs[MH_MAX_RUN + 2];
} MhAudit;

/* tally.c */
extern MhAudit *mh_begin_audit(const MhHistory *history);
extern void mh_audit_asset(MhAudit *audit, const MhAsset *asset);
extern MhDirections mh_audited_directions(const MhAudit *audit);
extern int mh_commonest_gap(const MhAudit *audit); /* at least 1 */

/* times.c */
extern void mh_doubt_times(const MhAudit *audit, MhDoubts *doubts);

/* moves.c.  The first two are warnings, and the last has the notes. */
extern void mh_doubt_direction(const MhIntake *intake, const MhScale *scale, MhDirections moves,
							   MhCases cases, MhDoubts *doubts);
extern void mh_doubt_carrying(const MhAudit *audit, MhDoubts *doubts);
extern void mh_note_moves(const MhAudit *audit, MhDoubts *doubts);

/*
 * labels.c: of a scale that is inferred from these labels.  rows is by code, or NULL.  Returns the
 * codes that seem to be no grade.
 */
extern MhStateSet mh_doubt_labels(const MhLabels *labels, bool is_enum, const MhCases *rows,
								  MhDoubts *doubts);

/* The divergences of the moves' weights from their numbers of rows, and from equal shares. */
typedef struct MhWeighing
{
	double from_rows;
	double from_even;
} MhWeighing;

/* weights.c.  The first adds the moves from one state. */
extern void mh_weigh_moves(int count, const double *weights, const double *n_rows,
						   MhWeighing *weighing);
extern void mh_doubt_weights(MhEstimation *estimation, MhWeighing weighing);

/* One asset's first and last grades. */
typedef struct MhLifeSpan
{
	uint64 asset;
	float first; /* years */
	float last;
	uint64 years; /* a bit for each in which it has a row, modulo 64 */
	int n_grades;
	int last_state;
} MhLifeSpan;

/* assets.c */
extern void mh_doubt_ids(const MhAudit *audit, int64 count, const MhLifeSpan *spans,
						 MhDoubts *doubts);
extern void mh_note_vanishing(const MhAudit *audit, const MhScale *scale, const int64 *n_by_state,
							  int64 count, const MhLifeSpan *spans, MhDoubts *doubts);

#endif
