/*
 * leaving.h
 *	  When an asset will have left its present state, and each one after it.
 */
#ifndef MH_LEAVING_H
#define MH_LEAVING_H

#include <gsl/gsl_rng.h>

#include "core/weibull/course.h"

/* The stay that an asset is in: how long it may have lasted so far, with the chance of each. */
typedef struct MhPresent
{
	double log_rate;
	double shape;
	int count;
	double elapsed[MH_MAX_NODES];
	double hazards[MH_MAX_NODES]; /* cumulative, by now */
	double weights[MH_MAX_NODES];
} MhPresent;

/* present.c.  The course's last state must not be the final one. */
extern MhStatus mh_find_present(MhHost *host, const MhStays *stays, const MhCourse *course,
								MhPresent *present);
extern double mh_hazard_by(const MhPresent *present, double length); /* cumulative */
extern double mh_chance_of_lasting(const MhPresent *present, double years);
extern double mh_mean_years_left(const MhPresent *present);
extern double mh_draw_years_left(const MhPresent *present, gsl_rng *random);

/* The length of a stay at which it has this cumulative hazard. */
extern double mh_length_at(double log_rate, double shape, double hazard);
extern double mh_mean_stay(double log_rate, double shape);

/* Of the stays that begin evenly over some years, the part that lasts to their end. */
extern double mh_mean_lasting(const MhStays *stays, int state, double years);

#define MH_MAX_DEGREE 512

/* The chance of having left by each time, as a Chebyshev series in (time / end)^(1 / power). */
typedef struct MhLeaving
{
	double horizon; /* no later time may be asked for */
	double end;     /* the horizon or, if sooner, when all have left */
	double power;
	int degree;
	double coefficients[MH_MAX_DEGREE + 1];
} MhLeaving;

/* leaving.c.  The horizon may be infinite.  least_shape is that of all the stays to come. */
extern void mh_leave_present(const MhPresent *present, double horizon, double least_shape,
							 MhLeaving *leaving);
extern void mh_leave_next(double log_rate, double shape, MhLeaving *leaving);
extern double mh_chance_of_leaving(const MhLeaving *leaving, double years);

#endif
