/*
 * estimate.c
 *	  Runs the fit for a final function.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "core/mixed/factors.h"
#include "pg/family/family.h"
#include "pg/fit/estimate.h"
#include "pg/fit/groups.h"
#include "pg/model/transitions.h"

/* A prior's network carries over, if the states are its own. */
static void
adopt_graph(const MhNamedModel *earlier, const MhOptions *options, MhNamedModel *model)
{
	if (!options->has_groups && mh_same_states(&earlier->scale, &model->scale))
		model->core.graph = earlier->core.graph;
}

MhEstimation *
mh_begin_estimation(const MhIntake *intake)
{
	MhEstimation *estimation = MH_PALLOC(MhEstimation, 1);
	MhNamedModel *model = &estimation->model;

	estimation->intake = intake;
	model->core.family = intake->options->family->core;
	model->core.link = intake->options->link;
	mh_intake_scale(intake, &model->scale, estimation->state_of_code);
	mh_read_transitions(&intake->options->transitions, &model->scale, &model->core.graph);
	if (intake->options->prior.model != NULL && mh_json_is_null(&intake->options->transitions) &&
		intake->n_shares == 0)
		adopt_graph(intake->options->prior.model, intake->options, model);
	if (intake->options->order_is_guessed && !OidIsValid(intake->enum_type))
		mh_check_implied_order(&intake->options->transitions, &model->scale, &model->core.graph);
	mh_find_moves(&model->core.graph, &estimation->moves);
	if (intake->options->family->begin_fit != NULL)
		intake->options->family->begin_fit(estimation);
	return estimation;
}

static void
read_selection(const MhEstimation *estimation, MhSelection *selection)
{
	const MhOptions *options = estimation->intake->options;
	MhNames names = estimation->model.covariate_names;

	*selection = (MhSelection){.criterion = options->criterion,
							   .significance = options->significance,
							   .lr_tests = options->lr_tests};
	for (int v = 0; v < names.count && options->criterion != MH_SELECT_NONE; v++)
		selection->signs[v] = mh_required_signs(options, names.items[v], &estimation->model);
}

static void
fit_bayes(MhEstimation *estimation)
{
	const MhOptions *options = estimation->intake->options;
	MhNamedModel *model = &estimation->model;
	MhPrior prior = mh_match_prior(&options->prior, model);
	MhSampling sampling = options->sampling;

	if (options->has_groups)
		estimation->group_ids = sampling.group_ids =
			mh_lay_out_groups(estimation->groups, options, model);
	mh_check_limit("coefficients", model->core.n_coefficients, MH_MAX_COEFFICIENTS, NULL);
	mh_check_limit(
		"draws to store",
		(double) model->core.n_coefficients * sampling.n_chains * sampling.n_draws,
		MH_MAX_STORED_DRAWS,
		"That is coefficients times chains times draws. Ask for fewer \"draws\", or use \"shared\".");
	mh_fit_bayes(mh_enter_core(&estimation->pg, estimation->intake->context), &estimation->sample,
				 &prior, &sampling, &model->core);
	mh_leave_core(&estimation->pg);
	if (options->has_groups)
		mh_complete_groups(&model->core);
	model->message = mh_bayes_message(model);
}

void
mh_fit_hazards(MhEstimation *estimation)
{
	MhNamedModel *model = &estimation->model;
	MhSelection selection;
	MhFindings findings;

	const MhOptions *options = estimation->intake->options;

	mh_lay_out_terms(estimation);

	if (options->family->fit != NULL && estimation->sample.n_blocks > 0)
	{
		options->family->fit(estimation);
		return;
	}
	if (options->family->fit != NULL)
		model->core.family = mh_families[0]->core;

	/* Without a row there is nothing to update a prior with, and the model says just that. */
	if ((options->method == MH_METHOD_MCMC || options->prior.given) &&
		estimation->sample.n_blocks > 0)
	{
		fit_bayes(estimation);
		return;
	}
	read_selection(estimation, &selection);
	mh_fit_selected(mh_enter_core(&estimation->pg, estimation->intake->context),
					&estimation->sample, &selection, &model->core, &findings);
	mh_leave_core(&estimation->pg);
	model->message = mh_fit_message(model, &findings);
}

void
mh_fit_counts(MhEstimation *estimation, double interval)
{
	MhNamedModel *model = &estimation->model;
	double tolerance = mh_interval_tolerance(estimation->intake->options, interval);
	MhFindings findings;

	model->core.interval = interval;
	mh_count_pairs(mh_enter_core(&estimation->pg, estimation->intake->context), &estimation->sample,
				   tolerance, &model->core);
	mh_leave_core(&estimation->pg);
	mh_complete_counts(model, &findings);
	model->message = mh_fit_message(model, &findings);
}

void
mh_fit_estimation(MhEstimation *estimation)
{
	const MhOptions *options = estimation->intake->options;

	if (options->method == MH_METHOD_COUNTING)
		mh_fit_counts(estimation, options->interval);
	else
		mh_fit_hazards(estimation);

	/* A quasi-likelihood cannot be compared with another. */
	if (estimation->sample.n_shares > 0)
		estimation->model.core.loglik = NAN;
}

Datum
mh_finish_estimation(MhEstimation *estimation, FunctionCallInfo fcinfo)
{
	mh_fit_estimation(estimation);
	mh_announce(estimation, fcinfo->flinfo);

	Datum value = mh_model_datum(&estimation->model);

	mh_release(&estimation->pg.host, NULL);
	return value;
}
