/*
 * penalties.c
 *	  Mild normal priors, which give every parameter a finite estimate however thin the data.
 *
 * Neighbouring states are drawn towards each other, so a rare state borrows from the next.  The
 * spread of each series of yearly effects is estimated, by Fellner and Schall's update.
 */
#include "core/combined/task.h"
#include "core/model/terms.h"

#define AGE_SD 0.5
#define AGE_STEP_SD 0.2
#define WEAR_SD 1.0
#define PACE_MEAN 0.7
#define PACE_SD 1.0
#define PHASE_SLOPE_SD 1.0
#define ERROR_MEAN (-3.0)
#define ERROR_SD 2.0
#define NEIGHBOUR_SD 1.0
#define FIRST_SD 3.0
#define REPAIR_MEAN (-5.5)
#define REPAIR_SD 3.0
#define REPAIR_TERM_SD 0.5

/*
 * For measurements.  The speed in a state, and what covariates do to it, are near those in the
 * state before.  That carries the trend on to a state that no asset has reached.
 */
#define SPEED_STEP_SD 0.5
#define TERM_STEP_SD 0.2
#define BAND_WEAR_SD 0.3
#define NOISE_MEAN (-4.0)
#define NOISE_SD 2.0
#define NOISE_STEP_SD 0.5
#define GROSS_MEAN (-4.5)

/* A series' spread is estimated as if one more year had shown this much. */
#define USUAL_SPREAD 0.05
#define START_SPREAD 0.15

/*
 * A lasting effect is level over so many last years.  Those are seen only through the assets that
 * were inspected again soon, which are often the ones just repaired.
 */
#define LEVEL_YEARS 3

static void
add(MhCombinedTask *task, int parameter, int less, double mean, double spread)
{
	task->penalties[task->n_penalties++] = (MhPenalty){parameter, less, -1, mean, spread, -1};
}

/* Each is about the mean, and if step is above 0, within about that of the one before. */
static void
add_run(MhCombinedTask *task, int first, int count, double mean, double spread, double step)
{
	for (int p = first; p < first + count; p++)
	{
		task->parameters[p] = mean;
		add(task, p, -1, mean, spread);
		if (p > first && step > 0)
			add(task, p, p - 1, 0, step);
	}
}

static void
add_block(MhCombinedTask *task, MhExtraBlock block, double mean, double spread, double step)
{
	const MhCombined *combined = task->model->combined;

	add_run(task, combined->starts[block], mh_block_size(combined, block), mean, spread, step);
}

static void
add_ages(MhCombinedTask *task)
{
	int n = task->tables.n_states;
	int first = task->model->combined->starts[MH_BLOCK_AGE];

	add_run(task, first, n - 1, 0, AGE_SD, AGE_STEP_SD);
	add_run(task, first + n - 1, 1, 0, AGE_SD, 0);
	task->fixed[first + n - 1] = !task->tables.has_repairs;
}

/* Work leads to a state about as often from one state as from the next. */
static void
add_repairs(MhCombinedTask *task)
{
	int n = task->tables.n_states;
	int first = task->model->combined->starts[MH_BLOCK_REPAIRS];

	int n_years = task->model->combined->n_years;
	int level = n_years == 0
					? -1
					: mh_series_start(task->model, MH_DRIFT_REPAIRS * MH_N_SPANS + MH_LASTING) +
						  mh_drift_year(n_years, task->middle + task->year_shift);

	/* These are about a middle year's rates.  On the last year's, so many would move its effect. */
	for (int p = first; p < first + mh_block_size(task->model->combined, MH_BLOCK_REPAIRS); p++)
	{
		task->parameters[p] = REPAIR_MEAN;
		task->penalties[task->n_penalties++] = (MhPenalty){p, level, 1, REPAIR_MEAN, REPAIR_SD, -1};
	}
	for (int kind = 0; kind <= task->tables.n_kinds; kind++)
		for (int i = 1; i < n; i++)
			for (int j = 0; j < i - (kind == 0); j++)
				add(task, first + mh_repair_place(n, kind, i, j),
					first + mh_repair_place(n, kind, i - 1, j), 0, NEIGHBOUR_SD);
}

