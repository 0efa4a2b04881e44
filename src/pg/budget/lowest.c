/*
 * lowest.c
 *	  The aggregate hazard_lowest_rating: Good, Fair and Poor by an asset's worst component.
 */
#include "postgres.h"

#include "pg/budget/assets.h"
#include "pg/input/arrays.h"

/* 23 CFR 490.409 */
#define LEAST_GOOD 7
#define MAX_POOR 4

enum
{
	GOOD,
	FAIR,
	POOR
};

static const char *const keys[] = {"good", "poor", "group", "age"};
static const char *const class_names[MH_N_RATINGS] = {"Good", "Fair", "Poor"};

static void
classify_by_rating(const MhScale *scale, int *classes)
{
	MhStateSet seen = 0;

	for (int i = 0; i < scale->labels.count; i++)
	{
		const MhLabel *label = &scale->labels.items[i];
		int state = mh_scale_state(scale, label);
		int class = label->order >= LEAST_GOOD ? GOOD : label->order > MAX_POOR ? FAIR : POOR;

		if (state < 0)
			continue;
		if (!(label->order >= 0 && label->order <= 9) ||
			(MH_HAS_STATE(seen, state) && classes[state] != class) ||
			(state > 0 && !(label->order < mh_label(scale->names[state - 1]).order)))
			ereport(
				ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a model's states do not fall into Good (9 to 7), Fair (6 and 5) and Poor"),
				errdetail("The label \"%s\" of state %s does not fit.", mh_excerpt(label->text),
						  scale->names[state]),
				errhint(
					"For another scale, list the states in the options \"good\" and \"poor\"."));
		classes[state] = class;
		seen |= MH_STATE(state);
	}
}

static void
classify(const MhAssetRows *asset_rows, const MhScale *scale, int *classes)
{
	MhJson options = mh_asset_rows_options(asset_rows, MH_NAMES(keys));
	MhJson good = mh_json_member(&options, "good");
	MhJson poor = mh_json_member(&options, "poor");

	if (mh_json_is_null(&good) && mh_json_is_null(&poor))
	{
		classify_by_rating(scale, classes);
		return;
	}

	MhStateSet good_states = mh_json_states(&good, scale);
	MhStateSet poor_states = mh_json_states(&poor, scale);

	if ((good_states & poor_states) != 0)
		mh_json_refuse(&poor, "one of those is also good", NULL);
	for (int i = 0; i < scale->n_states; i++)
		classes[i] = MH_HAS_STATE(good_states, i)   ? GOOD
					 : MH_HAS_STATE(poor_states, i) ? POOR
													: FAIR;
}

static void
take_models(MhAssetState *state)
{
	ArrayType *array = (ArrayType *) state->asset_rows.models.whole;
	int classes[MH_MAX_STATES];
	Datum *models;
	bool *nulls;
	int count;

	deconstruct_array(array, ARR_ELEMTYPE(array), -1, false, TYPALIGN_INT, &models, &nulls, &count);
	mh_check_limit("components", count, MH_MAX_COMPONENTS, NULL);
	for (int c = 0; c < count; c++)
	{
		if (nulls[c])
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("models must not hold a NULL"),
					errhint("Leave out a component that has no model."));
		classify(&state->asset_rows, &mh_open_model(models[c])->named->scale, classes);
		state->models[state->n_models++] = models[c];
	}
}

