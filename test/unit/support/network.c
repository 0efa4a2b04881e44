/*
 * network.c
 *	  Does for the tests of networks and hidden models what src/pg does for a query.
 */
#include "network.h"

#include "core/markov/exponential.h"
#include "core/model/family.h"

#define N_COVARIATES 2
#define N_VALUES (MH_VALUE_COVARIATES + N_COVARIATES + MH_STEP_VALUES)
#define VALUE_START (N_VALUES - 2)
#define VALUE_END (N_VALUES - 1)

MhGraph
layered_graph(int n_layers, int width)
{
	MhTransition transitions[MH_MAX_TRANSITIONS];
	int count = 0;

	for (int from = 0; from <= (n_layers - 1) * width; from++)
		for (int i = 0; i < width; i++)
			transitions[count++] = (MhTransition){from, 1 + (from + width - 1) / width * width + i};
	return listed_graph(1 + n_layers * width, count, transitions);
}

static void
lay_out_chances(Confusions confusions, MhModel *model)
{
	int n = model->graph.n_states;

	model->recordings = NEW(MhSetting, (n + 1) * n);
	for (int i = 0; i < n; i++)
		for (int j = 0; j < n; j++)
		{
			bool is_fixed =
				confusions == FIXED_CONFUSIONS || (confusions == MIXED_CONFUSIONS && j < i);

			model->recordings[i * n + j] = i == j            ? (MhSetting){MH_SETTING_REST, 0}
										   : abs(i - j) != 1 ? (MhSetting){MH_SETTING_FIXED, 0}
										   : is_fixed        ? (MhSetting){MH_SETTING_FIXED, 0.08}
															 : (MhSetting){model->n_extras++, 0};
		}
	for (int j = 0; j < n; j++)
		model->recordings[n * n + j].extra = j == 0 ? MH_SETTING_REST : model->n_extras++;
	model->n_coefficients += model->n_extras;
}

Network *
new_network(Layout layout)
{
	Network *network = NEW(Network, 1);
	MhModel *model = &network->model;

	network->layout = layout;
	*model = (MhModel){
		.family = layout.confusions == NO_CONFUSIONS ? &mh_markov_family : &mh_hidden_family,
		.link = layout.link,
		.graph = layout.graph,
		.n_columns = 1 + N_COVARIATES,
		.columns = NEW(MhColumn, 1 + N_COVARIATES),
		.hazards = NEW(MhHazard, layout.graph.n_transitions),
		.n_coefficients = layout.shared,
	};
	for (int c = 0; c < model->n_columns; c++)
		model->columns[c] = (MhColumn){.covariate = c - 1, .scale = 1};

	/* Every third hazard goes without the first covariate. */
	for (int k = 0; k < layout.graph.n_transitions; k++)
	{
		MhHazard *hazard = &model->hazards[k];

		hazard->terms = NEW(MhTerm, model->n_columns);
		for (int c = 0; c < model->n_columns; c++)
			if (c != 1 || k % 3 != 1)
				hazard->terms[hazard->n_terms++] =
					(MhTerm){.column = c,
							 .coefficient = c == 2 && layout.shared ? 0 : model->n_coefficients++};
	}
	if (layout.confusions != NO_CONFUSIONS)
		lay_out_chances(layout.confusions, model);
	network->sample =
		(MhSample){.n_covariates = N_COVARIATES, .codings = NEW(MhCoding, N_COVARIATES)};
	return network;
}

static void
add_row(MhBlock *block, double weight, int start, int end)
{
	double row[N_VALUES] = {weight, uniform(0.5, 4), uniform(0, 1), uniform(0, 1), 0, start, end};

	for (int v = 0; v < N_VALUES; v++)
		MH_ROW((double *) block->values, v, block->stride)[block->n_rows] = row[v];
	block->n_rows++;
}

static MhBlock
empty_block(int from, int to, int capacity)
{
	return (MhBlock){
		.from = from, .to = to, .stride = capacity, .values = NEW(double, N_VALUES *capacity)};
}

void
draw_pairs(Network *network, int rows_per_block)
{
	int n = network->model.graph.n_states;
	MhBlock *blocks = NEW(MhBlock, n * n);
	MhMoves moves;

	mh_find_moves(&network->model.graph, &moves);
	network->sample.blocks = blocks;
	for (int cell = 0; cell < n * n; cell++)
	{
		if (mh_judge_move(&moves, cell / n, cell % n) != MH_USED)
			continue;

		MhBlock *block = &blocks[network->sample.n_blocks++];

		*block = empty_block(cell / n, cell % n, rows_per_block);
		while (block->n_rows < rows_per_block)
			add_row(block, log_uniform(0.3, 3) * (cell / n == cell % n ? 10 : 1), 0, 0);
	}
}

static int
draw_grade(int n_states, int state)
{
	int grade = state + (uniform(0, 1) < 0.1) - (uniform(0, 1) < 0.1);

	return grade >= 0 && grade < n_states ? grade : state;
}

