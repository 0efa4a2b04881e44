/*
 * combined.c
 *	  The combined likelihood against differences, against a dense exponential, and against the
 *	  process that forecasts use.
 */
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

#include "core/combined/family.h"
#include "core/combined/task.h"
#include "support/check.h"

#define N_HISTORIES 21
#define N_KINDS 2
#define N_YEARS 12

static MhModel *
chain_with_a_covariate(int n)
{
	MhModel *model = NEW(MhModel, 1);

	*model = (MhModel){
		.family = &mh_combined_family,
		.graph = {.n_states = n, .n_transitions = n - 1, .transitions = NEW(MhTransition, n)},
		.n_columns = 2,
		.columns = NEW(MhColumn, 2),
		.hazards = NEW(MhHazard, n - 1),
		.n_coefficients = 2 * (n - 1)};
	model->columns[0] = (MhColumn){-1, 0, 0, 1};
	model->columns[1] = (MhColumn){0, 0, 0, 1};
	for (int k = 0; k + 1 < n; k++)
	{
		model->graph.transitions[k] = (MhTransition){k, k + 1};
		model->hazards[k] = (MhHazard){.n_terms = 2, .terms = NEW(MhTerm, 2)};
		for (int t = 0; t < 2; t++)
			model->hazards[k].terms[t] = (MhTerm){t, 2 * k + t, 0};
	}
	return model;
}

/* Longest first.  History h has the row h, and was built h years before year 0. */
static MhPanelHistory *
random_histories(int n, bool has_repairs)
{
	MhPanelHistory *histories = NEW(MhPanelHistory, N_HISTORIES);

	for (int h = 0; h < N_HISTORIES; h++)
	{
		int count = 7 - h / 4;
		MhPanelStep *steps = NEW(MhPanelStep, count);
		float time = (float) uniform_int(0, 8) / 4;
		int grade = uniform_int(0, n - 1);

		for (int s = 0; s < count; s++)
		{
			float years = s > 0 ? (float) uniform_int(1, 8) / 4 : 0;
			bool is_work = has_repairs && s > 0 && uniform(0, 1) < 0.25;

			time += years;
			grade = has_repairs ? uniform_int(0, n - 1)
								: (int) mh_min(grade + uniform_int(0, s > 0), n - 1);
			steps[s] = (MhPanelStep){
				.years = years,
				.ends = time,
				.value = (float) (grade + uniform(0.2, 0.8)),
				.row = h,
				.age_term = h % 5 == 0 ? NAN : (float) mh_age_term((double) h + time - years / 2),
				.event = (int16_t) (is_work ? MH_EVENT_NONE - uniform_int(1, N_KINDS) : grade)};
		}
		histories[h] = (MhPanelHistory){steps, count, 1};
	}
	return histories;
}

/* In place of a set of parts. */
#define MEASURED (1U << MH_N_PARTS)

/* State i is from i to i + 1, give or take. */
static MhGauge *
random_gauge(int n)
{
	MhGauge *gauge = NEW(MhGauge, 1);

	*gauge = (MhGauge){.n_states = n, .n_bands = uniform_int(3, 6)};
	for (int i = 0; i <= n; i++)
		gauge->edges[i] = i + uniform(-0.2, 0.2);
	mh_copy(n - 1, gauge->edges + 1, gauge->thresholds);
	return gauge;
}

