/*
 * variates.h
 *	  Random numbers a vector at a time, for samplers that spend most of their time drawing them.
 */
#ifndef MH_VARIATES_H
#define MH_VARIATES_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

#include "core/numeric/random.h"

/* SplitMix64: its numbers depend on a counter alone, so a loop can make many at once. */
typedef struct MhStream
{
	uint64_t counter;
} MhStream;

extern MhStream mh_stream_from(gsl_rng *random);

/* Sets the next n numbers aside, for mh_uniform_at. */
static inline MhStream
mh_stream_take(MhStream *stream, int n)
{
	MhStream taken = *stream;

	stream->counter += n * MH_MIX_STEP;
	return taken;
}

/* Above 0 and below 1. */
static inline double
mh_uniform_at(MhStream taken, int i)
{
	return ((double) (int64_t) (mh_mix(taken.counter + i * MH_MIX_STEP) >> 12) + 0.5) * 0x1p-52;
}

extern void mh_uniform_all(MhStream *stream, int n, double *values);

/* Replaces each shape by a gamma variate with that shape and a scale of 1. */
extern void mh_gamma_all(MhStream *stream, int n, double *values);

#endif
