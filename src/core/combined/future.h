/*
 * future.h
 *	  The drift to come, as a fixed set of possible futures.
 */
#ifndef MH_COMBINED_FUTURE_H
#define MH_COMBINED_FUTURE_H

#include "core/combined/combined.h"
#include "core/model/rates.h"

/* A future starts so many years before now, since the last inspections lie in the past. */
#define MH_FUTURE_LEAD 3

/* After so many years from its start, its last lasting level holds. */
#define MH_FUTURE_YEARS 104

typedef struct MhFuture
{
	/* By year, the multiple of each transition's hazard, and then that of repairs. */
	double factors[MH_FUTURE_YEARS][MH_MAX_COMBINED_STATES];
	double leans[MH_FUTURE_YEARS]; /* by year from now, after that of the last survey */
} MhFuture;

/* With no more surveys than this, one year cannot be told from a trend. */
#define MH_FEW_SURVEYS 3

/* From each series' sum of squared effects, and the effective number of years in that. */
extern void mh_set_spreads_ahead(const double *squares, const double *freedom,
								 MhCombined *combined);

/* As MhFamily's draw_future. */
extern const MhFuture *mh_draw_future(MhHost *host, const MhModel *model, MhView view, int draw);

/* Multiplies the exposures of a span of years that begins so long after now. */
extern void mh_apply_future(const MhFuture *future, int n_states, double elapsed, double years,
							double *exposures);

static inline double
mh_future_lean(const MhFuture *future, double elapsed)
{
	return future->leans[mh_drift_year(MH_FUTURE_YEARS, elapsed + 1.5)];
}

#endif
