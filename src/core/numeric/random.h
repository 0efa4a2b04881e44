/*
 * random.h
 *	  Seeded GSL generators that live in the host's memory.
 */
#ifndef MH_RANDOM_H
#define MH_RANDOM_H

#include <gsl/gsl_rng.h>
#include <stdint.h>
#include <string.h>

#include "core/host.h"

#define MH_MIX_STEP UINT64_C(0x9e3779b97f4a7c15)

/* A one-to-one scramble of 64 bits (the SplitMix64 step). */
static inline uint64_t
mh_mix(uint64_t bits)
{
	bits += MH_MIX_STEP;
	bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
	bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
	return bits ^ (bits >> 31);
}

static inline uint64_t
mh_mix_double(uint64_t bits, double value)
{
	uint64_t more;

	memcpy(&more, &value, sizeof(more));
	return mh_mix(bits ^ more);
}

/* NULL if there is no memory. */
extern gsl_rng *mh_random_create(MhHost *host, uint64_t seed);

#endif
