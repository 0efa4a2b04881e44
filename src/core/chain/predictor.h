/*
 * predictor.h
 *	  What one asset's inspections so far say of its next, in any family.
 *
 * Begin, then record each inspection and wait until the next.  Look ahead at any point.
 */
#ifndef MH_PREDICTOR_H
#define MH_PREDICTOR_H

#include "core/chain/classes.h"

typedef struct MhPredictor
{
	const MhModel *model;
	int n_classes;
	double *latent; /* the probability of each true state and class */
	double *next;
	double *matrices;
	bool has_record;

	/* Those in force; NULL if they are not known.  They must last until they are replaced. */
	const MhRates *rates;
	double waited; /* since they were given */

	/* The classes, and the dispersions that they were chosen for. */
	MhClasses classes;
	double *dispersions;

	/* For a family with a following.  The caller may set the first three before each record. */
	double year;          /* NaN for any after the model's */
	double measured;      /* the value that gave the grade, or NaN */
	bool sees_work;       /* it will be told of all recorded work */
	bool gives_positions; /* as in MhView */
	void *own;

	/* Where stays count: the first and the last age at which it was seen in each state. */
	MhPast past;
	double ages[2 * MH_MAX_STATES];
	int states[2 * MH_MAX_STATES];
} MhPredictor;

/* With so many classes, if the model has factors.  It lives in the host's memory. */
extern MhStatus mh_create_predictor(MhHost *host, const MhModel *model, int n_classes,
									MhPredictor *predictor);

/* Forgets the past, as for another asset or after a repair. */
extern void mh_predictor_begin(MhPredictor *predictor);

/*
 * Takes in a grade, and the rates from then on.  One that the past rules out marks a repair, and
 * starts the history anew.  The age may be NaN.
 */
extern MhStatus mh_predictor_record(MhHost *host, MhPredictor *predictor, int grade, double age,
									const MhRates *rates);

/* The same, but the state is known to be true. */
extern MhStatus mh_predictor_place(MhHost *host, MhPredictor *predictor, int state, double age,
								   const MhRates *rates);

extern MhStatus mh_predictor_wait(MhHost *host, MhPredictor *predictor, double years);

/* The probability of each true state so many years on.  Those that are not known are NaN. */
extern MhStatus mh_predictor_look(MhHost *host, MhPredictor *predictor, double years,
								  double *states);

/* The same for each grade that an inspection would record, after any repairs that the model has. */
extern MhStatus mh_predictor_grades(MhHost *host, MhPredictor *predictor, double years,
									double *grades);

/* Takes in recorded work, of a kind from 1, or 0 for any.  Most families can only begin again. */
extern void mh_predictor_work(MhPredictor *predictor, int kind);

#endif
