/*
 * path_sum.c
 *	  A pair's probability as the sum over the paths between its states, of which a chain has one.
 */
#include "core/markov/pairs.h"
#include "core/markov/path.h"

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
	double log_probability;
	double *mean;
	double *covariance;
} Path;

typedef struct MhPathSum
{
	MhStateSet reach[MH_MAX_STATES];
	int from; /* of the paths listed */
	int to;
	bool listed;
	int n_paths;
	Path paths[MH_MOST_PATHS];
	MhPathWork *work;
	double *inverse; /* of each exposure */
	double *gradient;
	double *moments;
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
	for (int p = 0; p < MH_MOST_PATHS && p < most_paths; p++)
	{
		sum->paths[p].exits = MH_NEW(host, Exit, most_touched);
		sum->paths[p].mean = MH_NEW(host, double, longest);
		sum->paths[p].covariance = MH_NEW(host, double, longest *longest);
	}
	sum->from = -1;
	sum->work = mh_path_work(host, longest);
	sum->inverse = MH_NEW(host, double, most_touched);
	sum->gradient = MH_NEW(host, double, most_touched);
	sum->moments = MH_NEW(host, double, most_touched *(most_touched + 1) / 2);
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
	sum->listed = mh_most_paths(pairs->graph, sum->reach, pairs->route, to) <= MH_MOST_PATHS;
	if (sum->listed)
		list_paths(pairs);
	return sum->listed;
}

static void
integrate(const MhPairs *pairs, Path *path, int row)
{
	double exits[MH_MAX_STATES];
	double value = 0;

	mh_fill(path->length, 0, exits);
	for (const Exit *exit = path->exits; exit < path->exits + path->n_exits; exit++)
	{
		exits[exit->place] += MH_ROW(pairs->exposure, exit->touched, MH_BLOCK_ROWS)[row];
		if (exit->taken)
			value -= log(pairs->paths->inverse[exit->touched]);
	}
	path->log_probability = value + mh_path_integral(pairs->paths->work, path->length, exits,
													 path->mean, path->covariance);
}

/* Adds the path's first and second derivatives, each over its probability and times share. */
static void
add_derivatives(MhPathSum *sum, const Path *path, double share)
{
	double slopes[MH_MAX_TRANSITIONS];

	for (int e = 0; e < path->n_exits; e++)
	{
		Exit exit = path->exits[e];
		double inverse = exit.taken ? sum->inverse[exit.touched] : 0;
		double mean = path->mean[exit.place];
		const double *covariance = MH_ROW(path->covariance, exit.place, path->length);
		double *moments = sum->moments + exit.touched * (exit.touched + 1) / 2;

		slopes[e] = inverse - mean;
		sum->gradient[exit.touched] += share * slopes[e];
		for (int f = 0; f < e; f++)
			moments[path->exits[f].touched] +=
				share * (slopes[e] * slopes[f] + covariance[path->exits[f].place]);

		/* The product of exposures is linear in each, so the square of inverse drops out. */
		moments[exit.touched] += share * (mean * (mean - 2 * inverse) + covariance[exit.place]);
	}
}

void
mh_path_sum_evaluate(MhPairs *pairs, int row)
{
	MhPathSum *sum = pairs->paths;
	int n = pairs->n_touched;
	double largest = -INFINITY;
	double total = 0;

	for (int a = 0; a < n; a++)
		sum->inverse[a] = 1 / mh_max(MH_ROW(pairs->exposure, a, MH_BLOCK_ROWS)[row], TINY_EXPOSURE);
	for (Path *path = sum->paths; path < sum->paths + sum->n_paths; path++)
	{
		integrate(pairs, path, row);
		largest = mh_max(largest, path->log_probability);
	}
	mh_fill(n, 0, sum->gradient);
	mh_fill(n * (n + 1) / 2, 0, sum->moments);
	for (const Path *path = sum->paths; path < sum->paths + sum->n_paths; path++)
	{
		double share = path->log_probability == largest ? 1 : exp(path->log_probability - largest);

		add_derivatives(sum, path, share);
		total += share;
	}

	const double *moment = sum->moments;
	double per_total = 1 / total;

	pairs->log_probability[row] = total == 1 ? largest : largest + log(total);
	for (int a = 0; a < n; a++)
	{
		sum->gradient[a] *= per_total;
		pairs->gradient[a * MH_BLOCK_ROWS + row] = sum->gradient[a];
		for (int b = 0; b <= a; b++)
			mh_pairs_hessian(pairs, a, b)[row] =
				*moment++ * per_total - sum->gradient[a] * sum->gradient[b];
	}
}
