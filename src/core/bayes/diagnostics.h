/*
 * diagnostics.h
 *	  Rank-normalised split R-hat, and bulk and tail effective sizes (Vehtari et al. 2021).
 */
#ifndef MH_DIAGNOSTICS_H
#define MH_DIAGNOSTICS_H

#include "core/host.h"
#include "core/model/model.h"

/* draws holds one quantity, chain after chain.  Chains that never moved give NaN. */
extern MhStatus mh_diagnose_draws(MhHost *host, int n_chains, int n_draws, const double *draws,
								  MhMixing *mixing);

#endif
