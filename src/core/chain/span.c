/*
 * span.c
 *	  Hazards that rise with age are held for up to a year at a time, at their value in the middle.
 *	  The exponentials of many classes are found side by side, by a series and repeated squaring.
 */
#include "core/chain/span.h"

#include "core/model/family.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

/* A state that is left so many times faster than the span is long might as well be left at once. */
#define MAX_EXPOSURE 1e5

#define SERIES_EXPOSURE 0.25
#define N_TERMS 10

static void
add_product(int count, const double *restrict a, const double *restrict b, double *restrict sum)
{
#pragma omp simd
	for (int m = 0; m < count; m++)
		sum[m] += a[m] * b[m];
}

static void
add_products(int n_rows, int n, int n_classes, const double *left, const double *right,
			 double *products)
{
	for (int r = 0; r < n_rows; r++)
		for (int i = 0; i < n; i++)
			for (int j = 0; j < n; j++)
				add_product(n_classes, MH_ROW(left, r * n + i, n_classes),
							MH_ROW(right, i * n + j, n_classes),
							MH_ROW(products, r * n + j, n_classes));
}

MH_WIDE(mh_add_class_products, add_products,
		(int n_rows, int n, int n_classes, const double *left, const double *right,
		 double *products),
		(n_rows, n, n_classes, left, right, products));

typedef struct Series
{
	const MhGraph *graph;
	MhStateSet reach[MH_MAX_STATES];
	int n_classes;
	double *moves; /* by transition: its exposure, and then that in one part of the span */
	double *stays; /* by state */
	double *terms; /* two rows of a matrix */
	double *spare; /* a matrix */
} Series;

/* exp(Q) = exp(-c) exp(Q + c I), whose series has no negative term. */
static void
sum_row(const Series *series, int from, double *row)
{
	const MhGraph *graph = series->graph;
	int count = series->n_classes;
	int size = graph->n_states * count;
	double *term = series->terms;
	double *next = term + size;

	mh_fill(size, 0, term);
	mh_fill(count, exp(-SERIES_EXPOSURE), MH_ROW(term, from, count));
	mh_copy(size, term, row);
	for (int order = 1; order <= N_TERMS; order++)
	{
		mh_multiply(size, term, series->stays, next);
		for (int k = 0; k < graph->n_transitions; k++)
			if (MH_HAS_STATE(series->reach[from], graph->transitions[k].from))
				add_product(count, MH_ROW(term, graph->transitions[k].from, count),
							MH_ROW(series->moves, k, count),
							MH_ROW(next, graph->transitions[k].to, count));
		mh_set_scaled(size, 1.0 / order, next, term);
		mh_add_scaled(size, 1, term, row);
	}
}

static void
square(const Series *series, double *matrices)
{
	int n = series->graph->n_states;
	int count = series->n_classes;

	mh_fill((size_t) n * n * count, 0, series->spare);
	for (int i = 0; i < n; i++)
		for (int via = 0; via < n; via++)
			for (int j = 0; j < n && MH_HAS_STATE(series->reach[i], via); j++)
				if (MH_HAS_STATE(series->reach[via], j))
					add_product(count, MH_ROW(matrices, i * n + via, count),
								MH_ROW(matrices, via * n + j, count),
								MH_ROW(series->spare, i * n + j, count));
	mh_copy((size_t) n * n * count, series->spare, matrices);
}

static void
exponentiate(MhHost *host, const Series *series, double *matrices)
{
	const MhGraph *graph = series->graph;
	int count = series->n_classes;
	int size = graph->n_states * count;
	int n_squarings;

	mh_fill(size, 0, series->stays);
	for (int k = 0; k < graph->n_transitions; k++)
		mh_add_scaled(count, 1, MH_ROW(series->moves, k, count),
					  MH_ROW(series->stays, graph->transitions[k].from, count));
	(void) frexp(mh_largest(size, series->stays) / SERIES_EXPOSURE, &n_squarings);
	n_squarings = n_squarings > 0 ? n_squarings : 0;

	double part = ldexp(1, -n_squarings);

	mh_scale(graph->n_transitions * count, part, series->moves);
	for (int e = 0; e < size; e++)
		series->stays[e] = SERIES_EXPOSURE - part * series->stays[e];
	for (int i = 0; i < graph->n_states; i++)
		sum_row(series, i, MH_ROW(matrices, i, size));
	for (int round = 0; round < n_squarings && !mh_stopped(host); round++)
		square(series, matrices);
}

