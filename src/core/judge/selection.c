/*
 * selection.c
 *	  Stepwise selection of terms.
 *
 * Tsuda et al. (2005) fit every combination and keep the best that passes.  That doubles with each
 * term, so this drops terms until the rest pass, then offers each dropped one its place back, at
 * the cost of any others that it makes fail.  It ends where no such exchange is an improvement,
 * which need not be the best of all combinations.
 */
#include "core/judge/selection.h"

#include "core/model/terms.h"

#define LEAST_IMPROVEMENT 1e-6

typedef struct Candidate
{
	MhTermTest *tests; /* one for each term offered; the outcome says whether it is in */
	double loglik;
	int n_parameters;
} Candidate;

typedef struct Selector
{
	MhHost *host;
	const MhSample *sample;
	const MhSelection *selection;
	const MhModel *full;
	int n_terms;
} Selector;

static bool
is_kept(const Selector *selector, const MhTermTest *tests, int transition, const MhTerm *term)
{
	for (int i = 0; i < selector->n_terms; i++)
		if (tests[i].outcome != MH_TERM_KEPT &&
			mh_term_is_tested(selector->full, &tests[i], transition, term))
			return false;
	return true;
}

/* The full model less the terms that are out, with its coefficients in their old order. */
static MhStatus
restrict_model(const Selector *selector, const MhTermTest *tests, MhModel *model)
{
	const MhModel *full = selector->full;
	int n_transitions = full->graph.n_transitions;
	int number_of[MH_MAX_COEFFICIENTS] = {0};

	*model = *full;
	model->hazards = MH_NEW(selector->host, MhHazard, n_transitions);
	for (int k = 0; k < n_transitions && !mh_stopped(selector->host); k++)
	{
		const MhHazard *offered = &full->hazards[k];
		MhHazard *hazard = &model->hazards[k];

		hazard->terms = MH_NEW(selector->host, MhTerm, offered->n_terms);
		for (int t = 0; t < offered->n_terms && hazard->terms != NULL; t++)
			if (is_kept(selector, tests, k, &offered->terms[t]))
			{
				hazard->terms[hazard->n_terms++] = offered->terms[t];
				number_of[offered->terms[t].coefficient] = 1;
			}
	}
	model->n_coefficients = 0;
	for (int i = 0; i < full->n_coefficients; i++)
		number_of[i] =
			number_of[i] != 0 || i >= mh_first_extra(full) ? model->n_coefficients++ : -1;
	for (int k = 0; k < n_transitions && selector->host->status == MH_OK; k++)
		for (int t = 0; t < model->hazards[k].n_terms; t++)
			model->hazards[k].terms[t].coefficient =
				number_of[model->hazards[k].terms[t].coefficient];
	return selector->host->status;
}

/* Fits the candidate.  Without with_tests, only its likelihood and size are set. */
static void
fit_candidate(const Selector *selector, Candidate *candidate, bool with_tests)
{
	MhChunk *mark = mh_mark(selector->host);
	MhSample sample = *selector->sample;
	MhFindings findings;
	MhModel model;

	sample.clustered &= with_tests;
	if (restrict_model(selector, candidate->tests, &model) == MH_OK &&
		mh_fit(selector->host, &sample, &model, &findings) == MH_OK)
	{
		candidate->loglik = model.loglik;
		candidate->n_parameters = model.n_parameters;
		for (MhTermTest *test = candidate->tests;
			 with_tests && test < candidate->tests + selector->n_terms; test++)
		{
			if (test->outcome != MH_TERM_KEPT)
				continue;
			mh_wald_test(selector->host, &model, test);
			test->lr_statistic = NAN;
			if (test->transition >= 0 && model.hazards[test->transition].kind != MH_HAZARD_MODELLED)
				test->df = 0;
		}
	}
	mh_release(selector->host, mark);
}

/* Refits without a term that is in, unless that has been done. */
static void
lr_test(const Selector *selector, const Candidate *candidate, MhTermTest *test)
{
	Candidate without = *candidate;

	if (!isnan(test->lr_statistic) || test->df == 0)
		return;
	test->outcome = MH_TERM_NOT_SIGNIFICANT;
	fit_candidate(selector, &without, false);
	test->outcome = MH_TERM_KEPT;
	test->lr_statistic = mh_max(2 * (candidate->loglik - without.loglik), 0);
	test->df = candidate->n_parameters > without.n_parameters
				   ? candidate->n_parameters - without.n_parameters
				   : 0;
}

