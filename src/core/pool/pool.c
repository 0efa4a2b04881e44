/*
 * pool.c
 *	  Gauss and Newton's method on the sum of the parts' log-likelihoods.  The first step leaves out
 *	  their skew, and so gives the usual mean weighted by precision.
 */
#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"
#include "core/pool/evidence.h"

#define MAX_ITERATIONS 200
#define DEPENDENT 1e-9
#define CLOSE_ENOUGH 1e-12
#define MAX_STEP 0.5

/* Chi-squared for each slope, beyond chance; and for each move, where the approximation suffers. */
#define CLEARLY_DIFFERENT 3.0
#define HARMFUL 0.02

/* Less information than this is the rounding of none. */
#define LEAST_INFORMATION 1e-12

/* Leaves the factor of the information, and marks the coefficients that no part determines. */
static void
search(MhHost *host, int n_parts, const MhEvidence *evidence, MhModel *model, double *factor,
	   bool *open)
{
	int n = model->n_coefficients;
	double *step = MH_NEW(host, double, n);
	double *last_step = MH_NEW(host, double, n);
	bool *empty = MH_NEW(host, bool, n);
	double last_gain = 0;
	double pace = 1;

	model->status = MH_FIT_NOT_CONVERGED;
	for (model->iterations = 0; model->iterations < MAX_ITERATIONS &&
								model->status != MH_FIT_CONVERGED && !mh_stopped(host);
		 model->iterations++)
	{
		bool first = model->iterations == 0;

		mh_fill(n, 0, step);
		mh_fill((size_t) n * n, 0, factor);
		for (int p = 0; p < n_parts; p++)
			mh_add_evidence(host, &evidence[p], n, model->estimates, !first,
							&(MhPoolSums){.gradient = step, .information = factor});
		for (int i = 0; i < n; i++)
			open[i] = empty[i] = !(factor[i * n + i] > LEAST_INFORMATION);
		mh_cholesky(host, n, factor, empty, DEPENDENT, open);

		/* The method takes too little curvature where parts disagree much, and then overshoots. */
		if (model->iterations > 1 && mh_dot(n, step, last_step) < -last_gain / 2)
			pace /= 2;
		mh_cholesky_forward(n, factor, step);

		double gain = mh_dot(n, step, step);

		mh_cholesky_backward(n, factor, step);
		if (!isfinite(gain) || !isfinite(mh_sum(n, step)))
			return;
		mh_add_scaled(n,
					  first ? 1 : MAX_STEP / mh_max(mh_largest_magnitude(n, step), MAX_STEP / pace),
					  step, model->estimates);
		mh_copy(n, step, last_step);
		last_gain = gain;
		if (!first && gain < CLOSE_ENOUGH)
			model->status = MH_FIT_CONVERGED;
	}
}

static void
list_gaps(MhHost *host, const double *factor, const bool *open, MhModel *model)
{
	int n = model->n_coefficients;
	MhGaps *gaps = &model->gaps;

	gaps->directions = MH_NEW(host, double, n *n);
	for (int i = 0; i < n && !mh_stopped(host); i++)
	{
		double *direction = MH_ROW(gaps->directions, gaps->n_directions, n);

		if (!open[i])
			continue;
		mh_cholesky_null_vector(n, factor, i, direction);
		mh_scale(n, 1 / sqrt(mh_dot(n, direction, direction)), direction);
		for (int j = 0; j < n; j++)
		{
			direction[j] = fabs(direction[j]) > 1e-7 ? direction[j] : 0;
			model->statuses[j] =
				direction[j] != 0 ? MH_COEFFICIENT_UNDETERMINED : model->statuses[j];
		}
		gaps->n_directions++;
		model->status = model->status == MH_FIT_CONVERGED ? MH_FIT_UNDETERMINED : model->status;
	}
}

/*
 * The log of a part's mean hazard is convex in the coefficients, so each tangent lies below it.
 * Any hazard over the same rows and columns gives one, at its own estimates.  Returns the height at
 * the pooled estimates of the one that the guide gives for hazard k, and its slopes by column.
 */
static double
follow_tangent(const MhPoolPart *part, int k, const MhHazard *guide, const MhModel *model,
			   double *slopes)
{
	const MhHazard *own = &part->model->hazards[k];
	int n = model->n_coefficients;

	/* With gaps, each hazard's mean may be over other rows. */
	if (!(guide->mean_rate > 0) || (guide != own && part->model->gaps.n_directions > 0))
		return NAN;

	double height = log(guide->mean_rate);

	mh_fill(part->model->n_columns, NAN, slopes);
	for (const MhTerm *term = guide->terms; term < guide->terms + guide->n_terms; term++)
	{
		slopes[term->column] = term->mean_gradient / guide->mean_rate;
		height -= slopes[term->column] * part->model->estimates[term->coefficient];
	}
	for (const MhTerm *term = own->terms; term < own->terms + own->n_terms; term++)
		height += slopes[term->column] *
				  mh_dot(n, MH_ROW(part->map, term->coefficient, n), model->estimates);
	return height;
}

