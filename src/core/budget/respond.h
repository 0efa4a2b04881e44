/*
 * respond.h
 *	  What cohorts would do if budgets and targets were prices instead.  Private to this folder.
 *
 * Quantities here are shares of the stock, and money is in units that bring the figures near 1.
 */
#ifndef MH_RESPOND_H
#define MH_RESPOND_H

#include "core/budget/stock.h"

typedef int16_t MhChoice; /* an action, or none */

/* The rows are each year's spending, and then each target's value in each year. */
typedef struct MhResponder
{
	const MhStock *stock;
	int n_rows;
	double money;                        /* the unit of spending */
	double most_spending;                /* that a year could use, in that unit */
	double cost_unit;                    /* of costs with penalties */
	bool counts_costs;                   /* else only the prices matter */
	bool penniless[MH_MAX_BUDGET_YEARS]; /* no price would be high enough to say so */
	MhChoice *choices;    /* by year and state; with a memory, each cohort keeps its last */
	double *state_prices; /* by year and state */
	double *gains;        /* if set, a response to prices leaves them there, as in MhOptimum */
	double *trail;        /* latent quantities by year, and then scratch */
} MhResponder;

extern MhStatus mh_create_responder(MhHost *host, const MhStock *stock, bool counts_costs,
									MhResponder *responder);

typedef struct MhResponse
{
	double cost;    /* without the prices */
	double neglect; /* the part of that which stands for forced work left undone */
} MhResponse;

/* With neither, the cohorts do nothing. */
typedef struct MhOrders
{
	double *prices;    /* to respond to */
	MhChoice *choices; /* or else, with a memory, those of an earlier response */
} MhOrders;

/*
 * Finds the response of some cohorts, and sets its rows.  flows, unless NULL, gains so many times
 * the quantity of each action and then of each state, by cohort and year.
 */
extern MhResponse mh_respond(MhHost *host, const MhResponder *responder, int first, int end,
							 MhOrders orders, double *rows, double times, double *flows);

/* As in MhOptimum. */
extern double mh_implied_penalty(const MhResponder *responder, const double *prices);

/* How many choices a cohort makes. */
static inline size_t
mh_count_choices(const MhBudgetQuestion *question)
{
	return (size_t) question->horizon * question->plan->n_states;
}

#endif
