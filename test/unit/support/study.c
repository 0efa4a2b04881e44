/*
 * study.c
 *	  Does for the tests what src/pg does for a query.
 */
#include "study.h"

#include "core/model/family.h"

MhGraph
listed_graph(int n_states, int n_transitions, const MhTransition *transitions)
{
	MhGraph graph = {.n_states = n_states,
					 .n_transitions = n_transitions,
					 .transitions = NEW(MhTransition, n_transitions)};

	memcpy(graph.transitions, transitions, n_transitions * sizeof(MhTransition));
	return graph;
}

MhGraph
chain_graph(int n_states)
{
	MhTransition transitions[MH_MAX_STATES];

	for (int i = 0; i + 1 < n_states; i++)
		transitions[i] = (MhTransition){i, i + 1};
	return listed_graph(n_states, n_states - 1, transitions);
}

MhGraph
random_graph(int n_states, bool cycles)
{
	MhTransition transitions[MH_MAX_TRANSITIONS];
	int count = 0;

	for (int from = 0; from + 1 < n_states; from++)
		for (int to = cycles ? 0 : from; to < n_states; to++)
			if (to == from + 1 || (to != from && uniform(0, n_states) < 2))
				transitions[count++] = (MhTransition){from, to};
	return listed_graph(n_states, count, transitions);
}

double *
random_rates(const MhGraph *graph, double low, double high)
{
	double *rates = NEW(double, graph->n_transitions);

	for (int k = 0; k < graph->n_transitions; k++)
		rates[k] = log_uniform(low, high);
	return rates;
}

MhRates
given_rates(const MhGraph *graph, double *rates, double *covariance)
{
	return (MhRates){
		.graph = graph, .rates = rates, .covariance = covariance, .quantile = 1.959963984540054};
}

double *
relative_covariance(const MhGraph *graph, const double *rates, double share)
{
	int n = graph->n_transitions;
	double *covariance = NEW(double, n *n);

	for (int k = 0; k < n; k++)
		covariance[k * n + k] = rates[k] > 0 ? pow(share * rates[k], 2) : NAN;
	return covariance;
}

static void
lay_out_columns(const Design *design, MhModel *model)
{
	model->columns = NEW(MhColumn, 1 + MAX_COVARIATES * MAX_LEVELS);
	model->columns[model->n_columns++] = (MhColumn){.covariate = -1, .scale = 1};
	for (int v = 0; v < design->n_covariates; v++)
	{
		if (design->n_levels[v] == 0)
			model->columns[model->n_columns++] = (MhColumn){.covariate = v, .scale = 1};
		for (int level = 1; level < design->n_levels[v]; level++)
			model->columns[model->n_columns++] =
				(MhColumn){.covariate = v, .level = level, .scale = 1};
	}
}

/* Each hazard's own terms are numbered first, and the shared ones after all of those. */
static void
lay_out_terms(const Design *design, MhModel *model)
{
	int n_transitions = model->graph.n_transitions;
	int *shared_coefficient = NEW(int, model->n_columns);

	model->hazards = NEW(MhHazard, n_transitions);
	for (int k = 0; k < n_transitions; k++)
	{
		MhHazard *hazard = &model->hazards[k];

		hazard->terms = NEW(MhTerm, model->n_columns);
		for (int c = 0; c < model->n_columns; c++)
		{
			int v = model->columns[c].covariate;

			if (v < 0 || !MH_HAS_STATE(design->omitted[v], k))
				hazard->terms[hazard->n_terms++] = (MhTerm){
					.column = c,
					.coefficient = v >= 0 && design->shared[v] ? -1 : model->n_coefficients++};
		}
	}
	for (const MhHazard *hazard = model->hazards; hazard < model->hazards + n_transitions; hazard++)
		for (MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		{
			if (term->coefficient >= 0)
				continue;
			if (shared_coefficient[term->column] == 0)
				shared_coefficient[term->column] = model->n_coefficients++;
			term->coefficient = shared_coefficient[term->column];
		}
}

Study *
new_study(Design design, int n_rows)
{
	Study *study = NEW(Study, 1);

	study->design = design;
	study->n_rows = n_rows;
	study->rows = NEW(Row, n_rows);
	study->model.family = &mh_markov_family;
	study->model.link = design.link;
	study->model.graph = chain_graph(design.n_states);
	lay_out_columns(&design, &study->model);
	lay_out_terms(&design, &study->model);
	return study;
}

Study *
study_of_rows(Design design, int n_rows, const Row *rows)
{
	Study *study = new_study(design, n_rows);

	memcpy(study->rows, rows, n_rows * sizeof(Row));
	return study;
}

double
column_value(const Study *study, const Row *row, int column)
{
	const MhColumn *of = &study->model.columns[column];

	if (of->covariate < 0)
		return 1;
	return of->level > 0 ? row->covariates[of->covariate] == of->level
						 : row->covariates[of->covariate];
}

double *
column_values(const Study *study, const Row *row)
{
	double *values = NEW(double, study->model.n_columns);

	for (int c = 0; c < study->model.n_columns; c++)
		values[c] = column_value(study, row, c);
	return values;
}

double
row_predictor(const Study *study, const Row *row, int transition, const double *coefficients)
{
	const MhHazard *hazard = &study->model.hazards[transition];
	double sum = 0;

	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		sum += coefficients[term->coefficient] * column_value(study, row, term->column);
	return sum;
}

double
row_rate(const Study *study, const Row *row, int transition, const double *coefficients)
{
	double predictor = row_predictor(study, row, transition, coefficients);

	return study->design.link == MH_LINK_LOG ? exp(predictor) : mh_max(predictor, 0);
}

double *
plausible_coefficients(const Study *study)
{
	const MhModel *model = &study->model;
	bool linear = model->link == MH_LINK_LINEAR;
	double *coefficients = NEW(double, model->n_coefficients);

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		const MhHazard *hazard = &model->hazards[k];
		double rate = uniform(0.2, 0.35);

		coefficients[hazard->terms[0].coefficient] = linear ? rate : log(rate);
		for (int t = 1; t < hazard->n_terms; t++)
			coefficients[hazard->terms[t].coefficient] =
				linear ? uniform(-0.03, 0.1) : uniform(-0.5, 0.5);
	}
	return coefficients;
}