static void
add_speeds(MhCombinedTask *task)
{
	const MhModel *model = task->model;

	for (int k = 1; k < model->graph.n_transitions; k++)
	{
		const MhHazard *before = &model->hazards[k - 1];
		const MhHazard *own = &model->hazards[k];
		double widths = log(mh_band_width(model->gauge, k - 1) / mh_band_width(model->gauge, k));

		for (const MhTerm *term = own->terms; term < own->terms + own->n_terms; term++)
			for (const MhTerm *other = before->terms; other < before->terms + before->n_terms;
				 other++)
				if (term->column == other->column && term->coefficient != other->coefficient)
					add(task, term->coefficient, other->coefficient, term->column == 0 ? widths : 0,
						term->column == 0 ? SPEED_STEP_SD : TERM_STEP_SD);
	}
}

static void
add_bands(MhCombinedTask *task)
{
	int first = task->model->combined->starts[MH_BLOCK_WEAR];
	int n = task->tables.n_states;

	add_speeds(task);
	add_run(task, first, n - 1, 0, BAND_WEAR_SD, 0);
	add_run(task, first + n - 1, 1, 0, SPEED_STEP_SD, 0);
	add_block(task, MH_BLOCK_NOISE, NOISE_MEAN, NOISE_SD, NOISE_STEP_SD);
	add_block(task, MH_BLOCK_GROSS, GROSS_MEAN, ERROR_SD, 0);
	add_block(task, MH_BLOCK_REFRESH, REPAIR_MEAN, REPAIR_SD, NEIGHBOUR_SD);
}

static void
add_series(MhCombinedTask *task, int series)
{
	int first = mh_series_start(task->model, series);
	int n_years = task->model->combined->n_years;
	bool lasts = series % MH_N_SPANS == MH_LASTING;
	bool is_used =
		series / MH_N_SPANS == MH_DRIFT_WEAR ||
		(series / MH_N_SPANS == MH_DRIFT_LEAN ? task->tables.has_errors : task->tables.has_repairs);

	/*
	 * A lasting lean would be the same as a change of scale.  That of the last survey shows only
	 * when the next undoes it.
	 */
	int n_free = n_years - (lasts ? LEVEL_YEARS : series / MH_N_SPANS == MH_DRIFT_LEAN);

	is_used &= !(lasts && series / MH_N_SPANS == MH_DRIFT_LEAN) && n_free > 0;
	task->spreads[series] = is_used ? START_SPREAD : 0;
	for (int y = 0; y < n_years; y++)
	{
		task->fixed[first + y] = !is_used || y >= n_free;
		if (!task->fixed[first + y])
			task->penalties[task->n_penalties++] =
				(MhPenalty){first + y, lasts ? first + y + 1 : -1, -1, 0, 0, series};
	}
}

MhStatus
mh_choose_penalties(MhCombinedTask *task)
{
	const MhCombined *combined = task->model->combined;

	task->n_penalties = 0;
	task->penalties = MH_NEW(task->host, MhPenalty, 2 * task->n_parameters);
	task->parameters = MH_NEW(task->host, double, task->n_parameters);
	task->fixed = MH_NEW(task->host, bool, task->n_parameters);
	if (task->host->status != MH_OK)
		return task->host->status;
	if (mh_has_part(combined, MH_PART_AGE))
		add_ages(task);
	if (task->model->gauge != NULL)
		add_bands(task);
	else
		add_block(task, MH_BLOCK_WEAR, 0, WEAR_SD, NEIGHBOUR_SD);
	add_block(task, MH_BLOCK_PACE, PACE_MEAN, PACE_SD, NEIGHBOUR_SD);
	add_block(task, MH_BLOCK_FOUND, 0, PHASE_SLOPE_SD, NEIGHBOUR_SD);
	add_block(task, MH_BLOCK_PHASES, 0, PHASE_SLOPE_SD, 0);
	add_block(task, MH_BLOCK_KIND, ERROR_MEAN, ERROR_SD, NEIGHBOUR_SD);
	add_block(task, MH_BLOCK_HARSH, ERROR_MEAN, ERROR_SD, NEIGHBOUR_SD);
	add_block(task, MH_BLOCK_FIRST, 0, FIRST_SD, 0);
	add_block(task, MH_BLOCK_REPAIR_TERMS, 0, REPAIR_TERM_SD, 0);
	for (int c = 0; c < mh_block_size(combined, MH_BLOCK_REPAIR_TERMS); c++)
		task->fixed[combined->starts[MH_BLOCK_REPAIR_TERMS] + c] =
			!mh_uses_covariate(task->model, task->model->columns[c + 1].covariate);
	if (task->tables.has_repairs)
		add_repairs(task);
	for (int series = 0; series < MH_N_SERIES; series++)
		add_series(task, series);
	return MH_OK;
}

