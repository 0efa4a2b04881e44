/*
 * lattice.h
 *	  The values that one class's unbounded factors may take in a step.  Private to this folder.
 *
 * The logarithm of a factor's hazard lies on one lattice of a fixed spacing, and in one of a fixed
 * row of windows.  Given which lattice and window, the hazard has a few possible values, the nodes.
 * So it can be summed out, and then drawn among them.  That is an exact Gibbs step.
 */
#ifndef MH_LATTICE_H
#define MH_LATTICE_H

#include "core/bayes/gibbs.h"

#define MH_N_NODES 8

/* The arrays are by factor and node. */
typedef struct MhLattice
{
	int first; /* of the factors */
	int count;
	double *values;
	double *logs;
	double *scores;  /* the log chance of the factor's departures, less a constant */
	double *weights; /* from which the nodes are drawn */
	double *spare;
} MhLattice;

/* With room for any one class.  NULL if there is no memory. */
extern MhLattice *mh_lattice_create(MhHost *host, const MhCells *cells, int n_classes);

/* Through the chain's factors as they are. */
extern void mh_lattice_lay(MhGibbs *gibbs, int class, double phi);

/*
 * Each node's chance were the intercept higher by shift, leaving out what depends on phi alone.
 * The sums are by factor.
 */
extern void mh_lattice_weigh(const MhLattice *lattice, double shift, double phi, double *weights,
							 double *sums);

/* Sets the chain's factors, as they would be without any shift. */
extern void mh_lattice_draw(MhGibbs *gibbs);

#endif
