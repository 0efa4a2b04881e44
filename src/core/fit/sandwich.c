/*
 * sandwich.c
 *	  The covariance when the pairs of one asset may resemble each other: C M C, where C is the
 *	  usual covariance and M sums, over assets, the square of each asset's score.
 */
#include "core/fit/problem.h"
#include "core/pool/pool.h"
#include "core/numeric/cholesky.h"
#include "core/numeric/random.h"

/* With fewer assets, the clustered estimate is more wrong than the usual one. */
#define LEAST_CLUSTERS 20

/* See factor_scores. */
#define LEAST_VARIANCE_RATIO 0.2

/* Scores are summed for as many assets at a time as fit in this many doubles. */
#define SCORE_BUDGET (4 << 20)

typedef struct Slot
{
	double id;
	int number; /* from 1; 0 in an empty slot */
} Slot;

typedef struct Clusters
{
	int count;
	size_t n_slots;
	Slot *slots;
} Clusters;

static Slot *
find_slot(const Clusters *clusters, double id)
{
	size_t place = mh_mix((uint64_t) id) & (clusters->n_slots - 1);

	while (clusters->slots[place].number != 0 && clusters->slots[place].id != id)
		place = (place + 1) & (clusters->n_slots - 1);
	return &clusters->slots[place];
}

/* Keeps the table at most half full through one more block. */
static MhStatus
make_room(MhHost *host, Clusters *clusters)
{
	if (2 * ((size_t) clusters->count + MH_BLOCK_ROWS) <= clusters->n_slots)
		return MH_OK;

	Clusters old = *clusters;

	clusters->n_slots = old.n_slots > 0 ? 4 * old.n_slots : 4 * (size_t) MH_BLOCK_ROWS;
	clusters->slots = MH_NEW(host, Slot, clusters->n_slots);
	for (size_t i = 0; i < old.n_slots && host->status == MH_OK; i++)
		if (old.slots[i].number != 0)
			*find_slot(clusters, old.slots[i].id) = old.slots[i];
	return host->status;
}

static void
number_clusters(const MhProblem *problem, Clusters *clusters)
{
	const MhSample *sample = problem->sample;

	for (int b = 0; b < sample->n_blocks && !mh_stopped(problem->host) &&
					make_room(problem->host, clusters) == MH_OK;
		 b++)
	{
		const double *ids = mh_block_clusters(sample, &sample->blocks[b]);

		for (int r = 0; r < sample->blocks[b].n_rows; r++)
		{
			Slot *slot = find_slot(clusters, ids[r]);

			if (slot->number == 0)
				*slot = (Slot){ids[r], ++clusters->count};
		}
	}
}

/* Adds the block's part of the scores of count clusters, from the first given. */
static void
add_scores(MhProblem *problem, const double *parameters, const MhBlock *block,
		   const Clusters *clusters, int first, int count, double *scores)
{
	const MhPairs *pairs = problem->pairs;
	const double *ids = mh_block_clusters(problem->sample, block);
	bool evaluated = false;

	for (int r = 0; r < block->n_rows; r++)
	{
		int place =
			(clusters->slots != NULL ? find_slot(clusters, ids[r])->number - 1 : (int) ids[r]) -
			first;

		if (place < 0 || place >= count)
			continue;
		if (!evaluated)
			mh_evaluate_block(problem, parameters, block);
		evaluated = true;

		double *score = MH_ROW(scores, place, problem->model->n_coefficients);

		if (problem->extra_scores != NULL)
			mh_add_scaled(problem->model->n_extras, 1,
						  MH_ROW(problem->extra_scores, r, problem->model->n_extras),
						  score + mh_first_extra(problem->model));
		for (int a = 0; a < pairs->n_touched; a++)
		{
			const MhHazard *hazard = &problem->model->hazards[pairs->touched[a]];

			for (int t = 0; t < hazard->n_terms; t++)
				score[hazard->terms[t].coefficient] +=
					MH_ROW(pairs->gradient, a, MH_BLOCK_ROWS)[r] *
					mh_column(problem, hazard->terms[t].column)[r];
		}
	}
}

static void
square_scores(MhProblem *problem, const double *parameters, const Clusters *clusters,
			  double *squares)
{
	MhHost *host = problem->host;
	int n = problem->model->n_coefficients;
	int batch = clusters->count < SCORE_BUDGET / n ? clusters->count : SCORE_BUDGET / n;
	double *scores = MH_NEW(host, double, batch *n);
	double correction = clusters->count / (clusters->count - 1.0);

	for (int first = 0; first < clusters->count && !mh_stopped(host); first += batch)
	{
		mh_fill((size_t) batch * n, 0, scores);
		for (int b = 0; b < problem->sample->n_blocks && !mh_stopped(host); b++)
			add_scores(problem, parameters, &problem->sample->blocks[b], clusters, first, batch,
					   scores);
		for (int c = 0; c < batch && !mh_stopped(host); c++)
			mh_add_outer(n, correction, MH_ROW(scores, c, n), squares);
	}
}

/*
 * A Cholesky factor of the squared scores.  The scores of a level that only one asset has sum to
 * zero, which would give it no error at all.  So wherever the assets show far less variation than
 * the model itself implies, the model's stands in.
 */
static void
factor_scores(MhProblem *problem, double *squares, double *factor)
{
	int n = problem->model->n_coefficients;

	for (int i = 0; i < n && !mh_stopped(problem->host); i++)
	{
		double *row = MH_ROW(squares, i, n);
		double usual = MH_ROW(problem->information_factor, i, n)[i];
		double diagonal = row[i];

		if (usual == 0)
			continue;
		mh_cholesky_forward(n, factor, row);

		double pivot = diagonal - mh_dot(i, row, row);

		row[i] = pivot > LEAST_VARIANCE_RATIO * usual * usual ? sqrt(pivot) : usual;
		mh_copy(i + 1, row, MH_ROW(factor, i, n));
	}
}

MhStatus
mh_cluster_covariance(MhProblem *problem, const double *parameters)
{
	MhHost *host = problem->host;
	MhModel *model = problem->model;
	int n = model->n_coefficients;

	if (mh_can_pool(model) && n <= MH_MAX_UNCLUSTERED)
		model->unclustered = MH_NEW(host, double, n *n);
	if (model->unclustered != NULL)
		mh_copy((size_t) n * n, model->covariance, model->unclustered);

	MhChunk *mark = mh_mark(host);
	Clusters clusters = {.count = problem->sample->n_assets};

	if (clusters.count == 0)
		number_clusters(problem, &clusters);
	if (clusters.count < LEAST_CLUSTERS)
		return mh_release(host, mark);

	double *work = MH_NEW(host, double, n *n);
	double *factor = MH_NEW(host, double, n *n);

	square_scores(problem, parameters, &clusters, work);
	factor_scores(problem, work, factor);
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		mh_fill(n, 0, MH_ROW(work, i, n));
		mh_add_product(1, n, MH_ROW(model->covariance, i, n), factor, MH_ROW(work, i, n));
	}
	for (int i = 0; i < n && !mh_stopped(host); i++)
		for (int j = 0; j <= i; j++)
			MH_ROW(model->covariance, i, n)
	[j] = MH_ROW(model->covariance, j, n)[i] = mh_dot(n, MH_ROW(work, i, n), MH_ROW(work, j, n));
	model->n_clusters = clusters.count;
	return mh_release(host, mark);
}
