/*
 * lanes.c
 *	  The forward algorithm, and a backward pass for the gradient.
 *
 * A wait multiplies by exp(Q t).  With L the largest total rate, M = (Q + L) t has no negative
 * entry, so the series of exp(M) loses no digits.  The backward pass runs through that same series,
 * which makes a gradient cost about three likelihoods, however many parameters there are.
 */
#include "core/combined/lanes.h"

#include "core/numeric/wide.h"

#define SERIES_TOLERANCE 1e-9
#define MAX_LOG_RATE 50.0

/* A rate that gives more expected moves than this in one step is held below twice as many. */
#define EXACT_EVENTS 8.0

#define EACH_LANE for (int lane = 0; lane < MH_LANES; lane++)

static const MhPanelStep no_step = {.event = MH_EVENT_NONE, .age_term = NAN};

typedef struct Batch
{
	MhLaneWork *work;
	const MhTables *tables;
	const double *values;
	const MhPanelStep *steps[MH_LANES];
	MhLanes age_term;

	/* The entries of M. */
	MhLanes exits[MH_MAX_LATENT];
	MhLanes advances[MH_MAX_LATENT];
	MhLanes stays[MH_MAX_LATENT];
	MhLanes ready[MH_N_PHASES];
	MhLanes largest;

	bool is_saturated;
	MhLanes exit_slopes[MH_MAX_LATENT];
	MhLanes advance_slopes[MH_MAX_LATENT];
} Batch;

static void
load_step(Batch *batch, const MhPanelHistory *histories, int count, int s)
{
	const MhCombinedTask *task = batch->work->task;
	int width = task->model->n_columns - 1;

	EACH_LANE
	{
		const MhPanelStep *step = batch->steps[lane] =
			lane < count && s < histories[lane].count ? &histories[lane].steps[s] : &no_step;

		for (int c = 0; c < width; c++)
			batch->work->columns[c + 1][lane] = MH_ROW(task->columns, step->row, width)[c];
		batch->age_term[lane] =
			isnan(step->age_term) ? 0 : step->age_term - task->model->combined->age_center;
	}
}

/* Work on the stroke of a new year belongs to the one that the step has been through. */
static int
year_of_work(int n_years, double ends)
{
	return mh_drift_year(n_years, ends - 1e-4);
}

/* Multiples of the rates over the step, of the rate of repairs at its end, and of the odds. */
static void
find_drift(const Batch *batch, MhStepRates *rates)
{
	const MhCombinedTask *task = batch->work->task;
	const double *factors = batch->work->drift_factors;
	int n_years = task->model->combined->n_years;

	rates->wear = rates->repairs = rates->repair_factor = rates->lean = (MhLanes){0} + 1;
	for (int lane = 0; lane < MH_LANES && n_years > 0; lane++)
	{
		const MhPanelStep *step = batch->steps[lane];
		double ends = step->ends + task->year_shift;
		int last = mh_drift_year(n_years, ends);
		double wear = step->years == 0;
		double repairs = wear;

		for (int y = mh_drift_year(n_years, ends - step->years); y <= last && step->years > 0; y++)
		{
			double share = mh_year_share(n_years, y, ends - step->years, step->years);

			wear += share * MH_ROW(factors, MH_DRIFT_WEAR, n_years)[y];
			repairs += share * MH_ROW(factors, MH_DRIFT_REPAIRS, n_years)[y];
		}
		rates->wear[lane] = wear;
		rates->repairs[lane] = repairs;
		rates->repair_factor[lane] =
			MH_ROW(factors, MH_DRIFT_REPAIRS, n_years)[year_of_work(n_years, ends)];
		rates->lean[lane] = MH_ROW(factors, MH_DRIFT_LEAN, n_years)[last];
	}
}

