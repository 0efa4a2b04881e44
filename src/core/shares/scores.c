/*
 * scores.c
 *	  An asset's score is the posterior mean of the score that it would have were its logits known.
 *
 * The assets are split into a fixed number of tasks, so that the sums do not depend on the threads.
 */
#include "core/shares/scores.h"

#include "core/numeric/cholesky.h"
#include "core/shares/deviates.h"
#include "core/shares/noise.h"
#include "core/threads.h"

#define N_TASKS 16
#define LEAST_ASSETS_PER_THREAD 200

/* Assets take turns with these sets of deviates, so that the sets' errors cancel. */
#define N_SETS 31

struct MhScorer
{
	const MhShareRows *rows;
	int n_assets;
	int *first_rows;
	double *deviates;
	MhSparseTable sparse;
	int n_threads;
	MhBelief *beliefs;    /* by thread */
	MhShareScores *parts; /* by task */

	/* By asset, the logits at its mode: a task that is run again must find the old ones. */
	double *modes;
	double *new_modes;

	const MhPopulation *population;
	int stride;
};

MhScorer *
mh_create_scorer(MhHost *host, const MhShareRows *rows, int *n_assets)
{
	MhScorer *scorer = MH_NEW(host, MhScorer, 1);
	int *first_rows = MH_NEW(host, int, (size_t) rows->count + 1);
	int n = rows->n_ranks - 1;
	int count = 0;

	if (host->status != MH_OK)
		return NULL;
	for (int r = 0; r < rows->count; r++)
		if (r == 0 ||
			mh_share_row(rows, r)[MH_SHARES_ASSET] != mh_share_row(rows, r - 1)[MH_SHARES_ASSET])
			first_rows[count++] = r;
	first_rows[count] = rows->count;

	int n_threads = (int) mh_max(mh_min(host->n_threads, N_TASKS), 1);

	*scorer = (MhScorer){.rows = rows,
						 .n_assets = count,
						 .first_rows = first_rows,
						 .deviates = MH_NEW(host, double, N_SETS *MH_FIT_CURVES *n),
						 .n_threads = n_threads,
						 .beliefs = mh_reserve(host, n_threads, sizeof(MhBelief)),
						 .parts = mh_reserve(host, N_TASKS, sizeof(MhShareScores)),
						 .modes = MH_NEW(host, double, (size_t) count *n),
						 .new_modes = MH_NEW(host, double, (size_t) count *n)};
	for (int set = 0; set < N_SETS && set < count && host->status == MH_OK; set++)
		mh_balanced_deviates(host, set, n, MH_FIT_CURVES,
							 MH_ROW(scorer->deviates, set, MH_FIT_CURVES * n));
	for (int t = 0; t < n_threads && host->status == MH_OK; t++)
		mh_create_belief(host, n, MH_FIT_CURVES, &scorer->beliefs[t]);
	mh_fill_sparse_table(&scorer->sparse);
	*n_assets = count;
	return host->status == MH_OK ? scorer : NULL;
}

static void
add_score(const MhBelief *belief, double by_patches, MhShareScores *scores)
{
	int n = belief->curves.n_steps;
	int n_parameters = MH_COUNT_SPREAD_PARAMETERS(n);
	double score[MH_MAX_SPREAD_PARAMETERS];

	for (int k = 0; k < n; k++)
	{
		double weighted[MH_FIT_CURVES];
		double variances[MH_MAX_STEPS] = {0};

		mh_multiply(MH_FIT_CURVES, belief->weights, MH_ROW(belief->offsets, k, MH_FIT_CURVES),
					weighted);
		score[k] = mh_sum(MH_FIT_CURVES, weighted);
		for (int j = 0; j <= k; j++)
			score[mh_factor_parameter(n, k, j)] =
				mh_dot(MH_FIT_CURVES, weighted, MH_ROW(belief->offsets, j, MH_FIT_CURVES)) -
				(j == k);

		variances[k] = 1;
		mh_cholesky_forward(n, belief->curvature, variances);
		mh_cholesky_backward(n, belief->curvature, variances);
		variances[k] -= 1;
		mh_add_scaled(n, -1, variances, MH_ROW(scores->learnt, k, n));
	}
	score[n_parameters - 1] = by_patches;
	scores->n_assets++;
	mh_add_scaled(n_parameters, 1, score, scores->sum);
	mh_add_outer(n_parameters, 1, score, scores->squares);
}

static void
score_part(void *context, MhHost *host, int thread, int task)
{
	const MhScorer *scorer = context;
	const MhPopulation *population = scorer->population;
	MhBelief *belief = &scorer->beliefs[thread];
	int n = population->n_steps;
	int64_t count = (scorer->n_assets - 1) / scorer->stride + 1;

	memset(&scorer->parts[task], 0, sizeof(MhShareScores));
	for (int64_t i = count * task / N_TASKS; i < count * (task + 1) / N_TASKS && !mh_stopped(host);
		 i++)
	{
		int64_t asset = i * scorer->stride;
		const double *old = MH_ROW(scorer->modes, asset, n);
		int first = scorer->first_rows[asset];
		double by_patches;
		MhShareRows rows = {n + 1, scorer->first_rows[asset + 1] - first,
							mh_share_row(scorer->rows, first)};

		/* An asset not yet seen has zeros, and starts from the means. */
		for (int k = 0; k < n; k++)
			belief->mode[k] = old[k] != 0 ? old[k] - population->means[k] : 0;
		mh_cholesky_forward(n, population->factor, belief->mode);
		mh_update_belief(host, population, &rows,
						 MH_ROW(scorer->deviates, i % N_SETS, MH_FIT_CURVES * n), belief);
		if (host->status != MH_OK)
			return;
		for (int k = 0; k < n; k++)
			scorer->new_modes[(size_t) asset * n + k] =
				population->means[k] +
				mh_dot(k + 1, MH_ROW(population->factor, k, n), belief->mode);
		mh_score_patches(host, &scorer->sparse, population->patches, &rows, belief, &by_patches);
		add_score(belief, by_patches, &scorer->parts[task]);
		scorer->parts[task].n_rows += rows.count;
	}
}

MhStatus
mh_score_assets(MhHost *host, MhScorer *scorer, const MhPopulation *population, int stride,
				MhShareScores *scores)
{
	int n = population->n_steps;
	int n_parameters = MH_COUNT_SPREAD_PARAMETERS(n);
	int worthwhile = 1 + scorer->n_assets / stride / LEAST_ASSETS_PER_THREAD;
	double *modes = scorer->new_modes;

	scorer->population = population;
	scorer->stride = stride;
	if (host->report != NULL)
		host->report(host);
	if (mh_run_tasks(host, (int) mh_min(scorer->n_threads, worthwhile), N_TASKS, score_part,
					 scorer) != MH_OK)
		return host->status;
	scorer->new_modes = scorer->modes;
	scorer->modes = modes;

	memset(scores, 0, sizeof(*scores));
	for (const MhShareScores *part = scorer->parts; part < scorer->parts + N_TASKS; part++)
	{
		scores->n_assets += part->n_assets;
		scores->n_rows += part->n_rows;
		mh_add_scaled(n_parameters, 1, part->sum, scores->sum);
		mh_add_scaled(n_parameters * n_parameters, 1, part->squares, scores->squares);
		mh_add_scaled(n * n, 1, part->learnt, scores->learnt);
	}
	return MH_OK;
}
