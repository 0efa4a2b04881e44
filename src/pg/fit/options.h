/*
 * options.h
 *	  The options of a fit.
 */
#ifndef MH_PG_OPTIONS_H
#define MH_PG_OPTIONS_H

#include "core/counting/counting.h"
#include "core/history/pairing.h"
#include "core/judge/selection.h"
#include "core/model/family.h"
#include "pg/fit/prior.h"

/* The function that the options were passed to. */
typedef enum MhUsage
{
	MH_FOR_PAIRS = 1 << 0,
	MH_FOR_STUDY = 1 << 1,
	MH_FOR_HISTORY = 1 << 2,
	MH_FOR_WINDOW = 1 << 3,
	MH_FOR_BACKTEST = 1 << 4,
	MH_FOR_MIXED = 1 << 5,
	MH_FOR_HINDCAST = 1 << 6,
	MH_FOR_AUDIT = 1 << 7
} MhUsage;

/*
 * hazard_pair and hazard_audit take all that hazard_fit_history does, so that one value can
 * serve.
 */
#define MH_FOR_PLAIN_HISTORIES (MH_FOR_HISTORY | MH_FOR_WINDOW | MH_FOR_AUDIT)
#define MH_FOR_CHECKS (MH_FOR_BACKTEST | MH_FOR_HINDCAST)
#define MH_FOR_HISTORIES (MH_FOR_PLAIN_HISTORIES | MH_FOR_CHECKS)

typedef enum MhMethod
{
	MH_METHOD_MLE,
	MH_METHOD_COUNTING,
	MH_METHOD_MCMC
} MhMethod;

/* Fields that travel with the covariates but are not among them. */
typedef enum MhRole
{
	MH_ROLE_CLUSTER,
	MH_ROLE_REPAIRED,
	MH_ROLE_BUILT,
	MH_ROLE_GROUP,
	MH_ROLE_WORK,
	MH_ROLE_WEIGHT,
	MH_ROLE_QUANTITY,
	MH_N_ROLES
} MhRole;

#define MH_MAX_CENSORED 64

/* The options "censored", "exact" and "survivors". */
typedef struct MhMarkOptions
{
	MhLabels censored;
	MhStateSet meanings[MH_MAX_CENSORED];
	MhStateSet exact;
	bool survivors;
} MhMarkOptions;

typedef struct MhOptions
{
	MhUsage usage;
	Jsonb *document; /* NULL for none */
	MhJson root;

	MhScale scale;               /* without states unless they were given */
	bool order_is_guessed;       /* they came from the transitions, in sort order */
	const struct MhGauge *gauge; /* its thresholds, if the states are measured; else NULL */
	bool skip_unknown;
	MhJson transitions;
	const struct MhFamilyRules *family;
	const struct MhSampleBuilder *builder; /* NULL for pairs */
	MhMarkOptions marks;
	MhMethod method;
	MhLink link;

	MhNames fields; /* the option "covariates", which may name fields with roles too */
	bool ignore_covariates;
	const char *roles[MH_N_ROLES]; /* a field's name, or NULL */
	MhNames categorical;
	MhNames shared;
	MhJson terms;
	const char *age; /* a covariate, or NULL */

	bool clustered;
	MhSameTime same_time;
	MhCriterion criterion;
	double significance;
	bool lr_tests;
	double interval;           /* 0 if not given */
	double interval_tolerance; /* negative if not given */
	MhPriorOption prior;
	MhSampling sampling; /* without chains unless the method is MCMC */
	bool has_groups;     /* with a factor each */
	bool one_factor;     /* for all of a group's states */
	const char *treatment;
} MhOptions;

/* Keeps a copy of the document, which may be NULL, in the context. */
extern const MhOptions *mh_read_options(MemoryContext context, const Jsonb *document,
										MhUsage usage);

/* Are they all keys of options, and not just such as covariates may be named too? */
extern bool mh_are_option_keys(MhNames names);

extern bool mh_option_is_given(const MhOptions *options, const char *key);
extern void mh_refuse_option(const MhOptions *options, const char *key, const char *problem,
							 const char *hint); /* if it is given */

/* The first choice is the default. */
extern int mh_choice_option(const MhOptions *options, const char *key, MhNames choices);
extern bool mh_flag_option(const MhOptions *options, const char *key, bool fallback);

/* For options that only one function reads.  The fallback is for a missing one. */
extern double mh_number_option(const MhOptions *options, const char *key, double least, double most,
							   double fallback);
extern int64 mh_seed_option(const MhOptions *options);
extern int64 mh_integer_option(const MhOptions *options, const char *key, int64 least, int64 most,
							   int64 fallback);

/* The names, less those of fields with a role. */
extern MhNames mh_without_roles(const MhOptions *options, MhNames names);

/* Does any option name a covariate?  Or any field at all? */
extern bool mh_options_need_covariates(const MhOptions *options);
extern bool mh_options_need_fields(const MhOptions *options);

/* Refuses a name, in any option, that is not one of these covariates. */
extern void mh_check_option_names(const MhOptions *options, MhNames covariates);

/* By transition, the sign that a covariate's coefficient must have: 1, -1, or 0 for either. */
extern const int *mh_required_signs(const MhOptions *options, const char *covariate,
									const MhNamedModel *model);

extern double mh_interval_tolerance(const MhOptions *options, double interval);

/* False if the counting method is in use, and leaves out pairs of this length. */
static inline bool
mh_interval_is_used(const MhOptions *options, double years)
{
	return options->method != MH_METHOD_COUNTING ||
		   mh_is_near_interval(years, options->interval,
							   mh_interval_tolerance(options, options->interval));
}

#endif
