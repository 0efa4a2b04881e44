/*
 * hmc.c
 *	  Leapfrog paths of random length, about a quarter turn of a Gaussian, under a dense metric.
 *
 * Warm-up sets the step by dual averaging, and twice renews the metric from the chain's own
 * positions.  These posteriors are close to Gaussian once whitened, so a path takes two or three
 * gradients, and a U-turn criterion would cost more than it saved.
 *
 * A slice that is stopped may be run again (see threads.h), and must then give the same draws.  So
 * a chain notes how far its iteration got, and a path that is cut short gives back its random
 * numbers.
 */
#include "core/bayes/hmc.h"

#include <gsl/gsl_randist.h>
#include <string.h>

#include "core/numeric/cholesky.h"
#include "core/numeric/random.h"
#include "core/numeric/vector.h"
#include "core/threads.h"

#define PATH_LENGTH 1.5

/* A Gibbs step pulls the next position towards the last, which a longer path offsets. */
#define LONGER_PATH_LENGTH 1.9
#define MAX_STEPS 64
#define WANTED_ACCEPTANCE 0.8

/* Between slices the threads are joined, so that the host can see to its other interrupts. */
#define SLICE 25

typedef struct StepTuner
{
	int count;
	double anchor;
	double shortfall; /* of acceptance, averaged */
	double log_average;
} StepTuner;

typedef struct Chain
{
	gsl_rng *random;
	void *random_before; /* its state at the start of the path */
	int iteration;       /* within the phase */
	bool factored;
	bool evaluated;
	bool moved; /* in this iteration */
	double acceptance;
	double density;
	double step;
	StepTuner tuner;
	double *position;
	double *gradient;
	double *trial;
	double *trial_gradient;
	double *momentum;
	double *covariance;
	double *factor;
	int n_seen; /* since the metric was renewed */
	double *mean;
	double *squares;
} __attribute__((aligned(64))) Chain;

struct MhSampler
{
	MhTarget target;
	int n_chains;
	Chain *chains;

	/* The phase under way. */
	int n_iterations;
	int until;
	int thin;
	double *draws; /* NULL in warm-up */
};

static void
restart_tuner(Chain *chain)
{
	chain->tuner = (StepTuner){.anchor = log(2 * chain->step), .log_average = log(chain->step)};
}

/* Hoffman and Gelman's dual averaging, with their constants. */
static void
tune_step(Chain *chain, double acceptance)
{
	StepTuner *tuner = &chain->tuner;
	double count = ++tuner->count;

	tuner->shortfall += (WANTED_ACCEPTANCE - acceptance - tuner->shortfall) / (count + 10);

	double log_step =
		mh_min(tuner->anchor - sqrt(count) * tuner->shortfall / 0.05, log(PATH_LENGTH));

	tuner->log_average += pow(count, -0.75) * (log_step - tuner->log_average);
	chain->step = exp(log_step);
}

/* position += amount * factor * direction */
static void
move(int n, const double *factor, double amount, const double *direction, double *position)
{
	for (int i = 0; i < n; i++)
		position[i] += amount * mh_dot(i + 1, MH_ROW(factor, i, n), direction);
}

static void
push(int n, const Chain *chain, double amount, const double *gradient)
{
	for (int i = 0; i < n; i++)
		mh_add_scaled(i + 1, amount * gradient[i], MH_ROW(chain->factor, i, n), chain->momentum);
}

static void
draw_momentum(int n, const Chain *chain)
{
	for (int i = 0; i < n; i++)
		chain->momentum[i] = gsl_ran_gaussian_ziggurat(chain->random, 1);
}

