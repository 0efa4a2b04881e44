/*
 * counting.h
 *	  The counting method: the shares of each move among the pairs of about one interval, taken as
 *	  the transition matrix of that interval (Tsuda et al. 2005, eq. 36).
 */
#ifndef MH_COUNTING_H
#define MH_COUNTING_H

#include "core/chain/chain.h"
#include "core/fit/fit.h"

#define MH_LEAST_INTERVAL 0.01

/* Unless the user says otherwise, a pair counts if it is within this share of the interval. */
#define MH_INTERVAL_TOLERANCE 0.25

static inline bool
mh_is_near_interval(double years, double interval, double tolerance)
{
	return fabs(years - interval) <= tolerance + 1e-9 * interval;
}

/* The commonest interval, in whole years or, for short ones, whole months. */
extern double mh_commonest_interval(const MhSample *sample);

/* Sets model->counts, from its graph and interval. */
extern MhStatus mh_count_pairs(MhHost *host, const MhSample *sample, double tolerance,
							   MhModel *model);

/* How many transitions the next function will give the model. */
extern int mh_counted_transitions(const MhModel *model);

/*
 * Sets the rest of a model from its graph, interval and counts.  Every move counted becomes a
 * transition, with its share divided by the interval as its rate.  findings may be NULL.
 */
extern MhStatus mh_complete_counting(MhHost *host, MhModel *model, MhFindings *findings);

/* chain.c: members of the family. */
extern bool mh_is_out_of_step(const MhModel *model);
extern MhStatus mh_build_counted_chain(MhHost *host, const MhChainRequest *request, MhChain *chain);

#endif
