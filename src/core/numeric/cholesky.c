/*
 * cholesky.c
 *	  Row-by-row Cholesky.  Leading zeros of a row are skipped, which makes the banded
 *	  information matrix of a long chain cheap.
 */
#include "core/numeric/cholesky.h"

#include "core/numeric/vector.h"

static int
first_nonzero(const double *row, int end)
{
	int i = 0;

	while (i < end && row[i] == 0)
		i++;
	return i;
}

/* Forward substitution on the first n entries. */
static void
substitute(int n, int width, const double *factor, double *b)
{
	int first = first_nonzero(b, n);

	for (int i = first; i < n; i++)
	{
		const double *row = MH_ROW(factor, i, width);

		b[i] = row[i] > 0 ? (b[i] - mh_dot(i - first, row + first, b + first)) / row[i] : 0;
	}
}

int
mh_cholesky(MhHost *host, int n, double *matrix, const bool *skip, double tolerance,
			bool *dependent)
{
	int n_dependent = 0;

	for (int i = 0; i < n; i++)
	{
		double *row = MH_ROW(matrix, i, n);

		if (skip != NULL && skip[i])
		{
			mh_fill(i + 1, 0, row);
			continue;
		}
		if (mh_stopped(host))
			return n;
		substitute(i, n, matrix, row);

		double pivot = row[i] - mh_dot(i, row, row);

		if (pivot > tolerance * fabs(row[i]))
		{
			row[i] = sqrt(pivot);
			continue;
		}
		n_dependent++;
		if (dependent == NULL)
			break;
		dependent[i] = true;
		row[i] = 0;
	}
	return n_dependent;
}

void
mh_cholesky_forward(int n, const double *factor, double *b)
{
	substitute(n, n, factor, b);
}

void
mh_cholesky_backward(int n, const double *factor, double *b)
{
	for (int i = n - 1; i >= 0; i--)
	{
		const double *row = MH_ROW(factor, i, n);

		b[i] = row[i] > 0 ? b[i] / row[i] : 0;
		if (b[i] != 0)
			mh_add_scaled(i, -b[i], row, b);
	}
}

void
mh_cholesky_null_vector(int n, const double *factor, int row, double *vector)
{
	mh_fill(n, 0, vector);
	mh_add_scaled(row, -1, MH_ROW(factor, row, n), vector);
	mh_cholesky_backward(n, factor, vector);
	vector[row] = 1;
}

MhStatus
mh_cholesky_invert(MhHost *host, int n, const double *factor, double *inverse)
{
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		double *row = MH_ROW(inverse, i, n);

		mh_fill(n, 0, row);
		row[i] = 1;
		mh_cholesky_forward(n, factor, row);
		mh_cholesky_backward(n, factor, row);
		for (int j = 0; j < i; j++)
			MH_ROW(inverse, j, n)[i] = row[j];
	}
	return host->status;
}

void
mh_tidy_covariance(int n, double *covariance)
{
	for (int i = 0; i < n; i++)
	{
		double *row = MH_ROW(covariance, i, n);

		row[i] = row[i] < 0 ? 0 : row[i];
		for (int j = 0; j < i; j++)
		{
			double most = mh_largest_covariance(n, covariance, i, j);

			/* Rounding must not leave a correlation above 1, which a reader would refuse. */
			row[j] = fabs(row[j]) > most ? copysign(most, row[j]) : row[j];
			MH_ROW(covariance, j, n)[i] = row[j];
		}
	}
}
