/*
 * process.h
 *	  One asset under a combined model: the probability of each latent state, as time passes and
 *	  grades and work are recorded.
 */
#ifndef MH_PROCESS_H
#define MH_PROCESS_H

#include "core/combined/future.h"
#include "core/host.h"

typedef struct MhProcess
{
	const MhModel *model;
	const double *coefficients; /* the model's, or others near them */
	MhTables tables;
	double *values;
	const MhFuture *future; /* the caller's to set; NULL for the last lasting level */
} MhProcess;

/* It lives in the host's memory. */
extern MhStatus mh_create_process(MhHost *host, const MhModel *model, const double *coefficients,
								  MhProcess *process);

typedef enum MhRepairing
{
	MH_NO_REPAIRS,
	MH_USUAL_REPAIRS,
	MH_UNRECORDED_REPAIRS /* given that none is recorded, so the probabilities need rescaling */
} MhRepairing;

/* All that decides an asset's rates. */
typedef struct MhCircumstances
{
	double rates[MH_MAX_COMBINED_STATES]; /* by transition, at the central age, and last the
											 multiple of repairs */
	double age;                           /* NaN if not known */
	double year;                          /* NaN for any time after the fit's rows */
	double elapsed;                       /* the years since now, which place it in a future */
} MhCircumstances;

/* From the hazards and the columns, in the user's units.  Those may be NULL, for their centres. */
extern void mh_set_rates(const MhProcess *process, const double *hazards, const double *columns,
						 MhCircumstances *circumstances);

/* The rates over the coming years, each times those years.  The last is the multiple of repairs. */
extern void mh_find_exposures(const MhProcess *process, const MhCircumstances *circumstances,
							  double years, double *exposures);

/* Carries latent probabilities forwards through exposures, or carries latent values back. */
extern void mh_flow(const MhProcess *process, const double *exposures, MhRepairing repairing,
					bool back, double *latent);

/* Advances the circumstances too. */
extern void mh_pass_time(const MhProcess *process, MhRepairing repairing, double years,
						 MhCircumstances *circumstances, double *latent);

/* Makes them add up to 1.  False if nothing is left. */
extern bool mh_rescale_latent(const MhProcess *process, double *latent);

/* Before a history's first grade. */
extern void mh_begin_history(const MhProcess *process, double *latent);

/*
 * measures.c.  Where the past rules the grade out, the history begins again.  In a future, the year
 * of this and of mh_latent_to_grades counts from now, and is -1 for the last survey.
 */
extern void mh_take_grade(const MhProcess *process, double year, int grade, double *latent);
extern void mh_take_position(const MhProcess *process, double year, double position,
							 double *latent);

/* Kinds count from 1, and 0 is any. */
extern void mh_take_work(const MhProcess *process, int kind, double *latent);

/* measures.c: the probability of each grade that an inspection in that year would record. */
extern void mh_latent_to_grades(const MhProcess *process, double year, const double *latent,
								double *grades);
extern void mh_latent_to_states(const MhProcess *process, const double *latent, double *states);

/* Each state's probability times its mean position on the gauge. */
extern void mh_latent_to_positions(const MhProcess *process, const double *latent, double *states);

/* What those take for the year of a survey so long after now. */
static inline double
mh_year_to_come(const MhProcess *process, double elapsed)
{
	return process->future != NULL ? elapsed : NAN;
}

/* The variance of the mean effect of a drift over years that all come after the fit's. */
extern double mh_drift_variance(const MhCombined *combined, MhDrift drift, double years);

/*
 * The latent probabilities so many years on, with the usual repairs, averaged over the drift to
 * come.
 */
extern void mh_foresee(const MhProcess *process, const MhCircumstances *circumstances, double years,
					   const double *latent, double *later);

#endif
