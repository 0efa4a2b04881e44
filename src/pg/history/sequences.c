/*
 * sequences.c
 *	  Fills blocks with steps, and moves a history that overruns one to the next.
 *
 * A history of more steps than a block holds is cut there, and goes on as a new one.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "pg/history/sequences.h"
#include "pg/model/confusions.h"

/* So that a hidden model is never taken for a fit of the same pairs. */
#define SIGNATURE_SALT (MH_MAX_STATES + 2)

struct MhSequences
{
	MhEstimation *estimation;
	int width;
	int capacity;
	MhBlock *blocks;
	double *values;    /* of the last block */
	int history_start; /* its row there */
	double firsts[MH_MAX_STATES];
};

MhSequences *
mh_begin_sequences(MhEstimation *estimation)
{
	MhSequences *sequences = MH_PALLOC(MhSequences, 1);

	sequences->estimation = estimation;
	sequences->width = MH_VALUE_COVARIATES + estimation->intake->names.count + MH_STEP_VALUES;
	sequences->capacity = 8;
	sequences->blocks = MH_PALLOC(MhBlock, sequences->capacity);
	return sequences;
}

/* Starts a block with the last n_moved rows of the one before. */
static void
add_block(MhSequences *sequences, int n_moved)
{
	MhEstimation *estimation = sequences->estimation;
	int count = estimation->sample.n_blocks++;
	Size bytes = sizeof(double) * sequences->width * MH_BLOCK_ROWS;

	mh_check_fit_memory(estimation->intake->context, (count + 1) * bytes);
	if (count == sequences->capacity)
	{
		sequences->capacity *= 2;
		sequences->blocks = repalloc(sequences->blocks, sequences->capacity * sizeof(MhBlock));
	}

	double *values = palloc(bytes);

	for (int i = 0; i < sequences->width && n_moved > 0; i++)
		mh_copy(n_moved, MH_ROW(sequences->values, i, MH_BLOCK_ROWS) + sequences->history_start,
				MH_ROW(values, i, MH_BLOCK_ROWS));
	if (n_moved > 0)
		sequences->blocks[count - 1].n_rows -= n_moved;
	sequences->blocks[count] =
		(MhBlock){.n_rows = n_moved, .stride = MH_BLOCK_ROWS, .values = values};
	sequences->values = values;
	sequences->history_start = 0;
}

void
mh_add_step(MhSequences *sequences, int start, bool continues, int end, const double *row)
{
	MhEstimation *estimation = sequences->estimation;
	MhRowCounts *rows = &estimation->model.rows;
	int count = estimation->sample.n_blocks;

	if (count == 0 || sequences->blocks[count - 1].n_rows == MH_BLOCK_ROWS)
	{
		continues &= sequences->history_start > 0;
		add_block(sequences, continues ? MH_BLOCK_ROWS - sequences->history_start : 0);
	}

	int place = sequences->blocks[estimation->sample.n_blocks - 1].n_rows++;
	double *values = sequences->values + place;

	for (int i = 0; i < sequences->width - 2; i++)
		*MH_ROW(values, i, MH_BLOCK_ROWS) = row[i];
	*MH_ROW(values, sequences->width - 2, MH_BLOCK_ROWS) = continues ? MH_STEP_CONTINUES : start;
	*MH_ROW(values, sequences->width - 1, MH_BLOCK_ROWS) = end;
	if (!continues)
		sequences->history_start = place;
	if (!continues && start >= 0)
		sequences->firsts[start]++;

	rows->n_pairs++;
	rows->weight_used++;
	rows->signature += mh_pair_signature(SIGNATURE_SALT + (continues ? MH_STEP_CONTINUES : start),
										 end, row[MH_VALUE_YEARS]);
	estimation->total_years += row[MH_VALUE_YEARS];
}

void
mh_end_sequences(MhSequences *sequences)
{
	MhEstimation *estimation = sequences->estimation;

	estimation->sample.blocks = sequences->blocks;
	estimation->sample.clustered = estimation->intake->options->clustered;
	mh_free_first_states(&estimation->model.core, sequences->firsts);
}
