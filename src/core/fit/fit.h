/*
 * fit.h
 *	  Maximum likelihood for a sample of pairs.
 */
#ifndef MH_FIT_H
#define MH_FIT_H

#include "core/fit/sample.h"
#include "core/host.h"
#include "core/model/model.h"

/* Why a fit's status is not "converged". */
typedef enum MhFindingKind
{
	MH_FOUND_NEVER_SEEN,    /* no pair starts or ends in the state */
	MH_FOUND_NEVER_STARTED, /* no counted pair starts in it */
	MH_FOUND_NEVER_TAKEN,   /* the hazard is zero */
	MH_FOUND_NEVER_STAYED,  /* the hazard has no upper limit */
	MH_FOUND_INSEPARABLE,   /* another hazard could take its place */
	MH_FOUND_COLLINEAR,     /* a column adds nothing to those before it */
	MH_FOUND_LEVEL_ABSENT,
	MH_FOUND_LEVEL_ZERO,
	MH_FOUND_LEVEL_UNKNOWN,
	MH_FOUND_SOME_ZERO, /* at some values of the covariates */
	MH_FOUND_SOME_UNKNOWN,
	MH_FOUND_AT_BOUND, /* a linear hazard would have gone negative */

	MH_FOUND_SHAPE_UNKNOWN,

	/* Of how a true state is recorded. */
	MH_FOUND_ERRORS_UNKNOWN,
	MH_FOUND_MOSTLY_MISJUDGED,
	MH_FOUND_NEVER_MISJUDGED /* as the state in level */
} MhFindingKind;

static inline bool
mh_is_boundary_finding(MhFindingKind kind)
{
	return kind == MH_FOUND_NEVER_TAKEN || kind == MH_FOUND_LEVEL_ZERO ||
		   kind == MH_FOUND_SOME_ZERO || kind == MH_FOUND_AT_BOUND ||
		   kind == MH_FOUND_NEVER_MISJUDGED;
}

typedef struct MhFinding
{
	MhFindingKind kind;
	int transition; /* or -1 */
	int covariate;  /* or -1 */
	int level;
	int state; /* the one that the transition leaves, if there is one */
} MhFinding;

typedef struct MhFindings
{
	int count;
	MhFinding *list;
} MhFindings;

/*
 * The caller sets the model's family, link, graph, columns (without center and scale), terms and
 * n_coefficients.  The fit sets the rest, in the host's memory.  Thin data are never a failure:
 * they show in the model's status and in the findings.
 */
extern MhStatus mh_fit(MhHost *host, const MhSample *sample, MhModel *model, MhFindings *findings);

#endif
