/*
 * survey.c
 *	  What the pairs' states alone say: which hazards can be fitted, and where to start them.
 */
#include "core/fit/problem.h"
#include "core/markov/series.h"
#include "core/numeric/random.h"

/* What a way round counts for, where the pair could have stayed or gone straight there. */
#define DETOUR 0.05

/* Spreads the pairs' time evenly over their route, and a departure over the ways onward. */
void
mh_tally_pairs(MhProblem *problem, int from, int to, double weight, double years, MhTally *tally)
{
	const MhGraph *graph = &problem->model->graph;
	MhStateSet route = mh_route(problem, from, to);
	int direct = mh_find_transition(graph, from, to);
	MhStateSet likely = from == to || direct >= 0 ? MH_STATE(from) | MH_STATE(to) : route;
	double share =
		1 / (__builtin_popcountll(likely) + DETOUR * __builtin_popcountll(route & ~likely));
	int ways_onward[MH_MAX_STATES] = {0};
	int n_touched = 0;

	problem->weight += weight;
	for (int i = 0; i < graph->n_states; i++)
		if (MH_HAS_STATE(route, i))
			tally->years[i] += years * share * (MH_HAS_STATE(likely, i) ? 1 : DETOUR);
	for (const MhTransition *t = graph->transitions; t < graph->transitions + graph->n_transitions;
		 t++)
	{
		n_touched += MH_HAS_STATE(route, t->from);
		ways_onward[t->from] += MH_HAS_STATE(route, t->from) && MH_HAS_STATE(route, t->to);
	}
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition t = graph->transitions[k];

		if (k == direct)
			tally->moves[k] += weight;
		else if (MH_HAS_STATE(route, t.from) && MH_HAS_STATE(route, t.to))
			tally->moves[k] +=
				(from == to || direct >= 0 ? DETOUR * DETOUR : 1) * weight / ways_onward[t.from];
	}
	if (n_touched > tally->most_touched)
		tally->most_touched = n_touched;
}

static void
choose_start(MhProblem *problem, const MhTally *tally, double *start)
{
	MhModel *model = problem->model;
	const MhGraph *graph = &model->graph;
	double moves = mh_sum(graph->n_transitions, tally->moves);
	bool is_tied = mh_is_tied(model);

	problem->rate_unit = moves > 0 ? moves / mh_sum(graph->n_states, tally->years) : 1;

	/* A linear hazard is a difference of coefficients, so theirs must leave it more digits. */
	problem->most_exposure = problem->uses_series         ? MH_SERIES_CEILING
							 : model->link == MH_LINK_LOG ? 1e9
														  : 1e5;
	problem->most_rate =
		problem->most_exposure * problem->weight / mh_sum(graph->n_states, tally->years);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhHazard *hazard = &model->hazards[k];
		double years = is_tied ? mh_sum(graph->n_states, tally->years)
							   : tally->years[graph->transitions[k].from];
		double own_moves = is_tied ? moves : tally->moves[k];

		if (own_moves > 0 && years > 0)
		{
			/* Equal starts for hazards that the data treat alike would sit on a saddle. */
			double rate = own_moves / years * (1 + 0.001 * (k % 16));

			hazard->kind = MH_HAZARD_MODELLED;
			start[hazard->terms[0].coefficient] =
				model->link == MH_LINK_LOG ? log(rate) : rate / problem->rate_unit;
		}
		else if (problem->has_prior)
		{
			hazard->kind = MH_HAZARD_MODELLED;
			start[hazard->terms[0].coefficient] =
				model->link == MH_LINK_LOG ? -log(years + 10) : 0.1;
		}
		else
			hazard->kind = years > 0 ? MH_HAZARD_ZERO : MH_HAZARD_UNDETERMINED;
	}
}

/*
 * Sets each hazard's kind and the starting parameters.  A transition that no pair can have taken
 * only lowers the likelihood, so its estimate is exactly zero.
 */
void
mh_survey(MhProblem *problem, double *start)
{
	MhTally tally = {.most_touched = 1, .extras = start + mh_first_extra(problem->model)};

	mh_reach(&problem->model->graph, NULL, 0, problem->reach);
	problem->kernel->survey(problem, &tally);
	choose_start(problem, &tally, start);
	problem->most_touched = tally.most_touched;
}

/* A number that two states share if the same kinds of pair pass through both. */
static uint64_t
traffic_signature(const MhProblem *problem, int state)
{
	uint64_t signature = 0;

	for (int from = 0; from < problem->model->graph.n_states; from++)
		if (MH_HAS_STATE(problem->reach[from], state))
			signature = mh_mix(signature ^ (problem->ends[from] & problem->reach[state]));
		else
			signature = mh_mix(signature);
	return signature;
}

/*
 * A state that no inspection found has no stay to speak of, although the pairs that skip it need
 * some hazard there.  And the time through several states is a sum, which cannot say which stay
 * was which unless some pair starts or ends between them.  Such hazards are fitted, so that the
 * others come out right, and withheld afterwards.
 */
void
mh_set_aside_unseen(MhProblem *problem)
{
	MhModel *model = problem->model;
	int n = model->graph.n_states;
	MhStateSet started = 0;
	MhStateSet ended = 0;
	uint64_t signatures[MH_MAX_STATES];

	for (int i = 0; i < n; i++)
	{
		started |= problem->ends[i] != 0 ? MH_STATE(i) : 0;
		ended |= problem->ends[i];
		signatures[i] = traffic_signature(problem, i);
	}
	for (int k = 0; k < model->graph.n_transitions && !mh_is_tied(model); k++)
	{
		int state = model->graph.transitions[k].from;
		bool has_twin = false;

		for (int other = 0; other < n && !MH_HAS_STATE(ended, state); other++)
			has_twin |= other != state && !MH_HAS_STATE(ended, other) &&
						signatures[other] == signatures[state];
		if (!MH_HAS_STATE(started | ended, state))
			mh_note(problem, MH_FOUND_NEVER_SEEN, k, -1, 0);
		else if (has_twin && problem->kernel->sees_true_states &&
				 mh_most_exits(&model->graph) == 1 && model->hazards[k].kind == MH_HAZARD_MODELLED)
			mh_note(problem, MH_FOUND_INSEPARABLE, k, -1, 0);
		else
			continue;
		model->hazards[k].kind = MH_HAZARD_UNDETERMINED;
	}
}
