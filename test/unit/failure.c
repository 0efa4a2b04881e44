/*
 * failure.c
 *	  Fails each allocation in turn, and cancels at each poll in turn.  The work must return that
 *	  status, and neither crash nor keep memory.
 */
#include "core/counting/counting.h"
#include "core/judge/score.h"
#include "core/judge/selection.h"
#include "core/judge/study.h"
#include "core/model/family.h"
#include "core/numeric/random.h"
#include "support/study.h"

typedef MhStatus (*Work)(MhHost *on, void *context);

static void
run(TestHost *on, Work work, void *context, MhStatus expected)
{
	MhStatus status = work(&on->host, context);

	mh_release(&on->host, NULL);
	assert_int_equal(status, expected);
	assert_int_equal(on->host.bytes_held, 0);
}

static void
fail_everywhere(Work work, void *context)
{
	TestHost whole = test_host();

	run(&whole, work, context, MH_OK);
	assert_true(whole.n_allocations > 0 && whole.n_polls > 0);
	for (long n = 1; n <= whole.n_allocations; n++)
	{
		TestHost starved = test_host();

		starved.failing_allocation = n;
		run(&starved, work, context, MH_NO_MEMORY);
	}
	for (long n = 1; n <= whole.n_polls; n++)
	{
		TestHost cancelled = test_host();

		cancelled.failing_poll = n;
		run(&cancelled, work, context, MH_INTERRUPTED);
	}
}

/* On a new model each time, since one that an earlier run has filled in could hide a fault. */
static MhStatus
fit(MhHost *on, void *context)
{
	const Study *study = context;
	MhChunk *mark = mh_mark(host);
	Study *blank = new_study(study->design, 0);
	MhStatus status = mh_fit(on, &study->sample, &blank->model, &blank->findings);

	mh_release(host, mark);
	return status;
}

static void
fail_fit(Design design, int n_rows, const Row *rows, MhFitStatus status)
{
	Study *study = study_of_rows(design, n_rows, rows);

	assert_int_equal(fit_study(study)->status, status);
	fail_everywhere(fit, study);
}

static void
regular_fit_with_a_long_path(void **state)
{
	const Row rows[] = {{0, 0, 1, 5, {0}}, {1, 1, 1, 4, {0}}, {2, 2, 1, 3, {0}},
						{3, 3, 1, 4, {0}}, {0, 4, 3, 1, {0}}, {0, 3, 300, 0.01, {0}}};

	fail_fit((Design){.n_states = 5}, LENGTH(rows), rows, MH_FIT_CONVERGED);
}

/* Only the assets at the lowest value of the covariate deteriorate. */
static const Row separated_rows[] = {
	{0, 0, 1, 2, {0, 0}}, {0, 1, 1, 1, {0, 0}}, {0, 0, 1, 1, {1, 0}},
	{0, 0, 2, 1, {0, 1}}, {0, 0, 2, 1, {2, 1}},
};

static void
fit_with_vanishing_hazards(void **state)
{
	fail_fit((Design){.n_states = 2, .n_covariates = 2, .n_levels = {0, 2}}, LENGTH(separated_rows),
			 separated_rows, MH_FIT_BOUNDARY);
}

static void
fit_on_the_linear_boundary(void **state)
{
	fail_fit((Design){.link = MH_LINK_LINEAR, .n_states = 2, .n_covariates = 1},
			 LENGTH(separated_rows), separated_rows, MH_FIT_BOUNDARY);
}

static void
fit_with_a_collinear_column_and_a_hazard_without_limit(void **state)
{
	const Row rows[] = {{0, 0, 1, 2, {3}}, {0, 2, 2, 1, {3}}, {1, 2, 1, 1, {3}}};

	fail_fit((Design){.n_states = 3, .n_covariates = 1}, LENGTH(rows), rows, MH_FIT_UNDETERMINED);
	fail_fit((Design){.link = MH_LINK_LINEAR, .n_states = 3, .n_covariates = 1}, LENGTH(rows), rows,
			 MH_FIT_UNDETERMINED);
}

static MhStatus
rates_of_an_asset(MhHost *on, void *model)
{
	MhRates rates;

	return mh_rates(on, model, (double[]){1, 5, 1}, 0.95, &rates);
}

static void
rates_of_a_model_with_gaps(void **state)
{
	Study *study = study_of_rows((Design){.n_states = 2, .n_covariates = 2, .n_levels = {0, 2}},
								 LENGTH(separated_rows), separated_rows);

	assert_true(fit_study(study)->gaps.n_rays >= 2);
	fail_everywhere(rates_of_an_asset, &study->model);
}

/* An expansion writes to its caller's arrays, so it has no reason to keep anything. */
static MhStatus
keeping_nothing(const MhHost *on, MhStatus status)
{
	assert_null(on->chunks);
	return status;
}

static MhStatus
matrix(MhHost *on, void *rates)
{
	return keeping_nothing(on, mh_markov_family.matrix(on, rates, 40, NEW(MhEstimate, 4 * 4)));
}

static MhStatus
life(MhHost *on, void *rates)
{
	return keeping_nothing(on, mh_markov_family.life(on, rates, NEW(MhLife, 4)));
}

static MhStatus
forecast(MhHost *on, void *rates)
{
	return keeping_nothing(
		on, mh_markov_family.forecast(on, rates, (double[4]){1}, 5, NEW(MhEstimate, 6 * 4)));
}

