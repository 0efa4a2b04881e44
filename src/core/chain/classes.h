/*
 * classes.h
 *	  Stands for an asset's unknown factors by classes of speed, all equally likely.
 */
#ifndef MH_CLASSES_H
#define MH_CLASSES_H

#include "core/model/rates.h"

#define MH_MAX_CLASSES 1024

typedef struct MhClasses
{
	int count;       /* a power of two; 1 if the rates have no dispersions */
	double *factors; /* by transition and class; NULL for one class */
} MhClasses;

/*
 * With a salt of 0 the classes' factors have a mean of exactly 1.  Another salt gives a random
 * choice instead, whose errors cancel over many cohorts.
 */
extern MhStatus mh_choose_classes(MhHost *host, const MhRates *rates, int count, uint64_t salt,
								  MhClasses *classes);

#endif
