/*
 * vector.h
 *	  Loops over short vectors, inlined because a BLAS call would cost more than they do.
 */
#ifndef MH_VECTOR_H
#define MH_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <string.h>

/* Row i of a row-major matrix. */
#define MH_ROW(matrix, i, width) ((matrix) + (size_t) (i) * (size_t) (width))

static inline double
mh_dot(int n, const double *a, const double *b)
{
	double sum = 0;
	int half = n / 2;

	/* Two halves at once, so that the sum is not the bottleneck. */
#pragma omp simd reduction(+ : sum)
	for (int i = 0; i < half; i++)
		sum += a[i] * b[i] + a[half + i] * b[half + i];
	return n % 2 == 1 ? sum + a[n - 1] * b[n - 1] : sum;
}

static inline double
mh_sum(int n, const double *a)
{
	double sum = 0;

#pragma omp simd reduction(+ : sum)
	for (int i = 0; i < n; i++)
		sum += a[i];
	return sum;
}

/* target += factor * source */
static inline void
mh_add_scaled(int n, double factor, const double *source, double *target)
{
#pragma omp simd
	for (int i = 0; i < n; i++)
		target[i] += factor * source[i];
}

/* target = factor * source */
static inline void
mh_set_scaled(int n, double factor, const double *source, double *target)
{
#pragma omp simd
	for (int i = 0; i < n; i++)
		target[i] = factor * source[i];
}

static inline void
mh_multiply(int n, const double *a, const double *b, double *product)
{
#pragma omp simd
	for (int i = 0; i < n; i++)
		product[i] = a[i] * b[i];
}

static inline void
mh_scale(int n, double factor, double *a)
{
#pragma omp simd
	for (int i = 0; i < n; i++)
		a[i] *= factor;
}

static inline void
mh_fill(size_t n, double value, double *a)
{
#pragma omp simd
	for (size_t i = 0; i < n; i++)
		a[i] = value;
}

static inline void
mh_copy(size_t n, const double *source, double *target)
{
	memcpy(target, source, n * sizeof(double));
}

/* Unlike fmax and fmin, these compile to one instruction. */
static inline double
mh_max(double a, double b)
{
	return a > b ? a : b;
}

static inline double
mh_min(double a, double b)
{
	return a < b ? a : b;
}

/* The largest, or 0 if none is above that. */
static inline double
mh_largest(int n, const double *a)
{
	double largest = 0;

#pragma omp simd reduction(max : largest)
	for (int i = 0; i < n; i++)
		largest = mh_max(largest, a[i]);
	return largest;
}

static inline double
mh_least(int n, const double *a)
{
	double least = INFINITY;

#pragma omp simd reduction(min : least)
	for (int i = 0; i < n; i++)
		least = mh_min(least, a[i]);
	return least;
}

static inline double
mh_largest_magnitude(int n, const double *a)
{
	double largest = 0;

	for (int i = 0; i < n; i++)
		largest = mh_max(largest, fabs(a[i]));
	return largest;
}

/* The bound that two variances on the diagonal of a matrix put on their covariance. */
static inline double
mh_largest_covariance(int n, const double *matrix, int i, int j)
{
	return sqrt(MH_ROW(matrix, i, n)[i]) * sqrt(MH_ROW(matrix, j, n)[j]);
}

/* matrix += factor * a a' */
static inline void
mh_add_outer(int n, double factor, const double *a, double *matrix)
{
	for (int i = 0; i < n; i++)
		if (a[i] != 0)
			mh_add_scaled(n, factor * a[i], a, MH_ROW(matrix, i, n));
}

/* Takes the count-th point into a running mean and the squares about it.  Overwrites the point. */
static inline void
mh_add_to_moments(int n, double count, double *point, double *mean, double *squares)
{
	mh_add_scaled(n, -1, mean, point);
	mh_add_scaled(n, 1 / count, point, mean);
	mh_add_outer(n, (count - 1) / count, point, squares);
}

/* product += left * right, where right is n by n and left has n_rows rows. */
static inline void
mh_add_product(int n_rows, int n, const double *left, const double *right, double *product)
{
	for (int i = 0; i < n_rows; i++)
		for (int j = 0; j < n; j++)
		{
			double factor = MH_ROW(left, i, n)[j];

			if (factor != 0)
				mh_add_scaled(n, factor, MH_ROW(right, j, n), MH_ROW(product, i, n));
		}
}

/*
 * The first entry at which a running sum of probabilities, `stride` apart, passes `mass`: a draw,
 * if mass is uniform.  Rounding never leads to an entry without probability.
 */
static inline int
mh_quantile_index(int n, const double *probabilities, int stride, double mass)
{
	int index = 0;

	for (int j = 0; j < n && mass >= 0; j++)
		if (*MH_ROW(probabilities, j, stride) > 0)
		{
			index = j;
			mass -= *MH_ROW(probabilities, j, stride);
		}
	return index;
}

#endif
