/*
 * kernel.c
 *	  Where a hidden fit starts, and what it says of the probabilities afterwards.
 *
 * It starts from the grades as recorded, with small probabilities of error.  The likelihood can
 * have other maxima, at which the true states no longer mean what the grades do; this is the one
 * nearest to trusting the inspectors.
 */
#include "core/hidden/kernel.h"

#include "core/hidden/recording.h"

#define FIRST_ERROR_ODDS 0.07

/* So that a state that only an error could hide still starts with some hazard and some share. */
#define PSEUDO_COUNT 0.1

static MhStateSet
every_state(const MhProblem *problem, const MhBlock *block)
{
	(void) block;
	return ~(MhStateSet) 0 >> (MH_MAX_STATES - problem->model->graph.n_states);
}

/* A history is read as never improving, so that errors do not count twice as deterioration. */
static void
tally_steps(MhProblem *problem, const MhBlock *block, MhTally *tally, double *firsts)
{
	int recorded = 0;
	int worst = 0;

	for (int r = 0; r < block->n_rows; r++)
	{
		int start = mh_step_start(problem->sample, block, r);
		int end = mh_step_end(problem->sample, block, r);
		double weight = mh_block_values(block, MH_VALUE_WEIGHT)[r];

		if (start == MH_STEP_GIVEN)
			continue;
		if (start != MH_STEP_CONTINUES)
			recorded = worst = start >= 0 ? start : 0;
		if (start >= 0)
			firsts[start] += weight;

		/* A mark counts as staying if it can, and else as the best of its states. */
		if (problem->sample->marks != NULL && !MH_HAS_STATE(problem->sample->marks[end], worst))
			end = __builtin_ctzll(problem->sample->marks[end]);
		else if (problem->sample->marks != NULL)
			end = worst;

		int next = MH_HAS_STATE(problem->reach[worst], end) ? end : worst;

		mh_tally_pairs(problem, worst, next, weight,
					   weight * mh_block_values(block, MH_VALUE_YEARS)[r], tally);
		problem->ends[recorded] |= MH_STATE(end);
		recorded = end;
		worst = next;
	}
}

static void
start_recordings(const MhProblem *problem, const double *firsts, double *extras)
{
	const MhModel *model = problem->model;
	int n = model->graph.n_states;
	double commonest = mh_largest_magnitude(n, firsts);

	for (int row = 0; row <= n; row++)
		for (int j = 0; j < n; j++)
			if (mh_recording_row(model, row)[j].extra >= 0)
				extras[mh_recording_row(model, row)[j].extra] =
					sqrt(row < n ? FIRST_ERROR_ODDS
								 : (firsts[j] + PSEUDO_COUNT) / (commonest + PSEUDO_COUNT));
}

static void
survey(MhProblem *problem, MhTally *tally)
{
	const MhGraph *graph = &problem->model->graph;
	double firsts[MH_MAX_STATES] = {0};

	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
		tally_steps(problem, &problem->sample->blocks[b], tally, firsts);

	double mean_years =
		problem->weight > 0 ? mh_sum(graph->n_states, tally->years) / problem->weight : 0;

	for (int k = 0; k < graph->n_transitions && problem->weight > 0; k++)
	{
		tally->moves[k] += PSEUDO_COUNT;
		tally->years[graph->transitions[k].from] += 10 * PSEUDO_COUNT * mean_years;
	}
	tally->most_touched = graph->n_transitions;
	problem->uses_series = true;
	if (problem->model->n_extras > 0)
		start_recordings(problem, firsts, tally->extras);
}

static void
diagnose(MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	int n = model->graph.n_states;
	int first = mh_first_extra(model);
	double probabilities[MH_MAX_STATES];

	for (int state = 0; state < n && problem->weight > 0 && model->n_extras > 0; state++)
	{
		const MhSetting *entries = mh_recording_row(model, state);
		bool estimated = false;
		bool unknown = false;

		mh_recording_at(model, parameters + first, state, probabilities, NULL);
		for (int j = 0; j < n; j++)
		{
			estimated |= entries[j].extra >= 0;
			unknown |= entries[j].extra >= 0 &&
					   model->statuses[first + entries[j].extra] == MH_COEFFICIENT_UNDETERMINED;
		}
		if (unknown)
			mh_note_state(problem, MH_FOUND_ERRORS_UNKNOWN, state, 0);
		else if (estimated && probabilities[state] < 0.5)
			mh_note_state(problem, MH_FOUND_MOSTLY_MISJUDGED, state, 0);
		for (int j = 0; j < n && !unknown; j++)
			if (entries[j].extra >= 0 && probabilities[j] < MH_ZERO_PROBABILITY)
				mh_note_state(problem, MH_FOUND_NEVER_MISJUDGED, state, j);
	}
}

const MhKernel mh_hidden_kernel = {
	.survey = survey,
	.allocate = mh_hidden_allocate,
	.route = every_state,
	.evaluate = mh_hidden_evaluate,
	.diagnose = diagnose,
};
