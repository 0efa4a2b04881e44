/*
 * rising.c
 *	  An age rises at the same speed in nearly every pair, whatever its unit.  Traffic often rises
 *	  too, but at different speeds on different assets.  Pairs are counted by speed, so that a few
 *	  corrected dates of construction do not hide an age.
 */
#include "postgres.h"

#include <math.h>

#include "pg/history/rising.h"
#include "pg/module.h"

/* Pairs come by asset, so the same ones are looked at whatever the order of the rows. */
#define MAX_PAIRS 5000
#define LEAST_PAIRS 10

/* An age in whole years need not change within less than one. */
#define LEAST_YEARS 0.99

/* The bins of speed are each half a doubling wide, and wrap round. */
#define N_BINS 64
#define N_ALIKE_BINS 3
#define LEAST_SHARE_ALIKE 0.85

typedef struct MhRise
{
	int counts[N_BINS];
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
		double speed = (later[v] - earlier[v]) / years;

		if (speed > 0)
			rising->rises[v].counts[(unsigned) lround(2 * log2(speed)) % N_BINS]++;
	}
}

static int
count_alike(const MhRise *rise)
{
	int most = 0;

	for (int first = 0; first < N_BINS; first++)
	{
		int count = 0;

		for (int bin = first; bin < first + N_ALIKE_BINS; bin++)
			count += rise->counts[bin % N_BINS];
		most = Max(most, count);
	}
	return most;
}

const char *
mh_find_rising(const MhRising *rising, const MhIntake *intake)
{
	for (int v = 0; v < rising->n_covariates && rising->n_pairs >= LEAST_PAIRS; v++)
		if (v + 1 != intake->age_place && intake->covariates[v].kind == MH_COVARIATE_NUMBER &&
			count_alike(&rising->rises[v]) >= LEAST_SHARE_ALIKE * rising->n_pairs)
			return intake->names.items[v];
	return NULL;
}
