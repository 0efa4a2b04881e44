/*
 * family.h
 *	  A model family is a table of the functions that expand it.
 *
 * A member is NULL where the expansion has no meaning for the family.  Results go to arrays that
 * the caller provides.  A start is the share of each state.
 */
#ifndef MH_FAMILY_H
#define MH_FAMILY_H

#include <gsl/gsl_rng.h>
#include <math.h>

#include "core/chain/chain.h"
#include "core/model/interval.h"

typedef struct MhLife
{
	MhEstimate stay;
	MhEstimate reached;
	MhEstimate remaining;
} MhLife;

/* The first coming to a set of states. */
typedef struct MhArrival
{
	int n_chances;
	const double *chances;
	MhEstimate *years;     /* by which it has happened with each of those chances */
	MhEstimate mean_years; /* among the assets that get there */
	MhEstimate ever;
} MhArrival;

/* The places of those, where they are one list of estimates. */
enum
{
	MH_EVER,
	MH_MEAN_YEARS,
	MH_QUANTILES
};

struct MhPredictor;

/* For a family that follows one asset in a way of its own.  These are as in chain/predictor.h. */
typedef struct MhFollowing
{
	MhStatus (*create)(MhHost *host, struct MhPredictor *predictor);
	void (*begin)(struct MhPredictor *predictor);
	void (*record)(struct MhPredictor *predictor, int grade, double age);
	void (*wait)(struct MhPredictor *predictor, double years);
	void (*work)(struct MhPredictor *predictor, int kind);
	void (*look)(const struct MhPredictor *predictor, double years, bool as_recorded,
				 double *probabilities);
} MhFollowing;

typedef struct MhFamily
{
	const char *name;
	bool has_hazards; /* so that coefficients, rates and a likelihood mean something */

	bool can_pool;
	bool whole_intervals; /* it knows nothing of the times between them */

	const struct MhKernel *kernel; /* its likelihood, or NULL */

	/* Its hazards depend on the time in a state, so its expansions take the asset's past. */
	bool counts_stays;

	/*
	 * Whether its future depends on more than the state, for a reason other than timings or
	 * factors.
	 */
	bool (*has_memory)(const MhModel *model);

	/* If it has repairs of its own.  Then any grade may follow any other, and it has every view. */
	const MhFollowing *following;

	/*
	 * If its hazards may go by an age that is no covariate: the usual one, or NaN if they do not.
	 */
	double (*usual_age)(const MhModel *model);

	/* If extra coefficients bear on its forecasts: how many of all, from the first, do so. */
	int (*count_bearing)(const MhModel *model, MhView view);

	/* If it has drift: one of the futures of model/drift.h, in the host's memory. */
	const struct MhFuture *(*draw_future)(MhHost *host, const MhModel *model, MhView view,
										  int draw);

	/* States by states, if it misjudges grades without a recording. */
	MhExpansion confusion;

	MhStatus (*build_chain)(MhHost *host, const MhChainRequest *request, MhChain *chain);

	/* If it counts stays: the share of each state so many years after the past of the rates. */
	MhStatus (*look_ahead)(MhHost *host, const MhRates *rates, const double *start, double years,
						   double *shares);

	/* If its grades may be misjudged: see mh_recording. */
	void (*recording)(const MhModel *model, int row, double *probabilities);

	/*
	 * If some coefficients' tests and bounds are not Wald's: amends those of one in a transition.
	 */
	void (*amend_test)(const MhModel *model, int transition, int coefficient,
					   MhCoefficientTest *test);

	/* states by states */
	MhStatus (*matrix)(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix);

	/* by state */
	MhStatus (*life)(MhHost *host, const MhRates *rates, MhLife *lives);

	/* years 0 to horizon, by states */
	MhStatus (*forecast)(MhHost *host, const MhRates *rates, const double *start, int horizon,
						 MhEstimate *shares);

	/* paths by years 0 to horizon; -1 once a path depends on an unknown rate */
	MhStatus (*simulate)(MhHost *host, const MhRates *rates, const double *start, int horizon,
						 int n_paths, gsl_rng *random, int *states);

	MhStatus (*arrival)(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
						MhArrival *arrival);
} MhFamily;

extern const MhFamily mh_markov_family;
extern const MhFamily mh_hidden_family;
extern const MhFamily mh_mixed_family;
extern const MhFamily mh_weibull_family;
extern const MhFamily mh_counting_family;
extern const MhFamily mh_shares_family;
extern const MhFamily mh_combined_family;

static inline bool
mh_has_drift(const MhModel *model)
{
	return model->family->draw_future != NULL;
}

static inline double
mh_usual_age(const MhModel *model)
{
	return model->family->usual_age != NULL ? model->family->usual_age(model) : NAN;
}

static inline int
mh_count_bearing(const MhModel *model, MhView view)
{
	return model->family->count_bearing != NULL ? model->family->count_bearing(model, view)
												: model->n_coefficients;
}

/*
 * The probability of each grade in a true state.  The row after the last state has, in proportion,
 * that of each true state at a history's first inspection.
 */
extern void mh_recording(const MhModel *model, int row, double *probabilities);

#endif
