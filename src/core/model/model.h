/*
 * model.h
 *	  A fitted or defined model, in numbers alone.  Names and labels live in src/pg.
 *
 * Throughout the core, NaN stands for a value that the data cannot determine.
 */
#ifndef MH_MODEL_H
#define MH_MODEL_H

#include <stddef.h>

#include "core/model/graph.h"

typedef enum MhLink
{
	MH_LINK_LOG,
	MH_LINK_LINEAR
} MhLink;

/*
 * One column of the design.  Column 0 is the intercept.  A number has one column, and a category
 * one for each level after its first.  The fit works on (value - center) / scale.
 */
typedef struct MhColumn
{
	int covariate; /* -1 for the intercept */
	int level;     /* 0 unless it is a category's */
	double center;
	double scale;
} MhColumn;

typedef struct MhTerm
{
	int column;
	int coefficient;      /* transitions that share a covariate name the same one */
	double mean_gradient; /* of the mean rate, by this coefficient */
} MhTerm;

typedef enum MhHazardKind
{
	MH_HAZARD_MODELLED, /* given by its terms */
	MH_HAZARD_ZERO,
	MH_HAZARD_UNDETERMINED
} MhHazardKind;

typedef struct MhHazard
{
	MhHazardKind kind;
	int n_terms;
	MhTerm *terms;    /* the intercept first */
	double mean_rate; /* over the sample */
} MhHazard;

typedef enum MhCoefficientStatus
{
	MH_COEFFICIENT_ESTIMATED,
	MH_COEFFICIENT_DEFINED,
	MH_COEFFICIENT_BOUNDARY,   /* held back so that no hazard is negative */
	MH_COEFFICIENT_CONFOUNDED, /* includes the effect of a collinear term */
	MH_COEFFICIENT_COLLINEAR,
	MH_COEFFICIENT_ZERO_HAZARD,
	MH_COEFFICIENT_UNDETERMINED
} MhCoefficientStatus;

static inline bool
mh_has_estimate(MhCoefficientStatus status)
{
	return status != MH_COEFFICIENT_COLLINEAR && status != MH_COEFFICIENT_ZERO_HAZARD &&
		   status != MH_COEFFICIENT_UNDETERMINED;
}

typedef enum MhTermOutcome
{
	MH_TERM_KEPT,
	MH_TERM_WRONG_SIGN,
	MH_TERM_NOT_SIGNIFICANT,
	MH_TERM_RAISES_AIC,
	MH_TERM_DISPLACED, /* it passes, but makes better terms fail */
	MH_TERM_UNDETERMINED
} MhTermOutcome;

/* For a dropped term, the numbers are those that it has when put back.  See terms.h. */
typedef struct MhTermTest
{
	int transition; /* -1 for a shared covariate */
	int covariate;
	MhTermOutcome outcome;
	double estimate; /* NaN for a category */
	int df;
	double statistic; /* Wald's */
	double lr_statistic;
} MhTermTest;

/* A Weibull stay's shape, or one probability of a hidden model (see hidden/recording.h). */
typedef struct MhSetting
{
	int extra; /* which extra coefficient gives it, or one of these two */
	double fixed;
} MhSetting;

#define MH_SETTING_FIXED (-1)
#define MH_SETTING_REST (-2)

#define MH_MAX_PERIODS 10

#define MH_LEAST_SHAPE 0.2
#define MH_MAX_SHAPE 20.0

/* What thin data leave open, in the centred and scaled columns.  See gaps.h. */
typedef struct MhGaps
{
	int n_directions;
	double *directions; /* n_directions by n_coefficients */
	int n_rays;
	double *rays; /* n_rays by n_directions */
} MhGaps;

typedef enum MhFitStatus
{
	MH_FIT_CONVERGED,
	MH_FIT_BOUNDARY,
	MH_FIT_UNDETERMINED,
	MH_FIT_NOT_CONVERGED,
	MH_FIT_DEFINED
} MhFitStatus;

typedef enum MhEstimator
{
	MH_BY_LIKELIHOOD,
	MH_BY_MODE,
	MH_BY_SAMPLING,
	MH_BY_COUNTING,
	MH_BY_POOLING
} MhEstimator;

/* How well the chains agree on one coefficient.  See bayes/diagnostics.h. */
typedef struct MhMixing
{
	double r_hat;
	double bulk_size;
	double tail_size;
} MhMixing;

typedef struct MhPosterior
{
	int n_chains;  /* 0 unless the model was sampled */
	int n_draws;   /* in each */
	double *draws; /* by coefficient, chain and draw; each is exactly a float */
	MhMixing *mixing;
	double waic;
	double p_waic;
} MhPosterior;

/*
 * A mixed model's factors.  A unit is a group in one period: untreated, or after one kind of
 * treatment.  A class is a transition, or all of them; its phi is an extra coefficient.
 */
