/*
 * select.c
 *	  Chooses the stored pairs that the model can have produced.
 */
#include "postgres.h"

#include <float.h>

#include "miscadmin.h"
#include "utils/json.h"

#include "core/numeric/random.h"
#include "pg/fit/estimate.h"

/* Fewer improvements than this may be a handful of repairs in a thin group. */
#define BACKWARDS_PAIRS 20

static void
refuse_backwards(const MhScale *scale, double improved, double worsened)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = scale->n_states - 1; i >= 0; i--)
	{
		MhLabel label = mh_label(scale->names[i]);

		if (!isnan(label.order))
			appendStringInfoString(&list, label.key);
		else
			escape_json(&list, label.text);
		appendStringInfoString(&list, i > 0 ? ", " : "");
	}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the scale seems to be read backwards"),
			errdetail("With \"%s\" as the best state, %.15g pairs improve and %.15g worsen.",
					  scale->names[0], improved, worsened),
			errhint("List the states from best to worst in the options: {\"states\": [%s]}",
					list.data));
}

static double
bucket_weight(const MhBucket *bucket)
{
	double weight = 0;

	for (const MhStoredBlock *block = bucket->blocks; block != NULL; block = block->next)
		weight += mh_sum(block->n_rows, MH_ROW(block->values, MH_VALUE_WEIGHT, block->capacity));
	return weight;
}

bool
mh_looks_backwards(double improved, double worsened)
{
	return improved >= BACKWARDS_PAIRS && improved > 2 * worsened;
}

void
mh_check_direction(const MhEstimation *estimation, double improved, double worsened)
{
	if (estimation->intake->options->scale.n_states == 0 && mh_looks_backwards(improved, worsened))
		refuse_backwards(&estimation->model.scale, improved, worsened);
}

/* Years count to single precision, so that two ways of computing them agree. */
double
mh_pair_signature(int from, int to, double years)
{
	uint64 states = (uint64) from * MH_MAX_STATES + to;

	return 0x1p-63 * (double) (int64) mh_mix_double(states, (float) mh_min(years, FLT_MAX));
}

static double
block_signature(const MhBlock *block)
{
	double sum = 0;

	for (int r = 0; r < block->n_rows; r++)
		sum += mh_block_values(block, MH_VALUE_WEIGHT)[r] *
			   mh_pair_signature(block->from, block->to, mh_block_values(block, MH_VALUE_YEARS)[r]);
	return sum;
}

static void
use_bucket(MhEstimation *estimation, int from, int to, const MhBucket *bucket, MhBlock *blocks)
{
	MhRowCounts *rows = &estimation->model.rows;

	rows->n_pairs += bucket->n_inputs;
	for (const MhStoredBlock *stored = bucket->blocks; stored != NULL; stored = stored->next)
	{
		MhBlock *block = &blocks[estimation->sample.n_blocks++];

		CHECK_FOR_INTERRUPTS();
		*block = (MhBlock){from, to, stored->n_rows, stored->capacity, stored->values};

		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

		rows->weight_used += mh_sum(block->n_rows, weights);
		rows->signature += block_signature(block);
		estimation->total_years +=
			mh_dot(block->n_rows, weights, mh_block_values(block, MH_VALUE_YEARS));
	}
}

static int
count_blocks(const MhStore *store)
{
	int count = 0;

	for (int code = 0; code < MH_MAX_STATES; code++)
		for (const MhBucket *bucket = store->buckets[code]; bucket != NULL; bucket = bucket->next)
			for (const MhStoredBlock *block = bucket->blocks; block != NULL; block = block->next)
				count++;
	return count;
}

void
mh_select_pairs(MhEstimation *estimation, const MhStore *store)
{
	double improved = 0;
	double worsened = 0;

	if (store == NULL)
		return;

	MhBlock *blocks = MH_PALLOC(MhBlock, count_blocks(store));

	estimation->sample.blocks = blocks;
	estimation->sample.clustered = estimation->intake->options->clustered;
	for (int code = 0; code < MH_MAX_STATES; code++)
		for (const MhBucket *bucket = store->buckets[code]; bucket != NULL; bucket = bucket->next)
		{
			int from = estimation->state_of_code[code];
			int to = estimation->state_of_code[bucket->to];
			MhReason reason = mh_judge_move(&estimation->moves, from, to);

			if (reason == MH_USED)
				use_bucket(estimation, from, to, bucket, blocks);
			else
				estimation->model.rows.left_out[reason] += bucket->n_inputs;
			improved += to < from ? bucket_weight(bucket) : 0;
			worsened += to > from ? bucket_weight(bucket) : 0;
		}
	mh_check_direction(estimation, improved, worsened);
}
