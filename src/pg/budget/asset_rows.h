/*
 * asset_rows.h
 *	  What the aggregates over an inventory share: their models and options, and the assets that
 *	  they had to leave out.
 */
#ifndef MH_PG_ASSET_ROWS_H
#define MH_PG_ASSET_ROWS_H

#include "pg/budget/caveat.h"
#include "pg/expand/call.h"

/* An argument that must be the same in every row. */
typedef struct MhConstant
{
	struct varlena *as_passed; /* perhaps compressed, or a pointer to TOAST */
	struct varlena *whole;     /* NULL for NULL */
	bool taken;
} MhConstant;

/* True the first time. */
extern bool mh_take_constant(MemoryContext context, NullableDatum value, const char *what,
							 MhConstant *constant);

/* The same for a number, which starts as NaN. */
extern void mh_take_constant_number(double value, const char *what, double *constant);

typedef struct MhAssetRows
{
	MemoryContext context;
	MhConstant models;
	uint64 models_identity;
	MhConstant options;
	const char *group_field; /* each may be NULL */
	const char *age_field;

	int64 n_taken;
	int64 left_out[MH_N_REASONS];
	int64 n_undetermined;
	double quantity;
	double quantity_left_out;
	double quantity_stuck; /* that can come to a hazard of zero */
	double total_since;
	bool lacks_ages; /* though a model counts stays */

	/* Of the assets taken, those whose group the model lacks. */
	int64 n_unknown_group;
	double quantity_unknown_group;
	const char *unknown_example;
	int row_group;          /* see MH_FACTORS_GROUP */
	bool row_group_unknown; /* until the row is counted or left out */
} MhAssetRows;

/* The aggregate's state, of so many bytes, which begins with its MhAssetRows. */
extern void *mh_asset_state(FunctionCallInfo fcinfo, Size size);

/* A model, or an array of several.  True the first time. */
extern bool mh_take_models(MhAssetRows *asset_rows, Datum value, bool several);

/* True the first time. */
extern bool mh_take_asset_rows_options(MhAssetRows *asset_rows, FunctionCallInfo fcinfo,
									   int argument, MhNames keys);
extern MhJson mh_asset_rows_options(const MhAssetRows *asset_rows, MhNames keys);

/*
 * For an aggregate whose arguments begin with a model and a plan: opens those.  False if one is
 * missing, and the row is counted as left out.
 */
struct MhNamedPlan;
extern bool mh_take_planned(MhAssetRows *asset_rows, MhCall *call, int quantity_argument,
							MhConstant *document, const struct MhNamedPlan **plan);

/* The field that an option names, or NULL. */
extern const char *mh_asset_field(const MhAssetRows *asset_rows, const MhJson *options,
								  const char *key);

/* Reads the row's covariates and group for the call's model. */
extern void mh_take_asset(MhAssetRows *asset_rows, MhCall *call, int argument);

/* NaN for NULL. */
extern double mh_row_quantity(const MhCall *call, int argument);

extern void mh_count_taken(MhAssetRows *asset_rows, double quantity);

/* The reason is an MhReason, or MH_USED for an asset whose hazards are unknown. */
extern void mh_leave_out(MhAssetRows *asset_rows, MhReason reason, double quantity);

extern MhCaveats mh_caveats_of_rows(const MhAssetRows *asset_rows, const MhModel *model);

/* For a final function; takes its fn_extra. */
extern void mh_announce_asset_rows(const MhAssetRows *asset_rows, FmgrInfo *function);

#endif
