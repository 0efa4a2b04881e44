/*
 * lane_wait.h
 *	  A wait multiplies by exp(Q t).  With L the largest total rate, M = (Q + L) t has no negative
 *	  entry, so the series of exp(M) loses no digits.  The backward pass runs through that series.
 */
#ifndef MH_LANE_WAIT_H
#define MH_LANE_WAIT_H

#include "core/combined/lane_batch.h"

#define SERIES_TOLERANCE 1e-9

/* A rate that gives more expected moves than this in one step is held below twice as many. */
#define EXACT_EVENTS 8.0

/* Leaves a small exposure as it is, and bends a large one smoothly towards a limit. */
static inline void
saturate(MhLanes *exposure, MhLanes *slope)
{
#pragma omp simd
	EACH_LANE
	{
		double excess = mh_max((*exposure)[lane] - EXACT_EVENTS, 0);
		double kept = 1 / (1 + excess / EXACT_EVENTS);

		(*exposure)[lane] = mh_min((*exposure)[lane], EXACT_EVENTS) + excess * kept;
		(*slope)[lane] = kept * kept;
	}
}

static inline void
fill_matrix(Batch *batch, const MhStepRates *rates, int m)
{
	const MhTables *tables = batch->tables;
	const double *values = batch->values;
	int n = tables->n_states;
	MhLanes largest = {0};

	for (int i = 0; i < n; i++)
		for (int p = 0; p < m; p++)
		{
			int l = i * m + p;

			batch->ready[l] = rates->exposures[n - 1] * values[tables->ready + l];
			batch->exits[l] = rates->exposures[i] * values[tables->exits + l];
			batch->advances[l] =
				rates->exposures[mh_pacing(tables, i)] * values[tables->advances + l];
			if (batch->is_saturated)
			{
				saturate(&batch->exits[l], &batch->exit_slopes[l]);
				saturate(&batch->advances[l], &batch->advance_slopes[l]);
			}
			batch->stays[l] =
				batch->exits[l] + batch->advances[l] + batch->ready[l] * values[tables->totals + i];
#pragma omp simd
			EACH_LANE largest[lane] = mh_max(largest[lane], batch->stays[l][lane]);
		}
	batch->largest = largest;
}

static inline void
build_matrix(Batch *batch, const MhStepRates *rates, int m)
{
	batch->is_saturated = false;
	fill_matrix(batch, rates, m);
	batch->is_saturated = mh_largest(MH_LANES, (const double *) &batch->largest) > EXACT_EVENTS;
	if (batch->is_saturated)
		fill_matrix(batch, rates, m);
	for (int l = 0; l < batch->tables->n_latent; l++)
		batch->stays[l] = batch->largest - batch->stays[l];
}

/* Where repairs cannot explain a move, the series must also be long enough to make it. */
static inline int
count_terms(const Batch *batch)
{
	double largest = mh_largest(MH_LANES, (const double *) &batch->largest);
	double term = exp(-largest);
	int count = 0;

	if (largest == 0)
		return 0;
	while (count < MH_MAX_SERIES_TERMS - 1 && (count < largest || term > SERIES_TOLERANCE))
		term *= largest / ++count;
	return (int) mh_min(mh_max(count, batch->tables->n_states + 4), MH_MAX_SERIES_TERMS - 1);
}

/*
 * After a term's latent probabilities come, by state, the flow into repairs and that out of them.
 */
static inline int
term_width(const MhTables *tables)
{
	return tables->n_latent + 2 * tables->n_states;
}

static inline bool
refreshes(const MhTables *tables)
{
	return tables->has_repairs && tables->gauge != NULL;
}

/* Leaves the terms of the series in the work. */
static inline void
wait_forwards(const Batch *batch, int n_terms, const MhLanes *before, MhLanes *restrict after,
			  int m)
{
	const MhTables *tables = batch->tables;
	const double *landing = batch->values + tables->landing;
	const double *repairs = batch->values + tables->repairs;
	int n = tables->n_states;
	MhLanes *term = batch->work->terms;

	for (int l = 0; l < n * m; l++)
		after[l] = term[l] = before[l];
	for (int k = 1; k <= n_terms; k++, term += term_width(tables))
	{
		MhLanes *restrict next = term + term_width(tables);
		MhLanes *restrict repaired = term + (size_t) n * m;
		double part = 1.0 / k;
		MhLanes entering = {0};

		for (int i = 0; i < n && tables->has_repairs; i++)
		{
			MhLanes sum = {0};

			for (int p = 0; p < m; p++)
				sum += batch->ready[i * m + p] * term[i * m + p];
			repaired[i] = sum;
		}
		for (int i = 0; i < n; i++)
		{
			MhLanes landed = {0};
			MhLanes leaving = {0};

			for (int from = i + 1; from < n && tables->has_repairs; from++)
				landed += repairs[from * n + i] * repaired[from];
			repaired[n + i] = landed;
			if (refreshes(tables))
				entering += repairs[i * n + i] * repaired[i];
			for (int p = 0; p < m; p++)
			{
				int l = i * m + p;
				MhLanes sum = part * (batch->stays[l] * term[l] + entering + landing[l] * landed);

				next[l] = sum;
				after[l] += sum;
				leaving += batch->exits[l] * term[l];
				entering = batch->advances[l] * term[l];
			}
			entering = leaving;
		}
	}
}

