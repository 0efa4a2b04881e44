/*
 * cohort_chain.c
 *	  From a cohort to its latent chain and its place in that, as fitted or under other
 *	  coefficients.
 */
#include "core/budget/inventory.h"
#include "core/chain/span.h"
#include "core/mixed/factors.h"
#include "core/model/family.h"

#define MAX_SHIFT 20.0

/* Of speed, over all the cohorts.  A model with an age needs a matrix for each in every year. */
#define N_CLASSES 4096.0
#define N_AGEING_CLASSES 1024.0
#define LEAST_CLASSES 8
#define LEAST_AGEING_CLASSES 4

/* The change in the log of a rate. */
static double
log_shift(const MhModel *model, const MhCohort *cohort, int transition, const double *deviation)
{
	const MhHazard *hazard = &model->hazards[transition];
	double rate = cohort->rates[transition];
	double shift = 0;

	/* The intercept's column says how much of the cohort has covariates of its own. */
	double without = 1 - cohort->columns[0];

	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		shift += deviation[term->coefficient] *
				 (mh_rate_gradient(model, term, cohort->columns, rate) / rate +
				  (hazard->mean_rate > 0 ? without * term->mean_gradient / hazard->mean_rate : 0));
	return mh_max(mh_min(shift, MAX_SHIFT), -MAX_SHIFT);
}

static void
deviate(const MhCohort *cohort, const double *deviation, int k, const MhRates *rates)
{
	const MhModel *model = rates->model;
	double shift = log_shift(model, cohort, k, deviation);

	if (rates->dispersions != NULL)
		mh_shift_factor(model, k, cohort->prior_weights[k], shift, deviation[mh_phi_of(model, k)],
						&rates->rates[k], &rates->dispersions[k]);
	else
		rates->rates[k] *= exp(shift);
	rates->rates[k] = mh_min(rates->rates[k], MH_MAX_MAGNITUDE);
	if (rates->timings != NULL && mh_timing_coefficient(model, k) >= 0)
		rates->timings[k] += deviation[mh_timing_coefficient(model, k)];
}

typedef struct CohortRates
{
	MhRates rates;
	MhPast past;
	double values[];
} CohortRates;

/* An unknown rate becomes zero. */
static const MhRates *
cohort_rates(MhHost *host, const MhModel *model, const MhCohort *cohort, MhDeviation change,
			 MhView view)
{
	const double *deviation = change.coefficients;
	int n = model->graph.n_transitions;
	int n_own =
		deviation != NULL && model->family->count_bearing != NULL ? model->n_coefficients : 0;
	CohortRates *own = mh_allocate(host, 1, sizeof(CohortRates) + sizeof(double) * (3 * n + n_own));

	if (own == NULL)
		return NULL;
	own->past.age = cohort->age;
	own->past.places = cohort->places;
	own->rates =
		(MhRates){.model = model,
				  .graph = &model->graph,
				  .rates = own->values,
				  .timings = mh_has_timings(model) ? MH_ROW(own->values, 1, n) : NULL,
				  .dispersions = cohort->dispersions != NULL ? MH_ROW(own->values, 2, n) : NULL,
				  .columns = cohort->columns[0] > 1 - 1e-9 ? cohort->columns : NULL,
				  .view = view,
				  .coefficients = n_own > 0 ? MH_ROW(own->values, 3, n) : model->estimates,
				  .future = change.future,
				  .past = &own->past};
	for (int i = 0; i < n_own; i++)
		own->values[3 * n + i] = model->estimates[i] + deviation[i];
	for (int k = 0; k < n; k++)
	{
		own->rates.rates[k] = cohort->rates[k] > 0 ? cohort->rates[k] : 0;
		if (own->rates.timings != NULL)
			own->rates.timings[k] = mh_timing(model, k);
		if (own->rates.dispersions != NULL)
			own->rates.dispersions[k] = cohort->dispersions[k];
		if (deviation != NULL && cohort->rates[k] > 0)
			deviate(cohort, deviation, k, &own->rates);
	}
	return &own->rates;
}

static int
count_classes(const MhModel *model, double share)
{
	bool has_age = model->age_column > 0;
	double wanted = share * (has_age ? N_AGEING_CLASSES : N_CLASSES);
	int count = has_age ? LEAST_AGEING_CLASSES : LEAST_CLASSES;

	while (count < MH_MAX_CLASSES && M_SQRT2 * count < wanted)
		count *= 2;
	return count;
}

MhStatus
mh_build_cohort_chain(MhHost *host, const MhInventory *inventory, int cohort, MhChainUse use,
					  MhChain *chain)
{
	const MhModel *model = inventory->model;
	const MhCohort *own = &inventory->cohorts[cohort];
	int n = model->graph.n_states;
	MhChainRequest request = {
		.rates = cohort_rates(host, model, own, use.deviation, use.view),
		.n_years = use.n_years,
		.n_classes =
			count_classes(model, use.total > 0 ? mh_sum(n, own->seen) / use.total : 1.0 / 16),
		.age = own->age,
		.renews = use.renews,
		.fineness = use.fineness};

	request.layout = use.deviation.coefficients != NULL && own->since_sd != NULL
						 ? cohort_rates(host, model, own, (MhDeviation){0}, use.view)
						 : request.rates;
	request.salt = use.total > 0 && request.n_classes < MH_MAX_CLASSES ? cohort + 1 : 0;
	for (int i = 0; i < n && own->since_sd != NULL; i++)
	{
		request.starts |= own->seen[i] > 0 ? MH_STATE(i) : 0;
		request.since = mh_max(request.since, own->since[i] + own->since_sd[i]);
	}
	return host->status == MH_OK ? mh_build_chain(host, &request, chain) : host->status;
}

