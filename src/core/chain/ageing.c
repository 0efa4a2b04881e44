/*
 * ageing.c
 *	  Times of first passage under hazards that rise with age.
 *
 * Within a year the hazards are held, and Markov's formulas give what would ever arrive at those.
 * What arrives in the year is that from its start, less that from its end.
 */
#include "core/chain/expand.h"
#include "core/chain/span.h"
#include "core/markov/passage.h"
#include "core/model/differences.h"

/* The hazards stay as they are after so many years, or once so few are still on their way. */
#define MAX_YEARS 300
#define NEGLIGIBLE 1e-6

typedef struct Question
{
	const double *start;
	MhStateSet target;
	int n_chances;
	const double *chances;
} Question;

static double
share_within(int n, const double *shares, MhStateSet states)
{
	double sum = 0;

	for (int i = 0; i < n; i++)
		sum += MH_HAS_STATE(states, i) ? shares[i] : 0;
	return sum;
}

/* Adds so many times the probability of arriving, and its mean time, from shares in a year. */
static void
add_arrivals(const MhPassage *passage, const double *shares, double year, double times,
			 double *sums)
{
	for (int i = 0; i < passage->rates->graph->n_states; i++)
		if (MH_HAS_STATE(passage->on_the_way, i))
		{
			sums[MH_EVER] += times * shares[i] * passage->chance[i];
			sums[MH_MEAN_YEARS] +=
				times * shares[i] * (passage->moment[i] + year * passage->chance[i]);
		}
}

/* Of those that fall in this year, or in any later one if the probability reached is 1. */
static void
find_quantiles(MhHost *host, const MhRates *held, const Question *question, const double *shares,
			   int year, double reached, MhEstimate *quantiles)
{
	for (int q = 0; q < question->n_chances && host->status == MH_OK; q++)
		if (isnan(quantiles[q].value) && question->chances[q] <= reached)
		{
			MhArrival arrival = {
				.n_chances = 1, .chances = &question->chances[q], .years = &quantiles[q]};

			held->model->family->arrival(host, held, shares, question->target, &arrival);
			quantiles[q].value += year;
		}
}

static MhStatus
arrive(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	const Question *question = arguments;
	const MhGraph *graph = rates->graph;
	MhChunk *mark = mh_mark(host);
	int n = graph->n_states;
	double values[MH_MAX_TRANSITIONS];
	MhRates held = {.model = rates->model, .graph = graph, .rates = values};
	double *matrix = MH_NEW(host, double, n *n);
	double sums[MH_QUANTILES] = {[MH_EVER] = share_within(n, question->start, question->target)};
	double shares[MH_MAX_STATES];
	MhStateSet reach[MH_MAX_STATES];

	mh_reach(graph, NULL, question->target, reach);

	MhStateSet on_the_way = mh_leading_to(graph, reach, question->target) & ~question->target;
	MhChunk *kept = mh_mark(host);
	bool is_last = false;

	mh_copy(n, question->start, shares);
	for (int q = 0; q < question->n_chances; q++)
		estimates[MH_QUANTILES + q] = mh_point_estimate(NAN);
	for (int year = 0; !is_last && !mh_stopped(host); year++)
	{
		double next[MH_MAX_STATES] = {0};
		MhPassage passage;

		is_last = year == MAX_YEARS || share_within(n, shares, on_the_way) < NEGLIGIBLE;
		for (int k = 0; k < graph->n_transitions; k++)
			values[k] = MH_HAS_STATE(question->target, graph->transitions[k].from)
							? 0
							: mh_aged_rate(rates, k, year + 0.5);
		if (mh_passage(host, &held, question->target, &passage) != MH_OK ||
			mh_plain_matrix(host, rates->model, values, 1, matrix) != MH_OK)
			break;
		mh_add_product(1, n, shares, matrix, next);
		add_arrivals(&passage, shares, year, 1, sums);
		if (!is_last)
			add_arrivals(&passage, next, year + 1, -1, sums);
		find_quantiles(host, &held, question, shares, year,
					   is_last ? 1 : share_within(n, next, question->target),
					   estimates + MH_QUANTILES);
		mh_copy(n, next, shares);
		mh_release(host, kept);
	}
	estimates[MH_EVER] = mh_point_estimate(mh_max(mh_min(sums[MH_EVER], 1), 0));
	estimates[MH_MEAN_YEARS] = mh_point_estimate(
		sums[MH_EVER] > 0 ? mh_max(sums[MH_MEAN_YEARS], 0) / sums[MH_EVER] : INFINITY);
	return mh_release(host, mark);
}

MhStatus
mh_ageing_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
				  MhArrival *arrival)
{
	MhChunk *mark = mh_mark(host);
	int count = MH_QUANTILES + arrival->n_chances;
	MhEstimate *estimates = MH_NEW(host, MhEstimate, count);
	Question question = {start, target, arrival->n_chances, arrival->chances};

	if (estimates == NULL ||
		rates->model->family->arrival(host, rates, start, target, arrival) != MH_OK ||
		mh_expand_by_differences(host, rates, arrive, &question, count, 1, estimates) != MH_OK)
		return mh_release(host, mark);
	mh_carry_gaps(1, &arrival->ever, estimates + MH_EVER);
	mh_carry_gaps(1, &arrival->mean_years, estimates + MH_MEAN_YEARS);
	mh_carry_gaps(arrival->n_chances, arrival->years, estimates + MH_QUANTILES);
	arrival->ever = estimates[MH_EVER];
	arrival->mean_years = estimates[MH_MEAN_YEARS];
	for (int q = 0; q < arrival->n_chances; q++)
		arrival->years[q] = estimates[MH_QUANTILES + q];
	return mh_release(host, mark);
}

/* Unless it is among those that get there, a mean is infinite if some never do. */
static MhEstimate
mean_years(MhHost *host, const MhRates *rates, int from, MhStateSet target, bool among_arrivals)
{
	double start[MH_MAX_STATES] = {0};
	MhEstimate estimates[MH_QUANTILES];

	start[from] = 1;
	arrive(host, rates, &(Question){.start = start, .target = target}, estimates);
	return among_arrivals || estimates[MH_EVER].value > 1 - NEGLIGIBLE
			   ? estimates[MH_MEAN_YEARS]
			   : mh_point_estimate(INFINITY);
}

static MhStatus
find_lives(MhHost *host, const MhRates *rates, const void *unused, MhEstimate *estimates)
{
	int n = rates->graph->n_states;
	MhStateSet all = ~(MhStateSet) 0 >> (MH_MAX_STATES - n);

	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		MhEstimate *life = MH_ROW(estimates, i, 3);

		life[0] = mean_years(host, rates, i, all & ~MH_STATE(i), false);
		life[1] = mean_years(host, rates, 0, MH_STATE(i), true);
		life[2] = mean_years(host, rates, i, mh_absorbing_states(rates->graph), false);
	}
	return host->status;
}

MhStatus
mh_ageing_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhEstimate held[3 * MH_MAX_STATES];
	MhEstimate estimates[3 * MH_MAX_STATES];
	int n = rates->graph->n_states;

	if (rates->model->family->life(host, rates, lives) != MH_OK ||
		mh_expand_by_differences(host, rates, find_lives, NULL, 3 * n, 0, estimates) != MH_OK)
		return host->status;
	memcpy(held, lives, n * sizeof(MhLife));
	mh_carry_gaps(3 * n, held, estimates);
	memcpy(lives, estimates, n * sizeof(MhLife));
	return MH_OK;
}
