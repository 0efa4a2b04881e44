/*
 * passage.c
 *	  With N the inverse of -Q on the states that lead to the target and q their rates into it,
 *	  the chance of arriving is h = N q, and the mean time given arrival is N h / h.
 */
#include "core/markov/passage.h"

#include "core/numeric/vector.h"

/*
 * Inverts -Q by eliminating one state after another.  flow holds the rates between states, and
 * leak each state's rate out of the set.  A pivot is taken as the sum of what leaves the state,
 * never as a difference, so rates of any disparity keep their digits, as they would not in an LU
 * factorisation.
 */
static void
invert(int n, MhStateSet states, double *flow, double *leak, double *inverse)
{
	for (int i = 0; i < n; i++)
		MH_ROW(inverse, i, n)[i] = MH_HAS_STATE(states, i);

	for (int pivot = 0; pivot < n; pivot++)
	{
		double *onward = MH_ROW(flow, pivot, n);

		if (!MH_HAS_STATE(states, pivot))
			continue;
		onward[pivot] = 0;

		double stay = 1 / (leak[pivot] + mh_sum(n, onward));

		mh_scale(n, stay, onward);
		mh_scale(n, stay, MH_ROW(inverse, pivot, n));
		leak[pivot] *= stay;
		for (int i = 0; i < n; i++)
		{
			double inward = MH_ROW(flow, i, n)[pivot];

			if (inward == 0)
				continue;
			MH_ROW(flow, i, n)[pivot] = 0;
			mh_add_scaled(n, inward, onward, MH_ROW(flow, i, n));
			mh_add_scaled(n, inward, MH_ROW(inverse, pivot, n), MH_ROW(inverse, i, n));
			leak[i] += inward * leak[pivot];
		}
	}
}

MhStatus
mh_passage(MhHost *host, const MhRates *rates, MhStateSet target, MhPassage *passage)
{
	const MhGraph *graph = rates->graph;
	int n = graph->n_states;
	double *flow = MH_NEW(host, double, n *n);
	double leak[MH_MAX_STATES] = {0};
	double arrival[MH_MAX_STATES] = {0};

	passage->occupancy = MH_NEW(host, double, n *n);
	if (mh_stopped(host))
		return host->status;
	passage->rates = rates;
	passage->target = target;
	mh_reach(graph, rates->rates, target, passage->reach);
	passage->on_the_way = mh_leading_to(graph, passage->reach, target) & ~target;

	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition transition = graph->transitions[k];

		/* Any rate can stand in for an unknown one: no result that it affects is reported. */
		double rate = isnan(rates->rates[k]) ? 1 : rates->rates[k];

		if (!MH_HAS_STATE(passage->on_the_way, transition.from))
			continue;
		if (MH_HAS_STATE(passage->on_the_way, transition.to))
			MH_ROW(flow, transition.from, n)[transition.to] += rate;
		else
			leak[transition.from] += rate;
		if (MH_HAS_STATE(target, transition.to))
			arrival[transition.from] += rate;
	}
	invert(n, passage->on_the_way, flow, leak, passage->occupancy);

	for (int i = 0; i < n; i++)
		passage->chance[i] =
			MH_HAS_STATE(target, i) + mh_dot(n, MH_ROW(passage->occupancy, i, n), arrival);
	for (int i = 0; i < n; i++)
		passage->moment[i] = mh_dot(n, MH_ROW(passage->occupancy, i, n), passage->chance);
	return MH_OK;
}

/* What is expected of an asset that starts with these shares. */
typedef struct Journey
{
	MhStateSet reach;
	double chance;
	double years;
	double once[MH_MAX_STATES]; /* the start times N */
	double twice[MH_MAX_STATES];
} Journey;

static void
plan_journey(const MhPassage *passage, const double *start, Journey *journey)
{
	int n = passage->rates->graph->n_states;

	journey->reach = 0;
	for (int i = 0; i < n; i++)
		journey->reach |= start[i] > 0 ? passage->reach[i] : 0;
	journey->chance = mh_dot(n, start, passage->chance);
	journey->years = mh_dot(n, start, passage->moment) / journey->chance;
	mh_fill(n, 0, journey->once);
	mh_fill(n, 0, journey->twice);
	if (passage->rates->covariance == NULL)
		return;
	mh_add_product(1, n, start, passage->occupancy, journey->once);
	mh_add_product(1, n, journey->once, passage->occupancy, journey->twice);
}

static bool
is_unknown(const MhPassage *passage, const Journey *journey)
{
	return (journey->reach & passage->on_the_way &
			mh_states_without_rate(passage->rates->graph, passage->rates->rates)) != 0;
}

/* By dN = N dQ N, where a rate's dQ has +1 at (from, to) and -1 at (from, from). */
static void
years_gradient(const MhPassage *passage, const Journey *journey, double *gradient)
{
	const MhGraph *graph = passage->rates->graph;

	for (int k = 0; k < graph->n_transitions; k++)
	{
		int from = graph->transitions[k].from;
		int to = graph->transitions[k].to;
		double chance = passage->chance[to] - passage->chance[from];
		double moment = passage->moment[to] - passage->moment[from];

		gradient[k] = (journey->once[from] * (moment - journey->years * chance) +
					   journey->twice[from] * chance) /
					  journey->chance;
	}
}

MhEstimate
mh_passage_mean(const MhPassage *passage, const double *start)
{
	double gradient[MH_MAX_TRANSITIONS];
	Journey journey;

	plan_journey(passage, start, &journey);
	if ((journey.reach & passage->target) == 0)
		return mh_point_estimate(INFINITY);
	if (is_unknown(passage, &journey))
		return mh_point_estimate(NAN);
	if (passage->rates->covariance != NULL)
		years_gradient(passage, &journey, gradient);
	return mh_positive_estimate(passage->rates, journey.years, gradient);
}

MhEstimate
mh_passage_chance(const MhPassage *passage, const double *start)
{
	const MhRates *rates = passage->rates;
	const MhGraph *graph = rates->graph;
	double gradient[MH_MAX_TRANSITIONS];
	Journey journey;

	plan_journey(passage, start, &journey);

	bool certain = (journey.reach & ~(passage->on_the_way | passage->target)) == 0;
	double chance = certain ? 1 : mh_min(journey.chance, 1);
	bool bounded = rates->covariance != NULL;

	if (is_unknown(passage, &journey))
		return mh_point_estimate(NAN);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition transition = graph->transitions[k];

		bounded &=
			rates->rates[k] > 0 || !MH_HAS_STATE(journey.reach & ~passage->target, transition.from);
		gradient[k] = journey.once[transition.from] *
					  (passage->chance[transition.to] - passage->chance[transition.from]);
	}
	return bounded ? mh_chance_estimate(rates, chance, 1 - chance, gradient)
				   : mh_point_estimate(chance);
}

MhEstimate
mh_passage_years(const MhPassage *passage, int start)
{
	double shares[MH_MAX_STATES] = {0};

	shares[start] = 1;
	return mh_passage_mean(passage, shares);
}

void
mh_passage_gradient(const MhPassage *passage, int start, double *gradient)
{
	double shares[MH_MAX_STATES] = {0};
	Journey journey;

	shares[start] = 1;
	plan_journey(passage, shares, &journey);
	years_gradient(passage, &journey, gradient);
}

bool
mh_passage_is_certain(const MhPassage *passage, int start)
{
	return (passage->reach[start] & ~(passage->on_the_way | passage->target)) == 0;
}
