/*
 * plan.h
 *	  Reads plans, fixed policies and condition targets, against a model's states.
 */
#ifndef MH_PG_PLAN_H
#define MH_PG_PLAN_H

#include "core/budget/budget.h"
#include "pg/model/scale.h"

#define MH_NONE "none"

typedef struct MhNamedPlan
{
	MhPlan core;
	const char *names[MH_MAX_ACTIONS];
	double inflation;
} MhNamedPlan;

/* plan.c */
extern MhNamedPlan *mh_read_plan(Jsonb *document, const MhScale *scale);

/* A state's action of that name: MH_NO_ACTION for "none", and an error if it cannot take it. */
extern int mh_find_action(const MhNamedPlan *plan, const MhScale *scale, int state,
						  const char *name, const char *what);

/* An action for each state. */
extern int *mh_read_policy(Jsonb *document, const MhNamedPlan *plan, const MhScale *scale);

/* Warns, unless *given, of a plan in which nothing is ever worth doing. */
extern void mh_warn_if_idle(const MhNamedPlan *plan, bool *given);

/* Warns, unless there are none, of committed projects that are not funded. */
extern void mh_warn_of_commitments(int n_broken);

static inline const char *
mh_action_name(const MhNamedPlan *plan, int action)
{
	return action >= 0 ? plan->names[action] : MH_NONE;
}

/* targets.c: those of a health index, or for null the usual ones. */
extern void mh_json_state_weights(const MhJson *list, const MhScale *scale, double *weights);

/* targets.c: sets the question's, once it has its inventory and its horizon. */
extern void mh_read_targets(const MhJson *json, const MhScale *scale, MhBudgetQuestion *question);

/*
 * targets.c: after those, the option "aim", with the weights of the health index.  A plan without
 * penalties also gets the implied target of today's index.
 */
extern void mh_read_aim(const MhJson *options, const double *weights, MhBudgetQuestion *question);

#endif
