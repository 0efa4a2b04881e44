/*
 * optimise.c
 *	  The linear programme of Golabi, Kulkarni and Way, by Dantzig and Wolfe's decomposition.
 *
 * It has a quantity for every cohort, year, state and action, but only the budgets and targets tie
 * the cohorts together.  So a small programme mixes whole schedules of a few blocks of cohorts, and
 * its prices say which schedule to add next.  Any prices also give a lower bound on the optimum,
 * which tells when to stop.  They swing wildly at first, so they are mixed with the best so far.
 *
 * With a memory, the mix becomes one schedule that sees only states, and that does not do quite
 * what the mix did.  So it is run on the full model, and a target that it misses is tightened by as
 * much.
 */
#include "core/budget/master.h"
#include "core/budget/respond.h"
#include "core/numeric/vector.h"

#define MAX_BLOCKS 8
#define MAX_ITERATIONS 5000
#define NO_GAP 1e-10
#define SMOOTHING 0.8

#define MAX_TIGHTENINGS 8
#define LEAST_TIGHTENING 2e-5

/* A target may be missed, at this price, so that the programme always has a solution. */
#define MISS_PRICE 1e4

typedef struct Column
{
	int block;
	MhOrders orders; /* that give it again */
	double fine;     /* the part of its cost that stands for misses and neglect */
} Column;

typedef struct Search
{
	MhResponder responder;
	bool finds_budget;
	int n_blocks;
	double *limits;

	/* The programme's own columns come first: any level budget, and the misses. */
	int n_own;
	int n_columns;
	int capacity;
	Column *columns;
	double *amounts;
	MhOrders *spare; /* room for those of columns to come */
	int n_spare;

	double *rows;
	double *prices;
	double *tried;
	double *best; /* the prices that gave the lower bound */
	double lower;
	double upper;

	const double *budgets; /* NULL if it finds one */
	MhSchedule *schedule;
	double earlier_lower; /* a bound for looser targets, which holds for these too */
} Search;

static int
first_of_block(const Search *search, int block)
{
	return search->responder.stock->count * block / search->n_blocks;
}

static MhResponse
respond(MhHost *host, const Search *search, const Column *column, double times, double *flows)
{
	mh_fill(search->n_blocks, 0, search->rows + search->responder.n_rows);
	search->rows[search->responder.n_rows + column->block] = 1;
	return mh_respond(host, &search->responder, first_of_block(search, column->block),
					  first_of_block(search, column->block + 1), column->orders, search->rows,
					  times, flows);
}

/* Prices give a memoryless response again.  One with a memory also depends on those before it. */
static MhOrders
keep_orders(Search *search, int block)
{
	MhOrders kept = search->spare[--search->n_spare];
	size_t n_choices = mh_count_choices(search->responder.stock->question);
	int first = first_of_block(search, block);

	if (kept.choices == NULL)
		mh_copy(search->responder.n_rows, search->tried, kept.prices);
	else
		memcpy(kept.choices, MH_ROW(search->responder.choices, first, n_choices),
			   (first_of_block(search, block + 1) - first) * n_choices * sizeof(MhChoice));
	return kept;
}

static void
add_column(MhMaster *master, Search *search, MhResponse response, Column column)
{
	mh_add_column(master, response.cost, search->rows);
	column.fine = response.neglect;
	search->amounts[search->n_columns] = 0;
	search->columns[search->n_columns++] = column;
}

static void
add_first_columns(MhHost *host, MhMaster *master, Search *search)
{
	const MhBudgetQuestion *question = search->responder.stock->question;
	int n_rows = search->responder.n_rows;

	if (search->finds_budget)
	{
		mh_fill(question->horizon, -1, search->rows);
		add_column(master, search, (MhResponse){1, 0}, (Column){0});
	}
	for (int row = question->horizon; row < n_rows; row++)
	{
		mh_fill(n_rows, 0, search->rows);
		search->rows[row] = -1;
		add_column(master, search, (MhResponse){MISS_PRICE, MISS_PRICE}, (Column){0});
	}
	search->n_own = search->n_columns;
	for (int block = 0; block < search->n_blocks; block++)
	{
		add_column(master, search, respond(host, search, &(Column){.block = block}, 0, NULL),
				   (Column){.block = block});
		search->amounts[search->n_columns - 1] = 1;
	}
}

/*
 * Adds the responses to the prices tried that would lower the cost, and returns how many.  Where
 * misses make that cost large, a gain within its rounding would be added again and again.
 */
