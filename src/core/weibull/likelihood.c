/*
 * likelihood.c
 *	  The likelihood of a block of courses, and its derivatives by the coefficients and shapes.
 */
#include "core/weibull/kernel.h"

#define MAX_LOG_RATE 100

/* A number of a block's stays is a log rate or a shape, in turn. */
typedef struct Work
{
	MhIntegrator *quadrature;
	MhIntegrator *faure;
	double *gradient; /* of one course */
	double *hessian;
	double *log_rates; /* this and the next two have MH_BLOCK_ROWS places an entry */
	double *scores;    /* by number */
	double *curvature; /* minus the second derivatives, as a lower triangle */
} Work;

MhStatus
mh_weibull_allocate(MhProblem *problem)
{
	MhHost *host = problem->host;
	int n = problem->model->graph.n_transitions;
	Work *work = MH_NEW(host, Work, 1);
	Work parts = {
		.quadrature = mh_quadrature_create(host, n, MH_MAX_NODES),
		.faure = mh_faure_create(host, n),
		.gradient = MH_NEW(host, double, 2 * n),
		.hessian = MH_NEW(host, double, 4 * n * n),
		.log_rates = mh_reserve_rows(host, n),
		.scores = mh_reserve_rows(host, 2 * n),
		.curvature = mh_reserve_rows(host, n * (2 * n + 1)),
	};

	if (host->status == MH_OK)
		*work = parts;
	problem->family_work = work;
	return host->status;
}

void
mh_load_course(const MhSample *sample, const MhBlock *block, int row, MhCourse *course)
{
	course->last = block->to;
	course->age = mh_block_values(block, MH_VALUE_YEARS)[row];
	for (int k = 0; k < block->to; k++)
	{
		course->after[k] = mh_course_value(sample, block, MH_COURSE_WINDOWS + 2 * k, row);
		course->by[k] = mh_course_value(sample, block, MH_COURSE_WINDOWS + 2 * k + 1, row);
	}
}

static double *
curvature_of(const Work *work, int a, int b)
{
	return MH_ROW(work->curvature, a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a,
				  MH_BLOCK_ROWS);
}

/* Adds a course's derivatives to a row's, and returns its log chance. */
static double
add_course(const MhProblem *problem, const MhStays *stays, const MhCourse *course, double weight,
		   bool curved, int row)
{
	const Work *work = problem->family_work;
	int width = 2 * mh_count_stays(stays, course);
	MhIntegral integral = {NAN, work->gradient, curved ? work->hessian : NULL};

	if (!problem->model->by_faure)
		work->quadrature->integrate(work->quadrature, stays, course, &integral);
	if (isnan(integral.value))
		work->faure->integrate(work->faure, stays, course, &integral);
	for (int a = 0; a < width; a++)
	{
		MH_ROW(work->scores, a, MH_BLOCK_ROWS)[row] += weight * integral.gradient[a];
		for (int b = 0; b <= a && curved; b++)
			curvature_of(work, a, b)[row] -= weight * integral.hessian[a * width + b];
	}
	return integral.value;
}

static void
evaluate_rows(MhProblem *problem, const MhBlock *block, MhStays *stays, bool curved)
{
	const Work *work = problem->family_work;
	MhCourse course;

	for (int r = 0; r < block->n_rows && !mh_stopped(problem->host); r++)
	{
		double weight = mh_block_values(block, MH_VALUE_WEIGHT)[r];
		double given_age = mh_course_value(problem->sample, block, MH_COURSE_GIVEN_AGE, r);

		for (int k = 0; k < problem->pairs->n_touched; k++)
			stays->log_rates[k] = MH_ROW(work->log_rates, k, MH_BLOCK_ROWS)[r];
		mh_load_course(problem->sample, block, r, &course);
		problem->pairs->log_probability[r] = add_course(problem, stays, &course, weight, curved, r);
		if (given_age == 0)
			continue;
		course.last = (int) mh_course_value(problem->sample, block, MH_COURSE_GIVEN_STATE, r);
		course.age = given_age;
		problem->pairs->log_probability[r] -=
			add_course(problem, stays, &course, -weight, curved, r);
	}
}

/*
 * Sets each stay's shape, and the coefficient that moves it or -1.  Beyond its limits a shape is
 * held level, which gives the search a place to stop.
 */
