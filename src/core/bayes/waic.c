/*
 * waic.c
 *	  WAIC, with one pair as the unit of prediction.  In a mixed model that is a further pair of a
 *	  group already seen.  In a Weibull model the unit is a history.
 */
#include "core/bayes/inference.h"
#include "core/numeric/wide.h"

typedef struct Draws
{
	const MhInference *inference;
	int count;
	size_t width;
	const float *factors;
} Draws;

/* By row, over the draws so far. */
typedef struct Moments
{
	double first[MH_BLOCK_ROWS]; /* the log probability that the rest are measured from */
	double probability[MH_BLOCK_ROWS];
	double sum[MH_BLOCK_ROWS];
	double squares[MH_BLOCK_ROWS];
} Moments;

int
mh_unit_of(const MhInference *inference, const MhBlock *block, int row)
{
	const MhSample *sample = inference->problem->sample;
	const MhGroups *groups = &inference->model->groups;
	double id = mh_block_clusters(sample, block)[row];
	int low = 0;

	for (int high = groups->count; high - low > 1;)
		if (inference->sampling->group_ids[(low + high) / 2] <= id)
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	return low * groups->n_periods +
		   (groups->n_periods > 1 ? mh_block_level(sample, block, groups->treatment, row) : 0);
}

static void
apply_factors(const MhProblem *problem, const MhGroups *groups, const float *factors,
			  const int *units, int n_rows)
{
	const MhPairs *pairs = problem->pairs;

	for (int a = 0; a < pairs->n_touched; a++)
		for (int r = 0; r < n_rows; r++)
			pairs->exposure[a * MH_BLOCK_ROWS + r] *=
				factors[mh_factor_index(groups, units[r], pairs->touched[a])];
}

static void
add_draw(int n_rows, double *log_probability, Moments *moments)
{
	for (int r = 0; r < n_rows; r++)
	{
		log_probability[r] -= moments->first[r];
		moments->sum[r] += log_probability[r];
		moments->squares[r] += log_probability[r] * log_probability[r];
		log_probability[r] = mh_min(log_probability[r], 600);
	}
	mh_exp_all(n_rows, log_probability);
	mh_add_scaled(n_rows, 1, log_probability, moments->probability);
}

/* The sums are the log of the mean probability, and the variance of the log. */
static void
add_block(MhProblem *problem, const double *positions, const MhBlock *block, double *sums)
{
	const Draws *draws = problem->sweep_context;
	const MhGroups *groups = &draws->inference->model->groups;
	int units[MH_BLOCK_ROWS] = {0};
	Moments moments = {0};

	for (int r = 0; r < block->n_rows && draws->factors != NULL; r++)
		units[r] = mh_unit_of(draws->inference, block, r);
	for (int d = 0; d < draws->count && !mh_stopped(problem->host); d++)
	{
		const double *position = MH_ROW(positions, d, draws->width);

		if (problem->kernel->sees_true_states)
		{
			mh_load_exposures(problem, position, block);
			if (draws->factors != NULL)
				apply_factors(problem, groups, MH_ROW(draws->factors, d, mh_count_factors(groups)),
							  units, block->n_rows);
			mh_pairs_evaluate(problem->host, problem->pairs, block->from, block->to, block->n_rows);
		}
		else
			problem->kernel->evaluate(problem, position, block,
									  &(MhPoint){.gradient = problem->changes});
		if (d == 0)
			mh_copy(block->n_rows, problem->pairs->log_probability, moments.first);
		add_draw(block->n_rows, problem->pairs->log_probability, &moments);
	}
	for (int r = 0; r < block->n_rows; r++)
	{
		double weight = mh_block_values(block, MH_VALUE_WEIGHT)[r];

		sums[0] += weight * (moments.first[r] + log(moments.probability[r] / draws->count));
		sums[1] += weight * (moments.squares[r] - moments.sum[r] * moments.sum[r] / draws->count) /
				   (draws->count - 1);
	}
}

MhStatus
mh_find_waic(MhInference *inference, int n_draws, const double *draws, size_t width,
			 const float *factors)
{
	MhProblem *problem = inference->problem;
	MhChunk *mark = mh_mark(problem->host);
	Draws context = {inference, n_draws, width, factors};

	problem->sweep_context = &context;

	const double *sums = mh_sweep(problem, add_block, draws, 2, true);

	problem->sweep_context = NULL;
	if (sums != NULL)
	{
		inference->model->posterior.waic = 2 * (sums[1] - sums[0]);
		inference->model->posterior.p_waic = sums[1];
	}
	return mh_release(problem->host, mark);
}
