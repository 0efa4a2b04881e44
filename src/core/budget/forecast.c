/*
 * forecast.c
 *	  A memoryless forecast is the exact sum over assets.  One with a memory would be too slow for
 *	  each asset, and is the sum over cohorts.  Standard errors need far less precision, and fewer
 *	  cohorts.
 */
#include "core/budget/inventory.h"
#include "core/budget/lanes.h"
#include "core/numeric/wide.h"

#define COHORTS_FOR_SHARES 1024
#define COHORTS_FOR_ERRORS 32
#define FINENESS 2

/* In standard errors.  Phases and classes are not smooth enough for the smaller step. */
#define DIFFERENCE 0.01
#define LATENT_DIFFERENCE 0.25

/* Times the horizon, beyond which there are fewer cohorts and coarser phases. */
#define MAX_COHORT_YEARS 102400

typedef struct Outlook
{
	MhInventory inventory;
	int horizon;
	int fineness;
	MhView view;
	double *variances; /* from the factors' own errors, if wanted */
	double *chances;   /* the variances from chance, if wanted */
	double *rough;     /* the quantity whose chains are, if wanted */
} Outlook;

static void
sum_lanes(MhHost *host, MhAssetLanes *lanes, int horizon, double *quantities)
{
	int n = lanes->assets->model->graph.n_states;

	for (int first = 0; first < lanes->assets->count && !mh_stopped(host); first += MH_ASSET_LANES)
	{
		mh_load_lanes(host, lanes, first, horizon > 0);
		for (int year = 0; year <= horizon && host->status == MH_OK; year++)
		{
			if (year > 0)
				mh_advance_lanes(lanes);
			for (int j = 0; j < n; j++)
				quantities[year * n + j] += mh_dot(MH_ASSET_LANES, lanes->quantities,
												   MH_ROW(lanes->shares, j, MH_ASSET_LANES));
		}
	}
}

static void sum_lanes_wide(MhHost *host, MhAssetLanes *lanes, int horizon, double *quantities);
MH_WIDE(sum_lanes_wide, sum_lanes,
		(MhHost * host, MhAssetLanes *lanes, int horizon, double *quantities),
		(host, lanes, horizon, quantities));

static void
add_cohort(MhHost *host, const Outlook *outlook, int cohort, MhChainUse use, double *quantities)
{
	const MhCohort *own = &outlook->inventory.cohorts[cohort];
	MhChunk *mark = mh_mark(host);
	MhChain chain;
	double *latent = mh_cohort_chain(host, &outlook->inventory, cohort, use, &chain);
	double *next = latent != NULL ? MH_NEW(host, double, chain.size) : NULL;

	for (int year = 0; year <= outlook->horizon && next != NULL; year++)
	{
		double *spare = latent;

		mh_add_viewed(&chain, year, latent, MH_ROW(quantities, year, chain.n_states));
		if (outlook->variances != NULL)
			mh_add_factor_variances(&chain, own, latent, NULL,
									MH_ROW(outlook->variances, year, chain.n_states));
		chain.step(&chain, year, latent, next);
		latent = next;
		next = spare;
	}
	if (next != NULL && outlook->chances != NULL)
		mh_add_chance(host, &outlook->inventory, cohort, &chain,
					  &(MhChanceQuestion){.horizon = outlook->horizon}, outlook->chances);
	if (next != NULL && chain.is_rough && outlook->rough != NULL)
		*outlook->rough += mh_sum(chain.n_states, own->seen);
	mh_release(host, mark);
}

static MhStatus
sum_cohorts(MhHost *host, const void *context, MhDeviation deviation, double *quantities)
{
	const Outlook *outlook = context;
	MhChainUse use = {.n_years = outlook->horizon,
					  .fineness = outlook->fineness,
					  .view = outlook->view,
					  .deviation = deviation};

	/* Shares get more classes than a budget could afford. */
	use.total = mh_total_quantity(&outlook->inventory) / (deviation.coefficients == NULL ? 8 : 1);
	mh_fill((size_t) (outlook->horizon + 1) * outlook->inventory.model->graph.n_states, 0,
			quantities);
	for (int c = 0; c < outlook->inventory.n_cohorts && !mh_stopped(host); c++)
		add_cohort(host, outlook, c, use, quantities);
	return host->status;
}

static void
sum_latent(MhHost *host, const MhAssets *assets, Outlook outlook, double *quantities)
{
	MhChunk *mark = mh_mark(host);
	int most =
		(int) mh_min(COHORTS_FOR_SHARES,
					 mh_max((double) MAX_COHORT_YEARS / (outlook.horizon + 1), MH_DEFAULT_COHORTS));

	outlook.fineness = most > MH_DEFAULT_COHORTS ? FINENESS : 1;
	if (mh_form_cohorts(host, assets, most, &outlook.inventory, NULL) == MH_OK)
		sum_cohorts(host, &outlook, (MhDeviation){0}, quantities);
	mh_release(host, mark);
}

