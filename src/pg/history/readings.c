/*
 * readings.c
 *	  States that say more than a grade: a measurement, or an element's quantity in each state.
 *
 * A row of quantities gets the first state's code, so that any may pair with any other.  An audit
 * takes the grade of its median unit.
 */
#include "postgres.h"

#include "pg/history/history.h"
#include "pg/input/arrays.h"
#include "pg/model/gauge.h"

static void
take_measurement(MhIntake *intake, MhReader *reader, NullableDatum argument, MhRecord *record)
{
	const MhOptions *options = intake->options;
	int state = mh_read_measurement(options->gauge, &options->scale, reader, argument,
									&record->values[mh_first_reading(intake, record)]);

	if (state == MH_STATE_UNKNOWN && options->usage == MH_FOR_AUDIT)
		record->code = (int8) mh_take_state(intake, reader, argument, "state");
	else if (state == MH_STATE_UNKNOWN && !options->skip_unknown)
		mh_refuse_measurement(reader, argument.value);
	else
		record->code = (int8) mh_code_of_state(intake, state);
	record->n_readings = state >= 0;
}

/* Returns their sum, which is NaN if one is NULL. */
static double
read_quantities(MhIntake *intake, const MhReader *reader, Datum value, double *quantities)
{
	AnyArrayType *array = DatumGetAnyArrayP(reader->kind == MH_KIND_LITERAL
												? mh_parse_array(DatumGetCString(value), FLOAT8OID)
												: value);
	int count = mh_count_elements(array, "state");
	Datum values[MH_MAX_ELEMENT_STATES];
	bool nulls[MH_MAX_ELEMENT_STATES];

	if (count == 0)
		return NAN;
	if (count != intake->n_shares)
		mh_agree_on_shares(intake, count);
	if (intake->array_type != reader->type)
		mh_init_element(&intake->element, &intake->alignment, AARR_ELEMTYPE(array));
	intake->array_type = reader->type;
	mh_unpack_array(array, count, &intake->element, intake->alignment, values, nulls);
	for (int i = 0; i < count; i++)
		quantities[i] =
			nulls[i] ? NAN : mh_read_amount(&intake->element, values[i], "each element of state");
	return mh_sum(count, quantities);
}

static void
take_quantities(MhIntake *intake, const MhReader *reader, Datum value, MhRecord *record)
{
	double *shares = record->values + mh_first_reading(intake, record);
	double total = read_quantities(intake, reader, value, shares);

	record->code = (int8) (isnan(total) ? MH_STATE_NULL : total == 0 ? MH_STATE_NOT_RATED : 0);
	if (record->code < 0)
		return;
	for (int i = 0; i < intake->n_shares; i++)
		shares[i] /= total;
	record->n_readings = intake->n_shares;
	if (intake->options->usage == MH_FOR_AUDIT)
		record->code =
			(int8) mh_code_of_state(intake, mh_quantile_index(intake->n_shares, shares, 1, 0.5));
}

void
mh_take_reading(MhIntake *intake, MhReader *reader, NullableDatum argument, MhRecord *record)
{
	if (intake->options->gauge != NULL)
		take_measurement(intake, reader, argument, record);
	else if (!argument.isnull &&
			 ((reader->type == intake->array_type && reader->kind == MH_KIND_OTHER) ||
			  mh_is_array(reader, argument.value)))
		take_quantities(intake, reader, argument.value, record);
	else
		record->code = (int8) mh_take_state(intake, reader, argument, "state");
}

/* Compares from the worst state. */
int
mh_compare_readings(const MhIntake *intake, const MhRecord *a, const MhRecord *b)
{
	const MhOptions *options = intake->options;
	const double *left = a->values + mh_first_reading(intake, a);
	const double *right = b->values + mh_first_reading(intake, b);
	bool larger_stands = (options->same_time == MH_SAME_TIME_BETTER) ==
						 (options->gauge != NULL && options->gauge->worse_is_lower);

	if (a->n_readings != b->n_readings)
		return b->n_readings - a->n_readings;
	for (int i = a->n_readings - 1; i >= 0; i--)
		if (left[i] != right[i])
			return (left[i] > right[i]) == larger_stands ? -1 : 1;
	return 0;
}
