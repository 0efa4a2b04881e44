/*
 * blocks.c
 *	  Grows a sample a block at a time, within the fit's memory, and counts its pairs.
 */
#include "postgres.h"

#include "pg/history/blocks.h"

#define FIRST_CAPACITY 8

MhBlockList
mh_begin_blocks(MhEstimation *estimation, int n_further)
{
	MhBlockList list = {.estimation = estimation,
						.width = MH_VALUE_COVARIATES + estimation->intake->names.count + n_further,
						.capacity = FIRST_CAPACITY,
						.blocks = MH_PALLOC(MhBlock, FIRST_CAPACITY)};

	estimation->sample.blocks = list.blocks;
	return list;
}

double *
mh_append_block(MhBlockList *list)
{
	MhSample *sample = &list->estimation->sample;
	Size bytes = sizeof(double) * list->width * MH_BLOCK_ROWS;

	mh_check_fit_memory(list->estimation->intake->context, (sample->n_blocks + 1) * bytes);
	if (sample->n_blocks == list->capacity)
	{
		list->capacity *= 2;
		sample->blocks = list->blocks = repalloc(list->blocks, list->capacity * sizeof(MhBlock));
	}

	double *values = palloc0(bytes);

	list->blocks[sample->n_blocks++] = (MhBlock){.stride = MH_BLOCK_ROWS, .values = values};
	return values;
}

void
mh_count_pair(MhEstimation *estimation, int from, int to, double years, double weight)
{
	estimation->model.rows.n_pairs++;
	estimation->model.rows.weight_used += weight;
	estimation->model.rows.signature += weight * mh_pair_signature(from, to, years);
	estimation->total_years += weight * years;
}
