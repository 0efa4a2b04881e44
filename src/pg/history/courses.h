/*
 * courses.h
 *	  Builds the sample of a Weibull model: whole histories from new, as weibull/kernel.h describes.
 */
#ifndef MH_PG_COURSES_H
#define MH_PG_COURSES_H

#include "pg/history/history.h"

typedef struct MhCourses MhCourses;

extern MhCourses *mh_begin_courses(MhEstimation *estimation, double units_per_year);

/* Adds an asset's histories, and accounts for each of its inspections. */
extern void mh_add_courses(MhCourses *courses, const MhAsset *asset);

#endif
