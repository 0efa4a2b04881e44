/*
 * network.h
 *	  Cohorts ready to be run forwards, and the rules that spend on them.  Private to this folder.
 */
#ifndef MH_NETWORK_H
#define MH_NETWORK_H

#include "core/budget/budget.h"

/* Each array is by cohort. */
typedef struct MhNetwork
{
	const MhBudgetQuestion *question;
	int count;
	double total; /* quantity */
	double *matrices;
	double *starts;
	MhPolicy *policies; /* of least cost; NULL if only conditions are wanted */
} MhNetwork;

/* What is asked for in each year.  Forced work is paid for first. */
typedef struct MhSchedule
{
	/* By cohort, year and action, a part of what is in its state, and all paid for alike. */
	double *parts;

	/* Without those: an action for each state, paid for from the worst state up. */
	int actions[MH_MAX_STATES];
} MhSchedule;

/* network.c */
extern MhStatus mh_build_network(MhHost *host, const MhBudgetQuestion *question,
								 const double *deviation, bool with_policies, MhNetwork *network);
extern MhSchedule mh_rule_schedule(const MhBudgetQuestion *question);
extern MhStatus mh_create_projection(MhHost *host, const MhBudgetQuestion *question,
									 MhProjection *projection);
extern MhStatus mh_run_network(MhHost *host, const MhNetwork *network, const MhSchedule *schedule,
							   const double *budgets, MhProjection *projection);

typedef struct MhOptimum
{
	MhSchedule schedule;
	double budget; /* if that was what was made least */
	double gap;
} MhOptimum;

/* optimise.c: the least cost within budgets or, if they are NULL, the least level budget. */
extern MhStatus mh_optimise(MhHost *host, const MhNetwork *network, const double *budgets,
							MhOptimum *optimum);

/* project.c: runs a schedule on the network that a deviation gives. */
extern MhStatus mh_replay(MhHost *host, const MhBudgetQuestion *question,
						  const MhSchedule *schedule, const double *budgets,
						  const double *deviation, MhProjection *projection);

#endif
