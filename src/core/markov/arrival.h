/*
 * arrival.h
 *	  Whether, and when, a Markov process first comes to a set of states.
 */
#ifndef MH_ARRIVAL_H
#define MH_ARRIVAL_H

#include "core/model/family.h"

extern MhStatus mh_markov_arrival(MhHost *host, const MhRates *rates, const double *start,
								  MhStateSet target, MhArrival *arrival);

#endif
