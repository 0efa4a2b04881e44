/*
 * estimate.h
 *	  From a group's stored pairs to its hazard_model.  Nothing here changes the aggregate's state.
 */
#ifndef MH_PG_ESTIMATE_H
#define MH_PG_ESTIMATE_H

#include "core/fit/fit.h"
#include "pg/fit/store.h"

typedef struct MhEstimation
{
	const MhIntake *intake;
	MhNamedModel model;
	int state_of_code[MH_MAX_STATES];
	MhSample sample;
	double total_years;
} MhEstimation;

/* estimate.c: fixes the scale and the transitions. */
extern MhEstimation *mh_begin_estimation(const MhIntake *intake);

/* select.c: makes the sample from a store, which may be NULL, and counts the rest. */
extern void mh_select_pairs(MhEstimation *estimation, const MhStore *store,
							const int *state_of_code);

/* terms.c: the levels in the sample, and the terms of each transition. */
extern void mh_lay_out_terms(MhEstimation *estimation);

/* estimate.c: fits the sample, and tells the user of rows left out. */
extern Datum mh_finish_estimation(MhEstimation *estimation, FunctionCallInfo fcinfo);

/* message.c: NULL if there is nothing to say. */
extern const char *mh_fit_message(const MhNamedModel *model, const MhFindings *findings);
extern char *mh_describe_left_out(const MhRowCounts *rows);

#endif
