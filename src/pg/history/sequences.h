/*
 * sequences.h
 *	  Builds a hidden model's sample of whole histories, step by step.
 */
#ifndef MH_PG_SEQUENCES_H
#define MH_PG_SEQUENCES_H

#include "pg/family/family.h"
#include "pg/fit/estimate.h"

/*
 * A step's start is a grade or MH_STEP_FROM_NEW, and it continues if it follows the last one added.
 * Its row is that of a pair, with its cluster.
 */
extern const MhSampleBuilder mh_sequence_builder;

#endif
