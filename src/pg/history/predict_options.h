/*
 * predict_options.h
 *	  The options of hazard_predict, which name fields of each row.
 */
#ifndef MH_PG_PREDICT_OPTIONS_H
#define MH_PG_PREDICT_OPTIONS_H

#include "pg/expand/call.h"
#include "pg/history/follow.h"

/* What a call keeps from row to row, and from asset to asset. */
typedef struct MhPredictSite
{
	Datum model; /* the first that it met */
	uint64 serial;
	bool warned;
} MhPredictSite;

/* After the covariates.  Also sets the call's unit.  The call may end before the argument. */
extern MhPredictFields mh_read_predict_options(MhCall *call, MhPredictSite *site, int argument,
											   double units_per_year, double inspected);

#endif