static void
find_rates(const Batch *batch, MhStepRates *rates)
{
	const MhLaneWork *work = batch->work;
	const MhModel *model = work->task->model;
	const MhCombined *combined = model->combined;
	int n = batch->tables->n_states;
	MhLanes logs[MH_MAX_COMBINED_STATES];
	MhLanes years = {0};

	find_drift(batch, rates);
	logs[n - 1] = years;
	for (int k = 0; k + 1 < n; k++)
	{
		const MhHazard *hazard = &model->hazards[k];

		logs[k] = (MhLanes){0};
		for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
			logs[k] += work->parameters[term->coefficient] * work->columns[term->column];
	}
	for (int c = 0; c < mh_block_size(combined, MH_BLOCK_REPAIR_TERMS); c++)
		logs[n - 1] +=
			work->parameters[combined->starts[MH_BLOCK_REPAIR_TERMS] + c] * work->columns[c + 1];
	for (int e = 0; e < mh_block_size(combined, MH_BLOCK_AGE); e++)
		logs[e] += work->parameters[combined->starts[MH_BLOCK_AGE] + e] * batch->age_term;

	double *flat = (double *) logs;

#pragma omp simd
	for (int e = 0; e < n * MH_LANES; e++)
		flat[e] = mh_max(mh_min(flat[e], MAX_LOG_RATE), -MAX_LOG_RATE);
	mh_exp_all(n * MH_LANES, flat);
	EACH_LANE
	{
		years[lane] = batch->steps[lane]->years;
		rates->event[lane] = batch->steps[lane]->event;
	}
	for (int k = 0; k < n; k++)
		rates->exposures[k] = logs[k] * years * (k + 1 < n ? rates->wear : rates->repairs);
	rates->repair_factor *= logs[n - 1];

	/* The density of recorded work is held down with the rest, or it could grow without limit. */
#pragma omp simd
	EACH_LANE
	{
		double exposure = rates->exposures[n - 1][lane];

		rates->is_level[lane] = exposure > work->most_repairs;
		rates->repair_factor[lane] *= work->most_repairs / mh_max(exposure, work->most_repairs);
		rates->exposures[n - 1][lane] = mh_min(exposure, work->most_repairs);
	}
}

/* Leaves a small exposure as it is, and bends a large one smoothly towards a limit. */
static inline void
saturate(MhLanes *exposure, MhLanes *slope)
{
#pragma omp simd
	EACH_LANE
	{
		double excess = mh_max((*exposure)[lane] - EXACT_EVENTS, 0);
		double kept = 1 / (1 + excess / EXACT_EVENTS);

		(*exposure)[lane] = mh_min((*exposure)[lane], EXACT_EVENTS) + excess * kept;
		(*slope)[lane] = kept * kept;
	}
}

static void
fill_matrix(Batch *batch, const MhStepRates *rates, int m)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	int n = tables->n_states;
	MhLanes largest = {0};

	for (int p = 0; p < m; p++)
		batch->ready[p] = rates->exposures[n - 1] * values[tables->ready + p];
	for (int i = 0; i < n; i++)
		for (int p = 0; p < m; p++)
		{
			int l = i * m + p;

			batch->exits[l] = rates->exposures[i] * values[tables->exits + l];
			batch->advances[l] = rates->exposures[i] * values[tables->advances + l];
			if (batch->is_saturated)
			{
				saturate(&batch->exits[l], &batch->exit_slopes[l]);
				saturate(&batch->advances[l], &batch->advance_slopes[l]);
			}
			batch->stays[l] =
				batch->exits[l] + batch->advances[l] + batch->ready[p] * values[tables->totals + i];
#pragma omp simd
			EACH_LANE largest[lane] = mh_max(largest[lane], batch->stays[l][lane]);
		}
	batch->largest = largest;
}

static void
build_matrix(Batch *batch, const MhStepRates *rates, int m)
{
	batch->is_saturated = false;
	fill_matrix(batch, rates, m);
	batch->is_saturated = mh_largest(MH_LANES, (const double *) &batch->largest) > EXACT_EVENTS;
	if (batch->is_saturated)
		fill_matrix(batch, rates, m);
	for (int l = 0; l < batch->tables->n_latent; l++)
		batch->stays[l] = batch->largest - batch->stays[l];
}

/* Where repairs cannot explain a move, the series must also be long enough to make it. */
static int
count_terms(const Batch *batch)
{
	double largest = mh_largest(MH_LANES, (const double *) &batch->largest);
	double term = exp(-largest);
	int count = 0;

	if (largest == 0)
		return 0;
	while (count < MH_MAX_SERIES_TERMS - 1 && (count < largest || term > SERIES_TOLERANCE))
		term *= largest / ++count;
	return (int) mh_min(mh_max(count, batch->tables->n_states + 4), MH_MAX_SERIES_TERMS - 1);
}

/*
 * After a term's latent probabilities come, by state, the flow into repairs and that out of them.
 */
static int
term_width(const MhTables *tables)
{
	return tables->n_latent + 2 * tables->n_states;
}

