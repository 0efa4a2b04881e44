/*
 * problem.h
 *	  What the stages of a fit, and the families' likelihoods, share.
 *
 * The stages work on centred and scaled columns, and call the coefficients of those columns
 * parameters.  A cell is one row's hazard for one transition that bears on the row.
 */
#ifndef MH_PROBLEM_H
#define MH_PROBLEM_H

#include "core/fit/fit.h"
#include "core/markov/pairs.h"
#include "core/numeric/newton.h"
#include "core/threads.h"

/* On squared lengths: a column is collinear if others give it to five digits. */
#define MH_COLLINEAR_TOLERANCE 1e-10

typedef struct MhProblem MhProblem;

/* Rough totals from which the search starts. */
typedef struct MhTally
{
	double moves[MH_MAX_TRANSITIONS];
	double years[MH_MAX_STATES];
	int most_touched; /* transitions that bear on any one row */
	double *extras;   /* where the extra parameters start */
} MhTally;

typedef enum MhRevision
{
	MH_SETTLED,
	MH_GO_ON,
	MH_START_AGAIN
} MhRevision;

/* A family's likelihood. */
typedef struct MhKernel
{
	bool sees_true_states; /* so that a block's states tell which hazards its rows hold */

	/* Fills the tally and the problem's ends. */
	void (*survey)(MhProblem *problem, MhTally *tally);

	/* Sets family_work and extra_scores, for one thread.  May be NULL. */
	MhStatus (*allocate)(MhProblem *problem);

	/* The states whose hazards bear on a block. */
	MhStateSet (*route)(const MhProblem *problem, const MhBlock *block);

	/*
	 * Returns a block's log-likelihood, and adds its derivatives to the point unless that is NULL.
	 * A pair kernel takes a point without information too.
	 * Leaves in problem->pairs each cell's exposure and, times its weight, the derivative by its
	 * predictor; and minus the second derivatives, or zeros.
	 */
	double (*evaluate)(MhProblem *problem, const double *parameters, const MhBlock *block,
					   MhPoint *point);

	/* After a search, may change the problem and ask for another.  May be NULL. */
	MhRevision (*revise)(MhProblem *problem, MhPoint *point, MhSearch *outcome);

	/* Notes findings on the extra parameters.  May be NULL. */
	void (*diagnose)(MhProblem *problem, const double *parameters);
} MhKernel;

extern const MhKernel mh_pair_kernel;

/* Its log density is pull . x - x' precision x / 2. */
typedef struct MhNormalPrior
{
	double *precision;
	double *pull;
} MhNormalPrior;

struct MhProblem
{
	MhHost *host;
	const MhKernel *kernel;
	void *family_work;
	const void *sweep_context; /* for whatever is being summed */
	bool has_prior;            /* so that every hazard can be fitted */
	MhNormalPrior prior;
	const MhSample *sample;
	MhModel *model;
	MhFindings *findings;

	MhSample packed;
	MhSample sketch; /* a small part of a large sample; else without blocks */
	int n_workers;
	MhProblem *workers; /* a copy for each thread, with its own scratch */

	int most_touched;
	MhStateSet reach[MH_MAX_STATES];
	MhStateSet ends[MH_MAX_STATES]; /* by first state, the second states in the sample */
	double weight;
	double rate_unit; /* a linear hazard is this times its predictor */

	/*
	 * Above most_rate, which gives most_exposure over the mean interval, the likelihood is held
	 * level.  A hazard without limit then has a place to stop while its derivatives are still more
	 * than rounding.
	 */
	bool uses_series;
	double most_exposure;
	double most_rate;
	double fastest[MH_MAX_TRANSITIONS]; /* the largest exposures in the last evaluation */

	int *column_of;  /* by coefficient */
	bool *fixed;     /* parameters that stay at zero */
	int n_collinear; /* how many of the gaps' directions, the first, change no cell at all */
	MhConstraints constraints;
	const double *information_factor; /* at the maximum */

	/* The block at hand; each array has MH_BLOCK_ROWS places per column or transition. */
	double *columns;
	double *slopes;  /* of a cell's exposure by its predictor */
	double *changes; /* scratch for gaps.h */
	MhPairs *pairs;
	double *extra_scores; /* by row and extra parameter */
};

/* The states that a pair can have passed through. */
static inline MhStateSet
mh_route(const MhProblem *problem, int from, int to)
{
	return problem->reach[from] &
		   mh_leading_to(&problem->model->graph, problem->reach, MH_STATE(to));
}

