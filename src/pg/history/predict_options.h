/*
 * predict_options.h
 *	  The options of hazard_predict, which name fields of each row.
 */
#ifndef MH_PG_PREDICT_OPTIONS_H
#define MH_PG_PREDICT_OPTIONS_H

#include "pg/expand/call.h"

/* What a call keeps from row to row, and from asset to asset. */
typedef struct MhPredictSite
{
	Datum model; /* the first that it met */
	uint64 serial;
	bool warned;
} MhPredictSite;

/* A row's fields with roles.  The times are NaN for none. */
typedef struct MhPredictFields
{
	double repaired;
	double built;
	int kind;       /* of that work, from 1; 0 for any */
	bool sees_work; /* the rows have a field for it */
} MhPredictFields;

/* After the covariates.  Also sets the call's unit.  The call may end before the argument. */
extern MhPredictFields mh_read_predict_options(MhCall *call, MhPredictSite *site, int argument,
											   double units_per_year, double inspected);

#endif