static double
miss_of(const MhPenalty *penalty, const double *parameters)
{
	return parameters[penalty->parameter] +
		   (penalty->other >= 0 ? penalty->times * parameters[penalty->other] : 0) - penalty->mean;
}

static double
add_hazard_prior(const MhCombinedTask *task, const double *parameters, double *gradient,
				 double *information)
{
	int count = mh_first_extra(task->model);
	double value = 0;

	for (int p = 0; p < count; p++)
	{
		const double *row = MH_ROW(task->hazard_precision, p, count);
		double pressed = mh_dot(count, row, parameters);

		value += parameters[p] * (task->hazard_pull[p] - pressed / 2);
		if (gradient != NULL)
			gradient[p] += task->hazard_pull[p] - pressed;
		if (information != NULL)
			mh_add_scaled(count, 1, row, MH_ROW(information, p, task->n_parameters));
	}
	return value;
}

double
mh_add_penalties(const MhCombinedTask *task, const double *parameters, double *gradient,
				 double *information)
{
	size_t n = task->n_parameters;
	double value = add_hazard_prior(task, parameters, gradient, information);

	for (const MhPenalty *penalty = task->penalties; penalty < task->penalties + task->n_penalties;
		 penalty++)
	{
		double spread = penalty->series >= 0 ? task->spreads[penalty->series] : penalty->spread;
		double weight = 1 / (spread * spread);
		double miss = miss_of(penalty, parameters);
		int ends[] = {penalty->parameter, penalty->other};
		double signs[] = {1, penalty->times};

		value -= weight * miss * miss / 2;
		for (int a = 0; a < 2 && ends[a] >= 0; a++)
		{
			if (gradient != NULL)
				gradient[ends[a]] -= signs[a] * weight * miss;
			for (int b = 0; b < 2 && ends[b] >= 0 && information != NULL; b++)
				information[ends[a] * n + ends[b]] += signs[a] * signs[b] * weight;
		}
	}
	return value;
}

/* A passing multiple of a rate has the mean 1, so that an ordinary year is an average one. */
static void
center_passing(const MhCombinedTask *task)
{
	for (MhPenalty *penalty = task->penalties; penalty < task->penalties + task->n_penalties;
		 penalty++)
		if (penalty->series >= 0 && penalty->other < 0 &&
			penalty->series / MH_N_SPANS != MH_DRIFT_LEAN)
			penalty->mean = -pow(task->spreads[penalty->series], 2) / 2;
}

double
mh_revise_spreads(MhCombinedTask *task)
{
	size_t n = task->n_parameters;
	double *squares = task->squares;
	double *freedom = task->freedom;
	double largest = 0;

	mh_fill(MH_N_SERIES, 0, squares);
	mh_fill(MH_N_SERIES, 0, freedom);
	for (const MhPenalty *penalty = task->penalties; penalty < task->penalties + task->n_penalties;
		 penalty++)
	{
		if (penalty->series < 0)
			continue;

		int p = penalty->parameter;
		int q = penalty->other;
		double variance =
			task->covariance[p * n + p] +
			(q >= 0 ? task->covariance[q * n + q] - 2 * task->covariance[p * n + q] : 0);

		squares[penalty->series] += pow(miss_of(penalty, task->parameters), 2);
		freedom[penalty->series] +=
			mh_max(1 - variance / pow(task->spreads[penalty->series], 2), 0);
	}
	for (int series = 0; series < MH_N_SERIES; series++)
		if (task->spreads[series] > 0)
		{
			double spread = mh_min(
				sqrt((squares[series] + USUAL_SPREAD * USUAL_SPREAD) / (freedom[series] + 1)),
				MH_MAX_SPREAD);

			largest = mh_max(largest, fabs(log(spread / task->spreads[series])));
			task->spreads[series] = spread;
		}
	center_passing(task);
	return largest;
}
