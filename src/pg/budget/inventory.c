/*
 * inventory.c
 *	  The aggregate hazard_inventory, and the reading of its result.  docs/format.md describes that.
 */
#include "postgres.h"

#include "core/numeric/vector.h"
#include "pg/budget/assets.h"
#include "pg/budget/inventory.h"
#include "pg/model/json_out.h"

#define MAX_QUANTITY (MH_MAX_MAGNITUDE * 1e20)

/* About what jsonb needs to parse a byte of these lists of numbers. */
#define PARSED_PER_BYTE 8

static const char *const option_keys[] = {"cohorts", "group", "age"};

static int
read_most_cohorts(const MhAssetRows *asset_rows)
{
	MhJson options = mh_asset_rows_options(asset_rows, MH_NAMES(option_keys));
	MhJson cohorts = mh_json_member(&options, "cohorts");

	return mh_json_is_null(&cohorts) ? MH_DEFAULT_COHORTS
									 : (int) mh_json_integer(&cohorts, 1, MH_MAX_COHORTS);
}

static void
check_options(const MhAssetRows *asset_rows)
{
	(void) read_most_cohorts(asset_rows);
}

PG_FUNCTION_INFO_V1(hazard_inventory_step);
Datum
hazard_inventory_step(PG_FUNCTION_ARGS)
{
	return mh_take_single_asset(fcinfo, false, MH_NAMES(option_keys), check_options);
}

static void
write_cohort(StringInfo out, const MhModel *model, const MhCohort *cohort)
{
	open_bracket(out, NULL, '{');
	put_numbers(out, "now", model->graph.n_states, cohort->now);
	put_numbers(out, "seen", model->graph.n_states, cohort->seen);
	put_numbers(out, "since", model->graph.n_states, cohort->since);
	put_numbers(out, "rates", model->graph.n_transitions, cohort->rates);
	put_numbers(out, "columns", model->n_columns, cohort->columns);
	if (cohort->since_sd != NULL)
	{
		put_numbers(out, "since_sd", model->graph.n_states, cohort->since_sd);
		put_number(out, "age", cohort->age);
	}
	if (mh_has_drift(model))
		put_numbers(out, "squares", model->graph.n_states, cohort->squares);
	if (model->gauge != NULL)
		put_numbers(out, "places", model->graph.n_states * mh_count_places(model->gauge),
					cohort->places);
	if (cohort->dispersions != NULL)
	{
		put_numbers(out, "dispersions", model->graph.n_transitions, cohort->dispersions);
		put_numbers(out, "prior_weights", model->graph.n_transitions, cohort->prior_weights);
		put_number(out, "group_quantity", cohort->group_quantity);
	}
	appendStringInfoChar(out, '}');
}

PG_FUNCTION_INFO_V1(hazard_inventory_final);
Datum
hazard_inventory_final(PG_FUNCTION_ARGS)
{
	const MhAssetState *state = (const MhAssetState *) PG_GETARG_POINTER(0);
	const MhAssetRows *asset_rows = &state->asset_rows;

	mh_announce_asset_rows(asset_rows, fcinfo->flinfo);
	if (state->rows[0].count == 0)
		PG_RETURN_NULL();

	MhAssets assets = mh_assets_of(state, 0, mh_open_model(state->models[0]));
	int most = read_most_cohorts(asset_rows);
	MhInventory inventory;
	StringInfoData out;
	MhPgHost pg;

	if (mh_form_cohorts(mh_enter_core(&pg, asset_rows->context), &assets, most, &inventory, NULL) ==
		MH_OK)
		mh_find_now(&pg.host, &inventory);
	mh_leave_core(&pg);

	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	put_integer(&out, "inventory", mh_has_memory(assets.model) ? MH_INVENTORY_FORMAT : 1);
	put_integer(&out, "n_assets", asset_rows->n_taken);
	put_number(&out, "quantity", asset_rows->quantity);
	put_number(&out, "left_out", asset_rows->quantity_left_out);
	if (asset_rows->quantity_unknown_group > 0)
		put_number(&out, "unknown_group", asset_rows->quantity_unknown_group);
	if (asset_rows->lacks_ages)
		put_word(&out, "lacks_ages", "true");
	if (mh_caveats_of_rows(asset_rows, assets.model).counts_days)
		put_word(&out, "counts_days", "true");
	put_word(&out, "model", mh_model_text(state->models[0]));
	open_bracket(&out, "cohorts", '[');
	for (int c = 0; c < inventory.n_cohorts; c++)
	{
		write_cohort(&out, assets.model, &inventory.cohorts[c]);
		mh_check_final_memory(asset_rows->context, (Size) out.len * PARSED_PER_BYTE);
	}
	appendStringInfoString(&out, "]}");
	PG_RETURN_JSONB_P(mh_json_parse(out.data));
}

static double *
read_list(const MhJson *cohort, const char *key, int count, double least, double most)
{
	MhJson list = mh_json_member(cohort, key);
	double *numbers = MH_PALLOC(double, count);

	mh_json_numbers(&list, count, least, most, numbers);
	return numbers;
}

