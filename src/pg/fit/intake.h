/*
 * intake.h
 *	  Turns the states and covariates of one group's rows into small codes and doubles.
 *
 * Codes go by order of arrival, since the scale and the levels are not known until the last row.
 */
#ifndef MH_PG_INTAKE_H
#define MH_PG_INTAKE_H

#include "pg/fit/options.h"
#include "pg/input/fields.h"

typedef enum MhCovariateKind
{
	MH_COVARIATE_UNSEEN,
	MH_COVARIATE_NUMBER,
	MH_COVARIATE_CATEGORY
} MhCovariateKind;

typedef struct MhSeenCovariate
{
	MhCovariateKind kind;
	bool categorical; /* named in that option */
	MhLabels levels;
} MhSeenCovariate;

typedef struct MhIntake
{
	MemoryContext context;
	const MhOptions *options;

	/* Without the option "states".  With it, a state's code is its place in the scale. */
	MhLabels labels;
	Oid enum_type;

	MhNames names; /* without items until some row has had covariates */
	bool ordered;
	MhSeenCovariate *covariates;
	uint64 layout; /* of the fields, when the places were found */
	int *places;
	int role_places[MH_N_ROLES];
} MhIntake;

/* How another intake's codes read in this one. */
typedef struct MhRecoding
{
	int states[MH_MAX_STATES];
	int n_covariates;
	int *levels[MH_MAX_COLUMNS]; /* NULL for a number */
} MhRecoding;

/* A code, or one of the MH_STATE_ values. */
extern int mh_take_state(MhIntake *intake, MhReader *reader, NullableDatum argument,
						 const char *what);

/* Writes the covariates of the open fields.  False if one is NULL. */
extern bool mh_take_covariates(MhIntake *intake, const MhFields *fields, double *values);

/* Raises an error unless the document, which may be NULL, is that of the intake's options. */
extern void mh_check_same_options(const MhIntake *intake, const Jsonb *document);

/* Is the scale the same whatever rows come? */
static inline bool
mh_scale_is_fixed(const MhIntake *intake)
{
	return intake->options->scale.n_states > 0 || OidIsValid(intake->enum_type);
}

/* The scale of the rows taken, and the state for each code. */
extern void mh_intake_scale(const MhIntake *intake, MhScale *scale, int *state_of_code);

extern void mh_send_intake(StringInfo out, const MhIntake *intake);

/* Adds a sent intake to this one, which needs only its context if it is new. */
extern void mh_merge_intake(StringInfo in, MhIntake *intake, MhRecoding *recoding);

extern void mh_recode_covariates(const MhRecoding *recoding, double *values);

#endif
