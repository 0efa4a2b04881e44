/*
 * quadrature.c
 *	  The chance of a course, by a recursion over its stays with Gauss's rule in each window.
 *
 * A stay is a matrix from the nodes of the window in which it begins to those of the one in which
 *it ends.  Where the two are one window, each beginning has nodes of its own in the time left, and
 *the chance of the future is interpolated there.  What the rule misses of a stay's exact mass goes
 *to its first node, which takes care of a singular density, and of a stay far shorter than its
 *window.
 */
#include <gsl/gsl_integration.h>

#include "core/numeric/vector.h"
#include "core/numeric/wide.h"
#include "core/weibull/course.h"

#define MOST_HAZARD 500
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

/* Its cells run by end, and within that by beginning.  The last stay has one end: its whole mass.
 */
typedef struct Stage
{
	int n_beginnings;
	int n_ends;
	bool nested;
	double *parts[N_PARTS];
	double past[MH_MOST_NODES]; /* the weight of each beginning */
} Stage;

typedef struct Quadrature
{
	MhIntegrator integrator;
	int n;
	double gauss[MH_MOST_NODES];
	double barycentric[MH_MOST_NODES];
	double nodes[MH_MOST_NODES];
	double rests[MH_MOST_NODES]; /* 1 less the node */
	double weights[MH_MOST_NODES];
	bool has_basis;
	double *basis; /* by node, its share in each cell of a nested stay */
	Stage *stages;
	double *futures; /* by node: the chance, then its derivative by each parameter */
	double *logs;    /* this and the next two have a place for each cell and edge */
	double *hazards;
	double *spread;
} Quadrature;

/* For x up to a half. */
static double
unflatten(double x)
{
	double u = cbrt(x / 10);

	for (int turn = 0; turn < 8; turn++)
		u -= (mh_flatten(u) - x) / mh_flatten_slope(u);
	return u;
}

static __attribute__((noinline)) void
build_basis(Quadrature *rule)
{
	int n = rule->n;
	double shares[MH_MOST_NODES];

	for (int cell = 0; cell < n * n; cell++)
	{
		double rest = rule->rests[cell / n] * rule->rests[cell % n];
		double u = rest < 0.5 ? 1 - unflatten(rest) : unflatten(1 - rest);

		for (int j = 0; j < n; j++)
			shares[j] = rule->barycentric[j] / (u - rule->gauss[j] + 1e-100);
		mh_scale(n, 1 / mh_sum(n, shares), shares);
		for (int j = 0; j < n; j++)
			MH_ROW(rule->basis, j, n * n)[cell] = shares[j];
	}
	rule->has_basis = true;
}

void
mh_quadrature_set_nodes(MhIntegrator *quadrature, int n_nodes)
{
	Quadrature *rule = (Quadrature *) quadrature;

	if (rule->n == n_nodes)
		return;

	/* GSL has tables for the sizes in use, so it allocates nothing. */
	gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(n_nodes);

	rule->n = n_nodes;
	rule->has_basis = false;
	for (int j = 0; j < n_nodes; j++)
	{
		double u;
		double weight;

		gsl_integration_glfixed_point(0, 1, j, &u, &weight, table);
		rule->gauss[j] = u;
		rule->barycentric[j] = (j % 2 == 0 ? 1 : -1) * sqrt(u * (1 - u) * weight);
		rule->nodes[j] = mh_flatten(u);
		rule->rests[j] = mh_flatten(1 - u);
		rule->weights[j] = weight * mh_flatten_slope(u);
	}
	gsl_integration_glfixed_table_free(table);
}

