/*
 * predictor.c
 *	  The forward algorithm, over true states and classes of speed.  A family that counts stays has
 *	  an exact answer for one asset, so for that only the past is kept.
 */
#include "core/chain/predictor.h"

#include "core/chain/span.h"
#include "core/model/family.h"

/* No history of the sample began in some states, but another asset's may. */
#define LEAST_FIRST_SHARE 1e-6

MhStatus
mh_create_predictor(MhHost *host, const MhModel *model, int n_classes, MhPredictor *predictor)
{
	size_t n = model->graph.n_states;
	int count = mh_has_factors(model) ? n_classes : 1;

	*predictor = (MhPredictor){
		.model = model,
		.n_classes = count,
		.year = NAN,
		.measured = NAN,
		.latent = MH_NEW(host, double, n *count),
		.next = MH_NEW(host, double, n *count),
		.matrices = MH_NEW(host, double, n *n *count),
		.classes = {count,
					count > 1 ? MH_NEW(host, double, count * model->graph.n_transitions) : NULL},
		.dispersions = MH_NEW(host, double, model->graph.n_transitions)};
	if (host->status != MH_OK || (model->family->following != NULL &&
								  model->family->following->create(host, predictor) != MH_OK))
		return host->status;
	if (count > 1)
		mh_fill((size_t) count * model->graph.n_transitions, 1, predictor->classes.factors);
	mh_predictor_begin(predictor);
	return MH_OK;
}

void
mh_predictor_begin(MhPredictor *predictor)
{
	const MhModel *model = predictor->model;
	int n = model->graph.n_states;
	double shares[MH_MAX_STATES];

	mh_recording(model, n, shares);
	for (int i = 0; i < n; i++)
		mh_fill(predictor->n_classes, mh_max(shares[i], LEAST_FIRST_SHARE),
				MH_ROW(predictor->latent, i, predictor->n_classes));
	predictor->has_record = false;
	predictor->rates = NULL;
	predictor->past = (MhPast){.ages = predictor->ages, .states = predictor->states};
	if (model->family->following != NULL)
		model->family->following->begin(predictor);
}

/* False if the grade is impossible. */
static bool
weigh(MhPredictor *predictor, int grade, bool is_true)
{
	int n = predictor->model->graph.n_states;
	int count = predictor->n_classes;
	double recorded[MH_MAX_STATES];
	int n_possible = 0;
	int possible = 0;

	for (int i = 0; i < n; i++)
	{
		double *shares = MH_ROW(predictor->latent, i, count);

		recorded[grade] = i == grade;
		if (!is_true)
			mh_recording(predictor->model, i, recorded);
		if (recorded[grade] > 0)
			mh_scale(count, recorded[grade], shares);
		else
			mh_fill(count, 0, shares);
		if (mh_sum(count, shares) == 0)
			continue;
		n_possible++;
		possible = i;
	}

	double total = mh_sum(n * count, predictor->latent);

	/* If only one state is left, it is certain, however little is known of the way there. */
	if (n_possible == 1 && (count == 1 || isnan(total)))
		mh_fill(count, 1.0 / count, MH_ROW(predictor->latent, possible, count));
	else
		for (int e = 0; e < n * count; e++)
			predictor->latent[e] = predictor->latent[e] == 0 ? 0 : predictor->latent[e] / total;
	return n_possible > 0;
}

/* After an improvement only the age is kept, as for an asset that is first seen in that state. */
static void
extend_past(MhPredictor *predictor, int state, double age)
{
	MhPast *past = &predictor->past;
	int count = past->n_inspections;

	if (count > 0 && !(state >= predictor->states[count - 1] && age > past->age))
		count = 0;
	if (count > 1 && state == predictor->states[count - 2])
		count--;
	predictor->ages[count] = past->age = age;
	predictor->states[count] = state;
	past->n_inspections = age > 0 || state == 0 ? count + 1 : 0;
}

/* A class keeps its place among the others when the dispersions change. */
static MhStatus
adopt_rates(MhHost *host, MhPredictor *predictor, const MhRates *rates)
{
	int n_rates = predictor->model->graph.n_transitions;
	MhChunk *mark = mh_mark(host);
	MhClasses classes;

	predictor->rates = rates;
	predictor->waited = 0;
	if (rates == NULL || rates->dispersions == NULL || predictor->n_classes == 1)
		return host->status;

	bool same = true;

	for (int k = 0; k < n_rates; k++)
		same &= rates->dispersions[k] == predictor->dispersions[k];
	if (!same && mh_choose_classes(host, rates, predictor->n_classes, 0, &classes) == MH_OK)
	{
		mh_copy((size_t) n_rates * classes.count, classes.factors, predictor->classes.factors);
		mh_copy(n_rates, rates->dispersions, predictor->dispersions);
	}
	return mh_release(host, mark);
}

static MhStatus
take_in(MhHost *host, MhPredictor *predictor, int grade, bool is_true, double age,
		const MhRates *rates)
{
	if (predictor->model->family->following != NULL)
	{
		predictor->has_record = true;
		predictor->rates = rates;
		predictor->model->family->following->record(predictor, grade, age);
		return host->status;
	}
	if (predictor->model->family->counts_stays)
	{
		extend_past(predictor, grade, age);

		/* As in a fit, a history has the covariates of its first inspection. */
		if (predictor->past.n_inspections > 1 && predictor->rates != NULL)
			rates = predictor->rates;
		mh_fill(predictor->model->graph.n_states, 1, predictor->latent);
	}
	if (!weigh(predictor, grade, is_true))
	{
		mh_predictor_begin(predictor);
		if (!weigh(predictor, grade, is_true))
			mh_fill(predictor->n_classes, 1.0 / predictor->n_classes,
					MH_ROW(predictor->latent, grade, predictor->n_classes));
	}
	predictor->has_record = true;
	return adopt_rates(host, predictor, rates);
}