/* Returns the chance with which the path's end was accepted. */
static double
take_path(MhHost *host, const MhTarget *target, void *context, Chain *chain)
{
	int n = target->n;
	double step = chain->step * gsl_ran_flat(chain->random, 0.8, 1.1);
	double length = target->refresh != NULL ? LONGER_PATH_LENGTH : PATH_LENGTH;
	int n_steps =
		(int) mh_min(ceil(length * gsl_ran_flat(chain->random, 0.5, 1.2) / step), MAX_STEPS);
	double density = chain->density;

	draw_momentum(n, chain);

	double energy = mh_dot(n, chain->momentum, chain->momentum) / 2 - density;

	mh_copy(n, chain->position, chain->trial);
	mh_copy(n, chain->gradient, chain->trial_gradient);
	for (int s = 0; s < n_steps && isfinite(density); s++)
	{
		push(n, chain, step / 2, chain->trial_gradient);
		move(n, chain->factor, step, chain->momentum, chain->trial);
		density = target->log_density(context, host, chain->trial, chain->trial_gradient);
		push(n, chain, step / 2, chain->trial_gradient);
	}

	double gain = energy - (mh_dot(n, chain->momentum, chain->momentum) / 2 - density);
	double acceptance = isfinite(gain) && host->status == MH_OK ? exp(mh_min(gain, 0)) : 0;

	if (gsl_rng_uniform(chain->random) < acceptance)
	{
		mh_copy(n, chain->trial, chain->position);
		mh_copy(n, chain->trial_gradient, chain->gradient);
		chain->density = density;
	}
	return acceptance;
}

static void
observe(int n, Chain *chain)
{
	mh_copy(n, chain->position, chain->trial);
	mh_add_to_moments(n, ++chain->n_seen, chain->trial, chain->mean, chain->squares);
}

/* Variances come from the positions seen; correlations too, as far as there are enough of them. */
static void
renew_metric(int n, Chain *chain)
{
	double *stretch = chain->trial;
	double trust = chain->n_seen / (chain->n_seen + 3.0 * n + 10);

	for (int i = 0; i < n; i++)
		stretch[i] = sqrt((chain->squares[i * n + i] / chain->covariance[i * n + i] + 2) /
						  (chain->n_seen + 1));
	for (int i = 0; i < n; i++)
		for (int j = 0; j < n; j++)
			chain->covariance[i * n + j] =
				trust * chain->squares[i * n + j] / chain->n_seen +
				(1 - trust) * stretch[i] * stretch[j] * chain->covariance[i * n + j];
	chain->factored = false;
	mh_fill((size_t) n * n, 0, chain->squares);
	mh_fill(n, 0, chain->mean);
	chain->n_seen = 0;
	restart_tuner(chain);
}

static void
adapt(const MhSampler *sampler, Chain *chain)
{
	int total = sampler->n_iterations;
	int done = chain->iteration + 1;

	tune_step(chain, chain->acceptance);
	if (done > total * 15 / 100 && done <= total * 85 / 100)
		observe(sampler->target.n, chain);
	if (chain->n_seen > 1 &&
		(done == total * 30 / 100 || done == total * 50 / 100 || done == total * 85 / 100))
		renew_metric(sampler->target.n, chain);
	if (done == total)
		chain->step = exp(chain->tuner.log_average);
}

/* False if it was stopped before the end. */
static bool
advance(MhHost *host, const MhTarget *target, void *context, Chain *chain)
{
	if (!chain->factored)
	{
		mh_copy((size_t) target->n * target->n, chain->covariance, chain->factor);
		mh_cholesky(host, target->n, chain->factor, NULL, 0, NULL);
		chain->factored = host->status == MH_OK;
	}
	if (!chain->evaluated && host->status == MH_OK)
	{
		chain->density = target->log_density(context, host, chain->position, chain->gradient);
		chain->evaluated = host->status == MH_OK;
	}
	if (!chain->moved && host->status == MH_OK)
	{
		memcpy(chain->random_before, gsl_rng_state(chain->random), gsl_rng_size(chain->random));
		chain->acceptance = take_path(host, target, context, chain);
		chain->moved = host->status == MH_OK;
		if (!chain->moved)
			memcpy(gsl_rng_state(chain->random), chain->random_before, gsl_rng_size(chain->random));
	}
	if (target->refresh != NULL && host->status == MH_OK)
		target->refresh(context, host, chain->position, chain->random);
	if (host->status != MH_OK)
		return false;
	chain->evaluated = target->refresh == NULL;
	chain->moved = false;
	return true;
}

