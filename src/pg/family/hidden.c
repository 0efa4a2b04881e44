/*
 * hidden.c
 *	  The family whose recorded grades may be wrong.
 */
#include "postgres.h"

#include "core/hidden/recording.h"
#include "pg/family/family.h"
#include "pg/history/sequences.h"
#include "pg/model/confusions.h"
#include "pg/model/json_out.h"

static void
read_recordings(const MhJson *root, MhNamedModel *model)
{
	mh_read_recordings(root, &model->core, model->scale.n_states);
}

static void
write_recording_row(StringInfo out, const char *key, const MhModel *core, int row)
{
	open_bracket(out, key, '[');
	for (int j = 0; j < core->graph.n_states; j++)
	{
		MhSetting entry = mh_recording_row(core, row)[j];

		if (entry.extra == MH_SETTING_FIXED)
			put_number(out, NULL, entry.fixed);
		else if (entry.extra == MH_SETTING_REST)
			put_string(out, NULL, "rest");
		else
			put_word(out, NULL,
					 psprintf("{\"coefficient\": %d}", mh_first_extra(core) + entry.extra));
	}
	appendStringInfoChar(out, ']');
}

static void
write_recordings(StringInfo out, const MhNamedModel *model)
{
	const MhModel *core = &model->core;

	open_bracket(out, "recording", '[');
	for (int i = 0; i < core->graph.n_states; i++)
		write_recording_row(out, NULL, core, i);
	appendStringInfoChar(out, ']');
	write_recording_row(out, "first_states", core, core->graph.n_states);
}

static void
define_recordings(const MhJson *root, MhNamedModel *model)
{
	MhJson confusions = mh_json_member(root, "confusions");

	mh_read_confusions(&confusions, model);
	if (model->core.n_extras > 0)
		mh_json_refuse(&confusions, "a defined model needs the probability of each",
					   "Write each as [true, recorded, probability].");
}

static void
check_options(MhOptions *options)
{
	if (options->scale.n_states == 0 || options->order_is_guessed)
		mh_refuse_option(options, "family", "that needs the option \"states\"",
						 "Which grades are neighbours must not depend on the rows.");
	if (options->method == MH_METHOD_COUNTING)
		mh_refuse_option(options, "family", "the counting method takes grades as right", NULL);
}

static void
choose_recordings(MhEstimation *estimation)
{
	MhJson confusions = mh_json_member(&estimation->intake->options->root, "confusions");

	mh_read_confusions(&confusions, &estimation->model);
}

const MhFamilyRules mh_hidden_rules = {
	.core = &mh_hidden_family,
	.members = MH_LIST("recording", "first_states"),
	.read = read_recordings,
	.write = write_recordings,
	.definition_key = "confusions",
	.define = define_recordings,
	.usages = MH_FOR_HISTORIES,
	.options = MH_LIST("confusions"),
	.without_it = "grades are taken as right",
	.read_options = check_options,
	.begin_fit = choose_recordings,
	.builder = &mh_sequence_builder,
	.functions = MH_LIST("hazard_confusion"),
};
