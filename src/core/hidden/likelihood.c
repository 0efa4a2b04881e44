/*
 * likelihood.c
 *	  The likelihood of whole histories of grades that may be misjudged, with exact derivatives.
 *
 * A backward pass gives, at each inspection, the probability of what follows from each true state.
 * A forward pass then carries the probability of what came before, and its derivatives.  Wherever a
 * parameter acts, it meets those derivatives and that probability of the future, which gives its
 * part of the Hessian.  Both are scaled so that their product is 1 throughout.
 */
#include "core/hidden/kernel.h"

#include <string.h>

#include "core/hidden/recording.h"

MhStatus
mh_hidden_allocate(MhProblem *problem)
{
	MhHost *host = problem->host;
	const MhModel *model = problem->model;
	int n = model->graph.n_states;
	int n_arcs = model->graph.n_transitions;
	int width = model->n_coefficients;
	MhHidden *hidden = MH_NEW(host, MhHidden, 1);
	MhHidden parts = {
		.series = mh_series_create(host, n, n_arcs, width,
								   mh_most_exits(&model->graph) * MH_SERIES_MOST_EXPOSURE),
		.arcs = MH_NEW(host, MhArc, n_arcs),
		.transitions = MH_NEW(host, int, n_arcs),
		.route_slopes = MH_NEW(host, double, n *width),
		.factors = MH_NEW(host, double, n_arcs * model->n_columns),
		.probabilities = MH_NEW(host, double, (n + 1) * n),
		.recording_slopes = MH_NEW(host, double, (n + 1) * n * n),
		.recording_weights = MH_NEW(host, double, (n + 1) * n),
		.futures = MH_NEW(host, double, (MH_BLOCK_ROWS + 1) * n),
		.slopes = MH_NEW(host, double, n *width),
		.gradient = MH_NEW(host, double, n_arcs),
		.cross = MH_NEW(host, double, n_arcs *width),
		.score = MH_NEW(host, double, width),
		.half = MH_NEW(host, double, width *width),
	};

	problem->extra_scores = MH_NEW(host, double, MH_BLOCK_ROWS * model->n_extras);
	if (host->status != MH_OK)
		return host->status;
	*hidden = parts;
	problem->family_work = hidden;
	if (problem->sample->marks != NULL)
		memcpy(hidden->could_be, problem->sample->marks, sizeof(hidden->could_be));
	else
		mh_possible_states(model, hidden->could_be);
	return MH_OK;
}

static MhStateSet
states_at_start(const MhProblem *problem, const MhBlock *block, int row)
{
	const MhHidden *hidden = problem->family_work;
	int start = mh_step_start(problem->sample, block, row);

	if (start == MH_STEP_CONTINUES)
		start = mh_step_end(problem->sample, block, row - 1);
	return start >= 0 ? hidden->could_be[start] : MH_STATE(0);
}

/*
 * Most steps can pass through only a few states, and so are spared the fastest hazard's long
 * series.
 */
static void
prepare_step(const MhProblem *problem, const MhBlock *block, int row)
{
	MhHidden *hidden = problem->family_work;
	const MhModel *model = problem->model;
	MhStateSet ends = hidden->could_be[mh_step_end(problem->sample, block, row)];
	MhStateSet reached = 0;
	int places[MH_MAX_STATES];

	for (MhStateSet left = states_at_start(problem, block, row); left != 0; left &= left - 1)
		reached |= problem->reach[__builtin_ctzll(left)];
	hidden->n_states = hidden->n_arcs = 0;
	for (int i = 0; i < model->graph.n_states; i++)
	{
		places[i] =
			MH_HAS_STATE(reached, i) && (problem->reach[i] & ends) != 0 ? hidden->n_states++ : -1;
		if (places[i] >= 0)
			hidden->states[places[i]] = i;
	}
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		MhTransition transition = model->graph.transitions[k];

		if (places[transition.from] < 0)
			continue;
		hidden->transitions[hidden->n_arcs] = k;
		hidden->arcs[hidden->n_arcs++] =
			(MhArc){places[transition.from],
					places[transition.to],
					MH_ROW(problem->pairs->exposure, k, MH_BLOCK_ROWS)[row],
					model->hazards[k].n_terms,
					model->hazards[k].terms,
					MH_ROW(hidden->factors, k, model->n_columns)};
	}
	mh_series_prepare(hidden->series, hidden->n_states, hidden->n_arcs, hidden->arcs);
}

