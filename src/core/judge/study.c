/*
 * study.c
 *	  Draws subsamples without replacement, and fits each and the rest.
 *
 * Tsuda et al. (2005) test a subsample against the whole sample, which contains it.  Testing it
 * against the rest keeps the two independent, so the test has its stated size.
 */
#include "core/judge/study.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "core/model/family.h"
#include "core/model/terms.h"
#include "core/numeric/random.h"

typedef struct Row
{
	const MhBlock *block;
	int row;

	double drawn;
} Row;

typedef struct Pool
{
	MhHost *host;
	const MhSample *sample;
	const MhModel *model;
	size_t n_rows;
	Row *rows;
	double weight;
} Pool;

typedef struct Outcome
{
	double loglik;
	int n_parameters;
	double life;
} Outcome;

static double
weight_of(const Row *row)
{
	return mh_block_values(row->block, MH_VALUE_WEIGHT)[row->row];
}

static MhStatus
fill_pool(Pool *pool)
{
	const MhSample *sample = pool->sample;

	pool->n_rows = mh_count_sample_rows(sample);
	pool->rows = MH_NEW(pool->host, Row, pool->n_rows);

	Row *row = pool->rows;

	for (int b = 0; b < sample->n_blocks && !mh_stopped(pool->host); b++)
		for (int r = 0; r < sample->blocks[b].n_rows; r++, row++)
		{
			*row = (Row){&sample->blocks[b], r, 0};
			pool->weight += weight_of(row);
		}
	return pool->host->status;
}

/* Selection sampling, copy by copy. */
static void
draw(const Pool *pool, gsl_rng *random, int size)
{
	double left = pool->weight;
	double wanted = size;

	for (Row *row = pool->rows; row < pool->rows + pool->n_rows; row++)
	{
		row->drawn = 0;
		for (int64_t copy = (int64_t) weight_of(row); copy > 0 && wanted > 0; copy--)
		{
			bool chosen = gsl_rng_uniform(random) * left-- < wanted;

			row->drawn += chosen;
			wanted -= chosen;
			if ((int64_t) left % 65536 == 0 && mh_stopped(pool->host))
				return;
		}
	}
}

/* The copies drawn, or the others. */
static MhStatus
take_part(const Pool *pool, bool drawn, MhSample *part)
{
	int width = MH_VALUE_COVARIATES + pool->sample->n_covariates;
	MhBlock *blocks = MH_NEW(pool->host, MhBlock, pool->sample->n_blocks);
	MhBlock *block = NULL;
	double *values = NULL;

	*part = *pool->sample;
	part->blocks = blocks;
	part->n_blocks = 0;
	for (const Row *row = pool->rows; row < pool->rows + pool->n_rows; row++)
	{
		double weight = drawn ? row->drawn : weight_of(row) - row->drawn;

		if (weight == 0)
			continue;
		if (block == NULL || block->n_rows == MH_BLOCK_ROWS || block->from != row->block->from ||
			block->to != row->block->to)
		{
			values = MH_NEW(pool->host, double, width *MH_BLOCK_ROWS);
			if (mh_stopped(pool->host))
				break;
			block = &blocks[part->n_blocks++];
			*block = (MhBlock){.from = row->block->from,
							   .to = row->block->to,
							   .stride = MH_BLOCK_ROWS,
							   .values = values};
		}
		for (int i = 0; i < width; i++)
			MH_ROW(values, i, MH_BLOCK_ROWS)
		[block->n_rows] = i == MH_VALUE_WEIGHT ? weight : mh_block_values(row->block, i)[row->row];
		block->n_rows++;
	}
	return pool->host->status;
}

static Outcome
fit_part(const Pool *pool, bool drawn)
{
	MhHost *host = pool->host;
	MhChunk *mark = mh_mark(host);
	MhModel model = *pool->model;
	Outcome outcome = {NAN, 0, NAN};
	MhLife lives[MH_MAX_STATES];
	MhFindings findings;
	MhSample part;
	MhRates rates;

	if (take_part(pool, drawn, &part) == MH_OK && mh_fit(host, &part, &model, &findings) == MH_OK &&
		mh_rates(host, &model, NULL, 0, &rates) == MH_OK && model.graph.n_states > 1 &&
		model.family->life(host, &rates, lives) == MH_OK)
		outcome = (Outcome){model.loglik, model.n_parameters, lives[0].remaining.value};
	mh_release(host, mark);
	return outcome;
}

static void
summarise(double *lives, MhStudyResult *result)
{
	int n = result->n_determined;

	gsl_sort(lives, 1, n);
	result->life_mean = n > 0 ? gsl_stats_mean(lives, 1, n) : NAN;
	result->life_sd = n > 1 ? gsl_stats_sd(lives, 1, n) : NAN;
	result->life_lower = n > 1 ? gsl_stats_quantile_from_sorted_data(lives, 1, n, 0.025) : NAN;
	result->life_upper = n > 1 ? gsl_stats_quantile_from_sorted_data(lives, 1, n, 0.975) : NAN;
}

static void
study_size(const Pool *pool, const MhStudy *study, Outcome whole, MhStudyResult *result)
{
	MhChunk *mark = mh_mark(pool->host);
	double *lives = MH_NEW(pool->host, double, study->n_repeats);

	/* A size's result is the same whichever others are asked for. */
	gsl_rng *random = mh_random_create(pool->host, mh_mix(study->seed) + result->size);
	int n_different = 0;

	result->n_determined = 0;
	result->n_repeats = result->size < pool->weight ? study->n_repeats : 0;
	for (int repeat = 0; repeat < result->n_repeats && !mh_stopped(pool->host); repeat++)
	{
		draw(pool, random, result->size);

		Outcome part = fit_part(pool, true);
		Outcome rest = fit_part(pool, false);

		if (isfinite(part.life))
			lives[result->n_determined++] = part.life;
		n_different += mh_p_value(2 * (part.loglik + rest.loglik - whole.loglik),
								  part.n_parameters + rest.n_parameters - whole.n_parameters) <
					   study->significance;
	}
	summarise(lives, result);
	result->share_different =
		result->n_repeats > 0 ? (double) n_different / result->n_repeats : NAN;
	mh_release(pool->host, mark);
}

MhStatus
mh_study_sample_sizes(MhHost *host, const MhSample *sample, const MhModel *model, MhStudy *study)
{
	MhChunk *mark = mh_mark(host);
	MhSample canonical;
	Pool pool = {.host = host, .sample = &canonical, .model = model};

	if (mh_canonical_sample(host, sample, &canonical) != MH_OK || fill_pool(&pool) != MH_OK)
		return mh_release(host, mark);

	Outcome whole = fit_part(&pool, false);

	study->life = whole.life;
	for (int i = 0; i < study->n_sizes && !mh_stopped(host); i++)
		study_size(&pool, study, whole, &study->results[i]);
	return mh_release(host, mark);
}
