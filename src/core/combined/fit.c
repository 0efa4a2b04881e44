/*
 * fit.c
 *	  The stages of a combined fit: a trial of every part on some of the histories, the choice of
 *	  parts, and the fit of those to all.
 */
#include "core/bayes/inference.h"
#include "core/combined/task.h"
#include "core/judge/score.h"

/* The parts are chosen on at most about so many steps. */
#define TRIAL_STEPS 40000
#define MIDDLE_STEPS 400000

/*
 * A covariate further out is taken at this, so that one filler such as 999999 cannot stop the
 * search.
 */
#define MAX_DEVIATIONS 20.0

/*
 * All three are in units of log-likelihood.  A part must make the histories 20 times as probable.
 */
#define LEAST_EVIDENCE 3.0
#define TRIAL_TOLERANCE 0.1
#define FINAL_TOLERANCE 1e-6

/* For each step, since each has an error from its series. */
#define STEP_TOLERANCE 1e-7

/* One in so many, longest first, so that the lanes of a batch end together. */
static void
choose_histories(MhCombinedTask *task, int one_in)
{
	const MhPanel *panel = task->panel;
	int places[MH_MAX_HISTORY_STEPS + 2] = {0};
	MhPanelHistory *chosen = MH_NEW(task->host, MhPanelHistory, panel->count / one_in + 1);

	for (int h = 0; h < panel->count; h += one_in)
		places[MH_MAX_HISTORY_STEPS - panel->histories[h].count + 1]++;
	for (int place = 1; place <= MH_MAX_HISTORY_STEPS; place++)
		places[place] += places[place - 1];
	task->count = places[MH_MAX_HISTORY_STEPS];
	task->histories = chosen;
	for (int h = 0; h < panel->count && chosen != NULL; h += one_in)
		chosen[places[MH_MAX_HISTORY_STEPS - panel->histories[h].count]++] = panel->histories[h];
}

static void
scale_columns(MhCombinedTask *task)
{
	const MhSample *sample = task->panel->sample;
	const MhModel *model = task->model;
	int width = model->n_columns - 1;
	float *scaled = MH_NEW(task->host, float, (size_t) sample->n_blocks *MH_BLOCK_ROWS *width);
	double columns[MH_MAX_COLUMNS + 1];

	task->columns = scaled;
	for (int b = 0; b < sample->n_blocks && width > 0 && !mh_stopped(task->host); b++)
		for (int r = 0; r < sample->blocks[b].n_rows; r++)
		{
			mh_row_columns(sample, model, &sample->blocks[b], r, columns);
			for (int c = 1; c <= width; c++)
				*scaled++ = (float) mh_max(
					mh_min((columns[c] - model->columns[c].center) / model->columns[c].scale,
						   MAX_DEVIATIONS),
					-MAX_DEVIATIONS);
		}
}

/* Rough totals of the panel. */
typedef struct Overview
{
	double n_steps;
	double earliest;
	double latest;
	double times;
	double declines[MH_MAX_COMBINED_STATES];
	double years[MH_MAX_COMBINED_STATES];
	double firsts[MH_MAX_COMBINED_STATES];
	double ages[MH_MAX_COMBINED_STATES];
	double n_ages[MH_MAX_COMBINED_STATES];
} Overview;

static void
add_history(const MhPanelHistory *history, Overview *overview)
{
	int grade = history->steps[0].event;

	overview->n_steps += history->count;
	overview->firsts[grade]++;
	overview->earliest = mh_min(overview->earliest, history->steps[0].ends);
	overview->latest = mh_max(overview->latest, history->steps[history->count - 1].ends);
	for (const MhPanelStep *step = history->steps + 1; step < history->steps + history->count;
		 step++)
	{
		overview->times += step->ends - step->years / 2;
		overview->years[grade] += step->years;
		overview->ages[grade] += isnan(step->age_term) ? 0 : step->age_term;
		overview->n_ages[grade] += !isnan(step->age_term);
		for (int k = grade; k < step->event; k++)
			overview->declines[k]++;
		grade = step->event >= 0 ? step->event : grade;
	}
}

/* A year with under a hundredth of the grades is no survey. */
static int
count_surveys(const MhCombinedTask *task, const Overview *overview)
{
	double counts[MH_MAX_DRIFT_YEARS] = {0};
	int n_surveys = 0;

	for (int h = 0; h < task->panel->count; h += 1 + (int) (overview->n_steps / MIDDLE_STEPS))
	{
		const MhPanelHistory *history = &task->panel->histories[h];

		for (const MhPanelStep *step = history->steps; step < history->steps + history->count;
			 step++)
			counts[mh_drift_year(MH_MAX_DRIFT_YEARS,
								 floor(overview->latest) - floor((double) step->ends))] +=
				step->event >= 0;
	}
	for (int y = 0; y < MH_MAX_DRIFT_YEARS; y++)
		n_surveys += counts[y] >= 0.01 * mh_sum(MH_MAX_DRIFT_YEARS, counts);
	return n_surveys;
}

