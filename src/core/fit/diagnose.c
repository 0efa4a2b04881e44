/*
 * diagnose.c
 *	  Turns the gaps of a fit into rays, findings, and a status for each coefficient.
 */
#include "core/fit/problem.h"
#include "core/model/gaps.h"

/* A cell has vanished if it expects this few moves: alone, and against the sample's weight. */
#define VANISHED_EXPOSURE 1e-3
#define VANISHED_MOVES 1e-10

/* A log hazard with a standard error of 100 has not been estimated in any useful sense. */
#define VAGUE_VARIANCE 1e4

#define SEEN(verdict) (1U << (verdict))

typedef struct Census
{
	int width; /* all cells, then each level of each category */
	int first_level[MH_MAX_COLUMNS];
	unsigned *seen; /* by transition and the above: the verdicts met, as bits */
	double longest_stay[MH_MAX_TRANSITIONS]; /* as a share of the pair's years */
	double longest_years[MH_MAX_TRANSITIONS];
} Census;

static void
add_ray(MhProblem *problem)
{
	MhGaps *gaps = &problem->model->gaps;
	int n = gaps->n_directions;

	if (mh_gap_vanishes(problem->host, gaps, problem->changes))
		return;

	/* When full, make room by dropping the rays that are mixes of the others. */
	for (int turn = 0; turn < MH_MAX_RAYS(n) && gaps->n_rays == MH_MAX_RAYS(n); turn++)
	{
		double *last = MH_ROW(gaps->rays, gaps->n_rays - 1, n);
		double *spare = MH_ROW(gaps->rays, MH_MAX_RAYS(n), n);
		double *other = MH_ROW(gaps->rays, turn, n);

		mh_copy(n, other, spare);
		memmove(other, last, n * sizeof(double));
		mh_copy(n, problem->changes, last);
		if (mh_gap_vanishes(problem->host, gaps, spare))
			return;
		memmove(last, other, n * sizeof(double));
		mh_copy(n, spare, other);
	}
	if (gaps->n_rays < MH_MAX_RAYS(n))
		mh_copy(n, problem->changes, MH_ROW(gaps->rays, gaps->n_rays++, n));
}

static MhVerdict
judge_cell(MhProblem *problem, const MhHazard *hazard, int row, double exposure, double weight)
{
	double scaled[MH_MAX_COLUMNS + 1];

	mh_gather_row(problem, row, scaled);
	if (mh_gap_changes(problem->model, hazard->n_terms, hazard->terms, scaled, problem->changes))
	{
		if (exposure > VANISHED_EXPOSURE || exposure * weight > VANISHED_MOVES * problem->weight ||
			problem->model->link != MH_LINK_LOG)
			return mh_gap_vanishes(problem->host, &problem->model->gaps, problem->changes)
					   ? MH_VANISHING
					   : MH_UNKNOWN;
		add_ray(problem);
		return MH_VANISHING;
	}
	return problem->model->link == MH_LINK_LINEAR && exposure < VANISHED_MOVES ? MH_VANISHING
																			   : MH_DETERMINED;
}

static void
count_block(MhProblem *problem, const MhBlock *block, Census *census)
{
	const MhSample *sample = problem->sample;
	const MhPairs *pairs = problem->pairs;

	for (int a = 0; a < pairs->n_touched; a++)
	{
		int k = pairs->touched[a];
		const MhHazard *hazard = &problem->model->hazards[k];
		const double *exposure = MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS);
		unsigned *seen = MH_ROW(census->seen, k, census->width);

		for (int r = 0;
			 r < block->n_rows && hazard->kind == MH_HAZARD_MODELLED && !mh_stopped(problem->host);
			 r++)
		{
			unsigned verdict = SEEN(judge_cell(problem, hazard, r, exposure[r],
											   mh_block_values(block, MH_VALUE_WEIGHT)[r]));

			seen[0] |= verdict;
			census->longest_stay[k] = mh_max(census->longest_stay[k], 1 / exposure[r]);
			census->longest_years[k] = mh_max(
				census->longest_years[k], mh_block_values(block, MH_VALUE_YEARS)[r] / exposure[r]);
			for (int v = 0; v < sample->n_covariates; v++)
				if (sample->codings[v].n_levels > 0)
					seen[census->first_level[v] + mh_block_level(sample, block, v, r)] |= verdict;
		}
	}
}

/* Notes the levels that are absent or all alike, and returns the verdicts so explained. */
static unsigned
note_levels(MhProblem *problem, const Census *census, int k, int covariate)
{
	const unsigned *seen = MH_ROW(census->seen, k, census->width) + census->first_level[covariate];
	unsigned explained = 0;

	for (int level = 0; level < problem->sample->codings[covariate].n_levels; level++)
	{
		if (seen[level] == 0)
			mh_note(problem, MH_FOUND_LEVEL_ABSENT, k, covariate, level);
		else if (seen[level] == SEEN(MH_VANISHING))
			mh_note(problem, MH_FOUND_LEVEL_ZERO, k, covariate, level);
		else if (seen[level] == SEEN(MH_UNKNOWN))
			mh_note(problem, MH_FOUND_LEVEL_UNKNOWN, k, covariate, level);
		else
			continue;
		explained |= seen[level];
	}
	return explained;
}

