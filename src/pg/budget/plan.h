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

static inline const char *
mh_action_name(const MhNamedPlan *plan, int action)
{
	return action >= 0 ? plan->names[action] : MH_NONE;
}

/* targets.c: sets the question's, once it has its horizon. */
extern void mh_read_targets(Jsonb *document, const MhScale *scale, MhBudgetQuestion *question);

#endif
