/*
 * targets.c
 *	  Turns each condition target into an upper limit on a weighted share.
 */
#include "postgres.h"

#include "core/model/health.h"
#include "pg/budget/plan.h"
#include "pg/module.h"
#include "pg/shares/input.h"

static void
turn_over(int n, MhConditionTarget *target)
{
	for (int i = 0; i < n; i++)
		target->weights[i] = 1 - target->weights[i];
	target->limit = 1 - target->limit;
}

/* NaN for the word "now". */
static double
read_limit(const MhJson *json, double least, double most)
{
	static const char *const words[] = {"now"};

	if (json->value.type != jbvString)
		return mh_json_number(json, least, most);
	(void) mh_json_choice(json, MH_NAMES(words));
	return NAN;
}

/* The mean of the target's weights now. */
static double
value_now(const MhInventory *inventory, const MhConditionTarget *target)
{
	int n = inventory->model->graph.n_states;
	double sum = 0;
	double total = 0;

	for (int c = 0; c < inventory->n_cohorts; c++)
	{
		sum += mh_dot(n, inventory->cohorts[c].now, target->weights);
		total += mh_sum(n, inventory->cohorts[c].now);
	}
	return total > 0 ? sum / total : 1;
}

static void
read_share(const MhJson *entry, const MhScale *scale, MhConditionTarget *target)
{
	static const char *const keys[] = {"states", "at_most", "at_least", "from_year",
									   "health_index"};

	mh_json_check_keys(entry, MH_NAMES(keys));

	MhJson list = mh_json_member(entry, "states");
	MhJson at_most = mh_json_member(entry, "at_most");
	MhJson at_least = mh_json_member(entry, "at_least");
	MhStateSet states = mh_json_states(&list, scale);

	if (mh_json_is_null(&at_most) == mh_json_is_null(&at_least))
		mh_json_refuse(entry, "needs either \"at_most\" or \"at_least\"", NULL);
	for (int i = 0; i < scale->n_states; i++)
		target->weights[i] = MH_HAS_STATE(states, i);
	target->limit = read_limit(mh_json_is_null(&at_most) ? &at_least : &at_most, 0, 1);
	if (mh_json_is_null(&at_most))
		turn_over(scale->n_states, target);
}

void
mh_json_state_weights(const MhJson *list, const MhScale *scale, double *weights)
{
	mh_default_state_weights(scale, weights);
	if (!mh_json_is_null(list))
		mh_json_numbers(list, scale->n_states, 0, MH_MAX_MAGNITUDE, weights);
}

static void
read_index(const MhJson *entry, const MhScale *states, MhConditionTarget *target)
{
	static const char *const keys[] = {"health_index", "weights", "from_year"};
	MhJson least = mh_json_member(entry, "health_index");
	MhJson list = mh_json_member(entry, "weights");
	int n = states->n_states;
	double weights[MH_MAX_STATES];

	mh_json_check_keys(entry, MH_NAMES(keys));
	mh_json_state_weights(&list, states, weights);

	MhIndexScale scale = mh_scale_weights(n, weights, target->weights);
	double index = read_limit(&least, scale.least, scale.least + scale.range);

	target->limit = scale.range > 0 ? (index - scale.least) / scale.range : 0;
	turn_over(n, target);
}

void
mh_read_targets(const MhJson *json, const MhScale *scale, MhBudgetQuestion *question)
{
	MhJson root = *json;
	bool several = mh_json_is_array(&root);
	MhConditionTarget *targets = MH_PALLOC(MhConditionTarget, MH_MAX_TARGETS);

	question->n_targets = several ? mh_json_length_within(&root, 1, MH_MAX_TARGETS) : 1;
	question->targets = targets;
	for (int t = 0; t < question->n_targets; t++)
	{
		MhJson entry = several ? mh_json_element(&root, t) : root;
		MhJson index = mh_json_member(&entry, "health_index");
		MhJson from_year = mh_json_member(&entry, "from_year");

		if (mh_json_is_null(&index))
			read_share(&entry, scale, &targets[t]);
		else
			read_index(&entry, scale, &targets[t]);
		if (isnan(targets[t].limit))
			targets[t].limit = value_now(question->inventory, &targets[t]);
		targets[t].from_year = mh_json_is_null(&from_year)
								   ? 1
								   : (int) mh_json_integer(&from_year, 1, question->horizon);
	}
}

void
mh_read_aim(const MhJson *options, const double *weights, MhBudgetQuestion *question)
{
	static const char *const aims[] = {"cost", "condition"};
	MhJson aim = mh_json_member(options, "aim");
	bool is_condition = !mh_json_is_null(&aim) && mh_json_choice(&aim, MH_NAMES(aims)) == 1;
	int n = question->plan->n_states;
	double *scaled = MH_PALLOC(double, n);

	(void) mh_scale_weights(n, weights, scaled);
	question->aim = is_condition ? scaled : NULL;
	if (!mh_is_idle(question->plan) || (question->n_targets == 0 && !is_condition))
		return;
	question->backlog_to_targets = question->strategy != MH_FIXED_POLICY;
	if (!mh_json_is_null(&aim) && question->n_targets > 0)
		return;

	MhConditionTarget *targets = MH_PALLOC(MhConditionTarget, question->n_targets + 1);
	MhConditionTarget *hold = &targets[question->n_targets];

	for (int t = 0; t < question->n_targets; t++)
		targets[t] = question->targets[t];
	mh_copy(n, scaled, hold->weights);
	turn_over(n, hold);
	hold->limit = value_now(question->inventory, hold);
	hold->is_implied = true;

	/* Under the aim of condition it only gives the backlog a meaning. */
	hold->from_year = is_condition ? question->horizon + 1 : 1;
	question->targets = targets;
	question->n_targets++;
}
