/*
 * nnls.c
 *	  The active-set method of Lawson and Hanson, on a QR factorisation that grows by
 *	  Gram-Schmidt as vectors enter and is rebuilt from the gap when one leaves.
 */
#include "core/numeric/nnls.h"

#include "core/numeric/vector.h"

#define NEGLIGIBLE 1e-14

typedef struct Basis
{
	int length;
	int capacity;
	int size;
	int *member; /* which vector each place holds */
	double *q;   /* orthonormal rows */
	double *r;   /* row i: member i in terms of q */
	double *solution;
} Basis;

/* Removes from a vector its part inside the basis.  The second sweep repairs the rounding. */
static void
orthogonalise(const Basis *basis, double *vector, double *coordinates)
{
	mh_fill(basis->size, 0, coordinates);
	for (int sweep = 0; sweep < 2; sweep++)
		for (int i = 0; i < basis->size; i++)
		{
			const double *q = MH_ROW(basis->q, i, basis->length);
			double part = mh_dot(basis->length, q, vector);

			mh_add_scaled(basis->length, -part, q, vector);
			coordinates[i] += part;
		}
}

static bool
append(Basis *basis, const double *vectors, int which)
{
	double *q = MH_ROW(basis->q, basis->size, basis->length);
	double *r = MH_ROW(basis->r, basis->size, basis->capacity);

	mh_copy(basis->length, MH_ROW(vectors, which, basis->length), q);
	orthogonalise(basis, q, r);
	r[basis->size] = sqrt(mh_dot(basis->length, q, q));
	if (!(r[basis->size] > NEGLIGIBLE))
		return false;
	mh_scale(basis->length, 1 / r[basis->size], q);
	basis->member[basis->size++] = which;
	return true;
}

static void
solve(Basis *basis, const double *target, double *residual)
{
	mh_copy(basis->length, target, residual);
	orthogonalise(basis, residual, basis->solution);
	for (int i = basis->size - 1; i >= 0; i--)
	{
		const double *r = MH_ROW(basis->r, i, basis->capacity);

		basis->solution[i] /= r[i];
		mh_add_scaled(i, -basis->solution[i], r, basis->solution);
	}
}

/* Moves the weights towards the solution.  Returns the place of one that hit zero, or -1. */
static int
advance(const Basis *basis, double *weights)
{
	double share = 1;
	int blocked = -1;

	for (int i = 0; i < basis->size; i++)
	{
		double now = weights[basis->member[i]];
		double room = now > 0 ? now / (now - basis->solution[i]) : 0;

		if (basis->solution[i] <= 0 && room <= share)
		{
			share = room;
			blocked = i;
		}
	}
	for (int i = 0; i < basis->size; i++)
	{
		double *weight = &weights[basis->member[i]];

		*weight = i == blocked ? 0 : *weight + share * (basis->solution[i] - *weight);
	}
	return blocked;
}

static void
remove_at(Basis *basis, const double *vectors, int place, double *weights)
{
	int size = basis->size;

	basis->size = place;
	for (int i = place + 1; i < size; i++)
		if (!append(basis, vectors, basis->member[i]))
			weights[basis->member[i]] = 0;
}

static int
most_promising(int n_vectors, int length, const double *vectors, const double *weights,
			   const double *residual)
{
	int best = -1;
	double steepest = NEGLIGIBLE;

	for (int v = 0; v < n_vectors; v++)
	{
		double slope = weights[v] > 0 ? 0 : mh_dot(length, MH_ROW(vectors, v, length), residual);

		if (slope > steepest)
		{
			steepest = slope;
			best = v;
		}
	}
	return best;
}

MhStatus
mh_nnls(MhHost *host, int n_vectors, int length, const double *vectors, const double *target,
		double *weights, double *residual)
{
	MhChunk *mark = mh_mark(host);
	Basis basis = {.length = length, .capacity = n_vectors < length ? n_vectors : length};

	basis.member = MH_NEW(host, int, basis.capacity);
	basis.q = MH_NEW(host, double, basis.capacity *length);
	basis.r = MH_NEW(host, double, basis.capacity *basis.capacity);
	basis.solution = MH_NEW(host, double, basis.capacity);
	mh_fill(n_vectors, 0, weights);
	mh_copy(length, target, residual);

	for (int turn = 0; turn < 5 * n_vectors && basis.size < basis.capacity && !mh_stopped(host);
		 turn++)
	{
		int entering = most_promising(n_vectors, length, vectors, weights, residual);

		if (entering < 0 || !append(&basis, vectors, entering))
			break;
		while (!mh_stopped(host))
		{
			solve(&basis, target, residual);

			int blocked = advance(&basis, weights);

			if (blocked < 0)
				break;
			remove_at(&basis, vectors, blocked, weights);
		}
	}
	return mh_release(host, mark);
}
