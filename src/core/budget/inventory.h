/*
 * inventory.h
 *	  An inventory as a few cohorts of assets with like hazards, which is what plans work on.
 */
#ifndef MH_INVENTORY_H
#define MH_INVENTORY_H

#include "core/budget/assets.h"
#include "core/budget/plan.h"
#include "core/chain/chain.h"
#include "core/model/drift.h"
#include "core/model/gauge.h"

#define MH_DEFAULT_COHORTS 256
#define MH_MAX_COHORTS 4096

/* So small a share of a stock may rest on hazards of zero, as a rare level often does. */
#define MH_MAX_STUCK 0.01

/* And so small a share on chains that are rough. */
#define MH_MAX_ROUGH 0.05

/* Quantities are by state.  Everything else is a mean, weighted by quantity. */
typedef struct MhCohort
{
	double *now;   /* expected */
	double *seen;  /* at the last inspections */
	double *since; /* by the state seen */
	double *rates;
	double *columns;

	/* The rest is only for a model with a memory. */
	double *since_sd;
	double *squares; /* by the state seen, the sum of the squares of the assets' quantities */
	double age;
	double importance; /* the multiple of its penalties, if the inventory is scaled */
	double cost_factor;
	double *places;      /* as in MhPast */
	double *dispersions; /* of the rates over its assets and their factors; NULL without factors */
	double *prior_weights;
	double group_quantity; /* of an asset's whole group, times the caution; 0 if unknown */
} MhCohort;

typedef struct MhInventory
{
	const MhModel *model;
	int n_cohorts;
	MhCohort *cohorts;
	bool is_scaled;
} MhInventory;

/*
 * cohorts.c.  cohort_of, unless NULL, receives each asset's.  In a model with a memory, the
 * quantities now are left to mh_find_now.
 */
extern MhStatus mh_form_cohorts(MhHost *host, const MhAssets *assets, int most,
								MhInventory *inventory, int *cohort_of);

/* What a cohort's chain is wanted for. */
typedef struct MhChainUse
{
	int n_years;
	int fineness;
	bool renews;
	MhView view;
	double total; /* the quantity of the cohorts whose errors may cancel; 0 if each must be right
					 alone */
	MhDeviation deviation;
} MhChainUse;

/*
 * cohort_chain.c: the chain lives in the host's memory, as does the result, its latent quantities
 * now.
 */
extern double *mh_cohort_chain(MhHost *host, const MhInventory *inventory, int cohort,
							   MhChainUse use, MhChain *chain);

/* cohort_chain.c: those two apart.  The quantity seen in the state is taken as given. */
extern MhStatus mh_build_cohort_chain(MhHost *host, const MhInventory *inventory, int cohort,
									  MhChainUse use, MhChain *chain);
extern MhStatus mh_add_seen(MhHost *host, const MhChain *chain, const MhCohort *cohort, int state,
							double quantity, double *latent);

extern MhStatus mh_find_now(MhHost *host, const MhInventory *inventory);
extern double mh_total_quantity(const MhInventory *inventory);

/*
 * cohort_chain.c: adds the variance that the errors of its groups' own factors give to the quantity
 * in each state and, unless weights is NULL, to their weighted sum after them.
 */
extern void mh_add_factor_variances(const MhChain *chain, const MhCohort *cohort,
									const double *latent, const double *weights, double *variances);

/* deviation.c: can its results have intervals?  plan may be NULL. */
extern bool mh_has_errors(const MhInventory *inventory, const MhPlan *plan);

/*
 * deviation.c: the standard errors of count values, by differences of so many standard errors each
 * way.  worst, unless NULL, becomes the deviation of one standard error that most raises the first.
 */
extern MhStatus mh_outcome_errors(MhHost *host, const MhModel *model, MhView view,
								  MhOutcome outcome, const void *context, double reach, int count,
								  double *errors, double *worst);

/* The standard errors of a share. */
typedef struct MhShareErrors
{
	double fit;
	double drift;  /* on the scale of mh_stretch */
	double chance; /* of which assets move, in a finite network */
} MhShareErrors;

/* deviation.c: a share with its interval. */
extern MhEstimate mh_share_estimate(double share, MhShareErrors errors, double level);

/* Treats a cohort's latent quantities at the start of a year, which counts from 1. */
typedef void (*MhTreatment)(const void *context, int cohort, int year, const MhChain *chain,
							const double *latent, double *after);

typedef struct MhChanceQuestion
{
	int horizon;
	MhTreatment treat; /* NULL for none */
	const void *context;
	int n_sums; /* weighted ones */
	const double *const *weights;
} MhChanceQuestion;

/*
 * chance.c: adds the variance that chance gives to a cohort's quantities, by year from 0, and then
 * by state and by weighted sum.
 */
extern MhStatus mh_add_chance(MhHost *host, const MhInventory *inventory, int cohort,
							  const MhChain *chain, const MhChanceQuestion *question,
							  double *variances);

/*
 * forecast.c: the errors of a network's shares, by year from 0 and by state, but for that of
 * chance. Those of the fit are on the scale of mh_stretch too, and are NaN if the model has none.
 */
extern MhStatus mh_network_errors(MhHost *host, const MhAssets *assets, int horizon, MhView view,
								  MhShareErrors *errors);

#endif
