/*
 * course.h
 *	  What an asset's inspections say of its life so far, and the chance of that.
 *
 * A stay of length y in state k has the cumulative hazard exp(log_rates[k]) y^shapes[k].  Each stay
 * that has ended did so in a window between two inspections.  Two windows in a row are either the
 * same, or apart.
 */
#ifndef MH_COURSE_H
#define MH_COURSE_H

#include "core/host.h"
#include "core/model/model.h"

/* A log rate that stands for a rate of zero. */
#define MH_NO_RATE (-400.0)

typedef struct MhCourse
{
	int last;   /* the state at the last inspection */
	double age; /* at that inspection */
	double after[MH_MAX_STATES];
	double by[MH_MAX_STATES];
} MhCourse;

/* Adds a later inspection, in a state no better.  A new asset's course is all zeros. */
static inline void
mh_observe(MhCourse *course, double age, int state)
{
	for (; course->last < state; course->last++)
	{
		course->after[course->last] = course->age;
		course->by[course->last] = age;
	}
	course->age = age;
}

typedef struct MhStays
{
	int count;
	double log_rates[MH_MAX_STATES];
	double shapes[MH_MAX_STATES];
} MhStays;

static inline int
mh_count_stays(const MhStays *stays, const MhCourse *course)
{
	return course->last < stays->count ? course->last + 1 : stays->count;
}

static inline bool
mh_shares_window(const MhCourse *course, int k)
{
	return k > 0 && k < course->last && course->after[k] == course->after[k - 1];
}

/* The moves that are left in the window of move k, that one included. */
static inline int
mh_count_sharing(const MhCourse *course, int k)
{
	int count = 1;

	while (mh_shares_window(course, k + count))
		count++;
	return count;
}

/*
 * The log of a course's chance.  Derivatives are by the log rate and the shape of each of its stays
 * in turn, and are computed unless NULL.  The Hessian needs the gradient.
 */
typedef struct MhIntegral
{
	double value;
	double *gradient;
	double *hessian;
} MhIntegral;

/* Its points do not depend on the stays, so the derivatives are exactly those of the value. */
typedef struct MhIntegrator MhIntegrator;
struct MhIntegrator
{
	void (*integrate)(MhIntegrator *self, const MhStays *stays, const MhCourse *course,
					  MhIntegral *integral);
};

/*
 * Maps 0 to 1 onto itself, flatly at the ends, where a density may be singular.  A flatter map
 * would leave too few points in the middle for a steep stay.
 */
static inline double
mh_flatten(double u)
{
	return u * u * (3 - 2 * u);
}

static inline double
mh_flatten_slope(double u)
{
	return 6 * u * (1 - u);
}

/*
 * quadrature.c.  Nodes come in fours.  Its value is NaN for a course so unlikely that the rule
 * loses it.
 */
#define MH_MAX_NODES 64

extern MhIntegrator *mh_quadrature_create(MhHost *host, int n_stays, int most_nodes);
extern void mh_quadrature_set_nodes(MhIntegrator *quadrature, int n_nodes);

/* How long ago the last state may have begun, with weights that leave out its having lasted. */
extern void mh_quadrature_entries(MhIntegrator *quadrature, const MhStays *stays,
								  const MhCourse *course, double *elapsed, double *weights);

/* faure.c */
extern MhIntegrator *mh_faure_create(MhHost *host, int n_stays);
extern int mh_faure_base(int n_dimensions);

/* One coordinate of the first base^n_digits points, each as a whole number below that. */
extern void mh_faure_coordinate(int base, int n_digits, int dimension, double *cells);

#endif
