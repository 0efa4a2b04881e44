/*
 * span.h
 *	  An asset's transition matrices over any span of time, one for each class of speed.
 *
 * The last index of every array is the class.  An unknown rate is taken as zero.
 */
#ifndef MH_SPAN_H
#define MH_SPAN_H

#include "core/chain/classes.h"

/* The span begins so many years from now, which matters only to a model with an age. */
extern MhStatus mh_span_matrices(MhHost *host, const MhRates *rates, const MhClasses *classes,
								 double begins, double years, double *matrices);

/* The same for one class, at rates that stay as they are. */
extern MhStatus mh_plain_matrix(MhHost *host, const MhModel *model, const double *rates,
								double years, double *matrix);

/* Adds the product of n_rows by n values and the matrices, class by class. */
extern void mh_add_class_products(int n_rows, int n, int n_classes, const double *left,
								  const double *right, double *products);

#endif
