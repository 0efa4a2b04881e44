/*
 * assets.h
 *	  The state of the aggregates that keep every asset: a row for each, and for each component.
 */
#ifndef MH_PG_ASSETS_H
#define MH_PG_ASSETS_H

#include "core/budget/assets.h"
#include "pg/budget/caveat.h"
#include "pg/budget/asset_rows.h"
#include "pg/fit/slabs.h"

/* The arguments that those aggregates begin with. */
enum
{
	MH_ARGUMENT_MODEL = 1,
	MH_ARGUMENT_STATE,
	MH_ARGUMENT_SINCE,
	MH_ARGUMENT_QUANTITY,
	MH_ARGUMENT_HORIZON /* in a forecast; otherwise the covariates come here */
};

typedef struct MhAssetState
{
	MhAssetRows asset_rows;
	double horizon; /* NaN if the aggregate has none */
	int n_models;
	Datum models[MH_MAX_COMPONENTS];
	MhRowList rows[MH_MAX_COMPONENTS];
} MhAssetState;

/* Starts the step of a row.  False if the model is NULL, and the row is counted as left out. */
extern bool mh_begin_asset(MhAssetState *state, MhCall *call, FunctionCallInfo fcinfo,
						   bool has_horizon);

/* For the call's model, at the row's time and quantity.  Returns MH_USED, or why it is not. */
extern MhReason mh_read_asset(MhAssetState *state, MhCall *call, int covariates_argument,
							  double *row);

/* The part of that after mh_take_asset, given the row's time since.  False if a value is NULL. */
extern bool mh_describe_asset(MhAssetRows *asset_rows, MhCall *call, double *row);

/* Does the future of the asset of a row, from that state, depend on an unknown hazard? */
extern bool mh_is_undetermined(const MhModel *model, const double *row, int state);

extern void mh_keep_asset(MhAssetState *state, int component, const MhModel *model,
						  const double *row);
extern void mh_count_asset(MhAssetState *state, const double *row);

/* The whole step of an aggregate with one model. */
extern Datum mh_take_single_asset(FunctionCallInfo fcinfo, bool has_horizon, MhNames keys,
								  void (*check_options)(const MhAssetRows *asset_rows));

extern MhAssets mh_assets_of(const MhAssetState *state, int component, const MhOpenModel *model);

#define MH_MAX_ASSET_VALUES                                                                        \
	(MH_ASSET_RATES + MH_MAX_TRANSITIONS + MH_MAX_COLUMNS + 1 + MH_FACTORS_DISPERSIONS +           \
	 2 * MH_MAX_STATES)

#endif
