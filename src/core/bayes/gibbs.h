/*
 * gibbs.h
 *	  One chain of a mixed model.  Private to this folder.
 */
#ifndef MH_GIBBS_H
#define MH_GIBBS_H

#include "core/bayes/cells.h"
#include "core/numeric/variates.h"

#define MH_LEAST_FACTOR 1e-280
#define MH_MAX_LOG_PHI 30

/* Bounds on the difference between the exposures of two neighbouring states. */
#define MH_LEAST_STEEPNESS 1e-6
#define MH_MAX_STEEPNESS 600

/* The running moments of a class's intercept and log phi. */
typedef struct MhSpread
{
	double count;
	double means[2];
	double squares[4];
} MhSpread;

typedef struct MhGibbs
{
	const MhInference *inference;
	const MhCells *cells;
	double *times;    /* by stage of a move */
	double *years;    /* by cell */
	double *rates;    /* by cell, without its factor */
	double *rates_at; /* the coefficients that gave them */
	double *expected; /* by factor: exits, were it 1 */
	double *factors;  /* the resting ones are drawn only for WAIC */
	double *work;
	struct MhLattice *lattice;
	MhSpread spreads[MH_MAX_STATES];
	MhStream stream;
	int n_moves_left; /* by a refresh that was stopped */

	/* Sums over the draws kept, by factor, of its mean and mean square given all else. */
	int n_seen;
	double *first_moments;
	double *second_moments;

	/* For WAIC, the latest n_kept of every so many draws, with all their factors. */
	int n_kept;
	int kept_every;
	double *kept_positions;
	float *kept_factors;
} MhGibbs;

extern MhStatus mh_gibbs_create(const MhInference *inference, const MhCells *cells, MhGibbs *gibbs);

/* Brings rates and expected up to date. */
extern void mh_gibbs_expect(MhGibbs *gibbs, const double *position);

static inline double
mh_class_phi(const MhGibbs *gibbs, const double *position, int class)
{
	return exp(position[mh_first_extra(gibbs->inference->model) + class]);
}

static inline double
mh_hazard_of(const MhGibbs *gibbs, int cell)
{
	return cell < gibbs->cells->count
			   ? gibbs->rates[cell] * gibbs->factors[gibbs->cells->factor_of[cell]]
			   : 0;
}

/* unbounded.c.  The first boundary of every move must be redrawn next. */
extern void mh_move_unbounded(MhGibbs *gibbs, double *position, gsl_rng *random);

/* The members of an MhTarget. */
extern double mh_gibbs_density(void *context, MhHost *host, const double *position,
							   double *gradient);
extern void mh_gibbs_refresh(void *context, MhHost *host, double *position, gsl_rng *random);
extern void mh_gibbs_keep(void *context, const double *position);

#endif
