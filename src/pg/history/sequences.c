/*
 * sequences.c
 *	  Fills blocks with steps, and moves a history that overruns one to the next.
 *
 * A history of more steps than a block holds is cut there, and goes on as a new one.
 */
#include "postgres.h"

#include "pg/history/blocks.h"
#include "pg/history/sequences.h"
#include "pg/model/confusions.h"

/* So that a hidden model is never taken for a fit of the same pairs. */
#define SIGNATURE_SALT (MH_MAX_STATES + 2)

typedef struct MhSequences
{
	MhBlockList list;
	double *values;    /* of the last block */
	int history_start; /* its row there */
	double firsts[MH_MAX_STATES];
} MhSequences;

static void *
begin_sequences(MhEstimation *estimation, double units_per_year)
{
	MhSequences *sequences = MH_PALLOC(MhSequences, 1);

	sequences->list = mh_begin_blocks(estimation, MH_STEP_VALUES);
	return sequences;
}

/* Starts a block with the last n_moved rows of the one before. */
static void
add_block(MhSequences *sequences, int n_moved)
{
	int count = sequences->list.estimation->sample.n_blocks;
	double *values = mh_append_block(&sequences->list);

	for (int i = 0; i < sequences->list.width && n_moved > 0; i++)
		mh_copy(n_moved, MH_ROW(sequences->values, i, MH_BLOCK_ROWS) + sequences->history_start,
				MH_ROW(values, i, MH_BLOCK_ROWS));
	if (n_moved > 0)
		sequences->list.blocks[count - 1].n_rows -= n_moved;
	sequences->list.blocks[count].n_rows = n_moved;
	sequences->values = values;
	sequences->history_start = 0;
}

static void
add_step(void *own, int start, bool continues, int end, const double *row)
{
	MhSequences *sequences = own;
	MhEstimation *estimation = sequences->list.estimation;
	int count = estimation->sample.n_blocks;

	if (count == 0 || sequences->list.blocks[count - 1].n_rows == MH_BLOCK_ROWS)
	{
		continues &= sequences->history_start > 0;
		add_block(sequences, continues ? MH_BLOCK_ROWS - sequences->history_start : 0);
	}

	int place = sequences->list.blocks[estimation->sample.n_blocks - 1].n_rows++;
	double *values = sequences->values + place;

	for (int i = 0; i < sequences->list.width - 2; i++)
		*MH_ROW(values, i, MH_BLOCK_ROWS) = row[i];
	*MH_ROW(values, sequences->list.width - 2, MH_BLOCK_ROWS) =
		continues ? MH_STEP_CONTINUES : start;
	*MH_ROW(values, sequences->list.width - 1, MH_BLOCK_ROWS) = end;
	if (!continues)
		sequences->history_start = place;
	*MH_ROW(values, MH_VALUE_WEIGHT, MH_BLOCK_ROWS) = /* a history has that of its first step */
		MH_ROW(sequences->values, MH_VALUE_WEIGHT, MH_BLOCK_ROWS)[sequences->history_start];
	if (!continues && start >= 0)
		sequences->firsts[start] += row[MH_VALUE_WEIGHT];
	mh_count_pair(estimation, SIGNATURE_SALT + (continues ? MH_STEP_CONTINUES : start), end,
				  row[MH_VALUE_YEARS], *MH_ROW(values, MH_VALUE_WEIGHT, MH_BLOCK_ROWS));
}

static void
end_sequences(void *own)
{
	const MhSequences *sequences = own;
	MhEstimation *estimation = sequences->list.estimation;

	estimation->sample.clustered = estimation->intake->options->clustered;
	mh_free_first_states(&estimation->model.core, sequences->firsts);
}

const MhSampleBuilder mh_sequence_builder = {
	.begin = begin_sequences, .add_step = add_step, .end = end_sequences};
