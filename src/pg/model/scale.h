/*
 * scale.h
 *	  A grading scale: the states from best to worst, and the labels that stand for each.
 */
#ifndef MH_PG_SCALE_H
#define MH_PG_SCALE_H

#include "core/model/graph.h"
#include "pg/input/label.h"

#define MH_MAX_LABELS 1024

typedef struct MhScale
{
	int n_states;
	const char *names[MH_MAX_STATES]; /* each state's first label */
	MhLabels labels;
	int8 state_of[MH_MAX_LABELS];
} MhScale;

/* Reads the members "states" and "not_rated" of an object.  Either may be missing. */
extern void mh_read_scale(const MhJson *object, MhScale *scale);

/* Adds to a scale without states those that the labels seen, or their enum type, imply. */
extern void mh_infer_states(MhScale *scale, const MhLabels *seen, Oid enum_type);

extern void mh_name_states(MhScale *scale, MhNames names);
extern void mh_number_states(MhScale *scale, int64 first, int64 last);
/* Adds the source's states, and its labels that are new, to a scale without states. */
extern void mh_extend_scale(const MhScale *source, MhScale *scale);
extern void mh_copy_scale(const MhScale *source, MhScale *copy);

/* The label may be NULL. */
static inline int
mh_scale_state(const MhScale *scale, const MhLabel *label)
{
	int code = label != NULL ? mh_find_label(&scale->labels, label) : 0;

	return label == NULL ? MH_STATE_NULL : code < 0 ? MH_STATE_UNKNOWN : scale->state_of[code];
}

static inline MhNames
mh_state_names(const MhScale *scale)
{
	return (MhNames){scale->n_states, scale->names};
}

extern bool mh_same_states(const MhScale *a, const MhScale *b);

/* A label in a document that must be one of the states. */
extern int mh_json_state(const MhJson *json, const MhScale *scale);

/* The same for a name, such as a key, that belongs to the object. */
extern int mh_named_state(const MhJson *object, const char *key, const MhScale *scale);

/* The same for one label or a list of them, which must not be empty. */
extern MhStateSet mh_json_states(const MhJson *json, const MhScale *scale);

/* Writes the labels of a state, or of MH_STATE_NOT_RATED, as a JSON list. */
extern void mh_write_labels(StringInfo out, const MhScale *scale, int state);

#endif
