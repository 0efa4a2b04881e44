/*
 * knapsack.c
 *	  Mends a list that was funded in order.  The projects near its edge are chosen again, all
 *	  together, by the least cost of each rounded total of benefit.  Then whatever still fits is
 *	  added.
 */
#include "core/budget/worklist.h"

#define MAX_OPEN 64

/* The rounding loses at most MAX_OPEN over this of the benefit's bound. */
#define N_LEVELS 32768
#define MAX_ROUNDS 8

#define LEAST_GAIN 1e-9

typedef struct Edge
{
	int count;
	MhBidder *bidders[MAX_OPEN];
	double money;   /* that they can use, beyond their duties */
	double benefit; /* that they have now, likewise */
} Edge;

static const MhOffer nothing = {.action = MH_NO_ACTION};

static bool
has_duty(const MhBidder *bidder)
{
	return bidder->offers[0].reason != MH_WORK_BENEFIT;
}

static int
least_choice(const MhBidder *bidder)
{
	return has_duty(bidder) ? 0 : -1;
}

static const MhOffer *
offer_of(const MhBidder *bidder, int choice)
{
	return choice >= 0 ? &bidder->offers[choice] : &nothing;
}

static double
added_cost(const MhBidder *bidder, int choice)
{
	return offer_of(bidder, choice)->cost - offer_of(bidder, least_choice(bidder))->cost;
}

static double
added_benefit(const MhBidder *bidder, int choice)
{
	return offer_of(bidder, choice)->benefit - offer_of(bidder, least_choice(bidder))->benefit;
}

/* One whose duty is not paid for can have nothing else. */
static bool
is_open(const MhBidder *bidder)
{
	return bidder->n_offers > has_duty(bidder) && bidder->chosen >= least_choice(bidder);
}

static void
open_bidder(MhBidder *bidder, Edge *edge)
{
	edge->bidders[edge->count++] = bidder;
	edge->money += added_cost(bidder, bidder->chosen);
	edge->benefit += added_benefit(bidder, bidder->chosen);
}

/* The last that were funded, and the first that were not.  In a short list that is all. */
static Edge
find_edge(int count, MhBidder *bidders, double left)
{
	Edge edge = {.money = left};
	int n_waiting = 0;

	for (int i = 0; i < count && n_waiting < MAX_OPEN / 2; i++)
		n_waiting += is_open(&bidders[i]) && bidders[i].chosen == least_choice(&bidders[i]);
	for (int i = count - 1; i >= 0 && edge.count < MAX_OPEN - n_waiting; i--)
		if (is_open(&bidders[i]) && bidders[i].chosen > least_choice(&bidders[i]))
			open_bidder(&bidders[i], &edge);
	for (int i = 0; i < count && edge.count < MAX_OPEN; i++)
		if (is_open(&bidders[i]) && bidders[i].chosen == least_choice(&bidders[i]))
			open_bidder(&bidders[i], &edge);
	return edge;
}

static bool
may_choose(const Edge *edge, const MhBidder *bidder, int choice)
{
	return added_cost(bidder, choice) <= edge->money && added_benefit(bidder, choice) > 0;
}

static double
bound_benefit(const Edge *edge)
{
	double sum = 0;

	for (int i = 0; i < edge->count; i++)
	{
		double most = 0;

		for (int choice = 0; choice < edge->bidders[i]->n_offers; choice++)
			if (may_choose(edge, edge->bidders[i], choice))
				most = mh_max(most, added_benefit(edge->bidders[i], choice));
		sum += most;
	}
	return sum;
}

static int
level_of(const MhBidder *bidder, int choice, double unit)
{
	return (int) mh_min(added_benefit(bidder, choice) / unit, N_LEVELS + 1);
}

/* Sets the choices, and returns their benefit.  taken is by bidder and level. */
static double
choose_together(const Edge *edge, double unit, double *costs, int16_t *taken, int *choices)
{
	double benefit = 0;
	int top = 0;

	mh_fill(N_LEVELS + 1, INFINITY, costs);
	costs[0] = 0;
	for (int i = 0; i < edge->count; i++)
	{
		const MhBidder *bidder = edge->bidders[i];
		int16_t *own = MH_ROW(taken, i, N_LEVELS + 1);
		double *before = costs + N_LEVELS + 1;
		int reached = top;

		mh_copy(top + 1, costs, before);
		memset(own, 0, (N_LEVELS + 1) * sizeof(int16_t));
		for (int choice = 0; choice < bidder->n_offers; choice++)
		{
			int step = may_choose(edge, bidder, choice) ? level_of(bidder, choice, unit) : 0;
			double cost = added_cost(bidder, choice);

			for (int level = 0; level <= reached && level + step <= N_LEVELS && step > 0; level++)
				if (before[level] + cost < costs[level + step] &&
					before[level] + cost <= edge->money)
				{
					costs[level + step] = before[level] + cost;
					own[level + step] = (int16_t) (choice + 1);
					top = level + step > top ? level + step : top;
				}
		}
	}
	for (int i = edge->count - 1; i >= 0; i--)
	{
		int choice = MH_ROW(taken, i, N_LEVELS + 1)[top] - 1;

		choices[i] = choice >= 0 ? choice : least_choice(edge->bidders[i]);
		top -= level_of(edge->bidders[i], choices[i], unit);
		benefit += added_benefit(edge->bidders[i], choices[i]);
	}
	return benefit;
}

/* Returns the money that is then left.  Each round gives a closer bound, and so finer levels. */
static double
choose_edge(MhHost *host, int count, MhBidder *bidders, double left)
{
	Edge edge = find_edge(count, bidders, left);
	double bound = bound_benefit(&edge);

	if (!(bound > edge.benefit * (1 + LEAST_GAIN) && isfinite(bound + left)))
		return left;

	MhChunk *mark = mh_mark(host);
	double *costs = mh_reserve(host, (size_t) 2 * (N_LEVELS + 1), sizeof(double));
	int16_t *taken = mh_reserve(host, (size_t) edge.count * (N_LEVELS + 1), sizeof(int16_t));
	int choices[MAX_OPEN] = {0};
	double benefit = 0;

	for (int round = 0; round < MAX_ROUNDS && benefit < bound / 2 && !mh_stopped(host); round++)
	{
		bound = round > 0 ? benefit + edge.count * bound / N_LEVELS : bound;
		benefit = choose_together(&edge, bound / N_LEVELS, costs, taken, choices);
	}
	if (benefit > edge.benefit * (1 + LEAST_GAIN))
	{
		left = edge.money;
		for (int i = 0; i < edge.count; i++)
			left -= added_cost(edge.bidders[i], edge.bidders[i]->chosen = choices[i]);
	}
	mh_release(host, mark);
	return left;
}

static double
top_up(int count, MhBidder *bidders, double left)
{
	for (MhBidder *bidder = bidders; bidder < bidders + count; bidder++)
		for (int choice = 0; choice < bidder->n_offers && is_open(bidder); choice++)
		{
			double cost = added_cost(bidder, choice) - added_cost(bidder, bidder->chosen);

			if (cost <= left &&
				added_benefit(bidder, choice) > added_benefit(bidder, bidder->chosen))
			{
				left -= cost;
				bidder->chosen = choice;
			}
		}
	return left;
}

MhStatus
mh_spend_rest(MhHost *host, int count, MhBidder *bidders, double left)
{
	(void) top_up(count, bidders, choose_edge(host, count, bidders, top_up(count, bidders, left)));
	return host->status;
}
