/*
 * terms.h
 *	  A covariate's part in one transition, taken as a whole: all the levels of a category, and all
 *	  the transitions of a shared covariate, stand or fall together.
 */
#ifndef MH_TERMS_H
#define MH_TERMS_H

#include "core/host.h"
#include "core/model/model.h"

/* How many transitions use each coefficient. */
extern void mh_count_uses(const MhModel *model, int *n_uses);

/* A category of one level has no term, but counts as used: the model knows no other level. */
extern bool mh_uses_covariate(const MhModel *model, int covariate);

/* The model's own, all marked as kept and none yet tested.  NULL if there is no memory. */
extern MhTermTest *mh_list_terms(MhHost *host, const MhModel *model, int *count);

/* Does the term of this transition belong to the test? */
extern bool mh_term_is_tested(const MhModel *model, const MhTermTest *test, int transition,
							  const MhTerm *term);

/*
 * Sets the test's estimate, statistic and df from the model.  The statistic is NaN if a coefficient
 * has no standard error.
 */
extern MhStatus mh_wald_test(MhHost *host, const MhModel *model, MhTermTest *test);

/* The chance of a larger chi-squared statistic; NaN if df is not above zero. */
extern double mh_p_value(double statistic, int df);

#endif
