/*
 * model.h
 *	  A hazard_model in memory: the core's numbers, with their names and the record of the fit.
 */
#ifndef MH_PG_MODEL_H
#define MH_PG_MODEL_H

#include "fmgr.h"

#include "core/model/model.h"
#include "pg/model/scale.h"

#define MH_FORMAT 1
#define MH_INTERCEPT "intercept"

/* Why a row is left out.  A row counts under the first that applies. */
typedef enum MhReason
{
	MH_REASON_NULL,
	MH_REASON_NOT_RATED,
	MH_REASON_UNKNOWN_STATE,
	MH_REASON_ZERO_WEIGHT,
	MH_REASON_ZERO_TIME,
	MH_REASON_ABSORBING,
	MH_REASON_IMPROVED,
	MH_N_REASONS
} MhReason;

typedef struct MhRowCounts
{
	int64 n_used;
	int64 left_out[MH_N_REASONS];
	double weight_used;
} MhRowCounts;

typedef struct MhCovariate
{
	MhLabels levels; /* none for a number; the first is the baseline */
	int first_column;
	int n_columns;
} MhCovariate;

typedef struct MhNamedModel
{
	MhModel core;
	MhScale scale;
	MhNames covariate_names;
	MhCovariate *covariates;
	bool ordered;       /* the covariates' order is the user's, so an array may give them */
	MhNames term_names; /* by column */
	MhRowCounts rows;
	const char *message; /* or NULL */
} MhNamedModel;

/* The words for each enum, in stored models and in results. */
extern const MhNames mh_link_names;
extern const MhNames mh_hazard_kind_names;
extern const MhNames mh_coefficient_status_names;
extern const MhNames mh_fit_status_names;
extern const MhNames mh_reason_names;

/* model.c */
extern int64 mh_count_rows(const MhRowCounts *rows);

extern void mh_read_levels(const MhJson *list, MhLabels *levels);

/* Makes the columns and their names from the covariates. */
extern void mh_lay_out_columns(MhNamedModel *model);

/* write.c and read.c: the JSON that docs/format.md describes */
extern void mh_write_model(StringInfo out, const MhNamedModel *model);
extern MhNamedModel *mh_read_model(Jsonb *document);

/* type.c */
extern Datum mh_model_datum(const MhNamedModel *model);
extern char *mh_model_text(Datum value);
extern uint64 mh_model_identity(Datum value);

#endif