/* Leaves the terms of the series in the work. */
static void
wait_forwards(const Batch *batch, int n_terms, const MhLanes *before, MhLanes *restrict after,
			  int m)
{
	const MhTables *tables = batch->tables;
	const double *landing = batch->values + tables->landing;
	const double *repairs = batch->values + tables->repairs;
	int n = tables->n_states;
	MhLanes *term = batch->work->terms;

	for (int l = 0; l < n * m; l++)
		after[l] = term[l] = before[l];
	for (int k = 1; k <= n_terms; k++, term += term_width(tables))
	{
		MhLanes *restrict next = term + term_width(tables);
		MhLanes *restrict repaired = term + (size_t) n * m;
		double part = 1.0 / k;
		MhLanes entering = {0};

		for (int i = 0; i < n && tables->has_repairs; i++)
		{
			MhLanes sum = {0};

			for (int p = 0; p < m; p++)
				sum += batch->ready[p] * term[i * m + p];
			repaired[i] = sum;
		}
		for (int i = 0; i < n; i++)
		{
			MhLanes landed = {0};
			MhLanes leaving = {0};

			for (int from = i + 1; from < n && tables->has_repairs; from++)
				landed += repairs[from * n + i] * repaired[from];
			repaired[n + i] = landed;
			for (int p = 0; p < m; p++)
			{
				int l = i * m + p;
				MhLanes sum = part * (batch->stays[l] * term[l] + entering + landing[p] * landed);

				next[l] = sum;
				after[l] += sum;
				leaving += batch->exits[l] * term[l];
				entering = batch->advances[l] * term[l];
			}
			entering = leaving;
		}
	}
}

/*
 * Turns the adjoint of the wait's end into that of its start.  For each term it leaves the adjoint
 * of the next, then by state that of landing there, and that of being repaired from there.
 */
static void
wait_backwards(const Batch *batch, int n_terms, MhLanes *restrict adjoint, int m)
{
	const MhTables *tables = batch->tables;
	const double *landing = batch->values + tables->landing;
	const double *repairs = batch->values + tables->repairs;
	int n = tables->n_states;
	MhLanes *own = MH_ROW(batch->work->adjoints, n_terms, term_width(tables));

	for (int l = 0; l < n * m; l++)
		own[l] = adjoint[l] * (1.0 / n_terms);
	for (int k = n_terms - 1; k >= 0; k--, own -= term_width(tables))
	{
		MhLanes *restrict earlier = own - term_width(tables);
		MhLanes *restrict landed = own + (size_t) n * m;
		double part = k > 0 ? 1.0 / k : 1;

		for (int i = 0; i < n; i++)
		{
			MhLanes sum = {0};
			MhLanes repaired = {0};
			MhLanes entered = own[i + 1 < n ? (i + 1) * m : 0];

			for (int p = 0; p < m; p++)
				sum += landing[p] * own[i * m + p];
			landed[i] = sum;
			for (int j = 0; j < i && tables->has_repairs; j++)
				repaired += repairs[i * n + j] * landed[j];
			landed[n + i] = repaired;
			for (int p = 0; p < m; p++)
			{
				int l = i * m + p;

				sum = adjoint[l] + batch->stays[l] * own[l] + batch->exits[l] * entered +
					  batch->ready[p] * repaired;
				if (p + 1 < m)
					sum += batch->advances[l] * own[l + 1];
				earlier[l] = part * sum;
			}
		}
	}
	for (int l = 0; l < n * m; l++)
		adjoint[l] = own[l];
}

/* Adds the sum over the series of one entry of each term times one of its adjoint. */
static inline void
add_products(const Batch *batch, int n_terms, int entry, int other, MhLanes *total)
{
	size_t width = term_width(batch->tables);
	const MhLanes *terms = batch->work->terms + entry;
	const MhLanes *adjoints = batch->work->adjoints + width + other;
	MhLanes even = {0};
	MhLanes odd = {0};
	int k = 0;

	for (; k + 1 < n_terms; k += 2)
	{
		even += terms[k * width] * adjoints[k * width];
		odd += terms[(k + 1) * width] * adjoints[(k + 1) * width];
	}
	if (k < n_terms)
		even += terms[k * width] * adjoints[k * width];
	*total += even + odd;
}

