/*
 * input.c
 *	  Every function of shares goes through these checks, so all refuse the same values.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/model/health.h"
#include "core/numeric/vector.h"
#include "pg/module.h"
#include "pg/shares/input.h"

bool
mh_normalise_shares(int count, double *shares)
{
	double total = mh_sum(count, shares);

	if (total == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("shares must not all be zero"),
				errhint("Pass NULL for a member that was not inspected."));
	for (int j = 0; j < count; j++)
		shares[j] = shares[j] / total + 0.0;
	return !isnan(total);
}

double *
mh_read_shares(const MhReader *reader, Datum value, int most_ranks, int *count)
{
	double *shares = mh_read_amounts(reader, value, "shares", count);

	if (*count < 2)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("shares must cover at least two ranks"),
				errdetail("The array's length is %d.", *count),
				errhint("List every rank from best to worst, with 0 for one that holds nothing."));
	mh_check_limit("ranks", *count, most_ranks, "Add neighbouring ranks together.");
	return mh_normalise_shares(*count, shares) ? shares : NULL;
}

double
mh_read_age(MhReader *reader, Datum value)
{
	double age = mh_read_years(reader, value, "age");

	mh_check_limit(
		"years of age", age, MH_MAX_HORIZON,
		"This is the time since the asset was new, not a calendar year or a number of days.");
	mh_doubt_years(reader, age, MH_IMPLAUSIBLE_AGE, "age");
	return age;
}

const double *
mh_read_weights(const MhReader *reader, NullableDatum value, int n_ranks)
{
	int count = n_ranks;
	double *weights = value.isnull ? MH_PALLOC(double, n_ranks)
								   : mh_read_amounts(reader, value.value, "weights", &count);

	if (count != n_ranks)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("there must be one weight for each rank"),
				errdetail("There are %d weights for %d ranks.", count, n_ranks));
	if (isnan(mh_sum(count, weights)))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("weights must not hold a NULL"));
	if (value.isnull)
		mh_default_weights(n_ranks, weights);
	return weights;
}

static int
compare_rows(const void *a, const void *b, void *width)
{
	const double *left = a;
	const double *right = b;

	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < *(const int *) width; i++)
		if (left[i] != right[i])
			return left[i] < right[i] ? -1 : 1;
	return 0;
}

MhShareRows
mh_distinct_share_rows(int n_ranks, int count, double *values)
{
	int width = MH_SHARES_FIRST + n_ranks;
	int n_kept = 0;

	qsort_arg(values, count, width * sizeof(double), compare_rows, &width);
	for (int r = 0; r < count; r++)
		if (r == 0 ||
			compare_rows(MH_ROW(values, r, width), MH_ROW(values, n_kept - 1, width), &width) != 0)
			memmove(MH_ROW(values, n_kept++, width), MH_ROW(values, r, width),
					width * sizeof(double));
	return (MhShareRows){n_ranks, n_kept, values};
}

/* The severity in a label of the crack hierarchy, or -1. */
static int
severity_of(const char *label)
{
	size_t n_digits = strspn(label, "0123456789");

	return n_digits >= 1 && n_digits <= 2 && label[n_digits] == '-' ? (int) strtol(label, NULL, 10)
																	: -1;
}

/* A stored model has its hierarchy written out, so that is known by its labels. */
void
mh_default_state_weights(const MhScale *scale, double *weights)
{
	bool is_hierarchy = mh_find_name(mh_state_names(scale), "0-0") >= 0;
	int worst = 0;

	for (int i = 0; i < scale->n_states && is_hierarchy; i++)
	{
		is_hierarchy = severity_of(scale->names[i]) >= 0;
		worst = Max(worst, severity_of(scale->names[i]));
	}
	mh_default_weights(scale->n_states, weights);
	for (int i = 0; i < scale->n_states && is_hierarchy && worst > 0; i++)
		weights[i] = 1 - (double) severity_of(scale->names[i]) / worst;
}

const double *
mh_read_state_weights(const MhReader *reader, NullableDatum value, const MhScale *scale)
{
	if (!value.isnull)
		return mh_read_weights(reader, value, scale->n_states);

	double *weights = MH_PALLOC(double, scale->n_states);

	mh_default_state_weights(scale, weights);
	return weights;
}
