/*
 * plan.c
 *	  An entry of a plan may name several states, and becomes one action for each.
 */
#include "postgres.h"

#include "core/numeric/vector.h"
#include "pg/budget/plan.h"
#include "pg/module.h"

/* Probabilities that were rounded to six places still pass. */
#define SUM_TOLERANCE 1e-5

#define MAX_MONEY 1e30
#define LEAST_NET_RATE 1e-6

static const double *
read_outcome(const MhJson *to, const MhScale *scale)
{
	double *chances = MH_PALLOC(double, scale->n_states);

	if (mh_json_is_array(to) || mh_json_is_null(to))
		mh_json_refuse(to, "must be a state, or an object from states to probabilities",
					   "For example, \"to\": {\"1\": 0.8, \"2\": 0.2}.");
	if (!mh_json_is_object(to))
	{
		chances[mh_json_state(to, scale)] = 1;
		return chances;
	}

	MhNames keys = mh_json_keys(to);

	for (int i = 0; i < keys.count; i++)
	{
		MhJson chance = mh_json_member(to, keys.items[i]);

		chances[mh_named_state(to, keys.items[i], scale)] += mh_json_number(&chance, 0, 1);
	}

	double sum = mh_sum(scale->n_states, chances);

	if (fabs(sum - 1) > SUM_TOLERANCE)
		mh_json_refuse(to, psprintf("its probabilities sum to %g, not to 1", sum),
					   "If the action can fail, give the rest to the state that it starts from.");
	mh_scale(scale->n_states, 1 / sum, chances);
	return chances;
}

static void
read_entry(const MhJson *entry, const MhScale *scale, MhNamedPlan *plan, MhAction *actions)
{
	static const char *const keys[] = {"name", "from", "to", "cost", "forced", "renews"};

	mh_json_check_keys(entry, MH_NAMES(keys));

	MhJson name = mh_json_member(entry, "name");
	MhJson from = mh_json_member(entry, "from");
	MhJson to = mh_json_member(entry, "to");
	MhJson cost = mh_json_member(entry, "cost");
	MhJson forced = mh_json_member(entry, "forced");
	MhJson renews = mh_json_member(entry, "renews");
	const char *text = mh_json_string(&name);
	MhStateSet states = mh_json_states(&from, scale);
	MhAction action = {.to = read_outcome(&to, scale)};

	action.cost = mh_json_number(&cost, 0, MAX_MONEY);
	action.forced = !mh_json_is_null(&forced) && mh_json_bool(&forced);
	action.renews = !mh_json_is_null(&renews) && mh_json_bool(&renews);
	if (text[0] == '\0' || pg_strcasecmp(text, MH_NONE) == 0)
		mh_json_refuse(&name, "an action needs a name of its own",
					   "Doing nothing is called \"none\", and need not be listed.");
	for (int a = 0; a < plan->core.n_actions; a++)
		if (MH_HAS_STATE(states, actions[a].from) && strcmp(plan->names[a], text) == 0)
			mh_json_refuse(&name,
						   psprintf("state %s already has an action of that name",
									scale->names[actions[a].from]),
						   NULL);
	for (action.from = 0; action.from < scale->n_states; action.from++)
		if (MH_HAS_STATE(states, action.from))
		{
			mh_check_limit("actions", plan->core.n_actions + 1, MH_MAX_ACTIONS,
						   "An action counts once for each state that it applies to.");
			plan->names[plan->core.n_actions] = text;
			actions[plan->core.n_actions++] = action;
		}
	plan->core.forced |= action.forced ? states : 0;
}

static void
read_penalties(const MhJson *penalties, const MhScale *scale, MhPlan *plan)
{
	MhNames keys = mh_json_keys(penalties);
	MhStateSet seen = 0;

	for (int i = 0; i < keys.count; i++)
	{
		MhJson member = mh_json_member(penalties, keys.items[i]);
		int state = mh_named_state(penalties, keys.items[i], scale);
		double penalty = mh_json_is_null(&member) ? 0 : mh_json_number(&member, 0, MAX_MONEY);

		if (MH_HAS_STATE(seen, state) && penalty != plan->penalties[state])
			mh_json_refuse(
				&member,
				psprintf("that is state %s, which has another penalty", scale->names[state]), NULL);
		plan->penalties[state] = penalty;
		seen |= MH_STATE(state);
	}
}

