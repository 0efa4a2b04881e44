/*
 * select.c
 *	  Chooses the stored pairs that the model can have produced.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "pg/fit/estimate.h"
#include "pg/module.h"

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

static void
check_direction(const MhScale *scale, const MhStore *store, const int *state_of_code)
{
	double improved = 0;
	double worsened = 0;

	for (int code = 0; code < MH_MAX_STATES; code++)
		for (const MhBucket *bucket = store->buckets[code]; bucket != NULL; bucket = bucket->next)
		{
			if (state_of_code[bucket->to] < state_of_code[code])
				improved += bucket_weight(bucket);
			if (state_of_code[bucket->to] > state_of_code[code])
				worsened += bucket_weight(bucket);
		}
	if (improved >= BACKWARDS_PAIRS && improved > 2 * worsened)
		refuse_backwards(scale, improved, worsened);
}

static void
use_bucket(MhEstimation *estimation, int from, int to, const MhBucket *bucket, MhBlock *blocks)
{
	estimation->model.rows.n_used += bucket->n_inputs;
	for (const MhStoredBlock *stored = bucket->blocks; stored != NULL; stored = stored->next)
	{
		MhBlock *block = &blocks[estimation->sample.n_blocks++];

		CHECK_FOR_INTERRUPTS();
		*block = (MhBlock){from, to, stored->n_rows, stored->capacity, stored->values};

		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

		estimation->model.rows.weight_used += mh_sum(block->n_rows, weights);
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
mh_select_pairs(MhEstimation *estimation, const MhStore *store, const int *state_of_code)
{
	MhNamedModel *model = &estimation->model;
	MhStateSet absorbing = mh_absorbing_states(&model->core.graph);

	if (store == NULL)
		return;
	if (estimation->intake->options->scale.n_states == 0)
		check_direction(&model->scale, store, state_of_code);

	MhBlock *blocks = MH_PALLOC(MhBlock, count_blocks(store));

	estimation->sample.blocks = blocks;
	for (int code = 0; code < MH_MAX_STATES; code++)
		for (const MhBucket *bucket = store->buckets[code]; bucket != NULL; bucket = bucket->next)
		{
			int from = state_of_code[code];
			int to = state_of_code[bucket->to];

			if (MH_HAS_STATE(absorbing, from))
				model->rows.left_out[MH_REASON_ABSORBING] += bucket->n_inputs;
			else if (to < from)
				model->rows.left_out[MH_REASON_IMPROVED] += bucket->n_inputs;
			else
				use_bucket(estimation, from, to, bucket, blocks);
		}
}
