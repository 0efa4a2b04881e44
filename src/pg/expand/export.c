/*
 * export.c
 *	  hazard_export: one asset's model as a matrix or as median years, in the form of hazard_define.
 *
 * Where the time in a state matters, one interval's matrix would not carry on to the next.  Such a
 * model gives that of the Markov process with its mean stays.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "core/chain/span.h"
#include "core/counting/counting.h"
#include "pg/expand/call.h"
#include "pg/model/json_out.h"

enum
{
	ARGUMENT_FORM = 1,
	ARGUMENT_YEARS,
	ARGUMENT_COVARIATES
};

#define COMPARED_YEARS 100
#define LEAST_DIFFERENCE 0.0005

static const char *const forms[] = {"matrix", "median_years"};

static bool
asks_for_medians(FunctionCallInfo fcinfo)
{
	const char *form =
		PG_ARGISNULL(ARGUMENT_FORM) ? forms[0] : text_to_cstring(PG_GETARG_TEXT_PP(ARGUMENT_FORM));
	int place = mh_find_name(MH_NAMES(forms), form);

	if (place < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("form is not known"),
				errdetail("The value is \"%s\".", mh_excerpt(form)),
				mh_hint_names("forms", MH_NAMES(forms), form));
	if (place == 1 && !PG_ARGISNULL(ARGUMENT_YEARS))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("median years have no interval"), errhint("Pass NULL for years."));
	return place == 1;
}

static double *
find_matrix(MhCall *call, double years)
{
	const MhModel *model = call->model->core;
	int n = call->n_states;
	double *matrix = MH_PALLOC(double, n *n);

	if (!model->family->counts_stays && model->family->following == NULL)
	{
		const MhEstimate *estimates = mh_expand_matrix(call, years);

		for (int e = 0; e < n * n; e++)
			matrix[e] = estimates[e].value;
		return matrix;
	}

	const MhLife *lives = mh_expand_life(call);
	double rates[MH_MAX_STATES] = {0};
	MhPgHost pg;

	for (int k = 0; k + 1 < n; k++)
		rates[k] = 1 / lives[k].stay.value;
	matrix[0] = mh_sum(n - 1, rates);
	if (!isfinite(matrix[0]))
		return matrix;
	mh_plain_matrix(mh_enter_core(&pg, NULL),
					&(MhModel){.family = &mh_markov_family, .graph = model->graph}, rates, years,
					matrix);
	mh_leave_core(&pg);
	return matrix;
}

/* Leaves the matrix of one year that they stand for. */
static void
write_medians(StringInfo out, const MhCall *call, double years, double *matrix)
{
	int n = call->n_states;
	double medians[MH_MAX_STATES] = {0};

	for (int i = 0; i < n; i++)
	{
		double *row = MH_ROW(matrix, i, n);
		double leaving = mh_sum(n - 1 - i, row + i + 1);

		if (mh_sum(i, row) > 0 || (i + 1 < n && !(leaving > 0 && row[i] > 0)))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("the model cannot be stated as median years"),
					errdetail("Assets in state %s %s.", call->model->named->scale.names[i],
							  mh_sum(i, row) > 0 ? "can improve"
							  : leaving > 0      ? "all leave it at once"
												 : "never leave it"),
					errhint("Export its matrix."));
		if (i + 1 == n)
			break;
		medians[i] = -M_LN2 * years / (leaving < 0.5 ? log1p(-leaving) : log(row[i]));
		mh_fill(n, 0, row);
		row[i] = exp(-M_LN2 / medians[i]);
		row[i + 1] = 1 - row[i];
	}
	put_numbers(out, "median_years", n - 1, medians);
}

/* Follows a new asset by the matrix and by the model. */
static void
write_note(StringInfo out, MhCall *call, const double *matrix, double years, bool as_medians)
{
	int n = call->n_states;
	double shares[MH_MAX_STATES] = {1};
	const MhEstimate *forecast = mh_expand_forecast(call, shares, COMPARED_YEARS);
	double largest = 0;
	int worst_year = 0;

	for (int step = 1; step * years < COMPARED_YEARS + 1e-6; step++)
	{
		int year = (int) rint(step * years);
		double next[MH_MAX_STATES] = {0};

		mh_add_product(1, n, shares, matrix, next);
		mh_copy(n, next, shares);
		for (int j = 0; j < n && fabs(step * years - year) < 1e-6; j++)
			if (fabs(shares[j] - MH_ROW(forecast, year, n)[j].value) > largest)
			{
				largest = fabs(shares[j] - MH_ROW(forecast, year, n)[j].value);
				worst_year = year;
			}
	}
	if (largest >= LEAST_DIFFERENCE)
		put_string(
			out, "note",
			psprintf(
				"%s. From new, its shares differ from the model's by up to %.1f points, in year %d.",
				as_medians ? "This form moves at most one state a year, at the year's end"
						   : "This form takes the next state to depend on the present one alone",
				100 * largest, worst_year));
}

PG_FUNCTION_INFO_V1(hazard_export);
Datum
hazard_export(PG_FUNCTION_ARGS)
{
	bool as_medians = asks_for_medians(fcinfo);
	StringInfoData out;
	MhCall call;

	if (!mh_open_call(&call, fcinfo, 0))
		PG_RETURN_NULL();

	int n = call.n_states;
	double years = !PG_ARGISNULL(ARGUMENT_YEARS)    ? mh_call_years(&call, ARGUMENT_YEARS, "years")
				   : call.model->core->interval > 0 ? call.model->core->interval
													: 1;

	if (years < MH_LEAST_INTERVAL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("years must be at least %g", MH_LEAST_INTERVAL));
	mh_call_covariates(&call, ARGUMENT_COVARIATES);
	call.averages = true;
	if (call.asset_is_null)
		PG_RETURN_NULL();

	double *matrix = find_matrix(&call, years);

	if (!isfinite(mh_sum(n * n, matrix)) || n < 2)
		ereport(
			ERROR, errcode(ERRCODE_DATA_EXCEPTION),
			errmsg("the model leaves a hazard open, so it cannot be exported"),
			errhint(
				"hazard_summary() names it. Merge its state with a neighbour, or fit with a \"prior\"."));
	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	mh_write_scale(&out, &call.model->named->scale);
	if (as_medians)
		write_medians(&out, &call, years, matrix);
	else
	{
		put_number(&out, "interval", years);
		open_bracket(&out, "matrix", '[');
		for (int i = 0; i < n; i++)
			put_numbers(&out, NULL, n, MH_ROW(matrix, i, n));
		appendStringInfoChar(&out, ']');
	}
	write_note(&out, &call, matrix, as_medians ? 1 : years, as_medians);
	appendStringInfoChar(&out, '}');
	PG_RETURN_JSONB_P(mh_json_parse(out.data));
}
