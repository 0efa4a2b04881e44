/*
 * combined.c
 *	  The family that takes records as they are, with repairs, errors, stays, age and drift.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "core/combined/future.h"
#include "core/combined/panel.h"
#include "pg/expand/call.h"
#include "pg/history/panel.h"
#include "pg/model/combined.h"

unsigned
mh_offered_parts(const MhOptions *options)
{
	MhJson parts = mh_json_member(&options->root, "parts");

	return mh_json_is_null(&parts)
			   ? MH_ALL_PARTS
			   : mh_read_parts(&parts) | (options->gauge != NULL ? MH_MEASURED_PARTS : 0);
}

static void
check_options(MhOptions *options)
{
	static const char *const unused[] = {"transitions", "cluster", "select", "lr_tests"};

	if (options->scale.n_states == 0 || options->order_is_guessed)
		mh_refuse_option(options, "family", "that needs the option \"states\"",
						 "Repairs go against the order of the states, so the rows cannot show it.");
	mh_check_limit("states of a combined model", options->scale.n_states, MH_MAX_COMBINED_STATES,
				   "Merge neighbours in the \"states\" option, as in [9, [8, 7], 6].");
	for (size_t i = 0; i < lengthof(unused); i++)
		mh_refuse_option(options, unused[i], "a combined model has no use for that", NULL);
	mh_refuse_option(options, "age", "a combined model finds the age itself",
					 "Name the date of construction in \"built\".");
	if (options->link != MH_LINK_LOG || options->method != MH_METHOD_MLE || options->age != NULL)
		mh_refuse_option(options, "family", "that needs the log link and the default method", NULL);
	if (options->roles[MH_ROLE_REPAIRED] == NULL)
		mh_refuse_option(options, "work", "that needs the dates of the work",
						 "Name their field in \"repaired\".");
	(void) mh_offered_parts(options);
	options->clustered = false;
}

/* Any grade may follow any other.  The builder leaves out what the parts cannot explain. */
static void
allow_every_move(MhEstimation *estimation)
{
	estimation->moves.absorbing = 0;
	for (int i = 0; i < estimation->model.scale.n_states; i++)
		estimation->moves.reach[i] = MH_STATE(estimation->model.scale.n_states) - 1;
}

static const char *
name_guesses(const MhNamedModel *model, const bool *is_seen)
{
	StringInfoData names;

	initStringInfo(&names);
	for (int k = 0; k < model->core.graph.n_transitions; k++)
		if (!is_seen[k])
			appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "", model->scale.names[k]);
	if (names.len == 0)
		return NULL;
	if (model->core.gauge != NULL)
		return psprintf(
			"no measurement is in the state %s, so the time there follows the trend of its neighbours",
			names.data);
	return psprintf("no history has the grade %s, so that hazard rests mostly on the prior",
					names.data);
}

static const char *
assumed_drift(const MhModel *model)
{
	const double *spreads = model->combined->spreads_ahead;

	if (!model->combined->assumes_drift)
		return NULL;
	return psprintf(
		"Ranges assume, mostly from other agencies' records, that a year's deterioration differs by about %.0f%%, "
		"and that its lasting level moves by about %.0f%% a year.",
		100 * spreads[MH_DRIFT_WEAR * MH_N_SPANS + MH_PASSING],
		100 * spreads[MH_DRIFT_WEAR * MH_N_SPANS + MH_LASTING]);
}

static void
fit(MhEstimation *estimation)
{
	const MhOptions *options = estimation->intake->options;
	const MhPanel *panel = estimation->built;
	MhNamedModel *model = &estimation->model;
	MhPrior prior = mh_match_prior(&options->prior, model);
	unsigned offered = mh_offered_parts(options);
	bool is_seen[MH_MAX_COMBINED_STATES] = {0};

	if (options->gauge != NULL)
		model->core.gauge = memcpy(MH_PALLOC(MhGauge, 1), options->gauge, sizeof(MhGauge));

	MhModel largest = model->core;

	largest.combined = &(MhCombined){.parts = offered, .n_kinds = panel->n_kinds};
	mh_lay_out_combined(&largest, largest.n_coefficients);
	mh_check_limit("coefficients", largest.n_coefficients, MH_MAX_COEFFICIENTS,
				   "Use fewer states or kinds of work, or the \"shared\" option.");
	model->works.built = options->roles[MH_ROLE_BUILT];
	model->works.repaired = options->roles[MH_ROLE_REPAIRED];
	model->works.work = options->roles[MH_ROLE_WORK];
	mh_fit_combined(mh_enter_core(&estimation->pg, estimation->intake->context), panel, offered,
					mh_option_is_given(options, "parts") ? offered : 0, &prior, &model->core);
	mh_leave_core(&estimation->pg);
	for (const MhPanelHistory *history = panel->histories;
		 history < panel->histories + panel->count; history++)
		for (const MhPanelStep *step = history->steps; step < history->steps + history->count;
			 step++)
			if (step->event >= 0)
				is_seen[step->event] = true;
	if (model->core.combined->n_surveys <= MH_FEW_SURVEYS)
		mh_add_doubt(
			&model->warnings, MH_DOUBT_FEW_SURVEYS, (MhCases){0},
			psprintf("grades from just %d of the calendar years cannot show how much years differ",
					 model->core.combined->n_surveys),
			assumed_drift(&model->core));
	model->message = model->core.status == MH_FIT_CONVERGED ? name_guesses(model, is_seen)
															: mh_bayes_message(model);
}

static int
age_coefficient(const MhModel *model, int transition)
{
	return mh_has_part(model->combined, MH_PART_AGE)
			   ? model->combined->starts[MH_BLOCK_AGE] + transition
			   : MH_NO_EXTRA;
}

static void
read_age(MhCall *call, const MhJson *options)
{
	MhPast *past = MH_PALLOC(MhPast, 1);

	past->age = mh_call_age_option(call, options);
	call->past = past;
}

static Datum
list_parts(const MhModel *model)
{
	Datum names[MH_N_PARTS];
	int count = 0;

	for (int part = 0; part < MH_N_PARTS; part++)
		if (mh_has_part(model->combined, part))
			names[count++] = CStringGetTextDatum(mh_part_names.items[part]);
	return PointerGetDatum(construct_array(names, count, TEXTOID, -1, false, TYPALIGN_INT));
}

const MhFamilyRules mh_combined_rules = {
	.core = &mh_combined_family,
	.members = MH_LIST("combined"),
	.read = mh_read_combined,
	.complete = mh_check_combined,
	.write = mh_write_combined,
	.extra_term = "age_power",
	.extra_of = age_coefficient,
	.usages = MH_FOR_HISTORIES,
	.options = MH_LIST("parts", "work"),
	.without_it = "that is for the combined family",
	.read_options = check_options,
	.begin_fit = allow_every_move,
	.builder = &mh_panel_builder,
	.fit = fit,
	.asset_options = MH_LIST("age"),
	.read_asset_options = read_age,
	.functions = MH_LIST("hazard_confusion", "hazard_repairs", "hazard_drift"),
	.list_parts = list_parts,
	.assumed_drift = assumed_drift,
};
