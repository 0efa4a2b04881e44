/*
 * fit.c
 *	  The mode of the posterior of a group's means, covariance and patches, with every asset's own
 *	  logits integrated out.  Weak priors give a group of any size an answer.
 *
 * The integrals are approximate, so their sum is not quite the function whose slope the scores
 * give, and the search goes by slopes alone.  It takes the curvature from the scatter of the
 * assets' scores, and corrects that by what the last few steps showed.
 */
#include <stdlib.h>

#include "core/numeric/cholesky.h"
#include "core/shares/scores.h"

#define PRIOR_LOGIT (-3.5) /* about 3% a year */
#define PRIOR_LOGIT_VARIANCE 4.0

/* The covariance has the prior that one more asset would give, were its logits known. */
#define PRIOR_VARIANCE 0.5
#define PRIOR_CORRELATION 0.5

#define PRIOR_PATCHES 100.0
#define PRIOR_LOG_PATCHES_VARIANCE 2.0

#define MAX_ITERATIONS 200
#define MAX_STEP 0.7
#define N_REMEMBERED 6
#define FIRST_ASSETS 1000

/* The square of a step's length in standard errors. */
#define CLOSE_ENOUGH 0.01

#define MAX_PARAMETERS MH_MAX_SPREAD_PARAMETERS

typedef struct Search
{
	int count; /* of the parameters that are searched for */
	bool finds_patches;
	double log_patches; /* as they would be without their limits */
	MhPopulation population;
	MhShareScores scores;
	double gradient[MAX_PARAMETERS];
	double information[MAX_PARAMETERS * MAX_PARAMETERS];
	double steps[N_REMEMBERED][MAX_PARAMETERS];
	double falls[N_REMEMBERED][MAX_PARAMETERS]; /* of the gradient, over each step */
} Search;

/* The patches approach their limits smoothly, so exact shares do not send the search to a wall. */
static double
limited_patches(double log_patches)
{
	return MH_LEAST_PATCHES +
		   (MH_MAX_PATCHES - MH_LEAST_PATCHES) * mh_logistic(log_patches - log(MH_MAX_PATCHES));
}

/* Of the log of that. */
static double
patches_slope(const Search *search)
{
	double patches = search->population.patches;

	return (1 - MH_LEAST_PATCHES / patches) * (1 - patches / MH_MAX_PATCHES);
}

/* Shortens a step that is too long.  False if it would leave the range that a model can hold. */
static bool
take_step(Search *search, double *step)
{
	const MhPopulation *old = &search->population;
	MhPopulation new = *old;
	int n = old->n_steps;
	double shifts[MH_MAX_STEPS];

	for (int k = 0; k < n; k++)
		shifts[k] = mh_dot(k + 1, MH_ROW(old->factor, k, n), step);

	double longest =
		mh_max(mh_largest_magnitude(n, shifts), mh_largest_magnitude(search->count - n, step + n));
	double shortening = MAX_STEP / mh_max(longest, MAX_STEP);

	mh_scale(search->count, shortening, step);
	mh_add_scaled(n, shortening, shifts, new.means);
	for (int k = 0; k < n; k++)
		for (int j = 0; j <= k; j++)
		{
			new.factor[k * n + j] *= exp(step[mh_factor_parameter(n, j, j)]);
			for (int i = j + 1; i <= k; i++)
				new.factor[k * n + j] +=
					old->factor[k * n + i] * step[mh_factor_parameter(n, i, j)];
		}
	if (mh_max(mh_largest_magnitude(n, new.means), mh_largest_magnitude(n * n, new.factor)) >
		MH_MAX_LOGIT)
		return false;
	if (search->finds_patches)
		new.patches = limited_patches(search->log_patches += step[search->count - 1]);
	search->population = new;
	return true;
}

/* The information from so many assets, each of which teaches as much as their average. */
static void
add_expected(int n, double n_assets, const double *learnt, int count, double *information)
{
	for (int k = 0; k < n; k++)
		for (int l = 0; l < n; l++)
		{
			information[k * count + l] += n_assets * learnt[k * n + l];
			for (int j = 0; j <= k; j++)
				for (int m = 0; m <= l; m++)
					information[mh_factor_parameter(n, k, j) * count +
								mh_factor_parameter(n, l, m)] +=
						n_assets * (learnt[k * n + l] * learnt[j * n + m] +
									learnt[k * n + m] * learnt[j * n + l]);
		}
}

