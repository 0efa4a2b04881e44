/*
 * markov.c
 *	  The default family.  Its own options are for histories that say more or less than a grade.
 */
#include "postgres.h"

#include "pg/history/marks.h"
#include "pg/module.h"

static void
read_censored(MhOptions *options)
{
	MhJson censored = mh_json_member(&options->root, "censored");
	MhNames keys = mh_json_is_null(&censored) ? (MhNames){0} : mh_json_keys(&censored);
	MhMarkOptions *marks = &options->marks;

	mh_check_limit("censored labels", keys.count, MH_MAX_CENSORED, NULL);
	for (int i = 0; i < keys.count; i++)
	{
		MhJson states = mh_json_member(&censored, keys.items[i]);
		MhLabel label = mh_label(keys.items[i]);

		if (label.key[0] == '\0' || mh_scale_state(&options->scale, &label) != MH_STATE_UNKNOWN ||
			mh_add_label(CurrentMemoryContext, &marks->censored, &label) != i)
			mh_json_refuse(&states, "its label is blank or already has a meaning",
						   "Leave it out of \"states\" and \"not_rated\".");
		marks->meanings[i] = mh_json_states(&states, &options->scale);
	}
}

static void
read_options(MhOptions *options)
{
	static const char *const keys[] = {"censored", "exact", "survivors"};
	MhJson exact = mh_json_member(&options->root, "exact");
	MhMarkOptions *marks = &options->marks;

	marks->survivors = mh_flag_option(options, "survivors", false);
	for (size_t i = 0; i < lengthof(keys) - !marks->survivors; i++)
	{
		if (options->scale.n_states == 0 || options->order_is_guessed)
			mh_refuse_option(options, keys[i], "that needs the option \"states\"", NULL);
		if (options->method != MH_METHOD_MLE || options->prior.given)
			mh_refuse_option(options, keys[i], "that is for maximum likelihood without a prior",
							 NULL);
	}
	if (marks->survivors && options->roles[MH_ROLE_BUILT] == NULL)
		mh_refuse_option(options, "survivors", "that needs the assets' ages",
						 "Name the date of construction in \"built\".");
	read_censored(options);
	marks->exact = mh_json_is_null(&exact) ? 0 : mh_json_states(&exact, &options->scale);
	if (marks->censored.count > 0 || marks->exact != 0 || marks->survivors)
		options->builder = &mh_mark_builder;
}

const MhFamilyRules mh_markov_rules = {
	.core = &mh_markov_family,
	.usages = MH_FOR_HISTORIES,
	.options = MH_LIST("censored", "exact", "survivors"),
	.without_it = "that is for the Markov family",
	.read_options = read_options,
};
