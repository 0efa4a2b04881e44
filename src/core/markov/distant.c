/*
 * distant.c
 *	  Divided differences of exp whose nodes are too far apart for one series, as when a hazard
 *	  runs to infinity.  Nodes that lie together are still summed as a series, and the dividing
 *	  recurrence joins those sums where it cancels nothing.
 */
#include <gsl/gsl_sort.h>

#include "core/bounds.h"
#include "core/markov/path.h"
#include "core/numeric/vector.h"

#define MAX_NODES (MH_MAX_STATES + 2)

struct MhDistantWork
{
	double *terms;
	long double *table; /* a product of many distant nodes underflows a double */
	bool *needed;
};

MhDistantWork *
mh_distant_work(MhHost *host, int max_length)
{
	int n_nodes = max_length + 2;
	MhDistantWork *work = MH_NEW(host, MhDistantWork, 1);
	MhDistantWork parts = {
		.terms = mh_reserve(host, mh_series_length(MH_SERIES_SPREAD(n_nodes)), sizeof(double)),
		.table = mh_reserve(host, (size_t) n_nodes * n_nodes, sizeof(long double)),
		.needed = MH_NEW(host, bool, n_nodes *n_nodes),
	};

	if (host->status != MH_OK)
		return NULL;
	*work = parts;
	return work;
}

/* The series of path.c, for sorted nodes. */
static double
sum_series(double *terms, int n, const double *nodes)
{
	int n_terms = mh_series_length(nodes[n - 1] - nodes[0]);

	terms[0] = 1;
	mh_fill(n_terms - 1, 0, terms + 1);
	for (int a = 0; a < n; a++)
	{
		double gap = nodes[n - 1] - nodes[a];
		double term = 1;

		for (int m = 1; m < n_terms; m++)
		{
			double share = 1.0 / (m + a);

			term = a * share * terms[m] + gap * share * term;
			terms[m] = term;
		}
	}
	return mh_sum(n_terms, terms);
}

/* F(nodes) exp(least).  Sorts the nodes.  Entry [count - 1][i] is for count nodes from the i-th. */
static long double
difference(const MhDistantWork *work, int n, double *nodes)
{
	gsl_sort(nodes, 1, n);
	memset(work->needed, 0, (size_t) n * n);
	MH_ROW(work->needed, n - 1, n)[0] = true;
	for (int count = n; count > 1; count--)
		for (int i = 0; i + count <= n; i++)
			if (MH_ROW(work->needed, count - 1, n)[i] &&
				nodes[i + count - 1] - nodes[i] > MH_SERIES_SPREAD(count))
				memset(&MH_ROW(work->needed, count - 2, n)[i], true, 2);

	for (int count = 1; count <= n; count++)
		for (int i = 0; i + count <= n; i++)
		{
			long double *entry = &MH_ROW(work->table, count - 1, n)[i];
			double largest = nodes[i + count - 1];
			double spread = largest - nodes[i];

			if (!MH_ROW(work->needed, count - 1, n)[i])
				continue;
			if (spread > MH_SERIES_SPREAD(count))
				*entry = (entry[-n] - entry[1 - n]) / spread;
			else if (!(largest - nodes[0] <= 1e4))
				*entry = 0;
			else
				*entry = expl((long double) nodes[0] - largest) / mh_factorial(count - 1) *
						 sum_series(work->terms, count, nodes + i);
		}
	return MH_ROW(work->table, n - 1, n)[0];
}

/* The same for u with the a-th and the b-th node repeated; -1 repeats none. */
static long double
with_repeats(const MhDistantWork *work, int n, const double *u, int a, int b)
{
	double nodes[MAX_NODES];

	mh_copy(n, u, nodes);
	if (a >= 0)
		nodes[n++] = u[a];
	if (b >= 0)
		nodes[n++] = u[b];
	return difference(work, n, nodes);
}

void
mh_distant_integral(MhHost *host, MhDistantWork *work, int length, int lane, const MhLanes *u,
					MhPathIntegrals *integrals)
{
	double nodes[MH_MAX_STATES] = {0};
	double least = INFINITY;

	for (int a = 0; a < length; a++)
	{
		nodes[a] = u[a][lane];
		least = mh_min(least, nodes[a]);
	}

	long double integral = with_repeats(work, length, nodes, -1, -1);

	integrals->mass[lane] = 1;
	integrals->shift[lane] = least - (double) logl(integral);
	for (int a = 0; a < length && !mh_stopped(host); a++)
	{
		integrals->mean[a][lane] = (double) (with_repeats(work, length, nodes, a, -1) / integral);
		for (int b = 0; b <= a; b++)
			integrals->covariance[mh_triangle(a, b)][lane] =
				(a == b ? 2 : 1) * (double) (with_repeats(work, length, nodes, a, b) / integral);
	}
}
