/*
 * rows.c
 *	  A projection as a row for each year, or as plain rows of its condition or its work.
 */
#include "postgres.h"

#include "pg/budget/request.h"

static void
begin_row(MhResult *result, const char *name, int year)
{
	if (name != NULL)
		mh_put_text(result, name);
	mh_put_integer(result, year);
}

static void
put_condition(MhResult *result, const MhRequest *request, const MhProjection *projection, int year,
			  int state)
{
	int n = request->scale->n_states;

	mh_put_text(result, request->scale->names[state]);
	mh_put_integer(result, state + 1);
	mh_put_number(result, MH_ROW(projection->quantities, year, n)[state]);
	mh_put_estimate(result, MH_ROW(projection->estimates, year, n + 1)[state]);
}

static void
put_work(MhResult *result, const MhRequest *request, const MhProjection *projection, int year,
		 int a)
{
	const MhPlan *plan = &request->plan->core;
	double quantity = MH_ROW(projection->work, year, plan->n_actions)[a];

	mh_put_text(result, request->plan->names[a]);
	mh_put_text(result, request->scale->names[plan->actions[a].from]);
	mh_put_integer(result, plan->actions[a].from + 1);
	mh_put_number(result, quantity);
	mh_put_number(result, quantity * plan->actions[a].cost * mh_price_level(request->plan, year));
}

static void
put_details(MhResult *result, const MhRequest *request, const MhProjection *projection, int year)
{
	MhResult list;

	mh_begin_column(&list, result);
	for (int i = 0; i < request->scale->n_states; i++)
	{
		put_condition(&list, request, projection, year, i);
		mh_end_row(&list);
	}
	mh_put(result, mh_end_array(&list), false);

	mh_begin_column(&list, result);
	for (int a = 0; a < request->plan->core.n_actions && year > 0; a++)
	{
		put_work(&list, request, projection, year, a);
		mh_end_row(&list);
	}
	mh_put(result, mh_end_array(&list), false);
}

void
mh_put_years(MhResult *result, const char *name, const MhRequest *request, const double *budgets,
			 const MhProjection *projection)
{
	const MhBudgetQuestion *question = &request->question;
	int n = question->plan->n_states;
	double present_value = 0;
	double present_penalties = 0;

	for (int year = 0; year <= question->horizon; year++)
	{
		double prices = mh_price_level(request->plan, year);
		double discount = pow(question->plan->discount, year - 1);
		double budget = year > 0 ? budgets[year - 1] : NAN;
		double excess = mh_target_excess(question, projection, year);

		present_value += discount * projection->spending[year];
		present_penalties += discount * projection->penalties[year];
		begin_row(result, name, year);
		mh_put_number(result, budget);

		/* Rounding must not show as overspending. */
		mh_put_number(result, fmin(prices * projection->spending[year], budget));
		mh_put_number(result, prices * projection->penalties[year]);
		mh_put_number(result, prices * projection->backlog[year]);
		mh_put_estimate(result, MH_ROW(projection->estimates, year, n + 1)[n]);
		mh_put_number(result, present_value);
		mh_put_number(result,
					  present_value + present_penalties +
						  discount * question->plan->discount * projection->remaining[year]);
		mh_put(result, BoolGetDatum(excess <= MH_TARGET_TOLERANCE), excess == -INFINITY);
		put_details(result, request, projection, year);
		mh_put_number(result, request->doubts.left_out);
		mh_put_number(result, request->doubts.unknown_group);
		mh_put_text(result, mh_caveat_text(request->doubts.caveats));
		mh_put_number(result, projection->implied_penalty * prices);
		mh_end_row(result);
	}
}

void
mh_put_conditions(MhResult *result, const char *name, const MhRequest *request,
				  const double *budgets, const MhProjection *projection)
{
	for (int year = 0; year <= request->question.horizon; year++)
		for (int i = 0; i < request->scale->n_states; i++)
		{
			begin_row(result, name, year);
			put_condition(result, request, projection, year, i);
			mh_put_text(result, mh_caveat_text(request->doubts.caveats));
			mh_end_row(result);
		}
}

void
mh_put_works(MhResult *result, const char *name, const MhRequest *request, const double *budgets,
			 const MhProjection *projection)
{
	for (int year = 1; year <= request->question.horizon; year++)
		for (int a = 0; a < request->plan->core.n_actions; a++)
		{
			begin_row(result, name, year);
			put_work(result, request, projection, year, a);
			mh_put_text(result, mh_caveat_text(request->doubts.caveats));
			mh_end_row(result);
		}
}
