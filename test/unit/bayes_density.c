/*
 * bayes_density.c
 *	  The densities that fits hand to the sampler: their values by other means, and their gradients
 *	  against differences.
 *
 * This file has its own mh_sample, which the linker takes in place of the core's.
 */
#include "core/bayes/inference.h"
#include "support/network.h"
#include "support/posterior.h"
#include "support/rival.h"

#define N_POSITIONS 10

/* A log-likelihood, up to a constant.  Coefficients are in the user's units, and then log phi. */
typedef double (*Reference)(const void *data, const MhModel *model, const double *coefficients);

static Reference reference;
static const void *reference_data;

static double *
position_near(int n, const double *center)
{
	double *position = normal_vector(n);

	for (int i = 0; i < n; i++)
		position[i] = center[i] + position[i] / 2;
	return position;
}

static double
density_at(const MhTarget *target, const double *position, double *gradient)
{
	return target->log_density(target->contexts[0], host, position, gradient);
}

static double
expected_density(const MhInference *inference, const double *position)
{
	const MhModel *model = inference->model;
	double *values = NEW(double, model->n_coefficients);

	mh_copy(model->n_coefficients, position, values);
	mh_to_user_units(inference->problem, values, 1);

	double density = reference(reference_data, model, values);

	for (int i = 0; i < model->n_coefficients; i++)
		density += i < mh_first_extra(model)
					   ? log(gsl_ran_gaussian_pdf(values[i], stated_prior.sd))
					   : values[i] +
							 log(gsl_ran_gamma_pdf(
								 exp(values[i]), stated_prior.phi_shapes[i - mh_first_extra(model)],
								 stated_prior.phi_scales[i - mh_first_extra(model)]));
	return density;
}

static void
check_gradient(const MhTarget *target, double *position)
{
	const double step = 1e-5;
	double *gradient = normal_vector(target->n); /* which must be overwritten */
	double *unused = NEW(double, target->n);

	density_at(target, position, gradient);
	for (int i = 0; i < target->n; i++)
	{
		double middle = position[i];

		position[i] = middle + step;

		double above = density_at(target, position, unused);

		position[i] = middle - step;
		assert_close(gradient[i], (above - density_at(target, position, unused)) / (2 * step), 1e-6,
					 1e-6);
		position[i] = middle;
	}
}

/* There are no draws for the rest of the fit to read, so this ends it as a cancel would. */
MhStatus
mh_sample(MhInference *inference, const MhTarget *target, const double *center,
		  const double *covariance)
{
	double *unused = NEW(double, target->n);
	double constant = density_at(target, center, unused) - expected_density(inference, center);

	assert_int_equal(target->n, inference->model->n_coefficients);
	for (int trial = 0; trial < N_POSITIONS; trial++)
	{
		double *position = position_near(target->n, center);

		assert_close(density_at(target, position, unused) - constant,
					 expected_density(inference, position), 1e-9, 1e-8);
	}
	for (int trial = 0; trial < N_POSITIONS; trial++)
	{
		double *position = position_near(target->n, center);

		check_gradient(target, position);
		if (target->refresh != NULL)
			target->refresh(target->contexts[0], host, position, rng);
	}
	return host->status = MH_INTERRUPTED;
}

static void
check_fit(const MhSample *sample, MhModel *model, Reference by_other_means, const void *data)
{
	MhSampling sampling = short_sampling(1, 10);

	reference = by_other_means;
	reference_data = data;
	assert_int_equal(mh_fit_bayes(host, sample, &stated_prior, &sampling, model), MH_INTERRUPTED);
	host->status = MH_OK;
}

static double
chain_loglik(const void *study, const MhModel *model, const double *coefficients)
{
	return rival_loglik(study, coefficients, 0);
}

static void
plain_density_of_a_chain(void **state)
{
	Study *study = grouped_study(NO_GROUPS, 150);

	check_fit(&study->sample, blank_model(study, NO_GROUPS), chain_loglik, study);
}

static double
network_loglik(const void *network, const MhModel *model, const double *coefficients)
{
	return plain_loglik(network, coefficients);
}

static void
plain_density_of_networks(void **state)
{
	const MhTransition cycle[] = {{0, 1}, {1, 0}, {1, 2}};
	const MhGraph graphs[] = {layered_graph(2, 2), listed_graph(3, LENGTH(cycle), cycle)};

	for (int i = 0; i < LENGTH(graphs); i++)
	{
		Network *network = new_network((Layout){.graph = graphs[i], .shared = true});

		draw_pairs(network, 4);
		check_fit(&network->sample, &network->model, network_loglik, network);
	}
}

/* A chain starts with each pair's years split evenly between the states that it passed through. */
static double
mixed_loglik(const void *data, const MhModel *model, const double *coefficients)
{
	const Study *study = data;
	const MhGroups *groups = &model->groups;
	double *exits = NEW(double, mh_count_factors(groups));
	double *expected = NEW(double, mh_count_factors(groups));
	double sum = 0;

	for (int r = 0; r < study->n_rows; r++)
	{
		const Row *row = &study->rows[r];
		int unit = r % N_GROUPS * groups->n_periods +
				   (groups->n_periods > 1 && row->covariates[TREATMENT] > 0);

		for (int k = row->from; k <= row->to && k < model->graph.n_transitions; k++)
		{
			double rate = row_rate(study, row, k, coefficients);
			double left = k < row->to ? row->weight : 0;

			sum += left * log(rate);
			exits[mh_factor_index(groups, unit, k)] += left;
			expected[mh_factor_index(groups, unit, k)] +=
				row->weight * rate * row->years / (row->to - row->from + 1);
		}
	}
	for (int f = 0; f < mh_count_factors(groups); f++)
	{
		double phi = exp(coefficients[mh_first_extra(model) + f % groups->n_classes]);

		sum += phi * log(phi) - (phi + exits[f]) * log(phi + expected[f]) + lgamma(phi + exits[f]) -
			   lgamma(phi);
	}
	return sum;
}

/* In the smallest sample, some factors have no pairs. */
static void
mixed_densities(void **state)
{
	static const int sizes[] = {6, 40, 700};

	for (Grouping grouping = FACTORS_BY_STATE; grouping < N_GROUPINGS; grouping++)
		for (int i = 0; i < LENGTH(sizes); i++)
		{
			Study *study = grouped_study(grouping, sizes[i]);

			check_fit(&study->sample, blank_model(study, grouping), mixed_loglik, study);
		}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(plain_density_of_a_chain),
		TEST(plain_density_of_networks),
		TEST(mixed_densities),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