static void
note_hazard(MhProblem *problem, const Census *census, int k)
{
	MhModel *model = problem->model;
	MhHazard *hazard = &model->hazards[k];
	const unsigned *seen = MH_ROW(census->seen, k, census->width);
	unsigned unexplained = seen[0];

	/* Rival hazards, or those of a cycle, run to infinity together, and only their ratio holds. */
	bool too_fast = census->longest_stay[k] < 0.3 &&
					census->longest_years[k] * problem->most_rate < sqrt(problem->most_exposure);

	if (seen[0] == SEEN(MH_UNKNOWN) || too_fast)
	{
		hazard->kind = MH_HAZARD_UNDETERMINED;
		mh_note(problem,
				too_fast || census->longest_stay[k] < 0.1 ? MH_FOUND_NEVER_STAYED
														  : MH_FOUND_INSEPARABLE,
				k, -1, 0);
		return;
	}
	if (seen[0] == SEEN(MH_VANISHING))
	{
		hazard->kind = MH_HAZARD_ZERO;
		return;
	}
	for (int t = 1; t < hazard->n_terms; t++)
	{
		MhColumn column = model->columns[hazard->terms[t].column];
		MhCoefficientStatus *status = &model->statuses[hazard->terms[t].coefficient];

		if (column.level == 1)
			unexplained &= ~note_levels(problem, census, k, column.covariate);
		if (*status != MH_COEFFICIENT_COLLINEAR)
			continue;
		if (column.level > 0 && seen[census->first_level[column.covariate] + column.level] == 0)
			*status = MH_COEFFICIENT_UNDETERMINED;
		else
			mh_note(problem, MH_FOUND_COLLINEAR, k, column.covariate, column.level);
	}
	if ((unexplained & SEEN(MH_VANISHING)) != 0 && model->link == MH_LINK_LOG)
		mh_note(problem, MH_FOUND_SOME_ZERO, k, -1, 0);
	if ((unexplained & SEEN(MH_UNKNOWN)) != 0)
		mh_note(problem, MH_FOUND_SOME_UNKNOWN, k, -1, 0);
}

static void
count_cells(MhProblem *problem, const double *parameters, Census *census)
{
	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		mh_evaluate_block(problem, parameters, &problem->sample->blocks[b]);
		count_block(problem, &problem->sample->blocks[b], census);
	}
}

static void
take_census(MhProblem *problem, const double *parameters, Census *census)
{
	const MhSample *sample = problem->sample;
	MhGaps *gaps = &problem->model->gaps;

	census->width = 1;
	for (int v = 0; v < sample->n_covariates; v++)
	{
		census->first_level[v] = census->width;
		census->width += sample->codings[v].n_levels;
	}
	census->seen =
		MH_NEW(problem->host, unsigned, problem->model->graph.n_transitions * census->width);
	gaps->rays =
		MH_NEW(problem->host, double, (MH_MAX_RAYS(gaps->n_directions) + 1) * gaps->n_directions);
	count_cells(problem, parameters, census);

	/* A cell just short of vanishing may lie on a ray that only a later cell has added. */
	int n_transitions = problem->model->graph.n_transitions;
	bool unknown = false;

	for (int k = 0; k < n_transitions && gaps->n_rays > 0; k++)
		unknown |= (MH_ROW(census->seen, k, census->width)[0] & SEEN(MH_UNKNOWN)) != 0;
	if (!unknown)
		return;
	memset(census->seen, 0, sizeof(unsigned) * n_transitions * census->width);
	count_cells(problem, parameters, census);
}

/* The status of a weighted sum of parameters that is one of the user's coefficients. */
static MhCoefficientStatus
judge_coefficient(MhProblem *problem, int n_terms, const MhTerm *terms, const double *scaled)
{
	const MhGaps *gaps = &problem->model->gaps;
	double *changes = problem->changes;

	if (!mh_gap_changes(problem->model, n_terms, terms, scaled, changes))
		return MH_COEFFICIENT_ESTIMATED;
	mh_fill(problem->n_collinear, 0, changes);

	double length = sqrt(mh_dot(gaps->n_directions, changes, changes));

	if (length == 0)
		return MH_COEFFICIENT_CONFOUNDED;
	mh_scale(gaps->n_directions, 1 / length, changes);
	return mh_gap_vanishes(problem->host, gaps, changes) ? MH_COEFFICIENT_ZERO_HAZARD
														 : MH_COEFFICIENT_UNDETERMINED;
}

static bool
is_at_bound(const MhProblem *problem, const MhHazard *hazard)
{
	for (int c = 0; c < problem->constraints.n_binding; c++)
		if (MH_ROW(problem->constraints.forms, c,
				   problem->model->n_coefficients)[hazard->terms[0].coefficient] != 0)
			return true;
	return false;
}

