/*
 * caveat.h
 *	  The column caveat, which says where a result may be further from its model than 0.01 in a
 *	  share.
 */
#ifndef MH_PG_CAVEAT_H
#define MH_PG_CAVEAT_H

#include "core/model/family.h"

typedef struct MhCaveats
{
	bool is_rough;
	bool lacks_ages;
	bool has_usual_age; /* which stands in for them */
	bool lacks_factors;
	bool counts_days;    /* in its times since inspection, it seems */
	double unpriced;     /* the part of the usual repairs that no action stands for */
	int missed_year;     /* the first in which a programme's target is out of reach, or 0 */
	const char *assumed; /* for the bounds of the outcome */
} MhCaveats;

static inline MhCaveats
mh_age_caveats(const MhModel *model, bool lacks_ages)
{
	return (MhCaveats){.lacks_ages = lacks_ages, .has_usual_age = !isnan(mh_usual_age(model))};
}

/* For that member, of a result with or without such bounds. */
extern const char *mh_assumed_for(const MhModel *model, bool has_outcome_bounds);

/* NULL for none. */
extern const char *mh_caveat_text(MhCaveats caveats);

#endif
