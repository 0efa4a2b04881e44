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
#define MH_MAX_COPIES 16

/* Equal pairs that moved one step make one move, whose times are their sums. */
typedef struct MhMove
{
	int first; /* its place in the list of stages */
	int n_stages;
	int copies;
	double years; /* of all the copies */
} MhMove;

/* A class's factors lie in this order. */
typedef enum MhFactorKind
{
	MH_UNBOUNDED, /* its pairs all started in its state, and left it */
	MH_BOUNDED,
	MH_RESTING, /* its pairs all stayed, so no time depends on it */
	MH_N_FACTOR_KINDS
} MhFactorKind;

/* The first step of a move, out of the state of an unbounded factor. */
typedef struct MhDeparture
{
	int first; /* as in its move */
	int copies;
} MhDeparture;

typedef struct MhCells
{
	int count;
	int first_of[MH_MAX_STATES + 1]; /* by transition; a transition's cells lie together */
	double *columns;                 /* by column and cell */
	double *stayed;                  /* years of the pairs that did not move */
	int *factor_of;

	int n_factors; /* those that some cell has */
	bool one_each; /* every cell has a factor of its own, with the same number */

	/* By class and kind.  The place after the last kind is the end of the class. */
	int first_factor[MH_MAX_STATES][MH_N_FACTOR_KINDS + 1];
	int *index_of; /* each one's mh_factor_index */
	double *n_exits;

	double *exit_sums; /* by coefficient: its column summed over all exits */
	int most_exits;
	double *n_above; /* by class, and by number: the factors with more exits than that */

	int n_counts[MH_MAX_STATES]; /* by class: the most exits of one factor */

	MhDeparture *departures;
	int *first_departure; /* by factor */

	int n_moves;
	MhMove *moves; /* the longest first, and then those of most copies */
	int n_stages;
	int *stages; /* each a cell, or count for the absorbing state */
} MhCells;

static inline int
mh_first_of_class(const MhCells *cells, int class)
{
	return cells->first_factor[class][0];
}

/* Of the kinds before the one given. */
static inline int
mh_count_before(const MhCells *cells, int class, MhFactorKind kind)
{
	return cells->first_factor[class][kind] - mh_first_of_class(cells, class);
}

extern MhStatus mh_build_cells(const MhInference *inference, MhCells *cells);

#endif
