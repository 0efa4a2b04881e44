/*
 * mixed.c
 *	  The family with a factor for each group.
 */
#include "postgres.h"

#include "pg/expand/call.h"
#include "pg/family/family.h"
#include "pg/fit/options.h"
#include "pg/model/group_index.h"
#include "pg/model/posterior.h"

/* A fit without rows has none. */
static void
read_groups(const MhJson *root, MhNamedModel *model)
{
	MhJson groups = mh_json_member(root, "groups");
	MhJson posterior = mh_json_member(root, "posterior");
	MhJson transitions = mh_json_member(root, "transitions");

	if (mh_json_is_null(&groups))
		return;
	if (mh_json_is_null(&posterior))
		mh_json_refuse(&groups, "only a sampled model of the mixed family has groups", NULL);
	mh_read_groups(&groups, mh_json_length_within(&transitions, 0, MH_MAX_STATES - 1), model);
}

static void
complete_groups(const MhJson *root, MhNamedModel *model)
{
	if (mh_has_factors(&model->core))
		mh_complete_groups(&model->core);
}

static void
write_groups(StringInfo out, const MhNamedModel *model)
{
	if (mh_has_factors(&model->core))
		mh_write_groups(out, model);
}

static void
read_options(MhOptions *options)
{
	if (options->method != MH_METHOD_MCMC)
		mh_refuse_option(options, "method", "a mixed model is always sampled", NULL);
	mh_refuse_option(options, "transitions", "in a mixed model each state leads to the next", NULL);
	options->method = MH_METHOD_MCMC;
	options->one_factor = mh_choice_option(options, "factors", mh_factor_names) == 1;
	for (int i = 0; i < 2 && options->one_factor; i++)
	{
		MhJson phi = mh_json_member(&options->prior.json, i == 0 ? "phi_shape" : "phi_scale");

		if (mh_json_is_array(&phi) || mh_json_is_object(&phi))
			mh_json_refuse(&phi, "shared factors have one phi", "Give one number.");
	}
}

static int
unit_of_group(const MhCall *call, const MhJson *group, bool may_be_new)
{
	const char *text =
		group->value.type == jbvString ? mh_json_string(group) : mh_json_label(group).text;
	int unit = mh_unit_of_group(call->model->named, call->columns,
								mh_group_of_text(call->model->named, text));

	if (unit == MH_NEW_GROUP && !may_be_new)
		mh_json_refuse(
			group, "the model has no such group",
			"hazard_effects() lists the groups. Add \"new_group\": true to take any other as a new one.");
	return unit;
}

static void
read_group(MhCall *call, const MhJson *options)
{
	MhJson group = mh_json_member(options, "group");
	MhJson new_group = mh_json_member(options, "new_group");
	bool may_be_new = !mh_json_is_null(&new_group) && mh_json_bool(&new_group);

	if (mh_json_is_null(&group) && !may_be_new)
		return;
	mh_require_own(call, MH_A_GROUP);
	if (mh_has_factors(call->model->core))
		call->unit =
			mh_json_is_null(&group) ? MH_NEW_GROUP : unit_of_group(call, &group, may_be_new);
}

static int
phi_of(const MhModel *model, int transition)
{
	return mh_has_factors(model) ? mh_phi_of(model, transition) : MH_NO_EXTRA;
}

static int
count_groups(const MhModel *model)
{
	return model->groups.count;
}

const MhFamilyRules mh_mixed_rules = {
	.core = &mh_mixed_family,
	.members = MH_LIST("groups"),
	.read = read_groups,
	.complete = complete_groups,
	.write_last = write_groups,
	.extra_term = MH_PHI,
	.extra_of = phi_of,
	.usages = MH_FOR_MIXED | MH_FOR_CHECKS,
	.options = MH_LIST("factors", "treatment", "group"),
	.without_it = "that is for the mixed family",
	.read_options = read_options,
	.asset_options = MH_LIST("group", "new_group"),
	.read_asset_options = read_group,
	.functions = MH_LIST(MH_A_GROUP, "hazard_effects", "hazard_treatment_effect"),
	.count_groups = count_groups,
};
