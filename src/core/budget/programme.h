/*
 * programme.h
 *	  Which whole asset gets which work in which year, following the optimiser.
 */
#ifndef MH_PROGRAMME_H
#define MH_PROGRAMME_H

#include "core/budget/budget.h"
#include "core/budget/worklist.h"

#define MH_MAX_PROGRAMME_YEARS 10

/* An asset that has one is listed as it will be after that work. */
typedef struct MhCommitment
{
	int action; /* or MH_NO_ACTION */
	int year;   /* from 1 */
} MhCommitment;

typedef enum MhProjectReason
{
	MH_PROJECT_COMMITTED,
	MH_PROJECT_FORCED,
	MH_PROJECT_BENEFIT,   /* in the optimiser's mix, and worth its cost in any case */
	MH_PROJECT_TARGET,    /* in the mix for a target's sake */
	MH_PROJECT_CONDITION, /* in the mix of best condition */
	MH_PROJECT_SPARE,     /* not in the mix, but the best use of money that whole projects leave */
	MH_PROJECT_WAITING,   /* in the worst state, and without work in the first year */
	MH_N_PROJECT_REASONS
} MhProjectReason;

/* Money is at the first year's prices. */
typedef struct MhProject
{
	int asset;
	int16_t action;
	int8_t reason;
	bool is_funded;
	float chance; /* that the asset will be in the action's state */
	double cost;
	double benefit;
} MhProject;

typedef struct MhProgramme
{
	int counts[MH_MAX_PROGRAMME_YEARS];
	MhProject *projects[MH_MAX_PROGRAMME_YEARS]; /* the funded first, each in order of priority */
	int missed_year; /* the first in which the optimiser misses a target, or 0 */
	bool is_rough;
	double gap;
} MhProgramme;

/*
 * The question wants gains, and its inventory was made from the assets.  Of equal assets, the
 * earlier comes first.  The result lives in the host's memory.
 */
extern MhStatus mh_make_programme(MhHost *host, const MhBudgetQuestion *question,
								  const MhAssets *assets, const int *cohort_of,
								  const MhCommitment *commitments, const double *budgets,
								  int n_years, MhProgramme *programme);

#endif
