/*
 * gaps.c
 *	  Tests a hazard against the directions and rays of a model.
 */
#include "core/model/gaps.h"

#include "core/numeric/nnls.h"
#include "core/numeric/vector.h"

/* Columns count as collinear to five digits, so this must be looser than that. */
#define GAP_TOLERANCE 1e-4

bool
mh_gap_changes(const MhModel *model, int n_terms, const MhTerm *terms, const double *scaled,
			   double *changes)
{
	int n = model->gaps.n_directions;

	for (int d = 0; d < n; d++)
	{
		const double *direction = MH_ROW(model->gaps.directions, d, model->n_coefficients);
		double change = 0;
		double size = 0;

		for (int t = 0; t < n_terms; t++)
		{
			double along = direction[terms[t].coefficient];
			double value = scaled[terms[t].column];

			change += along * value;
			if (value != 0 || terms[t].column == 0)
				size += fabs(along) * mh_max(fabs(value), 1);
		}
		changes[d] = fabs(change) > GAP_TOLERANCE * size ? change : 0;
	}

	double largest = mh_largest_magnitude(n, changes);

	if (largest == 0)
		return false;
	mh_scale(n, 1 / largest, changes);
	mh_scale(n, 1 / sqrt(mh_dot(n, changes, changes)), changes);
	return true;
}

bool
mh_gap_vanishes(MhHost *host, const MhGaps *gaps, const double *changes)
{
	int n = gaps->n_directions;
	double tolerance = GAP_TOLERANCE * GAP_TOLERANCE;

	for (int i = 0; i < gaps->n_rays; i++)
		if (mh_dot(n, MH_ROW(gaps->rays, i, n), changes) > 1 - tolerance / 2)
			return true;
	if (gaps->n_rays < 2)
		return false;

	MhChunk *mark = mh_mark(host);
	double *weights = MH_NEW(host, double, gaps->n_rays);
	double *residual = MH_NEW(host, double, n);
	bool inside = host->status == MH_OK &&
				  mh_nnls(host, gaps->n_rays, n, gaps->rays, changes, weights, residual) == MH_OK &&
				  mh_dot(n, residual, residual) < tolerance;

	mh_release(host, mark);
	return inside;
}

MhVerdict
mh_gap_verdict(MhHost *host, const MhModel *model, const MhHazard *hazard, const double *scaled,
			   double *changes)
{
	if (hazard->kind != MH_HAZARD_MODELLED)
		return hazard->kind == MH_HAZARD_ZERO ? MH_VANISHING : MH_UNKNOWN;
	if (!mh_gap_changes(model, hazard->n_terms, hazard->terms, scaled, changes))
		return MH_DETERMINED;
	return mh_gap_vanishes(host, &model->gaps, changes) ? MH_VANISHING : MH_UNKNOWN;
}
