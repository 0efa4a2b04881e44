/*
 * input.h
 *	  Reads damage shares, ages and the weights of a health index.
 */
#ifndef MH_PG_SHARES_INPUT_H
#define MH_PG_SHARES_INPUT_H

#include "core/shares/shares.h"
#include "pg/input/arrays.h"
#include "pg/model/scale.h"

/* Turns fractions or quantities into fractions.  False if one is NULL. */
extern bool mh_normalise_shares(int count, double *shares);

/* One inspection's, of up to most_ranks.  NULL if one of them is. */
extern double *mh_read_shares(const MhReader *reader, Datum value, int most_ranks, int *count);

extern double mh_read_age(MhReader *reader, Datum value);

/* A NULL argument gives weights that fall evenly from 1 to 0. */
extern const double *mh_read_weights(const MhReader *reader, NullableDatum value, int n_ranks);

/* Puts rows in the order that the core wants, whatever order they came in, and drops repeats. */
extern MhShareRows mh_distinct_share_rows(int n_ranks, int count, double *values);

/* The same for a model's states.  On the crack hierarchy the default falls evenly with severity. */
extern const double *mh_read_state_weights(const MhReader *reader, NullableDatum value,
										   const MhScale *scale);
extern void mh_default_state_weights(const MhScale *scale, double *weights);

#endif
