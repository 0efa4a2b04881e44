/*
 * fours.h
 *	  Products of small row-major matrices whose width is a multiple of four.
 *
 * At a dozen numbers a row, the loops of vector.h spend most of their time on their remainders.
 */
#ifndef MH_FOURS_H
#define MH_FOURS_H

#include "core/numeric/vector.h"

typedef double MhFour __attribute__((vector_size(32), aligned(8), may_alias));

#define MH_FOUR(place) (*(MhFour *) (place))
#define MH_SUM_OF_FOUR(four) (((four)[0] + (four)[2]) + ((four)[1] + (four)[3]))

static inline double
mh_dot_fours(int n, const double *a, const double *b)
{
	MhFour sum = {0};

	for (int i = 0; i < n; i += 4)
		sum += MH_FOUR(a + i) * MH_FOUR(b + i);
	return MH_SUM_OF_FOUR(sum);
}

/* product = matrix * vector.  n_rows is a multiple of four too. */
static inline void
mh_dot_rows(int n_rows, int width, const double *matrix, const double *vector, double *product)
{
	for (int r = 0; r < n_rows; r += 4)
	{
		const double *rows = MH_ROW(matrix, r, width);
		MhFour sums[4] = {{0}};

		for (int i = 0; i < width; i += 4)
		{
#pragma GCC unroll 4
			for (int s = 0; s < 4; s++)
				sums[s] += MH_FOUR(MH_ROW(rows, s, width) + i) * MH_FOUR(vector + i);
		}
#pragma GCC unroll 4
		for (int s = 0; s < 4; s++)
			product[r + s] = MH_SUM_OF_FOUR(sums[s]);
	}
}

/* product = weights' * matrix */
static inline void
mh_combine_rows(int n_rows, int width, const double *matrix, const double *weights, double *product)
{
	int i = 0;

	for (; i + 16 <= width; i += 16)
	{
		MhFour sums[4] = {{0}};

		for (int r = 0; r < n_rows; r++)
		{
#pragma GCC unroll 4
			for (size_t s = 0; s < 4; s++)
				sums[s] += weights[r] * MH_FOUR(MH_ROW(matrix, r, width) + i + 4 * s);
		}
#pragma GCC unroll 4
		for (size_t s = 0; s < 4; s++)
			MH_FOUR(product + i + 4 * s) = sums[s];
	}
	for (; i < width; i += 4)
	{
		MhFour sum = {0};

		for (int r = 0; r < n_rows; r++)
			sum += weights[r] * MH_FOUR(MH_ROW(matrix, r, width) + i);
		MH_FOUR(product + i) = sum;
	}
}

/* Each column of a, times the same column of b. */
static inline void
mh_dot_columns(int n_rows, int width, const double *a, const double *b, double *product)
{
	for (int i = 0; i < width; i += 4)
	{
		MhFour sum = {0};

		for (int r = 0; r < n_rows; r++)
			sum += MH_FOUR(MH_ROW(a, r, width) + i) * MH_FOUR(MH_ROW(b, r, width) + i);
		MH_FOUR(product + i) = sum;
	}
}

static inline void
mh_scale_columns(int n_rows, int width, const double *matrix, const double *factors, double *scaled)
{
	for (int i = 0; i < width; i += 4)
		for (int r = 0; r < n_rows; r++)
			MH_FOUR(MH_ROW(scaled, r, width) + i) =
				MH_FOUR(MH_ROW(matrix, r, width) + i) * MH_FOUR(factors + i);
}

/* Takes every row from the target. */
static inline void
mh_subtract_rows(int n_rows, int width, const double *matrix, double *target)
{
	for (int i = 0; i < width; i += 4)
	{
		MhFour left = MH_FOUR(target + i);

		for (int r = 0; r < n_rows; r++)
			left -= MH_FOUR(MH_ROW(matrix, r, width) + i);
		MH_FOUR(target + i) = left;
	}
}

#endif