/* Leaves each cell's length, then the least and the most for each beginning, in logs. */
static void
lay_out(Quadrature *rule, const MhCourse *course, int k, int n_cells, Stage *stage)
{
	int rows = stage->n_beginnings;
	double *least = rule->logs + n_cells;
	double *most = least + rows;
	double before = k > 0 ? course->by[k - 1] - course->after[k - 1] : 0;
	double gap =
		(k < course->last ? course->after[k] : course->age) - (k > 0 ? course->by[k - 1] : 0);
	double width = k < course->last ? course->by[k] - course->after[k] : 1e300;
	double widths[MH_MOST_NODES];

	for (int i = 0; i < rows; i++)
	{
		least[i] = mh_max(stage->nested ? 0 : gap + before * rule->rests[i], 1e-300);
		widths[i] = stage->nested ? before * rule->rests[i] : width;
		most[i] = least[i] + widths[i];
	}
	for (int q = 0; q < n_cells / rows; q++)
	{
		double *lengths = MH_ROW(rule->logs, q, rows);
		double *mass = MH_ROW(stage->parts[MASS], q, rows);

#pragma omp simd
		for (int i = 0; i < rows; i++)
		{
			lengths[i] = least[i] + widths[i] * rule->nodes[q];
			mass[i] = widths[i] * rule->weights[q] / lengths[i];
		}
	}
	mh_log_all(n_cells + 2 * rows, rule->logs);
}

/* Leaves the cumulative hazards in hazards, and the chances of lasting in spread. */
static void
find_hazards(Quadrature *rule, int count, double log_rate, double shape)
{
#pragma omp simd
	for (int c = 0; c < count; c++)
		rule->hazards[c] = mh_max(mh_min(log_rate + shape * rule->logs[c], 50), -150);
	mh_exp_all(count, rule->hazards);
#pragma omp simd
	for (int c = 0; c < count; c++)
		rule->spread[c] = -mh_min(rule->hazards[c], MOST_HAZARD);
	mh_exp_all(count, rule->spread);
}

static void
fill_cells(const Quadrature *rule, int n_cells, double shape, int n_parts, Stage *stage)
{
	double *const *parts = stage->parts;
	double per_shape = 1 / shape;

#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double mass = parts[MASS][c] * shape * rule->hazards[c] * rule->spread[c];

		parts[MASS][c] = mass;
		parts[BY_RATE][c] = mass * (1 - rule->hazards[c]);
		parts[BY_SHAPE][c] = mass * per_shape + rule->logs[c] * parts[BY_RATE][c];
	}
	if (n_parts < N_PARTS)
		return;
#pragma omp simd
	for (int c = 0; c < n_cells; c++)
	{
		double hazard = rule->hazards[c];
		double twice = parts[BY_RATE][c] * (1 - hazard) - parts[MASS][c] * hazard;

		parts[BY_RATE_RATE][c] = twice;
		parts[BY_RATE_SHAPE][c] = twice * rule->logs[c] + parts[BY_RATE][c] * per_shape;
		parts[BY_SHAPE_SHAPE][c] =
			rule->logs[c] * (twice * rule->logs[c] + 2 * parts[BY_RATE][c] * per_shape);
	}
}

/* Sets each beginning's first cell so that its cells add up to the exact mass. */
static void
balance(const Quadrature *rule, int n_cells, bool has_ended, int n_parts, Stage *stage)
{
	int rows = stage->n_beginnings;
	const double *logs = rule->logs + n_cells;
	const double *hazards = rule->hazards + n_cells;
	const double *lasts = rule->spread + n_cells;
	double *const *parts = stage->parts;
	double ended = has_ended ? 1 : 0;

#pragma omp simd
	for (int i = 0; i < rows; i++)
	{
		int j = rows + i;
		double rise = has_ended ? hazards[j] - hazards[i] : 1;
		double near = hazards[i] * lasts[i];
		double far = ended * hazards[j] * lasts[j];
		double near_twice = near * (hazards[i] - 1);
		double far_twice = far * (hazards[j] - 1);

		parts[MASS][i] = rise < 1e-4 ? lasts[i] * rise * (1 - rise * (0.5 - rise / 6))
									 : lasts[i] - ended * lasts[j];
		parts[BY_RATE][i] = far - near;
		parts[BY_SHAPE][i] = far * logs[j] - near * logs[i];
		parts[BY_RATE_RATE][i] = near_twice - far_twice;
		parts[BY_RATE_SHAPE][i] = near_twice * logs[i] - far_twice * logs[j];
		parts[BY_SHAPE_SHAPE][i] = near_twice * logs[i] * logs[i] - far_twice * logs[j] * logs[j];
	}
	for (int p = 0; p < n_parts; p++)
		for (int q = 1; q < stage->n_ends; q++)
			mh_add_scaled(rows, -1, MH_ROW(parts[p], q, rows), parts[p]);
}

