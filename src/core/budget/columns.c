/*
 * columns.c
 *	  The linear programme has a quantity for every cohort, year, state and action, but only the
 *	  budgets and targets tie the cohorts together.  So a small programme mixes whole schedules of
 *	  a few blocks of cohorts, and its prices say which schedule to add next.
 *
 * Any prices also give a lower bound on the optimum, which tells when to stop.  They swing wildly
 * at first, so they are mixed with the best so far.
 */
#include "core/budget/columns.h"

#include "core/numeric/vector.h"

#define MAX_BLOCKS 8
#define LEAST_BLOCKS 3
#define MAX_ITERATIONS 5000
#define NO_GAP 1e-10
#define SMOOTHING 0.8

/* A target may be missed, at this price, so that the programme always has a solution. */
#define MISS_PRICE 1e4
#define IMPLIED_MISS_PRICE 30.0

typedef MhColumnSearch Search;
typedef MhMixedColumn Column;

static const MhSharer *
sharer_of(const Search *search, int block)
{
	const MhSharer *sharer = search->sharers;

	while (block >= sharer->first_block + sharer->n_blocks)
		sharer++;
	return sharer;
}

static int
first_of_block(const MhSharer *sharer, int block)
{
	return sharer->responder.stock->count * (block - sharer->first_block) / sharer->n_blocks;
}

MhResponse
mh_respond_again(MhHost *host, const Search *search, const Column *column, double times,
				 double *flows)
{
	const MhSharer *sharer = sharer_of(search, column->block);

	mh_fill(search->n_rows + search->n_blocks, 0, search->rows);
	search->rows[search->n_rows + column->block] = 1;

	MhResponse response =
		mh_respond(host, &sharer->responder, first_of_block(sharer, column->block),
				   first_of_block(sharer, column->block + 1), column->orders,
				   search->rows + sharer->first_row, times, flows);

	return (MhResponse){sharer->weight * response.cost, sharer->weight * response.neglect};
}

/* Prices give a memoryless response again.  One with a memory also depends on those before it. */
static MhOrders
keep_orders(Search *search, int block)
{
	const MhSharer *sharer = sharer_of(search, block);
	const MhResponder *responder = &sharer->responder;
	void *room = search->spare[--search->n_spare];
	size_t n_choices = mh_count_choices(responder->stock->question);
	int first = first_of_block(sharer, block);

	if (!responder->stock->has_memory)
		return (MhOrders){.prices =
							  memcpy(room, search->own_prices, responder->n_rows * sizeof(double))};
	return (MhOrders){.choices = memcpy(room, MH_ROW(responder->choices, first, n_choices),
										(first_of_block(sharer, block + 1) - first) * n_choices *
											sizeof(MhChoice))};
}

static void *
room_of(MhOrders orders)
{
	return orders.prices != NULL ? (void *) orders.prices : orders.choices;
}

static void
add_column(MhMaster *master, Search *search, MhResponse response, Column column)
{
	mh_add_column(master, response.cost, search->rows);
	column.fine = response.neglect;
	search->amounts[search->n_columns] = 0;
	search->columns[search->n_columns++] = column;
}

void
mh_add_own_column(MhMaster *master, Search *search, double cost, double fine)
{
	add_column(master, search, (MhResponse){cost, fine}, (Column){0});
	mh_fill(search->n_rows, 0, search->rows);
	search->n_own++;
}

/*
 * Adds the responses to the prices tried that would lower the cost, and returns how many.  Where
 * misses make that cost large, a gain within its rounding would be added again and again.
 */
