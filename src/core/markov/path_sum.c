/*
 * path_sum.c
 *	  A pair's probability as the sum over the paths between its states, of which a chain has one.
 */
#include "core/markov/pairs.h"
#include "core/markov/path.h"
#include "core/numeric/wide.h"

/* Stands for an exposure of zero, so that the derivative by it comes out of the same division. */
#define TINY_EXPOSURE 1e-100

/* A touched transition that leaves a state of the path. */
typedef struct Exit
{
	int touched;
	int place; /* of that state on the path */
	bool taken;
} Exit;

typedef struct Path
{
	int length;
	int n_exits;
	Exit *exits; /* in the order of the touched transitions */
	MhPathIntegrals *integrals;
	double *share; /* by lane: its log probability, and then its part of the sum */
} Path;

typedef struct MhPathSum
{
	MhStateSet reach[MH_MAX_STATES];
	int from; /* of the paths listed */
	int to;
	bool listed;
	int n_paths;
	Path paths[MH_MAX_ROUTE_PATHS];
	MhPathWork *work;
	MhLanes *exits;   /* by state of a path */
	MhLanes *inverse; /* of each exposure */
	MhLanes *slopes;  /* of a path's log probability, by its exits */
} MhPathSum;

MhPathSum *
mh_path_sum_create(MhHost *host, const MhGraph *graph, int most_touched)
{
	MhPathSum *sum = MH_NEW(host, MhPathSum, 1);
	int longest = most_touched < graph->n_states ? most_touched + 1 : graph->n_states;
	double most_paths = 1;

	if (sum == NULL)
		return NULL;
	mh_reach(graph, NULL, 0, sum->reach);
	for (int to = 0; to < graph->n_states; to++)
		most_paths =
			mh_max(most_paths, mh_most_paths(graph, sum->reach,
											 mh_leading_to(graph, sum->reach, MH_STATE(to)), to));
	for (int p = 0; p < MH_MAX_ROUTE_PATHS && p < most_paths; p++)
	{
		Path *path = &sum->paths[p];

		path->exits = MH_NEW(host, Exit, most_touched);
		path->share = mh_reserve(host, 1, sizeof(MhLanes));
		path->integrals = mh_reserve(host, 1, sizeof(MhPathIntegrals));
		if (path->integrals == NULL)
			return NULL;
		path->integrals->mean = mh_reserve(host, longest, sizeof(MhLanes));
		path->integrals->covariance =
			mh_reserve(host, longest * (longest + 1) / 2, sizeof(MhLanes));
	}
	sum->from = -1;
	sum->work = mh_path_work(host, longest);
	sum->exits = mh_reserve(host, longest, sizeof(MhLanes));
	sum->inverse = mh_reserve(host, most_touched, sizeof(MhLanes));
	sum->slopes = mh_reserve(host, most_touched, sizeof(MhLanes));
	return sum;
}

/* steps holds, for each state of the path but the last, the touched transition taken from it. */
static void
add_path(const MhPairs *pairs, int n_steps, const int *steps, Path *path)
{
	const MhTransition *transitions = pairs->graph->transitions;

	path->length = n_steps + 1;
	path->n_exits = 0;
	for (int a = 0; a < pairs->n_touched; a++)
		for (int place = 0; place <= n_steps; place++)
		{
			int state =
				place < n_steps ? transitions[pairs->touched[steps[place]]].from : pairs->paths->to;

			if (transitions[pairs->touched[a]].from == state)
				path->exits[path->n_exits++] =
					(Exit){a, place, place < n_steps && steps[place] == a};
		}
}

