/*
 * clock.h
 *	  The Weibull family's builder of latent chains.
 */
#ifndef MH_CLOCK_H
#define MH_CLOCK_H

#include "core/chain/chain.h"

extern MhStatus mh_build_clock(MhHost *host, const MhChainRequest *request, MhChain *chain);

#endif