static void
pass_forward(Quadrature *rule, const Stage *stage, double *past)
{
	int rows = stage->n_beginnings;
	int n = rule->n;

	for (int q = 0; q < n; q++)
		if (stage->nested)
			mh_multiply(n, stage->past, MH_ROW(stage->parts[MASS], q, n),
						MH_ROW(rule->spread, q, n));
		else
			past[q] = mh_dot(rows, stage->past, MH_ROW(stage->parts[MASS], q, rows));
	for (int j = 0; j < n && stage->nested; j++)
		past[j] = mh_dot(n * n, rule->spread, MH_ROW(rule->basis, j, n * n));
}

static void
build_stages(Quadrature *rule, const MhStays *stays, const MhCourse *course, int n_parts)
{
	int count = mh_count_stays(stays, course);

	rule->stages[0].past[0] = 1;
	for (int k = 0; k < count; k++)
	{
		Stage *stage = &rule->stages[k];
		bool is_last = k == count - 1;

		stage->n_beginnings = k > 0 ? rule->n : 1;
		stage->n_ends = is_last ? 1 : rule->n;
		stage->nested = mh_shares_window(course, k);

		int n_cells = is_last ? 0 : stage->n_beginnings * stage->n_ends;

		lay_out(rule, course, k, n_cells, stage);
		find_hazards(rule, n_cells + 2 * stage->n_beginnings, stays->log_rates[k],
					 stays->shapes[k]);
		fill_cells(rule, n_cells, stays->shapes[k], n_parts, stage);
		balance(rule, n_cells, k < course->last, n_parts, stage);
		stage->nested &= !is_last;
		if (stage->nested && !rule->has_basis)
			build_basis(rule);
		if (!is_last)
			pass_forward(rule, stage, stage[1].past);
	}
}

/* For each part and beginning, the sum over the ends of the part times a future. */
static void
pass_backward(Quadrature *rule, const Stage *stage, const double *future, int n_parts,
			  double sums[N_PARTS][MH_MOST_NODES])
{
	int rows = stage->n_beginnings;
	int n = stage->n_ends;

	if (stage->nested)
		mh_set_scaled(n * n, future[0], rule->basis, rule->spread);
	for (int j = 1; j < n && stage->nested; j++)
		mh_add_scaled(n * n, future[j], MH_ROW(rule->basis, j, n * n), rule->spread);
	for (int p = 0; p < n_parts; p++)
	{
		double *sum = sums[p];

		if (rows == 1)
		{
			sum[0] = mh_dot(n, stage->parts[p], future);
			continue;
		}
		mh_fill(rows, 0, sum);
		for (int q = 0; q < n; q++)
		{
			const double *part = MH_ROW(stage->parts[p], q, rows);
			const double *spread = MH_ROW(rule->spread, q, rows);

			if (!stage->nested)
			{
				mh_add_scaled(rows, future[q], part, sum);
				continue;
			}
#pragma omp simd
			for (int i = 0; i < rows; i++)
				sum[i] += part[i] * spread[i];
		}
	}
}