static void
survey_panel(MhCombinedTask *task, Overview *overview)
{
	MhCombined *combined = task->model->combined;

	*overview = (Overview){.earliest = INFINITY, .latest = -INFINITY};
	for (int h = 0; h < task->panel->count && (h % 4096 != 0 || !mh_stopped(task->host)); h++)
		add_history(&task->panel->histories[h], overview);
	task->middle = overview->times / mh_max(overview->n_steps - task->panel->count, 1);
	combined->n_surveys = count_surveys(task, overview);
	combined->age_center = mh_sum(MH_MAX_COMBINED_STATES, overview->ages) /
						   mh_max(mh_sum(MH_MAX_COMBINED_STATES, overview->n_ages), 1);
	for (int i = 0; i < task->model->graph.n_states; i++)
		combined->typical_ages[i] =
			mh_age_of_term(overview->n_ages[i] > 0 ? overview->ages[i] / overview->n_ages[i]
												   : combined->age_center);
}

static MhStatus
fit_gauge(const MhCombinedTask *task, const Overview *overview)
{
	MhChunk *mark = mh_mark(task->host);
	int one_in = 1 + (int) (overview->n_steps / MIDDLE_STEPS);
	int count = 0;

	for (int h = 0; h < task->panel->count; h += one_in)
		count += task->panel->histories[h].count;

	double *values = MH_NEW(task->host, double, count);

	count = 0;
	for (int h = 0; h < task->panel->count && values != NULL; h += one_in)
		for (int s = 0; s < task->panel->histories[h].count; s++)
			if (task->panel->histories[h].steps[s].event >= 0)
				values[count++] = task->panel->histories[h].steps[s].value;
	if (values != NULL)
		mh_fit_gauge(count, values, task->model->gauge);
	return mh_release(task->host, mark);
}

/* Gives the task a model of its own with these parts, and parameters at their first guesses. */
static MhStatus
set_parts(MhCombinedTask *task, const Overview *overview, unsigned parts)
{
	int n_hazard_coefficients = mh_first_extra(task->model);
	MhModel *model = MH_NEW(task->host, MhModel, 1);
	MhCombined *combined = MH_NEW(task->host, MhCombined, 1);

	if (task->host->status != MH_OK)
		return task->host->status;
	*model = *task->model;
	*combined = *model->combined;
	model->combined = combined;
	combined->parts = parts;
	combined->n_kinds = mh_has_part(combined, MH_PART_REPAIRS) ? task->panel->n_kinds : 0;
	combined->n_years = mh_has_part(combined, MH_PART_DRIFT)
							? (int) mh_min(floor(overview->latest) - floor(overview->earliest) + 1,
										   MH_MAX_DRIFT_YEARS)
							: 0;
	task->year_shift = combined->n_years - 1 - floor(overview->latest);
	combined->first_year = task->panel->origin - (int) task->year_shift;
	mh_lay_out_combined(model, n_hazard_coefficients);
	task->model = model;
	task->tables = mh_lay_out_tables(model);
	task->n_parameters = mh_series_start(model, MH_N_SERIES);
	task->covariance = NULL;
	if (mh_choose_penalties(task) != MH_OK)
		return task->host->status;
	for (int k = 0; k < model->graph.n_transitions; k++)
		task->parameters[model->hazards[k].terms[0].coefficient] =
			log((overview->declines[k] + 0.5) / (overview->years[k] + 5));
	for (int i = 0; i < mh_block_size(combined, MH_BLOCK_FIRST); i++)
		task->parameters[combined->starts[MH_BLOCK_FIRST] + i] =
			log((overview->firsts[i] + 1) * model->graph.n_states / (task->panel->count + 1));
	return MH_OK;
}

/* Takes over the estimates of the parts that both have. */
static void
start_from(const MhCombinedTask *other, MhCombinedTask *task)
{
	const MhCombined *from = other->model->combined;
	const MhCombined *to = task->model->combined;

	mh_copy(to->starts[0], other->parameters, task->parameters);
	for (int block = 0; block < MH_N_BLOCKS; block++)
		if (mh_block_size(from, block) == mh_block_size(to, block))
			mh_copy(mh_block_size(to, block), other->parameters + from->starts[block],
					task->parameters + to->starts[block]);
	for (int series = 0; series < MH_N_SERIES && from->n_years == to->n_years; series++)
		if (task->spreads[series] > 0 && other->spreads[series] > 0)
		{
			task->spreads[series] = other->spreads[series];
			mh_copy(to->n_years, other->parameters + mh_series_start(other->model, series),
					task->parameters + mh_series_start(task->model, series));
		}
	for (int p = 0; p < task->n_parameters; p++)
		task->parameters[p] = task->fixed[p] ? 0 : task->parameters[p];
}

