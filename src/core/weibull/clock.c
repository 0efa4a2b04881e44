/*
 * clock.c
 *	  The latent chain of Weibull stays, whose phase is how long the stay has lasted.
 *
 * A year is a few ticks, and phase q stands for q half ticks.  An even phase holds assets whose
 * stay began exactly on a tick, as after a repair.  An odd one holds those that came by
 * deterioration, taken as evenly spread over a tick.  That evenness is the only approximation, so a
 * tick is short beside the spread of every stay.  A state's last two phases hold all that are
 * older.
 */
#include "core/weibull/clock.h"

#include "core/numeric/wide.h"
#include "core/weibull/outlook.h"

#define MAX_TICKS 12
#define MAX_PHASES 4096

/* Beyond so much more cumulative hazard, too few are left to tell apart. */
#define NEGLIGIBLE_HAZARD 10.0

typedef struct Clock
{
	MhStays stays;
	int n_ticks;
	double lasting[MH_MAX_STATES]; /* of a tick's entrants, the part still there at its end */
	double *leaving;               /* by latent state, the part that leaves in a tick */
} Clock;

static void
tick(const MhChain *chain, const double *restrict from, double *restrict to)
{
	const Clock *clock = chain->own;
	const double *restrict leaving = clock->leaving;
	double entering = 0;

	for (int i = 0; i < chain->n_states; i++)
	{
		int first = chain->offsets[i];
		int last = chain->offsets[i + 1] - 2;
		double left = 0;

#pragma omp simd reduction(+ : left)
		for (int q = first; q < last; q++)
		{
			left += from[q] * leaving[q];
			to[q + 2] = from[q] - from[q] * leaving[q];
		}
		for (int q = last; q < last + 2; q++)
		{
			left += from[q] * leaving[q];
			to[q] += from[q] - from[q] * leaving[q];
		}
		to[first] = 0;
		to[first + 1] = entering * clock->lasting[i];
		entering = left + entering * (1 - clock->lasting[i]);
	}
}

static void
tick_back(const MhChain *chain, const double *restrict from, double *restrict to)
{
	const Clock *clock = chain->own;
	const double *restrict leaving = clock->leaving;
	double entered = 0; /* the value of entering the next state in this tick */

	for (int i = chain->n_states - 1; i >= 0; i--)
	{
		int first = chain->offsets[i];
		int last = chain->offsets[i + 1] - 2;

#pragma omp simd
		for (int q = first; q < last; q++)
			to[q] = from[q + 2] + leaving[q] * (entered - from[q + 2]);
		for (int q = last; q < last + 2; q++)
			to[q] = from[q] + leaving[q] * (entered - from[q]);
		entered += clock->lasting[i] * (from[first + 1] - entered);
	}
}

static void
run_ticks(const MhChain *chain, int n_ticks, double *from, double *to, bool back)
{
	for (int t = 0; t < n_ticks; t++)
		if (back)
			tick_back(chain, t % 2 == 0 ? from : to, t % 2 == 0 ? to : from);
		else
			tick(chain, t % 2 == 0 ? from : to, t % 2 == 0 ? to : from);
	if (n_ticks % 2 == 0)
		mh_copy(chain->size, from, to);
}

static void run_ticks_wide(const MhChain *chain, int n_ticks, double *from, double *to, bool back);
MH_WIDE(run_ticks_wide, run_ticks,
		(const MhChain *chain, int n_ticks, double *from, double *to, bool back),
		(chain, n_ticks, from, to, back));

static void
step(const MhChain *chain, int year, double *from, double *to)
{
	run_ticks_wide(chain, ((const Clock *) chain->own)->n_ticks, from, to, false);
}

static void
step_back(const MhChain *chain, int year, double *from, double *to)
{
	run_ticks_wide(chain, ((const Clock *) chain->own)->n_ticks, from, to, true);
}

/* Between the two phases nearest to how long the stay has lasted. */
static void
place(const MhChain *chain, int state, double elapsed, double quantity, double *latent)
{
	double phase = mh_min(2 * elapsed * ((const Clock *) chain->own)->n_ticks,
						  mh_state_width(chain, state) - 2);
	int below = (int) phase;

	latent[chain->offsets[state] + below] += quantity * (1 - (phase - below));
	latent[chain->offsets[state] + below + 1] += quantity * (phase - below);
}

/*
 * The odd part of a tick comes first, and those that leave in it go on as if it were a whole one.
 */
static void
place_present(const MhChain *chain, const MhPresent *present, int state, double years,
			  double quantity, double *latent)
{
	const Clock *clock = chain->own;
	double entering = 0;

	for (int i = 0; i < present->count; i++)
	{
		double elapsed = present->elapsed[i] + years;
		double lasts = years > 0 ? exp(present->hazards[i] - mh_hazard_by(present, elapsed)) : 1;

		place(chain, state, elapsed, quantity * present->weights[i] * lasts, latent);
		entering += quantity * present->weights[i] * (1 - lasts);
	}
	for (int i = state + 1; i < chain->n_states && entering > 0; i++)
	{
		double lasts = i < clock->stays.count ? mh_mean_lasting(&clock->stays, i, years) : 1;

		place(chain, i, years / 2, entering * lasts, latent);
		entering *= 1 - lasts;
	}
}