static void
add_priors(Search *search)
{
	const MhPopulation *population = &search->population;
	int n = population->n_steps;
	int count = search->count;
	double squares[MH_MAX_STEPS * MH_MAX_STEPS] = {0};

	/* The prior covariance is a sum of squares: one for each rank, and one common to all. */
	for (int part = 0; part <= n; part++)
	{
		double offsets[MH_MAX_STEPS];

		for (int k = 0; k < n; k++)
			offsets[k] = part == n || part == k;
		mh_cholesky_forward(n, population->factor, offsets);
		mh_add_outer(n, PRIOR_VARIANCE * (part == n ? PRIOR_CORRELATION : 1 - PRIOR_CORRELATION),
					 offsets, squares);
	}
	for (int k = 0; k < n; k++)
	{
		const double *row = MH_ROW(population->factor, k, n);

		mh_add_scaled(n, (PRIOR_LOGIT - population->means[k]) / PRIOR_LOGIT_VARIANCE, row,
					  search->gradient);
		for (int j = 0; j <= k; j++)
		{
			int i = mh_factor_parameter(n, k, j);

			mh_add_scaled(n, row[j] / PRIOR_LOGIT_VARIANCE, row,
						  MH_ROW(search->information, j, count));
			search->gradient[i] += squares[k * n + j] - (j == k);
			search->information[i * count + i] += (1 + (j == k)) * mh_max(squares[j * n + j], 1);
		}
	}
	if (!search->finds_patches)
		return;
	search->gradient[count - 1] +=
		(log(PRIOR_PATCHES) - search->log_patches) / PRIOR_LOG_PATCHES_VARIANCE;
	search->information[count * count - 1] += 1 / PRIOR_LOG_PATCHES_VARIANCE;
}

/* The scatter of the scores falls short with few assets or very like ones, and is then made up. */
static void
find_slopes(Search *search)
{
	const MhShareScores *scores = &search->scores;
	int n = search->population.n_steps;
	int count = search->count;
	int width = MH_COUNT_SPREAD_PARAMETERS(n);
	double scales[MAX_PARAMETERS];
	double learnt[MH_MAX_STEPS * MH_MAX_STEPS];
	double scatter = 0;
	double expected = 0;

	mh_fill(width, 1, scales);
	scales[width - 1] = patches_slope(search);
	for (int i = 0; i < count; i++)
	{
		search->gradient[i] = scales[i] * scores->sum[i];
		for (int j = 0; j < count; j++)
			search->information[i * count + j] =
				scales[i] * scales[j] *
				(scores->squares[i * width + j] -
				 scores->sum[i] * scores->sum[j] / scores->n_assets);
	}
	for (int k = 0; k < n; k++)
	{
		scatter += search->information[k * count + k];
		expected += scores->learnt[k * n + k];
	}

	double missing =
		mh_max(expected > scatter ? 1 - scatter / expected : 0, count / (count + scores->n_assets));

	mh_set_scaled(n * n, 1 / scores->n_assets, scores->learnt, learnt);
	add_expected(n, missing * scores->n_assets, learnt, count, search->information);
	if (search->finds_patches)
		search->information[count * count - 1] += missing * scales[count - 1] * scales[count - 1] *
												  (scores->n_rows - scores->n_assets) / 2;
	add_priors(search);
}

/* The update of Broyden, Fletcher, Goldfarb and Shanno, with Powell's damping. */
static void
correct_curvature(int n, const double *step, const double *fall, double *information)
{
	double expected[MAX_PARAMETERS];
	double taken[MAX_PARAMETERS];

	for (int i = 0; i < n; i++)
		expected[i] = mh_dot(n, MH_ROW(information, i, n), step);

	double before = mh_dot(n, step, expected);
	double seen = mh_dot(n, step, fall);
	double trust = seen < 0.2 * before ? 0.8 * before / (before - seen) : 1;

	if (!(before > 0))
		return;
	mh_set_scaled(n, trust, fall, taken);
	mh_add_scaled(n, 1 - trust, expected, taken);
	mh_add_outer(n, -1 / before, expected, information);
	mh_add_outer(n, 1 / mh_dot(n, step, taken), taken, information);
}