static void
run_slice(void *context, MhHost *host, int thread, int number)
{
	const MhSampler *sampler = context;
	const MhTarget *target = &sampler->target;
	Chain *chain = &sampler->chains[number];
	void *own = target->contexts[number];

	(void) thread;
	for (; chain->iteration < sampler->until && !mh_stopped(host); chain->iteration++)
	{
		if (!advance(host, target, own, chain))
			return;
		if (sampler->draws == NULL)
			adapt(sampler, chain);
		if (sampler->draws == NULL || (chain->iteration + 1) % sampler->thin != 0)
			continue;

		int draw = chain->iteration / sampler->thin;
		double *stored = MH_ROW(sampler->draws,
								number * (sampler->n_iterations / sampler->thin) + draw, target->n);

		mh_copy(target->n, chain->position, stored);
		if (target->to_draw != NULL)
			target->to_draw(own, stored);
		if (target->keep != NULL)
			target->keep(own, chain->position);
	}
}

static MhStatus
run_phase(MhHost *host, MhSampler *sampler)
{
	int n_threads = host->n_threads < sampler->n_chains ? host->n_threads : sampler->n_chains;

	for (int c = 0; c < sampler->n_chains; c++)
		sampler->chains[c].iteration = 0;
	for (sampler->until = 0; sampler->until < sampler->n_iterations && !mh_stopped(host);)
	{
		sampler->until += sampler->n_iterations - sampler->until < SLICE
							  ? sampler->n_iterations - sampler->until
							  : SLICE;
		if (host->report != NULL)
			host->report(host);
		mh_run_tasks(host, n_threads, sampler->n_chains, run_slice, sampler);
	}
	return host->status;
}

MhStatus
mh_sampler_warm_up(MhHost *host, MhSampler *sampler, int n_iterations)
{
	sampler->n_iterations = n_iterations;
	sampler->draws = NULL;
	return run_phase(host, sampler);
}

MhStatus
mh_sampler_draw(MhHost *host, MhSampler *sampler, int n_draws, int thin, double *draws)
{
	sampler->n_iterations = n_draws * thin;
	sampler->thin = thin;
	sampler->draws = draws;
	return run_phase(host, sampler);
}

static void
start_chain(MhHost *host, int n, uint64_t seed, const double *center, const double *covariance,
			Chain *chain)
{
	double *vectors = MH_NEW(host, double, 6 * n + 3 * n * n);

	*chain = (Chain){.random = mh_random_create(host, seed), .factored = true, .step = 0.5};
	if (host->status == MH_OK)
		chain->random_before = mh_allocate(host, 1, gsl_rng_size(chain->random));
	if (host->status != MH_OK)
		return;
	chain->position = vectors;
	chain->gradient = MH_ROW(vectors, 1, n);
	chain->trial = MH_ROW(vectors, 2, n);
	chain->trial_gradient = MH_ROW(vectors, 3, n);
	chain->momentum = MH_ROW(vectors, 4, n);
	chain->mean = MH_ROW(vectors, 5, n);
	chain->covariance = MH_ROW(vectors, 6, n);
	chain->factor = MH_ROW(vectors, 6 + n, n);
	chain->squares = MH_ROW(vectors, 6 + 2 * n, n);

	mh_copy((size_t) n * n, covariance, chain->covariance);
	mh_copy((size_t) n * n, covariance, chain->factor);
	mh_cholesky(host, n, chain->factor, NULL, 0, NULL);
	mh_copy(n, center, chain->position);
	draw_momentum(n, chain);
	move(n, chain->factor, 1, chain->momentum, chain->position);
	restart_tuner(chain);
}

MhSampler *
mh_sampler_create(MhHost *host, const MhTarget *target, int n_chains, uint64_t seed,
				  const double *center, const double *covariance)
{
	MhSampler *sampler = MH_NEW(host, MhSampler, 1);
	Chain *chains = mh_reserve(host, n_chains, sizeof(Chain));

	for (int c = 0; c < n_chains && host->status == MH_OK; c++)
		start_chain(host, target->n, mh_mix(seed) + c, center, covariance, &chains[c]);
	if (host->status != MH_OK)
		return NULL;
	*sampler = (MhSampler){.target = *target, .n_chains = n_chains, .chains = chains};
	return sampler;
}