static MhStatus
add_found(MhHost *host, const MhChain *chain, int state, double since, double quantity,
		  double *latent)
{
	const Clock *clock = chain->own;
	MhChunk *mark = mh_mark(host);
	double *found = MH_NEW(host, double, 2 * chain->size);
	int n_ticks = (int) (since * clock->n_ticks);
	MhPresent present;

	if (found == NULL)
		return host->status;
	if (state == clock->stays.count)
		found[chain->offsets[state]] = quantity;
	else
	{
		/* Where the past cannot be told, the stay has just begun. */
		if (!mh_weibull_present(host, &clock->stays, chain->rates->past, state, &present))
			mh_find_present(host, &clock->stays, &(MhCourse){.last = state}, &present);
		place_present(chain, &present, state, since - (double) n_ticks / clock->n_ticks, quantity,
					  found);
	}
	run_ticks_wide(chain, n_ticks, found, found + chain->size, false);
	mh_add_scaled(chain->size, 1, found + chain->size, latent);
	return mh_release(host, mark);
}

/* A tick is a small part of every stay's spread.  bench/run predictor measures what that loses. */
static double
ticks_needed(const MhStays *stays)
{
	double needed = 1;

	for (int k = 0; k < stays->count; k++)
	{
		double shape = stays->shapes[k];
		double longest = shape < 1 ? mh_length_at(stays->log_rates[k], shape, 0.25)
								   : mh_length_at(stays->log_rates[k], shape, 1) * 0.25 /
										 sqrt(shape * shape / 4 + 0.75);

		needed = mh_max(needed, ceil(1 / longest));
	}
	return needed;
}

static int
count_phases(const MhChainRequest *request, const MhStays *stays, int state, int n_ticks,
			 bool *is_rough)
{
	if (state == stays->count || stays->shapes[state] == 1 || stays->log_rates[state] <= MH_NO_RATE)
		return 4;

	double log_rate = stays->log_rates[state];
	double shape = stays->shapes[state];
	const MhPast *past = request->rates->past;
	double oldest = MH_HAS_STATE(request->starts, state) && past != NULL ? past->age : 0;
	double years = mh_min(
		oldest + request->since + request->n_years,
		mh_length_at(log_rate, shape, exp(log_rate) * pow(oldest, shape) + NEGLIGIBLE_HAZARD));

	/* Or until nearly all leave within a tick. */
	if (shape > 1)
		years = mh_min(years,
					   mh_length_at(log_rate + log(shape / n_ticks), shape - 1, NEGLIGIBLE_HAZARD));
	*is_rough |= 2 * years * n_ticks > MAX_PHASES;
	return 4 + 2 * (int) mh_min(ceil(years * n_ticks), MAX_PHASES / 2.0);
}

/* Simpson's rule gives the mean probability of lasting over the stays of an odd phase. */
static void
tabulate(const MhChain *chain, int state, double *lasts, Clock *clock)
{
	int width = mh_state_width(chain, state);
	double *leaving = clock->leaving + chain->offsets[state];
	double before = 0;

	for (int q = 0; q < width + 2; q++)
		lasts[q] = (q + 1) / (2.0 * clock->n_ticks);
	mh_log_all(width + 2, lasts);
	for (int q = 0; q < width + 2; q++)
		lasts[q] =
			mh_min(clock->stays.log_rates[state] + clock->stays.shapes[state] * lasts[q], 600);
	mh_exp_all(width + 2, lasts);
	for (int q = 0; q < width + 2; q++)
	{
		double hazard = lasts[q];

		lasts[q] = hazard > 1e250 ? -600 : mh_max(before - hazard, -600);
		before = hazard;
	}
	mh_exp_all(width + 2, lasts); /* now each is of lasting from half tick q to the next */

	double mean = clock->lasting[state] =
		mh_mean_lasting(&clock->stays, state, 1.0 / clock->n_ticks);

	for (int q = 0; q < width; q += 2)
	{
		double next_mean = (1 + lasts[q + 2] * (4 + lasts[q + 3])) / 6;

		leaving[q] = 1 - lasts[q] * lasts[q + 1];
		leaving[q + 1] = mh_max(1 - lasts[q] * lasts[q + 1] * next_mean / mh_max(mean, 1e-300), 0);
		mean = next_mean;
	}
}

MhStatus
mh_build_clock(MhHost *host, const MhChainRequest *request, MhChain *chain)
{
	Clock *clock = MH_NEW(host, Clock, 1);

	if (clock == NULL)
		return host->status;

	MhStays layout = mh_known_stays(request->layout);
	double needed = ticks_needed(&layout);

	clock->stays = mh_known_stays(request->rates);
	clock->n_ticks = (int) mh_min(needed * request->fineness, MAX_TICKS);
	chain->is_rough = needed > 1.5 * MAX_TICKS;
	chain->offsets[0] = 0;
	for (int i = 0; i < chain->n_states; i++)
		chain->offsets[i + 1] = chain->offsets[i] + count_phases(request, &clock->stays, i,
																 clock->n_ticks, &chain->is_rough);
	chain->size = chain->offsets[chain->n_states];
	chain->n_classes = 1;
	chain->repaired_phase = chain->renewed_phase = 0;
	chain->step = step;
	chain->step_back = step_back;
	chain->add_found = add_found;
	chain->own = clock;
	clock->leaving = MH_NEW(host, double, chain->size);
	clock->lasting[clock->stays.count] = 1;

	MhChunk *mark = mh_mark(host);
	double *scratch = mh_reserve(host, chain->size + 2, sizeof(double));

	for (int i = 0; i < clock->stays.count && !mh_stopped(host); i++)
		tabulate(chain, i, scratch, clock);
	return mh_release(host, mark);
}
