/*
 * hindcast.h
 *	  Forecasts of recorded grades, summed up beside the record and two yardsticks.
 */
#ifndef MH_HINDCAST_H
#define MH_HINDCAST_H

#include "core/budget/inventory.h"
#include "core/judge/score.h"

#define MH_MAX_HINDCAST_YEARS 100

/* A year with a smaller part of the later rows is no survey, and its shares are not judged. */
#define MH_STRAY_PART 0.002

/* Fewer inspections test nothing. */
#define MH_LEAST_SCORED 50

/* One later inspection. */
typedef struct MhForetold
{
	int period;   /* from 0 to MH_MAX_HINDCAST_YEARS */
	double ahead; /* the years from the start of the network's forecast */
	bool is_late; /* in the last two years */
	double quantity;
	bool is_improved;
	double recorded[MH_MAX_STATES]; /* shares, which for a grade are 0 or 1 */
	double probabilities[MH_N_SCORED][MH_MAX_STATES];
} MhForetold;

/* Sums of quantities, for one state in one period. */
typedef struct MhShareSums
{
	double recorded;
	double forecasts[MH_N_SCORED];
	double chance; /* a variance */
	double fit;    /* errors on the scale of mh_stretch, each times its quantity */
	double drift;
} MhShareSums;

typedef struct MhPeriod
{
	double count;
	double quantity;
	double new_quantity; /* since the errors were last added */
	double ahead;        /* times that */
	MhShareSums *states;
} MhPeriod;

/* These add up over the splits of a hindcast. */
typedef struct MhHindcastScores
{
	double n_splits; /* that scored anything */
	double n_scored;
	double n_unscored;
	double n_improved;
	double rps[MH_N_SCORED];
	double log_loss[MH_N_SCORED];
	double shares_off[MH_N_SCORED];
	double gap_squares[MH_N_SCORED]; /* over assets, of the model's rps less this one's */
	double n_shares;                 /* that have a range */
	double n_held;
} MhHindcastScores;

typedef struct MhHindcast
{
	int n_states;
	MhHindcastScores scores;
	double asset_gaps[MH_N_SCORED];
	MhPeriod late;
	MhPeriod periods[MH_MAX_HINDCAST_YEARS + 1];
} MhHindcast;

/* In the host's memory. */
extern MhHindcast *mh_create_hindcast(MhHost *host, int n_states);

/* The probabilities of the model may be NaN.  Call the second after each asset's inspections. */
extern void mh_add_foretold(MhHindcast *hindcast, const MhForetold *foretold);
extern void mh_end_asset(MhHindcast *hindcast);

/* Gives what was added since the last call the errors of a network forecast of these assets. */
extern MhStatus mh_add_hindcast_errors(MhHost *host, const MhAssets *assets, MhHindcast *hindcast);

extern MhEstimate mh_hindcast_share(const MhPeriod *period, int state, double level);

/* Completes the scores. */
extern void mh_end_hindcast(MhHindcast *hindcast, double level);

extern void mh_add_hindcast_scores(const MhHindcastScores *part, MhHindcastScores *whole);

typedef enum MhRating
{
	MH_UNTESTED,
	MH_POOR,
	MH_FAIR,
	MH_GOOD
} MhRating;

/* Each is the rating that one side of the scores would earn alone. */
extern MhRating mh_rate_skill(const MhHindcastScores *scores);
extern MhRating mh_rate_ranges(const MhHindcastScores *scores, double level);

#endif
