/*
 * optimise.c
 *	  The linear programme of Golabi, Kulkarni and Way, for one stock.  columns.c solves it.
 *
 * With a memory, the mix becomes one schedule that sees only states, and that does not do quite
 * what the mix did.  So it is run on the full model, and a target that it misses is tightened by as
 * much.
 */
#include "core/budget/columns.h"
#include "core/numeric/vector.h"

#define MAX_TIGHTENINGS 8
#define LEAST_TIGHTENING 2e-5

typedef struct Task
{
	MhColumnSearch search;
	const double *budgets; /* NULL if it finds one */
	MhSchedule *schedule;
} Task;

static void
mix_columns(MhHost *host, const MhColumnSearch *search, MhSchedule *schedule)
{
	MhChunk *mark = mh_mark(host);
	const MhStock *stock = search->sharers->responder.stock;
	const MhPlan *plan = stock->question->plan;
	int count = stock->count * stock->question->horizon;
	int width = plan->n_actions + plan->n_states;
	double *flows = MH_NEW(host, double, (size_t) count *width);

	for (int j = search->n_own; j < search->n_columns && !mh_stopped(host); j++)
		if (search->amounts[j] > 0)
			(void) mh_respond_again(host, search, &search->columns[j], search->amounts[j], flows);
	for (int i = 0; i < count && host->status == MH_OK; i++)
		for (int a = 0; a < plan->n_actions; a++)
		{
			const double *flow = MH_ROW(flows, i, width);

			schedule->parts[(size_t) i * plan->n_actions + a] =
				flow[a] > 0 ? flow[a] / flow[plan->n_actions + plan->actions[a].from] : 0;
		}
	mh_release(host, mark);
}

static double
found_budget(const MhColumnSearch *search)
{
	return search->amounts[0] * search->sharers->responder.money *
		   search->sharers->responder.stock->total;
}

/* False if the schedule meets every target that the programme could. */
static bool
tighten_targets(MhHost *host, MhMaster *master, Task *task, int round)
{
	MhColumnSearch *search = &task->search;
	const MhStock *stock = search->sharers->responder.stock;
	const MhBudgetQuestion *question = stock->question;
	const double *misses = search->amounts + search->finds_budget;
	MhChunk *mark = mh_mark(host);
	int n = question->plan->n_states;
	double level[MH_MAX_BUDGET_YEARS];
	bool tightened = false;
	MhProjection projection;

	mh_fill(question->horizon, found_budget(search) * (1 + mh_budget_margin(stock)), level);
	if (mh_create_projection(host, question, &projection) == MH_OK)
		mh_run_stock(host, stock, task->schedule, search->finds_budget ? level : task->budgets,
					 &projection);
	for (int row = question->horizon;
		 row < search->sharers->responder.n_rows && host->status == MH_OK; row++)
	{
		const MhConditionTarget *target = &question->targets[row / question->horizon - 1];
		int year = row % question->horizon + 1;
		double excess =
			mh_dot(n, MH_ROW(projection.quantities, year, n), target->weights) / stock->total -
			target->limit;

		if (year < target->from_year || target->is_implied || excess <= MH_TARGET_TOLERANCE ||
			misses[row - question->horizon] > 0)
			continue;
		search->limits[row] -= excess + ldexp(LEAST_TIGHTENING, round);
		mh_set_limit(master, row, search->limits[row]);
		tightened = true;
	}
	mh_release(host, mark);
	return tightened;
}

static void
find_schedule(MhHost *host, MhMaster *master, void *context)
{
	Task *task = context;
	MhColumnSearch *search = &task->search;
	const MhStock *stock = search->sharers->responder.stock;

	if (search->finds_budget)
	{
		mh_fill(stock->question->horizon, -1, search->rows);
		mh_add_own_column(master, search, 1, 0);
	}
	mh_add_first_columns(host, master, search);
	for (int round = 0; !mh_stopped(host); round++)
	{
		mh_generate_columns(host, master, search);
		mix_columns(host, search, task->schedule);
		if (!stock->has_memory || stock->question->n_targets == 0 || round == MAX_TIGHTENINGS ||
			!tighten_targets(host, master, task, round))
			return;
		search->earlier_lower = mh_max(search->earlier_lower, search->lower);
		search->lower = -INFINITY;
	}
}

MhStatus
mh_optimise(MhHost *host, const MhStock *stock, const double *budgets, MhOptimum *optimum)
{
	const MhBudgetQuestion *question = stock->question;
	size_t count = (size_t) stock->count * question->horizon * question->plan->n_actions;

	optimum->schedule.parts = MH_NEW(host, double, count);
	optimum->gains = question->wants_gains && budgets != NULL ? MH_NEW(host, double, count) : NULL;

	MhChunk *mark = mh_mark(host);
	Task task = {.budgets = budgets, .schedule = &optimum->schedule};
	MhColumnSearch *search = &task.search;
	MhResponder *responder = &search->sharers->responder;

	if (mh_create_search(host, 1, stock, budgets == NULL, search) != MH_OK)
		return mh_release(host, mark);

	/* A budget beyond what any year could use is no limit, and would only spoil the scaling. */
	for (int t = 0; t < question->horizon && budgets != NULL; t++)
	{
		search->limits[t] =
			mh_min(budgets[t] / responder->money / stock->total, 2 * responder->most_spending);
		responder->penniless[t] = budgets[t] == 0;
	}
	mh_with_master(host, search->n_rows, search->limits, search->n_blocks, find_schedule, &task);
	optimum->budget = found_budget(search);
	optimum->gap = mh_search_gap(search);
	optimum->implied_penalty = mh_implied_penalty(responder, search->best);
	responder->gains = optimum->gains;
	if (optimum->gains != NULL)
		(void) mh_respond(host, responder, 0, stock->count, (MhOrders){.prices = search->best},
						  search->rows, 0, NULL);
	return mh_release(host, mark);
}
