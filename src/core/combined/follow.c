/*
 * follow.c
 *	  The predictor of one asset: its latent probabilities, given all that has been recorded of it.
 */
#include "core/chain/predictor.h"
#include "core/combined/family.h"

typedef struct Followed
{
	MhProcess process;
	MhCircumstances circumstances;
	double latent[MH_MAX_LATENT];
} Followed;

static MhStatus
create(MhHost *host, MhPredictor *predictor)
{
	Followed *followed = predictor->own = MH_NEW(host, Followed, 1);

	if (followed != NULL)
		mh_create_process(host, predictor->model, predictor->model->estimates, &followed->process);
	return host->status;
}

static void
begin(MhPredictor *predictor)
{
	Followed *followed = predictor->own;

	mh_begin_history(&followed->process, followed->latent);
}

static void
record(MhPredictor *predictor, int grade, double age)
{
	Followed *followed = predictor->own;
	const MhRates *rates = predictor->rates;

	if (predictor->model->gauge != NULL && !isnan(predictor->measured))
		mh_take_position(&followed->process, predictor->year,
						 mh_gauge_position(predictor->model->gauge, predictor->measured),
						 followed->latent);
	else
		mh_take_grade(&followed->process, predictor->year, grade, followed->latent);
	followed->circumstances.age = age;
	if (rates != NULL && isnan(mh_sum(rates->graph->n_transitions, rates->rates)))
		predictor->rates = NULL;
	else if (rates != NULL)
		mh_set_rates(&followed->process, rates->rates, rates->columns, &followed->circumstances);
}

static MhCircumstances
circumstances_of(const MhPredictor *predictor)
{
	MhCircumstances circumstances = ((const Followed *) predictor->own)->circumstances;

	circumstances.year = predictor->year;
	return circumstances;
}

static void
wait_for(MhPredictor *predictor, double years)
{
	Followed *followed = predictor->own;

	followed->circumstances = circumstances_of(predictor);
	mh_pass_time(&followed->process,
				 predictor->sees_work ? MH_UNRECORDED_REPAIRS : MH_USUAL_REPAIRS, years,
				 &followed->circumstances, followed->latent);
	predictor->year += years;
}

static void
work(MhPredictor *predictor, int kind)
{
	Followed *followed = predictor->own;

	/* If the model knows of no recorded work, the next grade starts the history again. */
	mh_take_work(&followed->process, kind, followed->latent);
}

static void
look(const MhPredictor *predictor, double years, bool as_recorded, double *probabilities)
{
	const Followed *followed = predictor->own;
	MhCircumstances circumstances = circumstances_of(predictor);
	double later[MH_MAX_LATENT];

	mh_fill(followed->process.tables.n_states, NAN, probabilities);
	if (predictor->rates == NULL && years > 0)
		return;
	mh_foresee(&followed->process, &circumstances, years, followed->latent, later);
	if (predictor->gives_positions)
		mh_latent_to_positions(&followed->process, later, probabilities);
	else if (as_recorded)
		mh_latent_to_grades(&followed->process, predictor->year + years, later, probabilities);
	else
		mh_latent_to_states(&followed->process, later, probabilities);
}

const MhFollowing mh_combined_following = {create, begin, record, wait_for, work, look};