/* A part's mean of hazard k at the pooled estimates, by the highest tangent. */
static double
move_mean(const MhPoolPart *part, int k, const MhModel *model, double *slopes)
{
	const MhHazard *hazards = part->model->hazards;
	const MhHazard *best = &hazards[k];
	double highest = follow_tangent(part, k, best, model, slopes);

	for (const MhHazard *guide = hazards; guide < hazards + model->graph.n_transitions; guide++)
	{
		double height = follow_tangent(part, k, guide, model, slopes);

		if (height > highest)
		{
			highest = height;
			best = guide;
		}
	}
	return exp(follow_tangent(part, k, best, model, slopes));
}

static void
find_mean(int n_parts, const MhPoolPart *parts, int k, MhModel *model)
{
	MhHazard *hazard = &model->hazards[k];
	int n = model->n_coefficients;
	double total = 0;
	double slopes[MH_MAX_COLUMNS + 1];

	hazard->kind = MH_HAZARD_UNDETERMINED;
	for (const MhPoolPart *part = parts; part < parts + n_parts; part++)
	{
		const MhHazard *own = &part->model->hazards[k];

		hazard->kind = own->kind < hazard->kind ? own->kind : hazard->kind;
		if (!(own->mean_rate > 0))
			continue;

		double share = part->weight * move_mean(part, k, model, slopes);

		total += part->weight;
		hazard->mean_rate += share;
		for (const MhTerm *term = own->terms; term < own->terms + own->n_terms; term++)
			for (int t = 0; t < hazard->n_terms; t++)
				hazard->terms[t].mean_gradient +=
					share * slopes[term->column] *
					MH_ROW(part->map, term->coefficient, n)[hazard->terms[t].coefficient];
	}

	bool known = hazard->mean_rate / total <= MH_MAX_MAGNITUDE;

	hazard->mean_rate = known                            ? hazard->mean_rate / total
						: hazard->kind == MH_HAZARD_ZERO ? 0
														 : NAN;
	for (int t = 0; t < hazard->n_terms; t++)
		hazard->terms[t].mean_gradient = known ? hazard->terms[t].mean_gradient / total : 0;
	if (hazard->kind == MH_HAZARD_ZERO)
		model->statuses[hazard->terms->coefficient] = MH_COEFFICIENT_ZERO_HAZARD;
}

/* Clusters lie within parts, so the sandwich's middle is the sum of the parts' own. */
static MhStatus
judge(MhHost *host, int n_parts, const MhEvidence *evidence, MhModel *model, bool *rough)
{
	int n = model->n_coefficients;
	MhPoolSums sums = {.gradient = MH_NEW(host, double, n),
					   .information = MH_NEW(host, double, n *n),
					   .scatter = model->n_clusters > 0 ? MH_NEW(host, double, n *n) : NULL};

	for (int p = 0; p < n_parts && host->status == MH_OK; p++)
		mh_add_evidence(host, &evidence[p], n, model->estimates, true, &sums);
	*rough = sums.disagreement > CLEARLY_DIFFERENT * sums.n_slopes &&
			 sums.disagreement > HARMFUL * sums.n_moves;
	if (sums.scatter == NULL || host->status != MH_OK)
		return host->status;

	double *half = sums.information;

	mh_fill((size_t) n * n, 0, half);
	for (int i = 0; i < n && !mh_stopped(host); i++)
		mh_add_product(1, n, MH_ROW(model->covariance, i, n), sums.scatter, MH_ROW(half, i, n));
	model->unclustered = model->covariance;
	model->covariance = sums.scatter;
	mh_fill((size_t) n * n, 0, model->covariance);
	for (int i = 0; i < n && !mh_stopped(host); i++)
		mh_add_product(1, n, MH_ROW(half, i, n), model->unclustered,
					   MH_ROW(model->covariance, i, n));
	mh_unscale_covariance(host, model, model->unclustered);
	model->unclustered = n <= MH_MAX_UNCLUSTERED ? model->unclustered : NULL;
	return host->status;
}

MhStatus
mh_pool(MhHost *host, int n_parts, const MhPoolPart *parts, MhModel *model, bool *rough)
{
	int n = model->n_coefficients;
	MhEvidence *evidence = MH_NEW(host, MhEvidence, n_parts);
	double *factor = MH_NEW(host, double, n *n);
	bool *open = MH_NEW(host, bool, n);

	model->estimates = MH_NEW(host, double, n);
	model->statuses = MH_NEW(host, MhCoefficientStatus, n);
	model->covariance = MH_NEW(host, double, n *n);
	for (int p = 0; p < n_parts && host->status == MH_OK; p++)
		mh_gather_evidence(host, &parts[p], model, &evidence[p]);
	search(host, n_parts, evidence, model, factor, open);
	list_gaps(host, factor, open, model);
	if (host->status != MH_OK || mh_cholesky_invert(host, n, factor, model->covariance) != MH_OK ||
		judge(host, n_parts, evidence, model, rough) != MH_OK)
		return host->status;

	mh_unscale_coefficients(model, model->estimates, 1);
	mh_unscale_covariance(host, model, model->covariance);
	for (int k = 0; k < model->graph.n_transitions && !mh_stopped(host); k++)
		find_mean(n_parts, parts, k, model);
	model->method = MH_BY_POOLING;
	model->n_parameters = n - model->gaps.n_directions;
	model->loglik = NAN;
	return host->status;
}
