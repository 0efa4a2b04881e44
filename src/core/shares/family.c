/*
 * family.c
 *	  The common expansions of a shares model.  They speak of the group's median asset, whose rates
 *	  are its yearly probabilities.
 */
#include "core/markov/steps.h"
#include "core/numeric/vector.h"
#include "core/shares/shares.h"

MhStatus
mh_complete_shares(MhHost *host, MhModel *model)
{
	const MhSpread *spread = model->spread;
	int n = model->graph.n_transitions;
	MhTerm *terms = MH_NEW(host, MhTerm, n);
	double slopes[MH_MAX_STEPS];

	model->hazards = MH_NEW(host, MhHazard, n);
	model->covariance = MH_NEW(host, double, n *n);
	model->family = &mh_shares_family;
	model->link = MH_LINK_LINEAR;
	model->method = MH_BY_MODE;
	model->n_coefficients = n;
	model->interval = 1;
	model->loglik = NAN;
	for (int k = 0; k < n && host->status == MH_OK; k++)
	{
		double probability = spread != NULL ? mh_logistic(spread->means[k]) : NAN;

		terms[k] = (MhTerm){.coefficient = k, .mean_gradient = 1};
		model->hazards[k] = (MhHazard){spread != NULL ? MH_HAZARD_MODELLED : MH_HAZARD_UNDETERMINED,
									   1, &terms[k], probability};
		slopes[k] = probability * (1 - probability);
		for (int j = 0; j <= k && spread != NULL; j++)
			model->covariance[k * n + j] = model->covariance[j * n + k] =
				slopes[k] * slopes[j] * spread->mean_covariance[k * n + j];
	}
	return host->status;
}

void
mh_describe_step(const MhSpread *spread, int step, double level, MhStepSpread *result)
{
	int n = spread->n_steps;
	double mean = spread->means[step];
	double sd = sqrt(spread->covariance[step * n + step]);
	double reach = level > 0 ? mh_normal_quantile(level) * sd : NAN;

	result->probability =
		(MhEstimate){mh_logistic(mean), mh_logistic(mean - reach), mh_logistic(mean + reach)};
	result->sd = sd;
	result->std_error = sqrt(spread->mean_covariance[step * n + step]);
	for (int j = 0; j < n; j++)
		result->correlations[j] =
			j == step ? 1
					  : spread->covariance[step * n + j] /
							mh_max(mh_largest_covariance(n, spread->covariance, step, j), 1e-300);
}

/* Mean times in a yearly chain equal those of the Markov process with the same rates. */
static MhStatus
shares_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	return mh_markov_family.life(host, rates, lives);
}

const MhFamily mh_shares_family = {
	.name = "shares",
	.build_chain = mh_build_dense_chain,
	.matrix = mh_steps_matrix,
	.life = shares_life,
	.forecast = mh_steps_forecast,
	.simulate = mh_steps_simulate,
	.arrival = mh_steps_arrival,
};
