/*
 * path.c
 *	  Divided differences of exp, accurate for equal, close and distant nodes alike.
 *
 * The closed form of Tsuda et al. (2005) divides by differences of hazards, and is useless where
 * they are close.  Here nodes that lie together are summed as a series of positive terms, and the
 * dividing recurrence is kept for nodes so far apart that it cancels nothing.  Derivatives are the
 * same divided difference with nodes repeated.
 */
#include "core/markov/path.h"

#include <gsl/gsl_sort.h>

#include "core/bounds.h"
#include "core/numeric/vector.h"

#define MAX_NODES (MH_MAX_STATES + 2)

/* Beyond this spread of n nodes, the recurrence subtracts at most a ninth of a value. */
#define SERIES_SPREAD(n) (8.0 * (n) + 20)

/* Enough for that spread: its power over the factorial is then below 1e-17. */
#define MAX_TERMS(n) (3 * (int) SERIES_SPREAD(n) + 40)

struct MhPathWork
{
	MhHost *host;
	double *reciprocal; /* of each whole number */
	double *base;
	double *once;
	double *twice;
	long double *table; /* a product of many distant nodes underflows a double */
	bool *needed;
};

MhPathWork *
mh_path_work(MhHost *host, int max_length)
{
	int n_nodes = max_length + 2;
	int n_terms = MAX_TERMS(n_nodes);
	MhPathWork *work = MH_NEW(host, MhPathWork, 1);
	MhPathWork parts = {
		.host = host,
		.reciprocal = MH_NEW(host, double, n_terms + n_nodes),
		.base = MH_NEW(host, double, n_terms),
		.once = MH_NEW(host, double, n_terms),
		.twice = MH_NEW(host, double, n_terms),
		.needed = MH_NEW(host, bool, n_nodes *n_nodes),
	};

	/* The host aligns for double only. */
	char *table = (char *) MH_NEW(host, long double, n_nodes *n_nodes + 1);

	if (host->status != MH_OK)
		return NULL;
	parts.table = (long double *) (table + (0 - (size_t) table) % sizeof(long double));
	for (int i = 1; i < n_terms + n_nodes; i++)
		parts.reciprocal[i] = 1.0 / i;
	*work = parts;
	return work;
}

/* Two states: the first one's share is an exponential of rate d = u[0] - u[1], cut off at 1. */
static double
one_step(const double *u, double *mean, double *covariance)
{
	int faster = u[1] > u[0];
	double d = fabs(u[0] - u[1]);
	double log_mass;
	double share;
	double variance;

	if (d < 0.25)
	{
		/* log(sinh(d/2) / (d/2)) and its derivatives, by the Bernoulli series */
		double s = d * d;

		log_mass = -d / 2 +
				   s * (1.0 / 24 - s * (1.0 / 2880 -
										s * (1.0 / 181440 - s * (1.0 / 9676800 - s / 479001600))));
		share = 0.5 - d * (1.0 / 12 - s * (1.0 / 720 -
										   s * (1.0 / 30240 - s * (1.0 / 1209600 - s / 47900160))));
		variance = 1.0 / 12 - s * (1.0 / 240 - s * (1.0 / 6048 - s * (1.0 / 172800 - s / 5322240)));
	}
	else
	{
		double tail = exp(-d);
		double odds = tail / (1 - tail);

		log_mass = log((1 - tail) / d);
		share = 1 / d - odds;
		variance = 1 / (d * d) - odds * (1 + odds);
	}
	mean[faster] = share;
	mean[!faster] = 1 - share;
	covariance[0] = covariance[3] = variance;
	covariance[1] = covariance[2] = -variance;
	return log_mass - u[!faster];
}

static int
series_length(const MhPathWork *work, double spread)
{
	int length = 1;
	double term = 1;

	while (term > 1e-17)
		term *= spread * work->reciprocal[length++];
	return length;
}

/*
 * With y = (largest u) - u, the m-th term for n nodes is h_m(y) (n-1)! / (m+n-1)!, where h_m is the
 * complete symmetric polynomial.  This adds one node to n, and returns the sum of the new terms:
 * the mean of exp(y . s) over the shares.
 */
static double
add_node(const MhPathWork *work, int n_terms, int n, double y, const double *terms, double *added)
{
	double term = 1;
	double sum = 1;

	added[0] = 1;
	for (int m = 1; m < n_terms; m++)
	{
		double share = work->reciprocal[m + n];

		term = n * share * terms[m] + y * share * term;
		added[m] = term;
		sum += term;
	}
	return sum;
}

