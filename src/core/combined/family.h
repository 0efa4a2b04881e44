/*
 * family.h
 *	  The parts of the combined family's table.
 */
#ifndef MH_COMBINED_FAMILY_H
#define MH_COMBINED_FAMILY_H

#include "core/combined/process.h"
#include "core/model/family.h"

/* follow.c */
extern const MhFollowing mh_combined_following;

/* chain.c */
extern MhStatus mh_build_combined_chain(MhHost *host, const MhChainRequest *request,
										MhChain *chain);

/* times.c */
extern MhStatus mh_combined_life(MhHost *host, const MhRates *rates, MhLife *lives);
extern MhStatus mh_combined_arrival(MhHost *host, const MhRates *rates, const double *start,
									MhStateSet target, MhArrival *arrival);

/*
 * family.c: the process of an asset with these rates.  False if one is unknown, or memory is short.
 */
extern bool mh_open_process(MhHost *host, const MhRates *rates, MhProcess *process);

/*
 * family.c: an asset in a state, or with a grade if that is the view.  At an age of 0 it has just
 * entered the state.  Without an age, one in the first state is new, and any other is typical.
 */
extern void mh_place_asset(const MhProcess *process, const MhRates *rates, int state,
						   MhCircumstances *circumstances, double *latent);

static inline MhRepairing
mh_repairing_of(MhView view)
{
	return view.usual_repairs ? MH_USUAL_REPAIRS : MH_NO_REPAIRS;
}

#endif