static void
read_rates(const MhJson *root, MhNamedPlan *plan)
{
	MhJson discount = mh_json_member(root, "discount_rate");
	MhJson inflation = mh_json_member(root, "inflation");
	double rate = mh_json_is_null(&discount)
					  ? NAN
					  : mh_json_number(&discount, -MH_MAX_MAGNITUDE, MH_MAX_MAGNITUDE);

	if (!(rate >= 0 && rate < 1))
		mh_json_refuse(&discount, "must be a number from 0 to below 1",
					   "For 4% a year, give 0.04.");
	plan->inflation = mh_json_is_null(&inflation) ? 0 : mh_json_number(&inflation, -0.5, 1);
	if (rate - plan->inflation < LEAST_NET_RATE)
		mh_json_refuse(&discount, psprintf("must be above the inflation of %g", plan->inflation),
					   "Otherwise costs that go on for ever have no present value.");
	plan->core.discount = (1 + plan->inflation) / (1 + rate);
}

MhNamedPlan *
mh_read_plan(Jsonb *document, const MhScale *scale)
{
	static const MhJsonSource source = {"plan", ERRCODE_INVALID_PARAMETER_VALUE};
	static const char *const keys[] = {"discount_rate", "inflation", "actions", "penalties"};
	MhJson root = mh_json_root(document, &source);
	MhNamedPlan *plan = MH_PALLOC(MhNamedPlan, 1);
	MhAction *actions = MH_PALLOC(MhAction, MH_MAX_ACTIONS);

	mh_json_check_keys(&root, MH_NAMES(keys));

	MhJson entries = mh_json_member(&root, "actions");
	MhJson penalties = mh_json_member(&root, "penalties");

	plan->core.n_states = scale->n_states;
	plan->core.actions = actions;
	read_rates(&root, plan);
	for (int i = 0; !mh_json_is_null(&entries) && i < mh_json_length(&entries); i++)
	{
		MhJson entry = mh_json_element(&entries, i);

		read_entry(&entry, scale, plan, actions);
	}
	if (!mh_json_is_null(&penalties))
		read_penalties(&penalties, scale, &plan->core);
	return plan;
}

int
mh_find_action(const MhNamedPlan *plan, const MhScale *scale, int state, const char *name,
			   const char *what)
{
	const char *names[MH_MAX_ACTIONS + 1] = {MH_NONE};
	int count = !MH_HAS_STATE(plan->core.forced, state);

	if (count > 0 && strcmp(name, MH_NONE) == 0)
		return MH_NO_ACTION;
	for (int a = 0; a < plan->core.n_actions; a++)
		if (plan->core.actions[a].from == state && mh_may_take(&plan->core, &plan->core.actions[a]))
		{
			if (strcmp(plan->names[a], name) == 0)
				return a;
			names[count++] = plan->names[a];
		}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s names an action that the plan does not allow there", what),
			errdetail("It is \"%s\", in state %s.", mh_excerpt(name), scale->names[state]),
			mh_hint_names("actions in that state", (MhNames){count, names}, name));
}

int *
mh_read_policy(Jsonb *document, const MhNamedPlan *plan, const MhScale *scale)
{
	static const MhJsonSource source = {"policy", ERRCODE_INVALID_PARAMETER_VALUE};
	MhJson root = mh_json_root(document, &source);
	MhNames keys = mh_json_keys(&root);
	int *actions = MH_PALLOC(int, scale->n_states);
	MhStateSet seen = 0;

	mh_least_actions(&plan->core, actions);
	for (int i = 0; i < keys.count; i++)
	{
		MhJson name = mh_json_member(&root, keys.items[i]);
		int state = mh_named_state(&root, keys.items[i], scale);
		int action = mh_json_is_null(&name)
						 ? actions[state]
						 : mh_find_action(plan, scale, state, mh_json_string(&name), "policy");

		if (MH_HAS_STATE(seen, state) && action != actions[state])
			mh_json_refuse(
				&name, psprintf("that is state %s, which has another action", scale->names[state]),
				NULL);
		actions[state] = action;
		seen |= MH_STATE(state);
	}
	return actions;
}

void
mh_warn_if_idle(const MhNamedPlan *plan, bool *given)
{
	if (*given || !mh_is_idle(&plan->core))
		return;
	*given = true;
	ereport(
		WARNING, errcode(ERRCODE_WARNING),
		errmsg("with this plan, doing nothing always costs least"),
		errdetail("No state has a penalty or a forced action."),
		errhint(
			"Give the worst state a yearly penalty, or force an action there. A budget or a programme can take a target instead, or \"aim\": \"condition\"."));
}

void
mh_warn_of_commitments(int n_broken)
{
	if (n_broken > 0)
		ereport(WARNING, errcode(ERRCODE_WARNING),
				errmsg("the budget cannot pay for every committed project"),
				errdetail("The number unfunded is %d.", n_broken));
}
