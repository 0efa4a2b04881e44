/*
 * evidence.c
 *	  A part's log-likelihood, rebuilt from its estimates and covariance.
 *
 * It is taken as quadratic in the slopes, but in the level of each hazard as that of a count:
 * u - exp(u), not -u * u / 2.  Were it all quadratic, parts with unlike hazards would pool to their
 * geometric mean, well above what their rows give.
 */
#include "core/pool/evidence.h"

#include "core/model/terms.h"
#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"

#define DEPENDENT 1e-10
#define MAX_LEVEL 30.0

static void
scale_slopes(const MhModel *model, double *vector, size_t stride, double power)
{
	bool done[MH_MAX_COEFFICIENTS] = {0};

	for (const MhHazard *hazard = model->hazards;
		 hazard < model->hazards + model->graph.n_transitions; hazard++)
		for (const MhTerm *term = hazard->terms + 1; term < hazard->terms + hazard->n_terms; term++)
		{
			vector[term->coefficient * stride] *=
				done[term->coefficient] ? 1 : pow(model->columns[term->column].scale, power);
			done[term->coefficient] = true;
		}
}

static void
shift_intercepts(const MhModel *model, double *vector, size_t stride, double sign)
{
	for (const MhHazard *hazard = model->hazards;
		 hazard < model->hazards + model->graph.n_transitions; hazard++)
		for (const MhTerm *term = hazard->terms + 1; term < hazard->terms + hazard->n_terms; term++)
			vector[hazard->terms->coefficient * stride] +=
				sign * model->columns[term->column].center * vector[term->coefficient * stride];
}

void
mh_unscale_coefficients(const MhModel *model, double *vector, size_t stride)
{
	scale_slopes(model, vector, stride, -1);
	shift_intercepts(model, vector, stride, -1);
}

static void
scale_coefficients(const MhModel *model, double *vector, size_t stride)
{
	shift_intercepts(model, vector, stride, 1);
	scale_slopes(model, vector, stride, 1);
}

static void
convert_covariance(MhHost *host, const MhModel *model,
				   void (*convert)(const MhModel *, double *, size_t), double *covariance)
{
	int n = model->n_coefficients;

	for (int i = 0; i < n && !mh_stopped(host); i++)
		convert(model, MH_ROW(covariance, i, n), 1);
	for (int i = 0; i < n && !mh_stopped(host); i++)
		convert(model, covariance + i, n);
}

void
mh_unscale_covariance(MhHost *host, const MhModel *model, double *covariance)
{
	convert_covariance(host, model, mh_unscale_coefficients, covariance);
	mh_tidy_covariance(model->n_coefficients, covariance);
}

static void
scale_covariance(MhHost *host, const MhModel *model, const double *given, double *covariance)
{
	mh_copy((size_t) model->n_coefficients * model->n_coefficients, given, covariance);
	convert_covariance(host, model, scale_coefficients, covariance);
}

/* Adds the part of a vector that the first count rows of the basis lack, if it has one. */
static int
extend_basis(int n, int count, double *basis, const double *vector)
{
	double *row = MH_ROW(basis, count, n);

	mh_copy(n, vector, row);
	for (int pass = 0; pass < 2; pass++)
		for (int i = 0; i < count; i++)
			mh_add_scaled(n, -mh_dot(n, row, MH_ROW(basis, i, n)), MH_ROW(basis, i, n), row);
	if (!(mh_dot(n, row, row) > DEPENDENT * mh_dot(n, vector, vector)))
		return count;
	mh_scale(n, 1 / sqrt(mh_dot(n, row, row)), row);
	return count + 1;
}

/*
 * Fills the basis, and returns how many of its first rows are directions that the part left open.
 */
static int
find_basis(MhHost *host, const MhModel *model, double *basis, double *unit)
{
	int n = model->n_coefficients;
	int count = 0;

	for (int d = 0; d < model->gaps.n_directions && !mh_stopped(host); d++)
		count = extend_basis(n, count, basis, MH_ROW(model->gaps.directions, d, n));

	int n_open = count;

	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		mh_fill(n, 0, unit);
		unit[i] = 1;
		count = extend_basis(n, count, basis, unit);
	}
	return n_open;
}

