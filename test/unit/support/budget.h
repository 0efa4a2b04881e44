/*
 * budget.h
 *	  Random plans and networks.
 */
#ifndef TEST_BUDGET_H
#define TEST_BUDGET_H

#include "core/budget/budget.h"

/* Up to so many actions a state, some with uncertain outcomes. */
extern MhPlan *random_plan(int n_states, int most_actions, bool may_force);

/* On a chain, each with its own rates.  The model has a covariance. */
extern MhAssets random_assets(int n_states, int count);

extern double *yearly_matrix(const MhAssets *assets, int asset);

/* What it would cost to treat everything once, at the mean cost of an action. */
extern double cost_of_all(const MhAssets *assets, const MhPlan *plan);

#endif
