/*
 * infinity.c
 *	  Tries hazards at infinity, which the search does not reach by itself.
 *
 * Where assets always leave a state between inspections, the likelihood may keep rising with the
 * hazard along a curved ridge so flat that Newton's method stops on it, or may have a lesser
 * maximum on the way.  Either would be reported as an estimate.  So the limit is tried outright,
 * and kept if it fits no worse.
 */
#include "core/fit/problem.h"
#include "core/model/terms.h"
#include "core/numeric/cholesky.h"

/* Above this exposure, fewer than 1 asset in 100 is still in the state. */
#define FAST_EXPOSURE 5

/* Some fast cells may have a finite hazard, and others none.  This parts them. */
#define RUNAWAY_EXPOSURE 1000

/* Each try is a whole search, so of many states that no inspection found, few get their own. */
#define MAX_UNSEEN_TRIES 4

typedef struct Limit
{
	MhProblem *problem;
	const MhHazard *hazard;
	double *held;      /* products of the hazard's terms, over the cells that must not move */
	double *raised;    /* the same over the cells to raise; its first row holds their sums */
	bool *skipped;     /* terms that are fixed, or shared with other hazards */
	double *direction; /* by term */
} Limit;

static void
sort_cells(Limit *limit, int transition, const double *parameters, double least_exposure)
{
	MhProblem *problem = limit->problem;
	const MhHazard *hazard = limit->hazard;
	int state = problem->model->graph.transitions[transition].from;
	double exposure[MH_BLOCK_ROWS];
	double slope[MH_BLOCK_ROWS];
	double row[MH_MAX_COLUMNS + 1];

	for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(problem->host); b++)
	{
		const MhBlock *block = &problem->sample->blocks[b];

		if (!MH_HAS_STATE(mh_route(problem, block->from, block->to), state))
			continue;
		mh_load_columns(problem, block);
		mh_exposures(problem, transition, parameters, block, exposure, slope);
		for (int r = 0; r < block->n_rows; r++)
		{
			bool raise = block->to != state && exposure[r] > least_exposure;

			for (int t = 0; t < hazard->n_terms; t++)
				row[t] = mh_column(problem, hazard->terms[t].column)[r];
			mh_add_outer(hazard->n_terms, mh_block_values(block, MH_VALUE_WEIGHT)[r], row,
						 raise ? limit->raised : limit->held);
		}
	}
}

/* Of the directions that move no held cell, the one nearest to raising each other cell by 1. */
static bool
find_direction(Limit *limit)
{
	MhHost *host = limit->problem->host;
	int n = limit->hazard->n_terms;
	bool is_free[MH_MAX_COLUMNS + 1] = {0};
	bool redundant[MH_MAX_COLUMNS + 1];
	double amounts[MH_MAX_COLUMNS + 1];
	double image[MH_MAX_COLUMNS + 1] = {0};
	int n_free = mh_cholesky(host, n, limit->held, limit->skipped, MH_COLLINEAR_TOLERANCE, is_free);
	double *basis = MH_NEW(host, double, n_free *n);
	double *products = MH_NEW(host, double, n_free *n_free);

	if (host->status != MH_OK)
		return false;
	for (int t = 0, i = 0; t < n; t++)
		if (is_free[t])
			mh_cholesky_null_vector(n, limit->held, t, MH_ROW(basis, i++, n));
	for (int i = 0; i < n_free; i++)
	{
		for (int t = 0; t < n; t++)
			image[t] = mh_dot(n, MH_ROW(limit->raised, t, n), MH_ROW(basis, i, n));
		amounts[i] = image[0];
		for (int j = 0; j <= i; j++)
			MH_ROW(products, i, n_free)[j] = mh_dot(n, image, MH_ROW(basis, j, n));
	}
	mh_cholesky(host, n_free, products, NULL, MH_COLLINEAR_TOLERANCE, redundant);
	mh_cholesky_forward(n_free, products, amounts);
	mh_cholesky_backward(n_free, products, amounts);
	for (int i = 0; i < n_free; i++)
		mh_add_scaled(n, amounts[i], MH_ROW(basis, i, n), limit->direction);
	return mh_dot(n, limit->direction, limit->raised) > 1e-9 * limit->raised[0];
}