static MhCombinedTask
random_task(unsigned parts, double log_rate)
{
	int n = uniform_int(2, 6);
	MhModel *model = chain_with_a_covariate(n);
	bool has_repairs = (parts >> MH_PART_REPAIRS & 1) != 0;
	float *columns = NEW(float, N_HISTORIES);

	model->gauge = parts & MEASURED ? random_gauge(n) : NULL;
	model->combined = NEW(MhCombined, 1);
	*model->combined =
		(MhCombined){.parts = (parts & MH_ALL_PARTS) | (parts & MEASURED ? MH_MEASURED_PARTS : 0),
					 .n_kinds = has_repairs ? N_KINDS : 0,
					 .age_center = 1,
					 .n_years = (parts >> MH_PART_DRIFT & 1) != 0 ? N_YEARS + 3 : 0};
	mh_lay_out_combined(model, model->n_coefficients);

	MhCombinedTask task = {.host = host,
						   .model = model,
						   .panel = NEW(MhPanel, 1),
						   .columns = columns,
						   .count = N_HISTORIES,
						   .histories = random_histories(n, has_repairs),
						   .tables = mh_lay_out_tables(model),
						   .n_parameters = mh_series_start(model, MH_N_SERIES)};

	task.fixed = NEW(bool, task.n_parameters);
	task.parameters = model->estimates = NEW(double, task.n_parameters);
	for (int p = 0; p < task.n_parameters; p++)
		task.parameters[p] = uniform(-0.5, 0.5);
	for (int k = 0; k + 1 < n; k++)
		task.parameters[model->hazards[k].terms[0].coefficient] += log_rate;
	for (int p = model->combined->starts[MH_BLOCK_REPAIRS];
		 p < model->combined->starts[MH_BLOCK_REPAIR_TERMS]; p++)
		task.parameters[p] -= 4;
	for (int p = model->combined->starts[MH_BLOCK_NOISE];
		 p < model->combined->starts[MH_BLOCK_FIRST]; p++)
		task.parameters[p] -= 3.5;
	for (int series = 0; series < MH_N_SERIES; series++)
		mh_copy(model->combined->n_years, task.parameters + mh_series_start(model, series),
				model->combined->effects[series]);
	for (int h = 0; h < N_HISTORIES; h++)
		columns[h] = (float) uniform(-1, 1);
	return task;
}

/* The faster hazards reach the saturation. */
static void
the_gradient_matches_differences(void **state)
{
	for (unsigned trial = 0; trial < 2 * MEASURED + 3; trial++)
	{
		MhCombinedTask task = trial < 2 * MEASURED
								  ? random_task(trial, -1.5)
								  : random_task(MH_ALL_PARTS | trial % 2 * MEASURED, 1.5);
		double *gradient = NEW(double, task.n_parameters);

		assert_true(isfinite(mh_panel_loglik(&task, task.parameters, gradient, NULL)));
		for (int p = 0; p < task.n_parameters; p++)
		{
			double kept = task.parameters[p];

			task.parameters[p] = kept + 1e-4;

			double above = mh_panel_loglik(&task, task.parameters, NULL, NULL);

			task.parameters[p] = kept - 1e-4;
			assert_close(gradient[p],
						 (above - mh_panel_loglik(&task, task.parameters, NULL, NULL)) / 2e-4, 1e-5,
						 1e-4);
			task.parameters[p] = kept;
		}
	}
}

static void
the_information_sums_each_history(void **state)
{
	MhCombinedTask task = random_task(MH_ALL_PARTS, -1.5);
	int n = task.n_parameters;
	double *information = NEW(double, n *n);
	double *expected = NEW(double, n *n);
	double *gradient = NEW(double, n);

	mh_panel_loglik(&task, task.parameters, NULL, information);
	task.count = 1;
	for (int h = 0; h < N_HISTORIES; h++, task.histories++)
	{
		mh_panel_loglik(&task, task.parameters, gradient, NULL);
		mh_add_outer(n, 1, gradient, expected);
	}
	for (int e = 0; e < n * n; e++)
		assert_close(information[e], expected[e], 1e-4, 1e-5);
}

/* From the definition, by the midpoint rule over each band. */
static double
density_at(const MhProcess *process, const MhPanelStep *step, const double *latent)
{
	const MhTables *tables = &process->tables;
	const MhCombined *combined = process->model->combined;
	double position = mh_gauge_position(tables->gauge, step->value);
	int m = tables->n_phases;
	double density = 0;

	for (int span = 0; span < MH_N_SPANS && combined->n_years > 0; span++)
		position -=
			MH_LEAN_UNIT * combined->effects[MH_DRIFT_LEAN * MH_N_SPANS + span][(int) step->ends];
	for (int l = 0; l < tables->n_latent; l++)
		for (int point = 0; point < 2000; point++)
		{
			double odds = process->values[tables->gross + l];
			double miss =
				position - mh_band_position(tables->gauge, l / m, l % m + (point + 0.5) / 2000);

			density += latent[l] / 2000 *
					   (gsl_ran_logistic_pdf(miss, process->values[tables->noise + l]) + odds) /
					   (1 + odds);
		}
	return density;
}

