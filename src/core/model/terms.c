/*
 * terms.c
 *	  Lists a model's terms by covariate, and tests each against zero.
 */
#include "core/model/terms.h"

#include <gsl/gsl_cdf.h>

#include "core/numeric/cholesky.h"
#include "core/numeric/vector.h"

double
mh_p_value(double statistic, int df)
{
	return df > 0 && !isnan(statistic) ? gsl_cdf_chisq_Q(statistic, df) : NAN;
}

void
mh_count_uses(const MhModel *model, int *n_uses)
{
	memset(n_uses, 0, model->n_coefficients * sizeof(int));
	for (int k = 0; k < model->graph.n_transitions; k++)
		for (int t = 0; t < model->hazards[k].n_terms; t++)
			n_uses[model->hazards[k].terms[t].coefficient]++;
}

MhTermTest *
mh_list_terms(MhHost *host, const MhModel *model, int *count)
{
	MhTermTest *tests = MH_NEW(host, MhTermTest, model->n_coefficients);
	int n_uses[MH_MAX_COEFFICIENTS];

	*count = 0;
	mh_count_uses(model, n_uses);
	for (int k = 0; k < model->graph.n_transitions && tests != NULL; k++)
	{
		const MhTerm *terms = model->hazards[k].terms;

		for (int t = 1; t < model->hazards[k].n_terms; t++)
		{
			int covariate = model->columns[terms[t].column].covariate;
			int *uses = &n_uses[terms[t].coefficient];

			if (*uses > 0 && covariate != model->columns[terms[t - 1].column].covariate)
				tests[(*count)++] = (MhTermTest){.transition = *uses > 1 ? -1 : k,
												 .covariate = covariate,
												 .estimate = NAN,
												 .statistic = NAN,
												 .lr_statistic = NAN};
			*uses = 0;
		}
	}
	return tests;
}

bool
mh_term_is_tested(const MhModel *model, const MhTermTest *test, int transition, const MhTerm *term)
{
	return (test->transition < 0 || test->transition == transition) &&
		   model->columns[term->column].covariate == test->covariate;
}

/* The test's coefficients, from the first transition that has any. */
static int
gather(const MhModel *model, const MhTermTest *test, int *coefficients, bool *is_number)
{
	int count = 0;

	for (int k = 0; k < model->graph.n_transitions && count == 0; k++)
		for (const MhTerm *term = model->hazards[k].terms;
			 term < model->hazards[k].terms + model->hazards[k].n_terms; term++)
			if (mh_term_is_tested(model, test, k, term))
			{
				coefficients[count++] = term->coefficient;
				*is_number = model->columns[term->column].level == 0;
			}
	return count;
}

MhStatus
mh_wald_test(MhHost *host, const MhModel *model, MhTermTest *test)
{
	int coefficients[MH_MAX_COLUMNS];
	double values[MH_MAX_COLUMNS] = {0};
	bool is_number = false;
	int n = gather(model, test, coefficients, &is_number);
	bool estimated = true;

	for (int i = 0; i < n; i++)
	{
		values[i] = model->estimates[coefficients[i]];
		estimated &= mh_has_estimate(model->statuses[coefficients[i]]);
	}
	test->estimate = is_number && estimated ? values[0] : NAN;
	test->statistic = NAN;
	test->df = n;
	if (!estimated || model->covariance == NULL)
		return MH_OK;

	MhChunk *mark = mh_mark(host);
	double *covariance = MH_NEW(host, double, n *n);

	for (int i = 0; i < n && covariance != NULL; i++)
		for (int j = 0; j <= i; j++)
			MH_ROW(covariance, i, n)
	[j] = MH_ROW(model->covariance, coefficients[i], model->n_coefficients)[coefficients[j]];
	if (covariance != NULL && mh_cholesky(host, n, covariance, NULL, 1e-12, NULL) == 0)
	{
		mh_cholesky_forward(n, covariance, values);
		test->statistic = mh_dot(n, values, values);
	}
	return mh_release(host, mark);
}

bool
mh_uses_covariate(const MhModel *model, int covariate)
{
	bool has_column = false;

	for (int c = 1; c < model->n_columns; c++)
		has_column |= model->columns[c].covariate == covariate;
	for (int k = 0; k < model->graph.n_transitions; k++)
		for (int t = 1; t < model->hazards[k].n_terms; t++)
			if (model->columns[model->hazards[k].terms[t].column].covariate == covariate)
				return true;
	return !has_column;
}
