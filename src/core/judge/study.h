/*
 * study.h
 *	  How many pairs are enough: the spread of fits to random parts of a sample.
 */
#ifndef MH_STUDY_H
#define MH_STUDY_H

#include <stdint.h>

#include "core/fit/fit.h"

typedef struct MhStudyResult
{
	int size;         /* in */
	int n_repeats;    /* 0 if the size leaves no rest */
	int n_determined; /* subsamples that gave a finite expected life; the next four are of those */
	double life_mean;
	double life_sd;
	double life_lower;
	double life_upper;
	double share_different; /* from the rest, by a Chow test */
} MhStudyResult;

typedef struct MhStudy
{
	int n_repeats;
	uint64_t seed;
	double significance;
	int n_sizes;
	MhStudyResult *results;
	double life; /* out: of the whole sample */
} MhStudy;

/*
 * The model is set up as for mh_fit.  Weights must be whole, and count as copies.  The result does
 * not depend on the order of the rows.
 */
extern MhStatus mh_study_sample_sizes(MhHost *host, const MhSample *sample, const MhModel *model,
									  MhStudy *study);

#endif