/* Format 1 has none of this. */
static void
read_memory(const MhJson *json, const MhModel *model, bool is_stored, MhCohort *cohort)
{
	int n_rates = model->graph.n_transitions;
	MhJson age = mh_json_member(json, "age");
	MhJson squares = mh_json_member(json, "squares");
	MhJson group_quantity = mh_json_member(json, "group_quantity");

	cohort->since_sd = is_stored
						   ? read_list(json, "since_sd", model->graph.n_states, 0, MH_MAX_HORIZON)
						   : MH_PALLOC(double, model->graph.n_states);
	if (mh_has_drift(model))
		cohort->squares =
			mh_json_is_null(&squares)
				? MH_PALLOC(double, model->graph.n_states)
				: read_list(json, "squares", model->graph.n_states, 0, MAX_QUANTITY * MAX_QUANTITY);
	if (model->gauge != NULL)
		cohort->places =
			read_list(json, "places", model->graph.n_states * mh_count_places(model->gauge), 0, 1);
	if (!is_stored)
		return;
	cohort->age = model->family->counts_stays
					  ? mh_json_number(&age, 0, 2 * MH_MAX_HORIZON)
					  : mh_json_number(&age, -2 * MH_MAX_MAGNITUDE, 2 * MH_MAX_MAGNITUDE);
	if (!mh_has_factors(model))
		return;
	cohort->dispersions = read_list(json, "dispersions", n_rates, 0, MH_MAX_DISPERSION);
	cohort->prior_weights = read_list(json, "prior_weights", n_rates, 0, 1);
	cohort->group_quantity = mh_json_number(&group_quantity, 0, 1000 * MAX_QUANTITY);
}

static MhCohort
read_cohort(const MhJson *json, const MhModel *model, int64 format)
{
	static const char *const keys[] = {"now",           "seen",           "since",   "rates",
									   "columns",       "since_sd",       "age",     "dispersions",
									   "prior_weights", "group_quantity", "squares", "places"};
	int n = model->graph.n_states;
	MhJson rates = mh_json_member(json, "rates");

	mh_json_check_keys(json, MH_NAMES(keys));
	mh_json_check_length(&rates, model->graph.n_transitions);

	MhCohort cohort = {.now = read_list(json, "now", n, 0, MAX_QUANTITY),
					   .seen = read_list(json, "seen", n, 0, MAX_QUANTITY),
					   .since = read_list(json, "since", n, 0, MH_MAX_HORIZON),
					   .rates = MH_PALLOC(double, model->graph.n_transitions),
					   .columns = read_list(json, "columns", model->n_columns,
											-2 * MH_MAX_MAGNITUDE, 2 * MH_MAX_MAGNITUDE)};

	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		MhJson rate = mh_json_element(&rates, k);

		cohort.rates[k] = mh_json_is_null(&rate) ? NAN : mh_json_number(&rate, 0, MH_MAX_MAGNITUDE);
	}
	if (mh_has_memory(model))
		read_memory(json, model, format > 1, &cohort);
	return cohort;
}

const MhNamedModel *
mh_read_inventory(Jsonb *document, MhInventory *inventory, MhInventoryDoubts *doubts)
{
	static const MhJsonSource source = {"inventory", ERRCODE_INVALID_PARAMETER_VALUE};
	static const char *const keys[] = {"inventory",   "n_assets",      "quantity",
									   "left_out",    "unknown_group", "lacks_ages",
									   "counts_days", "model",         "cohorts"};
	MhJson root = mh_json_root(document, &source);
	MhJson format = mh_json_member(&root, "inventory");
	MhJson model = mh_json_member(&root, "model");
	MhJson cohorts = mh_json_member(&root, "cohorts");
	MhJson lacks_ages = mh_json_member(&root, "lacks_ages");
	MhJson counts_days = mh_json_member(&root, "counts_days");
	double total = 0;

	if (mh_json_is_null(&format) || !mh_json_is_object(&model))
		mh_json_refuse(&root, "must be the result of hazard_inventory()",
					   "The inventory comes first, and then the plan.");

	int64 number = mh_json_integer(&format, 1, PG_INT32_MAX);

	if (number > MH_INVENTORY_FORMAT)
		mh_json_refuse(&format, "this markovhaz cannot read so new a format",
					   "Install a newer markovhaz.");
	mh_json_check_keys(&root, MH_NAMES(keys));

	const MhNamedModel *named = mh_read_model(JsonbValueToJsonb(&model.value));

	doubts->left_out = mh_json_number_or_nan(&root, "left_out", 0, MAX_QUANTITY);
	doubts->unknown_group = fmax(mh_json_number_or_nan(&root, "unknown_group", 0, MAX_QUANTITY), 0);
	doubts->caveats = mh_age_caveats(&named->core, number == 1 ? named->core.family->counts_stays
															   : !mh_json_is_null(&lacks_ages) &&
																	 mh_json_bool(&lacks_ages));
	doubts->caveats.counts_days = !mh_json_is_null(&counts_days) && mh_json_bool(&counts_days);
	doubts->caveats.lacks_factors = number == 1 && mh_has_factors(&named->core);
	inventory->model = &named->core;
	inventory->n_cohorts = mh_json_length_within(&cohorts, 1, MH_MAX_COHORTS);
	inventory->cohorts = MH_PALLOC(MhCohort, inventory->n_cohorts);
	for (int c = 0; c < inventory->n_cohorts; c++)
	{
		MhJson cohort = mh_json_element(&cohorts, c);

		CHECK_FOR_INTERRUPTS();
		inventory->cohorts[c] = read_cohort(&cohort, &named->core, number);
		total +=
			mh_sum(named->scale.n_states, mh_has_memory(&named->core) ? inventory->cohorts[c].seen
																	  : inventory->cohorts[c].now);
	}
	if (total < 1 / MAX_QUANTITY)
		mh_json_refuse(&cohorts, "they hold no quantity", NULL);
	return named;
}
