/*
 * cells.c
 *	  Groups the rows by unit and covariates, numbers the cells that they touch, and lists the
 *	  moves.
 */
#include "core/bayes/cells.h"

#include "core/numeric/random.h"

/* Rows of one unit with the same covariates. */
typedef struct Pattern
{
	uint64_t hash;
	int unit;
	MhStateSet touched;
} Pattern;

typedef struct Builder
{
	const MhInference *inference;
	MhProblem *problem;
	int n_transitions;
	size_t n_slots;
	int *slots; /* each a pattern's number, from 1 */
	int n_patterns;
	Pattern *patterns;
	int *pattern_of; /* by row */
	int *cell_of;    /* by pattern and transition */
} Builder;

static int
find_pattern(Builder *builder, const MhBlock *block, int row)
{
	int unit = mh_unit_of(builder->inference, block, row);
	uint64_t hash = mh_mix(unit);

	for (int v = 0; v < builder->problem->sample->n_covariates; v++)
		hash = mh_mix_double(hash, mh_block_values(block, MH_VALUE_COVARIATES + v)[row]);

	size_t slot = hash % builder->n_slots;

	while (builder->slots[slot] != 0 && builder->patterns[builder->slots[slot] - 1].hash != hash)
		slot = (slot + 1) % builder->n_slots;
	if (builder->slots[slot] == 0)
	{
		builder->patterns[builder->n_patterns] = (Pattern){hash, unit, 0};
		builder->slots[slot] = ++builder->n_patterns;
	}
	return builder->slots[slot] - 1;
}

static int
most_copies(const MhBlock *block)
{
	return block->to == block->from + 1 ? MH_MOST_COPIES : 1;
}

static void
find_patterns(Builder *builder, MhCells *cells)
{
	const MhSample *sample = builder->problem->sample;
	int *pattern = builder->pattern_of;
	double n_stages = 0;

	for (const MhBlock *block = sample->blocks;
		 block < sample->blocks + sample->n_blocks && !mh_stopped(builder->problem->host); block++)
	{
		const double *weights = mh_block_values(block, MH_VALUE_WEIGHT);

		for (int r = 0; r < block->n_rows; r++, pattern++)
		{
			*pattern = find_pattern(builder, block, r);
			builder->patterns[*pattern].touched |=
				mh_route(builder->problem, block->from, block->to);
			if (block->to > block->from)
				n_stages += ceil(weights[r] / most_copies(block)) * (block->to - block->from + 1);
		}
	}
	if (n_stages > INT32_MAX)
		builder->problem->host->status = MH_NO_MEMORY;
	cells->stages = MH_NEW(builder->problem->host, int, n_stages);
	cells->moves = MH_NEW(builder->problem->host, MhMove, n_stages / 2);
}

static void
number_cells(Builder *builder, MhCells *cells)
{
	MhHost *host = builder->problem->host;
	const MhGroups *groups = &builder->inference->model->groups;
	int *factor_by_index = MH_NEW(host, int, mh_count_factors(groups)); /* from 1 */
	size_t most = (size_t) builder->n_patterns * builder->n_transitions;

	builder->cell_of = MH_NEW(host, int, most);
	cells->factor_of = MH_NEW(host, int, most);
	cells->index_of = MH_NEW(host, int, mh_count_factors(groups));
	for (int k = 0; k < builder->n_transitions && !mh_stopped(host); k++)
	{
		for (int p = 0; p < builder->n_patterns; p++)
		{
			int index = mh_factor_index(groups, builder->patterns[p].unit, k);

			if (!MH_HAS_STATE(builder->patterns[p].touched, k))
				continue;
			if (factor_by_index[index] == 0)
			{
				cells->index_of[cells->n_factors] = index;
				factor_by_index[index] = ++cells->n_factors;
			}
			builder->cell_of[(size_t) p * builder->n_transitions + k] = cells->count;
			cells->factor_of[cells->count++] = factor_by_index[index] - 1;
		}
		cells->first_of[k + 1] = cells->count;
		cells->first_factor[groups->n_classes > 1 ? k + 1 : 1] = cells->n_factors;
	}
}

static void
add_row(const Builder *builder, const MhBlock *block, int row, int pattern, MhCells *cells)
{
	const MhProblem *problem = builder->problem;
	const int *cell_of = MH_ROW(builder->cell_of, pattern, builder->n_transitions);
	double weight = mh_block_values(block, MH_VALUE_WEIGHT)[row];
	double years = mh_block_values(block, MH_VALUE_YEARS)[row];

	for (int k = block->from; k <= block->to && k < builder->n_transitions; k++)
	{
		const MhHazard *hazard = &problem->model->hazards[k];

		for (int c = 0; c < problem->model->n_columns; c++)
			cells->columns[(size_t) c * cells->count + cell_of[k]] = mh_column(problem, c)[row];
		for (int t = 0; t < hazard->n_terms && k < block->to; t++)
			cells->exit_sums[hazard->terms[t].coefficient] +=
				weight * mh_column(problem, hazard->terms[t].column)[row];
		cells->n_exits[cells->factor_of[cell_of[k]]] += k < block->to ? weight : 0;
	}
	if (block->from == block->to)
	{
		cells->stayed[cell_of[block->from]] += weight * years;
		return;
	}
	for (int left = (int) weight, most = most_copies(block); left > 0; left -= most)
	{
		int copies = left < most ? left : most;

		cells->moves[cells->n_moves++] =
			(MhMove){cells->n_stages, block->to - block->from + 1, copies, copies * years};
		for (int k = block->from; k <= block->to; k++)
			cells->stages[cells->n_stages++] =
				k < builder->n_transitions ? cell_of[k] : cells->count;
	}
}

