/*
 * outlook.h
 *	  A Weibull model's expansions without their bounds, laid out as family.h describes.
 */
#ifndef MH_OUTLOOK_H
#define MH_OUTLOOK_H

#include "core/model/family.h"
#include "core/weibull/leaving.h"

typedef struct MhQuestion
{
	const MhPast *past; /* or NULL */
	const double *start;
	int n_times;
	double first_time; /* the rest follow a year apart */
	MhStateSet target;
	int n_chances;
	const double *chances;
} MhQuestion;

extern MhStays mh_stays_of(const MhRates *rates);
extern MhStays mh_known_stays(const MhRates *rates); /* with zero for an unknown rate */

/* Of an asset that is in that state now.  False if nothing can be said of it. */
extern bool mh_weibull_present(MhHost *host, const MhStays *stays, const MhPast *past, int state,
							   MhPresent *present);

typedef void (*MhAnswer)(MhHost *host, const MhStays *stays, const MhQuestion *question,
						 double *values);

extern void mh_weibull_matrix(MhHost *host, const MhStays *stays, const MhQuestion *question,
							  double *values);
extern void mh_weibull_shares(MhHost *host, const MhStays *stays, const MhQuestion *question,
							  double *values);

/* For each state: its stay, when it is reached, and what remains. */
extern void mh_weibull_lives(MhHost *host, const MhStays *stays, const MhQuestion *question,
							 double *values);

/* The chance of ever arriving, the mean years, and the years for each chance. */
extern void mh_weibull_arrival(MhHost *host, const MhStays *stays, const MhQuestion *question,
							   double *values);

extern void mh_weibull_paths(MhHost *host, const MhStays *stays, const MhQuestion *question,
							 int n_paths, gsl_rng *random, int *states);

#endif
