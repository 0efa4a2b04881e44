/*
 * rival.c
 *	  Slow and simple: no derivatives, no scaling, one row at a time.
 */
#include "rival.h"

#include <gsl/gsl_multimin.h>

#define TAYLOR_TERMS 14
#define IMPOSSIBLE 1e30 /* GSL's simplex refuses an infinite value */

/* The divided difference of path.h by Taylor's series about the first of n close nodes. */
static double
taylor_difference(int n, const double *nodes)
{
	double powers[TAYLOR_TERMS] = {1};
	double factor = 1;
	double sum = 0;

	for (int i = 1; i < n; i++)
	{
		factor /= i;
		for (int m = 1; m < TAYLOR_TERMS; m++)
			powers[m] += (nodes[0] - nodes[i]) * powers[m - 1];
	}
	for (int m = 0; m < TAYLOR_TERMS; m++)
	{
		sum += factor * powers[m];
		factor /= m + n;
	}
	return sum * exp(-nodes[0]);
}

double
rival_probability(int n, const double *exposures)
{
	double nodes[RIVAL_MAX_STATES] = {0};
	double table[RIVAL_MAX_STATES] = {0};
	double product = 1;

	for (int i = 0; i < n; i++)
	{
		int place = i;

		for (; place > 0 && nodes[place - 1] > exposures[i]; place--)
			nodes[place] = nodes[place - 1];
		nodes[place] = exposures[i];
		product *= i + 1 < n ? exposures[i] : 1;
	}
	for (int i = 0; i < n; i++)
		table[i] = exp(-nodes[i]);
	for (int count = 2; count <= n; count++)
		for (int i = 0; i + count <= n; i++)
		{
			double spread = nodes[i + count - 1] - nodes[i];

			table[i] = spread < 0.25 ? taylor_difference(count, nodes + i)
									 : (table[i] - table[i + 1]) / spread;
		}
	return product * table[0];
}

double
rival_loglik(const Study *study, const double *coefficients, MhStateSet closed)
{
	double sum = 0;

	closed |= MH_STATE(study->design.n_states - 1);
	for (const Row *row = study->rows; row < study->rows + study->n_rows; row++)
	{
		double exposures[RIVAL_MAX_STATES] = {0};

		/* A ceiling that is as good as infinity keeps the products finite. */
		for (int i = row->from; i <= row->to; i++)
			if (!MH_HAS_STATE(closed, i))
				exposures[i - row->from] =
					mh_min(row_rate(study, row, i, coefficients) * row->years, 1e30);
		sum += row->weight * log(rival_probability(row->to - row->from + 1, exposures));
	}
	return sum;
}

/* Mirrors each linear hazard's intercept in the least value that leaves no row's negative. */
static void
make_feasible(const Study *study, const gsl_vector *point, double *coefficients)
{
	const MhModel *model = &study->model;

	mh_copy(point->size, point->data, coefficients);
	for (int k = 0; k < model->graph.n_transitions && model->link == MH_LINK_LINEAR; k++)
	{
		double lowest = 0;

		for (const Row *row = study->rows; row < study->rows + study->n_rows; row++)
			lowest = mh_min(lowest, row_predictor(study, row, k, coefficients));
		coefficients[model->hazards[k].terms[0].coefficient] -= 2 * lowest;
	}
}

static double
loss(const gsl_vector *point, void *study)
{
	double coefficients[RIVAL_MAX_COEFFICIENTS];

	make_feasible(study, point, coefficients);

	double value = rival_loglik(study, coefficients, 0);

	return isfinite(value) ? -value : IMPOSSIBLE;
}

double
rival_climb(const Study *study, double *coefficients, double size)
{
	int n = study->model.n_coefficients;
	double sizes[RIVAL_MAX_COEFFICIENTS];
	gsl_vector_view start = gsl_vector_view_array(coefficients, n);
	gsl_vector_view steps = gsl_vector_view_array(sizes, n);
	gsl_multimin_function function = {.f = loss, .n = n, .params = (void *) study};
	gsl_multimin_fminimizer *simplex =
		gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, n);

	mh_fill(n, size, sizes);
	gsl_multimin_fminimizer_set(simplex, &function, &start.vector, &steps.vector);
	for (int turn = 0; turn < 50 * n && simplex->size > 1e-4 * size; turn++)
		gsl_multimin_fminimizer_iterate(simplex);
	make_feasible(study, simplex->x, coefficients);
	gsl_multimin_fminimizer_free(simplex);
	return rival_loglik(study, coefficients, 0);
}