static MhStatus
prepare(MhCombinedTask *task, const MhPrior *prior, MhProblem *problem)
{
	MhModel *model = task->model;

	*problem = (MhProblem){.host = task->host,
						   .sample = task->panel->sample,
						   .model = model,
						   .column_of = MH_NEW(task->host, int, model->n_coefficients)};
	model->combined = MH_NEW(task->host, MhCombined, 1);
	if (task->host->status != MH_OK)
		return task->host->status;
	for (const MhHazard *hazard = model->hazards;
		 hazard < model->hazards + model->graph.n_transitions; hazard++)
		for (int t = 0; t < hazard->n_terms; t++)
			problem->column_of[hazard->terms[t].coefficient] = hazard->terms[t].column;
	mh_choose_scales(problem);
	scale_columns(task);
	mh_build_prior(problem, prior);
	task->hazard_precision = problem->prior.precision;
	task->hazard_pull = problem->prior.pull;
	return task->host->status;
}

/* Leaves out, one at a time, each part without which the histories are about as probable. */
static void
choose_parts(MhCombinedTask *task, const Overview *overview, unsigned required)
{
	for (int part = MH_N_PARTS - 1; part >= 0 && !mh_stopped(task->host); part--)
	{
		MhCombinedTask simpler = *task;
		unsigned parts = task->model->combined->parts;

		if (((parts & ~required) >> part & 1) == 0 ||
			set_parts(&simpler, overview, parts & ~(1U << part)) != MH_OK)
			continue;
		start_from(task, &simpler);
		mh_climb(&simpler, TRIAL_TOLERANCE);

		/* The histories that were not tried may have moves that only this part allows. */
		MhCombinedTask whole = simpler;

		whole.count = task->panel->count;
		whole.histories = task->all_histories;
		if (simpler.log_evidence > task->log_evidence - LEAST_EVIDENCE &&
			(part > MH_PART_ERRORS ||
			 isfinite(mh_panel_loglik(&whole, whole.parameters, NULL, NULL))))
			*task = simpler;
	}
}

/* On more histories than before.  One of the new may be impossible at the estimates so far. */
static MhStatus
climb_further(MhCombinedTask *task, const Overview *overview, double tolerance)
{
	if (task->host->status != MH_OK || mh_climb(task, tolerance) != MH_OK || isfinite(task->loglik))
		return task->host->status;
	task->keeps_spreads = false;
	if (set_parts(task, overview, task->model->combined->parts) != MH_OK)
		return task->host->status;
	return mh_climb(task, tolerance);
}

MhStatus
mh_fit_combined(MhHost *host, const MhPanel *panel, unsigned offered, unsigned required,
				const MhPrior *prior, MhModel *model)
{
	MhCombinedTask task = {.host = host, .model = model, .panel = panel};
	MhProblem problem;
	Overview overview;

	if (prepare(&task, prior, &problem) != MH_OK)
		return host->status;
	survey_panel(&task, &overview);
	if (model->gauge != NULL && fit_gauge(&task, &overview) != MH_OK)
		return host->status;
	if (model->gauge != NULL)
		required |= MH_MEASURED_PARTS;
	if (mh_sum(MH_MAX_COMBINED_STATES, overview.n_ages) == 0)
		offered &= ~(1U << MH_PART_AGE);
	if (overview.latest - overview.earliest < 2)
		offered &= ~(1U << MH_PART_DRIFT);
	if (panel->n_kinds > 0)
		required |= 1U << MH_PART_REPAIRS;
	choose_histories(&task, 1);
	task.all_histories = task.histories;
	choose_histories(&task, 1 + (int) (overview.n_steps / TRIAL_STEPS));
	if (set_parts(&task, &overview, offered) != MH_OK || mh_climb(&task, TRIAL_TOLERANCE) != MH_OK)
		return host->status;
	choose_parts(&task, &overview, required);

	/*
	 * A pass over a large panel is dear, so a part of it finds nearly the same place, and the
	 * spreads.
	 */
	if (overview.n_steps > 4 * MIDDLE_STEPS)
	{
		choose_histories(&task, (int) (overview.n_steps / MIDDLE_STEPS));
		climb_further(&task, &overview, TRIAL_TOLERANCE);
		task.keeps_spreads = true;
	}
	task.count = panel->count;
	task.histories = task.all_histories;
	if (climb_further(&task, &overview, FINAL_TOLERANCE + STEP_TOLERANCE * overview.n_steps) !=
		MH_OK)
		return host->status;
	*model = *task.model;
	return mh_report_combined(&task, &problem, model);
}
