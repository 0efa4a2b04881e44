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
	MhStateSet moved; /* the states of its moves */
	MhStateSet held;  /* those that it reached or stayed in */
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
		builder->patterns[builder->n_patterns] = (Pattern){hash, unit, 0, 0};
		builder->slots[slot] = ++builder->n_patterns;
	}
	return builder->slots[slot] - 1;
}

static int
most_copies(const MhBlock *block)
{
	return block->to == block->from + 1 ? MH_MAX_COPIES : 1;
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
		MhStateSet route = mh_route(builder->problem, block->from, block->to);

		for (int r = 0; r < block->n_rows; r++, pattern++)
		{
			*pattern = find_pattern(builder, block, r);
			builder->patterns[*pattern].held |=
				block->to > block->from ? route & ~MH_STATE(block->from) : route;
			if (block->to == block->from)
				continue;
			builder->patterns[*pattern].moved |= route;
			n_stages += ceil(weights[r] / most_copies(block)) * (block->to - block->from + 1);
		}
	}
	if (n_stages > INT32_MAX)
		builder->problem->host->status = MH_NO_MEMORY;
	cells->stages = MH_NEW(builder->problem->host, int, n_stages);
	cells->moves = MH_NEW(builder->problem->host, MhMove, n_stages / 2);
}

/* By mh_factor_index.  A factor without cells gets MH_N_FACTOR_KINDS. */
static void
find_kinds(const Builder *builder, MhFactorKind *kinds)
{
	const MhGroups *groups = &builder->inference->model->groups;

	for (int index = 0; index < mh_count_factors(groups); index++)
		kinds[index] = MH_N_FACTOR_KINDS;
	for (const Pattern *pattern = builder->patterns;
		 pattern < builder->patterns + builder->n_patterns; pattern++)
		for (int k = 0; k < builder->n_transitions; k++)
		{
			MhFactorKind *kind = &kinds[mh_factor_index(groups, pattern->unit, k)];
			MhFactorKind own = !MH_HAS_STATE(pattern->moved, k) ? MH_RESTING
							   : MH_HAS_STATE(pattern->held, k) ? MH_BOUNDED
																: MH_UNBOUNDED;

			if (MH_HAS_STATE(pattern->moved | pattern->held, k))
				*kind = *kind == MH_N_FACTOR_KINDS || *kind == own ? own : MH_BOUNDED;
		}
}

static void
number_factors(const MhGroups *groups, const MhFactorKind *kinds, int *numbers, MhCells *cells)
{
	for (int class = 0; class < groups->n_classes; class ++)
	{
		for (MhFactorKind kind = 0; kind < MH_N_FACTOR_KINDS; kind++)
		{
			cells->first_factor[class][kind] = cells->n_factors;
			for (int index = class; index < mh_count_factors(groups); index += groups->n_classes)
				if (kinds[index] == kind)
				{
					cells->index_of[cells->n_factors] = index;
					numbers[index] = cells->n_factors++;
				}
		}
		cells->first_factor[class][MH_N_FACTOR_KINDS] = cells->n_factors;
	}
}