/* Two times since inspection have the mean and variance of them all. */
MhStatus
mh_add_seen(MhHost *host, const MhChain *chain, const MhCohort *cohort, int state, double quantity,
			double *latent)
{
	double mean = cohort->since[state];
	double sd = cohort->since_sd[state];
	double below = mh_min(sd, mean);

	if (below == 0)
		return chain->add_found(host, chain, state, mean, quantity, latent);

	double above = mh_min(sd * sd / below, MH_MAX_HORIZON);

	chain->add_found(host, chain, state, mean - below, quantity * above / (above + below), latent);
	return chain->add_found(host, chain, state, mean + above, quantity * below / (above + below),
							latent);
}

/*
 * The stored quantities now are exact, so a deviation only adds its effect on the mean years since.
 */
static void
deviate_now(MhHost *host, const MhChain *chain, const MhCohort *cohort, double *now)
{
	const MhModel *model = chain->rates->model;
	MhChunk *mark = mh_mark(host);
	int n = chain->n_states;
	const MhRates *rates[] = {cohort_rates(host, model, cohort, (MhDeviation){0}, (MhView){0}),
							  chain->rates};
	double *matrix = MH_NEW(host, double, n *n);

	for (int deviated = 0; deviated < 2; deviated++)
		for (int i = 0; i < n && !mh_stopped(host); i++)
			if (cohort->since[i] > 0 && mh_plain_matrix(host, model, rates[deviated]->rates,
														cohort->since[i], matrix) == MH_OK)
				mh_add_scaled(n, (2 * deviated - 1) * cohort->seen[i], MH_ROW(matrix, i, n), now);
	for (int i = 0; i < n; i++)
		now[i] = mh_max(now[i], 0);
	mh_scale(n, mh_sum(n, cohort->now) / mh_max(mh_sum(n, now), 1e-300), now);
	mh_release(host, mark);
}

double *
mh_cohort_chain(MhHost *host, const MhInventory *inventory, int cohort, MhChainUse use,
				MhChain *chain)
{
	const MhCohort *own = &inventory->cohorts[cohort];

	if (mh_build_cohort_chain(host, inventory, cohort, use, chain) != MH_OK)
		return NULL;

	double *latent = MH_NEW(host, double, chain->size);

	if (latent != NULL && own->since_sd == NULL)
	{
		mh_copy(chain->size, own->now, latent);
		if (use.deviation.coefficients != NULL)
			deviate_now(host, chain, own, latent);
	}
	for (int i = 0; i < chain->n_states && own->since_sd != NULL && !mh_stopped(host); i++)
		if (own->seen[i] > 0)
			mh_add_seen(host, chain, own, i, own->seen[i], latent);
	return host->status == MH_OK ? latent : NULL;
}

double
mh_total_quantity(const MhInventory *inventory)
{
	double total = 0;

	for (int c = 0; c < inventory->n_cohorts; c++)
		total += mh_sum(inventory->model->graph.n_states, inventory->cohorts[c].seen);
	return total;
}

MhStatus
mh_find_now(MhHost *host, const MhInventory *inventory)
{
	MhChainUse use = {.fineness = 1, .total = mh_total_quantity(inventory)};

	for (int c = 0;
		 c < inventory->n_cohorts && mh_has_memory(inventory->model) && !mh_stopped(host); c++)
	{
		MhChunk *mark = mh_mark(host);
		MhChain chain;
		const double *latent = mh_cohort_chain(host, inventory, c, use, &chain);

		if (latent != NULL)
			mh_add_states(&chain, latent, inventory->cohorts[c].now);
		mh_release(host, mark);
	}
	return host->status;
}

static double
variance_over_classes(int count, const double *quantities)
{
	double mean = mh_sum(count, quantities) / count;

	return mh_max(mh_dot(count, quantities, quantities) / count - mean * mean, 0);
}

/* A group's assets, in whatever cohorts, are taken to err together. */
void
mh_add_factor_variances(const MhChain *chain, const MhCohort *cohort, const double *latent,
						const double *weights, double *variances)
{
	int count = chain->n_classes;
	double quantity = mh_sum(chain->n_states, cohort->seen);
	double by_class[MH_MAX_CLASSES];
	double weighted[MH_MAX_CLASSES];

	if (!(cohort->group_quantity > 0 && quantity > 0))
		return;
	mh_fill(count, 0, weighted);
	for (int i = 0; i < chain->n_states; i++)
	{
		mh_fill(count, 0, by_class);
		for (int e = chain->offsets[i]; e < chain->offsets[i + 1]; e += count)
			mh_add_scaled(count, count / quantity, latent + e, by_class);
		variances[i] += quantity * cohort->group_quantity * variance_over_classes(count, by_class);
		if (weights != NULL)
			mh_add_scaled(count, weights[i], by_class, weighted);
	}
	if (weights != NULL)
		variances[chain->n_states] +=
			quantity * cohort->group_quantity * variance_over_classes(count, weighted);
}