/*
 * The inverse of the covariance of the contrasts that the part determines, and nothing of the rest.
 */
static MhStatus
find_information(MhHost *host, const MhModel *model, double *information)
{
	MhChunk *mark = mh_mark(host);
	int n = model->n_coefficients;
	double *covariance = MH_NEW(host, double, n *n);
	double *basis = MH_NEW(host, double, (n + 1) * n);
	double *factor = MH_NEW(host, double, n *n);
	double *work = MH_NEW(host, double, n);
	bool *dependent = MH_NEW(host, bool, n);

	if (host->status != MH_OK)
		return mh_release(host, mark);
	scale_covariance(host, model,
					 model->unclustered != NULL ? model->unclustered : model->covariance,
					 covariance);

	int n_open = find_basis(host, model, basis, work);
	int m = n - n_open;
	double *contrasts = MH_ROW(basis, n_open, n);

	for (int i = 0; i < m && !mh_stopped(host); i++)
	{
		mh_fill(n, 0, work);
		mh_add_product(1, n, MH_ROW(contrasts, i, n), covariance, work);
		for (int j = 0; j <= i; j++)
			factor[i * m + j] = mh_dot(n, work, MH_ROW(contrasts, j, n));
	}
	mh_cholesky(host, m, factor, NULL, DEPENDENT, dependent);
	for (int i = 0; i < m && !mh_stopped(host); i++)
	{
		double *row = MH_ROW(contrasts, i, n);

		for (int j = 0; j < i; j++)
			mh_add_scaled(n, -factor[i * m + j], MH_ROW(contrasts, j, n), row);
		mh_scale(n, dependent[i] ? 0 : 1 / factor[i * m + i], row);
		mh_add_outer(n, 1, row, information);
	}
	return mh_release(host, mark);
}

MhStatus
mh_gather_evidence(MhHost *host, const MhPoolPart *part, const MhModel *whole, MhEvidence *evidence)
{
	const MhModel *model = part->model;
	int m = model->n_coefficients;
	int n = whole->n_coefficients;
	double *unit = MH_NEW(host, double, n);

	*evidence = (MhEvidence){model, MH_NEW(host, double, m), MH_NEW(host, double, m *m),
							 MH_NEW(host, double, m *m), MH_NEW(host, double, m *n)};
	if (host->status != MH_OK)
		return host->status;
	mh_copy(m, model->estimates, evidence->estimates);
	scale_coefficients(model, evidence->estimates, 1);
	scale_covariance(host, model, model->covariance, evidence->covariance);
	for (int c = 0; c < n && !mh_stopped(host); c++)
	{
		mh_fill(n, 0, unit);
		unit[c] = 1;
		mh_unscale_coefficients(whole, unit, 1);
		for (int j = 0; j < m; j++)
			MH_ROW(evidence->map, j, n)[c] = mh_dot(n, MH_ROW(part->map, j, n), unit);
		scale_coefficients(model, evidence->map + c, n);
	}
	return find_information(host, model, evidence->information);
}

/*
 * Slopes other than the part's own spread its rows' hazards, and so raise the moves expected at a
 * given level.  Returns the log of that factor, as for normal covariates, and its gradient by term.
 * A shared slope is left out, since its information is that of several hazards.
 */
static double
find_spread(const MhEvidence *evidence, const MhHazard *hazard, const int *n_uses,
			const double *offsets, double *gradient)
{
	int m = evidence->model->n_coefficients;
	int intercept = hazard->terms->coefficient;
	const double *of_level = MH_ROW(evidence->information, intercept, m);
	double moves = of_level[intercept];
	double spread = 0;

	mh_fill(hazard->n_terms, 0, gradient);
	for (int t = 1; t < hazard->n_terms; t++)
	{
		int i = hazard->terms[t].coefficient;

		for (int u = 1; u < hazard->n_terms && n_uses[i] == 1; u++)
		{
			int j = hazard->terms[u].coefficient;
			double covariance =
				(evidence->information[i * m + j] - of_level[i] * of_level[j] / moves) / moves;

			gradient[t] += n_uses[j] == 1 ? covariance * offsets[j] : 0;
		}
		spread += gradient[t] * offsets[i] / 2;
	}
	return spread;
}

