/*
 * respond.h
 *	  What cohorts would do if budgets and targets were prices instead.  Private to this folder.
 *
 * Quantities here are shares of the network, and money is in units that bring the figures near 1.
 */
#ifndef MH_RESPOND_H
#define MH_RESPOND_H

#include "core/budget/network.h"

/* The rows are each year's spending, and then each target's value in each year. */
typedef struct MhResponder
{
	const MhNetwork *network;
	int n_rows;
	double money;                        /* the unit of spending */
	double most_spending;                /* that a year could use, in that unit */
	double cost_unit;                    /* of costs with penalties */
	bool counts_costs;                   /* else only the prices matter */
	bool penniless[MH_MAX_BUDGET_YEARS]; /* no price would be high enough to say so */
	int *choices;                        /* by year and state */
	double *state_prices;                /* by year and state */
} MhResponder;

extern MhStatus mh_create_responder(MhHost *host, const MhNetwork *network, bool counts_costs,
									MhResponder *responder);

typedef struct MhResponse
{
	double cost;    /* without the prices */
	double neglect; /* the part of that which stands for forced work left undone */
} MhResponse;

/*
 * Finds the best response of some cohorts, and sets its rows.
 * With NULL prices they do nothing.  flows, unless NULL, gains so many times the quantity of each
 * action and then of each state, by cohort and year.
 */
extern MhResponse mh_respond(MhHost *host, const MhResponder *responder, int first, int end,
							 const double *prices, double *rows, double times, double *flows);

#endif