static MhStatus
simulate(MhHost *on, void *rates)
{
	gsl_rng *random = mh_random_create(on, 1);

	return mh_markov_family.simulate(on, rates, (double[4]){1}, 5, 3, random, NEW(int, 6 * 3));
}

static void
expansions(void **state)
{
	static const Work works[] = {matrix, life, forecast, simulate};
	MhGraph graph = random_graph(4, true);
	double *values = random_rates(&graph, 0.1, 3);
	MhRates plain = given_rates(&graph, values, NULL);
	MhRates bounded = given_rates(&graph, values, relative_covariance(&graph, values, 0.1));

	for (int i = 0; i < LENGTH(works); i++)
	{
		fail_everywhere(works[i], &plain);
		fail_everywhere(works[i], &bounded);
	}
}

static Study *
drawn_study(int n_rows, int n_assets)
{
	Study *study = new_study(
		(Design){.n_states = 3, .n_covariates = 2, .n_levels = {0, 2}, .n_assets = n_assets},
		n_rows);

	draw_rows(study, plausible_coefficients(study));
	fit_study(study);
	return study;
}

static void
clustered_fit(void **state)
{
	Study *study = drawn_study(120, 30);

	assert_int_equal(study->model.n_clusters, 30);
	fail_everywhere(fit, study);
}

typedef struct Choice
{
	const Study *study;
	MhSelection selection;
} Choice;

static MhStatus
fit_selected(MhHost *on, void *context)
{
	const Choice *choice = context;
	MhChunk *mark = mh_mark(host);
	Study *blank = new_study(choice->study->design, 0);
	MhStatus status = mh_fit_selected(on, &choice->study->sample, &choice->selection, &blank->model,
									  &blank->findings);

	mh_release(host, mark);
	return status;
}

static void
selections(void **state)
{
	const Study *study = drawn_study(60, 20);

	fail_everywhere(
		fit_selected,
		&(Choice){study, {MH_SELECT_TEST, 0.3, {(const int[MH_MAX_TRANSITIONS]){1, 1, 1}}, false}});
	fail_everywhere(fit_selected, &(Choice){study, {MH_SELECT_AIC, 0.05, {0}, true}});
	fail_everywhere(fit_selected, &(Choice){study, {MH_SELECT_NONE, 0.05, {0}, true}});
}

static MhStatus
study_sizes(MhHost *on, void *context)
{
	const Study *study = context;
	MhChunk *mark = mh_mark(host);
	MhStudyResult results[] = {{.size = 25}, {.size = 1000}};
	MhStudy plan = {
		.n_repeats = 2, .significance = 0.05, .n_sizes = LENGTH(results), .results = results};
	MhStatus status =
		mh_study_sample_sizes(on, &study->sample, &new_study(study->design, 0)->model, &plan);

	mh_release(host, mark);
	return keeping_nothing(on, status);
}

static void
sample_study(void **state)
{
	fail_everywhere(study_sizes, drawn_study(60, 0));
}

static MhStatus
count_into(MhHost *on, const Study *study, MhModel *model)
{
	MhFindings findings;

	*model = (MhModel){.graph = study->model.graph, .interval = 2};
	if (mh_count_pairs(on, &study->sample, 3, model) != MH_OK)
		return on->status;
	return mh_complete_counting(on, model, &findings);
}

static MhStatus
count_and_score(MhHost *on, void *context)
{
	const Study *study = context;
	MhModel counted;
	MhScores scores = {0};

	if (count_into(on, study, &counted) == MH_OK &&
		mh_score_sample(on, &study->sample, &study->model, &counted, &scores) == MH_OK)
		assert_close(scores.n_scored + scores.n_unscored, study->n_rows, 0, 0);
	return on->status;
}

static MhStatus
count_and_expand(MhHost *on, void *study)
{
	const MhFamily *family = &mh_counting_family;
	MhEstimate estimates[5 * 3];
	MhLife lives[3];
	int states[5 * 2];
	MhModel counted;
	MhRates rates;

	if (count_into(on, study, &counted) != MH_OK ||
		mh_rates(on, &counted, NULL, 0.95, &rates) != MH_OK ||
		family->matrix(on, &rates, 6, estimates) != MH_OK ||
		family->life(on, &rates, lives) != MH_OK ||
		family->forecast(on, &rates, (double[3]){1}, 4, estimates) != MH_OK)
		return on->status;
	return family->simulate(on, &rates, (double[3]){1}, 4, 2, rng, states);
}

static void
counting_and_scoring(void **state)
{
	Study *study = drawn_study(40, 0);

	fail_everywhere(count_and_score, study);
	fail_everywhere(count_and_expand, study);
}

static void
size_that_overflows_is_refused(void **state)
{
	TestHost on = test_host();

	assert_null(mh_allocate(&on.host, SIZE_MAX / 8 + 2, 8));
	assert_int_equal(on.host.status, MH_NO_MEMORY);
	assert_int_equal(on.n_allocations, 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(regular_fit_with_a_long_path),
		TEST(fit_with_vanishing_hazards),
		TEST(fit_on_the_linear_boundary),
		TEST(fit_with_a_collinear_column_and_a_hazard_without_limit),
		TEST(rates_of_a_model_with_gaps),
		TEST(expansions),
		TEST(clustered_fit),
		TEST(selections),
		TEST(sample_study),
		TEST(counting_and_scoring),
		TEST(size_that_overflows_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