/*
 * The level is a hazard's log at the mean covariates of its moves.  It is replaced by the signed
 * root of a count's deviance, whose square gives the skewed log-likelihood.
 */
static void
add_skew(const MhEvidence *evidence, const MhHazard *hazard, const int *n_uses, int n,
		 double *offsets, double *slopes, MhPoolSums *sums)
{
	int intercept = hazard->terms->coefficient;
	const double *information =
		MH_ROW(evidence->information, intercept, evidence->model->n_coefficients);
	double spread_gradient[MH_MAX_COLUMNS + 1];
	double level = 0;

	if (!(information[intercept] > DEPENDENT))
		return;
	for (const MhTerm *term = hazard->terms; term < hazard->terms + hazard->n_terms; term++)
		level +=
			offsets[term->coefficient] * information[term->coefficient] / information[intercept];

	double spread = find_spread(evidence, hazard, n_uses, offsets, spread_gradient);
	double excess = level + spread;

	sums->n_moves += information[intercept];
	sums->n_slopes += hazard->n_terms - 1;
	sums->disagreement += 2 * information[intercept] * spread;
	if (!(fabs(excess) <= MAX_LEVEL))
		return;

	bool slight = fabs(excess) < 1e-6;
	double root = slight ? excess : copysign(sqrt(2 * (expm1(excess) - excess)), excess);
	double steepness = slight ? 1 : expm1(excess) / root;

	offsets[intercept] += root - level;
	for (int t = 0; t < hazard->n_terms; t++)
	{
		int i = hazard->terms[t].coefficient;

		mh_add_scaled(n,
					  (steepness - 1) * information[i] / information[intercept] +
						  steepness * spread_gradient[t],
					  MH_ROW(evidence->map, i, n), MH_ROW(slopes, intercept, n));
	}
}

/* product = square * right, where that is m by n. */
static void
multiply(MhHost *host, int m, int n, const double *square, const double *right, double *product)
{
	mh_fill((size_t) m * n, 0, product);
	for (int j = 0; j < m && !mh_stopped(host); j++)
		for (int l = 0; l < m; l++)
			mh_add_scaled(n, square[j * m + l], MH_ROW(right, l, n), MH_ROW(product, j, n));
}

/* sum += left' right, where each is m by n. */
static void
add_crossed(MhHost *host, int m, int n, const double *left, const double *right, double *sum)
{
	for (int j = 0; j < m && !mh_stopped(host); j++)
		for (int c = 0; c < n; c++)
			if (MH_ROW(left, j, n)[c] != 0)
				mh_add_scaled(n, MH_ROW(left, j, n)[c], MH_ROW(right, j, n), MH_ROW(sum, c, n));
}

MhStatus
mh_add_evidence(MhHost *host, const MhEvidence *evidence, int n, const double *coefficients,
				bool with_skew, MhPoolSums *sums)
{
	MhChunk *mark = mh_mark(host);
	const MhModel *model = evidence->model;
	int m = model->n_coefficients;
	double *offsets = MH_NEW(host, double, m);
	double *slopes = MH_NEW(host, double, m *n);
	double *weighted = MH_NEW(host, double, m *n);
	int n_uses[MH_MAX_COEFFICIENTS];

	if (host->status != MH_OK)
		return mh_release(host, mark);
	mh_copy((size_t) m * n, evidence->map, slopes);
	for (int j = 0; j < m; j++)
		offsets[j] = mh_dot(n, MH_ROW(slopes, j, n), coefficients) - evidence->estimates[j];
	mh_count_uses(model, n_uses);
	for (int k = 0; k < model->graph.n_transitions && with_skew; k++)
		add_skew(evidence, &model->hazards[k], n_uses, n, offsets, slopes, sums);
	multiply(host, m, n, evidence->information, slopes, weighted);
	for (int j = 0; j < m; j++)
		mh_add_scaled(n, -offsets[j], MH_ROW(weighted, j, n), sums->gradient);
	add_crossed(host, m, n, slopes, weighted, sums->information);
	if (sums->scatter != NULL)
	{
		multiply(host, m, n, evidence->covariance, weighted, slopes);
		add_crossed(host, m, n, weighted, slopes, sums->scatter);
	}
	return mh_release(host, mark);
}
