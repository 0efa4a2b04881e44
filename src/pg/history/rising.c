/*
 * rising.c
 *	  An age rises in nearly every pair, and in proportion to the years, whatever its unit.  Traffic
 *	  often rises too, but by different amounts on different assets.
 */
#include "postgres.h"

#include "pg/history/rising.h"
#include "pg/module.h"

/*
 * Pairs come in the order of their assets' IDs, so the same are looked at whatever the order of the
 * rows.
 */
#define MAX_PAIRS 5000
#define LEAST_PAIRS 10

/* An age in whole years need not change within less than one. */
#define LEAST_YEARS 0.99

#define LEAST_SHARE_RISING 0.9
#define LEAST_SHARE_EXPLAINED 0.85

/* Sums over the pairs in which it rose. */
typedef struct MhRise
{
	int count;
	double years_squared;
	double products;
	double changes_squared;
} MhRise;

void
mh_begin_rising(MhRising *rising, const MhIntake *intake)
{
	*rising = (MhRising){intake->names.count, 0, MH_PALLOC(MhRise, intake->names.count)};
}

void
mh_note_change(MhRising *rising, double years, const double *earlier, const double *later)
{
	if (rising->n_pairs == MAX_PAIRS || years < LEAST_YEARS)
		return;
	rising->n_pairs++;
	for (int v = 0; v < rising->n_covariates; v++)
	{
		MhRise *rise = &rising->rises[v];
		double change = later[v] - earlier[v];

		if (change <= 0)
			continue;
		rise->count++;
		rise->years_squared += years * years;
		rise->products += years * change;
		rise->changes_squared += change * change;
	}
}

const char *
mh_find_rising(const MhRising *rising, const MhIntake *intake)
{
	for (int v = 0; v < rising->n_covariates && rising->n_pairs >= LEAST_PAIRS; v++)
	{
		const MhRise *rise = &rising->rises[v];

		if (v + 1 != intake->age_place && intake->covariates[v].kind == MH_COVARIATE_NUMBER &&
			rise->count >= LEAST_SHARE_RISING * rising->n_pairs &&
			rise->products / rise->years_squared * rise->products >=
				LEAST_SHARE_EXPLAINED * rise->changes_squared)
			return intake->names.items[v];
	}
	return NULL;
}