/* A transition's cells lie in the order of their factors. */
static void
number_cells(Builder *builder, MhCells *cells)
{
	MhHost *host = builder->problem->host;
	const MhGroups *groups = &builder->inference->model->groups;
	MhFactorKind *kinds = MH_NEW(host, MhFactorKind, mh_count_factors(groups));
	int *numbers = MH_NEW(host, int, mh_count_factors(groups));
	int *next = MH_NEW(host, int, mh_count_factors(groups) + 1); /* by factor: its next cell */
	size_t most = (size_t) builder->n_patterns * builder->n_transitions;

	builder->cell_of = MH_NEW(host, int, most);
	cells->factor_of = MH_NEW(host, int, most);
	cells->index_of = MH_NEW(host, int, mh_count_factors(groups));
	if (mh_stopped(host))
		return;
	find_kinds(builder, kinds);
	number_factors(groups, kinds, numbers, cells);
	for (int k = 0; k < builder->n_transitions && !mh_stopped(host); k++)
	{
		memset(next, 0, (cells->n_factors + 1) * sizeof(int));
		next[0] = cells->count;
		for (const Pattern *p = builder->patterns; p < builder->patterns + builder->n_patterns; p++)
			if (MH_HAS_STATE(p->moved | p->held, k))
				next[numbers[mh_factor_index(groups, p->unit, k)] + 1]++;
		for (int f = 0; f < cells->n_factors; f++)
			next[f + 1] += next[f];
		for (int p = 0; p < builder->n_patterns; p++)
		{
			const Pattern *pattern = &builder->patterns[p];
			int f = numbers[mh_factor_index(groups, pattern->unit, k)];

			if (!MH_HAS_STATE(pattern->moved | pattern->held, k))
				continue;
			cells->factor_of[next[f]] = f;
			builder->cell_of[(size_t) p * builder->n_transitions + k] = next[f]++;
		}
		cells->first_of[k + 1] = cells->count = next[cells->n_factors];
	}
	cells->one_each = true;
	for (int c = 0; c < cells->count; c++)
		cells->one_each &= cells->factor_of[c] == c;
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
		for (int f = mh_first_of_class(cells, class); f < cells->first_factor[class][MH_RESTING];
			 f++)
		{
			cells->n_counts[class] = (int) mh_max(cells->n_counts[class], cells->n_exits[f]);
			for (int j = 0; j < (int) cells->n_exits[f]; j++)
				cells->n_above[(size_t) class * cells->most_exits + j]++;
		}
}

static int
rank_of(const MhMove *move)
{
	return move->n_stages == 2 ? MH_MAX_STATES + MH_MAX_COPIES - move->copies
							   : MH_MAX_STATES - move->n_stages;
}

static void
sort_moves(MhHost *host, MhCells *cells)
{
	MhMove *sorted = MH_NEW(host, MhMove, cells->n_moves);
	int next[MH_MAX_COPIES + MH_MAX_STATES + 2] = {0};

	if (sorted == NULL)
		return;
	for (int m = 0; m < cells->n_moves; m++)
		next[rank_of(&cells->moves[m]) + 1]++;
	for (int rank = 1; rank <= MH_MAX_COPIES + MH_MAX_STATES; rank++)
		next[rank] += next[rank - 1];
	for (int m = 0; m < cells->n_moves; m++)
		sorted[next[rank_of(&cells->moves[m])]++] = cells->moves[m];
	cells->moves = sorted;
}

/* The factor of the state that a move left first, if that is unbounded; else -1. */
static int
unbounded_factor_of(const MhCells *cells, int n_classes, const MhMove *move)
{
	int f = cells->factor_of[cells->stages[move->first]];

	for (int class = 0; class < n_classes; class ++)
		if (f >= cells->first_factor[class][MH_UNBOUNDED] &&
			f < cells->first_factor[class][MH_BOUNDED])
			return f;
	return -1;
}

static void
list_departures(MhHost *host, int n_classes, MhCells *cells)
{
	int *first = cells->first_departure = MH_NEW(host, int, cells->n_factors + 1);

	cells->departures = MH_NEW(host, MhDeparture, cells->n_moves);
	if (host->status != MH_OK)
		return;
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
	{
		int f = unbounded_factor_of(cells, n_classes, move);

		if (f >= 0)
			first[f]++;
	}
	for (int f = 0; f < cells->n_factors; f++)
		first[f + 1] += first[f];
	for (const MhMove *move = cells->moves; move < cells->moves + cells->n_moves; move++)
	{
		int f = unbounded_factor_of(cells, n_classes, move);

		if (f >= 0)
			cells->departures[--first[f]] = (MhDeparture){move->first, move->copies};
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
	list_departures(host, inference->model->groups.n_classes, cells);
	return host->status;
}
