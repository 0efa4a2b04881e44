/*
 * filter.h
 *	  The chance of each true state, given an asset's recorded grades.
 */
#ifndef MH_FILTER_H
#define MH_FILTER_H

#include "core/model/family.h"

/* Before the first record. */
extern void mh_filter_begin(const MhModel *model, double *shares);

/* Carries the shares through some years.  Those that depend on an unknown rate become NaN. */
extern MhStatus mh_filter_wait(MhHost *host, const MhRates *rates, double years, double *shares);

/* Takes in a grade.  One that the shares rule out marks a repair, and starts the history anew. */
extern void mh_filter_record(const MhModel *model, int recorded, double *shares);

#endif