static MhStatus
share_cohorts(MhHost *host, const void *context, MhDeviation deviation, double *shares)
{
	const Outlook *outlook = context;

	sum_cohorts(host, outlook, deviation, shares);
	mh_scale((outlook->horizon + 1) * outlook->inventory.model->graph.n_states,
			 1 / mh_total_quantity(&outlook->inventory), shares);
	return host->status;
}

/* The errors of the fit are of the shares themselves.  shares, unless NULL, gets those. */
static MhStatus
find_errors(MhHost *host, const MhAssets *assets, int horizon, MhView view, MhShareErrors *errors,
			double *shares)
{
	const MhModel *model = assets->model;
	MhChunk *mark = mh_mark(host);
	int count = (horizon + 1) * model->graph.n_states;
	double *fits = MH_NEW(host, double, count);
	double *drifts = MH_NEW(host, double, count);
	Outlook outlook = {.horizon = horizon, .fineness = 1, .view = view};

	if (mh_form_cohorts(host, assets, COHORTS_FOR_ERRORS, &outlook.inventory, NULL) != MH_OK)
		return mh_release(host, mark);
	mh_fill(count, NAN, fits);
	if (mh_has_errors(&outlook.inventory, NULL) &&
		mh_outcome_errors(host, model, view, share_cohorts, &outlook,
						  mh_has_memory(model) ? LATENT_DIFFERENCE : DIFFERENCE, count, fits,
						  NULL) == MH_OK)
		mh_drift_errors(host, model, view, share_cohorts, &outlook, (MhScales){count, count, false},
						drifts);
	if (shares != NULL)
		share_cohorts(host, &outlook, (MhDeviation){0}, shares);
	for (int i = 0; i < count; i++)
		errors[i] = (MhShareErrors){fits[i], drifts[i], 0};
	return mh_release(host, mark);
}

MhStatus
mh_network_errors(MhHost *host, const MhAssets *assets, int horizon, MhView view,
				  MhShareErrors *errors)
{
	MhChunk *mark = mh_mark(host);
	int count = (horizon + 1) * assets->model->graph.n_states;
	double *shares = MH_NEW(host, double, count);

	if (shares != NULL && find_errors(host, assets, horizon, view, errors, shares) == MH_OK)
		for (int i = 0; i < count; i++)
			errors[i].fit /=
				shares[i] > 1e-12 && shares[i] < 1 - 1e-12 ? mh_unstretch_change(shares[i], 1) : 1;
	return mh_release(host, mark);
}

MhStatus
mh_network_forecast(MhHost *host, const MhAssets *assets, int horizon, MhView view, double level,
					MhEstimate *shares, bool *is_rough)
{
	const MhModel *model = assets->model;
	MhChunk *mark = mh_mark(host);
	int count = (horizon + 1) * model->graph.n_states;
	double *quantities = MH_NEW(host, double, count);
	double *variances = MH_NEW(host, double, count);
	double *chances = MH_NEW(host, double, count);
	MhShareErrors *errors = MH_NEW(host, MhShareErrors, count);
	double total = 0;
	double rough = 0;
	MhAssetLanes lanes;

	level = model->covariance != NULL ? level : 0;
	if (mh_has_memory(model))
		sum_latent(host, assets,
				   (Outlook){.horizon = horizon,
							 .view = view,
							 .variances = level > 0 ? variances : NULL,
							 .chances = level > 0 && view.outcome_bounds ? chances : NULL,
							 .rough = &rough},
				   quantities);
	else if (mh_create_lanes(host, assets, &lanes) == MH_OK)
		sum_lanes_wide(host, &lanes, horizon, quantities);
	if (level > 0 && host->status == MH_OK)
		find_errors(host, assets, horizon, view, errors, NULL);

	for (int i = 0; i < assets->count; i++)
		total += mh_asset(assets, i)[MH_ASSET_QUANTITY];
	for (int i = 0; i < count && host->status == MH_OK; i++)
	{
		errors[i].fit = hypot(errors[i].fit, sqrt(variances[i]) / total);
		errors[i].chance = sqrt(chances[i]) / total;
		shares[i] = isnan(quantities[i])
						? mh_point_estimate(NAN)
						: mh_share_estimate(quantities[i] / total, errors[i], level);
	}
	*is_rough = rough > MH_MAX_ROUGH * total;
	return mh_release(host, mark);
}