/*
 * Turns the adjoint of the wait's end into that of its start.  For each term it leaves the adjoint
 * of the next, then by state that of landing there, and that of being repaired from there.
 */
static inline void
wait_backwards(const Batch *batch, int n_terms, MhLanes *restrict adjoint, int m)
{
	const MhTables *tables = batch->tables;
	const double *landing = batch->values + tables->landing;
	const double *repairs = batch->values + tables->repairs;
	int n = tables->n_states;
	MhLanes *own = MH_ROW(batch->work->adjoints, n_terms, term_width(tables));

	for (int l = 0; l < n * m; l++)
		own[l] = adjoint[l] * (1.0 / n_terms);
	for (int k = n_terms - 1; k >= 0; k--, own -= term_width(tables))
	{
		MhLanes *restrict earlier = own - term_width(tables);
		MhLanes *restrict landed = own + (size_t) n * m;
		double part = k > 0 ? 1.0 / k : 1;

		for (int i = 0; i < n; i++)
		{
			MhLanes sum = {0};
			MhLanes repaired = {0};
			MhLanes entered = own[i + 1 < n ? (i + 1) * m : 0];

			for (int p = 0; p < m; p++)
				sum += landing[i * m + p] * own[i * m + p];
			landed[i] = sum;
			for (int j = 0; j < i && tables->has_repairs; j++)
				repaired += repairs[i * n + j] * landed[j];
			if (refreshes(tables))
				repaired += repairs[i * n + i] * *MH_ROW(own, i, m);
			landed[n + i] = repaired;
			for (int p = 0; p < m; p++)
			{
				int l = i * m + p;

				sum = adjoint[l] + batch->stays[l] * own[l] + batch->exits[l] * entered +
					  batch->ready[l] * repaired;
				if (p + 1 < m)
					sum += batch->advances[l] * own[l + 1];
				earlier[l] = part * sum;
			}
		}
	}
	for (int l = 0; l < n * m; l++)
		adjoint[l] = own[l];
}

/* Adds the sum over the series of one entry of each term times one of its adjoint. */
static inline void
add_products(const Batch *batch, int n_terms, int entry, int other, MhLanes *total)
{
	size_t width = term_width(batch->tables);
	const MhLanes *terms = batch->work->terms + entry;
	const MhLanes *adjoints = batch->work->adjoints + width + other;
	MhLanes even = {0};
	MhLanes odd = {0};
	int k = 0;

	for (; k + 1 < n_terms; k += 2)
	{
		even += terms[k * width] * adjoints[k * width];
		odd += terms[(k + 1) * width] * adjoints[(k + 1) * width];
	}
	if (k < n_terms)
		even += terms[k * width] * adjoints[k * width];
	*total += even + odd;
}

/* Adds the gradient by the tables' values, and sets that by the log of each exposure. */
static inline void
differentiate_wait(const Batch *batch, const MhStepRates *rates, MhLanes *by_log, int m)
{
	const MhTables *tables = batch->tables;
	MhLanes *by_value = batch->work->by_value;
	int n = tables->n_states;
	int size = n * m;

	for (int i = 0; i < n; i++)
		by_log[i] = (MhLanes){0};
	for (int l = 0; l < size; l++)
	{
		int i = l / m;
		int p = l % m;
		MhLanes staying = {0};

		add_products(batch, rates->n_terms, l, l, &staying);

		MhLanes by_exit = -staying;
		MhLanes by_advance = -staying;
		MhLanes by_ready = -staying * batch->values[tables->totals + i];

		if (i + 1 < n || tables->gauge != NULL)
		{
			int k = mh_pacing(tables, i);

			if (batch->values[tables->exits + l] > 0)
				add_products(batch, rates->n_terms, l, (i + 1) * m, &by_exit);
			if (p + 1 < m)
				add_products(batch, rates->n_terms, l, l + 1, &by_advance);
			if (batch->is_saturated)
			{
				by_exit *= batch->exit_slopes[l];
				by_advance *= batch->advance_slopes[l];
			}
			by_value[tables->exits + l] += by_exit * rates->exposures[k];
			by_value[tables->advances + l] += by_advance * rates->exposures[k];
			by_log[k] += rates->exposures[k] * (by_exit * batch->values[tables->exits + l] +
												by_advance * batch->values[tables->advances + l]);
		}
		if (!tables->has_repairs)
			continue;
		add_products(batch, rates->n_terms, l, size + n + i, &by_ready);
		by_value[tables->totals + i] -= staying * batch->ready[l];
		by_value[tables->ready + l] += by_ready * rates->exposures[n - 1];
		by_log[n - 1] += by_ready * batch->ready[l];
		if (m > 1)
			add_products(batch, rates->n_terms, size + n + i, l, &by_value[tables->landing + l]);
	}
	for (int i = 1; i < n && tables->has_repairs; i++)
		for (int j = 0; j < i; j++)
			add_products(batch, rates->n_terms, size + i, size + j,
						 &by_value[mh_repair_row(tables, 0, i) + j]);
	for (int i = 0; i < n && refreshes(tables); i++)
		add_products(batch, rates->n_terms, size + i, i * m,
					 &by_value[mh_repair_row(tables, 0, i) + i]);
}

#endif