/* Depth first.  Every state of the route leads to the last, so there are no dead ends. */
static void
list_paths(MhPairs *pairs)
{
	const MhTransition *transitions = pairs->graph->transitions;
	MhPathSum *sum = pairs->paths;
	int steps[MH_MAX_STATES] = {-1};

	sum->n_paths = 0;
	for (int depth = 0; depth >= 0;)
	{
		int state = depth == 0 ? sum->from : transitions[pairs->touched[steps[depth - 1]]].to;

		if (++steps[depth] == pairs->n_touched)
		{
			depth--;
			continue;
		}

		MhTransition transition = transitions[pairs->touched[steps[depth]]];

		if (transition.from != state || !MH_HAS_STATE(pairs->route, transition.to))
			continue;
		if (transition.to == sum->to)
			add_path(pairs, depth + 1, steps, &sum->paths[sum->n_paths++]);
		else
			steps[++depth] = -1;
	}
}

bool
mh_path_sum_begin(MhPairs *pairs, int from, int to)
{
	MhPathSum *sum = pairs->paths;

	if (sum->from == from && sum->to == to)
		return sum->listed;
	sum->from = from;
	sum->to = to;
	sum->listed = mh_most_paths(pairs->graph, sum->reach, pairs->route, to) <= MH_MAX_ROUTE_PATHS;
	if (sum->listed)
		list_paths(pairs);
	return sum->listed;
}

/* The rows at hand. */
typedef struct Strip
{
	MhPairs *pairs;
	int first;
	int n_lanes;
} Strip;

static double *
lanes_of(Strip strip, double *rows, int entry)
{
	return MH_ROW(rows, entry, MH_BLOCK_ROWS) + strip.first;
}

/* Adds the logarithm of the product to the sum, and starts the product again. */
static void
take_logarithm(int n_lanes, double *product, double *sum)
{
	mh_log_all(n_lanes, product);
	mh_add_scaled(n_lanes, 1, product, sum);
	mh_fill(n_lanes, 1, product);
}

static void
integrate(MhHost *host, Strip strip, const Path *path)
{
	const MhPathSum *sum = strip.pairs->paths;
	double *product = path->integrals->mass;
	int n = strip.n_lanes;
	int n_factors = path->length > 3 ? 2 : 0; /* a long path's mass leaves room for none */

	for (int place = 0; place < path->length; place++)
		mh_fill(n, 0, sum->exits[place]);
	for (const Exit *exit = path->exits; exit < path->exits + path->n_exits; exit++)
		mh_add_scaled(n, 1, lanes_of(strip, strip.pairs->exposure, exit->touched),
					  sum->exits[exit->place]);
	mh_path_integrals(host, sum->work, path->length, n, sum->exits, path->integrals);

	/* Two tiny exposures at a time cannot underflow. */
	mh_set_scaled(n, -1, path->integrals->shift, path->share);
	for (const Exit *exit = path->exits; exit < path->exits + path->n_exits; exit++)
	{
		const double *exposure = lanes_of(strip, strip.pairs->exposure, exit->touched);

		if (!exit->taken)
			continue;
		if (n_factors++ == 2)
		{
			take_logarithm(n, product, path->share);
			n_factors = 1;
		}
#pragma omp simd
		for (int l = 0; l < n; l++)
			product[l] *= mh_max(exposure[l], TINY_EXPOSURE);
	}
	take_logarithm(n, product, path->share);
}

/* Sets the log probability, and turns each path's into its part of the whole. */
static void
weigh_paths(Strip strip)
{
	const MhPathSum *sum = strip.pairs->paths;
	double *largest = lanes_of(strip, strip.pairs->log_probability, 0);
	int n = strip.n_lanes;
	MhLanes total;

	mh_copy(n, sum->paths[0].share, largest);
	if (sum->n_paths == 1)
	{
		mh_fill(n, 1, sum->paths[0].share);
		return;
	}
	for (const Path *path = sum->paths + 1; path < sum->paths + sum->n_paths; path++)
#pragma omp simd
		for (int l = 0; l < n; l++)
			largest[l] = mh_max(largest[l], path->share[l]);
	mh_fill(n, 0, total);
	for (const Path *path = sum->paths; path < sum->paths + sum->n_paths; path++)
	{
		mh_add_scaled(n, -1, largest, path->share);
		mh_exp_all(n, path->share);
		mh_add_scaled(n, 1, path->share, total);
	}
	for (const Path *path = sum->paths; path < sum->paths + sum->n_paths; path++)
#pragma omp simd
		for (int l = 0; l < n; l++)
			path->share[l] /= total[l];
	take_logarithm(n, total, largest);
}

