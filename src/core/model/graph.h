/*
 * graph.h
 *	  States, numbered from 0 (the best), and the transitions between them.
 */
#ifndef MH_GRAPH_H
#define MH_GRAPH_H

#include <stdbool.h>
#include <stdint.h>

#include "core/bounds.h"
#include "core/model/reason.h"

typedef uint64_t MhStateSet;

#define MH_STATE(state) ((MhStateSet) 1 << (state))
#define MH_HAS_STATE(set, state) ((((set) >> (state)) & 1) != 0)

typedef struct MhTransition
{
	int from;
	int to;
} MhTransition;

typedef struct MhGraph
{
	int n_states;
	int n_transitions;
	MhTransition *transitions;
} MhGraph;

/* The states that no transition leaves. */
extern MhStateSet mh_absorbing_states(const MhGraph *graph);

/* The index of a transition, or -1. */
extern int mh_find_transition(const MhGraph *graph, int from, int to);

/*
 * reach[i] becomes the states that can follow i, itself included.  Transitions whose rate is zero
 * are closed (rates may be NULL), and so are those that leave a state in stop.
 */
extern void mh_reach(const MhGraph *graph, const double *rates, MhStateSet stop, MhStateSet *reach);

/* The states from which some state of the target can be reached. */
extern MhStateSet mh_leading_to(const MhGraph *graph, const MhStateSet *reach, MhStateSet target);

/*
 * The most paths to a state from any of a set that all lead to it; infinite if they hold a cycle.
 */
extern double mh_most_paths(const MhGraph *graph, const MhStateSet *reach, MhStateSet states,
							int to);

/* The most transitions that leave any one state. */
extern int mh_most_exits(const MhGraph *graph);

/* The states that have a transition out whose rate is NaN. */
extern MhStateSet mh_states_without_rate(const MhGraph *graph, const double *rates);

/* The states that have transitions out, but all of rate zero. */
extern MhStateSet mh_states_never_left(const MhGraph *graph, const double *rates);

/* Which pairs of states a graph can produce. */
typedef struct MhMoves
{
	MhStateSet absorbing;
	MhStateSet reach[MH_MAX_STATES];
} MhMoves;

extern void mh_find_moves(const MhGraph *graph, MhMoves *moves);

static inline MhReason
mh_judge_move(const MhMoves *moves, int from, int to)
{
	if (MH_HAS_STATE(moves->absorbing, from))
		return MH_REASON_ABSORBING;
	if (MH_HAS_STATE(moves->reach[from], to))
		return MH_USED;
	return to < from ? MH_REASON_IMPROVED : MH_REASON_IMPOSSIBLE;
}

#endif
