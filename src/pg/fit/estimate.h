/*
 * estimate.h
 *	  From a group's stored pairs to its hazard_model.  Nothing here changes the aggregate's state.
 */
#ifndef MH_PG_ESTIMATE_H
#define MH_PG_ESTIMATE_H

#include "core/fit/fit.h"
#include "pg/fit/store.h"
#include "pg/module.h"

/* The pairs that change their state, and by how many states in all. */
typedef struct MhDirections
{
	double improved;
	double worsened;
	double states_gained;
	double states_lost;
} MhDirections;

static inline void
mh_add_direction(MhDirections *moves, int change, double weight)
{
	*(change < 0 ? &moves->improved : &moves->worsened) += change != 0 ? weight : 0;
	*(change < 0 ? &moves->states_gained : &moves->states_lost) += weight * abs(change);
}

typedef struct MhEstimation
{
	const MhIntake *intake;
	MhNamedModel model;
	int state_of_code[MH_MAX_STATES];
	MhMoves moves;
	MhSample sample;
	void *built;                 /* what the family's builder made, if more than the sample */
	struct MhGroupTable *groups; /* a mixed fit's */
	const double *group_ids;     /* their numbers, in order, once they are laid out */
	const char *held_age; /* a covariate that rises as an age does, though no option says so */
	double total_years;
	MhPgHost pg; /* holds the fitted numbers */
} MhEstimation;

/* estimate.c: fixes the scale and the transitions. */
extern MhEstimation *mh_begin_estimation(const MhIntake *intake);

/* pairs.c: that, and the sample, from the state of hazard_fit. */
extern MhEstimation *mh_estimation_of_pairs(Datum aggregate_state);

/* select.c: makes the sample from a store of codes, which may be NULL, and counts the rest. */
extern void mh_select_pairs(MhEstimation *estimation, const MhStore *store);

/* select.c: raises the error for an inferred scale on which far more pairs improve than worsen, and
 * doubts a scale on which many do. */
extern void mh_check_direction(MhEstimation *estimation, MhDirections moves);
extern bool mh_looks_backwards(double improved, double worsened);

/* terms.c: the levels in the sample, and the terms of each transition. */
extern void mh_lay_out_terms(MhEstimation *estimation);

/* estimate.c: each fits the sample by one method, and sets the model. */
extern void mh_fit_hazards(MhEstimation *estimation);
extern void mh_fit_counts(MhEstimation *estimation, double interval);

/* estimate.c: by the method of the options. */
extern void mh_fit_estimation(MhEstimation *estimation);

/* announce.c: adds to the model's warnings, and gives them.  Takes the function's fn_extra. */
extern void mh_announce(MhEstimation *estimation, FmgrInfo *function);

/* announce.c: the first of those two. */
extern void mh_find_warnings(MhEstimation *estimation);

/* announce.c: the notice alone, of rows or else of inspections that make pairs.  False if none. */
extern bool mh_report_left_out(const MhRowCounts *counts, bool each_row_counts);

/* estimate.c: fits as the options say, announces, and returns the hazard_model. */
extern Datum mh_finish_estimation(MhEstimation *estimation, FunctionCallInfo fcinfo);

/* message.c: NULL if there is nothing to say. */
extern const char *mh_fit_message(const MhNamedModel *model, const MhFindings *findings);
extern const char *mh_bayes_message(const MhNamedModel *model);
extern char *mh_describe_left_out(const int64 *left_out);

#endif