/* Returns the passes that it took, or minus those if it did not converge. */
static int
climb(MhHost *host, MhScorer *scorer, int stride, Search *search)
{
	int n = search->count;
	bool dependent[MAX_PARAMETERS];

	for (int pass = 0; pass < MAX_ITERATIONS; pass++)
	{
		double *step = search->steps[pass % N_REMEMBERED];

		if (mh_score_assets(host, scorer, &search->population, stride, &search->scores) != MH_OK)
			break;
		find_slopes(search);
		if (pass > 0)
			mh_add_scaled(n, -1, search->gradient, search->falls[(pass - 1) % N_REMEMBERED]);
		for (int old = pass < N_REMEMBERED ? 0 : pass - N_REMEMBERED; old < pass; old++)
			correct_curvature(n, search->steps[old % N_REMEMBERED],
							  search->falls[old % N_REMEMBERED], search->information);
		mh_cholesky(host, n, search->information, NULL, 1e-14, dependent);
		mh_copy(n, search->gradient, step);
		mh_copy(n, search->gradient, search->falls[pass % N_REMEMBERED]);
		mh_cholesky_forward(n, search->information, step);

		double distance = mh_dot(n, step, step);

		if (!isfinite(distance) || distance < CLOSE_ENOUGH)
			return isfinite(distance) ? pass + 1 : -(pass + 1);
		mh_cholesky_backward(n, search->information, step);
		if (!take_step(search, step))
			return -(pass + 1);
	}
	return -MAX_ITERATIONS;
}

static void
report(MhHost *host, const Search *search, MhSpread *spread)
{
	const MhPopulation *population = &search->population;
	int n = population->n_steps;
	double half[MH_MAX_STEPS * MH_MAX_STEPS];
	double information[MH_MAX_STEPS * MH_MAX_STEPS];
	bool dependent[MH_MAX_STEPS];

	spread->n_steps = n;
	spread->patches = population->patches;

	/* In the information's factor, the last pivot belongs to the patches. */
	if (search->finds_patches)
		spread->log_patches_variance = mh_min(
			pow(patches_slope(search) / search->information[search->count * search->count - 1], 2),
			1);
	mh_copy(n, population->means, spread->means);
	mh_copy((size_t) n * n, search->scores.learnt, half);
	for (int k = 0; k < n; k++)
		mh_cholesky_backward(n, population->factor, MH_ROW(half, k, n));
	for (int k = 0; k < n; k++)
	{
		for (int j = 0; j < n; j++)
		{
			spread->covariance[k * n + j] =
				mh_dot(n, MH_ROW(population->factor, k, n), MH_ROW(population->factor, j, n));
			information[k * n + j] = half[j * n + k];
		}
		mh_cholesky_backward(n, population->factor, MH_ROW(information, k, n));
		information[k * n + k] += 1 / PRIOR_LOGIT_VARIANCE;
	}
	mh_cholesky(host, n, information, NULL, 0, dependent);
	mh_cholesky_invert(host, n, information, spread->mean_covariance);
	mh_tidy_covariance(n, spread->covariance);
	mh_tidy_covariance(n, spread->mean_covariance);
}

MhStatus
mh_fit_shares(MhHost *host, const MhShareRows *rows, double patches, MhModel *model)
{
	MhSpread *spread = MH_NEW(host, MhSpread, 1);
	MhChunk *mark = mh_mark(host);
	Search *search = MH_NEW(host, Search, 1);
	MhScorer *scorer =
		host->status == MH_OK ? mh_create_scorer(host, rows, &spread->n_assets) : NULL;
	int n = rows->n_ranks - 1;

	if (scorer == NULL)
		return mh_release(host, mark);
	search->count = MH_COUNT_SPREAD_PARAMETERS(n) - (patches > 0);
	search->finds_patches = patches == 0;
	search->log_patches = log(PRIOR_PATCHES);
	search->population.n_steps = n;
	search->population.patches = patches > 0 ? patches : limited_patches(search->log_patches);
	for (int k = 0; k < n; k++)
	{
		search->population.means[k] = PRIOR_LOGIT;
		search->population.factor[k * n + k] = 1;
	}
	if (spread->n_assets >= 4 * FIRST_ASSETS)
		(void) climb(host, scorer, spread->n_assets / FIRST_ASSETS, search);

	int passes = climb(host, scorer, 1, search);

	if (host->status == MH_OK)
		report(host, search, spread);
	model->spread = spread;
	model->iterations = abs(passes);
	model->n_parameters = search->count;
	model->status = passes > 0 ? MH_FIT_CONVERGED : MH_FIT_NOT_CONVERGED;
	for (int k = 0; k < n && passes > 0; k++)
		if (mh_is_vague(spread, k) || spread->n_assets <= n)
			model->status = MH_FIT_UNDETERMINED;
	return mh_release(host, mark);
}
