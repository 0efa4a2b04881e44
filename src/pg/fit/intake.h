/*
 * intake.h
 *	  Turns the states and covariates of one group's rows into small codes and doubles.
 *
 * Codes go by order of arrival, since the scale and the levels are not known until the last row.
 */
#ifndef MH_PG_INTAKE_H
#define MH_PG_INTAKE_H

#include "utils/array.h"

#include "core/combined/combined.h"
#include "pg/fit/options.h"
#include "pg/fit/wire.h"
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

#define MH_RECENT_STATE_BITS 4

/* A value as it came, and its code. */
typedef struct MhRecentState
{
	uint64 word;
	Oid type;
	int code;
} MhRecentState;

typedef struct MhIntake
{
	MemoryContext context;
	const MhOptions *options;

	/* Short cuts for the rows after the first few. */
	int plain_length; /* of a float8 array that is just the covariates, as numbers; else 0 */
	MhRecentState recent[1 << MH_RECENT_STATE_BITS];

	/* Without the option "states".  With it, a state's code is its place in the scale. */
	MhLabels labels;
	Oid enum_type;
	int8 audit_codes[MH_MAX_COMBINED_STATES]; /* see mh_code_of_state; each is one more, or 0 */

	/* Where the states are arrays of quantities. */
	int n_shares; /* 0 until one is met */
	Oid array_type;
	MhReader element;
	char alignment;

	MhNames names; /* without items until some row has had covariates */
	bool ordered;
	int age_place; /* one more than that of the age among them, or 0 */
	MhSeenCovariate *covariates;
	uint64 layout; /* of the fields, when the places were found */
	int *places;
	int role_places[MH_N_ROLES];
	MhLabels works; /* the kinds in the field that the option "work" names */
} MhIntake;

/* How another intake's codes read in this one. */
typedef struct MhRecoding
{
	int states[MH_MAX_STATES];
	int works[MH_MAX_KINDS];
	int n_covariates;
	int *levels[MH_MAX_COLUMNS]; /* NULL for a number */
} MhRecoding;

/* After the covariates.  Its code, or NaN. */
extern double mh_take_kind_of_work(MhIntake *intake, const MhFields *fields);

/* Takes the length of an array of quantities, and refuses options that do not go with one. */
extern void mh_agree_on_shares(MhIntake *intake, int count);

/* For a state that came as no label.  The MH_STATE_ values are their own codes. */
extern int mh_code_of_state(MhIntake *intake, int state);

extern int mh_take_new_state(MhIntake *intake, MhReader *reader, Datum value, const char *what);

/* A code, or one of the MH_STATE_ values. */
static inline int
mh_take_state(MhIntake *intake, MhReader *reader, NullableDatum argument, const char *what)
{
	if (unlikely(argument.isnull))
		return MH_STATE_NULL;

	uint64 word = mh_value_word(reader, argument.value);
	MhRecentState *recent =
		&intake->recent[word * UINT64CONST(0x9e3779b97f4a7c15) >> (64 - MH_RECENT_STATE_BITS)];

	if (unlikely(recent->word != word || recent->type != reader->type))
		*recent = (MhRecentState){word, reader->type,
								  mh_take_new_state(intake, reader, argument.value, what)};
	return recent->code;
}

/*
 * Takes the covariates if they are an array just like the last row's.  False if there is any doubt.
 */
static inline bool
mh_take_plain_array(const MhIntake *intake, NullableDatum argument, double *values)
{
	const ArrayType *array = (const ArrayType *) DatumGetPointer(argument.value);
	bool in_range = true;

	if (intake->plain_length == 0 || argument.isnull || VARATT_IS_EXTENDED(array) ||
		ARR_NDIM(array) != 1 || ARR_HASNULL(array) || ARR_DIMS(array)[0] != intake->plain_length)
		return false;
	for (int v = 0; v < intake->plain_length; v++)
	{
		values[v] = ((const double *) ((const char *) array + ARR_OVERHEAD_NONULLS(1)))[v];
		in_range &= fabs(values[v]) <= MH_MAX_MAGNITUDE;
	}
	return in_range;
}

/* Writes the covariates of the open fields.  False if one is NULL. */
extern bool mh_take_covariates(MhIntake *intake, const MhFields *fields, double *values);

/*
 * A pair is fitted at the age in its middle, which lies so many years from that in its covariates.
 */
static inline void
mh_advance_age(const MhIntake *intake, double years, double *values)
{
	if (unlikely(intake->age_place > 0) &&
		intake->covariates[intake->age_place - 1].kind == MH_COVARIATE_NUMBER)
		values[intake->age_place - 1] += years;
}

/* Is the scale the same whatever rows come? */
static inline bool
mh_scale_is_fixed(const MhIntake *intake)
{
	return intake->options->scale.n_states > 0 || OidIsValid(intake->enum_type);
}

/* The scale of the rows taken, and the state for each code. */
extern void mh_intake_scale(const MhIntake *intake, MhScale *scale, int *state_of_code);

extern void mh_send_intake(MhWire *out, const MhIntake *intake);

/* Adds a sent intake to this one, which needs only its context if it is new. */
extern void mh_merge_intake(MhWire *in, MhIntake *intake, MhRecoding *recoding);

extern void mh_recode_covariates(const MhRecoding *recoding, double *values);

#endif
