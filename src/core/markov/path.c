/*
 * path.c
 *	  Divided differences of exp, accurate for equal, close and distant nodes alike.
 *
 * The closed form of Tsuda et al. (2005) divides by differences of hazards, and is useless where
 * they are close.  Here the nodes are shifted by the largest and summed as a series of positive
 * terms.  Derivatives are the same divided difference with nodes repeated.
 */
#include "core/markov/path.h"

#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

/* The series takes lanes in groups that stay in registers. */
#define GROUP 8

typedef double Group[GROUP];

struct MhPathWork
{
	MhDistantWork *distant;
	double *reciprocal; /* of each whole number, as far as has been needed */
	int n_reciprocals;
	Group *base; /* by term of the series */
	Group *once;
	Group *twice;
	MhLanes *y; /* the largest u less each; 0 in a lane that is not summed */
};

MhPathWork *
mh_path_work(MhHost *host, int max_length)
{
	int n_terms = mh_series_length(MH_SERIES_SPREAD(max_length));
	MhPathWork *work = MH_NEW(host, MhPathWork, 1);
	MhPathWork parts = {
		.distant = mh_distant_work(host, max_length),
		.reciprocal = mh_reserve(host, n_terms + max_length + 2, sizeof(double)),
		.n_reciprocals = 1,
		.base = mh_reserve(host, n_terms, sizeof(Group)),
		.once = mh_reserve(host, n_terms, sizeof(Group)),
		.twice = mh_reserve(host, n_terms, sizeof(Group)),
		.y = mh_reserve(host, max_length, sizeof(MhLanes)),
	};

	if (host->status != MH_OK)
		return NULL;
	*work = parts;
	return work;
}

/* Two states: the faster one's share is an exponential of rate d = |u[0] - u[1]|, cut off at 1. */
static void
one_step(int n_lanes, const MhLanes *u, MhPathIntegrals *out)
{
	MhLanes root; /* of exp(-d) */
	MhLanes *means = out->mean;
	MhLanes *covariance = out->covariance;

#pragma omp simd
	for (int l = 0; l < n_lanes; l++)
		root[l] = -mh_min(fabs(u[0][l] - u[1][l]), 200) / 2;
	mh_exp_all(n_lanes, root);

#pragma omp simd
	for (int l = 0; l < n_lanes; l++)
	{
		double d = fabs(u[0][l] - u[1][l]);
		double s = d * d;
		double tail = root[l] * root[l];
		double per_product = 1 / (d * (1 - tail));
		double per_d = per_product * (1 - tail);
		double odds = tail * d * per_product;

		/* Near 0, sinh(d/2) / (d/2) and the derivatives of its logarithm go by their series. */
		double mass =
			root[l] *
			(1 + s * (1.0 / 24 + s * (1.0 / 1920 + s * (1.0 / 322560 + s * (1.0 / 92897280)))));
		double share =
			0.5 -
			d * (1.0 / 12 -
				 s * (1.0 / 720 - s * (1.0 / 30240 - s * (1.0 / 1209600 - s * (1.0 / 47900160)))));
		double variance =
			1.0 / 12 -
			s * (1.0 / 240 - s * (1.0 / 6048 - s * (1.0 / 172800 - s * (1.0 / 5322240))));

		share = d < 0.25 ? share : per_d - odds;
		variance = d < 0.25 ? variance : per_d * per_d - odds * (1 + odds);
		out->mass[l] = d < 0.25 ? mass : (1 - tail) * per_d;
		out->shift[l] = mh_min(u[0][l], u[1][l]);
		means[0][l] = u[1][l] > u[0][l] ? 1 - share : share;
		means[1][l] = u[1][l] > u[0][l] ? share : 1 - share;
		covariance[0][l] = variance;
		covariance[1][l] = -variance;
		covariance[2][l] = variance;
	}
}

/*
 * The m-th term for n nodes is h_m(y) (n-1)! / (m+n-1)!, where h_m is the complete symmetric
 * polynomial.  This adds one node to n, and gives the sum of the new terms: the mean of exp(y . s)
 * over the shares.
 */