static int
try_prices(MhHost *host, MhMaster *master, Search *search, bool add_all)
{
	int n_rows = search->responder.n_rows;
	double bound = -mh_dot(n_rows, search->tried, search->limits);
	int n_added = 0;

	for (int block = 0; block < search->n_blocks; block++)
	{
		MhResponse response = respond(
			host, search, &(Column){.block = block, .orders.prices = search->tried}, 0, NULL);
		double cost = response.cost;

		bound += cost + mh_dot(n_rows, search->tried, search->rows);
		if (!add_all && cost + mh_dot(n_rows + search->n_blocks, search->prices, search->rows) >
							-NO_GAP * (1 + search->upper))
			continue;
		add_column(master, search, response,
				   (Column){.block = block, .orders = keep_orders(search, block)});
		n_added++;
	}
	if (bound > search->lower)
	{
		search->lower = bound;
		mh_copy(n_rows, search->tried, search->best);
	}
	return n_added;
}

/* Drops the columns that are furthest from being used, until a third of the room is free. */
static void
make_room(MhMaster *master, Search *search, double *reduced)
{
	int first = search->n_own + search->n_blocks;

	if (search->n_spare >= search->n_blocks)
		return;
	for (int j = first; j < search->n_columns; j++)
		reduced[j] = search->amounts[j] > 0 ? 0 : reduced[j];
	while (search->n_spare < search->capacity / 3)
	{
		int worst = first;

		for (int j = first; j < search->n_columns; j++)
			worst = reduced[j] > reduced[worst] ? j : worst;
		if (!(reduced[worst] > 0))
			return;
		mh_drop_column(master, worst);
		search->spare[search->n_spare++] = search->columns[worst].orders;
		search->n_columns--;
		for (int j = worst; j < search->n_columns; j++)
		{
			search->columns[j] = search->columns[j + 1];
			search->amounts[j] = search->amounts[j + 1];
			reduced[j] = reduced[j + 1];
		}
	}
}

/* Misses and neglect that cannot be helped may dwarf the cost, so a gap is judged without them. */
static double
cost_without_fines(const Search *search)
{
	double cost = search->upper;

	for (int j = 0; j < search->n_columns && !search->finds_budget; j++)
		cost -= search->amounts[j] * search->columns[j].fine;
	return mh_max(cost, 0);
}

/* A bound on the budget above what any year could use shows a target out of reach. */
static bool
is_settled(const Search *search)
{
	double tolerance = search->responder.stock->question->tolerance;

	return search->upper - search->lower <=
			   tolerance * cost_without_fines(search) + NO_GAP * (1 + search->upper) ||
		   (search->finds_budget &&
			search->lower > search->responder.most_spending * (1 + tolerance));
}

static void
generate_columns(MhHost *host, MhMaster *master, Search *search, double *reduced)
{
	int n_rows = search->responder.n_rows;
	int n_added = 1;

	for (int iteration = 0; iteration < MAX_ITERATIONS && n_added > 0 && !mh_stopped(host);
		 iteration++)
	{
		if (!mh_solve_master(host, master, &search->upper, search->prices, search->amounts,
							 reduced) ||
			is_settled(search))
			return;
		make_room(master, search, reduced);
		n_added = 0;
		for (int tries = 1;
			 n_added == 0 && search->n_spare >= search->n_blocks && !mh_stopped(host); tries++)
		{
			double trust = mh_min(tries * (1 - SMOOTHING), 1);

			for (int i = 0; i < n_rows; i++)
				search->tried[i] =
					trust * mh_max(search->prices[i], 0) + (1 - trust) * search->best[i];
			n_added = try_prices(host, master, search, false);
			if (trust == 1)
				break;
		}
	}
}

static void
mix_columns(MhHost *host, const Search *search)
{
	MhChunk *mark = mh_mark(host);
	const MhStock *stock = search->responder.stock;
	const MhPlan *plan = stock->question->plan;
	int count = stock->count * stock->question->horizon;
	int width = plan->n_actions + plan->n_states;
	double *flows = MH_NEW(host, double, (size_t) count *width);

	for (int j = search->n_own; j < search->n_columns && !mh_stopped(host); j++)
		if (search->amounts[j] > 0)
			(void) respond(host, search, &search->columns[j], search->amounts[j], flows);
	for (int i = 0; i < count && host->status == MH_OK; i++)
		for (int a = 0; a < plan->n_actions; a++)
		{
			const double *flow = MH_ROW(flows, i, width);

			search->schedule->parts[(size_t) i * plan->n_actions + a] =
				flow[a] > 0 ? flow[a] / flow[plan->n_actions + plan->actions[a].from] : 0;
		}
	mh_release(host, mark);
}

static double
found_budget(const Search *search)
{
	return search->amounts[0] * search->responder.money * search->responder.stock->total;
}

