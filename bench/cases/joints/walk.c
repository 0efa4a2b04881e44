/*
 * walk.c
 *	  Times the paper's method: random-walk Metropolis, with a Faure integral for each joint.
 *
 * The walk gets every advantage.  It starts at the posterior mean, its steps have the posterior's
 * own covariance at the best scale, and it has no burn-in.  Its steps are counted with the
 * quadrature, which gives the same posterior far sooner, and each is charged the time of a Faure
 * likelihood.
 *
 * It reads markovhaz's seconds, the posterior mean, the covariance's lower triangle and the joints.
 */
#include <gsl/gsl_randist.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "core/bayes/bayes.h"
#include "core/bayes/diagnostics.h"
#include "core/numeric/cholesky.h"
#include "core/numeric/random.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"
#include "core/weibull/course.h"

#define N_JOINTS 976
#define N 7 /* the first intercept, traffic, two more intercepts, and three shapes */
#define PRIOR_SD 10
#define BATCH 1000
#define MAX_STEPS 200000
#define N_TIMED 50

static MhCourse courses[N_JOINTS];
static double traffic[N_JOINTS];
static double draws[N][MAX_STEPS];

static void *
allocate(MhHost *host, size_t bytes)
{
	return malloc(bytes);
}

static bool
never(MhHost *host)
{
	return false;
}

static double
next_number(void)
{
	char word[64];

	if (scanf("%63s", word) != 1)
		exit(EXIT_FAILURE);
	return strtod(word, NULL);
}

static double
log_posterior(MhIntegrator *integrator, const double *x)
{
	MhStays stays = {3, {0, x[2], x[3]}, {x[4], x[5], x[6]}};
	double sum = -mh_dot(4, x, x) / (2 * PRIOR_SD * PRIOR_SD);

	for (int i = 4; i < N; i++)
		sum += log(x[i] - MH_LEAST_SHAPE) - pow(x[i] / MH_PRIOR_SHAPE_SD, 2) / 2;
	for (int j = 0; j < N_JOINTS && isfinite(sum); j++)
	{
		MhIntegral integral = {0};

		stays.log_rates[0] = x[0] + x[1] * traffic[j];
		integrator->integrate(integrator, &stays, &courses[j], &integral);
		sum += integral.value;
	}
	return sum;
}

static double
least_size(MhHost *host, int n_steps)
{
	double least = INFINITY;

	for (int i = 0; i < N; i++)
	{
		MhMixing mixing;

		mh_diagnose_draws(host, 1, n_steps, draws[i], &mixing);
		least = mh_min(least, mh_min(mixing.bulk_size, mixing.tail_size));
	}
	return least;
}

static int
count_steps(MhHost *host, const double *factor, double *x)
{
	MhIntegrator *quadrature = mh_quadrature_create(host, 3, 20);
	gsl_rng *random = mh_random_create(host, 0);
	double density = log_posterior(quadrature, x);
	int step = 0;

	while (step < MAX_STEPS && (step == 0 || step % BATCH != 0 || least_size(host, step) < 400))
	{
		double noise[N];
		double trial[N];

		for (int i = 0; i < N; i++)
		{
			noise[i] = gsl_ran_gaussian_ziggurat(random, 2.38 / sqrt(N));
			trial[i] = x[i] + mh_dot(i + 1, MH_ROW(factor, i, N), noise);
		}

		double offered = log_posterior(quadrature, trial);

		if (log(gsl_rng_uniform(random)) < offered - density)
		{
			density = offered;
			mh_copy(N, trial, x);
		}
		for (int i = 0; i < N; i++)
			draws[i][step] = x[i];
		step++;
	}
	return step;
}

int
main(void)
{
	MhHost host = {.allocate = allocate, .release = free, .interrupted = never};
	double ours = next_number();
	double x[N];
	double factor[N * N] = {0};

	for (int i = 0; i < N; i++)
		x[i] = next_number();
	for (int i = 0; i < N; i++)
		for (int j = 0; j <= i; j++)
			factor[i * N + j] = factor[j * N + i] = next_number();
	for (int j = 0; j < N_JOINTS; j++)
	{
		double age = next_number();

		mh_observe(&courses[j], age, (int) next_number());
		traffic[j] = next_number();
	}
	mh_simd = mh_widest_simd();
	mh_cholesky(&host, N, factor, NULL, 0, NULL);

	int n_steps = count_steps(&host, factor, x);
	MhIntegrator *faure = mh_faure_create(&host, 3);
	clock_t started = clock();

	for (int i = 0; i < N_TIMED; i++)
		(void) log_posterior(faure, x);

	double each = (double) (clock() - started) / CLOCKS_PER_SEC / N_TIMED;

	printf("The walk needs %d steps of %.1f ms, which make %.0f s.\n", n_steps, 1000 * each,
		   n_steps * each);
	printf("markovhaz is %.0f times as fast, against a target of 20.\n", n_steps * each / ours);
	return mh_release(&host, NULL) == MH_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
