/*
 * courses.h
 *	  Builds a Weibull model's sample, with a row for each life of each asset.  It counts the rows
 *	  too.
 */
#ifndef MH_PG_COURSES_H
#define MH_PG_COURSES_H

#include "pg/family/family.h"
#include "pg/history/history.h"

extern const MhSampleBuilder mh_course_builder;

#endif
