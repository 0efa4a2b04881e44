/*
 * expand.h
 *	  The expansions of an asset whose hazards rise with age or have unknown factors, in any family.
 */
#ifndef MH_CHAIN_EXPAND_H
#define MH_CHAIN_EXPAND_H

#include "core/model/family.h"

/*
 * The table whose expansions suit these rates: their family's, unless they have an age or
 * dispersions.
 */
extern const MhFamily *mh_expander(const MhRates *rates);

/* ageing.c: members of the other table. */
extern MhStatus mh_ageing_life(MhHost *host, const MhRates *rates, MhLife *lives);
extern MhStatus mh_ageing_arrival(MhHost *host, const MhRates *rates, const double *start,
								  MhStateSet target, MhArrival *arrival);

/* What the family leaves unknown or unbounded at rates that stay as they are is so here too. */
extern void mh_carry_gaps(int count, const MhEstimate *held, MhEstimate *estimates);

#endif
