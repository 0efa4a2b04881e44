/*
 * effects.c
 *	  Group factors, the signed-rank test, and a treatment's hazard ratio and years gained.
 */
#include "core/bayes/effects.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

#include "core/bayes/expand.h"
#include "core/numeric/vector.h"

#define EXACT_BELOW 50

/* Above this shape GSL's inverse can fail to converge, and Wilson and Hilferty's is as good. */
#define LARGE_SHAPE 1e4

static double
gamma_quantile(double chance, double shape)
{
	double root = 1 - 1 / (9 * shape) + gsl_cdf_ugaussian_Pinv(chance) / (3 * sqrt(shape));

	return shape > LARGE_SHAPE ? root * root * root : gsl_cdf_gamma_Pinv(chance, shape, 1 / shape);
}

MhEffect
mh_effect(double mean, double variance, double level)
{
	double shape = mean * mean / variance;
	MhEffect effect = {mh_point_estimate(mean), gsl_cdf_gamma_Q(1, shape, variance / mean)};

	if (level > 0)
	{
		effect.factor.lower = mean * gamma_quantile((1 - level) / 2, shape);
		effect.factor.upper = mean * gamma_quantile((1 + level) / 2, shape);
	}
	return effect;
}

/* Of a statistic that is no larger, over all ways of signing the ranks.  Twice a rank is whole,
 * even with ties. */
static double
exact_p_value(int n, const double *ranks, double statistic)
{
	double chances[EXACT_BELOW * (EXACT_BELOW + 1) + 1] = {1};
	int most = n * (n + 1);

	for (int i = 0; i < n; i++)
		for (int sum = most, step = (int) (2 * ranks[i]); sum >= 0; sum--)
			chances[sum] = (chances[sum] + (sum >= step ? chances[sum - step] : 0)) / 2;
	return mh_min(mh_sum((int) (2 * statistic) + 1, chances), 1);
}

static double
lower_tail(int n, const double *ranks, double statistic)
{
	return n < EXACT_BELOW ? exact_p_value(n, ranks, statistic)
						   : gsl_cdf_ugaussian_P((2 * statistic + 1 - mh_sum(n, ranks)) /
												 sqrt(mh_dot(n, ranks, ranks)));
}

MhStatus
mh_signed_rank(MhHost *host, int count, const double *differences, MhSignedRank *test)
{
	MhChunk *mark = mh_mark(host);
	double *sizes = MH_NEW(host, double, count);
	double *signs = MH_NEW(host, double, count);
	int n = 0;

	*test = (MhSignedRank){0, NAN, NAN, NAN, NAN};
	for (int i = 0; i < count && host->status == MH_OK; i++)
		if (fabs(differences[i]) > 0)
		{
			sizes[n] = fabs(differences[i]);
			signs[n++] = differences[i] > 0;
		}
	if (n == 0)
		return mh_release(host, mark);

	/* Sizes become their ranks. */
	gsl_sort2(sizes, 1, signs, 1, n);
	for (int first = 0, end = 1; first < n; first = end++)
	{
		while (end < n && sizes[end] == sizes[first])
			end++;
		mh_fill(end - first, (first + end + 1) / 2.0, sizes + first);
	}
	test->n_pairs = n;
	test->statistic = mh_dot(n, sizes, signs);
	test->p_less = lower_tail(n, sizes, test->statistic);
	test->p_greater = lower_tail(n, sizes, mh_sum(n, sizes) - test->statistic);
	test->p_value = mh_min(2 * mh_min(test->p_less, test->p_greater), 1);
	return mh_release(host, mark);
}

/* At the mean hazard that the sample would have without the treatment. */
static void
measure_treatment(const MhModel *model, int k, const MhTerm *term, double level, double *values,
				  MhTreatmentEffect *effect)
{
	const MhHazard *hazard = &model->hazards[k];
	const double *log_ratios = mh_draws_of(model, term->coefficient);
	int total = mh_count_draws(model);
	double ratio = exp(model->estimates[term->coefficient]);
	double untreated = hazard->mean_rate;

	for (const MhTerm *own = hazard->terms + 1; own < hazard->terms + hazard->n_terms; own++)
		if (model->columns[own->column].covariate == model->groups.treatment)
			untreated += own->mean_gradient * expm1(-model->estimates[own->coefficient]);
	effect->ratio.value = ratio;
	effect->years_gained.value = (1 / ratio - 1) / untreated;
	if (level == 0)
		return;
	for (int d = 0; d < total; d++)
		values[d] = exp(log_ratios[d]);
	mh_central_interval(total, values, level, &effect->ratio);
	for (int d = 0; d < total; d++)
		values[d] = expm1(-log_ratios[d]) /
					(untreated * exp(mh_draw_shift(model, k, NULL, model->groups.treatment, d)));
	mh_central_interval(total, values, level, &effect->years_gained);
}

MhStatus
mh_treatment_effect(MhHost *host, const MhModel *model, int transition, int period, double level,
					MhTreatmentEffect *effect)
{
	MhChunk *mark = mh_mark(host);
	const MhGroups *groups = &model->groups;
	const MhHazard *hazard = &model->hazards[transition];
	double *differences = MH_NEW(host, double, groups->count);
	double *values = MH_NEW(host, double, mh_count_draws(model));

	*effect = (MhTreatmentEffect){
		{0, NAN, NAN, NAN, NAN}, mh_point_estimate(NAN), mh_point_estimate(NAN)};
	if (host->status != MH_OK || groups->n_periods < 2)
		return mh_release(host, mark);
	for (int g = 0; g < groups->count; g++)
		differences[g] =
			groups->tested[mh_factor_index(groups, g * groups->n_periods + period, transition)] -
			groups->tested[mh_factor_index(groups, g * groups->n_periods, transition)];
	mh_signed_rank(host, groups->count, differences, &effect->test);
	for (const MhTerm *term = hazard->terms + 1; term < hazard->terms + hazard->n_terms; term++)
		if (model->columns[term->column].covariate == groups->treatment &&
			model->columns[term->column].level == period)
			measure_treatment(model, transition, term, level, values, effect);
	return mh_release(host, mark);
}
