/*
 * fit.c
 *	  Fits to ample data: they find the truth, and depend on nothing that should not matter.
 */
#include "support/rival.h"

static const MhLink links[] = {MH_LINK_LOG, MH_LINK_LINEAR};

/* Covariate 0 is a number of each hazard's own, 1 a category, and 2 a shared number. */
static Design
mixed_design(MhLink link)
{
	return (Design){.link = link,
					.n_states = 4,
					.n_covariates = 3,
					.n_levels = {0, 3, 0},
					.shared = {false, false, true}};
}

static Study *
fitted_study(MhLink link)
{
	Study *study = new_study(mixed_design(link), 3000);

	draw_rows(study, plausible_coefficients(study));
	assert_int_equal(fit_study(study)->status, MH_FIT_CONVERGED);
	return study;
}

static Study *
copy_of(const Study *study)
{
	return study_of_rows(study->design, study->n_rows, study->rows);
}

static void
two_states_have_a_closed_form(void **state)
{
	/* 30 of 100 leave in two years: a binomial share p, with the rate -log(1 - p) / 2. */
	const Row rows[] = {{0, 0, 2, 70, {0}}, {0, 1, 2, 30, {0}}};
	double rate = -log(0.7) / 2;
	double error = sqrt(0.3 * 0.7 / 100) / (0.7 * 2);

	for (int l = 0; l < LENGTH(links); l++)
	{
		const MhModel *model =
			fit_study(study_of_rows((Design){.link = links[l], .n_states = 2}, 2, rows));
		bool linear = links[l] == MH_LINK_LINEAR;

		assert_int_equal(model->status, MH_FIT_CONVERGED);
		assert_close(model->loglik, 70 * log(0.7) + 30 * log(0.3), 1e-13, 0);
		assert_close(model->estimates[0], linear ? rate : log(rate), 1e-10, 0);
		assert_close(std_error(model, 0), linear ? error : error / rate, 1e-9, 0);
	}
}

static void
known_coefficients_are_recovered(void **state)
{
	for (int l = 0; l < LENGTH(links); l++)
	{
		Study *study = new_study(mixed_design(links[l]), 40000);
		const double *truth = plausible_coefficients(study);

		draw_rows(study, truth);

		const MhModel *model = fit_study(study);

		assert_int_equal(model->status, MH_FIT_CONVERGED);
		assert_int_equal(model->n_parameters, 13);
		assert_close(model->loglik, rival_loglik(study, model->estimates, 0), 1e-11, 0);
		assert_true(model->loglik >= rival_loglik(study, truth, 0));
		for (int i = 0; i < model->n_coefficients; i++)
		{
			assert_close(model->estimates[i], truth[i], 0, 4.5 * std_error(model, i));
			assert_true(std_error(model, i) < (links[l] == MH_LINK_LOG ? 0.06 : 0.02));
		}
	}
}

/*
 * A step of t times a column of the covariance, over its standard error, costs t^2 / 2 in either
 * direction only if the estimate is the maximum and the covariance inverts the curvature.
 */
static void
covariance_describes_the_peak(void **state)
{
	const double t = 0.01;

	for (int l = 0; l < LENGTH(links); l++)
	{
		const Study *study = fitted_study(links[l]);
		const MhModel *model = &study->model;
		int n = model->n_coefficients;
		double peak = rival_loglik(study, model->estimates, 0);
		double *moved = NEW(double, n);

		for (int i = 0; i < n; i++)
			for (int sign = -1; sign <= 1; sign += 2)
			{
				mh_copy(n, model->estimates, moved);
				mh_add_scaled(n, sign * t / std_error(model, i), MH_ROW(model->covariance, i, n),
							  moved);
				assert_close(peak - rival_loglik(study, moved, 0), t * t / 2, 0.002, 0);
			}
	}
}

/* The two studies describe the same assets in their rows, each in its own units. */
static void
assert_same_predictions(const Study *study, const Study *other)
{
	for (int r = 0; r < 20; r++)
	{
		MhRates ours;
		MhRates theirs;

		mh_rates(host, &study->model, r > 0 ? column_values(study, &study->rows[r]) : NULL, 0.95,
				 &ours);
		mh_rates(host, &other->model, r > 0 ? column_values(other, &other->rows[r]) : NULL, 0.95,
				 &theirs);
		for (int k = 0; k < 3; k++)
		{
			assert_close(theirs.rates[k], ours.rates[k], 1e-8, 0);
			assert_close(theirs.covariance[k * 3 + k], ours.covariance[k * 3 + k], 1e-5, 0);
		}
	}
}

