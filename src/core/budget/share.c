/*
 * share.c
 *	  Several stocks under one budget.  Each may spend its floor, and what it draws from the rest.
 *	  So a floor sets money aside, and never makes a stock waste it.
 */
#include "core/budget/columns.h"

typedef struct Task
{
	MhColumnSearch search;
	int horizon;
	double unit; /* of the shared money */
} Task;

static double
unit_of(const MhSharer *sharer)
{
	return sharer->responder.money * sharer->responder.stock->total;
}

static void
find_shares(MhHost *host, MhMaster *master, void *context)
{
	Task *task = context;
	MhColumnSearch *search = &task->search;

	for (const MhSharer *sharer = search->sharers; sharer < search->sharers + search->n_sharers;
		 sharer++)
		for (int t = 0; t < task->horizon; t++)
		{
			search->rows[sharer->first_row + t] = -1;
			search->rows[search->n_rows - task->horizon + t] = unit_of(sharer) / task->unit;
			mh_add_own_column(master, search, 0, 0);
		}
	mh_add_first_columns(host, master, search);
	mh_generate_columns(host, master, search);
}

static double
sum_year(const Task *task, int year, const double *amounts)
{
	double sum = 0;

	for (int s = 0; s < task->search.n_sharers; s++)
		sum += MH_ROW(amounts, s, task->horizon)[year];
	return sum;
}

static void
limit_money(Task *task, const double *budgets, const double *floors)
{
	MhColumnSearch *search = &task->search;
	double most = 0;

	for (int s = 0; s < search->n_sharers; s++)
	{
		MhSharer *sharer = &search->sharers[s];

		task->unit += unit_of(sharer);
		most += 2 * unit_of(sharer) * sharer->responder.most_spending;
		for (int t = 0; t < task->horizon; t++)
		{
			double floor = MH_ROW(floors, s, task->horizon)[t];

			search->limits[sharer->first_row + t] =
				mh_min(floor / unit_of(sharer), 2 * sharer->responder.most_spending);
			sharer->responder.penniless[t] = floor == 0 && budgets[t] <= sum_year(task, t, floors);
		}
	}
	for (int t = 0; t < task->horizon; t++)
		search->limits[search->n_rows - task->horizon + t] =
			mh_max(mh_min(budgets[t] - sum_year(task, t, floors), most), 0) / task->unit;
}

/* What none needs is shared in proportion too, so that the amounts add up to the budget. */
static void
take_amounts(const Task *task, const double *budgets, double *amounts)
{
	int count = task->search.n_sharers;

	for (int e = 0; e < count * task->horizon; e++)
		amounts[e] +=
			mh_max(task->search.amounts[e], 0) * unit_of(&task->search.sharers[e / task->horizon]);
	for (int t = 0; t < task->horizon; t++)
	{
		double total = sum_year(task, t, amounts);

		for (double *own = amounts + t; own < MH_ROW(amounts, count, task->horizon);
			 own += task->horizon)
			*own =
				total > 0 && isfinite(budgets[t]) ? *own / total * budgets[t] : budgets[t] / count;
	}
}

MhStatus
mh_share_budgets(MhHost *host, int count, const MhBudgetQuestion *questions, const double *budgets,
				 double *amounts, double *gap)
{
	MhChunk *mark = mh_mark(host);
	MhStock stocks[MH_MAX_SHARERS];
	Task task = {.horizon = questions->horizon};

	*gap = 0;
	if (count == 1)
	{
		mh_copy(task.horizon, budgets, amounts);
		return host->status;
	}
	for (int s = 0; s < count && host->status == MH_OK; s++)
		mh_build_stock(host, &questions[s], (MhDeviation){0}, true, &stocks[s]);
	if (host->status != MH_OK ||
		mh_create_search(host, count, stocks, false, &task.search) != MH_OK)
		return mh_release(host, mark);
	limit_money(&task, budgets, amounts);
	mh_with_master(host, task.search.n_rows, task.search.limits, task.search.n_blocks, find_shares,
				   &task);
	take_amounts(&task, budgets, amounts);
	*gap = mh_search_gap(&task.search);
	return mh_release(host, mark);
}
