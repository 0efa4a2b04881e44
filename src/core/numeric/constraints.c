/*
 * constraints.c
 *	  The quadratic programme of a constrained Newton step.
 *
 * In the coordinates y = L' step it asks for the point of a polyhedron nearest to the free step.
 * That least-distance problem reduces to non-negative least squares, which copes with the many
 * forms that tie at zero when a whole level's hazard vanishes.
 */
#include "core/numeric/constraints.h"

#include "core/numeric/cholesky.h"
#include "core/numeric/nnls.h"
#include "core/numeric/vector.h"

typedef struct Programme
{
	int n;
	const double *factor;
	const double *point;
	const double *free_step;
	double *normals; /* per form: its unit normal in y, then how far the free step is outside */
	double *multipliers;
	double *target;
	double *residual;
} Programme;

static int
capacity(const MhConstraints *constraints, int n)
{
	return n + 1 + constraints->max_broken;
}

MhStatus
mh_constraints_allocate(MhHost *host, int n, MhConstraints *constraints)
{
	constraints->n_binding = 0;
	constraints->forms = MH_NEW(host, double, capacity(constraints, n) * n);
	return host->status;
}

/* Solves the programme for the forms listed, and keeps only those that bind. */
static bool
project(MhHost *host, const Programme *qp, MhConstraints *constraints, double *scaled)
{
	int n = qp->n;
	int n_forms = constraints->n_binding;
	double farthest = 0;

	for (int i = 0; i < n_forms && !mh_stopped(host); i++)
	{
		const double *form = MH_ROW(constraints->forms, i, n);
		double *normal = MH_ROW(qp->normals, i, n + 1);

		mh_copy(n, form, normal);
		mh_cholesky_forward(n, qp->factor, normal);
		normal[n] = -mh_dot(n, form, qp->point) - mh_dot(n, normal, qp->free_step);
		mh_scale(n + 1, 1 / sqrt(mh_dot(n, normal, normal)), normal);
		farthest = mh_max(farthest, normal[n]);
	}
	mh_copy(n, qp->free_step, scaled);
	constraints->n_binding = 0;
	if (!(farthest > 0))
		return true;

	for (int i = 0; i < n_forms; i++)
		MH_ROW(qp->normals, i, n + 1)[n] /= farthest;
	if (mh_nnls(host, n_forms, n + 1, qp->normals, qp->target, qp->multipliers, qp->residual) !=
			MH_OK ||
		!(qp->residual[n] > 0))
		return false;
	mh_add_scaled(n, -farthest / qp->residual[n], qp->residual, scaled);

	for (int i = 0; i < n_forms; i++)
		if (qp->multipliers[i] > 0)
			memmove(MH_ROW(constraints->forms, constraints->n_binding++, n),
					MH_ROW(constraints->forms, i, n), n * sizeof(double));
	return true;
}

/* Is one of the newly broken forms among those that the programme has just satisfied? */
static bool
repeats_a_form(const MhConstraints *constraints, int n, int n_broken)
{
	for (int i = 0; i < n_broken; i++)
		for (int j = 0; j < constraints->n_binding; j++)
		{
			const double *broken = MH_ROW(constraints->forms, constraints->n_binding + i, n);
			const double *binding = MH_ROW(constraints->forms, j, n);
			int same = 0;

			while (same < n && broken[same] == binding[same])
				same++;
			if (same == n)
				return true;
		}
	return false;
}

bool
mh_constrain_step(MhHost *host, MhConstraints *constraints, int n, const double *factor,
				  const double *point, double *scaled)
{
	MhChunk *mark = mh_mark(host);
	double *free_step = MH_NEW(host, double, n);
	double *trial = MH_NEW(host, double, n);
	Programme qp = {.n = n, .factor = factor, .point = point, .free_step = free_step};
	bool solved = false;

	qp.normals = MH_NEW(host, double, capacity(constraints, n) * (n + 1));
	qp.multipliers = MH_NEW(host, double, capacity(constraints, n));
	qp.target = MH_NEW(host, double, n + 1);
	qp.residual = MH_NEW(host, double, n + 1);
	if (host->status == MH_OK)
	{
		mh_copy(n, scaled, free_step);
		qp.target[n] = 1;
	}

	for (int turn = 0; turn < 50 + 20 * n && !mh_stopped(host); turn++)
	{
		if (!project(host, &qp, constraints, scaled))
			break;
		mh_copy(n, scaled, trial);
		mh_cholesky_backward(n, factor, trial);
		mh_add_scaled(n, 1, point, trial);

		int n_broken = constraints->find_broken(
			constraints->context, trial, MH_ROW(constraints->forms, constraints->n_binding, n));

		solved = n_broken == 0;
		if (solved || repeats_a_form(constraints, n, n_broken))
			break;
		if (turn + 1 < 50 + 20 * n)
			constraints->n_binding += n_broken;
	}
	return mh_release(host, mark) == MH_OK && solved;
}

void
mh_stiffen(const MhConstraints *constraints, int n, const double *diagonal, double strength,
		   double *matrix)
{
	for (int i = 0; i < constraints->n_binding; i++)
	{
		const double *form = MH_ROW(constraints->forms, i, n);
		double length = mh_dot(n, form, form);
		double curvature = 0;

		for (int j = 0; j < n; j++)
			curvature += form[j] * form[j] * diagonal[j];
		mh_add_outer(n, strength * curvature / (length * length), form, matrix);
	}
}
