/*
 * elements.h
 *	  Pairs of inspections that each give the share of an element in every state of a chain.
 */
#ifndef MH_ELEMENTS_H
#define MH_ELEMENTS_H

#include <stdbool.h>

#define MH_MAX_ELEMENT_STATES 10

/* The mean rank, from 0 for the best state. */
extern double mh_damage(int n, const double *shares);

/* Is the later so much better that work must have been done, and not just judged otherwise? */
extern bool mh_looks_repaired(int n, const double *earlier, const double *later);

/* Adds, states by states, the least moves that turn the one into the other, times the weight. */
extern void mh_add_least_moves(int n, const double *earlier, const double *later, double weight,
							   double *moves);

extern const struct MhKernel mh_element_kernel;

#endif
