/*
 * lanes.c
 *	  The forward algorithm, and a backward pass for the gradient.  That makes a gradient cost about
 *	  three likelihoods, however many parameters there are.
 */
#include "core/combined/lane_events.h"
#include "core/combined/lane_measures.h"
#include "core/combined/lane_rates.h"
#include "core/combined/lane_wait.h"

/* What each compiled copy of the passes is for. */
typedef struct Kind
{
	int n_phases;
	bool is_measured;
} Kind;

static void
step_forwards(Batch *batch, MhStepRates *rates, const MhLanes *before, MhLanes *after, Kind kind)
{
	int m = kind.n_phases;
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
	if (kind.is_measured)
		measure_forwards(batch, rates, after, m);
	else
		grade_forwards(batch, rates, after, m);
	for (int l = 0; l < n * m; l++)
		total += after[l];
	rates->scale = total;
	total = 1 / total;
	for (int l = 0; l < n * m; l++)
		after[l] *= total;
}

static void
step_backwards(Batch *batch, const MhStepRates *rates, const MhLanes *before, MhLanes *adjoint,
			   Kind kind)
{
	int m = kind.n_phases;
	int n = batch->tables->n_states;
	MhLanes waited[MH_MAX_LATENT];
	MhLanes by_log[MH_MAX_COMBINED_STATES];
	MhLanes by_lean = {0};

	if (kind.is_measured)
		measure_backwards(batch, rates, before + (size_t) n * m, adjoint, &by_lean, m);
	else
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
		   double *loglik, Kind kind)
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
					  MH_ROW(work->trail, s + 1, size), kind);

		MhLanes logs = work->rates[s].scale;

		if (!(mh_least(MH_LANES, (const double *) &logs) > 1e-290 &&
			  mh_largest(MH_LANES, (const double *) &batch.largest) <= MH_MAX_STEP_EVENTS))
		{
			*loglik = -INFINITY;
			return;
		}
		mh_log_all(MH_LANES, (double *) &logs);
		sum += logs - batch.largest;
	}
	for (int lane = 0; lane < count; lane++)
		*loglik += sum[lane] * histories[lane].weight;
	for (int s = histories[0].count - 1; s >= 0 && with_gradient; s--)
	{
		load_step(&batch, histories, count, s);
		step_backwards(&batch, &work->rates[s], MH_ROW(work->trail, s, size), adjoint, kind);
	}
	for (int l = 0; l < size && with_gradient; l++)
		work->by_value[tables->first + l] += adjoint[l];
}

/* The loops over phases unroll only if their length is a constant. */
static void
run_graded(MhLaneWork *work, const MhPanelHistory *histories, int count, bool with_gradient,
		   double *loglik)
{
	if (work->task->tables.n_phases == 1)
		run_phases(work, histories, count, with_gradient, loglik, (Kind){1, false});
	else
		run_phases(work, histories, count, with_gradient, loglik, (Kind){MH_N_PHASES, false});
}

static void
run_measured(MhLaneWork *work, const MhPanelHistory *histories, int count, bool with_gradient,
			 double *loglik)
{
	run_phases(work, histories, count, with_gradient, loglik,
			   (Kind){work->task->tables.n_phases, true});
}

MH_WIDE(mh_run_graded_lanes, run_graded,
		(MhLaneWork * work, const MhPanelHistory *histories, int count, bool with_gradient,
		 double *loglik),
		(work, histories, count, with_gradient, loglik));
MH_WIDE(mh_run_measured_lanes, run_measured,
		(MhLaneWork * work, const MhPanelHistory *histories, int count, bool with_gradient,
		 double *loglik),
		(work, histories, count, with_gradient, loglik));