/* The sum of log Gamma(phi + exits) - log Gamma(phi) is that of log(phi + j) times n_above[j]. */
static void
count_exits(MhHost *host, int n_classes, MhCells *cells)
{
	cells->most_exits = (int) mh_largest(cells->n_factors, cells->n_exits);
	cells->n_above = MH_NEW(host, double, (size_t) n_classes * cells->most_exits);
	for (int class = 0; class < n_classes && !mh_stopped(host); class ++)
		for (int f = cells->first_factor[class]; f < cells->first_factor[class + 1]; f++)
		{
			cells->n_counts[class] = (int) mh_max(cells->n_counts[class], cells->n_exits[f]);
			for (int j = 0; j < (int) cells->n_exits[f]; j++)
				cells->n_above[(size_t) class * cells->most_exits + j]++;
		}
}

static int
kind_of(const MhMove *move)
{
	return move->n_stages == 2 ? move->copies : MH_MOST_COPIES + move->n_stages;
}

static void
sort_moves(MhHost *host, MhCells *cells)
{
	MhMove *sorted = MH_NEW(host, MhMove, cells->n_moves);
	int next[MH_MOST_COPIES + MH_MAX_STATES + 2] = {0};

	if (sorted == NULL)
		return;
	for (int m = 0; m < cells->n_moves; m++)
		next[kind_of(&cells->moves[m]) + 1]++;
	for (int kind = 1; kind <= MH_MOST_COPIES + MH_MAX_STATES; kind++)
		next[kind] += next[kind - 1];
	for (int m = 0; m < cells->n_moves; m++)
		sorted[next[kind_of(&cells->moves[m])]++] = cells->moves[m];
	cells->moves = sorted;
}

static void
list_unbounded(MhHost *host, MhCells *cells)
{
	int *place_of = MH_NEW(host, int, cells->n_factors); /* or -1 */

	cells->unbounded = MH_NEW(host, int, cells->n_factors);
	cells->departures = MH_NEW(host, MhDeparture, cells->n_moves);
	if (host->status != MH_OK)
		return;
	for (int c = 0; c < cells->count; c++)
		if (cells->stayed[c] > 0)
			place_of[cells->factor_of[c]] = -1;
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
		for (int s = move->first + 1; s < move->first + move->n_stages; s++)
			if (cells->stages[s] < cells->count)
				place_of[cells->factor_of[cells->stages[s]]] = -1;
	for (int f = 0; f < cells->n_factors; f++)
		if (place_of[f] == 0)
		{
			place_of[f] = cells->n_unbounded;
			cells->unbounded[cells->n_unbounded++] = f;
		}
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
	{
		int owner = place_of[cells->factor_of[cells->stages[move->first]]];

		if (owner >= 0)
			cells->departures[cells->n_departures++] =
				(MhDeparture){move->first, move->copies, owner};
	}
}

MhStatus
mh_build_cells(const MhInference *inference, MhCells *cells)
{
	MhProblem *problem = inference->problem;
	MhHost *host = problem->host;
	const MhSample *sample = problem->sample;
	size_t n_rows = mh_count_sample_rows(sample);
	Builder builder = {
		.inference = inference,
		.problem = problem,
		.n_transitions = problem->model->graph.n_transitions,
		.n_slots = 2 * n_rows + 1,
		.slots = MH_NEW(host, int, 2 * n_rows + 1),
		.patterns = MH_NEW(host, Pattern, n_rows),
		.pattern_of = MH_NEW(host, int, n_rows),
	};
	const int *pattern = builder.pattern_of;

	*cells = (MhCells){0};
	find_patterns(&builder, cells);
	number_cells(&builder, cells);
	cells->columns = MH_NEW(host, double, (size_t) problem->model->n_columns * cells->count);
	cells->stayed = MH_NEW(host, double, cells->count + 1);
	cells->n_exits = MH_NEW(host, double, cells->n_factors);
	cells->exit_sums = MH_NEW(host, double, problem->model->n_coefficients);
	for (int b = 0; b < sample->n_blocks && !mh_stopped(host); b++)
	{
		mh_load_columns(problem, &sample->blocks[b]);
		for (int r = 0; r < sample->blocks[b].n_rows; r++)
			add_row(&builder, &sample->blocks[b], r, *pattern++, cells);
	}
	if (host->status != MH_OK)
		return host->status;
	count_exits(host, inference->model->groups.n_classes, cells);
	sort_moves(host, cells);
	list_unbounded(host, cells);
	return host->status;
}