static double
sum_series(const MhPathWork *work, int n_terms, int n, const double *u, double largest)
{
	double sum = 1;

	mh_fill(n_terms, 0, work->base);
	for (int a = 0; a < n; a++)
		sum = add_node(work, n_terms, a, largest - u[a], work->base, work->base);
	return sum;
}

static double
factorial(int n)
{
	double product = 1;

	for (int i = 2; i <= n; i++)
		product *= i;
	return product;
}

/* These two leave the mean of each product of shares in moments. */
static double
close_nodes(const MhPathWork *work, int n, const double *u, double least, double largest,
			double *mean, double *moments)
{
	int n_terms = series_length(work, largest - least);
	double sum = sum_series(work, n_terms, n, u, largest);

	for (int a = 0; a < n; a++)
	{
		mean[a] = add_node(work, n_terms, n, largest - u[a], work->base, work->once) / (sum * n);
		for (int b = 0; b <= a; b++)
			moments[a * n + b] =
				(a == b ? 2 : 1) *
				add_node(work, n_terms, n + 1, largest - u[b], work->once, work->twice) /
				(sum * n * (n + 1));
	}
	return log(sum / factorial(n - 1)) - largest;
}

/* F(nodes) exp(least).  Sorts the nodes.  Entry [count - 1][i] is for count nodes from the i-th. */
static long double
distant_difference(const MhPathWork *work, int n, double *nodes)
{
	gsl_sort(nodes, 1, n);
	memset(work->needed, 0, (size_t) n * n);
	MH_ROW(work->needed, n - 1, n)[0] = true;
	for (int count = n; count > 1; count--)
		for (int i = 0; i + count <= n; i++)
			if (MH_ROW(work->needed, count - 1, n)[i] &&
				nodes[i + count - 1] - nodes[i] > SERIES_SPREAD(count))
				memset(&MH_ROW(work->needed, count - 2, n)[i], true, 2);

	for (int count = 1; count <= n; count++)
		for (int i = 0; i + count <= n; i++)
		{
			long double *entry = &MH_ROW(work->table, count - 1, n)[i];
			double largest = nodes[i + count - 1];
			double spread = largest - nodes[i];

			if (!MH_ROW(work->needed, count - 1, n)[i])
				continue;
			if (spread > SERIES_SPREAD(count))
				*entry = (entry[-n] - entry[1 - n]) / spread;
			else if (nodes[i] - nodes[0] > 1e4)
				*entry = 0;
			else
				*entry = expl((long double) nodes[0] - largest) / factorial(count - 1) *
						 sum_series(work, series_length(work, spread), count, nodes + i, largest);
		}
	return MH_ROW(work->table, n - 1, n)[0];
}

/* The same for u with the a-th and the b-th node repeated; -1 repeats none. */
static long double
with_repeats(const MhPathWork *work, int n, const double *u, int a, int b)
{
	double nodes[MAX_NODES];

	mh_copy(n, u, nodes);
	if (a >= 0)
		nodes[n++] = u[a];
	if (b >= 0)
		nodes[n++] = u[b];
	return distant_difference(work, n, nodes);
}

static double
distant_nodes(const MhPathWork *work, int n, const double *u, double least, double *mean,
			  double *moments)
{
	long double integral = with_repeats(work, n, u, -1, -1);

	for (int a = 0; a < n && !mh_stopped(work->host); a++)
	{
		mean[a] = (double) (with_repeats(work, n, u, a, -1) / integral);
		for (int b = 0; b <= a; b++)
			moments[a * n + b] =
				(a == b ? 2 : 1) * (double) (with_repeats(work, n, u, a, b) / integral);
	}
	return (double) logl(integral) - least;
}

double
mh_path_integral(MhPathWork *work, int length, const double *u, double *mean, double *covariance)
{
	if (length == 2)
		return one_step(u, mean, covariance);

	double least = u[0];
	double largest = u[0];

	for (int a = 1; a < length; a++)
	{
		least = mh_min(least, u[a]);
		largest = mh_max(largest, u[a]);
	}

	double result = largest - least <= SERIES_SPREAD(length)
						? close_nodes(work, length, u, least, largest, mean, covariance)
						: distant_nodes(work, length, u, least, mean, covariance);

	for (int a = 0; a < length; a++)
		for (int b = 0; b <= a; b++)
		{
			MH_ROW(covariance, a, length)[b] -= mean[a] * mean[b];
			MH_ROW(covariance, b, length)[a] = MH_ROW(covariance, a, length)[b];
		}
	return result;
}
