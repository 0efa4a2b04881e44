/*
 * gauge.h
 *	  A measured index, parted by thresholds into states, and each state into bands of equal width.
 *
 * A position is a value on the scale from 0 at the best edge to 1 at the worst.
 */
#ifndef MH_GAUGE_H
#define MH_GAUGE_H

#include "core/model/graph.h"
#include "core/numeric/vector.h"

#define MH_MAX_MEASUREMENT 1e30
#define MH_MAX_BANDS 12 /* in one state */

/* An inventory keeps its measurements as quantities at so many places in each band. */
#define MH_BAND_PLACES 4

typedef struct MhGauge
{
	int n_states;
	bool worse_is_lower;
	double thresholds[MH_MAX_STATES]; /* ascending */

	/* From the fitted values.  The edges are those of the states, from the best to the worst. */
	int n_bands;
	double step; /* to which they are rounded */
	double edges[MH_MAX_STATES + 1];
} MhGauge;

/* A value on a threshold is on its higher side. */
extern int mh_gauge_state(const MhGauge *gauge, double value);

/* Sets those.  It overwrites the values, of which there is at least one. */
extern void mh_fit_gauge(int count, double *values, MhGauge *gauge);

static inline double
mh_gauge_span(const MhGauge *gauge)
{
	return gauge->edges[gauge->n_states] - gauge->edges[0];
}

/* A value beyond an end is at that end, and NaN is at the first. */
static inline double
mh_gauge_position(const MhGauge *gauge, double value)
{
	double position = (value - gauge->edges[0]) / mh_gauge_span(gauge);

	return position > 0 ? mh_min(position, 1) : 0;
}

static inline double
mh_state_start(const MhGauge *gauge, int state)
{
	return (gauge->edges[state] - gauge->edges[0]) / mh_gauge_span(gauge);
}

static inline double
mh_band_width(const MhGauge *gauge, int state)
{
	return (gauge->edges[state + 1] - gauge->edges[state]) / mh_gauge_span(gauge) / gauge->n_bands;
}

/* The position so many bands into a state. */
static inline double
mh_band_position(const MhGauge *gauge, int state, double bands)
{
	return mh_state_start(gauge, state) + bands * mh_band_width(gauge, state);
}

static inline int
mh_count_places(const MhGauge *gauge)
{
	return gauge->n_bands * MH_BAND_PLACES;
}

/* Shares a quantity between the two places of its state that are nearest.  places is by state. */
extern void mh_add_to_places(const MhGauge *gauge, double value, double quantity, double *places);

#endif
