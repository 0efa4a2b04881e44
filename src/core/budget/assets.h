/*
 * assets.h
 *	  An inventory, asset by asset, and its forecast without repairs.
 */
#ifndef MH_ASSETS_H
#define MH_ASSETS_H

#include "core/model/interval.h"

/*
 * The places in an asset's row.  Its rates follow, and then its value in each of the model's
 * columns; those are all zero if it has the mean hazards.
 */
enum
{
	MH_ASSET_QUANTITY,
	MH_ASSET_STATE, /* -1 for a component that it lacks */
	MH_ASSET_SINCE, /* the years since it was found in that state */
	MH_ASSET_AGE,   /* then; for the Weibull family */
	MH_ASSET_RATES
};

typedef struct MhAssets
{
	const MhModel *model;
	int count;
	const double *values;
} MhAssets;

static inline int
mh_asset_width(const MhModel *model)
{
	return MH_ASSET_RATES + model->graph.n_transitions + model->n_columns;
}

static inline const double *
mh_asset(const MhAssets *assets, int i)
{
	return assets->values + (size_t) i * mh_asset_width(assets->model);
}

/*
 * forecast.c: the share of the whole quantity, by year from 0 and by state.  level may be 0.  With
 * a Weibull model, no inspection may lie more than MH_MAX_HORIZON years before the horizon.
 */
extern MhStatus mh_network_forecast(MhHost *host, const MhAssets *assets, int horizon, double level,
									MhEstimate *shares);

#define MH_MAX_COMPONENTS 8
#define MH_N_CLASSES 3

/* The same assets, with a state and rates for this part of each. */
typedef struct MhComponent
{
	MhAssets assets;
	int classes[MH_MAX_STATES]; /* 0 is the best */
} MhComponent;

/*
 * lowest.c: by year and class, the quantity whose worst component is in that class, were the
 * components independent, and were they as alike as they can be.
 */
extern MhStatus mh_lowest_class(MhHost *host, int n_components, const MhComponent *components,
								int horizon, double *independent, double *alike);

#endif
