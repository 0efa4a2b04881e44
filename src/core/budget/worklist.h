/*
 * worklist.h
 *	  Which whole assets to treat next year, within a budget.
 */
#ifndef MH_WORKLIST_H
#define MH_WORKLIST_H

#include "core/budget/inventory.h"

/* Costs that add up to the budget in decimals may pass it in binary. */
#define MH_BUDGET_ROUNDING 1e-12

/* In the order in which they are paid for. */
typedef enum MhWorkReason
{
	MH_WORK_COMMITTED,
	MH_WORK_FORCED,
	MH_WORK_BENEFIT
} MhWorkReason;

/* An action on an asset.  Its further offers are dearer and better, each by a worse ratio. */
typedef struct MhOffer
{
	int action;
	MhWorkReason reason;
	double cost;
	double benefit;
	double ratio; /* of the benefit to the cost that it adds to the offer before */
} MhOffer;

/* By action, for one unit of a memoryless asset.  Only the actions of its state are set. */
extern MhStatus mh_asset_benefits(MhHost *host, const MhPlan *plan, const MhRates *rates, int state,
								  double *benefits);

/* The same for assets with a memory, which take those of their cohorts.  By cohort and action. */
typedef struct MhBenefits
{
	int *cohort_of;
	double *values;
	bool is_rough;
} MhBenefits;

extern MhStatus mh_cohort_benefits(MhHost *host, const MhPlan *plan, const MhAssets *assets,
								   MhBenefits *benefits);

/*
 * Returns the number of offers, which is at most the plan's actions.  committed may be
 * MH_NO_ACTION.
 */
extern int mh_list_offers(const MhPlan *plan, const double *benefits, int state, int committed,
						  double quantity, MhOffer *offers);

/* Offers only committed or forced work, with NaN for its benefit.  Returns 1, or -1 for none. */
extern int mh_list_duty(const MhPlan *plan, int state, int committed, double quantity,
						MhOffer *offer);

/* Appends to those the actions that are worth their cost but lie under the hull, and returns how
 * many. */
extern int mh_list_others(const MhPlan *plan, const double *benefits, int state, double quantity,
						  int n_offers, MhOffer *offers);

/* An asset with at least one offer.  If the first is committed or forced, the others come in its
 * place. */
typedef struct MhBidder
{
	const MhOffer *offers;
	int n_offers;
	int chosen; /* -1 for none */
} MhBidder;

/*
 * knapsack.c: gains what it can from the money that is left.  The bidders are in order of
 * priority.
 */
extern MhStatus mh_spend_rest(MhHost *host, int count, MhBidder *bidders, double left);

/* Negative if the first is to be paid for sooner, and 0 if neither. */
extern int mh_compare_offers(const MhOffer *a, const MhOffer *b);

#endif
