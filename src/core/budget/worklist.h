/*
 * worklist.h
 *	  Which whole assets to treat next year, within a budget.
 */
#ifndef MH_WORKLIST_H
#define MH_WORKLIST_H

#include "core/budget/plan.h"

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

/*
 * Returns the number of offers, which is at most the plan's actions.  committed is an action, or
 * MH_NO_ACTION.  If the asset's future is unknown, this is mh_list_duty.
 */
extern int mh_list_offers(MhHost *host, const MhPlan *plan, const MhRates *rates, int state,
						  int committed, double quantity, MhOffer *offers);

/* Offers only committed or forced work, with NaN for its benefit.  Returns 1, or -1 for none. */
extern int mh_list_duty(const MhPlan *plan, int state, int committed, double quantity,
						MhOffer *offer);

/* Negative if the first is to be paid for sooner, and 0 if neither. */
extern int mh_compare_offers(const MhOffer *a, const MhOffer *b);

#endif
