/*
 * shares.c
 *	  The family of damage shares.  pg/shares/ has its fit and its functions.
 */
#include "postgres.h"

#include "pg/family/family.h"
#include "pg/model/spread.h"

static void
write_spread(StringInfo out, const MhNamedModel *model)
{
	mh_write_spread(out, model->core.spread);
}

static int
count_assets(const MhModel *model)
{
	return model->spread != NULL ? model->spread->n_assets : 0;
}

const MhFamilyRules mh_shares_rules = {
	.core = &mh_shares_family,
	.members = MH_LIST("spread"),
	.read = mh_read_spread,
	.write = write_spread,
	.functions = MH_LIST("hazard_health_band", "hazard_health_age", "hazard_share_spread"),
	.count_groups = count_assets,
};