/* Each grade's probability, given all before it. */
static double
loglik_by_process(const MhCombinedTask *task, int h)
{
	const MhModel *model = task->model;
	const MhPanelHistory *history = &task->histories[h];
	double columns[] = {1, task->columns[h]};
	MhCircumstances circumstances = {.year = history->steps[0].ends,
									 .age = h % 5 == 0 ? NAN : (double) h + history->steps[0].ends};
	double hazards[MH_MAX_COMBINED_STATES];
	double latent[MH_MAX_LATENT];
	double grades[MH_MAX_COMBINED_STATES];
	double loglik = 0;
	MhProcess process;

	mh_create_process(host, model, model->estimates, &process);
	for (int k = 0; k < model->graph.n_transitions; k++)
		hazards[k] = exp(mh_dot(2, columns, MH_ROW(model->estimates, k, 2)));
	mh_set_rates(&process, hazards, columns, &circumstances);
	mh_begin_history(&process, latent);
	for (const MhPanelStep *step = history->steps; step < history->steps + history->count; step++)
	{
		mh_pass_time(&process, MH_USUAL_REPAIRS, step->years, &circumstances, latent);
		if (model->gauge != NULL)
		{
			loglik += log(density_at(&process, step, latent));
			mh_take_position(&process, step->ends, mh_gauge_position(model->gauge, step->value),
							 latent);
			continue;
		}
		mh_latent_to_grades(&process, step->ends, latent, grades);
		loglik += log(grades[step->event]);
		mh_take_grade(&process, step->ends, step->event, latent);
	}
	return loglik;
}

static void
the_process_has_the_same_likelihood(void **state)
{
	for (unsigned parts = 0; parts < 2 * MEASURED; parts++)
	{
		MhCombinedTask task = random_task(parts, -1.5);
		double expected = 0;

		/* Without recorded work, all repairs are of the kind that the likelihood sums over. */
		task.model->combined->n_kinds = 0;
		task.histories = random_histories(task.tables.n_states, false);
		task.tables = mh_lay_out_tables(task.model);
		for (int h = 0; h < N_HISTORIES; h++)
			expected += loglik_by_process(&task, h);
		assert_close(mh_panel_loglik(&task, task.parameters, NULL, NULL), expected, 0, 1e-4);
	}
}

static void
check_flow(unsigned parts)
{
	MhCombinedTask task = random_task(parts, 0);
	const MhTables *tables = &task.tables;
	int size = tables->n_latent;
	int m = tables->n_phases;
	gsl_matrix_view generator = gsl_matrix_view_array(NEW(double, size *size), size, size);
	gsl_matrix_view exponential = gsl_matrix_view_array(NEW(double, size *size), size, size);
	double exposures[MH_MAX_COMBINED_STATES] = {0};
	MhProcess process;

	mh_create_process(host, task.model, task.parameters, &process);
	for (int i = 0; i < tables->n_states; i++)
		exposures[i] = log_uniform(0.1, 60);
	for (int l = 0; l < size; l++)
	{
		double *row = MH_ROW(generator.matrix.data, l, size);

		if (l / m + 1 < tables->n_states)
			*MH_ROW(row, l / m + 1, m) += exposures[l / m] * process.values[tables->exits + l];
		if (l + 1 < size)
			row[l + 1] +=
				exposures[mh_pacing(tables, l / m)] * process.values[tables->advances + l];
		for (int kind = 0; kind <= N_KINDS; kind++)
			for (int to = 0; to < (l / m + 1) * m; to++)
				row[to] += exposures[tables->n_states - 1] * process.values[tables->ready + l] *
						   process.values[mh_repair_row(tables, kind, l / m) + to / m] *
						   (kind == 0 && to / m == l / m ? to % m == 0
														 : process.values[tables->landing + to]);
		row[l] -= mh_sum(size, row);
	}
	gsl_linalg_exponential_ss(&generator.matrix, &exponential.matrix, GSL_PREC_DOUBLE);
	for (int l = 0; l < size; l++)
		for (int back = 0; back < 2; back++)
		{
			double latent[MH_MAX_LATENT] = {0};

			latent[l] = 1;
			mh_flow(&process, exposures, MH_USUAL_REPAIRS, back, latent);
			for (int to = 0; to < size; to++)
				assert_close(latent[to],
							 gsl_matrix_get(&exponential.matrix, back ? to : l, back ? l : to), 0,
							 1e-10);
		}
}

