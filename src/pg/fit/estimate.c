/*
 * estimate.c
 *	  Runs the fit for a final function.
 */
#include "postgres.h"

#include "core/model/family.h"
#include "pg/fit/estimate.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

/* A mean interval beyond this is a count of days. */
#define IMPLAUSIBLE_YEARS 200

/* A query of a thousand groups should not say the same a thousand times. */
typedef struct Announced
{
	bool left_out;
	bool long_intervals;
} Announced;

MhEstimation *
mh_begin_estimation(const MhIntake *intake)
{
	MhEstimation *estimation = MH_PALLOC(MhEstimation, 1);
	MhNamedModel *model = &estimation->model;

	estimation->intake = intake;
	model->core.family = &mh_markov_family;
	model->core.link = intake->options->link;
	mh_intake_scale(intake, &model->scale, estimation->state_of_code);
	mh_read_transitions(NULL, &model->scale, &model->core.graph);
	return estimation;
}

static void
announce(const MhEstimation *estimation, FmgrInfo *function)
{
	const MhRowCounts *rows = &estimation->model.rows;
	int64 n_rows = mh_count_rows(rows);

	if (function->fn_extra == NULL)
		function->fn_extra = MH_PALLOC_IN(function->fn_mcxt, Announced, 1);

	Announced *announced = function->fn_extra;

	if (rows->n_used < n_rows && !announced->left_out)
	{
		announced->left_out = true;
		ereport(NOTICE,
				errmsg("%lld of %lld rows were left out of the fit",
					   (long long) (n_rows - rows->n_used), (long long) n_rows),
				errdetail("%s.", mh_describe_left_out(rows)),
				errhint("This notice comes once in a query. hazard_summary() has the counts for "
						"every model."));
	}
	if (estimation->total_years > IMPLAUSIBLE_YEARS * rows->weight_used &&
		!announced->long_intervals)
	{
		announced->long_intervals = true;
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("the mean time between inspections is %.0f years",
				   estimation->total_years / rows->weight_used),
			errhint(
				"Subtracting dates gives days. Divide by 365.25, or pass age(later, earlier)."));
	}
}

Datum
mh_finish_estimation(MhEstimation *estimation, FunctionCallInfo fcinfo)
{
	MhNamedModel *model = &estimation->model;
	MhFindings findings;
	MhPgHost pg;

	mh_lay_out_terms(estimation);
	mh_fit(mh_enter_core(&pg, estimation->intake->context), &estimation->sample, &model->core,
		   &findings);
	mh_leave_core(&pg);
	model->message = mh_fit_message(model, &findings);
	announce(estimation, fcinfo->flinfo);

	Datum value = mh_model_datum(model);

	mh_release(&pg.host, NULL);
	return value;
}
