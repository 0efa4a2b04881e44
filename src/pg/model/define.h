/*
 * define.h
 *	  The parts of hazard_define, which a prior's own numbers go through too.
 */
#ifndef MH_PG_DEFINE_H
#define MH_PG_DEFINE_H

#include "pg/model/model.h"

#define MH_LEAST_PRIOR_SD 1e-12

/* Given the model's link, graph and covariates, and an entry for each transition. */
extern void mh_define_hazards(const MhJson *entries, bool are_rates, MhNamedModel *model);

/* After that, from the object's "sd" or "covariance", if it has one. */
extern void mh_define_uncertainty(const MhJson *object, bool are_rates, MhModel *core);

/* steps.c.  False if the definition is not of a chain that moves in steps. */
extern bool mh_define_by_steps(const MhJson *root, MhNamedModel *model);

#endif
