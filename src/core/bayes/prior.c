/*
 * prior.c
 *	  Brings a normal prior, however it was stated, to the search's own parameters.
 */
#include "core/bayes/inference.h"
#include "core/numeric/cholesky.h"

/* Adds the belief that a weighted sum of the parameters is standard normal about a mean. */
static void
believe(int n, const double *weights, double mean, MhNormalPrior *prior)
{
	mh_add_outer(n, 1, weights, prior->precision);
	mh_add_scaled(n, mean, weights, prior->pull);
}

/* Row i gives the user's i-th coefficient from the parameters. */
static double *
user_rows(MhProblem *problem)
{
	int n = problem->model->n_coefficients;
	double *rows = MH_NEW(problem->host, double, n *n);

	for (int j = 0; j < n && rows != NULL; j++)
	{
		rows[j * n + j] = 1;
		mh_to_user_units(problem, rows + j, n);
	}
	return rows;
}

/* Each known coefficient is taken given those before it; one that they fix adds nothing. */
static void
believe_known(MhProblem *problem, const MhPrior *stated, double *rows, bool *is_known,
			  MhNormalPrior *prior)
{
	int n = problem->model->n_coefficients;
	int m = stated->n_known;
	double *factor = MH_NEW(problem->host, double, m *m);
	double *means = MH_NEW(problem->host, double, m);
	bool *dependent = MH_NEW(problem->host, bool, m);

	if (m == 0 || problem->host->status != MH_OK)
		return;
	mh_copy((size_t) m * m, stated->covariance, factor);
	mh_copy(m, stated->means, means);
	for (int i = 0; i < m && stated->is_of_typical; i++)
		for (int j = 0; j < n; j++)
			MH_ROW(rows, stated->known[i], n)[j] *= j == stated->known[i];
	mh_cholesky(problem->host, m, factor, NULL, 1e-13, dependent);
	mh_cholesky_forward(m, factor, means);
	for (int i = 0; i < m && !mh_stopped(problem->host); i++)
	{
		double *row = MH_ROW(rows, stated->known[i], n);

		if (dependent[i])
			continue;
		for (int j = 0; j < i; j++)
			mh_add_scaled(n, -factor[i * m + j], MH_ROW(rows, stated->known[j], n), row);
		mh_scale(n, 1 / factor[i * m + i], row);
		believe(n, row, means[i], prior);
		is_known[stated->known[i]] = true;
	}
}

static void
believe_by_default(const MhProblem *problem, int i, double *row, MhNormalPrior *prior)
{
	bool shape = i >= mh_first_extra(problem->model);
	bool intercept = !shape && problem->column_of[i] == 0;
	bool linear = problem->model->link == MH_LINK_LINEAR;
	double sd = shape ? MH_PRIOR_SHAPE_SD : intercept ? MH_PRIOR_INTERCEPT_SD : MH_PRIOR_SLOPE_SD;

	/* A linear predictor counts in the sample's own crude rate. */
	mh_fill(problem->model->n_coefficients, 0, row);
	row[i] = 1 / sd;
	believe(problem->model->n_coefficients, row,
			!intercept ? 0 : (linear ? 1 : log(MH_PRIOR_RATE)) / sd, prior);
}

MhStatus
mh_build_prior(MhProblem *problem, const MhPrior *stated)
{
	MhHost *host = problem->host;
	int n = problem->model->n_coefficients;
	MhNormalPrior *prior = &problem->prior;

	prior->precision = MH_NEW(host, double, n *n);
	prior->pull = MH_NEW(host, double, n);

	MhChunk *mark = mh_mark(host);
	double *rows = user_rows(problem);
	bool *is_known = MH_NEW(host, bool, n);

	believe_known(problem, stated, rows, is_known, prior);
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		double *row = MH_ROW(rows, i, n);

		if (is_known[i])
			continue;
		if (stated->sd == 0 || i >= mh_first_extra(problem->model))
		{
			believe_by_default(problem, i, row, prior);
			continue;
		}
		mh_scale(n, 1 / stated->sd, row);
		believe(n, row, 0, prior);
	}
	return mh_release(host, mark);
}