/* Each state has so many values. */
static void
gather(const MhHidden *hidden, int width, const double *all, double *on_route)
{
	for (int i = 0; i < hidden->n_states; i++)
		mh_copy(width, MH_ROW(all, hidden->states[i], width), MH_ROW(on_route, i, width));
}

static void
scatter(const MhHidden *hidden, int n, int width, const double *on_route, double *all)
{
	mh_fill((size_t) n * width, 0, all);
	for (int i = 0; i < hidden->n_states; i++)
		mh_copy(width, MH_ROW(on_route, i, width), MH_ROW(all, hidden->states[i], width));
}

static double
probability_of(const MhProblem *problem, int state, int recorded)
{
	const MhHidden *hidden = problem->family_work;

	if (problem->sample->marks != NULL)
		return MH_HAS_STATE(hidden->could_be[recorded], state);
	return hidden->probabilities[state * problem->model->graph.n_states + recorded];
}

/* Multiplies each state's entry by its probability of being recorded so. */
static void
apply_record(const MhProblem *problem, int recorded, const double *source, double *target)
{
	for (int i = 0; i < problem->model->graph.n_states; i++)
		target[i] = source[i] * probability_of(problem, i, recorded);
}

/* Future s is as seen from just after the history's s-th record, to any scale. */
static void
look_ahead(const MhProblem *problem, const MhBlock *block, int first, int n_steps)
{
	MhHidden *hidden = problem->family_work;
	int n = problem->model->graph.n_states;
	double on_route[MH_MAX_STATES];

	mh_fill(n, 1, MH_ROW(hidden->futures, n_steps, n));
	for (int s = n_steps - 1; s >= 0 && !mh_stopped(problem->host); s--)
	{
		double *future = MH_ROW(hidden->futures, s, n);

		apply_record(problem, mh_step_end(problem->sample, block, first + s), future + n, future);
		prepare_step(problem, block, first + s);
		gather(hidden, 1, future, on_route);
		mh_series_backward(hidden->series, on_route);
		scatter(hidden, n, 1, on_route, future);
		mh_scale(n, 1 / mh_sum(n, future), future);
	}
}

/* Adds factor times the derivatives of one probability to a state's slopes. */
static void
add_recording_slopes(const MhProblem *problem, int row, int entry, double factor, double *slopes)
{
	const MhModel *model = problem->model;
	const MhHidden *hidden = problem->family_work;
	int n = model->graph.n_states;

	for (int q = 0; q < n; q++)
		if (mh_recording_row(model, row)[q].extra >= 0)
			slopes[mh_first_extra(model) + mh_recording_row(model, row)[q].extra] +=
				factor * MH_ROW(hidden->recording_slopes, row * n + entry, n)[q];
}

/* Takes a record into the past, and returns the log of its probability. */
static double
take_record(const MhProblem *problem, int recorded, const double *future, double weight,
			double *past)
{
	const MhModel *model = problem->model;
	MhHidden *hidden = problem->family_work;
	int n = model->graph.n_states;
	int width = model->n_coefficients;
	double after[MH_MAX_STATES] = {0};

	apply_record(problem, recorded, past, after);

	double probability = mh_sum(n, after);
	double scale = weight / mh_dot(n, after, future);

	for (int i = 0; i < n; i++)
	{
		const MhSetting *entries = model->n_extras > 0 ? mh_recording_row(model, i) : NULL;
		double *slopes = MH_ROW(hidden->slopes, i, width);
		bool varies = entries != NULL && entries[recorded].extra != MH_SETTING_FIXED;

		for (int q = 0; q < n && varies; q++)
			if (entries[q].extra >= 0)
				mh_add_scaled(
					width,
					scale * future[i] * MH_ROW(hidden->recording_slopes, i * n + recorded, n)[q],
					slopes, MH_ROW(hidden->half, mh_first_extra(model) + entries[q].extra, width));
		if (varies)
			hidden->recording_weights[i * n + recorded] += scale * past[i] * future[i];
		mh_scale(width, probability_of(problem, i, recorded) / probability, slopes);
		if (varies)
			add_recording_slopes(problem, i, recorded, past[i] / probability, slopes);
		past[i] = after[i] / probability;
	}
	return log(probability);
}

