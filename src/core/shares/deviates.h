/*
 * deviates.h
 *	  Standard normal vectors that are spread more evenly than chance would spread them.
 */
#ifndef MH_DEVIATES_H
#define MH_DEVIATES_H

#include <stdint.h>

#include "core/host.h"

/* Each sets values by dimension, and within that by vector. */
extern MhStatus mh_even_deviates(MhHost *host, uint64_t seed, int width, int count, double *values);

/* In opposite pairs, with exactly the unit covariance.  count is even, and well above 2 * width. */
extern MhStatus mh_balanced_deviates(MhHost *host, uint64_t seed, int width, int count,
									 double *values);

#endif
