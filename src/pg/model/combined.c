/*
 * combined.c
 *	  The layout of the extra coefficients follows from the parts, so only those are stored.
 */
#include "postgres.h"

#include "core/combined/future.h"
#include "pg/model/combined.h"
#include "pg/model/gauge.h"
#include "pg/model/json_out.h"
#include "pg/module.h"

#define MAX_EFFECT 100.0

static const char *const parts[] = {[MH_PART_REPAIRS] = "repairs",
									[MH_PART_ERRORS] = "errors",
									[MH_PART_STAYS] = "stays",
									[MH_PART_AGE] = "age",
									[MH_PART_DRIFT] = "drift"};
static const char *const drifts[] = {
	[MH_DRIFT_WEAR] = "deterioration", [MH_DRIFT_REPAIRS] = "repairs", [MH_DRIFT_LEAN] = "grading"};

const MhNames mh_part_names = {lengthof(parts), parts};
const MhNames mh_drift_names = {lengthof(drifts), drifts};

unsigned
mh_read_parts(const MhJson *list)
{
	MhNames names = mh_json_names(list);
	unsigned bits = 0;

	for (int i = 0; i < names.count; i++)
	{
		int part = mh_find_name(mh_part_names, names.items[i]);

		if (part < 0)
			mh_json_refuse_name(list, names.items[i], "parts", mh_part_names);
		bits |= 1U << part;
	}
	return bits;
}

static void
read_numbers(const MhJson *object, const char *key, int count, double least, double most,
			 double *numbers)
{
	MhJson list = mh_json_member(object, key);

	mh_json_numbers(&list, count, least, most, numbers);
}

static void
read_drift(const MhJson *json, MhCombined *combined)
{
	static const char *const keys[] = {"first_year", "n_years", "series"};
	static const char *const series_keys[] = {"spread", "effects", "errors"};
	MhJson drift = mh_json_member(json, "drift");

	if (mh_json_is_null(&drift) == mh_has_part(combined, MH_PART_DRIFT))
		mh_json_refuse(&drift, "a model has that just if it has the part \"drift\"", NULL);
	if (mh_json_is_null(&drift))
		return;
	mh_json_check_keys(&drift, MH_NAMES(keys));

	MhJson first_year = mh_json_member(&drift, "first_year");
	MhJson n_years = mh_json_member(&drift, "n_years");
	MhJson list = mh_json_member(&drift, "series");

	combined->first_year = (int) mh_json_integer(&first_year, -10000000, 10000000);
	combined->n_years = (int) mh_json_integer(&n_years, 1, MH_MAX_DRIFT_YEARS);
	mh_json_check_length(&list, MH_N_SERIES);
	for (int s = 0; s < MH_N_SERIES; s++)
	{
		MhJson series = mh_json_element(&list, s);

		mh_json_check_keys(&series, MH_NAMES(series_keys));

		MhJson spread = mh_json_member(&series, "spread");

		combined->spreads[s] = mh_json_number(&spread, 0, MH_MAX_SPREAD);
		read_numbers(&series, "effects", combined->n_years, -MAX_EFFECT, MAX_EFFECT,
					 combined->effects[s]);
		read_numbers(&series, "errors", combined->n_years, 0, MAX_EFFECT, combined->errors[s]);
	}
}

static void
read_ahead(const MhJson *json, MhCombined *combined)
{
	static const char *const keys[] = {"spreads", "assumed", "n_surveys"};
	static const double nothing[MH_N_SERIES] = {0};
	MhJson ahead = mh_json_member(json, "ahead");

	mh_set_spreads_ahead(nothing, nothing, combined);
	if (mh_json_is_null(&ahead))
		return;
	mh_json_check_keys(&ahead, MH_NAMES(keys));

	MhJson assumed = mh_json_member(&ahead, "assumed");
	MhJson n_surveys = mh_json_member(&ahead, "n_surveys");

	read_numbers(&ahead, "spreads", MH_N_SERIES, 0, MH_MAX_SPREAD, combined->spreads_ahead);
	combined->assumes_drift = mh_json_bool(&assumed);
	combined->n_surveys = (int) mh_json_integer(&n_surveys, 1, MH_MAX_DRIFT_YEARS);
}

static const char *
read_field(const MhJson *json, const char *key)
{
	MhJson name = mh_json_member(json, key);

	return mh_json_is_null(&name) ? NULL : mh_json_string(&name);
}

static void
read_works(const MhJson *json, MhNamedModel *model)
{
	MhJson kinds = mh_json_member(json, "kinds");
	MhCombined *combined = model->core.combined;

	model->works = (MhWorkNames){.built = read_field(json, "built"),
								 .repaired = read_field(json, "repaired"),
								 .work = read_field(json, "work")};
	combined->n_kinds =
		mh_json_length_within(&kinds, 0, mh_has_part(combined, MH_PART_REPAIRS) ? MH_MAX_KINDS : 0);
	if (combined->n_kinds > 0)
		mh_read_levels(&kinds, &model->works.kinds);
}