static void
add_node(const MhPathWork *work, int n_terms, int n, const double *y, const Group *terms,
		 Group *added, double *sum)
{
	Group term;
	Group total;

	for (int l = 0; l < GROUP; l++)
		term[l] = total[l] = 1;
	for (int m = 1; m < n_terms; m++)
	{
		double share = work->reciprocal[m + n];

#pragma omp simd
		for (int l = 0; l < GROUP; l++)
		{
			term[l] = n * share * terms[m][l] + y[l] * share * term[l];
			added[m][l] = term[l];
			total[l] += term[l];
		}
	}
	mh_copy(GROUP, total, sum);
}

/* Leaves the mean of each product of shares in covariance. */
static void
sum_group(MhPathWork *work, int n, int first, double spread, MhPathIntegrals *out)
{
	int n_terms = mh_series_length(spread);
	double per_factorial = 1 / mh_factorial(n - 1);
	Group sum = {0};
	Group per_sum;

	for (; work->n_reciprocals < n_terms + n + 2; work->n_reciprocals++)
		work->reciprocal[work->n_reciprocals] = 1.0 / work->n_reciprocals;
	memset(work->base, 0, n_terms * sizeof(Group));
	for (int a = 0; a < n; a++)
		add_node(work, n_terms, a, work->y[a] + first, work->base, work->base, sum);
#pragma omp simd
	for (int l = 0; l < GROUP; l++)
	{
		per_sum[l] = 1 / (n * sum[l]);
		out->mass[first + l] = sum[l] * per_factorial;
	}

	for (int a = 0; a < n; a++)
	{
		add_node(work, n_terms, n, work->y[a] + first, work->base, work->once, sum);
		mh_multiply(GROUP, sum, per_sum, out->mean[a] + first);
		for (int b = 0; b <= a; b++)
		{
			add_node(work, n_terms, n + 1, work->y[b] + first, work->once, work->twice, sum);
			mh_set_scaled(GROUP, (a == b ? 2 : 1) * work->reciprocal[n + 1], sum, sum);
			mh_multiply(GROUP, sum, per_sum, out->covariance[mh_triangle(a, b)] + first);
		}
	}
}

/* Sets each lane's shift and y, and its spread, which is negative if the series cannot take it. */
static void
shift_nodes(MhPathWork *work, int n, int n_lanes, const MhLanes *u, double *largest, double *spread)
{
	mh_copy(n_lanes, u[0], largest);
	mh_copy(n_lanes, u[0], spread);
	for (int a = 1; a < n; a++)
	{
#pragma omp simd
		for (int l = 0; l < n_lanes; l++)
		{
			largest[l] = mh_max(largest[l], u[a][l]);
			spread[l] = mh_min(spread[l], u[a][l]);
		}
	}
#pragma omp simd
	for (int l = 0; l < n_lanes; l++)
		spread[l] = largest[l] - spread[l] <= MH_SERIES_SPREAD(n) ? largest[l] - spread[l] : -1;
	for (int a = 0; a < n; a++)
	{
		mh_fill(GROUP, 0, work->y[a] + (n_lanes - 1) / GROUP * GROUP);
#pragma omp simd
		for (int l = 0; l < n_lanes; l++)
			work->y[a][l] = spread[l] >= 0 ? largest[l] - u[a][l] : 0;
	}
}

static void
integrate(MhHost *host, MhPathWork *work, int length, int n_lanes, const MhLanes *u,
		  MhPathIntegrals *out)
{
	MhLanes spread = {0};

	if (length == 2)
	{
		one_step(n_lanes, u, out);
		return;
	}
	shift_nodes(work, length, n_lanes, u, out->shift, spread);
	for (int first = 0; first < n_lanes; first += GROUP)
		sum_group(work, length, first, mh_largest(GROUP, spread + first), out);
	for (int l = 0; l < n_lanes; l++)
		if (spread[l] < 0)
			mh_distant_integral(host, work->distant, length, l, u, out);

	for (int a = 0; a < length; a++)
		for (int b = 0; b <= a; b++)
#pragma omp simd
			for (int l = 0; l < n_lanes; l++)
				out->covariance[mh_triangle(a, b)][l] -= out->mean[a][l] * out->mean[b][l];
}

MH_WIDE(mh_path_integrals, integrate,
		(MhHost * host, MhPathWork *work, int length, int n_lanes, const MhLanes *u,
		 MhPathIntegrals *integrals),
		(host, work, length, n_lanes, u, integrals));
