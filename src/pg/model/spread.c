/*
 * spread.c
 *	  A shares model is stored as its group's distribution.  Its chain follows from that.
 */
#include "postgres.h"

#include "pg/model/json_out.h"
#include "pg/model/spread.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

#define MAX_VARIANCE 1e6

void
mh_complete_spread(MhNamedModel *model)
{
	MhJson chain = mh_json_root(NULL, NULL);
	MhPgHost pg;

	mh_read_transitions(&chain, &model->scale, &model->core.graph);
	mh_lay_out_columns(model);
	mh_complete_shares(mh_enter_core(&pg, NULL), &model->core);
	mh_leave_core(&pg);
}

void
mh_write_spread(StringInfo out, const MhSpread *spread)
{
	if (spread == NULL)
		return;
	open_bracket(out, "spread", '{');
	put_integer(out, "n_assets", spread->n_assets);
	put_number(out, "patches", spread->patches);
	put_number(out, "log_patches_variance", spread->log_patches_variance);
	put_numbers(out, "means", spread->n_steps, spread->means);
	put_triangle(out, "covariance", spread->n_steps, spread->covariance);
	put_triangle(out, "mean_covariance", spread->n_steps, spread->mean_covariance);
	appendStringInfoChar(out, '}');
}

static MhSpread *
read_members(const MhJson *json, int n_steps)
{
	static const char *const keys[] = {"n_assets", "patches",    "log_patches_variance",
									   "means",    "covariance", "mean_covariance"};
	MhSpread *spread = MH_PALLOC(MhSpread, 1);
	MhJson n_assets = mh_json_member(json, "n_assets");
	MhJson patches = mh_json_member(json, "patches");
	MhJson variance = mh_json_member(json, "log_patches_variance");
	MhJson means = mh_json_member(json, "means");
	MhJson covariance = mh_json_member(json, "covariance");
	MhJson mean_covariance = mh_json_member(json, "mean_covariance");

	mh_json_check_keys(json, MH_NAMES(keys));
	spread->n_steps = n_steps;
	spread->n_assets = (int) mh_json_integer(&n_assets, 1, PG_INT32_MAX);
	spread->patches = mh_json_number(&patches, MH_LEAST_PATCHES, MH_MAX_PATCHES);
	spread->log_patches_variance = mh_json_number(&variance, 0, 1);
	mh_json_numbers(&means, n_steps, -MH_MAX_LOGIT, MH_MAX_LOGIT, spread->means);
	mh_read_triangle(&covariance, n_steps, MAX_VARIANCE, spread->covariance);
	mh_read_triangle(&mean_covariance, n_steps, MAX_VARIANCE, spread->mean_covariance);
	return spread;
}

void
mh_read_spread(const MhJson *root, MhNamedModel *model)
{
	static const char *const keys[] = {"format", "family", "fit", "states", "not_rated", "spread"};
	MhJson states = mh_json_member(root, "states");
	MhJson spread = mh_json_member(root, "spread");

	mh_json_check_keys(root, MH_NAMES(keys));
	(void) mh_json_length_within(&states, mh_json_is_null(&spread) ? 0 : 2, MH_MAX_RANKS);
	if (!mh_json_is_null(&spread))
		model->core.spread = read_members(&spread, model->scale.n_states - 1);
	mh_complete_spread(model);
}