void
mh_read_combined(const MhJson *root, MhNamedModel *model)
{
	static const char *const keys[] = {"parts", "built",      "repaired",     "work",
									   "kinds", "age_center", "typical_ages", "drift",
									   "ahead", "measured"};
	MhJson json = mh_json_member(root, "combined");
	MhModel *core = &model->core;
	MhCombined *combined = core->combined = MH_PALLOC(MhCombined, 1);
	int n_coefficients = core->n_coefficients;

	mh_json_check_keys(&json, MH_NAMES(keys));

	MhJson list = mh_json_member(&json, "parts");
	MhJson measured = mh_json_member(&json, "measured");
	MhJson center = mh_json_member(&json, "age_center");
	MhJson ages = mh_json_member(&json, "typical_ages");

	core->graph.n_states = model->scale.n_states;
	if (core->graph.n_states < 2 || core->graph.n_states > MH_MAX_COMBINED_STATES)
		mh_json_refuse(&json,
					   psprintf("a combined model has from 2 to %d states", MH_MAX_COMBINED_STATES),
					   NULL);
	combined->parts = mh_read_parts(&list);
	core->gauge = mh_read_gauge(&measured, &model->scale);
	if (core->gauge != NULL && (combined->parts & MH_MEASURED_PARTS) != MH_MEASURED_PARTS)
		mh_json_refuse(&list, "a model of measurements has \"errors\" and \"stays\"", NULL);
	read_works(&json, model);
	combined->age_center = mh_json_number(&center, 0, mh_age_term(2 * MH_MAX_HORIZON));
	if (mh_has_part(combined, MH_PART_AGE))
		mh_json_numbers(&ages, core->graph.n_states, 0, 2 * MH_MAX_HORIZON, combined->typical_ages);
	read_drift(&json, combined);
	read_ahead(&json, combined);
	mh_lay_out_combined(core, 0);
	if (core->n_extras >= n_coefficients)
		mh_json_refuse(&list, "there are too few coefficients for those parts", NULL);
	mh_lay_out_combined(core, n_coefficients - core->n_extras);
}

void
mh_check_combined(const MhJson *root, MhNamedModel *model)
{
	const MhModel *core = &model->core;
	MhJson posterior = mh_json_member(root, "posterior");
	bool is_chain = core->graph.n_transitions == core->graph.n_states - 1;

	for (int k = 0; k < core->graph.n_transitions; k++)
		is_chain &= core->graph.transitions[k].from == k && core->graph.transitions[k].to == k + 1;
	if (!is_chain || core->link != MH_LINK_LOG || core->age_column > 0 ||
		!mh_json_is_null(&posterior))
		mh_json_refuse(
			root, "a combined model is a chain with the log link, no \"age\" and no draws", NULL);
}

static void
write_drift(StringInfo out, const MhCombined *combined)
{
	open_bracket(out, "drift", '{');
	put_integer(out, "first_year", combined->first_year);
	put_integer(out, "n_years", combined->n_years);
	open_bracket(out, "series", '[');
	for (int s = 0; s < MH_N_SERIES; s++)
	{
		open_bracket(out, NULL, '{');
		put_number(out, "spread", combined->spreads[s]);
		put_numbers(out, "effects", combined->n_years, combined->effects[s]);
		put_numbers(out, "errors", combined->n_years, combined->errors[s]);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoString(out, "]}");
}

static void
write_field(StringInfo out, const char *key, const char *name)
{
	if (name != NULL)
		put_string(out, key, name);
}

void
mh_write_combined(StringInfo out, const MhNamedModel *model)
{
	const MhCombined *combined = model->core.combined;

	open_bracket(out, "combined", '{');
	open_bracket(out, "parts", '[');
	for (int part = 0; part < MH_N_PARTS; part++)
		if (mh_has_part(combined, part))
			put_string(out, NULL, parts[part]);
	appendStringInfoChar(out, ']');
	if (model->core.gauge != NULL)
		mh_write_gauge(out, model->core.gauge);
	write_field(out, "built", model->works.built);
	write_field(out, "repaired", model->works.repaired);
	write_field(out, "work", model->works.work);
	open_bracket(out, "kinds", '[');
	for (int kind = 0; kind < combined->n_kinds; kind++)
		put_string(out, NULL, model->works.kinds.items[kind].text);
	appendStringInfoChar(out, ']');
	put_number(out, "age_center", combined->age_center);
	if (mh_has_part(combined, MH_PART_AGE))
		put_numbers(out, "typical_ages", model->core.graph.n_states, combined->typical_ages);
	if (combined->n_years > 0)
		write_drift(out, combined);
	if (combined->n_surveys > 0)
	{
		open_bracket(out, "ahead", '{');
		put_numbers(out, "spreads", MH_N_SERIES, combined->spreads_ahead);
		put_word(out, "assumed", combined->assumes_drift ? "true" : "false");
		put_integer(out, "n_surveys", combined->n_surveys);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, '}');
}