/* Adds the gradient by the tables' values, and sets that by the log of each exposure. */
static void
differentiate_wait(const Batch *batch, const MhStepRates *rates, MhLanes *by_log, int m)
{
	const MhTables *tables = batch->tables;
	MhLanes *by_value = batch->work->by_value;
	int n = tables->n_states;
	int size = n * m;

	for (int i = 0; i < n; i++)
		by_log[i] = (MhLanes){0};
	for (int l = 0; l < size; l++)
	{
		int i = l / m;
		int p = l % m;
		MhLanes staying = {0};

		add_products(batch, rates->n_terms, l, l, &staying);

		MhLanes by_exit = -staying;
		MhLanes by_advance = -staying;
		MhLanes by_ready = -staying * batch->values[tables->totals + i];

		if (i + 1 < n)
		{
			add_products(batch, rates->n_terms, l, (i + 1) * m, &by_exit);
			if (p + 1 < m)
				add_products(batch, rates->n_terms, l, l + 1, &by_advance);
			if (batch->is_saturated)
			{
				by_exit *= batch->exit_slopes[l];
				by_advance *= batch->advance_slopes[l];
			}
			by_value[tables->exits + l] += by_exit * rates->exposures[i];
			by_value[tables->advances + l] += by_advance * rates->exposures[i];
			by_log[i] += rates->exposures[i] * (by_exit * batch->values[tables->exits + l] +
												by_advance * batch->values[tables->advances + l]);
		}
		if (!tables->has_repairs)
			continue;
		add_products(batch, rates->n_terms, l, size + n + i, &by_ready);
		by_value[tables->totals + i] -= staying * batch->ready[p];
		by_value[tables->ready + p] += by_ready * rates->exposures[n - 1];
		by_log[n - 1] += by_ready * batch->ready[p];
		if (m > 1)
			add_products(batch, rates->n_terms, size + n + i, l, &by_value[tables->landing + p]);
	}
	for (int i = 1; i < n && tables->has_repairs; i++)
		for (int j = 0; j < i; j++)
			add_products(batch, rates->n_terms, size + i, size + j,
						 &by_value[mh_repair_row(tables, 0, i) + j]);
	by_log[n - 1] *= 1 - rates->is_level;
}

/* Of one latent state: which of its three grades each lane's event is, and their odds. */
typedef struct Grading
{
	MhLanes is_kind;
	MhLanes is_harsh;
	MhLanes is_grade;
	MhLanes kind; /* as probabilities */
	MhLanes harsh;
	MhLanes probability; /* of the event, or 1 if that is no grade */
} Grading;

static inline void
find_grading(const Batch *batch, const MhStepRates *rates, const MhLanes *leniency, int l,
			 int state, Grading *grading)
{
	MhLanes kind = batch->values[batch->tables->kind + l] * *leniency;
	MhLanes harsh = batch->values[batch->tables->harsh + l] * rates->lean;
	MhLanes right = 1 / (1 + kind + harsh);
	MhLanes is_right = {0};

#pragma omp simd
	EACH_LANE
	{
		double event = rates->event[lane];

		grading->is_grade[lane] = event >= 0 ? 1 : 0;
		grading->is_kind[lane] = event == state - 1 && state > 0 ? 1 : 0;
		grading->is_harsh[lane] = event == state + 1 ? 1 : 0;
		is_right[lane] = event == state ? 1 : 0;
	}
	grading->kind = kind * right;
	grading->harsh = harsh * right;
	grading->probability = 1 - grading->is_grade + is_right * right +
						   grading->is_kind * grading->kind + grading->is_harsh * grading->harsh;
}

/* Recorded work is rare, so it goes lane by lane.  Its density is part of the likelihood. */
static void
repair_forwards(const Batch *batch, const MhStepRates *rates, int lane, MhLanes *latent)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	int kind = MH_EVENT_NONE - (int) rates->event[lane];
	int m = tables->n_phases;
	double landed[MH_MAX_COMBINED_STATES] = {0};

	for (int l = 0; l < tables->n_latent; l++)
		mh_add_scaled(l / m + 1,
					  latent[l][lane] * values[tables->ready + l % m] * rates->repair_factor[lane],
					  values + mh_repair_row(tables, kind, l / m), landed);
	for (int l = 0; l < tables->n_latent; l++)
		latent[l][lane] = landed[l / m] * values[tables->landing + l % m];
}

