/*
 * task.h
 *	  What the stages of a combined fit share.
 *
 * Its parameters are the model's coefficients, on centred and scaled columns, and then each series
 * of yearly effects.
 */
#ifndef MH_COMBINED_TASK_H
#define MH_COMBINED_TASK_H

#include "core/combined/panel.h"

#define MH_LANES 8

typedef double MhLanes __attribute__((vector_size(MH_LANES * sizeof(double))));

/* Says that one parameter, plus so many times another unless that is -1, is about the mean. */
typedef struct MhPenalty
{
	int parameter;
	int other;
	double times;
	double mean;
	double spread; /* its standard deviation, unless it is of a series */
	int series;    /* whose spread is estimated, or -1 */
} MhPenalty;

typedef struct MhCombinedTask
{
	MhHost *host;
	MhModel *model;
	const MhPanel *panel;
	const double
		*hazard_precision; /* the prior of the hazards' coefficients, as in MhNormalPrior */
	const double *hazard_pull;
	double middle;        /* the mean time of the steps */
	const float *columns; /* by row of the sample: each but the intercept, scaled */
	int count;
	const MhPanelHistory *histories; /* those to fit, longest first */
	const MhPanelHistory *all_histories;
	double year_shift; /* from a step's time to the drift's years */

	MhTables tables;
	int n_parameters;
	double *parameters;
	bool *fixed;
	int n_penalties;
	MhPenalty *penalties;
	double spreads[MH_N_SERIES];
	bool keeps_spreads;

	/* From their last revision, which may be that of a trial with more parts. */
	double squares[MH_N_SERIES];
	double freedom[MH_N_SERIES];

	/* After a search. */
	double loglik;
	double log_evidence; /* by Laplace's method */
	double *covariance;
	int iterations;
	bool converged;
} MhCombinedTask;

static inline int
mh_series_start(const MhModel *model, int series)
{
	return model->n_coefficients + series * model->combined->n_years;
}

/*
 * likelihood.c: of the task's histories.  It is not finite if the data are
 * impossible.  The gradient may be NULL.  So may information, which gets the sum of the squares of
 * the histories' gradients.
 */
extern double mh_panel_loglik(const MhCombinedTask *task, const double *parameters,
							  double *gradient, double *information);

/* penalties.c: sets those, the fixed parameters and the starting point. */
extern MhStatus mh_choose_penalties(MhCombinedTask *task);

/* Returns the log of the prior density, and adds its derivatives to each array that is not NULL. */
extern double mh_add_penalties(const MhCombinedTask *task, const double *parameters,
							   double *gradient, double *information);

/* Given the covariance.  Returns the largest change in the log of a spread that still matters. */
extern double mh_revise_spreads(MhCombinedTask *task);

/* search.c: climbs from the task's parameters until a step would gain less than the tolerance. */
extern MhStatus mh_climb(MhCombinedTask *task, double tolerance);

/* report.c: the problem is that which scaled the columns. */
struct MhProblem;
extern MhStatus mh_report_combined(const MhCombinedTask *task, struct MhProblem *problem,
								   MhModel *model);

#endif
