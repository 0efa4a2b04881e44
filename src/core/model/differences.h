/*
 * differences.h
 *	  Delta-method intervals for an expansion that has no derivatives of its own.
 */
#ifndef MH_DIFFERENCES_H
#define MH_DIFFERENCES_H

#include "core/model/interval.h"

/*
 * Runs the expansion, without a covariance, at the rates and at others close by.  The first
 * n_probabilities of its count values are probabilities, and the rest are times.
 */
extern MhStatus mh_expand_by_differences(MhHost *host, const MhRates *rates, MhExpansion expansion,
										 const void *arguments, int count, int n_probabilities,
										 MhEstimate *estimates);

#endif