typedef struct MhGroups
{
	int count;
	int n_periods;
	int n_classes; /* 0 in other families */
	int treatment; /* a covariate, or -1 */
	double *means; /* by mh_factor_index; NaN where no pair bears on the factor */
	double *variances;
	double *tested; /* with treatments: the means if the treatment has no coefficient */

	/* These are by transition.  They are derived, and not stored. */
	double common_variances[MH_MAX_STATES]; /* of the log of the mean hazard */
	double typical_phis[MH_MAX_STATES];     /* one over the posterior mean of 1 / phi */
	double phi_scales[MH_MAX_STATES];       /* the change in phi that stands for a factor of e */
} MhGroups;

typedef struct MhModel
{
	const struct MhFamily *family;
	MhLink link;
	MhGraph graph;
	int n_columns;
	MhColumn *columns;
	MhHazard *hazards; /* by transition */
	int age_column;    /* the one that advances with time, or 0 */

	int n_coefficients;
	int n_extras;      /* the last coefficients, which are the family's and belong to no term */
	double *estimates; /* in the user's units, and finite whatever their status */
	MhCoefficientStatus *statuses;
	double *covariance;  /* or NULL */
	double *unclustered; /* beside a clustered one, what pooling weighs by; or NULL */
	MhGaps gaps;

	MhSetting *recordings; /* the hidden family's, else NULL */

	/* The Weibull family's.  The last two serve a fit, and are not stored. */
	MhSetting *shapes; /* by transition; NULL in other families */
	bool conditional;  /* on each history's first inspection */
	bool by_faure;
	int n_nodes;

	double patches; /* that a pair of an element's shares counts as; it serves a fit, and is not
					   stored */

	MhEstimator method;
	MhPosterior posterior;
	MhGroups groups;

	struct MhCombined *combined; /* the combined family's */
	struct MhGauge *gauge;       /* NULL unless its states are ranges of a measurement */

	double interval;         /* of a chain that moves in steps, else 0 */
	double *counts;          /* the counting method's, states by states */
	struct MhSpread *spread; /* the shares family's, unless it had no rows */

	int n_tests;
	MhTermTest *tests; /* NULL unless terms were selected or refitted */
	int n_clusters;    /* 0 unless the covariance is clustered */
	MhFitStatus status;
	int n_parameters;
	int iterations;
	double loglik;
} MhModel;

static inline int
mh_first_extra(const MhModel *model)
{
	return model->n_coefficients - model->n_extras;
}

/* Do all its transitions have one intercept? */
static inline bool
mh_is_tied(const MhModel *model)
{
	return model->graph.n_transitions > 1 &&
		   model->hazards[0].terms[0].coefficient == model->hazards[1].terms[0].coefficient;
}

/* -1 for a fixed shape. */
static inline int
mh_shape_coefficient(const MhModel *model, int transition)
{
	int extra = model->shapes[transition].extra;

	return extra >= 0 ? mh_first_extra(model) + extra : -1;
}

static inline double
mh_shape_at(const MhModel *model, int transition, const double *coefficients)
{
	int i = mh_shape_coefficient(model, transition);

	return i >= 0 ? coefficients[i] : model->shapes[transition].fixed;
}

/*
 * A hazard that changes with time has a second parameter, its timing: the shape of its stay, or
 * else its slope by age.
 */
static inline bool
mh_has_timings(const MhModel *model)
{
	return model->shapes != NULL || model->age_column > 0;
}

/* -1 if it is fixed. */
extern int mh_timing_coefficient(const MhModel *model, int transition);
extern double mh_timing(const MhModel *model, int transition);

/* The power of time in a stay's cumulative hazard. */
static inline double
mh_time_power(const MhModel *model, int transition)
{
	return model->shapes != NULL ? mh_shape_at(model, transition, model->estimates) : 1;
}

static inline bool
mh_has_factors(const MhModel *model)
{
	return model->groups.n_classes > 0;
}

static inline int
mh_count_draws(const MhModel *model)
{
	return model->posterior.n_chains * model->posterior.n_draws;
}

static inline const double *
mh_draws_of(const MhModel *model, int coefficient)
{
	return model->posterior.draws + (size_t) coefficient * mh_count_draws(model);
}

static inline int
mh_count_factors(const MhGroups *groups)
{
	return groups->count * groups->n_periods * groups->n_classes;
}

static inline int
mh_factor_index(const MhGroups *groups, int unit, int transition)
{
	return unit * groups->n_classes + (groups->n_classes > 1 ? transition : 0);
}

/* The coefficient that is a transition's phi. */
static inline int
mh_phi_of(const MhModel *model, int transition)
{
	return mh_first_extra(model) + mh_factor_index(&model->groups, 0, transition);
}

#endif
