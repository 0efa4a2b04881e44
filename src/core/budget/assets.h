/*
 * assets.h
 *	  An inventory, asset by asset, and its forecast without repairs.
 */
#ifndef MH_ASSETS_H
#define MH_ASSETS_H

#include "core/model/interval.h"

/*
 * The places in an asset's row.  Its rates follow, and then its value in each of the model's
 * columns; those are all zero if it has the mean hazards.  In a model with factors, those come
 * last, and in one with a gauge its measurement does, which may be NaN.
 */
enum
{
	MH_ASSET_QUANTITY,
	MH_ASSET_STATE, /* -1 for a component that it lacks */
	MH_ASSET_SINCE, /* the years since it was found in that state */
	MH_ASSET_AGE,   /* then, if the family counts stays; otherwise now, if it matters */
	MH_ASSET_RATES
};

/*
 * The places in that last part.  A dispersion and then a prior weight for each transition follow.
 */
enum
{
	MH_FACTORS_GROUP, /* numbered from 0, or -1 if it is not known which assets share factors */
	MH_FACTORS_CAUTION,
	MH_FACTORS_DISPERSIONS
};

typedef struct MhAssetScales
{
	double importance; /* the multiple of its penalties */
	double cost_factor;
} MhAssetScales;

typedef struct MhAssets
{
	const MhModel *model;
	int count;
	const double *values;
	const MhAssetScales *scales; /* NULL if all are 1 */
} MhAssets;

static inline int
mh_asset_factors(const MhModel *model)
{
	return MH_ASSET_RATES + model->graph.n_transitions + model->n_columns;
}

static inline int
mh_asset_measurement(const MhModel *model)
{
	return mh_asset_factors(model);
}

static inline int
mh_asset_width(const MhModel *model)
{
	return mh_asset_factors(model) + (model->gauge != NULL) +
		   (mh_has_factors(model) ? MH_FACTORS_DISPERSIONS + 2 * model->graph.n_transitions : 0);
}

static inline const double *
mh_asset(const MhAssets *assets, int i)
{
	return assets->values + (size_t) i * mh_asset_width(assets->model);
}

/* cohorts.c: sets all of a row that comes from its rates.  The group is as in MH_FACTORS_GROUP. */
extern void mh_put_asset_rates(const MhRates *rates, int unit, int group, double *row);

/*
 * forecast.c: the share of the whole quantity, by year from 0 and by state.  level may be 0.
 * is_rough tells whether a share may be off by 0.01 or more.
 */
extern MhStatus mh_network_forecast(MhHost *host, const MhAssets *assets, int horizon, MhView view,
									double level, MhEstimate *shares, bool *is_rough);

#define MH_MAX_COMPONENTS 8
#define MH_N_RATINGS 3

/* The same assets, with a state and rates for this part of each. */
typedef struct MhComponent
{
	MhAssets assets;
	int ratings[MH_MAX_STATES]; /* by state; 0 is the best */
} MhComponent;

/*
 * lowest.c: by year and rating, the quantity whose worst component has that rating, were the
 * components independent, and were they as alike as they can be.
 */
extern MhStatus mh_lowest_rating(MhHost *host, int n_components, const MhComponent *components,
								 int horizon, double *independent, double *alike, bool *is_rough);

#endif
