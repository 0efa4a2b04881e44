/*
 * call.h
 *	  The arguments that the expansions have in common.
 */
#ifndef MH_PG_CALL_H
#define MH_PG_CALL_H

#include "core/bayes/expand.h"
#include "core/chain/expand.h"
#include "pg/expand/result.h"
#include "pg/input/value.h"
#include "pg/module.h"

typedef struct MhCall
{
	FunctionCallInfo fcinfo;
	struct MhCallSite *site;
	const MhOpenModel *model;
	int n_states;
	MhResult result;

	bool asset_is_null;    /* a NULL covariate or start: every result is NULL */
	const double *columns; /* NULL for the mean hazards */
	double level;          /* 0 for no intervals */
	int unit;              /* of a mixed model, or MH_STANDARD_GROUP or MH_NEW_GROUP */
	const MhPast *past;    /* for a Weibull model, or NULL */
	double measured;       /* the value that gave the last state read, or NaN */
	const double *places;  /* as in MhPast, if the start is such a value */
	bool has_index;        /* so that its options may choose that */
	bool averages;         /* over the unit's factors, where otherwise their means are put in */
	bool is_forecast;      /* so that its options may choose a view */
	bool has_outcome;      /* so that they may choose its bounds, as a forecast's do */
	MhView view;
	bool has_age;
	bool has_fields;
	MhRates rates;
	MhPgHost pg;
} MhCall;

/* False if the model is NULL, or has no state. */
extern bool mh_open_call(MhCall *call, FunctionCallInfo fcinfo, int model_argument);

/* That in two steps, for a call with no model or several. */
extern void mh_open_site(MhCall *call, FunctionCallInfo fcinfo);
extern bool mh_use_model(MhCall *call, Datum model);
extern void mh_use_open_model(MhCall *call, const MhOpenModel *model);

/* The same for a function of a model that returns a set, which this starts. */
extern bool mh_begin_call(MhCall *call, FunctionCallInfo fcinfo);

extern MhReader *mh_call_reader(const MhCall *call, int argument);

/* Places, at first false and NULL, for whatever the function keeps from call to call. */
extern bool *mh_call_flag(const MhCall *call);
extern void **mh_call_memo(const MhCall *call);

/* A state, or one of the MH_STATE_ values. */
extern int mh_call_state(MhCall *call, int argument, const char *what);

/* The same, but an unknown label is an error.  The label may be NULL. */
extern int mh_call_known_state(MhCall *call, int argument, const char *what);
extern int mh_require_state(const MhCall *call, const MhLabel *label, const char *what);

/* The same for an asset's state.  If the model has a gauge, a number is a measurement. */
extern int mh_call_asset_state(MhCall *call, int argument);
extern int mh_read_asset_state(MhCall *call, MhReader *reader, NullableDatum value,
							   const char *what);

/* The call may end before this argument. */
extern void mh_call_covariates(MhCall *call, int argument);
extern void mh_call_level(MhCall *call, int argument);

/* After the covariates: another field of their row.  False if it is NULL. */
extern bool mh_call_field(const MhCall *call, const char *name, MhReader **reader, Datum *value);

/*
 * After the covariates, for an aggregate: averages over the factors of the group in that field, or
 * if the name or the field is NULL over those of all groups.  Returns a number for the group, or
 * then -1.
 */
extern int mh_call_group_field(MhCall *call, const char *name);

/* After the covariates, which say whether the asset has been treated. */
extern void mh_call_options(MhCall *call, int argument);

/* For a family's own options.  NaN if there is none. */
extern double mh_call_age_option(const MhCall *call, const MhJson *options);

/* The option "bounds", and that with "repairs" and "grades". */
extern bool mh_read_bounds(const MhJson *options, const MhModel *model);
extern MhView mh_read_view(const MhJson *options, const MhModel *model);

/* The option "index": is it the measurement? */
extern bool mh_read_index(const MhJson *options, const MhModel *model);

/*
 * After the options, where stays count.  Only a start in the first state may go without an age;
 * NULL is any.
 */
extern void mh_require_age(const MhCall *call, const double *start);

/* A state or an array of shares, as the share of each state. */
extern const double *mh_call_start(MhCall *call, int argument);

/* Within the longest horizon.  The argument must not be NULL. */
extern double mh_call_years(MhCall *call, int argument, const char *what);
extern int mh_call_horizon(MhCall *call, int argument);

extern void mh_refuse_expansion(const MhCall *call, const char *name) __attribute__((noreturn));

/* Raises an error if the model's family does not have what the expansion needs. */
static inline void
mh_require_expansion(const MhCall *call, bool exists, const char *name)
{
	if (!exists)
		mh_refuse_expansion(call, name);
}

/* The same for a function that is one family's own, or for this. */
#define MH_A_GROUP "a group"

extern void mh_require_own(const MhCall *call, const char *name);

/*
 * These bracket the numerics as mh_enter_core and mh_leave_core do.  Entering sets call->rates,
 * and returns NULL if there is nothing to compute with.
 */
extern MhHost *mh_enter_expansion(MhCall *call);
extern void mh_leave_expansion(MhCall *call);

/* The count estimates of an expansion, with intervals from whatever the model has. */
extern MhEstimate *mh_expand(MhCall *call, MhExpansion expansion, const void *arguments, int count);

/* predict.c: as their functions give them. */
extern const MhEstimate *mh_expand_matrix(MhCall *call, double years);
extern const MhEstimate *mh_expand_forecast(MhCall *call, const double *start, int horizon);
extern const MhLife *mh_expand_life(MhCall *call);

#endif
