/*
 * series.c
 *	  Uniformisation, with first derivatives carried forward and met by an adjoint carried back, so
 *	  that the whole Hessian costs about what a gradient by forward differences would.
 */
#include "core/markov/series.h"

#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

#define LEAST_RATE 0.01
#define NEGLIGIBLE 1e-16

struct MhSeries
{
	int n_states;
	int n_arcs;
	const MhArc *arcs;
	double rate;   /* c */
	double *kept;  /* R's diagonal */
	double *moved; /* R's other entries, by arc */
	int n_powers;
	double *weights;  /* by power */
	double *adjoints; /* by power and state */
	double *slopes;
	double *next_slopes;
};

static int
most_powers(double rate, int n_states)
{
	return (int) (rate + 10 * sqrt(rate)) + 30 + n_states;
}

MhSeries *
mh_series_create(MhHost *host, int most_states, int most_arcs, int width, double most_exit)
{
	int n_powers = most_powers(most_exit, most_states);
	MhSeries *series = MH_NEW(host, MhSeries, 1);
	MhSeries parts = {

		.kept = MH_NEW(host, double, most_states),
		.moved = MH_NEW(host, double, most_arcs),
		.weights = mh_reserve(host, n_powers, sizeof(double)),
		.adjoints = mh_reserve(host, (size_t) n_powers * most_states, sizeof(double)),
		.slopes = MH_NEW(host, double, most_states *width),
		.next_slopes = MH_NEW(host, double, most_states *width),
	};

	if (host->status != MH_OK)
		return NULL;
	*series = parts;
	return series;
}

/*
 * Built outward from the mode, so that nothing overflows.  The farthest state is first reached at
 * a power as high as the number of states, so the tail is measured from there.
 */
static void
poisson_weights(MhSeries *series)
{
	double *weights = series->weights;
	int mode = (int) series->rate;
	int most = most_powers(series->rate, series->n_states);
	int start = mode > series->n_states - 1 ? mode : series->n_states - 1;
	int n = mode + 1;

	weights[mode] = 1;
	for (int i = mode; i > 0; i--)
		weights[i - 1] = weights[i] * i / series->rate;
	for (; n < most && (n <= start + 2 || weights[n - 1] > NEGLIGIBLE * weights[start]); n++)
		weights[n] = weights[n - 1] * series->rate / n;
	series->n_powers = n;
	mh_scale(n, 1 / mh_sum(n, weights), weights);
}

void
mh_series_prepare(MhSeries *series, int n_states, int n_arcs, const MhArc *arcs)
{
	series->n_states = n_states;
	series->n_arcs = n_arcs;
	series->arcs = arcs;
	mh_fill(n_states, 0, series->kept);
	for (int k = 0; k < n_arcs; k++)
		series->kept[arcs[k].from] += arcs[k].exposure;
	series->rate = mh_max(mh_largest_magnitude(n_states, series->kept), LEAST_RATE);
	for (int i = 0; i < n_states; i++)
		series->kept[i] = (series->rate - series->kept[i]) / series->rate;
	for (int k = 0; k < n_arcs; k++)
		series->moved[k] = arcs[k].exposure / series->rate;
	poisson_weights(series);
}

/* next = current R */
static inline void
step_row(const MhSeries *series, const double *current, double *next)
{
	for (int i = 0; i < series->n_states; i++)
		next[i] = series->kept[i] * current[i];
	for (int k = 0; k < series->n_arcs; k++)
		if (series->arcs[k].to >= 0)
			next[series->arcs[k].to] += series->moved[k] * current[series->arcs[k].from];
}

/* The m-th adjoint is the sum, over powers n from m on, of weight n times R^(n-m) column. */
static void
compute_adjoints(MhSeries *series, const double *column)
{
	int n = series->n_states;
	double *adjoint = MH_ROW(series->adjoints, series->n_powers - 1, n);

	for (int i = 0; i < n; i++)
		adjoint[i] = series->weights[series->n_powers - 1] * column[i];
	for (int power = series->n_powers - 2; power >= 0; power--)
	{
		const double *later = adjoint;

		adjoint -= n;
		for (int i = 0; i < n; i++)
			adjoint[i] = series->weights[power] * column[i] + series->kept[i] * later[i];
		for (int k = 0; k < series->n_arcs; k++)
			if (series->arcs[k].to >= 0)
				adjoint[series->arcs[k].from] += series->moved[k] * later[series->arcs[k].to];
	}
}

void
mh_series_backward(MhSeries *series, double *column)
{
	compute_adjoints(series, column);
	mh_copy(series->n_states, series->adjoints, column);
}

static void
differentiate(MhHost *host, MhSeries *series, int width, double *row, double *slopes,
			  const double *column, double *gradient, double *cross)
{
	int n = series->n_states;
	double *current = series->slopes;
	double *next = series->next_slopes;
	double rows[2][MH_MAX_STATES];
	double per_exposure = 1 / series->rate;

	compute_adjoints(series, column);
	mh_copy(n, row, rows[0]);
	mh_copy((size_t) n * width, slopes, current);
	mh_scale(n, series->weights[0], row);
	mh_scale(n * width, series->weights[0], slopes);
	mh_fill(series->n_arcs, 0, gradient);
	mh_fill((size_t) series->n_arcs * width, 0, cross);

	for (int power = 1; power < series->n_powers && (power % 64 != 0 || !mh_stopped(host)); power++)
	{
		const double *before = rows[(power + 1) % 2];
		const double *adjoint = MH_ROW(series->adjoints, power, n);
		double *swap = current;

		for (int i = 0; i < n; i++)
			mh_set_scaled(width, series->kept[i], MH_ROW(current, i, width),
						  MH_ROW(next, i, width));
		for (int k = 0; k < series->n_arcs; k++)
		{
			const MhArc *arc = &series->arcs[k];
			double gain =
				((arc->to >= 0 ? adjoint[arc->to] : 0) - adjoint[arc->from]) * per_exposure;

			gradient[k] += before[arc->from] * gain;
			mh_add_scaled(width, gain, MH_ROW(current, arc->from, width), MH_ROW(cross, k, width));
			if (arc->to >= 0)
				mh_add_scaled(width, series->moved[k], MH_ROW(current, arc->from, width),
							  MH_ROW(next, arc->to, width));
		}
		for (const MhArc *arc = series->arcs; arc < series->arcs + series->n_arcs; arc++)
			for (int t = 0; t < arc->n_terms; t++)
			{
				double flow = before[arc->from] * per_exposure * arc->factors[t];

				next[arc->from * width + arc->terms[t].coefficient] -= flow;
				if (arc->to >= 0)
					next[arc->to * width + arc->terms[t].coefficient] += flow;
			}
		step_row(series, before, rows[power % 2]);
		mh_add_scaled(n, series->weights[power], rows[power % 2], row);
		mh_add_scaled(n * width, series->weights[power], next, slopes);
		current = next;
		next = swap;
	}
}

MH_WIDE(mh_series_differentiate, differentiate,
		(MhHost * host, MhSeries *series, int width, double *row, double *slopes,
		 const double *column, double *gradient, double *cross),
		(host, series, width, row, slopes, column, gradient, cross));
