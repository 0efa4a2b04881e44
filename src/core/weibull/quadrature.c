/*
 * quadrature.c
 *	  The chance of a course, by a recursion over its stays with Gauss's rule in each window.
 *
 * A stay is a matrix from the nodes of the window in which it begins to those of the one in which
 * it ends.  What the rule misses of the stay's exact mass goes to its first node, which takes care
 * of a singular density, and of a stay far shorter than its window.
 *
 * A stay that begins and ends in one window is nested: each beginning has nodes of its own in the
 * time left, where the chance of the future is interpolated.  That integral is taken by parts,
 * since few nodes follow the chance of having ended better than its density.  Its lengths are fixed
 * shares of the window, so their powers serve every course with the same shape.
 */
#include "core/numeric/fours.h"
#include "core/numeric/wide.h"
#include "core/weibull/rule.h"

#define MAX_HAZARD 500
#define LEAST_HAZARD 1e-65
#define SMALL_HAZARD 1e-4
#define LEAST_CHANCE 1e-200

/* A mass, and its derivatives. */
enum
{
	MASS,
	BY_RATE,
	BY_SHAPE,
	BY_RATE_RATE,
	BY_RATE_SHAPE,
	BY_SHAPE_SHAPE,
	N_PARTS
};

/* Cells run by end, and within that by beginning.  The last stay has one end: its whole mass. */
typedef struct Stage
{
	int n_beginnings;
	int n_ends;
	const MhNest *nest; /* or NULL */
	double *parts[N_PARTS];
	double past[MH_MAX_NODES]; /* the weight of each beginning */

	/* The last nest's shares, to the power of the last shape. */
	const double *powered;
	double shape;
	double *powers;
} Stage;

typedef struct Quadrature
{
	MhIntegrator integrator;
	MhRule rule;
	int n_stays;
	Stage *stages;
	double *futures; /* by node: the chance, then its derivative by each parameter */
	double *logs;    /* this and the next two have a place for each cell and edge */
	double *hazards;
	double *spread;
} Quadrature;

void
mh_quadrature_set_nodes(MhIntegrator *quadrature, int n_nodes)
{
	Quadrature *work = (Quadrature *) quadrature;

	if (work->rule.n == n_nodes)
		return;
	mh_set_rule(&work->rule, n_nodes);
	for (int k = 0; k < work->n_stays; k++)
		work->stages[k].powered = NULL;
}

/* Leaves each cell's length, then the least and the most for each beginning, in logs. */
static void
lay_out(Quadrature *work, const MhCourse *course, int k, int n_cells, Stage *stage)
{
	int rows = stage->n_beginnings;
	double *least = work->logs + n_cells;
	double *most = least + rows;
	double before = k > 0 ? course->by[k - 1] - course->after[k - 1] : 0;
	double gap =
		(k < course->last ? course->after[k] : course->age) - (k > 0 ? course->by[k - 1] : 0);
	double width = k < course->last ? course->by[k] - course->after[k] : 1e300;

#pragma omp simd simdlen(4)
	for (int i = 0; i < rows; i++)
	{
		least[i] = mh_max(gap + before * work->rule.rests[i], 1e-300);
		most[i] = least[i] + width;
	}
	for (int q = 0; q < n_cells / rows; q++)
	{
		double *lengths = MH_ROW(work->logs, q, rows);
		double *mass = MH_ROW(stage->parts[MASS], q, rows);

#pragma omp simd simdlen(4)
		for (int i = 0; i < rows; i++)
		{
			lengths[i] = least[i] + width * work->rule.nodes[q];
			mass[i] = width * work->rule.weights[q] / lengths[i];
		}
	}
	mh_log_all(n_cells + 2 * rows, work->logs);
}

/* Leaves the cumulative hazards in hazards, and the chances of lasting in spread. */
static void
find_hazards(Quadrature *work, int count, double log_rate, double shape)
{
#pragma omp simd
	for (int c = 0; c < count; c++)
		work->hazards[c] = mh_max(mh_min(log_rate + shape * work->logs[c], 50), -150);
	mh_exp_all(count, work->hazards);
#pragma omp simd
	for (int c = 0; c < count; c++)
		work->spread[c] = -mh_min(work->hazards[c], MAX_HAZARD);
	mh_exp_all(count, work->spread);
}

static void
fill_cells(const Quadrature *work, int n_cells, double shape, int n_parts, Stage *stage)
{
	double *const *parts = stage->parts;
	double per_shape = 1 / shape;

#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double mass = parts[MASS][c] * shape * work->hazards[c] * work->spread[c];

		parts[MASS][c] = mass;
		parts[BY_RATE][c] = mass * (1 - work->hazards[c]);
		parts[BY_SHAPE][c] = mass * per_shape + work->logs[c] * parts[BY_RATE][c];
	}
	if (n_parts < N_PARTS)
		return;
