/*
 * rising.h
 *	  Finds a covariate that rises with time within assets, as an age does.
 */
#ifndef MH_PG_RISING_H
#define MH_PG_RISING_H

#include "pg/fit/intake.h"

typedef struct MhRising
{
	int n_covariates;
	int n_pairs;
	struct MhRise *rises; /* by covariate */
} MhRising;

extern void mh_begin_rising(MhRising *rising, const MhIntake *intake);

/* Of one pair. */
extern void mh_note_change(MhRising *rising, double years, const double *earlier,
						   const double *later);

/* The name of the first such that the options do not call an age, or NULL. */
extern const char *mh_find_rising(const MhRising *rising, const MhIntake *intake);

#endif
