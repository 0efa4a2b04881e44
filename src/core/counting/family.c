/*
 * family.c
 *	  The expansions of the counting method, which knows the state only at whole intervals.
 */
#include "core/model/family.h"

#include "core/counting/counting.h"
#include "core/markov/passage.h"
#include "core/markov/steps.h"

/* The life left from one state less that from another. */
static MhEstimate
life_between(const MhPassage *to_end, const MhLife *lives, int from, int to)
{
	double years = from == to ? 0 : lives[from].remaining.value - lives[to].remaining.value;
	double gradient[MH_MAX_TRANSITIONS];
	double other[MH_MAX_TRANSITIONS];

	if (!(years > 0 && isfinite(years)))
		return from == to ? lives[0].reached : mh_point_estimate(years);
	mh_passage_gradient(to_end, from, gradient);
	mh_passage_gradient(to_end, to, other);
	mh_add_scaled(to_end->rates->graph->n_transitions, -1, other, gradient);
	return mh_positive_estimate(to_end->rates, years, gradient);
}

static bool
runs_down_one_scale(const MhGraph *graph)
{
	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].to < graph->transitions[k].from)
			return false;
	return mh_absorbing_states(graph) == MH_STATE(graph->n_states - 1);
}

/*
 * Mean times in the counted chain equal those of the Markov process with its rates.  But counted
 * moves skip states that the asset must have passed through, so eq. 37 of Tsuda et al. (2005) takes
 * a stay as the difference between two states' remaining lives.
 */
static MhStatus
counting_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	MhPassage to_end;

	if (mh_markov_family.life(host, rates, lives) != MH_OK || !runs_down_one_scale(rates->graph) ||
		mh_passage(host, rates, MH_STATE(n - 1), &to_end) != MH_OK)
		return mh_release(host, mark);
	for (int i = 0; i < n; i++)
	{
		if (i + 1 < n)
			lives[i].stay = life_between(&to_end, lives, i, i + 1);
		lives[i].reached = life_between(&to_end, lives, 0, i);
	}
	return mh_release(host, mark);
}

const MhFamily mh_counting_family = {
	.name = "counting",
	.whole_intervals = true,
	.has_memory = mh_is_out_of_step,
	.build_chain = mh_build_counted_chain,
	.matrix = mh_steps_matrix,
	.life = counting_life,
	.forecast = mh_steps_forecast,
	.simulate = mh_steps_simulate,
	.arrival = mh_steps_arrival,
};