/* Says why a term that is in should go, and how urgently against others that should. */
static MhTermOutcome
judge(const Selector *selector, const Candidate *candidate, MhTermTest *test, double *urgency)
{
	const MhSelection *selection = selector->selection;
	bool by_aic = selection->criterion == MH_SELECT_AIC;

	/* A Wald statistic well above the AIC's price of 2 a coefficient needs no refit to confirm. */
	if (isnan(test->statistic) || (by_aic && test->statistic < 4 * test->df + 2))
		lr_test(selector, candidate, test);

	double p = mh_p_value(isnan(test->statistic) ? test->lr_statistic : test->statistic, test->df);

	*urgency = 4;
	if (isnan(p))
		return MH_TERM_UNDETERMINED;
	*urgency = 2 + p;
	if (selection->signs[test->covariate] != NULL &&
		selection->signs[test->covariate][test->transition >= 0 ? test->transition : 0] *
				test->estimate <
			0)
		return MH_TERM_WRONG_SIGN;
	*urgency = p;
	if (by_aic)
		return test->lr_statistic < 2 * test->df ? MH_TERM_RAISES_AIC : MH_TERM_KEPT;
	return p > selection->significance ? MH_TERM_NOT_SIGNIFICANT : MH_TERM_KEPT;
}

/* Drops terms from a fitted candidate until all pass.  False if the favoured one does not. */
static bool
prune(const Selector *selector, Candidate *candidate, const MhTermTest *favoured)
{
	while (!mh_stopped(selector->host))
	{
		MhTermTest *worst = NULL;
		MhTermOutcome why = MH_TERM_KEPT;
		double most_urgent = -1;
		bool favoured_passes = true;

		for (MhTermTest *test = candidate->tests; test < candidate->tests + selector->n_terms;
			 test++)
		{
			double urgency = 0;
			MhTermOutcome outcome = test->outcome == MH_TERM_KEPT
										? judge(selector, candidate, test, &urgency)
										: MH_TERM_KEPT;

			if (test == favoured)
				favoured_passes = outcome == MH_TERM_KEPT;
			else if (outcome != MH_TERM_KEPT && urgency >= most_urgent)
			{
				worst = test;
				why = outcome;
				most_urgent = urgency;
			}
		}
		if (worst == NULL)
			return favoured_passes;
		worst->outcome = why;
		fit_candidate(selector, candidate, true);
	}
	return false;
}

static double
merit(const Selector *selector, const Candidate *candidate)
{
	return candidate->loglik -
		   (selector->selection->criterion == MH_SELECT_AIC ? candidate->n_parameters : 0);
}

/* Offers a dropped term its place back.  If it stays out, records how it did. */
static bool
offer(const Selector *selector, Candidate *best, Candidate *trial, int term)
{
	MhTermTest *test = &trial->tests[term];
	double urgency;

	memcpy(trial->tests, best->tests, selector->n_terms * sizeof(MhTermTest));
	test->outcome = MH_TERM_KEPT;
	fit_candidate(selector, trial, true);
	test->lr_statistic = mh_max(2 * (trial->loglik - best->loglik), 0);
	if (test->df > 0)
		test->df =
			trial->n_parameters > best->n_parameters ? trial->n_parameters - best->n_parameters : 0;

	MhTermOutcome outcome = judge(selector, trial, test, &urgency);

	best->tests[term] = *test;
	best->tests[term].outcome = outcome != MH_TERM_KEPT ? outcome : MH_TERM_DISPLACED;
	if (outcome == MH_TERM_UNDETERMINED || !prune(selector, trial, test) ||
		!(merit(selector, trial) > merit(selector, best) + LEAST_IMPROVEMENT))
		return false;

	Candidate previous = *best;

	*best = *trial;
	*trial = previous;
	return true;
}

static void
select_terms(const Selector *selector, Candidate *best, Candidate *trial)
{
	bool improved = prune(selector, best, NULL);

	while (improved)
	{
		improved = false;
		for (int i = 0; i < selector->n_terms && !mh_stopped(selector->host); i++)
			if (best->tests[i].outcome != MH_TERM_KEPT)
				improved |= offer(selector, best, trial, i);
	}
}

MhStatus
mh_fit_selected(MhHost *host, const MhSample *sample, const MhSelection *selection, MhModel *model,
				MhFindings *findings)
{
	if (selection->criterion == MH_SELECT_NONE && !selection->lr_tests)
		return mh_fit(host, sample, model, findings);

	MhModel full = *model;
	Selector selector = {.host = host, .sample = sample, .selection = selection, .full = &full};
	Candidate best = {.tests = mh_list_terms(host, &full, &selector.n_terms)};
	Candidate trial = {.tests = MH_NEW(host, MhTermTest, selector.n_terms)};

	if (host->status != MH_OK)
		return host->status;
	fit_candidate(&selector, &best, true);
	if (selection->criterion != MH_SELECT_NONE)
		select_terms(&selector, &best, &trial);
	for (int i = 0; i < selector.n_terms && !mh_stopped(host); i++)
	{
		if (!selection->lr_tests && best.tests[i].outcome == MH_TERM_KEPT &&
			!isnan(best.tests[i].statistic))
			best.tests[i].lr_statistic = NAN;
		else if (best.tests[i].outcome == MH_TERM_KEPT)
			lr_test(&selector, &best, &best.tests[i]);
	}
	if (restrict_model(&selector, best.tests, model) != MH_OK)
		return host->status;
	model->n_tests = selector.n_terms;
	model->tests = best.tests;
	return mh_fit(host, sample, model, findings);
}