static inline double *
mh_column(const MhProblem *problem, int column)
{
	return MH_ROW(problem->columns, column, MH_BLOCK_ROWS);
}

static inline void
mh_predictor(const MhProblem *problem, const MhHazard *hazard, const double *parameters, int n_rows,
			 double *predictor)
{
	mh_fill(n_rows, parameters[hazard->terms[0].coefficient], predictor);
	for (int t = 1; t < hazard->n_terms; t++)
		mh_add_scaled(n_rows, parameters[hazard->terms[t].coefficient],
					  mh_column(problem, hazard->terms[t].column), predictor);
}

static inline void
mh_note(MhProblem *problem, MhFindingKind kind, int transition, int covariate, int level)
{
	problem->findings->list[problem->findings->count++] = (MhFinding){
		kind, transition, covariate, level, problem->model->graph.transitions[transition].from};
}

static inline void
mh_note_state(MhProblem *problem, MhFindingKind kind, int state, int other)
{
	problem->findings->list[problem->findings->count++] = (MhFinding){kind, -1, -1, other, state};
}

static inline void
mh_evaluate_block(MhProblem *problem, const double *parameters, const MhBlock *block)
{
	(void) problem->kernel->evaluate(problem, parameters, block, NULL);
}

/* fit.c */
extern MhStatus mh_prepare(MhProblem *problem, MhPoint *point);
extern MhStatus mh_search(MhProblem *problem, MhPoint *point, MhSearch *outcome);
extern void mh_report_in_user_units(const MhProblem *problem, const double *parameters);

extern bool mh_withhold_if_overflowed(MhModel *model);

/* sweep.c */
typedef void (*MhBlockSum)(MhProblem *problem, const double *parameters, const MhBlock *block,
						   double *sums);

extern MhStatus mh_allocate_scratch(MhProblem *problem);
extern MhStatus mh_hire_workers(MhProblem *problem);

/* The sums are in the host's memory, for the caller to release.  NULL if the work was stopped. */
extern const double *mh_sweep(MhProblem *problem, MhBlockSum add, const double *parameters,
							  size_t n_sums, bool may_thread);

/* warm_start.c */
extern MhStatus mh_make_sketch(MhProblem *problem);
extern MhStatus mh_warm_start(MhProblem *problem, const MhObjective *objective, double *start);

/* design.c */
extern void mh_choose_scales(MhProblem *problem);
extern void mh_load_columns(MhProblem *problem, const MhBlock *block);
extern void mh_gather_row(const MhProblem *problem, int row, double *scaled);
extern void mh_add_products(const MhProblem *problem, const MhHazard *left, const MhHazard *right,
							int n_rows, const double *weights, double *matrix);
extern void mh_to_user_units(const MhProblem *problem, double *vector, size_t stride);

/* survey.c */
extern void mh_tally_pairs(MhProblem *problem, int from, int to, double weight, double years,
						   MhTally *tally);
extern void mh_survey(MhProblem *problem, double *start);
extern void mh_set_aside_unseen(MhProblem *problem);

/* likelihood.c */
extern void mh_exposures(MhProblem *problem, int transition, const double *parameters,
						 const MhBlock *block, double *exposure, double *slope);
extern void mh_load_exposures(MhProblem *problem, const double *parameters, const MhBlock *block);
extern double mh_log_prior(const MhProblem *problem, const double *parameters, double *gradient);
extern MhStatus mh_evaluate(void *context, MhPoint *point);
extern int mh_find_negative_hazards(void *context, const double *parameters, double *forms);

/* pair_kernel.c: the rest of an evaluation, from the pairs' derivatives by their exposures. */
extern void mh_sum_pairs(const MhProblem *problem, const MhBlock *block, MhPoint *point,
						 double *value);

/* infinity.c */
extern MhStatus mh_try_limits(MhProblem *problem, const MhObjective *objective, MhPoint *point,
							  MhSearch *outcome);

/* identify.c */
extern MhStatus mh_find_collinear(MhProblem *problem);
extern MhStatus mh_find_gaps(MhProblem *problem, const MhPoint *point);

/* sandwich.c */
extern MhStatus mh_cluster_covariance(MhProblem *problem, const double *parameters);

/* diagnose.c */
extern MhStatus mh_diagnose(MhProblem *problem, const double *parameters);

/* means.c */
extern MhStatus mh_mean_rates(MhProblem *problem, const double *parameters);

#endif
