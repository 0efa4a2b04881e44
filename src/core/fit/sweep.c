/*
 * sweep.c
 *	  Sums something over the blocks of the sample, on as many threads as the host allows.
 *
 * The blocks are dealt into shares whose number depends on the sample alone.  Each share has its
 * own sums, and those are added in order, so the result is the same to the last bit on any number
 * of threads.
 */
#include "core/fit/problem.h"

#define LEAST_BLOCKS_PER_SHARE 16
#define SUMS_BUDGET (4 << 20)
#define FEW_SHARES 4
#define MAX_PREFETCHED (6 * MH_BLOCK_ROWS)

/* Keeps two shares' sums off one cache line. */
#define PADDING 16

typedef struct Sweep
{
	MhProblem *problem;
	MhBlockSum add;
	const double *parameters;
	int n_shares;
	size_t n_sums;
	double *sums;
	bool threaded;
} Sweep;

MhStatus
mh_allocate_scratch(MhProblem *problem)
{
	MhHost *host = problem->host;

	problem->changes = MH_NEW(host, double, problem->model->n_coefficients);
	problem->columns = mh_reserve_rows(host, problem->model->n_columns);
	problem->slopes = mh_reserve_rows(host, problem->most_touched);
	problem->pairs = mh_pairs_create(host, &problem->model->graph, problem->most_touched);
	if (problem->kernel->allocate != NULL)
		problem->kernel->allocate(problem);
	return host->status;
}

static int
count_shares(const MhProblem *problem, size_t n_sums)
{
	int count = problem->sample->n_blocks / (problem->uses_series ? 1 : LEAST_BLOCKS_PER_SHARE);
	int most =
		SUMS_BUDGET / (n_sums + 1) > FEW_SHARES ? (int) (SUMS_BUDGET / (n_sums + 1)) : FEW_SHARES;

	most = most < MH_MAX_THREADS ? most : MH_MAX_THREADS;
	return count < 1 ? 1 : count < most ? count : most;
}

MhStatus
mh_hire_workers(MhProblem *problem)
{
	int n_shares = count_shares(problem, 0);

	problem->n_workers = problem->host->n_threads < n_shares ? problem->host->n_threads : n_shares;
	if (problem->n_workers <= 1)
		return problem->host->status;
	problem->workers = MH_NEW(problem->host, MhProblem, problem->n_workers);
	for (int i = 0; i < problem->n_workers && problem->host->status == MH_OK; i++)
	{
		problem->workers[i] = *problem;
		mh_allocate_scratch(&problem->workers[i]);
	}
	return problem->host->status;
}

/* A block's columns are too short for the processor to learn that they are read in order. */
static void
prefetch(const MhSample *sample, const MhBlock *block)
{
	int n_values = (MH_VALUE_COVARIATES + sample->n_covariates - block->unweighted) * block->stride;

	for (int i = 0; i < n_values && i < MAX_PREFETCHED; i += 8)
		__builtin_prefetch(block->values + i, 0, 2);
}

static void
sum_share(void *context, MhHost *host, int thread, int share)
{
	const Sweep *sweep = context;
	const MhSample *sample = sweep->problem->sample;
	MhProblem *worker = sweep->threaded ? &sweep->problem->workers[thread] : sweep->problem;
	double *sums = MH_ROW(sweep->sums, share, sweep->n_sums + PADDING);

	worker->host = host;
	worker->sample = sample;
	worker->sweep_context = sweep->problem->sweep_context;
	mh_fill(sweep->n_sums, 0, sums);
	for (int b = share; b < sample->n_blocks && !mh_stopped(host); b += sweep->n_shares)
	{
		if (b + sweep->n_shares < sample->n_blocks)
			prefetch(sample, &sample->blocks[b + sweep->n_shares]);
		sweep->add(worker, sweep->parameters, &sample->blocks[b], sums);
	}
}

const double *
mh_sweep(MhProblem *problem, MhBlockSum add, const double *parameters, size_t n_sums,
		 bool may_thread)
{
	MhHost *host = problem->host;
	int n_transitions = problem->model->graph.n_transitions;
	Sweep sweep = {problem, add, parameters, count_shares(problem, n_sums), n_sums, NULL, false};
	int n_threads = !may_thread                           ? 1
					: problem->n_workers < sweep.n_shares ? problem->n_workers
														  : sweep.n_shares;

	sweep.threaded = n_threads > 1;
	sweep.sums = mh_reserve(host, sweep.n_shares * (n_sums + PADDING), sizeof(double));
	if (host->report != NULL)
		host->report(host);
	for (int i = 0; i < n_threads && sweep.threaded; i++)
		mh_fill(n_transitions, 0, problem->workers[i].fastest);
	if (mh_run_tasks(host, n_threads, sweep.n_shares, sum_share, &sweep) != MH_OK)
		return NULL;

	for (int share = 1; share < sweep.n_shares; share++)
		mh_add_scaled((int) n_sums, 1, MH_ROW(sweep.sums, share, n_sums + PADDING), sweep.sums);
	for (int i = 0; i < n_threads && sweep.threaded; i++)
		for (int k = 0; k < n_transitions; k++)
			problem->fastest[k] = mh_max(problem->fastest[k], problem->workers[i].fastest[k]);
	return sweep.sums;
}
