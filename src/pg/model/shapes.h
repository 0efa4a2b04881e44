/*
 * shapes.h
 *	  A Weibull model's shapes: as an option, in a definition, and stored.
 */
#ifndef MH_PG_SHAPES_H
#define MH_PG_SHAPES_H

#include "pg/model/model.h"

#define MH_SHAPE "shape"

/*
 * One shape for all states or a list, in which null asks for an estimate, as no value at all
 * does.
 */
extern void mh_choose_shapes(const MhJson *json, MhModel *model);

/* Whether an option "integration" asks for the Faure sequence. */
extern bool mh_read_integration(const MhJson *options);

extern void mh_write_shapes(StringInfo out, const MhModel *model);

/* After the coefficients, and before the transitions, which mh_check_weibull then checks. */
extern void mh_read_shapes(const MhJson *root, int n_states, MhModel *model);
extern void mh_check_weibull(const MhJson *root, const MhModel *model);

#endif