void
draw_rows(Study *study, const double *coefficients)
{
	const Design *design = &study->design;

	for (Row *row = study->rows; row < study->rows + study->n_rows; row++)
	{
		for (int v = 0; v < design->n_covariates; v++)
			row->covariates[v] =
				design->n_levels[v] > 0 ? uniform_int(0, design->n_levels[v] - 1) : uniform(0, 1);
		row->weight = 1;
		row->years = uniform(1, 5);
		row->from = uniform_int(0, design->n_states - 2);

		double left = row->years;

		for (row->to = row->from; row->to + 1 < design->n_states; row->to++)
		{
			left -= gsl_ran_exponential(rng, 1) / row_rate(study, row, row->to, coefficients);
			if (!(left > 0))
				break;
		}
	}
}

/* Codes run against the levels, so that code that takes one for the other is caught. */
static double
stored_value(const Design *design, const Row *row, int v)
{
	return design->n_levels[v] > 0 ? design->n_levels[v] - 1 - row->covariates[v]
								   : row->covariates[v];
}

/* The places between a block's rows and its stride hold NaN, which no result can hide. */
static MhBlock
pack_block(const Study *study, int n_rows, const Row *const *rows)
{
	const Design *design = &study->design;
	int stride = n_rows + 1;
	int size = stride * (MH_VALUE_COVARIATES + design->n_covariates + (design->n_assets > 0));
	double *values = NEW(double, size);

	mh_fill(size, NAN, values);
	for (int r = 0; r < n_rows; r++)
	{
		MH_ROW(values, MH_VALUE_WEIGHT, stride)[r] = rows[r]->weight;
		MH_ROW(values, MH_VALUE_YEARS, stride)[r] = rows[r]->years;
		for (int v = 0; v < design->n_covariates; v++)
			values[(MH_VALUE_COVARIATES + v) * stride + r] = stored_value(design, rows[r], v);
		if (design->n_assets > 0)
			values[size - stride + r] = (double) ((rows[r] - study->rows) % design->n_assets);
	}
	return (MhBlock){.from = rows[0]->from,
					 .to = rows[0]->to,
					 .n_rows = n_rows,
					 .stride = stride,
					 .values = values};
}

void
pack_study(Study *study)
{
	const Design *design = &study->design;
	MhBlock *blocks = NEW(MhBlock, study->n_rows);
	MhCoding *codings = NEW(MhCoding, design->n_covariates);
	bool *packed = NEW(bool, study->n_rows);
	int n_blocks = 0;

	for (int v = 0; v < design->n_covariates; v++)
	{
		int *level_of_code = NEW(int, design->n_levels[v]);

		for (int code = 0; code < design->n_levels[v]; code++)
			level_of_code[code] = design->n_levels[v] - 1 - code;
		codings[v] = (MhCoding){.n_levels = design->n_levels[v], .level_of_code = level_of_code};
	}
	for (int first = 0; first < study->n_rows; first++)
	{
		const Row *members[MH_BLOCK_ROWS] = {&study->rows[first]};
		int count = 1;

		if (packed[first])
			continue;
		for (int r = first + 1; r < study->n_rows && count < MH_BLOCK_ROWS; r++)
			if (study->rows[r].from == members[0]->from && study->rows[r].to == members[0]->to)
			{
				members[count++] = &study->rows[r];
				packed[r] = true;
			}
		blocks[n_blocks++] = pack_block(study, count, members);
	}
	study->sample = (MhSample){.n_blocks = n_blocks,
							   .blocks = blocks,
							   .n_covariates = design->n_covariates,
							   .codings = codings};
	study->sample.clustered = design->n_assets > 0;
}

const MhModel *
fit_study(Study *study)
{
	pack_study(study);
	assert_int_equal(mh_fit(host, &study->sample, &study->model, &study->findings), MH_OK);
	return &study->model;
}

double
std_error(const MhModel *model, int coefficient)
{
	return sqrt(MH_ROW(model->covariance, coefficient, model->n_coefficients)[coefficient]);
}

void
print_study(const Study *study)
{
	const Design *design = &study->design;
	const MhModel *model = &study->model;

	print_error("# %s link, %d states", design->link == MH_LINK_LOG ? "log" : "linear",
				design->n_states);
	for (int v = 0; v < design->n_covariates; v++)
		print_error(", a %s%s", design->shared[v] ? "shared " : "",
					design->n_levels[v] > 0 ? "category" : "number");
	print_error("; from, to, years, weight, covariates:\n#  ");
	for (const Row *row = study->rows; row < study->rows + study->n_rows; row++)
	{
		print_error(" {%d, %d, %.15g, %.15g, {", row->from, row->to, row->years, row->weight);
		for (int v = 0; v < design->n_covariates; v++)
			print_error("%s%.15g", v > 0 ? ", " : "", row->covariates[v]);
		print_error("}},");
	}
	print_error("\n#   status %d after %d iterations, log-likelihood %.9g, estimates",
				model->status, model->iterations, model->loglik);
	for (int i = 0; i < model->n_coefficients; i++)
		print_error(" %.5g (%.3g)", model->estimates[i],
					model->covariance != NULL ? std_error(model, i) : NAN);
	print_error("\n");
}
