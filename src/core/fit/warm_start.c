/*
 * warm_start.c
 *	  In a large sample, the first steps of the search are taken on a sketch of it, and only the
 *	  last three or so need every row.
 */
#include "core/fit/problem.h"

#define LEAST_BLOCKS 64
#define LARGE_BLOCKS 1024

/*
 * The sketch's own sampling error is far above this.  Stopping so early also keeps a hazard that
 * only the sketch shows as zero or infinite from running away.
 */
#define SKETCH_TOLERANCE 1e-5

#define MAX_RETREATS 4

MhStatus
mh_make_sketch(MhProblem *problem)
{
	const MhSample *sample = problem->sample;
	int one_in = sample->n_blocks < LARGE_BLOCKS ? 8 : 16;

	if (sample->n_blocks < LEAST_BLOCKS)
		return problem->host->status;
	if (problem->kernel->sees_true_states)
		return mh_pack_sample(problem->host, sample, one_in, &problem->sketch);
	return mh_thin_blocks(problem->host, sample, one_in, &problem->sketch);
}

/* Moves the trial back towards the start until no row of the whole sample has a negative hazard. */
static bool
make_feasible(MhProblem *problem, const double *start, double *trial)
{
	for (int retreat = 0; retreat < MAX_RETREATS; retreat++)
	{
		if (mh_find_negative_hazards(problem, trial, problem->constraints.forms) == 0)
			return true;
		for (int i = 0; i < problem->model->n_coefficients; i++)
			trial[i] = (trial[i] + start[i]) / 2;
	}
	return false;
}

MhStatus
mh_warm_start(MhProblem *problem, const MhObjective *objective, double *start)
{
	MhHost *host = problem->host;
	MhChunk *mark = mh_mark(host);
	const MhSample *whole = problem->sample;
	MhObjective rough = *objective;
	MhSearch search;
	MhPoint point;

	if (problem->sketch.n_blocks == 0 || mh_point_allocate(host, objective->n, &point) != MH_OK)
		return mh_release(host, mark);
	mh_copy(objective->n, start, point.parameters);
	rough.tolerance = SKETCH_TOLERANCE;
	problem->sample = &problem->sketch;
	mh_newton(host, &rough, &point, &search);
	problem->sample = whole;
	problem->constraints.n_binding = 0;

	/* An extra parameter at zero is a stationary point, which the search could not leave. */
	for (int i = mh_first_extra(problem->model); i < objective->n; i++)
		point.parameters[i] = mh_max(fabs(point.parameters[i]), start[i] / 4);
	if (search.converged &&
		(objective->constraints == NULL || make_feasible(problem, start, point.parameters)))
		mh_copy(objective->n, point.parameters, start);
	return mh_release(host, mark);
}
