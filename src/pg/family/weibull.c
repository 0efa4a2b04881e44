/*
 * weibull.c
 *	  The family whose hazards depend on the time in a state.  Its expansions take an asset's age
 *	  and earlier inspections.
 */
#include "postgres.h"

#include "pg/expand/call.h"
#include "pg/history/courses.h"
#include "pg/model/shapes.h"

static void
read_shapes(const MhJson *root, MhNamedModel *model)
{
	MhJson conditional = mh_json_member(root, "conditional");

	mh_read_shapes(root, model->scale.n_states, &model->core);
	model->core.conditional = !mh_json_is_null(&conditional) && mh_json_bool(&conditional);
}

static void
check_chain(const MhJson *root, MhNamedModel *model)
{
	mh_check_weibull(root, &model->core);
}

static void
write_shapes(StringInfo out, const MhNamedModel *model)
{
	mh_write_shapes(out, &model->core);
}

static void
define_shapes(const MhJson *root, MhNamedModel *model)
{
	MhJson shapes = mh_json_member(root, "shapes");

	mh_check_weibull(root, &model->core);
	mh_choose_shapes(&shapes, &model->core);
	if (model->core.n_extras > 0)
		mh_json_refuse(&shapes, "a defined model needs every shape", NULL);
}

static void
check_options(MhOptions *options)
{
	mh_refuse_option(options, "transitions", "in a Weibull model each state leads to the next",
					 NULL);
	mh_refuse_option(options, "cluster", "a Weibull model takes each history as a whole", NULL);
	mh_refuse_option(options, "age", "a Weibull model goes by the time in each state",
					 "Pass the ages as the times, or name the date of construction in \"built\".");
	if (options->link != MH_LINK_LOG)
		mh_refuse_option(options, "family", "that needs the log link", NULL);
	if (options->method == MH_METHOD_COUNTING)
		mh_refuse_option(options, "family", "the counting method knows nothing of age", NULL);
	(void) mh_flag_option(options, "conditional", false);
	(void) mh_read_integration(&options->root);
	options->clustered = false;
}

static void
choose_shapes(MhEstimation *estimation)
{
	const MhOptions *options = estimation->intake->options;
	MhJson shapes = mh_json_member(&options->root, "shapes");

	mh_choose_shapes(&shapes, &estimation->model.core);
	estimation->model.core.conditional = mh_flag_option(options, "conditional", false);
	estimation->model.core.by_faure = mh_read_integration(&options->root);
}

static void
read_history(const MhCall *call, const MhJson *history, MhPast *past)
{
	int count = mh_json_length_within(history, 0, MH_MAX_INSPECTIONS);
	double *ages = MH_PALLOC(double, count);
	int *states = MH_PALLOC(int, count);
	int n = 0;

	for (int i = 0; i < count; i++)
	{
		MhJson entry = mh_json_element(history, i);

		mh_json_check_length(&entry, 2);

		MhJson age = mh_json_element(&entry, 0);
		MhJson state = mh_json_element(&entry, 1);

		if (mh_json_is_null(&age) || mh_json_is_null(&state))
			continue;

		MhLabel label = mh_json_label(&state);

		ages[n] = mh_json_number(&age, 0, past->age);
		states[n] = mh_require_state(call, &label, "history");
		if (states[n] < 0)
			continue;
		if (n > 0 && (ages[n] < ages[n - 1] || states[n] < states[n - 1]))
			mh_json_refuse(&entry, "the inspections must be in order of age, and never improve",
						   "List only those since the asset was last new.");
		if (states[n] > (n > 0 ? states[n - 1] : 0) && ages[n] == (n > 0 ? ages[n - 1] : 0))
			mh_json_refuse(&entry, "the state has changed in no time", NULL);
		n++;
	}
	past->n_inspections = n;
	past->ages = ages;
	past->states = states;
}

static void
read_past(MhCall *call, const MhJson *options)
{
	MhJson history = mh_json_member(options, "history");
	MhPast *past = MH_PALLOC(MhPast, 1);

	past->by_faure = mh_read_integration(options);
	past->age = mh_call_age_option(call, options);
	call->past = past;
	call->has_age = mh_find_name(mh_json_keys(options), "age") >= 0;
	call->asset_is_null |= call->has_age && isnan(past->age);
	if (!call->has_age && !mh_json_is_null(&history))
		mh_json_refuse(&history, "that needs the asset's \"age\" now", NULL);
	if (isnan(past->age))
		past->age = 0;
	else if (!mh_json_is_null(&history))
		read_history(call, &history, past);
}

const MhFamilyRules mh_weibull_rules = {
	.core = &mh_weibull_family,
	.members = MH_LIST("shapes", "conditional"),
	.read = read_shapes,
	.complete = check_chain,
	.write = write_shapes,
	.definition_key = "shapes",
	.define = define_shapes,
	.extra_term = MH_SHAPE,
	.extra_of = mh_shape_coefficient,
	.usages = MH_FOR_HISTORIES,
	.options = MH_LIST("shapes", "conditional", "integration"),
	.without_it = "that is for the Weibull family",
	.read_options = check_options,
	.begin_fit = choose_shapes,
	.builder = &mh_course_builder,
	.asset_options = MH_LIST("age", "history", "integration"),
	.read_asset_options = read_past,
};