static void
repair_backwards(const Batch *batch, const MhStepRates *rates, int lane, const MhLanes *before,
				 MhLanes *adjoint)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	MhLanes *by_value = batch->work->by_value;
	int kind = MH_EVENT_NONE - (int) rates->event[lane];
	int m = tables->n_phases;
	double worth[MH_MAX_COMBINED_STATES] = {0};
	double landed[MH_MAX_COMBINED_STATES] = {0};
	double after[MH_MAX_LATENT];

	for (int l = 0; l < tables->n_latent; l++)
	{
		after[l] = adjoint[l][lane] * rates->repair_factor[lane];
		worth[l / m] += after[l] * values[tables->landing + l % m];
	}
	for (int l = 0; l < tables->n_latent; l++)
	{
		int row = mh_repair_row(tables, kind, l / m);
		double ready = values[tables->ready + l % m];
		double mean = mh_dot(l / m + 1, values + row, worth);

		for (int j = 0; j <= l / m; j++)
			by_value[row + j][lane] += before[l][lane] * ready * worth[j];
		mh_add_scaled(l / m + 1, before[l][lane] * ready, values + row, landed);
		by_value[tables->ready + l % m][lane] += before[l][lane] * mean;
		adjoint[l][lane] = ready * mean;
	}
	for (int l = 0; l < tables->n_latent; l++)
		by_value[tables->landing + l % m][lane] += landed[l / m] * after[l];
}

static void
step_forwards(Batch *batch, MhStepRates *rates, const MhLanes *before, MhLanes *after, int m)
{
	int n = batch->tables->n_states;
	MhLanes total = {0};

	find_rates(batch, rates);
	build_matrix(batch, rates, m);
	rates->n_terms = count_terms(batch);
	wait_forwards(batch, rates->n_terms, before, after, m);
	EACH_LANE
	{
		if (rates->event[lane] < MH_EVENT_NONE)
			repair_forwards(batch, rates, lane, after);
	}

	MhLanes leniency = 1 / rates->lean;

	for (int l = 0; l < n * m; l++)
	{
		Grading grading;

		find_grading(batch, rates, &leniency, l, l / m, &grading);
		total += after[l] *= grading.probability;
	}
	rates->scale = total;
	total = 1 / total;
	for (int l = 0; l < n * m; l++)
		after[l] *= total;
}

static void
spread_over_years(const Batch *batch, const MhStepRates *rates, const MhLanes *by_wear,
				  const MhLanes *by_repairs, const MhLanes *by_lean)
{
	const double *factors = batch->work->drift_factors;
	MhLanes wear = *by_wear / rates->wear;
	MhLanes repairs = *by_repairs / rates->repairs;
	const MhCombinedTask *task = batch->work->task;
	MhLanes *by_year = batch->work->by_year;
	int n_years = task->model->combined->n_years;

	EACH_LANE
	{
		const MhPanelStep *step = batch->steps[lane];
		double ends = step->ends + task->year_shift;
		int last = mh_drift_year(n_years, ends);

		by_year[MH_DRIFT_LEAN * n_years + last][lane] += (*by_lean)[lane];
		if (step->event < MH_EVENT_NONE)
			by_year[MH_DRIFT_REPAIRS * n_years + year_of_work(n_years, ends)][lane]++;
		for (int y = mh_drift_year(n_years, ends - step->years); y <= last && step->years > 0; y++)
		{
			double share = mh_year_share(n_years, y, ends - step->years, step->years);

			by_year[MH_DRIFT_WEAR * n_years + y][lane] +=
				share * wear[lane] * factors[MH_DRIFT_WEAR * n_years + y];
			by_year[MH_DRIFT_REPAIRS * n_years + y][lane] +=
				share * repairs[lane] * factors[MH_DRIFT_REPAIRS * n_years + y];
		}
	}
}

/* The reverse of find_rates. */
static void
spread_over_terms(const Batch *batch, const MhStepRates *rates, MhLanes *by_log,
				  const MhLanes *by_lean)
{
	const MhLaneWork *work = batch->work;
	const MhModel *model = work->task->model;
	const MhCombined *combined = model->combined;
	int n = batch->tables->n_states;
	MhLanes wear = {0};

	for (int k = 0; k + 1 < n; k++)
	{
		const MhHazard *hazard = &model->hazards[k];

		wear += by_log[k];
		for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
			work->by_coefficient[term->coefficient] += by_log[k] * work->columns[term->column];
	}
	if (combined->n_years > 0)
		spread_over_years(batch, rates, &wear, &by_log[n - 1], by_lean);
	EACH_LANE by_log[n - 1][lane] +=
		rates->event[lane] < MH_EVENT_NONE && rates->is_level[lane] == 0;
	for (int c = 0; c < mh_block_size(combined, MH_BLOCK_REPAIR_TERMS); c++)
		work->by_coefficient[combined->starts[MH_BLOCK_REPAIR_TERMS] + c] +=
			by_log[n - 1] * work->columns[c + 1];
	for (int e = 0; e < mh_block_size(combined, MH_BLOCK_AGE); e++)
		work->by_coefficient[combined->starts[MH_BLOCK_AGE] + e] += by_log[e] * batch->age_term;
}