/* False if the schedule meets every target that the programme could. */
static bool
tighten_targets(MhHost *host, MhMaster *master, Search *search, int round)
{
	const MhStock *stock = search->responder.stock;
	const MhBudgetQuestion *question = stock->question;
	const double *misses = search->amounts + search->finds_budget;
	MhChunk *mark = mh_mark(host);
	int n = question->plan->n_states;
	double level[MH_MAX_BUDGET_YEARS];
	bool tightened = false;
	MhProjection projection;

	mh_fill(question->horizon, found_budget(search) * (1 + mh_budget_margin(stock)), level);
	if (mh_create_projection(host, question, &projection) == MH_OK)
		mh_run_stock(host, stock, search->schedule, search->finds_budget ? level : search->budgets,
					 &projection);
	for (int row = question->horizon; row < search->responder.n_rows && host->status == MH_OK;
		 row++)
	{
		const MhConditionTarget *target = &question->targets[row / question->horizon - 1];
		int year = row % question->horizon + 1;
		double excess =
			mh_dot(n, MH_ROW(projection.quantities, year, n), target->weights) / stock->total -
			target->limit;

		if (year < target->from_year || excess <= MH_TARGET_TOLERANCE ||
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
	Search *search = context;
	const MhStock *stock = search->responder.stock;
	double *reduced =
		MH_NEW(host, double, search->capacity + search->responder.n_rows + search->n_blocks);

	add_first_columns(host, master, search);
	if (host->status == MH_OK)
		(void) try_prices(host, master, search, true);
	for (int round = 0; !mh_stopped(host); round++)
	{
		generate_columns(host, master, search, reduced);
		mix_columns(host, search);
		if (!stock->has_memory || stock->question->n_targets == 0 || round == MAX_TIGHTENINGS ||
			!tighten_targets(host, master, search, round))
			return;
		search->earlier_lower = mh_max(search->earlier_lower, search->lower);
		search->lower = -INFINITY;
	}
}

static void
reserve_orders(MhHost *host, Search *search)
{
	const MhStock *stock = search->responder.stock;
	size_t count = stock->has_memory
					   ? (stock->count / search->n_blocks + 1) * mh_count_choices(stock->question)
					   : (size_t) search->responder.n_rows;
	void *room = mh_reserve(host, search->capacity * count,
							stock->has_memory ? sizeof(MhChoice) : sizeof(double));

	search->spare = MH_NEW(host, MhOrders, search->capacity);
	for (int j = 0; j < search->capacity && host->status == MH_OK; j++)
		search->spare[search->n_spare++] =
			stock->has_memory ? (MhOrders){.choices = MH_ROW((MhChoice *) room, j, count)}
							  : (MhOrders){.prices = MH_ROW((double *) room, j, count)};
}

/* A budget beyond what any year could use is no limit, and would only spoil the scaling. */
static void
set_limits(const MhStock *stock, const double *budgets, Search *search)
{
	const MhBudgetQuestion *question = stock->question;

	for (int row = 0; row < search->responder.n_rows; row++)
		if (row >= question->horizon)
		{
			const MhConditionTarget *target = &question->targets[row / question->horizon - 1];

			search->limits[row] =
				row % question->horizon + 1 >= target->from_year ? target->limit : 1;
		}
		else if (budgets != NULL)
		{
			search->limits[row] = mh_min(budgets[row] / search->responder.money / stock->total,
										 2 * search->responder.most_spending);
			search->responder.penniless[row] = budgets[row] == 0;
		}
}

MhStatus
mh_optimise(MhHost *host, const MhStock *stock, const double *budgets, MhOptimum *optimum)
{
	const MhBudgetQuestion *question = stock->question;

	optimum->schedule.parts =
		MH_NEW(host, double, (size_t) stock->count * question->horizon * question->plan->n_actions);

	MhChunk *mark = mh_mark(host);
	Search search = {.finds_budget = budgets == NULL,
					 .n_blocks = stock->count < MAX_BLOCKS ? stock->count : MAX_BLOCKS,
					 .lower = -INFINITY,
					 .earlier_lower = -INFINITY,
					 .upper = INFINITY,
					 .budgets = budgets,
					 .schedule = &optimum->schedule};

	mh_create_responder(host, stock, budgets != NULL, &search.responder);

	int n_rows = search.responder.n_rows;
	int n_all = n_rows + search.n_blocks;

	search.capacity = 4 * n_all + 50;
	reserve_orders(host, &search);
	search.limits = MH_NEW(host, double, n_rows);
	search.columns = MH_NEW(host, Column, search.capacity + n_all);
	search.amounts = MH_NEW(host, double, search.capacity + n_all);
	search.rows = MH_NEW(host, double, n_all);
	search.prices = MH_NEW(host, double, n_all);
	search.tried = MH_NEW(host, double, n_rows);
	search.best = MH_NEW(host, double, n_rows);
	if (host->status != MH_OK)
		return mh_release(host, mark);
	set_limits(stock, budgets, &search);
	mh_with_master(host, n_rows, search.limits, search.n_blocks, find_schedule, &search);
	optimum->budget = found_budget(&search);
	search.lower = mh_max(search.lower, search.earlier_lower);
	optimum->gap = is_settled(&search) && isfinite(search.upper)
					   ? 0
					   : fmin((search.upper - search.lower) / cost_without_fines(&search), 1);
	return mh_release(host, mark);
}