static double
begin_history(const MhProblem *problem, int recorded, double weight, double *past)
{
	MhHidden *hidden = problem->family_work;
	int n = problem->model->graph.n_states;
	double ahead[MH_MAX_STATES] = {0};

	mh_fill((size_t) n * problem->model->n_coefficients, 0, hidden->slopes);
	if (recorded < 0 || problem->sample->marks != NULL)
	{
		mh_fill(n, 0, past);
		past[recorded < 0 ? 0 : recorded] = 1;
		return 0;
	}
	mh_copy(n, MH_ROW(hidden->probabilities, n, n), past);
	apply_record(problem, recorded, hidden->futures, ahead);
	mh_add_scaled(n, weight / mh_dot(n, past, ahead), ahead,
				  MH_ROW(hidden->recording_weights, n, n));
	for (int i = 0; i < n; i++)
		add_recording_slopes(problem, n, i, 1,
							 MH_ROW(hidden->slopes, i, problem->model->n_coefficients));
	return take_record(problem, recorded, hidden->futures, weight, past);
}

/* ahead is the future as seen from just before the step's record. */
static void
take_step(const MhProblem *problem, const MhBlock *block, int row, const double *ahead,
		  double weight, double *past)
{
	const MhModel *model = problem->model;
	MhHidden *hidden = problem->family_work;
	int n = model->graph.n_states;
	int width = model->n_coefficients;
	double route_past[MH_MAX_STATES];
	double route_ahead[MH_MAX_STATES];

	prepare_step(problem, block, row);
	for (int a = 0; a < hidden->n_arcs; a++)
		for (int t = 0, k = hidden->transitions[a]; t < hidden->arcs[a].n_terms; t++)
			hidden->factors[k * model->n_columns + t] =
				MH_ROW(problem->slopes, k, MH_BLOCK_ROWS)[row] *
				mh_column(problem, hidden->arcs[a].terms[t].column)[row];
	gather(hidden, 1, past, route_past);
	gather(hidden, 1, ahead, route_ahead);
	gather(hidden, width, hidden->slopes, hidden->route_slopes);
	mh_series_differentiate(problem->host, hidden->series, width, route_past, hidden->route_slopes,
							route_ahead, hidden->gradient, hidden->cross);
	scatter(hidden, n, 1, route_past, past);
	scatter(hidden, n, width, hidden->route_slopes, hidden->slopes);

	double scale = weight / mh_dot(n, past, ahead);

	for (int a = 0; a < hidden->n_arcs; a++)
	{
		const MhArc *arc = &hidden->arcs[a];
		int k = hidden->transitions[a];

		problem->pairs->gradient[k * MH_BLOCK_ROWS + row] =
			scale * hidden->gradient[a] * MH_ROW(problem->slopes, k, MH_BLOCK_ROWS)[row];
		for (int t = 0; t < arc->n_terms; t++)
			mh_add_scaled(width, scale * arc->factors[t], MH_ROW(hidden->cross, a, width),
						  MH_ROW(hidden->half, arc->terms[t].coefficient, width));
	}
}

/* Leaves the history's score in hidden->score, without its weight. */
static double
evaluate_history(const MhProblem *problem, const MhBlock *block, int first, int n_steps,
				 double weight)
{
	MhHidden *hidden = problem->family_work;
	int n = problem->model->graph.n_states;
	int width = problem->model->n_coefficients;
	double past[MH_MAX_STATES];
	double ahead[MH_MAX_STATES] = {0};

	look_ahead(problem, block, first, n_steps);

	double value =
		begin_history(problem, mh_step_start(problem->sample, block, first), weight, past);

	for (int s = 0; s < n_steps && !mh_stopped(problem->host); s++)
	{
		const double *future = MH_ROW(hidden->futures, s + 1, n);
		int recorded = mh_step_end(problem->sample, block, first + s);

		apply_record(problem, recorded, future, ahead);
		take_step(problem, block, first + s, ahead, weight, past);
		value += take_record(problem, recorded, future, weight, past);
	}
	mh_fill(width, 0, hidden->score);
	for (int i = 0; i < n; i++)
		mh_add_scaled(width, 1, MH_ROW(hidden->slopes, i, width), hidden->score);
	return value;
}

