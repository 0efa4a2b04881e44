/*
 * random.c
 *	  gsl_rng_alloc would use malloc, which a cancelled query leaks.
 */
#include "core/numeric/random.h"

gsl_rng *
mh_random_create(MhHost *host, uint64_t seed)
{
	gsl_rng *random = MH_NEW(host, gsl_rng, 1);
	void *state = mh_allocate(host, 1, gsl_rng_mt19937->size);

	if (host->status != MH_OK)
		return NULL;
	random->type = gsl_rng_mt19937;
	random->state = state;

	/* The generator reads 32 bits of its seed, so let all 64 decide them. */
	gsl_rng_set(random, (unsigned long) (mh_mix(seed) >> 32));
	return random;
}
