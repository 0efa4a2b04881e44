/*
 * posterior.h
 *	  The members "posterior" and "groups" of a stored model.
 */
#ifndef MH_PG_POSTERIOR_H
#define MH_PG_POSTERIOR_H

#include "pg/model/model.h"

#define MH_MAX_CHAINS 64
#define MH_LEAST_DRAWS 10
#define MH_MAX_DRAWS 100000

extern const MhNames mh_factor_names;

extern void mh_write_posterior(StringInfo out, const MhModel *model);
extern void mh_write_groups(StringInfo out, const MhNamedModel *model);

/* Once the covariates and coefficients are read.  The second sets n_extras. */
extern void mh_read_posterior(const MhJson *json, MhModel *model);
extern void mh_read_groups(const MhJson *json, int n_transitions, MhNamedModel *model);

#endif
