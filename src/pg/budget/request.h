/*
 * request.h
 *	  What the functions that spend yearly budgets share.  The core works at the first year's
 *	  prices, and users at each year's own.
 */
#ifndef MH_PG_REQUEST_H
#define MH_PG_REQUEST_H

#include "pg/budget/inventory.h"
#include "pg/budget/plan.h"
#include "pg/expand/call.h"

typedef struct MhRequest
{
	const MhScale *scale;
	const MhNamedPlan *plan;
	MhInventory inventory;
	MhInventoryDoubts doubts;
	MhBudgetQuestion question;
} MhRequest;

/* Reads the options "tolerance" and "bounds".  The question is optimised, and lacks its horizon. */
extern void mh_begin_request(Jsonb *inventory, Jsonb *plan, const MhJson *options, double level,
							 MhRequest *request);
extern double mh_read_tolerance(const MhJson *options);

/* False, with a warning unless one was given, if there can be no result. */
extern bool mh_check_future(const MhBudgetQuestion *question, bool *warned);
extern void mh_check_horizon(int horizon);
extern void mh_warn_of_gap(double gap);

static inline double
mh_price_level(const MhNamedPlan *plan, int year)
{
	return pow(1 + plan->inflation, Max(year - 1, 0));
}

/* One amount or an array.  A NULL becomes NaN. */
extern const double *mh_read_budgets(const MhReader *reader, NullableDatum value, int *count,
									 bool *is_array);

/* For every year that a budget can have.  The last given goes on, rising with inflation. */
extern double *mh_extend_budgets(const MhNamedPlan *plan, int count, const double *given);

/* Those at the first year's prices, and infinite for no limit. */
extern double *mh_deflate_budgets(const MhNamedPlan *plan, const double *budgets);

/* rows.c.  Each of these writes every year's rows, and begins each with the name unless that is
 * NULL. */
typedef void (*MhProjectionWriter)(MhResult *result, const char *name, const MhRequest *request,
								   const double *budgets, const MhProjection *projection);

extern void mh_put_years(MhResult *result, const char *name, const MhRequest *request,
						 const double *budgets, const MhProjection *projection);
extern void mh_put_conditions(MhResult *result, const char *name, const MhRequest *request,
							  const double *budgets, const MhProjection *projection);
extern void mh_put_works(MhResult *result, const char *name, const MhRequest *request,
						 const double *budgets, const MhProjection *projection);

/* Projects the request, and writes its rows. */
extern void mh_answer_request(MhCall *call, const char *name, MhRequest *request,
							  const double *budgets, const double *weights,
							  MhProjectionWriter write);

#endif
