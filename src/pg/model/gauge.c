/*
 * gauge.c
 *	  A stored gauge has the keys of the option, and what the fit added.
 */
#include "postgres.h"

#include "core/combined/combined.h"
#include "pg/model/gauge.h"
#include "pg/model/json_out.h"
#include "pg/module.h"

#define EXAMPLE "Write \"measured\": {\"thresholds\": [1.5, 2.7], \"worse\": \"higher\"}."

/* As a part of the thresholds' size or span. */
#define NARROWEST_STATE 1e-5

static const char *const keys[] = {"thresholds", "worse", "bands", "step", "edges"};
static const char *const directions[] = {"higher", "lower"};

static MhGauge *
read_option(const MhJson *measured)
{
	MhJson list = mh_json_member(measured, "thresholds");
	MhJson worse = mh_json_member(measured, "worse");
	MhGauge *gauge = MH_PALLOC(MhGauge, 1);

	if (mh_json_is_null(&list) || mh_json_is_null(&worse))
		mh_json_refuse(measured, "must give the \"thresholds\", and say which side is \"worse\"",
					   EXAMPLE);

	int count = mh_json_length_within(&list, 1, MH_MAX_COMBINED_STATES - 1);

	mh_json_numbers(&list, count, -MH_MAX_MEASUREMENT, MH_MAX_MEASUREMENT, gauge->thresholds);
	for (int i = 1; i < count; i++)
		if (!(gauge->thresholds[i] - gauge->thresholds[i - 1] >
			  NARROWEST_STATE * mh_largest_magnitude(count, gauge->thresholds) +
				  1 / MH_MAX_MEASUREMENT))
			mh_json_refuse(&list, "they must ascend, and differ within five digits",
						   "List them from the lowest, whichever side is worse.");
	gauge->n_states = count + 1;
	gauge->worse_is_lower = mh_json_choice(&worse, MH_NAMES(directions)) == 1;
	return gauge;
}

static void
name_states(const MhGauge *gauge, MhScale *scale)
{
	int n = gauge->n_states;
	const char *names[MH_MAX_COMBINED_STATES];

	for (int i = 0; i < n; i++)
		names[gauge->worse_is_lower ? n - 1 - i : i] =
			i == 0 ? psprintf("under %.10g", gauge->thresholds[0])
			: i == n - 1
				? psprintf("%.10g or more", gauge->thresholds[i - 1])
				: psprintf("%.10g to %.10g", gauge->thresholds[i - 1], gauge->thresholds[i]);
	mh_name_states(scale, (MhNames){n, names});
}

static void
check_count(const MhJson *measured, const MhGauge *gauge, const MhScale *scale)
{
	if (scale->n_states != gauge->n_states)
		mh_json_refuse(measured,
					   psprintf("its thresholds make %d states, and %d are named", gauge->n_states,
								scale->n_states),
					   "Name one more state than there are thresholds, or leave out \"states\".");
}

MhGauge *
mh_read_thresholds(const MhJson *measured, MhScale *scale)
{
	if (mh_json_is_null(measured))
		return NULL;
	if (!mh_json_is_object(measured))
		mh_json_refuse(measured, "must be an object", EXAMPLE);
	mh_json_check_keys(measured, (MhNames){2, keys});

	MhGauge *gauge = read_option(measured);

	if (scale->n_states == 0)
		name_states(gauge, scale);
	check_count(measured, gauge, scale);
	return gauge;
}

MhGauge *
mh_read_gauge(const MhJson *measured, const MhScale *scale)
{
	if (mh_json_is_null(measured))
		return NULL;
	mh_json_check_keys(measured, MH_NAMES(keys));

	MhGauge *gauge = read_option(measured);
	MhJson bands = mh_json_member(measured, "bands");
	MhJson step = mh_json_member(measured, "step");
	MhJson edges = mh_json_member(measured, "edges");
	int n = gauge->n_states;

	check_count(measured, gauge, scale);
	gauge->n_bands = (int) mh_json_integer(&bands, 2, Min(MH_MAX_BANDS, MH_MAX_LATENT / n));
	gauge->step = mh_json_number(&step, 0, 8 * MH_MAX_MEASUREMENT);
	mh_json_numbers(&edges, n + 1, -4 * MH_MAX_MEASUREMENT, 4 * MH_MAX_MEASUREMENT, gauge->edges);
	for (int i = 0; i < n; i++)
		if (!(mh_band_width(gauge, i) > pow(MH_MAX_MEASUREMENT, -3) &&
			  mh_band_width(gauge, i) < 1) ||
			(mh_gauge_span(gauge) < 0) != gauge->worse_is_lower)
			mh_json_refuse(&edges, "they must run from the best to the worst", NULL);
	return gauge;
}

void
mh_write_gauge(StringInfo out, const MhGauge *gauge)
{
	open_bracket(out, "measured", '{');
	put_numbers(out, "thresholds", gauge->n_states - 1, gauge->thresholds);
	put_string(out, "worse", directions[gauge->worse_is_lower]);
	put_integer(out, "bands", gauge->n_bands);
	put_number(out, "step", gauge->step);
	put_numbers(out, "edges", gauge->n_states + 1, gauge->edges);
	appendStringInfoChar(out, '}');
}

static bool
is_not_rated(const MhScale *scale, double value)
{
	for (int i = 0; i < scale->labels.count; i++)
		if (scale->state_of[i] == MH_STATE_NOT_RATED &&
			(float) scale->labels.items[i].order == (float) value)
			return true;
	return false;
}

int
mh_read_measurement(const MhGauge *gauge, const MhScale *scale, MhReader *reader,
					NullableDatum argument, double *value)
{
	*value = NAN;
	if (argument.isnull)
		return MH_STATE_NULL;
	if (reader->kind == MH_KIND_OTHER)
		mh_refuse_type(reader, "a measurement", "a number", NULL);
	if (reader->kind == MH_KIND_NUMBER)
		*value = mh_read_number(reader, argument.value, "a measurement");
	else
	{
		const MhLabel *label = mh_read_label(reader, argument.value, "a measurement");
		int state = mh_scale_state(scale, label);

		if (label == NULL || reader->is_enum || isnan(label->order))
			return state >= 0 ? MH_STATE_UNKNOWN : state;
		*value = label->order;
	}
	*value = mh_max(mh_min(*value, MH_MAX_MEASUREMENT), -MH_MAX_MEASUREMENT);
	return is_not_rated(scale, *value) ? MH_STATE_NOT_RATED : mh_gauge_state(gauge, *value);
}

void
mh_refuse_measurement(MhReader *reader, Datum value)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a measurement must be a number"),
			errdetail("The value is \"%s\".",
					  mh_excerpt(mh_read_label(reader, value, "a measurement")->text)),
			errhint("Add it to \"not_rated\" in the fit, or make it NULL."));
}