static void
judge_terms(MhProblem *problem, int k, bool *reported)
{
	MhModel *model = problem->model;
	const MhHazard *hazard = &model->hazards[k];
	bool at_bound = is_at_bound(problem, hazard);
	double origin[MH_MAX_COLUMNS + 1];
	double ones[MH_MAX_COLUMNS + 1];

	for (int c = 0; c < model->n_columns; c++)
	{
		origin[c] = c == 0 ? 1 : -model->columns[c].center / model->columns[c].scale;
		ones[c] = 1;
	}
	if (at_bound)
		mh_note(problem, MH_FOUND_AT_BOUND, k, -1, 0);
	for (int t = 0; t < hazard->n_terms; t++)
	{
		MhCoefficientStatus *status = &model->statuses[hazard->terms[t].coefficient];

		reported[hazard->terms[t].coefficient] = true;
		if (*status != MH_COEFFICIENT_ESTIMATED)
			continue;
		*status = t == 0 ? judge_coefficient(problem, hazard->n_terms, hazard->terms, origin)
						 : judge_coefficient(problem, 1, &hazard->terms[t], ones);
		if (*status == MH_COEFFICIENT_ESTIMATED && at_bound)
			*status = MH_COEFFICIENT_BOUNDARY;
	}
}

/* Of a cell's predictor; for a row that weighs less than 1, as if it weighed 1. */
static double
cell_variance(const MhProblem *problem, const MhHazard *hazard, const MhBlock *block, int row)
{
	const MhModel *model = problem->model;
	double variance = 0;

	for (const MhTerm *s = hazard->terms; s < hazard->terms + hazard->n_terms; s++)
		for (const MhTerm *t = hazard->terms; t < hazard->terms + hazard->n_terms; t++)
			variance += mh_column(problem, s->column)[row] * mh_column(problem, t->column)[row] *
						model->covariance[s->coefficient * model->n_coefficients + t->coefficient];
	return variance * mh_min(mh_block_values(block, MH_VALUE_WEIGHT)[row], 1);
}

/* Where a covariate all but separates the pairs, a finite peak can be level with infinity. */
static bool
is_vague(MhProblem *problem, int k)
{
	const MhModel *model = problem->model;
	const MhHazard *hazard = &model->hazards[k];
	double trace = 0;

	for (int t = 0; t < hazard->n_terms; t++)
		trace += model->covariance[hazard->terms[t].coefficient * (model->n_coefficients + 1)];
	if (trace < VAGUE_VARIANCE / 100)
		return false;
	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];

		if (!MH_HAS_STATE(problem->kernel->route(problem, block), model->graph.transitions[k].from))
			continue;
		mh_load_columns(problem, block);
		for (int r = 0; r < block->n_rows; r++)
			if (cell_variance(problem, hazard, block, r) > VAGUE_VARIANCE)
				return true;
	}
	return false;
}

static bool
is_loose(const MhModel *model, int coefficient)
{
	for (int d = 0; d < model->gaps.n_directions; d++)
		if (MH_ROW(model->gaps.directions, d, model->n_coefficients)[coefficient] != 0)
			return true;
	return false;
}

MhStatus
mh_diagnose(MhProblem *problem, const double *parameters)
{
	MhModel *model = problem->model;
	bool irregular =
		model->gaps.n_directions > 0 || problem->constraints.n_binding > 0 ||
		(problem->uses_series &&
		 mh_largest(model->graph.n_transitions, problem->fastest) > sqrt(problem->most_exposure));
	bool reported[MH_MAX_COEFFICIENTS] = {0};
	Census census = {0};

	if (irregular)
		take_census(problem, parameters, &census);
	mh_set_aside_unseen(problem);
	for (int k = 0; k < model->graph.n_transitions && !mh_stopped(problem->host); k++)
	{
		const MhHazard *hazard = &model->hazards[k];

		if (irregular && hazard->kind == MH_HAZARD_MODELLED)
			note_hazard(problem, &census, k);
		if (model->gaps.n_directions == 0 && hazard->kind == MH_HAZARD_MODELLED &&
			model->link == MH_LINK_LOG && is_vague(problem, k))
			mh_note(problem, MH_FOUND_SOME_UNKNOWN, k, -1, 0);
		if (hazard->kind == MH_HAZARD_MODELLED)
			judge_terms(problem, k, reported);
		if (hazard->kind == MH_HAZARD_ZERO)
		{
			mh_note(problem, MH_FOUND_NEVER_TAKEN, k, -1, 0);
			model->statuses[hazard->terms[0].coefficient] = MH_COEFFICIENT_ZERO_HAZARD;
			reported[hazard->terms[0].coefficient] = true;
		}
	}
	for (int i = 0; i < model->n_coefficients; i++)
		if (i < mh_first_extra(model) ? !reported[i] : is_loose(model, i))
			model->statuses[i] = MH_COEFFICIENT_UNDETERMINED;
	if (problem->kernel->diagnose != NULL && problem->host->status == MH_OK)
		problem->kernel->diagnose(problem, parameters);
	return problem->host->status;
}
