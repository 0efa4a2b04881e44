/*
 * sequences.h
 *	  Builds the sample of a hidden model: whole histories, in the blocks that sample.h describes.
 */
#ifndef MH_PG_SEQUENCES_H
#define MH_PG_SEQUENCES_H

#include "pg/fit/estimate.h"

typedef struct MhSequences MhSequences;

extern MhSequences *mh_begin_sequences(MhEstimation *estimation);

/*
 * Adds a step, given as a pair's row with its cluster.  start is the grade recorded at its start or
 * MH_STEP_FROM_NEW, and continues says whether it follows the step before in one history.
 */
extern void mh_add_step(MhSequences *sequences, int start, bool continues, int end,
						const double *row);

extern void mh_end_sequences(MhSequences *sequences);

#endif
