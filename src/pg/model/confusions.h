/*
 * confusions.h
 *	  Which grades of a hidden model can be mistaken for which.
 */
#ifndef MH_PG_CONFUSIONS_H
#define MH_PG_CONFUSIONS_H

#include "pg/model/model.h"

/*
 * Sets the model's probabilities and n_extras from the option "confusions", which is null for the
 * states that a transition joins, a probability for each of those, or a list of [true, recorded]
 * and [true, recorded, probability].  A history then starts in every state alike.
 */
extern void mh_read_confusions(const MhJson *json, MhNamedModel *model);

/* Makes the first states' shares parameters, given how many histories start with each grade. */
extern void mh_free_first_states(MhModel *model, const double *firsts);

/* The members "recording" and "first_states" of a stored model, once its coefficients are read. */
extern void mh_read_recordings(const MhJson *root, MhModel *model, int n_states);

#endif