/* Moves the parameters past the limit, and returns the weight of the cells raised, or 0. */
static double
raise_hazard(MhProblem *problem, int transition, double least_exposure, double *parameters)
{
	MhHost *host = problem->host;
	const MhHazard *hazard = &problem->model->hazards[transition];
	int n = hazard->n_terms;
	int n_uses[MH_MAX_COEFFICIENTS];
	Limit limit = {.problem = problem,
				   .hazard = hazard,
				   .held = MH_NEW(host, double, n *n),
				   .raised = MH_NEW(host, double, n *n),
				   .skipped = MH_NEW(host, bool, n),
				   .direction = MH_NEW(host, double, n)};

	if (host->status != MH_OK)
		return 0;
	mh_count_uses(problem->model, n_uses);
	for (int t = 0; t < n; t++)
		limit.skipped[t] = problem->fixed[hazard->terms[t].coefficient] ||
						   n_uses[hazard->terms[t].coefficient] > 1;
	sort_cells(&limit, transition, parameters, least_exposure);
	if (!find_direction(&limit))
		return 0;

	double distance = problem->model->link == MH_LINK_LOG
						  ? 2 * log(problem->most_exposure)
						  : 3 * problem->most_rate / problem->rate_unit;

	for (int t = 0; t < n; t++)
		parameters[hazard->terms[t].coefficient] += distance * limit.direction[t];
	return mh_dot(n, limit.direction, limit.raised);
}

/*
 * Searches from beyond the limit of some states' hazards, and keeps the result unless it is worse.
 */
static bool
try_limit(MhProblem *problem, const MhObjective *objective, MhStateSet states,
		  double least_exposure, MhPoint *best, MhSearch *outcome)
{
	MhHost *host = problem->host;
	MhChunk *mark = mh_mark(host);
	int n = objective->n;
	MhObjective retry = *objective;
	MhConstraints constraints = problem->constraints;
	MhSearch search = {0};
	MhPoint point;

	mh_point_allocate(host, n, &point);
	if (objective->constraints != NULL)
	{
		mh_constraints_allocate(host, n, &constraints);
		retry.constraints = &constraints;
	}
	if (host->status != MH_OK)
	{
		mh_release(host, mark);
		return false;
	}
	mh_copy(n, best->parameters, point.parameters);

	const MhModel *model = problem->model;
	double weight = 0;

	for (int k = 0; k < model->graph.n_transitions; k++)
		if (MH_HAS_STATE(states, model->graph.transitions[k].from) &&
			model->hazards[k].kind == MH_HAZARD_MODELLED)
			weight += raise_hazard(problem, k, least_exposure, point.parameters);

	if (weight > 0 && (retry.constraints == NULL ||
					   mh_find_negative_hazards(problem, point.parameters, constraints.forms) == 0))
		mh_newton(host, &retry, &point, &search);

	/* The ceiling on rates stands a little short of infinity; allow for what that costs. */
	bool kept = search.converged &&
				point.value >= best->value - weight * mh_min(3 / problem->most_exposure, 1e-4);

	if (kept)
	{
		best->value = point.value;
		mh_copy(n, point.parameters, best->parameters);
		mh_copy(n, point.gradient, best->gradient);
		mh_copy((size_t) n * n, point.information, best->information);
		problem->constraints.n_binding = constraints.n_binding;
		if (constraints.n_binding > 0)
			mh_copy((size_t) constraints.n_binding * n, constraints.forms,
					problem->constraints.forms);
		*outcome = (MhSearch){outcome->iterations + search.iterations, true, search.stalled};
	}
	mh_release(host, mark);
	return kept;
}

MhStatus
mh_try_limits(MhProblem *problem, const MhObjective *objective, MhPoint *point, MhSearch *outcome)
{
	const MhModel *model = problem->model;
	MhStateSet never_ended = 0;
	MhStateSet fast = 0;
	MhStateSet runaway = 0;
	int n_unseen = 0;

	for (int k = 0; k < model->graph.n_transitions; k++)
		if (model->hazards[k].kind == MH_HAZARD_MODELLED)
		{
			never_ended |= MH_STATE(model->graph.transitions[k].from);
			fast |= problem->fastest[k] > FAST_EXPOSURE ? MH_STATE(model->graph.transitions[k].from)
														: 0;
			runaway |= problem->fastest[k] > RUNAWAY_EXPOSURE
						   ? MH_STATE(model->graph.transitions[k].from)
						   : 0;
		}
	for (int i = 0; i < model->graph.n_states; i++)
		never_ended &= ~problem->ends[i];

	if (__builtin_popcountll(never_ended) > MAX_UNSEEN_TRIES &&
		try_limit(problem, objective, never_ended, -1, point, outcome))
	{
		fast &= ~never_ended;
		never_ended = 0;
	}
	for (int i = 0; i < model->graph.n_states && !mh_stopped(problem->host); i++)
	{
		if (MH_HAS_STATE(never_ended, i) && problem->ends[i] == 0 && n_unseen++ >= MAX_UNSEEN_TRIES)
			continue;
		if (MH_HAS_STATE(never_ended, i) &&
			try_limit(problem, objective, MH_STATE(i), -1, point, outcome))
			continue;
		if (MH_HAS_STATE(fast, i) &&
			!try_limit(problem, objective, MH_STATE(i), FAST_EXPOSURE, point, outcome) &&
			MH_HAS_STATE(runaway, i))
			try_limit(problem, objective, MH_STATE(i), RUNAWAY_EXPOSURE, point, outcome);
	}
	return problem->host->status;
}
