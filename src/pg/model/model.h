/*
 * model.h
 *	  A hazard_model in memory: the core's numbers, with their names and the record of the fit.
 */
#ifndef MH_PG_MODEL_H
#define MH_PG_MODEL_H

#include "fmgr.h"

#include "core/fit/fit.h"
#include "pg/audit/doubts.h"
#include "pg/model/scale.h"

#define MH_FORMAT 1
#define MH_INTERCEPT "intercept"
#define MH_PHI "phi"

typedef struct MhRowCounts
{
	int64 n_used;
	int64 left_out[MH_N_REASONS];
	int64 n_pairs;
	double weight_used;
	double signature; /* of the pairs; it adds up over parts of a sample */
} MhRowCounts;

typedef struct MhCovariate
{
	MhLabels levels; /* none for a number; the first is the baseline */
	int first_column;
	int n_columns;
} MhCovariate;

/* The kind of recorded work that has no other. */
#define MH_ANY_WORK "recorded"

/* The fields that a fit took dates and kinds of work from, each NULL for none, and those kinds. */
typedef struct MhWorkNames
{
	const char *built;
	const char *repaired;
	const char *work;
	MhLabels kinds;
} MhWorkNames;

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
	MhDoubts warnings;
	MhWorkNames works; /* kept by a family with repairs of its own */
	const char **group_names;
	const char *group_id_type;        /* see spelling.h; may be NULL */
	struct MhGroupIndex *group_index; /* only in a model that has been read */
} MhNamedModel;

/* The words for each enum, in stored models and in results. */
extern const MhNames mh_link_names;
extern const MhNames mh_hazard_kind_names;
extern const MhNames mh_coefficient_status_names;
extern const MhNames mh_fit_status_names;
extern const MhNames mh_estimator_names;
extern const MhNames mh_reason_names;
extern const MhNames mh_term_outcome_names;

/* model.c */
extern int64 mh_count_rows(const MhRowCounts *rows);

extern void mh_read_levels(const MhJson *list, MhLabels *levels);

/* A covariance matrix, from the rows of its lower triangle. */
extern void mh_read_triangle(const MhJson *rows, int n, double most_variance, double *covariance);

/* Makes the columns and their names from the covariates. */
extern void mh_lay_out_columns(MhNamedModel *model);

/* Refuses a term whose name an earlier one, or the family's own, has already. */
extern void mh_check_term_name(const MhNamedModel *model, int column);

/* After the columns: the covariate that a member or an option "age" names, if it is not null. */
extern void mh_read_age_covariate(const MhJson *json, MhNamedModel *model);

/* The rest of a model of the counting family, from its counts.  findings may be NULL. */
extern void mh_complete_counts(MhNamedModel *model, MhFindings *findings);

/* write.c and read.c: the JSON that docs/format.md describes */
extern void mh_write_model(StringInfo out, const MhNamedModel *model);
extern void mh_write_scale(StringInfo out, const MhScale *scale);
extern MhNamedModel *mh_read_model(Jsonb *document);

/* type.c */
extern MhNamedModel *mh_read_model_text(const char *text); /* keeps nothing but the model */
extern Datum mh_model_datum(const MhNamedModel *model);
extern char *mh_model_text(Datum value);

/* The same for the same value within a transaction.  Its cost does not grow with the model. */
extern uint64 mh_model_identity(Datum value);

#endif