static void
the_flow_is_the_exponential(void **state)
{
	check_flow(MH_ALL_PARTS);
	check_flow(MH_ALL_PARTS | MEASURED);
}

/* The values carried back, times the quantities, are the same in every year. */
static void
the_chain_steps_back_as_it_steps_on(void **state)
{
	MhCombinedTask task = random_task(MH_ALL_PARTS, 0);
	MhRates rates = {.model = task.model,
					 .graph = &task.model->graph,
					 .rates = (double[]){0.2, 0.1, 0.3, 0.1, 0.2},
					 .coefficients = task.parameters,
					 .past = &(MhPast){.age = 9}};
	MhChain chain;

	assert_int_equal(
		mh_build_chain(host, &(MhChainRequest){.rates = &rates, .n_years = 20, .renews = true},
					   &chain),
		MH_OK);

	double *room = NEW(double, 4 * chain.size);
	double *values = room + chain.size;
	double *later = values + chain.size;
	double *earlier = later + chain.size;

	for (int e = 0; e < 2 * chain.size; e++)
		room[e] = uniform(0, 1);
	chain.step(&chain, 7, room, later);
	chain.step_back(&chain, 7, values, earlier);
	assert_close(mh_sum(chain.size, later), mh_sum(chain.size, room), 1e-11, 0);
	assert_close(mh_dot(chain.size, later, values), mh_dot(chain.size, room, earlier), 1e-11, 0);
}

static MhStatus
fit(MhHost *on, const MhPanel *panel)
{
	mh_fit_combined(on, panel, MH_ALL_PARTS, MH_ALL_PARTS & ~(1U << MH_PART_STAYS), &(MhPrior){0},
					chain_with_a_covariate(2));
	return mh_release(on, NULL);
}

static void
every_failure_is_returned(void **state)
{
	double *values = NEW(double, 3 * MH_BLOCK_ROWS);
	MhSample sample = {
		.n_blocks = 1,
		.blocks = &(MhBlock){.n_rows = N_HISTORIES, .stride = MH_BLOCK_ROWS, .values = values},
		.n_covariates = 1,
		.codings = &(MhCoding){0}};
	MhPanel panel = {4, random_histories(2, true) + N_HISTORIES - 4, &sample, 2000, N_KINDS, false};
	TestHost whole = test_host();

	for (int e = 0; e < 3 * MH_BLOCK_ROWS; e++)
		values[e] = uniform(1, 2);
	assert_int_equal(fit(&whole.host, &panel), MH_OK);
	for (long i = 1; i <= whole.n_allocations + whole.n_polls;
		 i += i < 60 ? 1 : 1 + (whole.n_allocations + whole.n_polls) / 300)
	{
		TestHost failing = test_host();

		failing.failing_allocation = i <= whole.n_allocations ? i : 0;
		failing.failing_poll = i <= whole.n_allocations ? 0 : i - whole.n_allocations;
		assert_int_equal(fit(&failing.host, &panel),
						 failing.failing_poll > 0 ? MH_INTERRUPTED : MH_NO_MEMORY);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_gradient_matches_differences),    TEST(the_information_sums_each_history),
		TEST(the_process_has_the_same_likelihood), TEST(the_flow_is_the_exponential),
		TEST(the_chain_steps_back_as_it_steps_on), TEST(every_failure_is_returned),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