#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double hazard = work->hazards[c];
		double twice = parts[BY_RATE][c] * (1 - hazard) - parts[MASS][c] * hazard;

		parts[BY_RATE_RATE][c] = twice;
		parts[BY_RATE_SHAPE][c] = twice * work->logs[c] + parts[BY_RATE][c] * per_shape;
		parts[BY_SHAPE_SHAPE][c] =
			work->logs[c] * (twice * work->logs[c] + 2 * parts[BY_RATE][c] * per_shape);
	}
}

/* 1 - exp(-hazard), where that would lose its digits. */
static inline double
chance_of_small(double hazard)
{
	return hazard * (1 - hazard * (0.5 - hazard * (1.0 / 6)));
}

/* Sets each beginning's first cell so that its cells add up to the exact mass. */
static void
balance(const Quadrature *work, int n_cells, bool has_ended, int n_parts, Stage *stage)
{
	int rows = stage->n_beginnings;
	const double *logs = work->logs + n_cells;
	const double *hazards = work->hazards + n_cells;
	const double *lasts = work->spread + n_cells;
	double *const *parts = stage->parts;
	double ended = has_ended ? 1 : 0;

#pragma omp simd simdlen(4)
	for (int i = 0; i < rows; i++)
	{
		int j = rows + i;
		double rise = has_ended ? hazards[j] - hazards[i] : 1;
		double near = hazards[i] * lasts[i];
		double far = ended * hazards[j] * lasts[j];
		double near_twice = near * (hazards[i] - 1);
		double far_twice = far * (hazards[j] - 1);

		parts[MASS][i] =
			rise < SMALL_HAZARD ? lasts[i] * chance_of_small(rise) : lasts[i] - ended * lasts[j];
		parts[BY_RATE][i] = far - near;
		parts[BY_SHAPE][i] = far * logs[j] - near * logs[i];
		parts[BY_RATE_RATE][i] = near_twice - far_twice;
		parts[BY_RATE_SHAPE][i] = near_twice * logs[i] - far_twice * logs[j];
		parts[BY_SHAPE_SHAPE][i] = near_twice * logs[i] * logs[i] - far_twice * logs[j] * logs[j];
	}
	for (int p = 0; p < n_parts && stage->n_ends > 1; p++)
		if (rows == 1)
			parts[p][0] -= mh_sum(stage->n_ends - 1, parts[p] + 1);
		else
			mh_subtract_rows(stage->n_ends - 1, rows, parts[p] + rows, parts[p]);
}

/* Sets each cell to the chance of having ended, or else of lasting, after a share of a window. */
static void
fill_shares(Quadrature *work, const double *log_shares, int n_cells, double log_rate, double shape,
			double window, bool has_ended, int n_parts, Stage *stage)
{
	double *const *parts = stage->parts;
	double *hazards = work->hazards;
	double *lasts = work->spread;
	double log_window = log(window);
	double whole = exp(mh_max(mh_min(log_rate + shape * log_window, 400), -150));
	double sign = has_ended ? 1 : -1;

	if (stage->powered != log_shares || stage->shape != shape)
	{
		for (int c = 0; c < n_cells; c++)
			stage->powers[c] = mh_max(shape * log_shares[c], -500);
		mh_exp_all(n_cells, stage->powers);
		stage->powered = log_shares;
		stage->shape = shape;
	}
#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		hazards[c] = mh_max(mh_min(whole * stage->powers[c], MAX_HAZARD), LEAST_HAZARD);
		lasts[c] = -hazards[c];
	}
	mh_exp_all(n_cells, lasts);
#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double ended = hazards[c] < SMALL_HAZARD ? chance_of_small(hazards[c]) : 1 - lasts[c];
		double by_rate = sign * hazards[c] * lasts[c];

		parts[MASS][c] = sign > 0 ? ended : lasts[c];
		parts[BY_RATE][c] = by_rate;
		parts[BY_SHAPE][c] = by_rate * (log_window + log_shares[c]);
	}
	if (n_parts < N_PARTS)
		return;
#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double twice = parts[BY_RATE][c] * (1 - hazards[c]);
		double log_length = log_window + log_shares[c];

		parts[BY_RATE_RATE][c] = twice;
		parts[BY_RATE_SHAPE][c] = twice * log_length;
		parts[BY_SHAPE_SHAPE][c] = twice * log_length * log_length;
	}
}

