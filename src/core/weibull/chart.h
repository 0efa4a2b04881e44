/*
 * chart.h
 *	  Coordinates in which a Weibull posterior is nearly normal, for a sampler to move in.
 */
#ifndef MH_CHART_H
#define MH_CHART_H

#include "core/host.h"
#include "core/model/model.h"

typedef struct MhChart MhChart;

/* Takes the mode and covariance of the parameters, and leaves them in the chart's coordinates. */
extern const MhChart *mh_chart_create(MhHost *host, const MhModel *model, double *center,
									  double *covariance);

/* Turns a position into parameters.  False if a shape is beyond its limits. */
extern bool mh_chart_to_parameters(const MhChart *chart, double *position);

/*
 * Turns the gradient of a log density by the parameters into that of the position's own density.
 * Returns what the position's log density has in addition.
 */
extern double mh_chart_pull_back(const MhChart *chart, const double *parameters, double *gradient);

#endif
