/*
 * exponential.c
 *	  Uniformisation over a short step, then repeated squaring.
 *
 * With c the largest exit rate, exp(Qt) = exp(-ct) exp((Q + cI)t), and Q + cI has no negative
 * entry.  Nothing is ever subtracted, so a probability of 1e-200 is as accurate as one of a half,
 * and equal hazards are no special case.  gsl_linalg_exponential_ss is accurate only relative to
 * the largest entry.
 */
#include "core/markov/exponential.h"

#include "core/numeric/vector.h"

typedef struct Generator
{
	const MhGraph *graph;
	int n;
	double flow[MH_MAX_TRANSITIONS]; /* rate times the step */
	double outflow[MH_MAX_STATES];
	double shift; /* the largest outflow, at most 1 */
	double step;
	MhStateSet revisited; /* states on a cycle */
} Generator;

/* Returns how many times the step must be doubled to make up the years. */
static int
prepare(Generator *q, const MhGraph *graph, const double *rates, double years)
{
	MhStateSet reach[MH_MAX_STATES];
	int n_doublings = 0;

	q->graph = graph;
	q->n = graph->n_states;
	q->revisited = 0;
	mh_reach(graph, rates, 0, reach);
	mh_fill(q->n, 0, q->outflow);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhTransition transition = graph->transitions[k];

		q->flow[k] = rates[k] > 0 ? rates[k] * years : 0;
		q->outflow[transition.from] += q->flow[k];
		if (MH_HAS_STATE(reach[transition.to], transition.from))
			q->revisited |= MH_STATE(transition.from);
	}
	q->shift = mh_largest_magnitude(q->n, q->outflow);
	if (q->shift > 1)
		(void) frexp(q->shift, &n_doublings);

	double share = ldexp(1, -n_doublings);

	mh_scale(graph->n_transitions, share, q->flow);
	mh_scale(q->n, share, q->outflow);
	q->shift *= share;
	q->step = years * share;
	return n_doublings;
}

/* next = factor * (Q step + shift I) * term */
static void
apply(const Generator *q, double factor, const double *term, double *next)
{
	int n = q->n;

	for (int i = 0; i < n; i++)
	{
		double kept = factor * (q->shift - q->outflow[i]);

		for (int j = 0; j < n; j++)
			MH_ROW(next, i, n)[j] = kept * MH_ROW(term, i, n)[j];
	}
	for (int k = 0; k < q->graph->n_transitions; k++)
	{
		MhTransition transition = q->graph->transitions[k];

		mh_add_scaled(n, factor * q->flow[k], MH_ROW(term, transition.to, n),
					  MH_ROW(next, transition.from, n));
	}
}

/* An entry's first term comes as late as the longest path; from there on they fall as usual. */
static int
series_length(const Generator *q)
{
	int length = 0;
	double term = 1;

	while (term > 1e-17)
		term *= q->shift / ++length;
	return length + q->n;
}

/*
 * Sums the series by Horner's rule.  Both arrays hold P and then n_slopes derivatives; the result
 * is in sum.
 */
static void
sum_series(MhHost *host, const Generator *q, int n_slopes, double *sum, double *scratch)
{
	int n = q->n;
	int cells = n * n;

	for (int order = series_length(q); order > 0 && !mh_stopped(host); order--)
	{
		for (int m = 0; m <= n_slopes; m++)
			apply(q, 1.0 / order, MH_ROW(sum, m, cells), MH_ROW(scratch, m, cells));
		for (int k = 0; k < n_slopes; k++)
		{
			MhTransition transition = q->graph->transitions[k];
			double *row = MH_ROW(MH_ROW(scratch, k + 1, cells), transition.from, n);

			mh_add_scaled(n, q->step / order, MH_ROW(sum, transition.to, n), row);
			mh_add_scaled(n, -q->step / order, MH_ROW(sum, transition.from, n), row);
		}
		for (int i = 0; i < n; i++)
			MH_ROW(scratch, i, n)[i] += 1;
		mh_copy((size_t) cells * (n_slopes + 1), scratch, sum);
	}
	mh_scale(cells * (n_slopes + 1), exp(-q->shift), sum);
}

/*
 * Squaring doubles the relative error of a diagonal entry near 1.  Off a cycle that entry is a
 * plain exponential, so put it back; on one, restore the row's sum.
 */
static void
repair(const Generator *q, int n_doublings, double *matrix)
{
	for (int i = 0; i < q->n; i++)
	{
		double *row = MH_ROW(matrix, i, q->n);

		if (MH_HAS_STATE(q->revisited, i))
			mh_scale(q->n, 1 / mh_sum(q->n, row), row);
		else
			row[i] = exp(-ldexp(q->outflow[i], n_doublings));
	}
}

MhStatus
mh_exponential(MhHost *host, const MhGraph *graph, const double *rates, double years,
			   double *matrix, double *slopes)
{
	MhChunk *mark = mh_mark(host);
	int n = graph->n_states;
	int cells = n * n;
	int n_slopes = slopes != NULL ? graph->n_transitions : 0;
	size_t total = (size_t) cells * (n_slopes + 1);
	double *current = MH_NEW(host, double, total);
	double *next = MH_NEW(host, double, total);
	Generator q = {0};

	if (host->status != MH_OK)
		return mh_release(host, mark);

	int n_doublings = prepare(&q, graph, rates, years);

	sum_series(host, &q, n_slopes, current, next);
	repair(&q, 0, current);
	for (int doubling = 1; doubling <= n_doublings && !mh_stopped(host); doubling++)
	{
		mh_fill(total, 0, next);
		mh_add_product(n * (n_slopes + 1), n, current, current, next);
		for (int m = 1; m <= n_slopes; m++)
			mh_add_product(n, n, current, MH_ROW(current, m, cells), MH_ROW(next, m, cells));
		mh_copy(total, next, current);
		repair(&q, doubling, current);
	}
	mh_copy(cells, current, matrix);
	if (slopes != NULL)
		mh_copy(total - cells, current + cells, slopes);
	return mh_release(host, mark);
}
