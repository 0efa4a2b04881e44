/*
 * family.c
 *	  The expansions of the Markov family, in which every stay is exponential.
 */
#include "core/model/family.h"

#include "core/hidden/recording.h"
#include "core/hidden/kernel.h"
#include "core/markov/arrival.h"
#include "core/markov/exponential.h"
#include "core/markov/passage.h"
#include "core/markov/periods.h"
#include "core/numeric/vector.h"

static MhStatus
exponential(MhHost *host, const MhRates *rates, double years, double *matrix, double *slopes)
{
	return mh_exponential(host, rates->graph, rates->rates, years, matrix, slopes);
}

static const MhPeriods yearly = {exponential, 1, 0};

static MhStatus
markov_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	return mh_periods_matrix(host, yearly, rates, years, matrix);
}

static MhStatus
markov_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				MhEstimate *shares)
{
	return mh_periods_forecast(host, yearly, rates, start, horizon, shares);
}

static MhStatus
markov_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				gsl_rng *random, int *states)
{
	return mh_periods_simulate(host, yearly, rates, start, horizon, n_paths, random, states);
}

static MhEstimate
mean_stay(const MhRates *rates, int state)
{
	const MhGraph *graph = rates->graph;
	double gradient[MH_MAX_TRANSITIONS];
	double exit_rate = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].from == state)
			exit_rate += rates->rates[k];

	double stay = exit_rate == 0 ? INFINITY : 1 / exit_rate;

	for (int k = 0; k < graph->n_transitions; k++)
		gradient[k] = graph->transitions[k].from == state ? -stay * stay : 0;
	return mh_positive_estimate(rates, stay, gradient);
}

static MhStatus
markov_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhChunk *mark = mh_mark(host);
	MhPassage to_end;
	MhPassage to_state;

	mh_passage(host, rates, mh_absorbing_states(rates->graph), &to_end);

	MhChunk *kept = mh_mark(host);

	for (int i = 0; i < rates->graph->n_states; i++)
	{
		if (mh_passage(host, rates, MH_STATE(i), &to_state) != MH_OK)
			break;
		lives[i].stay = mean_stay(rates, i);
		lives[i].reached = mh_passage_years(&to_state, 0);
		lives[i].remaining = mh_passage_is_certain(&to_end, i) ? mh_passage_years(&to_end, i)
															   : mh_point_estimate(INFINITY);
		mh_release(host, kept);
	}
	return mh_release(host, mark);
}

#define MARKOV_EXPANSIONS                                                                          \
	.has_hazards = true, .build_chain = mh_build_dense_chain, .matrix = markov_matrix,             \
	.life = markov_life, .forecast = markov_forecast, .simulate = markov_simulate,                 \
	.arrival = mh_markov_arrival

const MhFamily mh_markov_family = {
	.name = "markov", .can_pool = true, .kernel = &mh_pair_kernel, MARKOV_EXPANSIONS};

/* The true states of a hidden model are Markov, and they are what its expansions speak of. */
const MhFamily mh_hidden_family = {.name = "hidden",
								   .kernel = &mh_hidden_kernel,
								   .recording = mh_fitted_recording,
								   MARKOV_EXPANSIONS};

/* Given its factors, so is each group of a mixed model. */
const MhFamily mh_mixed_family = {.name = "mixed", .kernel = &mh_pair_kernel, MARKOV_EXPANSIONS};