static int
draw_move(const MhGraph *graph, int state)
{
	for (int k = 0; k < graph->n_transitions; k++)
		if (graph->transitions[k].from == state && uniform(0, 1) < 0.3)
			return graph->transitions[k].to;
	return state;
}

void
draw_histories(Network *network, int per_block, int most_steps)
{
	const MhGraph *graph = &network->model.graph;
	MhBlock *blocks = NEW(MhBlock, 2);

	network->sample.blocks = blocks;
	network->sample.n_blocks = 2;
	for (int h = 0; h < 2 * per_block; h++)
	{
		bool is_new = network->layout.from_new && h % 2 == 0;
		int state = is_new ? 0 : uniform_int(0, graph->n_states - 1);
		int start = is_new ? MH_STEP_FROM_NEW : draw_grade(graph->n_states, state);
		double weight = log_uniform(0.3, 3);

		if (h % per_block == 0)
			blocks[h / per_block] = empty_block(0, 0, per_block * most_steps);
		for (int left = h == 0 ? most_steps : uniform_int(1, most_steps); left > 0; left--)
		{
			state = draw_move(graph, state);
			add_row(&blocks[h / per_block], weight, start, draw_grade(graph->n_states, state));
			start = MH_STEP_CONTINUES;
		}
	}
}

static void
row_matrix(const MhModel *model, const double *coefficients, const MhBlock *block, int row,
		   double *matrix)
{
	double rates[MH_MAX_TRANSITIONS];

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		double sum = coefficients[hazard->terms[0].coefficient];

		for (int t = 1; t < hazard->n_terms; t++)
			sum += coefficients[hazard->terms[t].coefficient] *
				   mh_block_values(block, MH_VALUE_COVARIATES + hazard->terms[t].column - 1)[row];
		rates[k] = model->link == MH_LINK_LOG ? exp(sum) : mh_max(sum, 0);
	}
	assert_int_equal(mh_exponential(host, &model->graph, rates,
									mh_block_values(block, MH_VALUE_YEARS)[row], matrix, NULL),
					 MH_OK);
}

/* As the stored format defines it. */
static double
chance(const MhModel *model, const double *coefficients, int row, int entry)
{
	const MhSetting *entries = MH_ROW(model->recordings, row, model->graph.n_states);
	const double *roots = coefficients + mh_first_extra(model);
	double mass = 1;
	double total = 1;

	if (entries[entry].extra == MH_SETTING_FIXED)
		return entries[entry].fixed;
	for (int j = 0; j < model->graph.n_states; j++)
	{
		mass -= entries[j].fixed;
		total += entries[j].extra >= 0 ? pow(roots[entries[j].extra], 2) : 0;
	}
	return mass / total * (entries[entry].extra >= 0 ? pow(roots[entries[entry].extra], 2) : 1);
}

/* A sequence of true states is a number whose digits they are. */
static double
history_probability(const MhModel *model, const double *coefficients, const MhBlock *block,
					int first, int n_steps)
{
	int n = model->graph.n_states;
	int start = (int) mh_block_values(block, VALUE_START)[first];
	double *matrices = NEW(double, n_steps *n *n);
	double total = 0;

	for (int s = 0; s < n_steps; s++)
		row_matrix(model, coefficients, block, first + s, MH_ROW(matrices, s, n * n));
	for (long sequence = 0; sequence < lround(pow(n, n_steps + 1)); sequence++)
	{
		int state = (int) (sequence % n);
		long rest = sequence / n;
		double product = start == MH_STEP_FROM_NEW ? state == 0
												   : chance(model, coefficients, n, state) *
														 chance(model, coefficients, state, start);

		for (int s = 0; s < n_steps && product > 0; s++, rest /= n)
		{
			product *= MH_ROW(matrices, s * n + state, n)[rest % n];
			state = (int) (rest % n);
			product *= chance(model, coefficients, state,
							  (int) mh_block_values(block, VALUE_END)[first + s]);
		}
		total += product;
	}
	return total;
}

double
plain_loglik(const Network *network, const double *coefficients)
{
	const MhModel *model = &network->model;
	const MhSample *sample = &network->sample;
	int n = model->graph.n_states;
	double *matrix = NEW(double, n *n);
	double sum = 0;

	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
		for (int first = 0, end = 1; first < block->n_rows; first = end++)
		{
			double weight = mh_block_values(block, MH_VALUE_WEIGHT)[first];

			if (model->recordings == NULL)
			{
				row_matrix(model, coefficients, block, first, matrix);
				sum += weight * log(matrix[block->from * n + block->to]);
				continue;
			}
			while (end < block->n_rows &&
				   mh_block_values(block, VALUE_START)[end] == MH_STEP_CONTINUES)
				end++;
			sum +=
				weight * log(history_probability(model, coefficients, block, first, end - first));
		}
	return sum;
}
