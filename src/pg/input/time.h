/*
 * time.h
 *	  The time of an inspection, a repair or a construction.
 *
 * Times of one history are all in the unit of its inspections: days if those are dates or
 * timestamps, else years.  Among dates, a number is a calendar year; among numbers, a date is too.
 */
#ifndef MH_PG_TIME_H
#define MH_PG_TIME_H

#include "pg/input/value.h"

/* For the type of the inspections' times.  Refuses a type that is not a time. */
extern double mh_units_per_year(const MhReader *reader, const char *what);

/* NaN for blank text. */
extern double mh_read_time(const MhReader *reader, Datum value, double units_per_year,
						   const char *what);

/* The same for the date of a repair.  Among calendar years, the year 0 means none, and is NaN. */
extern double mh_read_repair_time(const MhReader *reader, Datum value, double units_per_year,
								  double inspected, const char *what);

/* As a date, or as a number of years. */
extern const char *mh_spell_time(double time, double units_per_year);

/* With its fraction. */
extern double mh_calendar_year(double time, double units_per_year);

/* The same to within a day, and exact in its whole part for a date.  It is for every row. */
static inline double
mh_rough_year(double time, double units_per_year)
{
	return units_per_year == 1 ? time : 2000 + (time + 1e-6) * (1 / 365.25);
}

/* For a model that counts stays, where there is no date of construction. */
extern void mh_check_time_is_age(double units_per_year, double age);

#endif
