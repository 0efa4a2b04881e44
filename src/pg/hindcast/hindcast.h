/*
 * hindcast.h
 *	  What the parts of hazard_hindcast share.
 */
#ifndef MH_PG_HINDCAST_H
#define MH_PG_HINDCAST_H

#include "core/judge/yardstick.h"
#include "pg/history/history.h"

#define MH_N_FOLDS 5

/* One way to read the rows: a family with its options, and which years it is fitted to. */
typedef struct MhReading
{
	const char *name;
	MhHistory history; /* the same records, with the reading's options */
	const MhSortedRecord *sorted;
	bool is_recent;
	double horizon; /* in years; NaN for all that the rows reach */
	double level;
} MhReading;

/* Which rows a fit may see: those up to the cutoff, of the assets that are not in the fold. */
typedef struct MhSplit
{
	double cutoff; /* infinite for none */
	int fold;      /* -1 for none */
} MhSplit;

typedef struct MhSplitFit
{
	MhEstimation *estimation;
	MhYardstick *yardstick;
	double from; /* the time of its first row */
} MhSplitFit;

/* split.c.  The fit lives in the current context. */
extern bool mh_is_held_out(MhSplit split, uint64 asset);
extern MhSplitFit mh_fit_split(const MhReading *reading, MhSplit split);

/* split.c: the time when the asset was new, as far as the inspection tells; else NaN. */
extern double mh_birth_of(const MhInspection *inspection);

/* split.c: an inspection's share in each of so many states. */
extern void mh_inspected_shares(const MhIntake *intake, const MhAsset *asset, int i, int n,
								double *shares);

/* forecast.c: adds the rows that the fit has not seen. */
extern void mh_forecast_split(const MhReading *reading, MhSplit split, const MhSplitFit *fit,
							  MhHindcast *hindcast);

/* One row of the result. */
typedef struct MhTrial
{
	const MhReading *reading;
	double cutoff; /* as a calendar year; NaN where it sums up several, or holds out assets */
	double fitted_from;
	const char *family;
	MhFitStatus status;
	int64 n_fitted;
	MhEstimate life;
	bool has_repairs;
	Datum warnings; /* of its fit, as mh_doubt_texts gives them */
	MhHindcastScores scores;

	/* The hindcasts that it sums up, and their cutoffs.  There are none if it holds out assets. */
	int n_cutoffs;
	const double *cutoffs;
	MhHindcast *const *hindcasts;
	bool lists_shares;
} MhTrial;

/* verdict.c.  best is the reading to take, or NULL if there is just one. */
extern MhRating mh_rate_trial(const MhTrial *trial);
extern const char *mh_verdict(const MhTrial *trial, const MhTrial *best);

#endif
