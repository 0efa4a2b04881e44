/*
 * transitions.h
 *	  The transitions of a model, as users list them and refer to them.
 */
#ifndef MH_PG_TRANSITIONS_H
#define MH_PG_TRANSITIONS_H

#include "pg/model/scale.h"

/* From a list of [from, to] pairs; null gives the chain of each state to the next. */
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

#endif
