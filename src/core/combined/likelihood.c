/*
 * likelihood.c
 *	  Shares the histories among threads, and turns the lanes' gradients into the parameters'.
 *
 * The shares depend only on the panel, and are added up in order, so the number of threads changes
 * nothing.  The tables are cheap, so their derivatives are central differences.
 */
#include "core/combined/lanes.h"
#include "core/numeric/wide.h"
#include "core/threads.h"

#define MAX_SHARES 32
#define LEAST_SHARE_BATCHES 8
#define MAX_INFORMATION_VALUES 4e6
#define DIFFERENCE 1e-5

/* The histories' gradients wait until there are so many batches, and are then squared together. */
#define HELD_BATCHES 16

typedef struct Slope
{
	int parameter;
	int value;
	double slope;
} Slope;

typedef struct Pass
{
	const MhCombinedTask *task;
	int n_batches;
	int n_shares;
	int n_slopes;
	Slope *slopes;
	int n_gradients;
	MhLaneWork *works;
	MhLanes **scores; /* by thread, parameter and held batch */
	bool with_gradient;
	bool with_information;
	size_t width; /* of a share's sums: the likelihood, the gradient, and the information */
	double *sums;
} Pass;

static void
add_repair_slopes(Pass *pass, int parameter, int from, int value, const double *values)
{
	pass->slopes[pass->n_slopes++] = (Slope){parameter, value, values[value]};
	pass->slopes[pass->n_slopes++] =
		(Slope){parameter, pass->task->tables.totals + from, values[value]};
}

static void
find_slopes(MhHost *host, const double *parameters, const double *values, Pass *pass)
{
	const MhModel *model = pass->task->model;
	const MhTables *tables = &pass->task->tables;
	int first = model->combined->starts[MH_BLOCK_WEAR];
	int end = model->combined->starts[MH_BLOCK_REPAIRS];
	int n_repairs = mh_block_size(model->combined, MH_BLOCK_REPAIRS);
	double *moved = MH_NEW(host, double, model->n_coefficients + 2 * tables->size);
	MhTables without_repairs = *tables;

	pass->slopes =
		MH_NEW(host, Slope, (end - first) * tables->totals + 2 * (n_repairs + tables->n_states));
	if (host->status != MH_OK)
		return;

	double *above = moved + model->n_coefficients;
	double *below = above + tables->size;

	without_repairs.has_repairs = false;
	without_repairs.size = tables->totals;
	mh_copy(model->n_coefficients, parameters, moved);
	for (int p = first; p < end; p++)
	{
		moved[p] = parameters[p] + DIFFERENCE;
		mh_fill_tables(model, &without_repairs, moved, above);
		moved[p] = parameters[p] - DIFFERENCE;
		mh_fill_tables(model, &without_repairs, moved, below);
		moved[p] = parameters[p];
		for (int v = 0; v < tables->totals; v++)
			if (above[v] != below[v])
				pass->slopes[pass->n_slopes++] =
					(Slope){p, v,
							(above[v] - below[v]) / (2 * DIFFERENCE) /
								(v >= tables->kind && v < tables->first ? values[v] : 1)};
	}
	for (int kind = 0; kind <= tables->n_kinds && n_repairs > 0; kind++)
		for (int i = 0; i < tables->n_states; i++)
			for (int j = 0; j < i + (kind > 0); j++)
				add_repair_slopes(pass, end + mh_repair_place(tables->n_states, kind, i, j), i,
								  mh_repair_row(tables, kind, i) + j, values);
	for (int i = 0; i < mh_block_size(model->combined, MH_BLOCK_REFRESH); i++)
		add_repair_slopes(pass, model->combined->starts[MH_BLOCK_REFRESH] + i, i,
						  mh_repair_row(tables, 0, i) + i, values);
}

