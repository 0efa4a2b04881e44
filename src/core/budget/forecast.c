/*
 * forecast.c
 *	  The forecast is the exact sum over assets.  Its standard errors need far less precision, so
 *	  they come from a few cohorts.  So does the forecast of a model that no yearly matrix can
 *	  carry forwards, which is too slow for each asset.
 */
#include "core/budget/inventory.h"
#include "core/budget/lanes.h"
#include "core/budget/plan.h"
#include "core/markov/steps.h"
#include "core/model/family.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define COHORTS_FOR_ERRORS 32
#define DIFFERENCE 0.01 /* standard errors */

typedef struct Outlook
{
	MhInventory inventory;
	int horizon;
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

static MhStatus
add_chain(MhHost *host, const Outlook *outlook, const MhCohort *cohort, const double *deviation,
		  double *quantities)
{
	MhChunk *mark = mh_mark(host);
	int n = outlook->inventory.model->graph.n_states;
	double *matrix = MH_NEW(host, double, n *n);
	double *own = MH_NEW(host, double, (outlook->horizon + 1) * n);

	if (host->status != MH_OK ||
		mh_cohort_chain(host, outlook->inventory.model, cohort, deviation, matrix, own) != MH_OK)
		return mh_release(host, mark);
	for (int year = 0; year < outlook->horizon; year++)
		mh_add_product(1, n, MH_ROW(own, year, n), matrix, MH_ROW(own, year + 1, n));
	mh_add_scaled((outlook->horizon + 1) * n, 1, own, quantities);
	return mh_release(host, mark);
}

/* A chain whose steps do not fill a year exactly. */
static bool
is_out_of_step(const MhModel *model)
{
	return model->interval > 0 && !mh_is_whole_steps(model, 1);
}

static MhStatus
add_by_steps(MhHost *host, const Outlook *outlook, const MhCohort *cohort, const double *deviation,
			 double *quantities)
{
	const MhModel *model = outlook->inventory.model;
	MhChunk *mark = mh_mark(host);
	int n = model->graph.n_states;
	double *matrix = MH_NEW(host, double, n *n);
	double rates[MH_MAX_TRANSITIONS];

	mh_deviate_cohort(model, cohort, deviation, rates, NULL);
	for (int i = 0; i < n; i++)
		for (int year = 0; year <= outlook->horizon && cohort->seen[i] > 0 && !mh_stopped(host);
			 year++)
			if (mh_plain_matrix(host, model, rates, cohort->since[i] + year, matrix) == MH_OK)
				mh_add_scaled(n, cohort->seen[i], MH_ROW(matrix, i, n),
							  MH_ROW(quantities, year, n));
	return mh_release(host, mark);
}

/* The family forecasts whole years from the inspection.  The years from now lie between those. */
static MhStatus
add_by_age(MhHost *host, const Outlook *outlook, const MhCohort *cohort, const double *deviation,
		   double *quantities)
{
	const MhModel *model = outlook->inventory.model;
	MhChunk *mark = mh_mark(host);
	int n = model->graph.n_states;
	double values[2][MH_MAX_STATES];
	MhRates rates = {.model = model,
					 .graph = &model->graph,
					 .rates = values[0],
					 .shapes = values[1],
					 .past = &(MhPast){.age = cohort->age}};
	MhEstimate *shares =
		MH_NEW(host, MhEstimate, (outlook->horizon + (int) mh_largest(n, cohort->since) + 2) * n);

	mh_deviate_cohort(model, cohort, deviation, rates.rates, rates.shapes);
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		double start[MH_MAX_STATES] = {0};
		int whole = (int) cohort->since[i];
		double part = cohort->since[i] - whole;
		const MhEstimate *from_now = MH_ROW(shares, whole, n);
		int last = (int) mh_min(outlook->horizon + whole + 1, MH_MAX_HORIZON);

		start[i] = 1;
		if (cohort->seen[i] > 0 &&
			model->family->forecast(host, &rates, start, last, shares) == MH_OK)
			for (int j = 0; j < (outlook->horizon + 1) * n; j++)
				quantities[j] += cohort->seen[i] *
								 ((1 - part) * from_now[j].value + part * from_now[j + n].value);
	}
	return mh_release(host, mark);
}

static MhStatus
sum_cohorts(MhHost *host, const void *context, const double *deviation, double *quantities)
{
	const Outlook *outlook = context;
	const MhInventory *inventory = &outlook->inventory;

	mh_fill((size_t) (outlook->horizon + 1) * inventory->model->graph.n_states, 0, quantities);
	for (int c = 0; c < inventory->n_cohorts && !mh_stopped(host); c++)
		if (inventory->model->shapes != NULL)
			add_by_age(host, outlook, &inventory->cohorts[c], deviation, quantities);
		else if (is_out_of_step(inventory->model))
			add_by_steps(host, outlook, &inventory->cohorts[c], deviation, quantities);
		else
			add_chain(host, outlook, &inventory->cohorts[c], deviation, quantities);
	return host->status;
}

MhStatus
mh_network_forecast(MhHost *host, const MhAssets *assets, int horizon, double level,
					MhEstimate *shares)
{
	const MhModel *model = assets->model;
	MhChunk *mark = mh_mark(host);
	int count = (horizon + 1) * model->graph.n_states;
	double *quantities = MH_NEW(host, double, count);
	double *errors = MH_NEW(host, double, count);
	bool by_past = model->shapes != NULL || is_out_of_step(model);
	Outlook outlook = {.horizon = horizon};
	double total = 0;
	MhAssetLanes lanes;

	if (by_past &&
		mh_form_cohorts(host, assets, MH_DEFAULT_COHORTS, true, &outlook.inventory) == MH_OK)
		sum_cohorts(host, &outlook, NULL, quantities);
	if (!by_past && mh_create_lanes(host, assets, &lanes) == MH_OK)
		sum_lanes_wide(host, &lanes, horizon, quantities);
	level = model->covariance != NULL ? level : 0;
	if (level > 0 &&
		mh_form_cohorts(host, assets, COHORTS_FOR_ERRORS, by_past, &outlook.inventory) == MH_OK)
		level = mh_has_errors(&outlook.inventory, NULL) ? level : 0;
	if (level > 0 && host->status == MH_OK)
		mh_outcome_errors(host, model, sum_cohorts, &outlook, DIFFERENCE, count, errors, NULL);

	for (int i = 0; i < assets->count; i++)
		total += mh_asset(assets, i)[MH_ASSET_QUANTITY];
	for (int i = 0; i < count && host->status == MH_OK; i++)
		shares[i] = isnan(quantities[i])
						? mh_point_estimate(NAN)
						: mh_share_estimate(quantities[i] / total, errors[i] / total, level);
	return mh_release(host, mark);
}
