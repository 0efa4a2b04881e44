/*
 * panel.h
 *	  The histories that a combined model is fitted to, as lists of steps.
 */
#ifndef MH_PANEL_H
#define MH_PANEL_H

#include <stdint.h>

#include "core/bayes/bayes.h"
#include "core/combined/combined.h"

/* A history that is longer goes on as a new one. */
#define MH_MAX_HISTORY_STEPS 256

/*
 * Rates are held still within a step, so a long wait is cut into pieces of at most so many years.
 */
#define MH_MAX_STEP_YEARS 3.0
#define MH_MAX_WAIT_PIECES 16

/* Other events are grades, from 0.  Recorded work of kind k is MH_EVENT_NONE - k. */
#define MH_EVENT_NONE (-1)

/* A wait, and the event that ends it.  A history's first step is a grade, and takes no time. */
typedef struct MhPanelStep
{
	float years;
	float ends;     /* as a calendar year, less the panel's origin */
	float age_term; /* halfway through it; NaN if unknown */
	float value;    /* the measurement, if the grade comes from one */
	int32_t row;    /* of its covariates, counted through the sample's blocks */
	int16_t event;
} MhPanelStep;

typedef struct MhPanelHistory
{
	const MhPanelStep *steps;
	int count;
	float weight;
} MhPanelHistory;

typedef struct MhPanel
{
	int count;
	const MhPanelHistory *histories;
	const MhSample *sample; /* all but its last block are full */
	int origin;
	int n_kinds;
	bool has_weights; /* other than 1 */
} MhPanel;

/*
 * The caller sets the model's family, graph, columns, terms and any thresholds.  Those parts in
 * offered that are not in required are used only if the panel supports them.
 */
extern MhStatus mh_fit_combined(MhHost *host, const MhPanel *panel, unsigned offered,
								unsigned required, const MhPrior *prior, MhModel *model);

#endif