static void
units_and_origins_of_columns_do_not_matter(void **state)
{
	static const double changes[][2] = {{1e6, 0},    {1e-6, 0},  {1e60, 0},
										{-1e-60, 0}, {50, 1970}, {1, -1e4}};

	for (int l = 0; l < LENGTH(links); l++)
	{
		const Study *study = fitted_study(links[l]);

		for (int c = 0; c < LENGTH(changes); c++)
		{
			Study *other = copy_of(study);

			for (Row *row = other->rows; row < other->rows + other->n_rows; row++)
				for (int v = 0; v <= 2; v += 2)
					row->covariates[v] = row->covariates[v] * changes[c][0] + changes[c][1];
			assert_int_equal(fit_study(other)->status, MH_FIT_CONVERGED);
			assert_close(other->model.loglik, study->model.loglik, 1e-11, 0);
			assert_close(other->model.estimates[1] * changes[c][0], study->model.estimates[1], 0,
						 1e-7 * std_error(&study->model, 1));
			assert_same_predictions(study, other);
		}
	}
}

static void
assert_same_fit(const MhModel *model, const MhModel *other)
{
	assert_int_equal(other->status, model->status);
	assert_close(other->loglik, model->loglik, 1e-12, 0);
	for (int i = 0; i < model->n_coefficients; i++)
	{
		assert_close(other->estimates[i], model->estimates[i], 0, 1e-8 * std_error(model, i));
		assert_close(std_error(other, i), std_error(model, i), 1e-8, 0);
	}
}

static void
row_order_does_not_matter(void **state)
{
	for (int l = 0; l < LENGTH(links); l++)
	{
		const Study *study = fitted_study(links[l]);
		Study *other = copy_of(study);

		gsl_ran_shuffle(rng, other->rows, other->n_rows, sizeof(Row));
		assert_same_fit(&study->model, fit_study(other));
	}
}

static void
weight_counts_as_copies(void **state)
{
	for (int l = 0; l < LENGTH(links); l++)
	{
		Study *weighted = copy_of(fitted_study(links[l]));
		Study *copied = new_study(weighted->design, 3 * weighted->n_rows);

		copied->n_rows = 0;
		for (Row *row = weighted->rows; row < weighted->rows + weighted->n_rows; row++)
		{
			int n_copies = uniform_int(1, 3);

			for (int i = 0; i < n_copies; i++)
				copied->rows[copied->n_rows++] = *row;
			row->weight = n_copies;
		}
		assert_same_fit(fit_study(copied), fit_study(weighted));
	}
}

static void
mean_rate_is_the_mean_over_all_rows(void **state)
{
	for (int l = 0; l < LENGTH(links); l++)
	{
		const Study *study = fitted_study(links[l]);

		for (int k = 0; k < study->model.graph.n_transitions; k++)
		{
			double sum = 0;

			for (int r = 0; r < study->n_rows; r++)
				sum += row_rate(study, &study->rows[r], k, study->model.estimates);
			assert_close(study->model.hazards[k].mean_rate, sum / study->n_rows, 1e-12, 0);
		}
	}
}

static void
longest_chain_is_fitted(void **state)
{
	Study *study = new_study((Design){.n_states = MH_MAX_STATES}, 10000);
	const double *truth = plausible_coefficients(study);

	draw_rows(study, truth);
	assert_int_equal(fit_study(study)->status, MH_FIT_CONVERGED);
	for (int i = 0; i < MH_MAX_STATES - 1; i++)
		assert_close(study->model.estimates[i], truth[i], 0, 4.5 * std_error(&study->model, i));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(two_states_have_a_closed_form),       TEST(known_coefficients_are_recovered),
		TEST(covariance_describes_the_peak),       TEST(units_and_origins_of_columns_do_not_matter),
		TEST(row_order_does_not_matter),           TEST(weight_counts_as_copies),
		TEST(mean_rate_is_the_mean_over_all_rows), TEST(longest_chain_is_fitted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