/* Adds the path's first and second derivatives, each over its probability and times its part. */
static void
add_derivatives(Strip strip, const Path *path)
{
	static const MhLanes zeros;
	const MhPathSum *sum = strip.pairs->paths;
	const double *share = path->share;

	for (int e = 0; e < path->n_exits; e++)
	{
		Exit exit = path->exits[e];
		const double *inverse = exit.taken ? sum->inverse[exit.touched] : zeros;
		const double *mean = path->integrals->mean[exit.place];
		const double *variance = path->integrals->covariance[mh_triangle(exit.place, exit.place)];
		double *gradient = lanes_of(strip, strip.pairs->gradient, exit.touched);
		double *square = mh_pairs_hessian(strip.pairs, exit.touched, exit.touched) + strip.first;
		double *slope = sum->slopes[e];

#pragma omp simd
		for (int l = 0; l < strip.n_lanes; l++)
		{
			slope[l] = inverse[l] - mean[l];
			gradient[l] += share[l] * slope[l];

			/* The product of exposures is linear in each, so the square of inverse drops out. */
			square[l] += share[l] * (mean[l] * (mean[l] - 2 * inverse[l]) + variance[l]);
		}
		for (int f = 0; f < e; f++)
		{
			const double *covariance =
				path->integrals->covariance[mh_triangle(exit.place, path->exits[f].place)];
			const double *other = sum->slopes[f];
			double *moment =
				mh_pairs_hessian(strip.pairs, exit.touched, path->exits[f].touched) + strip.first;

#pragma omp simd
			for (int l = 0; l < strip.n_lanes; l++)
				moment[l] += share[l] * (slope[l] * other[l] + covariance[l]);
		}
	}
}

static void
evaluate(MhHost *host, MhPairs *pairs, int first, int n_lanes)
{
	const MhPathSum *sum = pairs->paths;
	Strip strip = {pairs, first, n_lanes};

	for (int a = 0; a < pairs->n_touched; a++)
	{
		const double *exposure = lanes_of(strip, pairs->exposure, a);

#pragma omp simd
		for (int l = 0; l < n_lanes; l++)
			sum->inverse[a][l] = 1 / mh_max(exposure[l], TINY_EXPOSURE);
		mh_fill(n_lanes, 0, lanes_of(strip, pairs->gradient, a));
		for (int b = 0; b <= a; b++)
			mh_fill(n_lanes, 0, mh_pairs_hessian(pairs, a, b) + first);
	}
	for (int p = 0; p < sum->n_paths && !mh_stopped(host); p++)
		integrate(host, strip, &sum->paths[p]);
	if (host->status != MH_OK)
		return;
	weigh_paths(strip);
	for (int p = 0; p < sum->n_paths; p++)
		add_derivatives(strip, &sum->paths[p]);

	for (int a = 0; a < pairs->n_touched; a++)
		for (int b = 0; b <= a; b++)
		{
			const double *left = lanes_of(strip, pairs->gradient, a);
			const double *right = lanes_of(strip, pairs->gradient, b);
			double *hessian = mh_pairs_hessian(pairs, a, b) + first;

#pragma omp simd
			for (int l = 0; l < n_lanes; l++)
				hessian[l] -= left[l] * right[l];
		}
}

MH_WIDE(mh_path_sum_evaluate, evaluate, (MhHost * host, MhPairs *pairs, int first, int n_lanes),
		(host, pairs, first, n_lanes));