/* An adjoint times the probabilities at the same point sums to 1, and gives their posterior. */
static void
grade_backwards(const Batch *batch, const MhStepRates *rates, const MhLanes *after,
				MhLanes *adjoint, MhLanes *by_lean, int m)
{
	const MhTables *tables = batch->tables;
	MhLanes leniency = 1 / rates->lean;
	MhLanes rescale = 1 / rates->scale;

	for (int l = 0; l < tables->n_states * m; l++)
	{
		Grading grading;

		find_grading(batch, rates, &leniency, l, l / m, &grading);

		MhLanes posterior = adjoint[l] * after[l] * grading.is_grade;
		MhLanes kind = posterior * (grading.is_kind - grading.kind);
		MhLanes harsh = posterior * (grading.is_harsh - grading.harsh);

		/* These two are by the logs of the values. */
		batch->work->by_value[tables->kind + l] += kind;
		batch->work->by_value[tables->harsh + l] += harsh;
		*by_lean += harsh - kind;
		adjoint[l] *= grading.probability * rescale;
	}
}

static void
step_backwards(Batch *batch, const MhStepRates *rates, const MhLanes *before, MhLanes *adjoint,
			   int m)
{
	int n = batch->tables->n_states;
	MhLanes waited[MH_MAX_LATENT];
	MhLanes by_log[MH_MAX_COMBINED_STATES];
	MhLanes by_lean = {0};

	grade_backwards(batch, rates, before + (size_t) n * m, adjoint, &by_lean, m);
	build_matrix(batch, rates, m);
	wait_forwards(batch, rates->n_terms, before, waited, m);
	EACH_LANE
	{
		if (rates->event[lane] < MH_EVENT_NONE)
			repair_backwards(batch, rates, lane, waited, adjoint);
	}
	if (rates->n_terms > 0)
		wait_backwards(batch, rates->n_terms, adjoint, m);
	differentiate_wait(batch, rates, by_log, m);
	spread_over_terms(batch, rates, by_log, &by_lean);
}

static inline void
run_phases(MhLaneWork *work, const MhPanelHistory *histories, int count, bool with_gradient,
		   double *loglik, int m)
{
	Batch batch;
	const MhTables *tables = batch.tables = &work->task->tables;
	int size = tables->n_latent;
	MhLanes adjoint[MH_MAX_LATENT];
	MhLanes in_use;
	MhLanes sum = {0};

	batch.work = work;
	batch.values = work->values;
	EACH_LANE in_use[lane] = lane < count;
	for (int l = 0; l < size; l++)
	{
		work->trail[l] = (MhLanes){0} + work->values[tables->first + l];
		adjoint[l] = in_use;
	}
	for (int s = 0; s < histories[0].count; s++)
	{
		load_step(&batch, histories, count, s);
		step_forwards(&batch, &work->rates[s], MH_ROW(work->trail, s, size),
					  MH_ROW(work->trail, s + 1, size), m);

		MhLanes logs = work->rates[s].scale;

		if (!(mh_least(MH_LANES, (const double *) &logs) > 1e-290))
		{
			*loglik = -INFINITY;
			return;
		}
		mh_log_all(MH_LANES, (double *) &logs);
		sum += logs - batch.largest;
	}
	EACH_LANE *loglik += sum[lane] * in_use[lane];
	for (int s = histories[0].count - 1; s >= 0 && with_gradient; s--)
	{
		load_step(&batch, histories, count, s);
		step_backwards(&batch, &work->rates[s], MH_ROW(work->trail, s, size), adjoint, m);
	}
	for (int l = 0; l < size && with_gradient; l++)
		work->by_value[tables->first + l] += adjoint[l];
}

/* The loops over phases unroll only if their length is a constant. */
static void
run(MhLaneWork *work, const MhPanelHistory *histories, int count, bool with_gradient,
	double *loglik)
{
	if (work->task->tables.n_phases == 1)
		run_phases(work, histories, count, with_gradient, loglik, 1);
	else
		run_phases(work, histories, count, with_gradient, loglik, MH_N_PHASES);
}

MH_WIDE(mh_run_lanes, run,
		(MhLaneWork * work, const MhPanelHistory *histories, int count, bool with_gradient,
		 double *loglik),
		(work, histories, count, with_gradient, loglik));
