/*
 * stock.h
 *	  Cohorts ready to be run forwards, and the rules that spend on them.  Private to this folder.
 */
#ifndef MH_STOCK_H
#define MH_STOCK_H

#include "core/budget/budget.h"

typedef struct MhCohortChain
{
	MhChain chain;
	const MhPlan *plan;   /* with its own scales */
	const double *start;  /* its latent quantities now */
	MhChainPolicy policy; /* of least cost, if the stock has policies */
} MhCohortChain;

typedef struct MhStock
{
	const MhBudgetQuestion *question;
	int count;
	double total; /* quantity */
	MhCohortChain *cohorts;
	bool has_policies; /* else only conditions are wanted */
	bool has_memory;
	bool is_rough;
	int largest; /* of the chains' sizes */
} MhStock;

/* What is asked for in each year.  Forced work is paid for first. */
typedef struct MhSchedule
{
	/* By cohort, year and action, a part of what is in its state, and all paid for alike. */
	double *parts;

	/* Without those: an action for each state, paid for from the worst state up. */
	int actions[MH_MAX_STATES];
} MhSchedule;

/* stock.c */
extern MhStatus mh_build_stock(MhHost *host, const MhBudgetQuestion *question,
							   MhDeviation deviation, bool with_policies, MhStock *stock);
extern MhSchedule mh_rule_schedule(const MhBudgetQuestion *question);
extern MhStatus mh_create_projection(MhHost *host, const MhBudgetQuestion *question,
									 MhProjection *projection);
extern MhStatus mh_run_stock(MhHost *host, const MhStock *stock, const MhSchedule *schedule,
							 const double *budgets, MhProjection *projection);

/* After that run: the variances of mh_add_chance, over the whole stock. */
extern MhStatus mh_add_stock_chance(MhHost *host, const MhStock *stock, const MhSchedule *schedule,
									const MhProjection *projection, int n_sums,
									const double *const *weights, double *variances);

typedef struct MhOptimum
{
	MhSchedule schedule;
	double budget; /* if that was what was made least */
	double gap;

	/*
	 * The yearly penalty on the worst state, over that on the best, which would make free spending
	 * choose as the budgets and targets do.  It is a mean over the years.
	 */
	double implied_penalty;

	/*
	 * If wanted, by cohort, year and action: what it saves over waiting a year, before its own
	 * cost. Later years' money and targets count at their prices.
	 */
	double *gains;
} MhOptimum;

/* At the exact least budget just one schedule meets the targets, and a search could miss it. */
static inline double
mh_budget_margin(const MhStock *stock)
{
	return stock->has_memory ? 3e-3 : 5e-4;
}

/* optimise.c: the least cost within budgets or, if they are NULL, the least level budget. */
extern MhStatus mh_optimise(MhHost *host, const MhStock *stock, const double *budgets,
							MhOptimum *optimum);

/*
 * least.c: with a memory, an optimum may just miss a target that its budgets could meet.  This
 * moves it towards the least budget's schedule until it does not.
 */
extern MhStatus mh_mend_misses(MhHost *host, const MhStock *stock, const double *budgets,
							   MhOptimum *optimum);

/* project.c: the stock with its policies, and the schedule of the question's strategy. */
extern MhStatus mh_find_schedule(MhHost *host, const MhBudgetQuestion *question,
								 const double *budgets, MhStock *stock, MhOptimum *optimum);

/* project.c: runs a schedule on the stock that a deviation gives. */
extern MhStatus mh_replay(MhHost *host, const MhBudgetQuestion *question,
						  const MhSchedule *schedule, const double *budgets, MhDeviation deviation,
						  MhProjection *projection);

#endif
