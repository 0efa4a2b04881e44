/*
 * cells.h
 *	  A mixed model's sample, as its sampler needs it.  Private to this folder.
 *
 * Given the times of the transitions, all that matters of the pairs is how long assets spent in
 * each cell, and how many left it.  A cell is a state, a unit (a group in one period), and one set
 * of covariates.  Only the pairs that moved have times to sample.
 */
#ifndef MH_CELLS_H
#define MH_CELLS_H

#include "core/bayes/inference.h"

/* A product of this many uniform numbers cannot underflow. */
#define MH_MOST_COPIES 16

/* Equal pairs that moved one step make one move, whose times are their sums. */
typedef struct MhMove
{
	int first; /* its place in the list of stages */
	int n_stages;
	int copies;
	double years; /* of all the copies */
} MhMove;

typedef struct MhDeparture
{
	int first; /* as in its move */
	int copies;
	int owner; /* its place among the unbounded factors */
} MhDeparture;

typedef struct MhCells
{
	int count;
	int first_of[MH_MAX_STATES + 1]; /* by transition; a transition's cells lie together */
	double *columns;                 /* by column and cell */
	double *stayed;                  /* years of the pairs that did not move */
	int *factor_of;

	int n_factors; /* those that some cell has; a class's lie together */
	int first_factor[MH_MAX_STATES + 1];
	int *index_of; /* each one's mh_factor_index */
	double *n_exits;

	double *exit_sums; /* by coefficient: its column summed over all exits */
	int most_exits;
	double *n_above; /* by class, and by number: the factors with more exits than that */

	int n_counts[MH_MAX_STATES]; /* by class: the most exits of one factor */

	/* Factors whose pairs all started in their state and left it, and the moves that left them. */
	int n_unbounded;
	int *unbounded;
	int n_departures;
	MhDeparture *departures;

	int n_moves;
	MhMove *moves; /* those of equal stages and copies lie together */
	int n_stages;
	int *stages; /* each a cell, or count for the absorbing state */
} MhCells;

extern MhStatus mh_build_cells(const MhInference *inference, MhCells *cells);

#endif
