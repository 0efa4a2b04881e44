/*
 * gauge.h
 *	  The option "measured", a stored model's gauge, and the reading of a measurement.
 */
#ifndef MH_PG_GAUGE_H
#define MH_PG_GAUGE_H

#include "core/model/gauge.h"
#include "pg/input/value.h"
#include "pg/model/scale.h"

/* NULL if the option is.  A scale without states gets ones that are named by their ranges. */
extern MhGauge *mh_read_thresholds(const MhJson *measured, MhScale *scale);

/* NULL if the member is. */
extern MhGauge *mh_read_gauge(const MhJson *measured, const MhScale *scale);
extern void mh_write_gauge(StringInfo out, const MhGauge *gauge);

/*
 * The state of a number or a numeral, whose value it sets.  Anything else gives one of the
 * MH_STATE_ values.
 */
extern int mh_read_measurement(const MhGauge *gauge, const MhScale *scale, MhReader *reader,
							   NullableDatum argument, double *value);

extern void mh_refuse_measurement(MhReader *reader, Datum value) __attribute__((noreturn));

#endif
