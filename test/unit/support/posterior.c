/*
 * posterior.c
 *	  Does for the tests of Bayesian fits what src/pg does for a query.
 */
#include "posterior.h"

#include "core/model/family.h"

const MhPrior stated_prior = {.sd = 1.5,
							  .phi_shapes = (const double[]){3, 2, 4, 3, 5, 3, 3, 3},
							  .phi_scales = (const double[]){2, 3, 1.5, 2, 1, 2, 2, 2}};

Study *
grouped_study(Grouping grouping, int n_rows)
{
	Study *study = new_study((Design){.n_states = 4,
									  .n_covariates = 2,
									  .n_levels = {[TREATMENT] = 2},
									  .shared = {[TREATMENT] = true},
									  .omitted = {MH_STATE(1)},
									  .n_assets = grouping == NO_GROUPS ? 0 : N_GROUPS},
							 n_rows);

	draw_rows(study, plausible_coefficients(study));

	/* Half of the rows share their covariates with others. */
	for (int r = 0; r < n_rows; r += 2)
	{
		study->rows[r].weight = uniform_int(1, 3);
		study->rows[r].covariates[0] = round(study->rows[r].covariates[0]);
	}
	pack_study(study);
	return study;
}

MhModel *
blank_model(const Study *study, Grouping grouping)
{
	MhModel *model = &new_study(study->design, 0)->model;

	if (grouping == NO_GROUPS)
		return model;
	model->family = &mh_mixed_family;
	model->groups = (MhGroups){
		.count = N_GROUPS,
		.n_periods = grouping == TREATED_GROUPS ? 2 : 1,
		.n_classes = grouping == SHARED_FACTORS ? 1 : model->graph.n_transitions,
		.treatment = grouping == TREATED_GROUPS ? TREATMENT : -1,
	};
	model->n_extras = model->groups.n_classes;
	model->n_coefficients += model->n_extras;
	return model;
}

MhSampling
short_sampling(int n_chains, int n_draws)
{
	static const double ids[N_GROUPS] = {0, 1, 2, 3, 4};

	return (MhSampling){.n_chains = n_chains,
						.n_draws = n_draws,
						.n_warmup = 20,
						.seed = gsl_rng_get(rng),
						.group_ids = ids};
}
