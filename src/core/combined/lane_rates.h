/*
 * lane_rates.h
 *	  From a step's covariates, age and years to its rates, and back from their gradient.
 */
#ifndef MH_LANE_RATES_H
#define MH_LANE_RATES_H

#include "core/combined/lane_batch.h"
#include "core/numeric/wide.h"

#define MAX_LOG_RATE 50.0

static const MhPanelStep no_step = {.event = MH_EVENT_NONE, .age_term = NAN};

static inline void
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
static inline int
year_of_work(int n_years, double ends)
{
	return mh_drift_year(n_years, ends - 1e-4);
}

/* Multiples of the rates over the step, of the rate of repairs at its end, and of the odds. */
static inline void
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

static inline void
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
	EACH_LANE
	{
		rates->is_free[lane] = logs[n - 1][lane] < MH_MAX_REPAIR_TERMS;
		logs[n - 1][lane] = mh_min(logs[n - 1][lane], MH_MAX_REPAIR_TERMS);
	}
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
	if (model->gauge != NULL)
	{
		MhLanes leans = rates->lean;

		mh_log_all(MH_LANES, (double *) &leans);
		EACH_LANE rates->position[lane] =
			mh_gauge_position(model->gauge, batch->steps[lane]->value) - MH_LEAN_UNIT * leans[lane];
	}
	for (int k = 0; k < n; k++)
		rates->exposures[k] = logs[k] * years * (k + 1 < n ? rates->wear : rates->repairs);
	rates->repair_factor *= logs[n - 1];
}

static inline void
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
static inline void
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
	EACH_LANE by_log[n - 1][lane] += rates->event[lane] < MH_EVENT_NONE;
	for (int c = 0; c < mh_block_size(combined, MH_BLOCK_REPAIR_TERMS); c++)
		work->by_coefficient[combined->starts[MH_BLOCK_REPAIR_TERMS] + c] +=
			by_log[n - 1] * rates->is_free * work->columns[c + 1];
	for (int e = 0; e < mh_block_size(combined, MH_BLOCK_AGE); e++)
		work->by_coefficient[combined->starts[MH_BLOCK_AGE] + e] += by_log[e] * batch->age_term;
}

#endif
