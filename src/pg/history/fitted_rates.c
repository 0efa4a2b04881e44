/*
 * fitted_rates.c
 *	  The model is still that of its estimation, so covariates and groups go by their codes.
 */
#include "postgres.h"

#include "core/judge/score.h"
#include "core/mixed/factors.h"
#include "pg/history/fitted_rates.h"
#include "pg/model/group_index.h"

static int
compare_numbers(const void *a, const void *b)
{
	return (*(const double *) a > *(const double *) b) -
		   (*(const double *) a < *(const double *) b);
}

static int
unit_of(const MhEstimation *fitted, const MhRecord *record, const double *columns)
{
	const MhGroups *groups = &fitted->model.core.groups;

	if (!mh_has_factors(&fitted->model.core))
		return MH_STANDARD_GROUP;

	double number = mh_record_group(fitted->intake->options, record);
	const double *found =
		bsearch(&number, fitted->group_ids, groups->count, sizeof(double), compare_numbers);

	return mh_unit_of_group(&fitted->model, columns,
							found != NULL ? (int) (found - fitted->group_ids) : -1);
}

const MhRates *
mh_inspected_rates(MhHost *host, const MhEstimation *fitted, const MhAsset *asset, int i,
				   double years_before, int *unit)
{
	const MhIntake *intake = fitted->intake;
	const MhRecord *record = asset->records[i].record;
	double row[MH_MAX_ROW_VALUES] = {0};
	double *columns = MH_NEW(host, double, fitted->model.core.n_columns);
	MhRates *rates = MH_NEW(host, MhRates, 1);

	*unit = MH_STANDARD_GROUP;
	if (!asset->inspections[i].has_covariates || rates == NULL)
		return NULL;
	mh_copy(intake->names.count, record->values + mh_count_roles(intake->options),
			row + MH_VALUE_COVARIATES);
	mh_advance_age(intake, -years_before, row + MH_VALUE_COVARIATES);
	if (!mh_row_columns(&fitted->sample, &fitted->model.core,
						&(MhBlock){.n_rows = 1, .stride = 1, .values = row}, 0, columns) ||
		mh_rates(host, &fitted->model.core, columns, 0, rates) != MH_OK)
		return NULL;
	*unit = unit_of(fitted, record, columns);
	return mh_apply_factors(host, rates, *unit) == MH_OK ? rates : NULL;
}
