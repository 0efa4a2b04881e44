/*
 * family.c
 *	  The combined family's matrices, forecasts and paths, at the drift's last lasting level.
 */
#include "core/combined/family.h"

#include "core/model/differences.h"

typedef struct Horizon
{
	const double *start;
	int years;
} Horizon;

bool
mh_open_process(MhHost *host, const MhRates *rates, MhProcess *process)
{
	if (isnan(mh_sum(rates->graph->n_transitions, rates->rates)) ||
		mh_create_process(host, rates->model, rates->coefficients, process) != MH_OK)
		return false;
	process->future = rates->future;
	return true;
}

static void
place_in_state(const MhProcess *process, const MhRates *rates, int state, bool has_entered,
			   double *latent)
{
	int m = process->tables.n_phases;
	const double *first = MH_ROW(process->values + process->tables.first, state, m);

	if (rates->view.recorded_grades)
	{
		mh_begin_history(process, latent);
		mh_take_grade(process, mh_year_to_come(process, -1), state, latent);
		return;
	}
	mh_fill(process->tables.n_latent, 0, latent);
	if (has_entered)
		*MH_ROW(latent, state, m) = 1;
	else
		mh_set_scaled(m, 1 / mh_sum(m, first), first, MH_ROW(latent, state, m));
}

/* Mixes in the parts of the state that were measured.  A true state is taken as given. */
static void
add_places(const MhProcess *process, const MhRates *rates, int state, double *latent)
{
	const MhGauge *gauge = process->tables.gauge;
	const double *parts = MH_ROW(rates->past->places, state, mh_count_places(gauge));
	int size = process->tables.n_latent;
	double prior[MH_MAX_LATENT];
	double own[MH_MAX_LATENT];

	if (rates->view.recorded_grades)
		mh_begin_history(process, prior);
	else
		place_in_state(process, rates, state, false, prior);
	mh_scale(size, mh_max(1 - mh_sum(mh_count_places(gauge), parts), 0), latent);
	for (int place = 0; place < mh_count_places(gauge); place++)
	{
		if (parts[place] == 0)
			continue;
		mh_copy(size, prior, own);
		mh_take_position(process, mh_year_to_come(process, -1),
						 mh_band_position(gauge, state, (place + 0.5) / MH_BAND_PLACES), own);
		mh_add_scaled(size, parts[place], own, latent);
	}
}

void
mh_place_asset(const MhProcess *process, const MhRates *rates, int state,
			   MhCircumstances *circumstances, double *latent)
{
	double age = rates->past != NULL ? rates->past->age : NAN;

	*circumstances = (MhCircumstances){.age = age, .year = NAN};
	if (isnan(age))
		circumstances->age = state > 0 ? rates->model->combined->typical_ages[state] : 0;
	mh_set_rates(process, rates->rates, rates->columns, circumstances);
	place_in_state(process, rates, state, age == 0 || (isnan(age) && state == 0), latent);
	if (rates->past != NULL && rates->past->places != NULL)
		add_places(process, rates, state, latent);
}

static void
view_latent(const MhProcess *process, MhView view, double elapsed, const double *latent,
			double *shares)
{
	if (view.positions)
		mh_latent_to_positions(process, latent, shares);
	else if (view.recorded_grades)
		mh_latent_to_grades(process, mh_year_to_come(process, elapsed), latent, shares);
	else
		mh_latent_to_states(process, latent, shares);
}

static void
add_view(const MhProcess *process, MhView view, double elapsed, double times, const double *latent,
		 MhEstimate *estimates)
{
	double shares[MH_MAX_COMBINED_STATES];

	view_latent(process, view, elapsed, latent, shares);
	for (int j = 0; j < process->tables.n_states; j++)
		estimates[j].value = mh_min(estimates[j].value + times * shares[j], 1);
}

static void
clear(int count, double value, MhEstimate *estimates)
{
	for (int i = 0; i < count; i++)
		estimates[i] = mh_point_estimate(value);
}

static MhStatus
find_matrix(MhHost *host, const MhRates *rates, const void *argument, MhEstimate *matrix)
{
	double years = *(const double *) argument;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);
	int n_pieces = mh_has_part(rates->model->combined, MH_PART_AGE) || rates->future != NULL
					   ? (int) ceil(years)
					   : 1;

	clear(n * n, is_known ? 0 : NAN, matrix);
	for (int i = 0; i < n && is_known && !mh_stopped(host); i++)
	{
		MhCircumstances circumstances;
		double latent[MH_MAX_LATENT];

		mh_place_asset(&process, rates, i, &circumstances, latent);
		for (int piece = 0; piece < n_pieces; piece++)
			mh_pass_time(&process, mh_repairing_of(rates->view), years / n_pieces, &circumstances,
						 latent);
		add_view(&process, rates->view, years, 1, latent, MH_ROW(matrix, i, n));
	}
	return mh_release(host, mark);
}