static void
load_block(MhProblem *problem, const double *parameters, const MhBlock *block)
{
	const MhModel *model = problem->model;
	MhHidden *hidden = problem->family_work;
	int n = model->graph.n_states;

	mh_load_exposures(problem, parameters, block);
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		mh_fill(block->n_rows, 0, mh_pairs_hessian(problem->pairs, k, k));
		mh_fill(block->n_rows, 0, MH_ROW(problem->pairs->gradient, k, MH_BLOCK_ROWS));
	}
	for (int row = 0; row <= n && problem->sample->marks == NULL; row++)
		mh_recording_at(model, parameters + mh_first_extra(model), row,
						MH_ROW(hidden->probabilities, row, n),
						MH_ROW(hidden->recording_slopes, row, n * n));
	mh_fill((size_t) (n + 1) * n, 0, hidden->recording_weights);
	mh_fill((size_t) model->n_coefficients * model->n_coefficients, 0, hidden->half);
	mh_fill((size_t) block->n_rows * model->n_extras, 0, problem->extra_scores);
}

/* The parts of the Hessian that are sums over a whole block. */
static void
add_block_curvature(const MhProblem *problem, const double *parameters, int n_rows, MhPoint *point)
{
	const MhModel *model = problem->model;
	MhHidden *hidden = problem->family_work;
	int n = model->graph.n_states;
	int width = model->n_coefficients;
	double weights[MH_BLOCK_ROWS];

	for (int i = 0; i < width; i++)
		for (int j = 0; j < width; j++)
			point->information[i * width + j] -=
				hidden->half[i * width + j] + hidden->half[j * width + i];
	mh_scale((n + 1) * n, -1, hidden->recording_weights);
	for (int row = 0; row <= n && model->n_extras > 0; row++)
		mh_add_recording_curvature(model, parameters + mh_first_extra(model), row,
								   MH_ROW(hidden->recording_weights, row, n), point->information);
	for (int k = 0; k < model->graph.n_transitions && model->link == MH_LINK_LOG; k++)
	{
		mh_set_scaled(n_rows, -1, MH_ROW(problem->pairs->gradient, k, MH_BLOCK_ROWS), weights);
		mh_add_products(problem, &model->hazards[k], &model->hazards[k], n_rows, weights,
						point->information);
	}
}

double
mh_hidden_evaluate(MhProblem *problem, const double *parameters, const MhBlock *block,
				   MhPoint *point)
{
	const MhModel *model = problem->model;
	const MhHidden *hidden = problem->family_work;
	double value = 0;

	load_block(problem, parameters, block);
	for (int first = 0, end = 1; first < block->n_rows && !mh_stopped(problem->host); first = end++)
	{
		double weight = mh_block_values(block, MH_VALUE_WEIGHT)[first] *
						(mh_step_start(problem->sample, block, first) == MH_STEP_GIVEN ? -1 : 1);

		while (end < block->n_rows &&
			   mh_step_start(problem->sample, block, end) == MH_STEP_CONTINUES)
			end++;
		value += weight * evaluate_history(problem, block, first, end - first, weight);
		mh_set_scaled(model->n_extras, weight, hidden->score + mh_first_extra(model),
					  MH_ROW(problem->extra_scores, first, model->n_extras));
		if (point == NULL)
			continue;
		mh_add_scaled(model->n_coefficients, weight, hidden->score, point->gradient);
		mh_add_outer(model->n_coefficients, weight, hidden->score, point->information);
	}
	if (point != NULL)
		add_block_curvature(problem, parameters, block->n_rows, point);
	return value;
}