/* Sets one of the held batches from the work's gradients, and clears those. */
static void
take_scores(const Pass *pass, const MhLaneWork *work, MhLanes *scores)
{
	const MhModel *model = pass->task->model;
	int n_years = model->combined->n_years;

	for (int p = 0; p < model->n_coefficients; p++)
		*MH_ROW(scores, p, HELD_BATCHES) = work->by_coefficient[p];
	for (int series = 0; series < MH_N_SERIES; series++)
		for (int y = 0; y < n_years; y++)
			*MH_ROW(scores, mh_series_start(model, series) + y, HELD_BATCHES) =
				work->by_year[series / MH_N_SPANS * n_years + y];
	for (const Slope *slope = pass->slopes; slope < pass->slopes + pass->n_slopes; slope++)
		*MH_ROW(scores, slope->parameter, HELD_BATCHES) +=
			slope->slope * work->by_value[slope->value];
	mh_fill((size_t) pass->n_gradients * MH_LANES, 0, (double *) work->by_coefficient);
}

static void
weigh_scores(const MhCombinedTask *task, int first, MhLanes *scores)
{
	MhLanes weights = {0};

	if (!task->panel->has_weights)
		return;
	for (int lane = 0; lane < MH_LANES && first + lane < task->count; lane++)
		weights[lane] = task->histories[first + lane].weight;
	for (int p = 0; p < task->n_parameters; p++)
		*MH_ROW(scores, p, HELD_BATCHES) *= weights;
}

static void
add_scores(const Pass *pass, const MhLanes *scores, int n_held, double *sums)
{
	int n = pass->task->n_parameters;

	for (int p = 0; p < n; p++)
	{
		const double *own = (const double *) MH_ROW(scores, p, HELD_BATCHES);

		sums[1 + p] += mh_sum(n_held * MH_LANES, own);
		for (int q = 0; q <= p && pass->with_information && !pass->task->fixed[p]; q++)
			sums[1 + n + p * n + q] +=
				mh_dot(n_held * MH_LANES, own, (const double *) MH_ROW(scores, q, HELD_BATCHES));
	}
}

static void
run_share(const Pass *pass, MhHost *host, int thread, int share)
{
	const MhCombinedTask *task = pass->task;
	MhLaneWork *work = &pass->works[thread];
	double *sums = MH_ROW(pass->sums, share, pass->width);
	int n_held = 0;

	mh_fill((size_t) pass->n_gradients * MH_LANES, 0, (double *) work->by_coefficient);
	for (int b = share; b < pass->n_batches && isfinite(sums[0]) && !mh_stopped(host);
		 b += pass->n_shares)
	{
		int first = b * MH_LANES;
		bool is_last = b + pass->n_shares >= pass->n_batches;

		(task->tables.gauge != NULL ? mh_run_measured_lanes : mh_run_graded_lanes)(
			work, task->histories + first, (int) mh_min(task->count - first, MH_LANES),
			pass->with_gradient, sums);
		if (pass->with_information ||
			(pass->with_gradient && (is_last || task->panel->has_weights)))
		{
			take_scores(pass, work, pass->scores[thread] + n_held);
			weigh_scores(task, first, pass->scores[thread] + n_held++);
		}
		if (n_held == HELD_BATCHES || is_last)
		{
			add_scores(pass, pass->scores[thread], n_held, sums);
			n_held = 0;
		}
	}
}

static void run_share_wide(void *pass, MhHost *host, int thread, int share);
MH_WIDE(run_share_wide, run_share, (void *pass, MhHost *host, int thread, int share),
		(pass, host, thread, share));

static void
start_work(MhHost *host, const Pass *pass, MhLaneWork *work)
{
	const MhCombinedTask *task = pass->task;
	const MhTables *tables = &task->tables;
	size_t n_steps = task->count > 0 ? task->histories[0].count : 0;
	size_t n_terms = (size_t) MH_MAX_SERIES_TERMS * (tables->n_latent + 2 * tables->n_states);

	work->rates = mh_reserve(host, n_steps, sizeof(MhStepRates));
	work->trail = mh_reserve(host,
							 (n_steps + 1) * tables->n_latent + 2 * n_terms +
								 task->model->n_columns + pass->n_gradients,
							 sizeof(MhLanes));
	if (host->status != MH_OK)
		return;
	work->terms = work->trail + (n_steps + 1) * tables->n_latent;
	work->adjoints = work->terms + n_terms;
	work->columns = work->adjoints + n_terms;
	work->columns[0] = (MhLanes){0} + 1;
	work->by_coefficient = work->columns + task->model->n_columns;
	work->by_year = work->by_coefficient + task->model->n_coefficients;
	work->by_value = MH_ROW(work->by_year, MH_N_DRIFTS, task->model->combined->n_years);
}

