/*
 * future.c
 *	  Each year of each series has a shock of one standard deviation, up or down.  Its sign in the
 *	  futures follows a column of a Hadamard matrix, so the first years' shocks are exactly
 *	  uncorrelated over the set.  Later ones reuse the columns, with signs at random.
 */
#include "core/combined/future.h"

#include "core/model/drift.h"
#include "core/numeric/random.h"

/*
 * A lasting level walks at random for so many years, or until its log has this spread, and is then
 * drawn back just enough to keep that.  A walk without end would make any rate possible in a life.
 */
#define WALKING_YEARS 15
#define MAX_LEVEL_SPREAD M_LN2

/* Each transition also drifts by itself, with this part of the spreads of all together. */
#define OWN_PART (1.0 / 3)

/* The weight of the assumed spreads in that scaling. */
#define ASSUMED_YEARS 1

/* In round figures, what records of bridges, highways and streets show. */
static const double assumed_spreads[MH_N_SERIES] = {0.2, 0.08, 0.3, 0.2, 0.5, 0};

/*
 * Each is estimated as if one more year had shown the assumed spread.  The fit's own prior is
 * smaller, and would make ranges too narrow.  A lasting spread takes decades to show, so what is
 * assumed of a drift is first scaled by how lively both its series have been.
 */
void
mh_set_spreads_ahead(const double *squares, const double *freedom, MhCombined *combined)
{
	for (int first = 0; first < MH_N_SERIES; first += MH_N_SPANS)
	{
		double liveliness = ASSUMED_YEARS;

		for (int s = first; s < first + MH_N_SPANS; s++)
			liveliness += assumed_spreads[s] > 0 ? squares[s] / pow(assumed_spreads[s], 2) : 0;
		liveliness /= ASSUMED_YEARS + mh_sum(MH_N_SPANS, freedom + first);
		for (int s = first; s < first + MH_N_SPANS; s++)
			combined->spreads_ahead[s] = mh_min(
				sqrt((squares[s] + liveliness * pow(assumed_spreads[s], 2)) / (freedom[s] + 1)),
				MH_MAX_SPREAD);
	}
	combined->assumes_drift = combined->n_surveys <= MH_FEW_SURVEYS ||
							  mh_sum(MH_N_SPANS, freedom + MH_DRIFT_WEAR * MH_N_SPANS) < 1;
}

typedef struct Shocks
{
	int draw;
	int count; /* taken so far */
} Shocks;

static double
next_shock(Shocks *shocks, double spread)
{
	if (spread == 0 || shocks->draw == MH_QUIET_FUTURE)
		return 0;

	int round = shocks->count / (MH_N_FUTURES - 1);
	uint64_t scramble = mh_mix((uint64_t) shocks->count++);
	unsigned column = 1 + (shocks->count + mh_mix((uint64_t) round) % 64) % (MH_N_FUTURES - 1);

	/* Each round has its own signs by future too, so that no two shocks are ever the same. */
	uint64_t flip = round > 0 ? mh_mix(((uint64_t) round << 32) + shocks->draw) : 0;

	return (__builtin_parity(column & shocks->draw) ^ scramble ^ flip) & 1 ? spread : -spread;
}

typedef struct Series
{
	double passing;
	double lasting;
	double level;
	double variance; /* of the level */
} Series;

/* Whatever the variance of the level does, its mean squared change is that of the series. */
static void
move_level(Series *series, Shocks *shocks)
{
	double step = series->lasting * series->lasting;
	double variance = mh_min(series->variance + step,
							 mh_min(WALKING_YEARS * step, MAX_LEVEL_SPREAD * MAX_LEVEL_SPREAD));
	double kept = series->variance > 0
					  ? mh_max((variance + series->variance - step) / (2 * series->variance), 0)
					  : 0;

	series->level = kept * series->level +
					next_shock(shocks, sqrt(mh_max(variance - kept * kept * series->variance, 0)));
	series->variance = variance;
}

/* The log of a year's multiple.  As in the fit, a passing one has the mean 1. */
static double
advance(Series *series, int year, Shocks *shocks)
{
	/* The fit holds the level still over its last years, which leaves about a year's change. */
	if (year == 0 || year >= MH_FUTURE_LEAD)
		move_level(series, shocks);
	if (year == MH_FUTURE_YEARS - 1 || shocks->draw == MH_QUIET_FUTURE)
		return series->level;
	return series->level + next_shock(shocks, series->passing) - log(cosh(series->passing));
}

static Series
series_of(const MhCombined *combined, MhDrift drift, double part)
{
	const double *spreads = MH_ROW(combined->spreads_ahead, drift, MH_N_SPANS);

	return (Series){.passing = part * spreads[MH_PASSING], .lasting = part * spreads[MH_LASTING]};
}

const MhFuture *
mh_draw_future(MhHost *host, const MhModel *model, MhView view, int draw)
{
	MhFuture *future = mh_reserve(host, 1, sizeof(MhFuture));
	int n = model->graph.n_states;
	Shocks shocks = {draw, 0};
	Series wear = series_of(model->combined, MH_DRIFT_WEAR, 1);
	Series own[MH_MAX_COMBINED_STATES];
	double lean = series_of(model->combined, MH_DRIFT_LEAN, view.recorded_grades).passing;

	for (int k = 0; k + 1 < n; k++)
		own[k] = series_of(model->combined, MH_DRIFT_WEAR, OWN_PART);
	own[n - 1] = series_of(model->combined, MH_DRIFT_REPAIRS, view.usual_repairs);
	for (int year = 0; year < MH_FUTURE_YEARS && future != NULL; year++)
	{
		double common = advance(&wear, year, &shocks);

		for (int k = 0; k < n; k++)
			future->factors[year][k] =
				exp((k + 1 < n ? common : 0) + advance(&own[k], year, &shocks));
		future->leans[year] = next_shock(&shocks, lean);
	}
	return future;
}

void
mh_apply_future(const MhFuture *future, int n_states, double elapsed, double years,
				double *exposures)
{
	double begins = elapsed + MH_FUTURE_LEAD;
	double means[MH_MAX_COMBINED_STATES] = {0};

	for (int y = mh_drift_year(MH_FUTURE_YEARS, begins);
		 y <= mh_drift_year(MH_FUTURE_YEARS, begins + years) && years > 0; y++)
		mh_add_scaled(n_states, mh_year_share(MH_FUTURE_YEARS, y, begins, years),
					  future->factors[y], means);
	mh_multiply(n_states, means, exposures, exposures);
}
