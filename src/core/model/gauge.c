/*
 * gauge.c
 *	  The first and the last state have no outer threshold, so the values show how far they reach.
 */
#include "core/model/gauge.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>

/* So that a value of the type real is on the threshold that it was written as. */
#define ROUNDING 1e-7

#define USUAL_BANDS 36 /* over all the states */
#define LEAST_BANDS 3

/* The ends leave out this part of the values, and any beyond so many interquartile ranges. */
#define TAIL 0.005
#define FENCE 3.0

/* An outer state is at least this part as wide as its neighbour. */
#define LEAST_WIDTH 0.5

/* Values that are rounded more coarsely than this part of a state say nothing of its edge. */
#define COARSEST_STEP 0.5

static bool
is_below(double value, double threshold)
{
	return value < threshold - ROUNDING * fabs(threshold);
}

int
mh_gauge_state(const MhGauge *gauge, double value)
{
	int passed = 0;

	while (passed + 1 < gauge->n_states && !is_below(value, gauge->thresholds[passed]))
		passed++;
	return gauge->worse_is_lower ? gauge->n_states - 1 - passed : passed;
}

/* Where values are rounded on to a threshold, its higher side begins halfway to the next below. */
static double
true_edge(int count, const double *sorted, double threshold, double width)
{
	int i = 0;

	while (i < count && is_below(sorted[i], threshold))
		i++;

	bool is_met = i > 0 && i < count && !is_below(threshold, sorted[i]);

	return is_met && threshold - sorted[i - 1] <= COARSEST_STEP * width
			   ? (threshold + sorted[i - 1]) / 2
			   : threshold;
}

/* The median gap from a value to the next higher, which is the step to which they are rounded. */
static double
usual_gap(int count, double *sorted)
{
	double above = 0;
	double last = sorted[count - 1];

	for (int i = count - 1; i >= 0; i--)
	{
		above = sorted[i] < last ? last - sorted[i] : above;
		last = sorted[i];
		sorted[i] = above;
	}
	return gsl_stats_median(sorted, 1, count);
}

/* With the edges ascending, and the inner ones set. */
static void
find_ends(int count, const double *sorted, int n, double *edges)
{
	double lower = gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.25);
	double upper = gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.75);
	double fence = FENCE * mh_max(upper - lower, edges[n - 1] - edges[1]);
	double lowest = gsl_stats_quantile_from_sorted_data(sorted, 1, count, TAIL);
	double highest = gsl_stats_quantile_from_sorted_data(sorted, 1, count, 1 - TAIL);
	double below = edges[1] - (fence > 0 ? mh_max(lowest, lower - fence) : lowest);
	double above = (fence > 0 ? mh_min(highest, upper + fence) : highest) - edges[n - 1];
	double only = mh_max(mh_max(below, above), 0.01 * fabs(edges[1]) + 1 / MH_MAX_MEASUREMENT);

	edges[0] = edges[1] - mh_max(below, LEAST_WIDTH * (n > 2 ? edges[2] - edges[1] : only));
	edges[n] =
		edges[n - 1] + mh_max(above, LEAST_WIDTH * (n > 2 ? edges[n - 1] - edges[n - 2] : only));
	if (lowest >= 0 && edges[1] > 0)
		edges[0] = mh_max(edges[0], 0);
}

void
mh_fit_gauge(int count, double *values, MhGauge *gauge)
{
	int n = gauge->n_states;
	double edges[MH_MAX_STATES + 1] = {0};

	gsl_sort(values, 1, count);
	mh_copy(n - 1, gauge->thresholds, edges + 1);
	find_ends(count, values, n, edges);
	for (int i = n - 1; i > 0; i--)
		edges[i] = true_edge(count, values, edges[i], edges[i] - edges[i - 1]);
	for (int i = 0; i <= n; i++)
		gauge->edges[i] = edges[gauge->worse_is_lower ? n - i : i];
	gauge->step = mh_min(usual_gap(count, values), (edges[n] - edges[0]) / n);
	gauge->n_bands =
		(int) mh_max(mh_min(rint((double) USUAL_BANDS / n), MH_MAX_BANDS), LEAST_BANDS);
}

void
mh_add_to_places(const MhGauge *gauge, double value, double quantity, double *places)
{
	int state = mh_gauge_state(gauge, value);
	int count = mh_count_places(gauge);
	double bands = (mh_gauge_position(gauge, value) - mh_state_start(gauge, state)) /
				   mh_band_width(gauge, state);
	double place = mh_max(mh_min(bands * MH_BAND_PLACES - 0.5, count - 1), 0);
	double *own = MH_ROW(places, state, count);

	own[(int) place] += quantity * (1 - (place - floor(place)));
	own[(int) ceil(place)] += quantity * (place - floor(place));
}
