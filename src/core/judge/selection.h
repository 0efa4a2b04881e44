/*
 * selection.h
 *	  A fit that chooses its own terms, or tests each by refitting without it.
 */
#ifndef MH_SELECTION_H
#define MH_SELECTION_H

#include "core/fit/fit.h"

typedef enum MhCriterion
{
	MH_SELECT_NONE,
	MH_SELECT_TEST, /* the highest likelihood at which every term is significant */
	MH_SELECT_AIC
} MhCriterion;

typedef struct MhSelection
{
	MhCriterion criterion;
	double significance;
	const int *signs[MH_MAX_COLUMNS]; /* by covariate and transition: 1 or -1 if it must be so, else
										 0; or NULL */
	bool lr_tests;
} MhSelection;

/* As mh_fit.  The model ends with the terms chosen, and a record of every term offered. */
extern MhStatus mh_fit_selected(MhHost *host, const MhSample *sample, const MhSelection *selection,
								MhModel *model, MhFindings *findings);

#endif