static void
load_stays(MhProblem *problem, const double *parameters, int n_rows, MhStays *stays, int *movers)
{
	const MhModel *model = problem->model;
	const Work *work = problem->family_work;

	stays->count = model->graph.n_transitions;
	for (int k = 0; k < problem->pairs->n_touched; k++)
	{
		double *log_rates = MH_ROW(work->log_rates, k, MH_BLOCK_ROWS);
		double shape = mh_shape_at(model, k, parameters);

		stays->shapes[k] = mh_max(mh_min(shape, MH_MAX_SHAPE), MH_LEAST_SHAPE);
		movers[k] = stays->shapes[k] == shape ? mh_shape_coefficient(model, k) : -1;
		mh_predictor(problem, &model->hazards[k], parameters, n_rows, log_rates);
		for (int r = 0; r < n_rows; r++)
			log_rates[r] = model->hazards[k].kind == MH_HAZARD_MODELLED
							   ? mh_max(mh_min(log_rates[r], MAX_LOG_RATE), MH_NO_RATE)
							   : MH_NO_RATE;
	}
}

/* The information between stay k's shape and everything of stay l. */
static void
add_shape_information(const MhProblem *problem, const int *movers, int k, int l, int n_rows,
					  double *information)
{
	const Work *work = problem->family_work;
	const MhHazard *hazard = &problem->model->hazards[l];
	int n = problem->model->n_coefficients;

	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
	{
		double sum =
			mh_dot(n_rows, curvature_of(work, 2 * k + 1, 2 * l), mh_column(problem, term->column));

		information[movers[k] * n + term->coefficient] += sum;
		information[term->coefficient * n + movers[k]] += sum;
	}
	if (movers[l] >= 0)
		information[movers[k] * n + movers[l]] +=
			mh_sum(n_rows, curvature_of(work, 2 * k + 1, 2 * l + 1));
}

static void
add_derivatives(const MhProblem *problem, const int *movers, int n_rows, MhPoint *point)
{
	const Work *work = problem->family_work;
	const MhHazard *hazards = problem->model->hazards;

	for (int k = 0; k < problem->pairs->n_touched; k++)
	{
		const double *scores = MH_ROW(work->scores, 2 * k, MH_BLOCK_ROWS);

		for (const MhTerm *term = hazards[k].terms; term < hazards[k].terms + hazards[k].n_terms;
			 term++)
			point->gradient[term->coefficient] +=
				mh_dot(n_rows, scores, mh_column(problem, term->column));
		if (movers[k] >= 0)
			point->gradient[movers[k]] += mh_sum(n_rows, scores + MH_BLOCK_ROWS);
		for (int l = 0; l < problem->pairs->n_touched && point->information != NULL; l++)
		{
			if (l <= k)
				mh_add_products(problem, &hazards[k], &hazards[l], n_rows,
								curvature_of(work, 2 * k, 2 * l), point->information);
			if (movers[k] >= 0)
				add_shape_information(problem, movers, k, l, n_rows, point->information);
		}
	}
}

double
mh_weibull_evaluate(MhProblem *problem, const double *parameters, const MhBlock *block,
					MhPoint *point)
{
	const Work *work = problem->family_work;
	MhPairs *pairs = problem->pairs;
	bool curved = point == NULL || point->information != NULL;
	int movers[MH_MAX_STATES] = {0};
	MhStays stays;

	mh_quadrature_set_nodes(work->quadrature, problem->model->n_nodes);
	mh_load_exposures(problem, parameters, block);
	load_stays(problem, parameters, block->n_rows, &stays, movers);

	size_t width = 2 * (size_t) pairs->n_touched;

	mh_fill(width * MH_BLOCK_ROWS, 0, work->scores);
	mh_fill(curved ? width * (width + 1) / 2 * MH_BLOCK_ROWS : 0, 0, work->curvature);
	evaluate_rows(problem, block, &stays, curved);
	if (problem->host->status != MH_OK)
		return NAN;
	for (int k = 0; k < pairs->n_touched && point == NULL; k++)
	{
		mh_copy(block->n_rows, MH_ROW(work->scores, 2 * k, MH_BLOCK_ROWS),
				MH_ROW(pairs->gradient, k, MH_BLOCK_ROWS));
		mh_copy(block->n_rows, curvature_of(work, 2 * k, 2 * k), mh_pairs_hessian(pairs, k, k));
	}
	if (point != NULL)
		add_derivatives(problem, movers, block->n_rows, point);
	return mh_dot(block->n_rows, mh_block_values(block, MH_VALUE_WEIGHT), pairs->log_probability);
}
