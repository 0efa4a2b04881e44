/*
 * asset_rows.c
 *	  Money follows from these totals, so an asset that is left out is always counted and reported.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "utils/arrayaccess.h"

#include "core/budget/inventory.h"
#include "core/numeric/random.h"
#include "pg/budget/asset_rows.h"
#include "pg/budget/plan.h"
#include "pg/fit/estimate.h"
#include "pg/fit/site.h"
#include "pg/input/bytes.h"
#include "pg/input/spelling.h"

/* A mean time since inspection beyond this is a count of days. */
#define IMPLAUSIBLE_YEARS 60

#define N_ANNOUNCEMENTS 6

bool
mh_take_constant(MemoryContext context, NullableDatum value, const char *what, MhConstant *constant)
{
	struct varlena *passed = value.isnull ? NULL : (struct varlena *) DatumGetPointer(value.value);

	/* A pointer into memory says nothing of what is there now. */
	if (passed != NULL && VARATT_IS_EXTERNAL(passed) && !VARATT_IS_EXTERNAL_ONDISK(passed))
		passed = detoast_attr(passed);
	if (likely(constant->taken && mh_same_bytes(passed, constant->as_passed)))
		return false;

	const struct varlena *whole = passed != NULL ? pg_detoast_datum(passed) : NULL;

	if (constant->taken && !mh_same_bytes(whole, constant->whole))
		mh_refuse_varying(what);
	if (constant->taken)
		return false;
	*constant = (MhConstant){mh_copy_bytes(context, passed), mh_copy_bytes(context, whole), true};
	return true;
}

/* Tells an array of models from others by their digests, without comparing the rest. */
static uint64
identity_of_models(Datum value)
{
	const struct varlena *raw = (const struct varlena *) DatumGetPointer(value);

	if (VARATT_IS_EXTERNAL_ONDISK(raw))
		return mh_model_identity(value);

	AnyArrayType *array = DatumGetAnyArrayP(value);
	int count = ArrayGetNItems(AARR_NDIM(array), AARR_DIMS(array));
	uint64 identity = 0;
	array_iter items;

	array_iter_setup(&items, array);
	for (int i = 0; i < count; i++)
	{
		bool is_null;
		Datum model = array_iter_next(&items, &is_null, i, -1, false, TYPALIGN_INT);

		identity = mh_mix(identity + (is_null ? 1 : mh_model_identity(model)));
	}
	return identity;
}

bool
mh_take_models(MhAssetRows *asset_rows, Datum value, bool several)
{
	uint64 identity = several ? identity_of_models(value) : mh_model_identity(value);

	if (likely(asset_rows->models.taken && identity == asset_rows->models_identity))
		return false;
	asset_rows->models_identity = identity;
	return mh_take_constant(asset_rows->context, (NullableDatum){.value = value},
							several ? "models" : "model", &asset_rows->models);
}

void
mh_take_constant_number(double value, const char *what, double *constant)
{
	if (isnan(value))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("%s must not be NULL", what));
	if (!isnan(*constant) && value != *constant)
		mh_refuse_varying(what);
	*constant = value;
}

void *
mh_asset_state(FunctionCallInfo fcinfo, Size size)
{
	if (likely(!PG_ARGISNULL(0)))
		return PG_GETARG_POINTER(0);

	MemoryContext context = mh_aggregate_context(fcinfo);
	MhAssetRows *asset_rows = MemoryContextAllocZero(context, size);

	mh_check_fit_memory(context, 0);
	asset_rows->context = context;
	return asset_rows;
}

MhJson
mh_asset_rows_options(const MhAssetRows *asset_rows, MhNames keys)
{
	return mh_json_options((Jsonb *) asset_rows->options.whole, keys);
}

const char *
mh_asset_field(const MhAssetRows *asset_rows, const MhJson *options, const char *key)
{
	MhJson name = mh_json_member(options, key);

	if (!mh_json_is_null(&name) && name.value.type != jbvString)
		mh_json_refuse(&name, "must be the name of a field of the covariates", NULL);
	return mh_json_is_null(&name) ? NULL
								  : MemoryContextStrdup(asset_rows->context, mh_json_string(&name));
}

bool
mh_take_asset_rows_options(MhAssetRows *asset_rows, FunctionCallInfo fcinfo, int argument,
						   MhNames keys)
{
	NullableDatum value =
		argument < PG_NARGS() ? fcinfo->args[argument] : (NullableDatum){.isnull = true};

	if (likely(!mh_take_constant(asset_rows->context, value, "options", &asset_rows->options)))
		return false;

	MhJson options = mh_asset_rows_options(asset_rows, keys);

	asset_rows->group_field = mh_asset_field(asset_rows, &options, "group");
	asset_rows->age_field = mh_asset_field(asset_rows, &options, "age");
	return true;
}

