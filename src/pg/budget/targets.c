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
	target->limit = mh_json_number(mh_json_is_null(&at_most) ? &at_least : &at_most, 0, 1);
	if (mh_json_is_null(&at_most))
		turn_over(scale->n_states, target);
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
	mh_default_state_weights(states, weights);
	if (!mh_json_is_null(&list))
		mh_json_numbers(&list, n, 0, MH_MAX_MAGNITUDE, weights);

	MhIndexScale scale = mh_scale_weights(n, weights, target->weights);
	double index = mh_json_number(&least, scale.least, scale.least + scale.range);

	target->limit = scale.range > 0 ? (index - scale.least) / scale.range : 0;
	turn_over(n, target);
}

void
mh_read_targets(Jsonb *document, const MhScale *scale, MhBudgetQuestion *question)
{
	static const MhJsonSource source = {"target", ERRCODE_INVALID_PARAMETER_VALUE};
	MhJson root = mh_json_root(document, &source);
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
		targets[t].from_year = mh_json_is_null(&from_year)
								   ? 1
								   : (int) mh_json_integer(&from_year, 1, question->horizon);
	}
}
