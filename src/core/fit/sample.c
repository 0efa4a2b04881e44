/*
 * sample.c
 *	  Repacks and thins a sample, and takes its signature.
 */
#include "core/fit/sample.h"

#include <float.h>
#include <stdint.h>

#include "core/bounds.h"
#include "core/numeric/wide.h"

#define EIGHT_TIMES(x) x, x, x, x, x, x, x, x
#define FOUR_TIMES(x) x, x, x, x

const double mh_unit_weights[MH_BLOCK_ROWS] = {FOUR_TIMES(EIGHT_TIMES(EIGHT_TIMES(1)))};

double *
mh_reserve_rows(MhHost *host, int count)
{
	return mh_reserve(host, (size_t) count * MH_BLOCK_ROWS, sizeof(double));
}

static inline double
pair_signature(uint32_t states, double years)
{
	/* Single precision, so that two ways of computing the years agree. */
	float rounded = (float) mh_min(years, FLT_MAX);
	uint32_t bits;

	memcpy(&bits, &rounded, sizeof(bits));
	bits = (bits ^ bits >> 16) * 0x85ebca6bU + states * 0x9e3779b9U;
	bits = (bits ^ bits >> 13) * 0xc2b2ae35U;
	return 0x1p-31 * (int32_t) (bits ^ bits >> 16);
}

double
mh_pair_signature(int from, int to, double years)
{
	return pair_signature(from * MH_MAX_STATES + to, years);
}

static void
add_totals(const MhBlock *block, MhTotals *totals)
{
	const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);
	const double *years = mh_block_values(block, MH_VALUE_YEARS);
	uint32_t states = block->from * MH_MAX_STATES + block->to;
	double signatures[MH_BLOCK_ROWS] = {0};

#pragma omp simd
	for (int r = 0; r < block->n_rows; r++)
		signatures[r] = pair_signature(states, years[r]);
	totals->weight += mh_sum(block->n_rows, weights);
	totals->years += mh_dot(block->n_rows, weights, years);
	totals->signature += mh_dot(block->n_rows, weights, signatures);
}

MH_WIDE(mh_add_totals, add_totals, (const MhBlock *block, MhTotals *totals), (block, totals));

typedef struct Packer
{
	MhHost *host;
	int width;
	int n_blocks;
	MhBlock *blocks;
	MhBlock *open;  /* the block being filled, or NULL */
	double *values; /* its own */
} Packer;

/* Rows to be copied from this block and those after it that have the same states. */
static int
rows_to_come(const MhSample *sample, const MhBlock *block, int one_in)
{
	int count = 0;

	for (const MhBlock *next = block;
		 next < sample->blocks + sample->n_blocks && next->from == block->from &&
		 next->to == block->to && count < MH_BLOCK_ROWS;
		 next++)
		count += (next->n_rows + one_in - 1) / one_in;
	return count < MH_BLOCK_ROWS ? count : MH_BLOCK_ROWS;
}

/* Copies a run of rows from the middle of the block, with the weight of the whole. */
static void
pack_block(Packer *packer, const MhSample *sample, const MhBlock *block, int one_in)
{
	int count = (block->n_rows + one_in - 1) / one_in;
	int first = (block->n_rows - count) / 2;
	MhBlock *open = packer->open;

	if (open == NULL || open->from != block->from || open->to != block->to ||
		open->n_rows + count > open->stride)
	{
		int stride = rows_to_come(sample, block, one_in);

		packer->values = mh_reserve(packer->host, (size_t) packer->width * stride, sizeof(double));
		if (packer->values == NULL)
			return;
		open = packer->open = &packer->blocks[packer->n_blocks++];
		*open = (MhBlock){
			.from = block->from, .to = block->to, .stride = stride, .values = packer->values};
	}
	for (int i = 0; i < packer->width; i++)
		mh_copy(count, mh_block_values(block, i) + first,
				MH_ROW(packer->values, i, open->stride) + open->n_rows);
	mh_scale(count, (double) block->n_rows / count,
			 MH_ROW(packer->values, MH_VALUE_WEIGHT, open->stride) + open->n_rows);
	open->n_rows += count;
}

MhStatus
mh_pack_sample(MhHost *host, const MhSample *sample, int one_in, MhSample *packed)
{
	Packer packer = {.host = host,
					 .width = MH_VALUE_COVARIATES + sample->n_covariates + sample->clustered};

	packer.blocks = mh_reserve(host, sample->n_blocks, sizeof(MhBlock));
	for (int b = 0; b < sample->n_blocks && !mh_stopped(host); b++)
		if (one_in == 1 && sample->blocks[b].n_rows > MH_BLOCK_ROWS / 2)
			packer.blocks[packer.n_blocks++] = sample->blocks[b];
		else if (sample->blocks[b].n_rows > 0)
			pack_block(&packer, sample, &sample->blocks[b], one_in);
	*packed = *sample;
	packed->blocks = packer.blocks;
	packed->n_blocks = packer.n_blocks;
	return host->status;
}

MhStatus
mh_thin_blocks(MhHost *host, const MhSample *sample, int one_in, MhSample *thinned)
{
	MhBlock *blocks = MH_NEW(host, MhBlock, sample->n_blocks / one_in + 1);

	*thinned = *sample;
	thinned->blocks = blocks;
	thinned->n_blocks = 0;
	for (int b = 0; b < sample->n_blocks && blocks != NULL; b += one_in)
		blocks[thinned->n_blocks++] = sample->blocks[b];
	return host->status;
}

size_t
mh_count_sample_rows(const MhSample *sample)
{
	size_t count = 0;

	for (int b = 0; b < sample->n_blocks; b++)
		count += sample->blocks[b].n_rows;
	return count;
}