static void
fill_stage(Quadrature *work, const MhStays *stays, const MhCourse *course, int k, int n_parts)
{
	Stage *stage = &work->stages[k];
	bool is_last = k == mh_count_stays(stays, course) - 1;
	bool has_ended = k < course->last;
	bool stays_in_window = k == 0      ? mh_shares_window(course, 1) && course->after[0] == 0
						   : has_ended ? mh_shares_window(course, k)
									   : course->by[k - 1] == course->age;

	stage->n_beginnings = k > 0 ? work->rule.n : 1;
	stage->n_ends = is_last ? 1 : work->rule.n;
	stage->nest = stays_in_window && !is_last ? mh_find_nest(&work->rule, k == 0) : NULL;

	int n_cells = stage->n_beginnings * stage->n_ends;

	if (stays_in_window)
	{
		int before = k > 0 ? k - 1 : 0;

		fill_shares(work, is_last ? work->rule.log_rests : stage->nest->log_shares, n_cells,
					stays->log_rates[k], stays->shapes[k],
					course->by[before] - course->after[before], has_ended, n_parts, stage);
		return;
	}
	n_cells = is_last ? 0 : n_cells;
	lay_out(work, course, k, n_cells, stage);
	find_hazards(work, n_cells + 2 * stage->n_beginnings, stays->log_rates[k], stays->shapes[k]);
	fill_cells(work, n_cells, stays->shapes[k], n_parts, stage);
	balance(work, n_cells, has_ended, n_parts, stage);
}

static void
pass_forward(Quadrature *work, const Stage *stage, double *past)
{
	int rows = stage->n_beginnings;
	int n = work->rule.n;
	const double *cells = stage->parts[MASS];

	if (stage->nest != NULL && rows > 1)
	{
		mh_scale_columns(n, rows, cells, stage->past, work->spread);
		cells = work->spread;
	}
	if (stage->nest != NULL)
		mh_dot_rows(n, n * rows, stage->nest->basis, cells, past);
	else if (rows > 1)
		mh_dot_rows(n, rows, cells, stage->past, past);
	else
		mh_copy(n, cells, past);
}

static void
build_stages(Quadrature *work, const MhStays *stays, const MhCourse *course, int n_parts)
{
	int count = mh_count_stays(stays, course);

	work->stages[0].past[0] = 1;
	for (int k = 0; k < count; k++)
	{
		fill_stage(work, stays, course, k, n_parts);
		if (k < count - 1)
			pass_forward(work, &work->stages[k], work->stages[k + 1].past);
	}
}

/* A product over one place, or over the nodes. */
static inline double
weigh(int n, const double *a, const double *b)
{
	return n == 1 ? a[0] * b[0] : mh_dot_fours(n, a, b);
}

/* For each part and beginning, the sum over the ends of the part times a future. */
static void
pass_backward(Quadrature *work, const Stage *stage, const double *future, int n_parts,
			  double sums[N_PARTS][MH_MAX_NODES])
{
	int rows = stage->n_beginnings;
	int n = stage->n_ends;

	if (stage->nest != NULL)
	{
		mh_combine_rows(n, n * rows, stage->nest->basis, future, work->spread);
		future = work->spread;
	}
	for (int p = 0; p < n_parts; p++)
		if (rows == 1)
			sums[p][0] = weigh(n, stage->parts[p], future);
		else if (stage->nest != NULL)
			mh_dot_columns(n, rows, stage->parts[p], future, sums[p]);
		else
			mh_combine_rows(n, rows, stage->parts[p], future, sums[p]);
}

/* Stay k's rows of the Hessian of the chance, from its diagonal on, given its own sums. */
static void
add_curvature(Quadrature *work, int k, int width, double own[N_PARTS][MH_MAX_NODES],
			  double *hessian)
{
	const Stage *stage = &work->stages[k];
	int rows = stage->n_beginnings;
	int first = 2 * k;
	double *by_rate = MH_ROW(hessian, first, width);
	double *by_shape = by_rate + width;
	double sums[N_PARTS][MH_MAX_NODES];

	by_rate[first] = weigh(rows, stage->past, own[BY_RATE_RATE]);
	by_rate[first + 1] = weigh(rows, stage->past, own[BY_RATE_SHAPE]);
	by_shape[first + 1] = weigh(rows, stage->past, own[BY_SHAPE_SHAPE]);
	for (int later = first + 2; later < width; later++)
	{
		double *slope = MH_ROW(work->futures, 1 + later, MH_MAX_NODES);

		pass_backward(work, stage, slope, BY_SHAPE + 1, sums);
		by_rate[later] = weigh(rows, stage->past, sums[BY_RATE]);
		by_shape[later] = weigh(rows, stage->past, sums[BY_SHAPE]);
		mh_copy(rows, sums[MASS], slope);
	}
	mh_copy(rows, own[BY_RATE], MH_ROW(work->futures, 1 + first, MH_MAX_NODES));
	mh_copy(rows, own[BY_SHAPE], MH_ROW(work->futures, 2 + first, MH_MAX_NODES));
}

