/*
 * cohorts.c
 *	  A cohort sums up the assets of one cell.
 */
#include "core/budget/cells.h"
#include "core/budget/inventory.h"
#include "core/budget/lanes.h"
#include "core/mixed/factors.h"

void
mh_put_asset_rates(const MhRates *rates, int unit, int group, double *row)
{
	const MhModel *model = rates->model;
	int n_rates = model->graph.n_transitions;
	double *factors = row + mh_asset_factors(model);

	mh_copy(n_rates, rates->rates, row + MH_ASSET_RATES);
	if (rates->columns != NULL)
		mh_copy(model->n_columns, rates->columns, row + MH_ASSET_RATES + n_rates);
	else
		mh_fill(model->n_columns, 0, row + MH_ASSET_RATES + n_rates);
	if (!mh_has_factors(model))
		return;
	factors[MH_FACTORS_GROUP] = group;
	factors[MH_FACTORS_CAUTION] = mh_factor_caution(rates, unit);
	for (int k = 0; k < n_rates; k++)
	{
		factors[MH_FACTORS_DISPERSIONS + k] = rates->dispersions[k];
		factors[MH_FACTORS_DISPERSIONS + n_rates + k] = mh_prior_weight(rates, unit, k);
	}
}

/* A memoryless asset's quantities now are its own, exactly. */
static void
add_now(MhHost *host, const MhAssets *assets, const int *cohort_of, const MhInventory *inventory)
{
	int n = assets->model->graph.n_states;
	MhAssetLanes lanes;

	mh_create_lanes(host, assets, &lanes);
	for (int first = 0; first < assets->count && !mh_stopped(host); first += MH_ASSET_LANES)
	{
		mh_load_lanes(host, &lanes, first, false);
		for (int l = 0; l < MH_ASSET_LANES && first + l < assets->count; l++)
			for (int j = 0; j < n; j++)
				inventory->cohorts[cohort_of[first + l]].now[j] +=
					lanes.quantities[l] * mh_max(MH_ROW(lanes.shares, j, MH_ASSET_LANES)[l], 0);
	}
}

static int
count_places(const MhModel *model)
{
	return model->gauge != NULL ? mh_count_places(model->gauge) : 0;
}

static void
add_assets(const MhAssets *assets, const int *cohort_of, const MhInventory *inventory)
{
	const MhModel *model = assets->model;
	int n = model->graph.n_states;
	int n_places = count_places(model);

	for (int i = 0; i < assets->count; i++)
	{
		const double *asset = mh_asset(assets, i);
		MhCohort *cohort = &inventory->cohorts[cohort_of[i]];
		double quantity = asset[MH_ASSET_QUANTITY];
		int state = (int) mh_max(asset[MH_ASSET_STATE], 0);

		cohort->seen[state] += quantity;
		cohort->since[state] += quantity * asset[MH_ASSET_SINCE];
		if (cohort->since_sd != NULL)
			cohort->since_sd[state] += quantity * asset[MH_ASSET_SINCE] * asset[MH_ASSET_SINCE];
		cohort->squares[state] += quantity * quantity;
		cohort->age += quantity * asset[MH_ASSET_AGE];
		if (assets->scales != NULL)
		{
			cohort->importance += quantity * assets->scales[i].importance;
			cohort->cost_factor += quantity * assets->scales[i].cost_factor;
		}
		if (model->gauge != NULL && !isnan(asset[mh_asset_measurement(model)]))
			mh_add_to_places(model->gauge, asset[mh_asset_measurement(model)], quantity,
							 cohort->places);
		mh_add_scaled(model->n_columns, quantity,
					  asset + MH_ASSET_RATES + model->graph.n_transitions, cohort->columns);
	}
	for (MhCohort *cohort = inventory->cohorts; cohort < inventory->cohorts + inventory->n_cohorts;
		 cohort++)
	{
		double total = mh_sum(n, cohort->seen);

		cohort->age /= total;
		cohort->importance /= total;
		cohort->cost_factor /= total;
		for (int c = 0; c < model->n_columns; c++)
			cohort->columns[c] /= total;
		for (int j = 0; j < n; j++)
		{
			double mean = cohort->seen[j] > 0 ? cohort->since[j] / cohort->seen[j] : 0;

			cohort->since[j] = mh_min(mean, MH_MAX_HORIZON);
			if (cohort->places != NULL && cohort->seen[j] > 0)
				for (int p = j * n_places; p < (j + 1) * n_places; p++)
					cohort->places[p] = mh_min(cohort->places[p] / cohort->seen[j], 1);
			if (cohort->since_sd != NULL && cohort->seen[j] > 0)
				cohort->since_sd[j] = sqrt(
					mh_max(cohort->since_sd[j] / cohort->seen[j] - mean * mean * (1 + 1e-12), 0));
		}
	}
}