static void
describe_point(MhHost *host, const MhCombinedTask *task, const double *parameters, MhLaneWork *work)
{
	const MhTables *tables = &task->tables;
	int n_years = task->model->combined->n_years;
	double *values = MH_NEW(host, double, tables->size + MH_N_DRIFTS * n_years);

	if (values == NULL)
		return;
	*work = (MhLaneWork){.task = task,
						 .parameters = parameters,
						 .values = values,
						 .drift_factors = values + tables->size};
	mh_fill_tables(task->model, tables, parameters, values);
	for (int series = 0; series < MH_N_SERIES; series++)
		mh_add_scaled(n_years, 1, parameters + mh_series_start(task->model, series),
					  MH_ROW(values + tables->size, series / MH_N_SPANS, n_years));
	mh_exp_all(MH_N_DRIFTS * n_years, values + tables->size);
}

static double
add_shares(const Pass *pass, double *gradient, double *information)
{
	int n = pass->task->n_parameters;
	double *sums = pass->sums;

	for (int share = 1; share < pass->n_shares; share++)
		mh_add_scaled((int) pass->width, 1, MH_ROW(sums, share, pass->width), sums);
	if (gradient != NULL)
		mh_copy(n, sums + 1, gradient);
	for (int p = 0; p < n && information != NULL; p++)
		for (int q = 0; q <= p; q++)
			information[p * n + q] = information[q * n + p] = sums[1 + n + p * n + q];
	return sums[0];
}

double
mh_panel_loglik(const MhCombinedTask *task, const double *parameters, double *gradient,
				double *information)
{
	MhHost *host = task->host;
	MhChunk *mark = mh_mark(host);
	size_t n = task->n_parameters;
	Pass pass = {.task = task,
				 .n_batches = (task->count + MH_LANES - 1) / MH_LANES,
				 .n_gradients = task->model->n_coefficients + task->tables.size +
								MH_N_DRIFTS * task->model->combined->n_years,
				 .with_gradient = gradient != NULL || information != NULL,
				 .with_information = information != NULL,
				 .width = 1 + n + (information != NULL ? n * n : 0)};

	pass.n_shares =
		(int) mh_max(mh_min(mh_min(MAX_SHARES, MAX_INFORMATION_VALUES / (double) pass.width),
							(double) pass.n_batches / LEAST_SHARE_BATCHES),
					 1);

	int n_threads = (int) mh_max(mh_min(host->n_threads, pass.n_shares), 1);

	pass.sums = MH_NEW(host, double, pass.n_shares *pass.width);
	pass.works = mh_reserve(host, n_threads, sizeof(MhLaneWork));
	pass.scores = MH_NEW(host, MhLanes *, n_threads);
	if (host->status == MH_OK)
		describe_point(host, task, parameters, pass.works);
	if (host->status == MH_OK && pass.with_gradient)
		find_slopes(host, parameters, pass.works->values, &pass);
	for (int thread = 0; thread < n_threads && host->status == MH_OK; thread++)
	{
		pass.works[thread] = pass.works[0];
		pass.scores[thread] = mh_reserve(host, n * HELD_BATCHES, sizeof(MhLanes));
		start_work(host, &pass, &pass.works[thread]);
	}
	if (host->status == MH_OK && host->report != NULL)
		host->report(host);

	double loglik = host->status == MH_OK && mh_run_tasks(host, n_threads, pass.n_shares,
														  run_share_wide, &pass) == MH_OK
						? add_shares(&pass, gradient, information)
						: NAN;

	mh_release(host, mark);
	return loglik;
}