static void
take_row(MhAssetState *state, MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	double(*rows)[MH_MAX_ASSET_VALUES] = palloc(sizeof(*rows) * state->n_models);
	MhElements grades = {0};
	MhReason reason = MH_REASON_NULL; /* until a component has a grade */
	bool usable = true;

	if (!PG_ARGISNULL(MH_ARGUMENT_STATE))
		mh_read_elements(mh_call_reader(call, MH_ARGUMENT_STATE),
						 PG_GETARG_DATUM(MH_ARGUMENT_STATE), TEXTOID, "states", &grades);
	if (!PG_ARGISNULL(MH_ARGUMENT_STATE) && grades.count != state->n_models)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("there must be one state for each model"),
				errdetail("There are %d states for %d models.", grades.count, state->n_models),
				errhint("Give NULL for a component that an asset lacks."));
	for (int c = 0; c < grades.count && usable; c++)
	{
		(void) mh_use_model(call, state->models[c]);

		int grade = mh_read_asset_state(
			call, &grades.reader, (NullableDatum){grades.values[c], grades.nulls[c]}, "a state");

		memset(rows[c], 0, mh_asset_width(call->model->core) * sizeof(double));
		rows[c][MH_ASSET_STATE] = Max(grade, -1);
		if (grade < 0)
			continue;
		reason = mh_read_asset(state, call, MH_ARGUMENT_HORIZON + 1, rows[c]);
		usable = reason == MH_USED && !mh_is_undetermined(call->model->core, rows[c], grade);
	}

	double quantity = mh_row_quantity(call, MH_ARGUMENT_QUANTITY);

	if (!usable || reason != MH_USED)
	{
		mh_leave_out(&state->asset_rows, reason, quantity);
		return;
	}
	for (int c = 0; c < state->n_models; c++)
	{
		rows[c][MH_ASSET_QUANTITY] = quantity;
		mh_keep_asset(state, c, mh_open_model(state->models[c])->core, rows[c]);
	}
	mh_count_asset(state, rows[0]);
}

PG_FUNCTION_INFO_V1(hazard_lowest_rating_step);
Datum
hazard_lowest_rating_step(PG_FUNCTION_ARGS)
{
	MhAssetState *state = mh_asset_state(fcinfo, sizeof(MhAssetState));
	MhCall call;

	(void) mh_take_asset_rows_options(&state->asset_rows, fcinfo, MH_ARGUMENT_HORIZON + 2,
									  MH_NAMES(keys));
	if (!mh_begin_asset(state, &call, fcinfo, true))
		PG_RETURN_POINTER(state);
	if (mh_take_models(&state->asset_rows, PG_GETARG_DATUM(MH_ARGUMENT_MODEL), true))
		take_models(state);
	take_row(state, &call);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(hazard_lowest_rating_final);
Datum
hazard_lowest_rating_final(PG_FUNCTION_ARGS)
{
	const MhAssetState *state = (const MhAssetState *) PG_GETARG_POINTER(0);
	const MhAssetRows *asset_rows = &state->asset_rows;
	MhComponent components[MH_MAX_COMPONENTS];

	mh_announce_asset_rows(asset_rows, fcinfo->flinfo);
	if (state->rows[0].count == 0)
		PG_RETURN_NULL();
	for (int c = 0; c < state->n_models; c++)
	{
		const MhOpenModel *model = mh_open_model(state->models[c]);

		components[c].assets = mh_assets_of(state, c, model);
		classify(asset_rows, &model->named->scale, components[c].ratings);
	}

	int count = ((int) state->horizon + 1) * MH_N_RATINGS;
	double *independent = MH_PALLOC(double, count);
	double *alike = MH_PALLOC(double, count);
	MhCaveats caveats = mh_caveats_of_rows(asset_rows, mh_open_model(state->models[0])->core);
	MhResult result;
	MhPgHost pg;

	mh_lowest_rating(mh_enter_core(&pg, asset_rows->context), state->n_models, components,
					 (int) state->horizon, independent, alike, &caveats.is_rough);
	mh_leave_core(&pg);

	const char *caveat = mh_caveat_text(caveats);

	mh_begin_array(&result, fcinfo);
	for (int i = 0; i < count; i++)
	{
		mh_put_integer(&result, i / MH_N_RATINGS);
		mh_put_text(&result, class_names[i % MH_N_RATINGS]);
		mh_put_integer(&result, i % MH_N_RATINGS + 1);
		mh_put_number(&result, independent[i]);
		mh_put_number(&result, independent[i] / asset_rows->quantity);
		mh_put_number(&result, alike[i] / asset_rows->quantity);
		mh_put_number(&result, asset_rows->quantity_left_out);
		mh_put_number(&result, asset_rows->quantity_unknown_group);
		mh_put_text(&result, caveat);
		mh_end_row(&result);
	}
	return mh_end_array(&result);
}