static MhStatus
combined_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	int cells = rates->graph->n_states * rates->graph->n_states;

	return mh_expand_by_differences(host, rates, find_matrix, &years, cells, cells, matrix);
}

static MhStatus
find_forecast(MhHost *host, const MhRates *rates, const void *argument, MhEstimate *shares)
{
	const Horizon *horizon = argument;
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);

	clear((horizon->years + 1) * n, is_known ? 0 : NAN, shares);
	for (int i = 0; i < n && is_known && !mh_stopped(host); i++)
	{
		MhCircumstances circumstances;
		double latent[MH_MAX_LATENT];

		mh_place_asset(&process, rates, i, &circumstances, latent);
		for (int year = 0; year <= horizon->years && horizon->start[i] > 0; year++)
		{
			mh_pass_time(&process, mh_repairing_of(rates->view), year > 0, &circumstances, latent);
			add_view(&process, rates->view, year, horizon->start[i], latent,
					 MH_ROW(shares, year, n));
		}
	}
	return mh_release(host, mark);
}

static MhStatus
combined_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				  MhEstimate *shares)
{
	int count = (horizon + 1) * rates->graph->n_states;

	return mh_expand_by_differences(host, rates, find_forecast, &(Horizon){start, horizon}, count,
									count, shares);
}

static int
draw(int count, const double *probabilities, gsl_rng *random)
{
	return mh_quantile_index(count, probabilities, 1,
							 gsl_rng_uniform(random) * mh_sum(count, probabilities));
}

static MhStatus
combined_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				  gsl_rng *random, int *states)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);

	for (int e = 0; e < n_paths * (horizon + 1); e++)
		states[e] = -1;
	for (int path = 0; path < n_paths && is_known && !mh_stopped(host); path++)
	{
		MhCircumstances circumstances;
		double latent[MH_MAX_LATENT];
		double shares[MH_MAX_COMBINED_STATES];

		mh_place_asset(&process, rates, draw(n, start, random), &circumstances, latent);
		for (int year = 0; year <= horizon; year++)
		{
			mh_pass_time(&process, mh_repairing_of(rates->view), year > 0, &circumstances, latent);

			int now = draw(process.tables.n_latent, latent, random);

			mh_fill(process.tables.n_latent, 0, latent);
			latent[now] = 1;
			view_latent(&process, rates->view, year, latent, shares);
			*states++ = draw(n, shares, random);
		}
	}
	return mh_release(host, mark);
}

/* In an ordinary survey, for an asset found in the state. */
static MhStatus
find_confusion(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *matrix)
{
	MhChunk *mark = mh_mark(host);
	MhRates found = *rates;
	int n = rates->graph->n_states;
	MhProcess process;
	bool is_known = mh_open_process(host, rates, &process);

	clear(n * n, is_known ? 0 : NAN, matrix);
	found.past = &(MhPast){.age = 1};
	found.view = (MhView){0};
	for (int i = 0; i < n && is_known; i++)
	{
		MhCircumstances circumstances;
		double latent[MH_MAX_LATENT];

		mh_place_asset(&process, &found, i, &circumstances, latent);
		add_view(&process, (MhView){.recorded_grades = true}, 0, 1, latent, MH_ROW(matrix, i, n));
	}
	return mh_release(host, mark);
}

static MhStatus
combined_confusion(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *matrix)
{
	int cells = rates->graph->n_states * rates->graph->n_states;
	MhRates graded = *rates;

	graded.view.recorded_grades = true;
	return mh_expand_by_differences(host, &graded, find_confusion, NULL, cells, cells, matrix);
}

/* Even with every part left out, it goes the same way. */
static bool
has_memory(const MhModel *model)
{
	return true;
}

static double
usual_age(const MhModel *model)
{
	return mh_has_part(model->combined, MH_PART_AGE) ? mh_age_of_term(model->combined->age_center)
													 : NAN;
}

static int
count_bearing(const MhModel *model, MhView view)
{
	return view.usual_repairs
			   ? model->n_coefficients
			   : model->combined->starts[view.recorded_grades ? MH_BLOCK_REPAIRS : MH_BLOCK_KIND];
}

const MhFamily mh_combined_family = {
	.name = "combined",
	.has_hazards = true,
	.has_memory = has_memory,
	.following = &mh_combined_following,
	.usual_age = usual_age,
	.count_bearing = count_bearing,
	.draw_future = mh_draw_future,
	.confusion = combined_confusion,
	.build_chain = mh_build_combined_chain,
	.matrix = combined_matrix,
	.life = mh_combined_life,
	.forecast = combined_forecast,
	.simulate = combined_simulate,
	.arrival = mh_combined_arrival,
};
