/*
 * passage.h
 *	  The first passage of a Markov process into a set of states.
 */
#ifndef MH_PASSAGE_H
#define MH_PASSAGE_H

#include "core/model/interval.h"

typedef struct MhPassage
{
	const MhRates *rates;
	MhStateSet target;
	MhStateSet reach[MH_MAX_STATES]; /* without going beyond the target */
	MhStateSet on_the_way;           /* states outside the target that can reach it */
	double *occupancy;            /* [i][j]: mean years in j, from i, before leaving on_the_way */
	double chance[MH_MAX_STATES]; /* of ever arriving */
	double moment[MH_MAX_STATES]; /* the chance times the mean years, given arrival */
} MhPassage;

extern MhStatus mh_passage(MhHost *host, const MhRates *rates, MhStateSet target,
						   MhPassage *passage);

/* The chance of ever getting there, from the share of each state. */
extern MhEstimate mh_passage_chance(const MhPassage *passage, const double *start);

/* Mean years to the target among the assets that get there; infinite if none does. */
extern MhEstimate mh_passage_mean(const MhPassage *passage, const double *start);
extern MhEstimate mh_passage_years(const MhPassage *passage, int start);

/* The gradient of those years, where they are finite, by the rates. */
extern void mh_passage_gradient(const MhPassage *passage, int start, double *gradient);

/* Does every asset get there? */
extern bool mh_passage_is_certain(const MhPassage *passage, int start);

#endif
