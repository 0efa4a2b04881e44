/*
 * variates.h
 *	  Random numbers a vector at a time, for samplers that spend most of their time drawing them.
 */
#ifndef MH_VARIATES_H
#define MH_VARIATES_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* A SplitMix64 generator: its numbers depend on a counter alone, so a loop can make many at once.
 */
typedef struct MhStream
{
	uint64_t counter;
} MhStream;

extern MhStream mh_stream_from(gsl_rng *random);

/* Above 0 and below 1. */
extern void mh_uniform_all(MhStream *stream, int n, double *values);

/* Replaces each shape by a gamma variate with that shape and a scale of 1. */
extern void mh_gamma_all(MhStream *stream, int n, double *values);

#endif