static int
try_prices(MhHost *host, MhMaster *master, Search *search, bool add_all)
{
	int n_rows = search->n_rows;
	double bound = -mh_dot(n_rows, search->tried, search->limits);
	int n_added = 0;

	for (int block = 0; block < search->n_blocks; block++)
	{
		const MhSharer *sharer = sharer_of(search, block);

		mh_set_scaled(sharer->responder.n_rows, 1 / sharer->weight,
					  search->tried + sharer->first_row, search->own_prices);

		MhResponse response = mh_respond_again(
			host, search, &(Column){.block = block, .orders.prices = search->own_prices}, 0, NULL);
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

void
mh_add_first_columns(MhHost *host, MhMaster *master, Search *search)
{
	for (const MhSharer *sharer = search->sharers; sharer < search->sharers + search->n_sharers;
		 sharer++)
	{
		const MhBudgetQuestion *question = sharer->responder.stock->question;

		for (int row = question->horizon; row < sharer->responder.n_rows; row++)
		{
			double price = question->targets[row / question->horizon - 1].is_implied
							   ? sharer->weight * IMPLIED_MISS_PRICE
							   : MISS_PRICE;

			search->rows[sharer->first_row + row] = -1;
			mh_add_own_column(master, search, price, price);
		}
	}
	for (int block = 0; block < search->n_blocks; block++)
	{
		add_column(master, search,
				   mh_respond_again(host, search, &(Column){.block = block}, 0, NULL),
				   (Column){.block = block});
		search->amounts[search->n_columns - 1] = 1;
	}
	if (host->status == MH_OK)
		(void) try_prices(host, master, search, true);
}

/* Drops the columns that are furthest from being used, until a third of the room is free. */
static void
make_room(MhMaster *master, Search *search)
{
	double *reduced = search->reduced;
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
		search->spare[search->n_spare++] = room_of(search->columns[worst].orders);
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
	double tolerance = search->sharers->responder.stock->question->tolerance;

	return search->upper - search->lower <=
			   tolerance * cost_without_fines(search) + NO_GAP * (1 + search->upper) ||
		   (search->finds_budget &&
			search->lower > search->sharers->responder.most_spending * (1 + tolerance));
}

void
mh_generate_columns(MhHost *host, MhMaster *master, Search *search)
{
	int n_rows = search->n_rows;
	int n_added = 1;

	for (int iteration = 0; iteration < MAX_ITERATIONS && n_added > 0 && !mh_stopped(host);
		 iteration++)
	{
		if (!mh_solve_master(host, master, &search->upper, search->prices, search->amounts,
							 search->reduced) ||
			is_settled(search))
			return;
		make_room(master, search);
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

double
mh_search_gap(Search *search)
{
	search->lower = mh_max(search->lower, search->earlier_lower);
	return is_settled(search) && isfinite(search->upper)
			   ? 0
			   : fmin((search->upper - search->lower) / cost_without_fines(search), 1);
}

/* Returns the bytes that the orders of one of its columns take. */
static size_t
add_sharer(MhHost *host, const MhStock *stock, int most_blocks, Search *search)
{
	MhSharer *sharer = &search->sharers[search->n_sharers++];

	mh_create_responder(host, stock, !search->finds_budget, &sharer->responder);
	sharer->first_row = search->n_rows;
	sharer->first_block = search->n_blocks;
	sharer->n_blocks = stock->count < most_blocks ? stock->count : most_blocks;
	sharer->weight = sharer->responder.cost_unit * stock->total;
	search->n_rows += sharer->responder.n_rows;
	search->n_blocks += sharer->n_blocks;
	return stock->has_memory ? (stock->count / sharer->n_blocks + 1) *
								   mh_count_choices(stock->question) * sizeof(MhChoice)
							 : sharer->responder.n_rows * sizeof(double);
}

static void
limit_targets(const MhSharer *sharer, double *limits)
{
	const MhBudgetQuestion *question = sharer->responder.stock->question;

	for (int row = question->horizon; row < sharer->responder.n_rows; row++)
	{
		const MhConditionTarget *target = &question->targets[row / question->horizon - 1];

		limits[sharer->first_row + row] =
			row % question->horizon + 1 >= target->from_year ? target->limit : 1;
	}
}

MhStatus
mh_create_search(MhHost *host, int count, const MhStock *stocks, bool finds_budget, Search *search)
{
	size_t width = 0; /* of the room for orders, in doubles */
	double weight = 0;

	*search = (Search){.finds_budget = finds_budget,
					   .lower = -INFINITY,
					   .earlier_lower = -INFINITY,
					   .upper = INFINITY};
	for (int s = 0; s < count; s++)
	{
		size_t own = add_sharer(host, &stocks[s],
								(int) mh_max((double) MAX_BLOCKS / count, LEAST_BLOCKS), search) /
						 sizeof(double) +
					 1;

		width = own > width ? own : width;
		weight += search->sharers[s].weight;
	}
	search->n_rows += count > 1 ? stocks->question->horizon : 0;

	int n_all = search->n_rows + search->n_blocks;

	search->capacity = 4 * n_all + 50;

	double *room = mh_reserve(host, search->capacity * width, sizeof(double));

	search->spare = MH_NEW(host, void *, search->capacity);
	search->limits = MH_NEW(host, double, search->n_rows);
	search->columns = MH_NEW(host, Column, search->capacity + n_all);
	search->amounts = MH_NEW(host, double, search->capacity + n_all);
	search->reduced = MH_NEW(host, double, search->capacity + n_all);
	search->rows = MH_NEW(host, double, n_all);
	search->prices = MH_NEW(host, double, n_all);
	search->tried = MH_NEW(host, double, search->n_rows);
	search->own_prices = MH_NEW(host, double, search->n_rows);
	search->best = MH_NEW(host, double, search->n_rows);
	for (int j = 0; j < search->capacity && host->status == MH_OK; j++)
		search->spare[search->n_spare++] = MH_ROW(room, j, width);
	for (int s = 0; s < count && host->status == MH_OK; s++)
	{
		search->sharers[s].weight /= weight;
		limit_targets(&search->sharers[s], search->limits);
	}
	return host->status;
}
