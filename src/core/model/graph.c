/*
 * graph.c
 *	  Reachability on sets of states held as bits.
 */
#include "core/model/graph.h"

#include <math.h>
#include <stddef.h>

MhStateSet
mh_absorbing_states(const MhGraph *graph)
{
	MhStateSet absorbing = 0;

	for (int i = 0; i < graph->n_states; i++)
		absorbing |= MH_STATE(i);
	for (int k = 0; k < graph->n_transitions; k++)
		absorbing &= ~MH_STATE(graph->transitions[k].from);
	return absorbing;
}

int
mh_find_transition(const MhGraph *graph, int from, int to)
{
	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].from == from && graph->transitions[k].to == to)
			return k;
	return -1;
}

void
mh_reach(const MhGraph *graph, const double *rates, MhStateSet stop, MhStateSet *reach)
{
	for (int i = 0; i < graph->n_states; i++)
		reach[i] = MH_STATE(i);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition transition = graph->transitions[k];

		if ((rates == NULL || rates[k] != 0) && !MH_HAS_STATE(stop, transition.from))
			reach[transition.from] |= MH_STATE(transition.to);
	}
	for (int via = 0; via < graph->n_states; via++)
		for (int i = 0; i < graph->n_states; i++)
			if (MH_HAS_STATE(reach[i], via))
				reach[i] |= reach[via];
}

MhStateSet
mh_leading_to(const MhGraph *graph, const MhStateSet *reach, MhStateSet target)
{
	MhStateSet leading = 0;

	for (int i = 0; i < graph->n_states; i++)
		if ((reach[i] & target) != 0)
			leading |= MH_STATE(i);
	return leading;
}

MhStateSet
mh_states_without_rate(const MhGraph *graph, const double *rates)
{
	MhStateSet states = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		if (isnan(rates[k]))
			states |= MH_STATE(graph->transitions[k].from);
	return states;
}

void
mh_find_moves(const MhGraph *graph, MhMoves *moves)
{
	moves->absorbing = mh_absorbing_states(graph);
	mh_reach(graph, NULL, 0, moves->reach);
}

double
mh_most_paths(const MhGraph *graph, const MhStateSet *reach, MhStateSet states, int to)
{
	double n_paths[MH_MAX_STATES] = {0};
	double most = n_paths[to] = 1;

	/* A state reaches more states than any that follows it, which puts them in a usable order. */
	for (int size = 1; size <= graph->n_states; size++)
		for (const MhTransition *t = graph->transitions;
			 t < graph->transitions + graph->n_transitions; t++)
		{
			if (!MH_HAS_STATE(states, t->from) || !MH_HAS_STATE(states, t->to) ||
				__builtin_popcountll(reach[t->from]) != size)
				continue;
			if (MH_HAS_STATE(reach[t->to], t->from))
				return INFINITY;
			n_paths[t->from] += n_paths[t->to];
			most = n_paths[t->from] > most ? n_paths[t->from] : most;
		}
	return most;
}

int
mh_most_exits(const MhGraph *graph)
{
	int n_exits[MH_MAX_STATES] = {0};
	int most = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		if (++n_exits[graph->transitions[k].from] > most)
			most++;
	return most;
}

MhStateSet
mh_states_never_left(const MhGraph *graph, const double *rates)
{
	MhStateSet closed = 0;
	MhStateSet open = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		*(rates[k] == 0 ? &closed : &open) |= MH_STATE(graph->transitions[k].from);
	return closed & ~open;
}
