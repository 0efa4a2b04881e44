/*
 * transitions.h
 *	  The transitions of a model, as users list them and refer to them.
 */
#ifndef MH_PG_TRANSITIONS_H
#define MH_PG_TRANSITIONS_H

#include "pg/model/scale.h"

/* Gives a scale without states those that the transitions name.  True if their order is a guess. */
extern bool mh_imply_states(const MhJson *json, MhScale *scale);

/* Refuses a guessed order in which the best state is not one that leads to all the others. */
extern void mh_check_implied_order(const MhJson *json, const MhScale *scale, const MhGraph *graph);

/* The two states at the start of a list of up to most_length elements. */
extern MhTransition mh_json_transition(const MhJson *json, const MhScale *scale, int most_length);

/* hierarchy.c */
extern MhNames mh_hierarchy_labels(const MhJson *json);
extern void mh_read_hierarchy(const MhJson *json, const MhScale *scale, MhGraph *graph);

/*
 * From a list of [from, to] pairs or a hierarchy; null gives the chain of each state to the
 * next.
 */
extern void mh_read_transitions(const MhJson *json, const MhScale *scale, MhGraph *graph);

/* Adds a transition, refusing a repeated one or a loop.  The graph must have room. */
extern void mh_add_transition(const MhJson *from, const MhJson *to, const MhScale *scale,
							  MhGraph *graph);

/*
 * For an object keyed by a starting state or by "from>to", the key that applies to each transition,
 * or NULL.  A key that names no transition is an error, or only a warning if lenient.
 */
extern const char **mh_keys_by_transition(const MhJson *object, const MhScale *scale,
										  const MhGraph *graph, bool lenient);

/* The entry of each transition, from a list in their order or from such an object. */
extern MhJson *mh_entries_by_transition(const MhJson *json, const MhScale *scale,
										const MhGraph *graph);

#endif
