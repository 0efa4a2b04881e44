/*
 * select.c
 *	  Chooses the stored pairs that the model can have produced.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/json.h"

#include "pg/audit/audit.h"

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

bool
mh_looks_backwards(double improved, double worsened)
{
	return improved >= BACKWARDS_PAIRS && improved > 2 * worsened;
}

void
mh_check_direction(MhEstimation *estimation, MhDirections moves)
{
	if (estimation->intake->options->scale.n_states == 0 &&
		mh_looks_backwards(moves.improved, moves.worsened))
		refuse_backwards(&estimation->model.scale, moves.improved, moves.worsened);
	mh_doubt_direction(estimation->intake, &estimation->model.scale, moves, (MhCases){0},
					   &estimation->model.warnings);
}

/* Lists the bucket's blocks, and returns their totals. */
static MhTotals
list_blocks(int from, int to, const MhBucket *bucket, MhBlock *blocks, int *n_blocks)
{
	MhTotals totals = {0};

	for (const MhStoredBlock *stored = bucket->blocks; stored != NULL; stored = stored->next)
	{
		CHECK_FOR_INTERRUPTS();
		blocks[*n_blocks] = mh_block_of(stored, from, to);
		mh_add_totals(&blocks[(*n_blocks)++], &totals);
	}
	return totals;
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
	MhRowCounts *rows = &estimation->model.rows;
	MhDirections moves = {0};
	MhWeighing weighing = {0};

	if (store == NULL)
		return;
	store = mh_in_buckets(store);

	MhBlock *blocks = MH_PALLOC(MhBlock, count_blocks(store));

	estimation->sample.blocks = blocks;
	estimation->sample.clustered = estimation->intake->options->clustered;
	for (int code = 0; code < MH_MAX_STATES; code++)
	{
		double weights[MH_MAX_STATES];
		double n_rows[MH_MAX_STATES];
		int n_moves = 0;

		for (const MhBucket *bucket = store->buckets[code]; bucket != NULL; bucket = bucket->next)
		{
			int from = estimation->state_of_code[code];
			int to = estimation->state_of_code[bucket->to];
			int n_blocks = estimation->sample.n_blocks;
			MhTotals totals = list_blocks(from, to, bucket, blocks, &n_blocks);
			MhReason reason = mh_judge_move(&estimation->moves, from, to);

			mh_add_direction(&moves, to - from, totals.weight);
			if (reason != MH_USED)
			{
				rows->left_out[reason] += bucket->n_inputs;
				continue;
			}
			estimation->sample.n_blocks = n_blocks;
			estimation->total_years += totals.years;
			rows->n_pairs += bucket->n_inputs;
			rows->weight_used += totals.weight;
			rows->signature += totals.signature;
			weights[n_moves] = totals.weight;
			n_rows[n_moves++] = (double) bucket->n_inputs;
		}
		mh_weigh_moves(n_moves, weights, n_rows, &weighing);
	}
	if ((estimation->intake->options->usage & MH_FOR_HISTORIES) == 0)
		mh_check_direction(estimation, moves);
	mh_doubt_weights(estimation, weighing);
}