bool
mh_take_planned(MhAssetRows *asset_rows, MhCall *call, int quantity_argument, MhConstant *document,
				const MhNamedPlan **plan)
{
	NullableDatum model = call->fcinfo->args[1];
	NullableDatum given = call->fcinfo->args[2];

	if (model.isnull || given.isnull)
	{
		mh_leave_out(asset_rows, MH_REASON_NULL, mh_row_quantity(call, quantity_argument));
		return false;
	}
	(void) mh_take_models(asset_rows, model.value, false);
	if (!mh_use_model(call, PointerGetDatum(asset_rows->models.whole)))
	{
		mh_leave_out(asset_rows, MH_USED, mh_row_quantity(call, quantity_argument));
		return false;
	}
	if (mh_take_constant(asset_rows->context, given, "plan", document))
	{
		MemoryContext previous = MemoryContextSwitchTo(asset_rows->context);

		*plan = mh_read_plan((Jsonb *) document->whole, &call->model->named->scale);
		MemoryContextSwitchTo(previous);
	}
	return true;
}

void
mh_take_asset(MhAssetRows *asset_rows, MhCall *call, int argument)
{
	MhReader *reader;
	Datum value;

	mh_call_covariates(call, argument);
	asset_rows->row_group = mh_call_group_field(call, asset_rows->group_field);
	if (asset_rows->row_group < 0 || call->unit != MH_NEW_GROUP)
		return;
	(void) mh_call_field(call, asset_rows->group_field, &reader, &value);
	asset_rows->row_group_unknown = true;
	if (asset_rows->unknown_example == NULL)
		asset_rows->unknown_example =
			MemoryContextStrdup(asset_rows->context, mh_excerpt(mh_spell_id(reader, value)));
}

void
mh_count_taken(MhAssetRows *asset_rows, double quantity)
{
	asset_rows->n_taken++;
	asset_rows->quantity += quantity;
	asset_rows->n_unknown_group += asset_rows->row_group_unknown;
	asset_rows->quantity_unknown_group += asset_rows->row_group_unknown ? quantity : 0;
	asset_rows->row_group_unknown = false;
}

double
mh_row_quantity(const MhCall *call, int argument)
{
	NullableDatum quantity = call->fcinfo->args[argument];

	return quantity.isnull
			   ? NAN
			   : mh_read_amount(mh_call_reader(call, argument), quantity.value, "quantity");
}

void
mh_leave_out(MhAssetRows *asset_rows, MhReason reason, double quantity)
{
	if (reason == MH_USED)
		asset_rows->n_undetermined++;
	else
		asset_rows->left_out[reason]++;
	asset_rows->row_group_unknown = false;
	asset_rows->quantity_left_out += isnan(quantity) ? 0 : quantity;
}

static bool
counts_days(const MhAssetRows *asset_rows)
{
	return asset_rows->total_since > IMPLAUSIBLE_YEARS * (double) asset_rows->n_taken;
}

MhCaveats
mh_caveats_of_rows(const MhAssetRows *asset_rows, const MhModel *model)
{
	MhCaveats caveats = mh_age_caveats(model, asset_rows->lacks_ages);

	caveats.counts_days = counts_days(asset_rows);
	return caveats;
}

void
mh_announce_asset_rows(const MhAssetRows *asset_rows, FmgrInfo *function)
{
	const char *reasons = mh_describe_left_out(asset_rows->left_out);

	if (function->fn_extra == NULL)
		function->fn_extra = MH_PALLOC_IN(function->fn_mcxt, bool, N_ANNOUNCEMENTS);

	bool *given = function->fn_extra;
	bool due[N_ANNOUNCEMENTS] = {reasons[0] != '\0',
								 asset_rows->n_undetermined > 0,
								 counts_days(asset_rows),
								 asset_rows->quantity_stuck > MH_MAX_STUCK * asset_rows->quantity,
								 asset_rows->n_unknown_group > 0,
								 asset_rows->lacks_ages};

	if (due[0] && !given[0])
		ereport(NOTICE, errmsg("some assets were left out"), errdetail("%s.", reasons),
				errhint("Only a query's first such group gets this notice."));
	if (due[1] && !given[1])
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("%lld assets were left out because the model cannot tell their future",
				   (long long) asset_rows->n_undetermined),
			errdetail("They can come to a state whose hazard the data did not determine."),
			errhint(
				"hazard_summary() names it. Merge it with a neighbour in the \"states\" option, or fit with a \"prior\"."));
	if (due[2] && !given[2])
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("the mean time since inspection is %.0f years",
				   asset_rows->total_since / (double) asset_rows->n_taken),
			errhint(
				"Subtracting dates gives days. Divide by 365.25, or pass age(today, inspected)."));
	if (due[3] && !given[3])
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("the model has a hazard of zero, so assets stop deteriorating there"),
			errdetail(
				"The fit saw none take that step. Forecasts and budgets are too hopeful, and have no intervals."),
			errhint(
				"hazard_summary() names the state. Merge it with the worse ones in the \"states\" option, or fit with a \"prior\"."));
	if (due[4] && !given[4])
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("the model has no group for %lld of the %lld assets",
				   (long long) asset_rows->n_unknown_group, (long long) asset_rows->n_taken),
			errdetail("Each is taken as a new group, such as \"%s\".", asset_rows->unknown_example),
			errhint("hazard_effects() lists the groups that were fitted."));
	if (due[5] && !given[5])
		ereport(WARNING, errcode(ERRCODE_WARNING),
				errmsg("the model's hazards change with time, but no ages were given"),
				errdetail("The result's caveat says what was taken in their place."),
				errhint("Name the field in the options, as in '{\"age\": \"years_old\"}'."));
	for (int i = 0; i < N_ANNOUNCEMENTS; i++)
		given[i] |= due[i];
}