static double *
sum_groups(MhHost *host, const MhAssets *assets)
{
	int place = mh_asset_factors(assets->model) + MH_FACTORS_GROUP;
	double last = 0;

	for (int i = 0; i < assets->count; i++)
		last = mh_max(last, mh_asset(assets, i)[place]);

	double *quantities = MH_NEW(host, double, last + 1);

	for (int i = 0; i < assets->count && quantities != NULL; i++)
		if (mh_asset(assets, i)[place] >= 0)
			quantities[(int) mh_asset(assets, i)[place]] += mh_asset(assets, i)[MH_ASSET_QUANTITY];
	return quantities;
}

/* A cohort's rates get the mean and variance that they have over its assets and their factors. */
static void
pool_factors(MhHost *host, const MhAssets *assets, const int *cohort_of,
			 const MhInventory *inventory)
{
	const MhModel *model = assets->model;
	int n_rates = model->graph.n_transitions;
	const double *group_quantities = sum_groups(host, assets);
	double *means = MH_NEW(host, double, inventory->n_cohorts *n_rates);

	for (int i = 0; i < assets->count && host->status == MH_OK; i++)
	{
		const double *asset = mh_asset(assets, i);
		const double *factors = asset + mh_asset_factors(model);
		MhCohort *cohort = &inventory->cohorts[cohort_of[i]];
		double share = asset[MH_ASSET_QUANTITY] / mh_sum(model->graph.n_states, cohort->seen);

		if (factors[MH_FACTORS_GROUP] >= 0)
			cohort->group_quantity += share * factors[MH_FACTORS_CAUTION] *
									  group_quantities[(int) factors[MH_FACTORS_GROUP]];
		for (int k = 0; k < n_rates; k++)
		{
			double rate = asset[MH_ASSET_RATES + k] > 0 ? asset[MH_ASSET_RATES + k] : 0;

			MH_ROW(means, cohort_of[i], n_rates)[k] += share * rate;
			cohort->dispersions[k] +=
				share * rate * rate * (1 + factors[MH_FACTORS_DISPERSIONS + k]);
			cohort->prior_weights[k] += share * factors[MH_FACTORS_DISPERSIONS + n_rates + k];
		}
	}
	for (int c = 0; c < inventory->n_cohorts && host->status == MH_OK; c++)
		for (int k = 0; k < n_rates; k++)
		{
			const MhCohort *cohort = &inventory->cohorts[c];
			double mean = MH_ROW(means, c, n_rates)[k];

			cohort->rates[k] = isnan(cohort->rates[k]) ? NAN : mh_min(mean, MH_MAX_MAGNITUDE);
			cohort->dispersions[k] =
				mean * mean > 0 ? mh_min(mh_max(cohort->dispersions[k] / (mean * mean) - 1, 0),
										 MH_MAX_DISPERSION)
								: 0;
			cohort->prior_weights[k] = mh_min(cohort->prior_weights[k], 1);
		}
}

static MhCohort
lay_out_cohort(const MhModel *model, double *values)
{
	int n = model->graph.n_states;
	int n_rates = model->graph.n_transitions;
	double *by_rate = MH_ROW(values, 5, n) + model->n_columns;

	return (MhCohort){.now = values,
					  .seen = MH_ROW(values, 1, n),
					  .since = MH_ROW(values, 2, n),
					  .since_sd = mh_has_memory(model) ? MH_ROW(values, 3, n) : NULL,
					  .squares = MH_ROW(values, 4, n),
					  .columns = MH_ROW(values, 5, n),
					  .rates = by_rate,
					  .dispersions = mh_has_factors(model) ? MH_ROW(by_rate, 1, n_rates) : NULL,
					  .places = model->gauge != NULL ? MH_ROW(by_rate, 3, n_rates) : NULL,
					  .prior_weights = MH_ROW(by_rate, 2, n_rates)};
}

MhStatus
mh_form_cohorts(MhHost *host, const MhAssets *assets, int most, MhInventory *inventory,
				int *cohort_of)
{
	const MhModel *model = assets->model;
	int n_rates = model->graph.n_transitions;
	size_t width =
		(5 + count_places(model)) * model->graph.n_states + 3 * n_rates + model->n_columns;

	most = most < assets->count ? most : assets->count;
	*inventory = (MhInventory){model, 0, MH_NEW(host, MhCohort, most), assets->scales != NULL};

	double *values = MH_NEW(host, double, most *width);
	MhChunk *mark = mh_mark(host);
	double *rates = MH_NEW(host, double, most *n_rates);

	cohort_of = cohort_of != NULL ? cohort_of : MH_NEW(host, int, assets->count);
	if (host->status == MH_OK && most > 0)
		inventory->n_cohorts = mh_cut_cells(host, assets, most, cohort_of, rates);
	if (inventory->n_cohorts == 0)
		return mh_release(host, mark);
	for (int c = 0; c < inventory->n_cohorts; c++)
	{
		inventory->cohorts[c] = lay_out_cohort(model, MH_ROW(values, c, width));
		mh_copy(n_rates, MH_ROW(rates, c, n_rates), inventory->cohorts[c].rates);
	}
	add_assets(assets, cohort_of, inventory);
	if (mh_has_factors(model))
		pool_factors(host, assets, cohort_of, inventory);
	else if (!mh_has_memory(model))
		add_now(host, assets, cohort_of, inventory);
	return mh_release(host, mark);
}
