/*
 * canonical.c
 *	  Puts a sample in an order that depends only on its values, with equal rows joined.
 *	  Whatever is then computed, or drawn at random, is the same to the last bit for rows in any
 *	  order.
 */
#include "core/fit/sample.h"
#include "core/numeric/random.h"

typedef struct Row
{
	const MhBlock *block;
	int row;
	uint64_t key; /* its states, then a hash of its values */
} Row;

/* With a category's level in place of its code, which depends on the order of arrival. */
static double
value_of(const MhSample *sample, const Row *row, int value)
{
	int covariate = value - MH_VALUE_COVARIATES;

	if (covariate >= 0 && covariate < sample->n_covariates &&
		sample->codings[covariate].n_levels > 0)
		return mh_block_level(sample, row->block, covariate, row->row);
	return mh_block_values(row->block, value)[row->row] + 0.0; /* which makes -0 into 0 */
}

static void
list_rows(MhHost *host, const MhSample *sample, int width, Row *row)
{
	for (int b = 0; b < sample->n_blocks && !mh_stopped(host); b++)
		for (int r = 0; r < sample->blocks[b].n_rows; r++, row++)
		{
			uint64_t hash = 0;

			*row = (Row){&sample->blocks[b], r, 0};
			for (int i = MH_VALUE_YEARS; i < width; i++)
				hash = mh_mix_double(hash, value_of(sample, row, i));
			row->key =
				(uint64_t) row->block->from << 58 | (uint64_t) row->block->to << 52 | hash >> 12;
		}
}

/* A radix sort by key, since qsort cannot be cancelled. */
static void
sort_rows(MhHost *host, size_t n_rows, Row *source)
{
	MhChunk *mark = mh_mark(host);
	Row *target = MH_NEW(host, Row, n_rows);

	for (int shift = 0; shift < 64 && !mh_stopped(host); shift += 8)
	{
		size_t starts[257] = {0};
		Row *sorted = target;

		for (size_t i = 0; i < n_rows; i++)
			starts[(source[i].key >> shift & 255) + 1]++;
		for (int digit = 0; digit < 256; digit++)
			starts[digit + 1] += starts[digit];
		for (size_t i = 0; i < n_rows; i++)
			sorted[starts[source[i].key >> shift & 255]++] = source[i];
		target = source;
		source = sorted;
	}
	mh_release(host, mark);
}

static bool
are_equal(const MhSample *sample, int width, const Row *a, const Row *b)
{
	bool equal = a->key == b->key;

	for (int i = MH_VALUE_YEARS; equal && i < width; i++)
		equal = value_of(sample, a, i) == value_of(sample, b, i);
	return equal;
}

static const MhCoding *
plain_codings(MhHost *host, const MhSample *sample)
{
	MhCoding *codings = MH_NEW(host, MhCoding, sample->n_covariates);

	for (int v = 0; v < sample->n_covariates && host->status == MH_OK; v++)
	{
		int *same = MH_NEW(host, int, sample->codings[v].n_levels);

		for (int level = 0; level < sample->codings[v].n_levels && same != NULL; level++)
			same[level] = level;
		codings[v] = (MhCoding){sample->codings[v].n_levels, same};
	}
	return codings;
}

MhStatus
mh_canonical_sample(MhHost *host, const MhSample *sample, MhSample *canonical)
{
	int width = MH_VALUE_COVARIATES + sample->n_covariates + sample->clustered + sample->n_trailing;
	size_t n_rows = mh_count_sample_rows(sample);
	MhBlock *blocks = MH_NEW(host, MhBlock, sample->n_blocks);
	Row *rows = MH_NEW(host, Row, n_rows);
	MhBlock *block = NULL;
	double *values = NULL;

	*canonical = *sample;
	canonical->codings = plain_codings(host, sample);
	canonical->blocks = blocks;
	canonical->n_blocks = 0;
	list_rows(host, sample, width, rows);
	sort_rows(host, n_rows, rows);
	for (size_t i = 0; i < n_rows && host->status == MH_OK; i++)
	{
		const Row *row = &rows[i];

		if (block != NULL && are_equal(sample, width, row - 1, row))
		{
			values[block->n_rows - 1] += value_of(sample, row, MH_VALUE_WEIGHT);
			continue;
		}
		if (block == NULL || block->n_rows == MH_BLOCK_ROWS || block->from != row->block->from ||
			block->to != row->block->to)
		{
			values = mh_reserve_rows(host, width);
			if (mh_stopped(host))
				break;
			block = &blocks[canonical->n_blocks++];
			*block = (MhBlock){.from = row->block->from,
							   .to = row->block->to,
							   .stride = MH_BLOCK_ROWS,
							   .values = values};
		}
		for (int v = 0; v < width; v++)
			values[v * MH_BLOCK_ROWS + block->n_rows] = value_of(sample, row, v);
		block->n_rows++;
	}
	return host->status;
}