static void exponentiate_wide(MhHost *host, const Series *series, double *matrices);
MH_WIDE(exponentiate_wide, exponentiate, (MhHost * host, const Series *series, double *matrices),
		(host, series, matrices));

static MhStatus
class_matrices(MhHost *host, const MhGraph *graph, const double *rates, const MhClasses *classes,
			   double years, double *matrices)
{
	MhChunk *mark = mh_mark(host);
	size_t count = classes->count;
	size_t size = graph->n_states * count;
	double *room = mh_reserve(host, graph->n_transitions * count + (3 + graph->n_states) * size,
							  sizeof(double));

	if (room == NULL)
		return host->status;

	Series series = {.graph = graph,
					 .n_classes = classes->count,
					 .stays = room,
					 .terms = room + size,
					 .spare = room + 3 * size,
					 .moves = room + (3 + graph->n_states) * size};

	mh_reach(graph, NULL, 0, series.reach);
	for (int k = 0; k < graph->n_transitions; k++)
		for (size_t e = k * count; e < (k + 1) * count; e++)
			series.moves[e] = mh_min(rates[k] * years * classes->factors[e], MAX_EXPOSURE);
	exponentiate_wide(host, &series, matrices);
	return mh_release(host, mark);
}

MhStatus
mh_plain_matrix(MhHost *host, const MhModel *model, const double *rates, double years,
				double *matrix)
{
	MhChunk *mark = mh_mark(host);
	int cells = model->graph.n_states * model->graph.n_states;
	MhRates own = {.model = model, .graph = &model->graph, .rates = (double *) rates};
	MhEstimate *estimates = MH_NEW(host, MhEstimate, cells);

	if (estimates != NULL && model->family->matrix(host, &own, years, estimates) == MH_OK)
		for (int i = 0; i < cells; i++)
			matrix[i] = estimates[i].value;
	return mh_release(host, mark);
}

static MhStatus
held_matrices(MhHost *host, const MhRates *rates, const MhClasses *classes, double begins,
			  double years, double *matrices)
{
	double held[MH_MAX_TRANSITIONS];

	for (int k = 0; k < rates->graph->n_transitions; k++)
		held[k] = mh_aged_rate(rates, k, begins + years / 2);
	if (classes->factors == NULL)
		return mh_plain_matrix(host, rates->model, held, years, matrices);
	return class_matrices(host, rates->graph, held, classes, years, matrices);
}

MhStatus
mh_span_matrices(MhHost *host, const MhRates *rates, const MhClasses *classes, double begins,
				 double years, double *matrices)
{
	int n_pieces = rates->model->age_column > 0 ? (int) mh_min(ceil(years), MH_MAX_HORIZON) : 1;

	if (n_pieces <= 1)
		return held_matrices(host, rates, classes, begins, years, matrices);

	MhChunk *mark = mh_mark(host);
	int n = rates->graph->n_states;
	size_t size = (size_t) n * n * classes->count;
	double *before = MH_NEW(host, double, size);
	double *next_matrices = MH_NEW(host, double, size);

	years /= n_pieces;
	held_matrices(host, rates, classes, begins, years, matrices);
	for (int p = 1; p < n_pieces && !mh_stopped(host); p++)
	{
		held_matrices(host, rates, classes, begins + p * years, years, next_matrices);
		mh_copy(size, matrices, before);
		mh_fill(size, 0, matrices);
		mh_add_class_products(n, n, classes->count, before, next_matrices, matrices);
	}
	return mh_release(host, mark);
}
