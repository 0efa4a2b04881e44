/*
 * time.c
 *	  Dates, timestamps and years.  Days count from 2000-01-01, in UTC if there is a time zone.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"

#include "pg/input/time.h"

#define EPOCH_YEAR 2000
#define TIME_TYPES "a date, a timestamp or a number of years"

static bool
is_calendar_type(Oid type)
{
	return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
}

double
mh_units_per_year(const MhReader *reader, const char *what)
{
	if (is_calendar_type(reader->type) || reader->kind == MH_KIND_LITERAL)
		return DAYS_PER_YEAR;
	if (reader->kind != MH_KIND_NUMBER && reader->type != INTERVALOID)
		mh_refuse_type(reader, what, TIME_TYPES, "Convert text with hazard_date().");
	return 1;
}

/* The day on which a year starts; exact from 1901 to 2099. */
static double
first_day(double year)
{
	return ceil((year - EPOCH_YEAR) * DAYS_PER_YEAR);
}

static double
from_years(double years, double units_per_year)
{
	return units_per_year == 1 ? years
							   : first_day(floor(years)) + (years - floor(years)) * DAYS_PER_YEAR;
}

static double
from_days(double days, double units_per_year)
{
	double year = EPOCH_YEAR + floor(floor(days) / DAYS_PER_YEAR);

	return units_per_year == 1 ? year + (days - first_day(year)) / DAYS_PER_YEAR : days;
}

double
mh_calendar_year(double time, double units_per_year)
{
	return units_per_year == 1 ? time : from_days(time, 1);
}

static double
calendar_days(Oid type, Datum value, const char *what)
{
	if (type == DATEOID ? DATE_NOT_FINITE(DatumGetDateADT(value))
						: TIMESTAMP_NOT_FINITE(DatumGetTimestamp(value)))
		ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
				errmsg("%s must be finite", what), errhint("Use NULL for a missing value."));
	return type == DATEOID ? DatumGetDateADT(value)
						   : (double) DatumGetTimestamp(value) / USECS_PER_DAY;
}

/* Only the ISO form is taken, because any other means what DateStyle says that day. */
static double
text_time(const char *text, double units_per_year, const char *what)
{
	MhLabel label = mh_label(text);
	const char *key = label.key;

	if (key[0] == '\0')
		return NAN;
	if (fabs(label.order) < 1e6)
		return from_years(label.order, units_per_year);
	if (strspn(key, "0123456789") != 4 || key[4] != '-')
		ereport(ERROR, errcode(ERRCODE_INVALID_DATETIME_FORMAT),
				errmsg("%s must be %s", what, TIME_TYPES),
				errdetail("The value is \"%s\".", mh_excerpt(text)),
				errhint("Write dates as YYYY-MM-DD, or convert them with hazard_date()."));

	bool has_zone = strlen(key) > 10 && strpbrk(key + 10, "z+-") != NULL;
	Datum stamp =
		DirectFunctionCall3(has_zone ? timestamptz_in : timestamp_in, CStringGetDatum(label.text),
							ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

	return from_days(calendar_days(TIMESTAMPOID, stamp, what), units_per_year);
}

double
mh_read_time(const MhReader *reader, Datum value, double units_per_year, const char *what)
{
	Oid output;
	bool is_varlena;

	if (is_calendar_type(reader->type))
		return from_days(calendar_days(reader->type, value, what), units_per_year);
	if (reader->kind == MH_KIND_NUMBER)
		return from_years(mh_read_number(reader, value, what), units_per_year);
	if (reader->type == INTERVALOID && units_per_year == 1)
		return mh_read_years(reader, value, what);
	if (reader->kind == MH_KIND_OTHER)
		mh_refuse_type(reader, what, TIME_TYPES, NULL);
	getTypeOutputInfo(reader->type, &output, &is_varlena);
	return text_time(OidOutputFunctionCall(output, value), units_per_year, what);
}

double
mh_read_repair_time(const MhReader *reader, Datum value, double units_per_year, double inspected,
					const char *what)
{
	double time = mh_read_time(reader, value, units_per_year, what);

	return time == from_years(0, units_per_year) &&
				   inspected - time > MH_MAX_HORIZON * units_per_year
			   ? NAN
			   : time;
}

const char *
mh_spell_time(double time, double units_per_year)
{
	int year;
	int month;
	int day;

	if (units_per_year == 1 || !(fabs(time) < POSTGRES_EPOCH_JDATE))
		return psprintf("%.10g", mh_calendar_year(time, units_per_year));
	j2date((int) floor(time) + POSTGRES_EPOCH_JDATE, &year, &month, &day);
	return psprintf("%04d-%02d-%02d", year, month, day);
}

void
mh_check_time_is_age(double units_per_year, double age)
{
	if (units_per_year != 1 || age < 0 || age > MH_MAX_HORIZON)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("inspected must be the asset's age, from 0 to %d years", MH_MAX_HORIZON),
			errhint(
				"With dates or calendar years, name the field of construction in the option \"built\"."));
}