static void
recur(MhIntegrator *self, const MhStays *stays, const MhCourse *course, MhIntegral *integral)
{
	Quadrature *work = (Quadrature *) self;
	int width = 2 * mh_count_stays(stays, course);
	int n_parts = integral->hessian != NULL    ? N_PARTS
				  : integral->gradient != NULL ? BY_SHAPE + 1
											   : 1;
	double sums[N_PARTS][MH_MAX_NODES];

	build_stages(work, stays, course, n_parts);
	work->futures[0] = 1;
	for (int k = width / 2 - 1; k >= 0; k--)
	{
		const Stage *stage = &work->stages[k];

		pass_backward(work, stage, work->futures, n_parts, sums);
		mh_copy(stage->n_beginnings, sums[MASS], work->futures);
		for (int p = BY_RATE; p <= BY_SHAPE && integral->gradient != NULL; p++)
			integral->gradient[2 * k + p - BY_RATE] =
				weigh(stage->n_beginnings, stage->past, sums[p]);
		if (integral->hessian != NULL)
			add_curvature(work, k, width, sums, integral->hessian);
	}

	double chance = work->futures[0];

	integral->value = chance > LEAST_CHANCE ? log(chance) : NAN;
	if (integral->gradient == NULL)
		return;
	mh_scale(width, 1 / chance, integral->gradient);
	for (int a = 0; a < width && integral->hessian != NULL; a++)
		for (int b = a; b < width; b++)
		{
			double *entry = &integral->hessian[a * width + b];

			*entry = *entry / chance - integral->gradient[a] * integral->gradient[b];
			integral->hessian[b * width + a] = *entry;
		}
}

static void integrate(MhIntegrator *self, const MhStays *stays, const MhCourse *course,
					  MhIntegral *integral);
MH_WIDE(integrate, recur,
		(MhIntegrator * self, const MhStays *stays, const MhCourse *course, MhIntegral *integral),
		(self, stays, course, integral));

void
mh_quadrature_entries(MhIntegrator *quadrature, const MhStays *stays, const MhCourse *course,
					  double *elapsed, double *weights)
{
	Quadrature *work = (Quadrature *) quadrature;
	int k = course->last - 1;

	build_stages(work, stays, course, 1);
	for (int j = 0; j < work->rule.n; j++)
	{
		elapsed[j] =
			course->age - course->by[k] + (course->by[k] - course->after[k]) * work->rule.rests[j];
		weights[j] = mh_max(work->stages[course->last].past[j], 0);
	}
}

MhIntegrator *
mh_quadrature_create(MhHost *host, int n_stays, int most_nodes)
{
	size_t n_cells = (size_t) most_nodes * most_nodes;
	size_t n_places = n_cells + 2 * (size_t) most_nodes;
	Quadrature *work = MH_NEW(host, Quadrature, 1);
	Stage *stages = MH_NEW(host, Stage, n_stays + 1);
	double *parts = mh_reserve(host, n_cells * (N_PARTS + 1) * n_stays, sizeof(double));

	if (host->status != MH_OK)
		return NULL;
	*work = (Quadrature){
		.integrator = {integrate},
		.n_stays = n_stays,
		.stages = stages,
		.futures = MH_NEW(host, double, (2 * n_stays + 1) * MH_MAX_NODES),
		.logs = mh_reserve(host, n_places, sizeof(double)),
		.hazards = mh_reserve(host, n_places, sizeof(double)),
		.spread = mh_reserve(host, n_places, sizeof(double)),
	};
	for (int k = 0; k < n_stays; k++)
	{
		stages[k].powers = MH_ROW(parts, k * (N_PARTS + 1), n_cells);
		for (int p = 0; p < N_PARTS; p++)
			stages[k].parts[p] = MH_ROW(stages[k].powers, 1 + p, n_cells);
	}
	mh_reserve_rule(host, most_nodes, n_stays > 2, &work->rule);
	mh_quadrature_set_nodes(&work->integrator, most_nodes);
	return host->status == MH_OK ? &work->integrator : NULL;
}
