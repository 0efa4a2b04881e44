/*
 * kernel.h
 *	  The Weibull family's part in a fit, and the sample that it reads.
 *
 * A row is a whole history from new.  Its years are the age at its last inspection, and its block's
 * second state is the one found there.  The values below follow its covariates.
 */
#ifndef MH_WEIBULL_KERNEL_H
#define MH_WEIBULL_KERNEL_H

#include "core/fit/problem.h"
#include "core/weibull/course.h"

enum
{
	MH_COURSE_GIVEN_AGE, /* of the inspection that is taken as given, or 0 */
	MH_COURSE_GIVEN_STATE,
	MH_COURSE_WINDOWS /* after and by, for each stay */
};

static inline double
mh_course_value(const MhSample *sample, const MhBlock *block, int value, int row)
{
	return mh_block_values(block, MH_VALUE_COVARIATES + sample->n_covariates + value)[row];
}

extern const MhKernel mh_weibull_kernel;

/* likelihood.c */
extern void mh_load_course(const MhSample *sample, const MhBlock *block, int row, MhCourse *course);
extern MhStatus mh_weibull_allocate(MhProblem *problem);
extern double mh_weibull_evaluate(MhProblem *problem, const double *parameters,
								  const MhBlock *block, MhPoint *point);

#endif