/* Stay k's rows of the Hessian of the chance, from its diagonal on, given its own sums. */
static void
add_curvature(Quadrature *rule, int k, int width, double own[N_PARTS][MH_MOST_NODES],
			  double *hessian)
{
	const Stage *stage = &rule->stages[k];
	int rows = stage->n_beginnings;
	int first = 2 * k;
	double *by_rate = MH_ROW(hessian, first, width);
	double *by_shape = by_rate + width;
	double sums[N_PARTS][MH_MOST_NODES];

	by_rate[first] = mh_dot(rows, stage->past, own[BY_RATE_RATE]);
	by_rate[first + 1] = mh_dot(rows, stage->past, own[BY_RATE_SHAPE]);
	by_shape[first + 1] = mh_dot(rows, stage->past, own[BY_SHAPE_SHAPE]);
	for (int later = first + 2; later < width; later++)
	{
		double *slope = MH_ROW(rule->futures, 1 + later, MH_MOST_NODES);

		pass_backward(rule, stage, slope, BY_SHAPE + 1, sums);
		by_rate[later] = mh_dot(rows, stage->past, sums[BY_RATE]);
		by_shape[later] = mh_dot(rows, stage->past, sums[BY_SHAPE]);
		mh_copy(rows, sums[MASS], slope);
	}
	mh_copy(rows, own[BY_RATE], MH_ROW(rule->futures, 1 + first, MH_MOST_NODES));
	mh_copy(rows, own[BY_SHAPE], MH_ROW(rule->futures, 2 + first, MH_MOST_NODES));
}

static void
recur(MhIntegrator *self, const MhStays *stays, const MhCourse *course, MhIntegral *integral)
{
	Quadrature *rule = (Quadrature *) self;
	int width = 2 * mh_count_stays(stays, course);
	int n_parts = integral->hessian != NULL    ? N_PARTS
				  : integral->gradient != NULL ? BY_SHAPE + 1
											   : 1;
	double sums[N_PARTS][MH_MOST_NODES];

	build_stages(rule, stays, course, n_parts);
	rule->futures[0] = 1;
	for (int k = width / 2 - 1; k >= 0; k--)
	{
		const Stage *stage = &rule->stages[k];

		pass_backward(rule, stage, rule->futures, n_parts, sums);
		mh_copy(stage->n_beginnings, sums[MASS], rule->futures);
		for (int p = BY_RATE; p <= BY_SHAPE && integral->gradient != NULL; p++)
			integral->gradient[2 * k + p - BY_RATE] =
				mh_dot(stage->n_beginnings, stage->past, sums[p]);
		if (integral->hessian != NULL)
			add_curvature(rule, k, width, sums, integral->hessian);
	}

	double chance = rule->futures[0];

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
	Quadrature *rule = (Quadrature *) quadrature;
	int k = course->last - 1;

	build_stages(rule, stays, course, 1);
	for (int j = 0; j < rule->n; j++)
	{
		elapsed[j] =
			course->age - course->by[k] + (course->by[k] - course->after[k]) * rule->rests[j];
		weights[j] = mh_max(rule->stages[course->last].past[j], 0);
	}
}

MhIntegrator *
mh_quadrature_create(MhHost *host, int n_stays, int most_nodes)
{
	size_t n_cells = (size_t) most_nodes * most_nodes;
	size_t n_places = n_cells + 2 * (size_t) most_nodes;
	Quadrature *rule = MH_NEW(host, Quadrature, 1);
	Stage *stages = MH_NEW(host, Stage, n_stays + 1);
	double *parts = mh_reserve(host, n_cells * N_PARTS * n_stays, sizeof(double));

	if (host->status != MH_OK)
		return NULL;
	*rule = (Quadrature){
		.integrator = {integrate},
		.basis = mh_reserve(host, n_stays > 2 ? n_cells * most_nodes : 1, sizeof(double)),
		.stages = stages,
		.futures = MH_NEW(host, double, (2 * n_stays + 1) * MH_MOST_NODES),
		.logs = mh_reserve(host, n_places, sizeof(double)),
		.hazards = mh_reserve(host, n_places, sizeof(double)),
		.spread = mh_reserve(host, n_places, sizeof(double)),
	};
	for (int i = 0; i < n_stays * N_PARTS; i++)
		stages[i / N_PARTS].parts[i % N_PARTS] = MH_ROW(parts, i, n_cells);
	mh_quadrature_set_nodes(&rule->integrator, most_nodes);
	return host->status == MH_OK ? &rule->integrator : NULL;
}