MhStatus
mh_predictor_record(MhHost *host, MhPredictor *predictor, int grade, double age,
					const MhRates *rates)
{
	return take_in(host, predictor, grade, false, age, rates);
}

MhStatus
mh_predictor_place(MhHost *host, MhPredictor *predictor, int state, double age,
				   const MhRates *rates)
{
	return take_in(host, predictor, state, true, age, rates);
}

/* Makes NaN of the cells that depend on an unknown rate. */
static void
mark_unknown(MhHost *host, MhPredictor *predictor, double years)
{
	const MhRates *rates = predictor->rates;
	MhChunk *mark = mh_mark(host);
	int cells = rates->graph->n_states * rates->graph->n_states;
	MhEstimate *held = MH_NEW(host, MhEstimate, cells);

	if (held != NULL && rates->model->family->matrix(host, rates, years, held) == MH_OK)
		for (int cell = 0; cell < cells; cell++)
			if (isnan(held[cell].value))
				mh_fill(predictor->n_classes, NAN,
						MH_ROW(predictor->matrices, cell, predictor->n_classes));
	mh_release(host, mark);
}

/* Sets next. */
static void
carry(MhHost *host, MhPredictor *predictor, double years)
{
	const MhRates *rates = predictor->rates;
	int n = predictor->model->graph.n_states;
	int count = predictor->n_classes;

	if (years == 0)
		mh_copy((size_t) n * count, predictor->latent, predictor->next);
	else
		mh_fill((size_t) n * count, rates != NULL ? 0 : NAN, predictor->next);
	if (years == 0 || rates == NULL ||
		mh_span_matrices(host, rates, &predictor->classes, predictor->waited, years,
						 predictor->matrices) != MH_OK)
		return;
	if (!isnan(mh_sum(rates->graph->n_transitions, rates->rates) +
			   mh_sum(n * count, predictor->latent)))
	{
		mh_add_class_products(1, n, count, predictor->latent, predictor->matrices, predictor->next);
		return;
	}
	mark_unknown(host, predictor, years);
	for (int e = 0; e < n * n * count; e++)
	{
		double share = predictor->latent[e / (n * count) * count + e % count];

		if (share != 0 && predictor->matrices[e] != 0)
			predictor->next[e % (n * count)] += share * predictor->matrices[e];
	}
}

MhStatus
mh_predictor_wait(MhHost *host, MhPredictor *predictor, double years)
{
	double *spare = predictor->latent;

	/* Without rates, nothing links what has been seen to what follows. */
	if (predictor->rates == NULL)
		mh_predictor_begin(predictor);
	else if (predictor->model->family->following != NULL)
		predictor->model->family->following->wait(predictor, years);
	else if (!predictor->model->family->counts_stays)
	{
		carry(host, predictor, years);
		predictor->latent = predictor->next;
		predictor->next = spare;
	}
	predictor->waited += years;
	return host->status;
}

MhStatus
mh_predictor_look(MhHost *host, MhPredictor *predictor, double years, double *states)
{
	const MhModel *model = predictor->model;
	int n = model->graph.n_states;

	mh_fill(n, NAN, states);
	if (!predictor->has_record)
		return host->status;
	if (model->family->following != NULL)
	{
		model->family->following->look(predictor, years, false, states);
		return host->status;
	}
	if (model->family->counts_stays && predictor->waited + years > 0)
	{
		if (predictor->rates == NULL || !(predictor->past.age >= 0))
			return host->status;

		MhRates rates = *predictor->rates;

		rates.past = &predictor->past;
		return model->family->look_ahead(host, &rates, predictor->latent, predictor->waited + years,
										 states);
	}
	carry(host, predictor, years);
	for (int i = 0; i < n; i++)
		states[i] = mh_sum(predictor->n_classes, MH_ROW(predictor->next, i, predictor->n_classes));
	return host->status;
}

MhStatus
mh_predictor_grades(MhHost *host, MhPredictor *predictor, double years, double *grades)
{
	const MhModel *model = predictor->model;
	int n = model->graph.n_states;
	double states[MH_MAX_STATES];
	double recorded[MH_MAX_STATES];

	if (model->family->following != NULL && predictor->has_record)
	{
		model->family->following->look(predictor, years, true, grades);
		return host->status;
	}
	mh_predictor_look(host, predictor, years, states);
	mh_fill(n, 0, grades);
	for (int i = 0; i < n; i++)
	{
		mh_recording(model, i, recorded);
		for (int j = 0; j < n; j++)
			grades[j] += recorded[j] > 0 ? states[i] * recorded[j] : 0;
	}
	return host->status;
}

void
mh_predictor_work(MhPredictor *predictor, int kind)
{
	const MhFollowing *following = predictor->model->family->following;

	if (following != NULL && predictor->has_record)
		following->work(predictor, kind);
	else
		mh_predictor_begin(predictor);
}
