/*
 * columns.h
 *	  The search by Dantzig and Wolfe's decomposition, over one stock or several.  Private to this
 *	  folder.
 */
#ifndef MH_COLUMNS_H
#define MH_COLUMNS_H

#include "core/budget/master.h"
#include "core/budget/respond.h"

/* One stock.  Its rows and its blocks of cohorts lie together among the search's. */
typedef struct MhSharer
{
	MhResponder responder;
	int first_row;
	int first_block;
	int n_blocks;
	double weight; /* of its costs */
} MhSharer;

typedef struct MhMixedColumn
{
	int block;
	MhOrders orders; /* that give it again */
	double fine;     /* the part of its cost that stands for misses and neglect */
} MhMixedColumn;

typedef struct MhColumnSearch
{
	int n_sharers;
	MhSharer sharers[MH_MAX_SHARERS];
	bool finds_budget;
	int n_rows; /* with several sharers, the last are the years' budgets */
	int n_blocks;
	double *limits;

	/* The programme's own columns come first: any level budget or shares of money, and the misses.
	 */
	int n_own;
	int n_columns;
	int capacity;
	MhMixedColumn *columns;
	double *amounts;
	double *reduced;
	void **spare; /* room for the orders of columns to come */
	int n_spare;

	double *rows;
	double *prices;
	double *tried;
	double *own_prices; /* one sharer's part of those, in its own unit */
	double *best;       /* the prices that gave the lower bound */
	double lower;
	double upper;
	double earlier_lower; /* a bound for looser targets, which holds for these too */
} MhColumnSearch;

/* It sets the targets' limits.  Those of the money are the caller's to set. */
extern MhStatus mh_create_search(MhHost *host, int count, const MhStock *stocks, bool finds_budget,
								 MhColumnSearch *search);

/* Adds one of the programme's own columns, from the search's rows, and clears those. */
extern void mh_add_own_column(MhMaster *master, MhColumnSearch *search, double cost, double fine);

/* After the caller's own columns. */
extern void mh_add_first_columns(MhHost *host, MhMaster *master, MhColumnSearch *search);
extern void mh_generate_columns(MhHost *host, MhMaster *master, MhColumnSearch *search);

/* Sets the search's rows.  times and flows are as in mh_respond. */
extern MhResponse mh_respond_again(MhHost *host, const MhColumnSearch *search,
								   const MhMixedColumn *column, double times, double *flows);

/* As in MhOptimum. */
extern double mh_search_gap(MhColumnSearch *search);

#endif
