/*
 * walk.c
 *	  Sorts the inspections, and applies the pairing rule to each asset's.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/hidden/recording.h"
#include "pg/history/asset_names.h"
#include "pg/history/history.h"
#include "pg/input/time.h"

#define PREFETCH_DISTANCE 16

/* A missing date comes last. */
static int
compare_numbers(double a, double b)
{
	return isnan(a) || isnan(b) ? (isnan(a) != 0) - (isnan(b) != 0) : (a > b) - (a < b);
}

/* Of records with one time and one grade, the first in this order supplies the covariates. */
static pg_noinline int
compare_contents(const MhRecord *a, const MhRecord *b, const MhIntake *intake)
{
	int n_roles = mh_count_roles(intake->options);
	int order = mh_compare_readings(intake, a, b);

	if (order == 0)
		order = (b->has_covariates + b->has_fields) - (a->has_covariates + a->has_fields);
	if (order == 0 && a->has_fields && n_roles > 0)
		order = compare_numbers(a->values[MH_RECORD_BUILT], b->values[MH_RECORD_BUILT]);
	if (order == 0 && a->has_fields && intake->options->roles[MH_ROLE_GROUP] != NULL)
		order = compare_numbers(a->values[MH_RECORD_GROUP], b->values[MH_RECORD_GROUP]);
	for (int v = 0; order == 0 && a->has_covariates && v < intake->names.count; v++)
	{
		const MhLabel *levels = intake->covariates[v].levels.items;
		double left = a->values[n_roles + v];
		double right = b->values[n_roles + v];

		order = levels != NULL && left != right
					? mh_compare_labels(&levels[(int) left], &levels[(int) right])
					: compare_numbers(left, right);
	}
	for (int amount = 0; order == 0 && a->has_amounts && amount < MH_N_AMOUNTS; amount++)
		order = compare_numbers(mh_record_amount(intake, a, amount),
								mh_record_amount(intake, b, amount));
	return order != 0 ? order : (a->position > b->position) - (a->position < b->position);
}

static inline int
compare_records(const MhSortedRecord *a, const MhSortedRecord *b, const MhIntake *intake)
{
	if (a->asset != b->asset)
		return a->asset < b->asset ? -1 : 1;
	if (a->time != b->time)
		return a->time < b->time ? -1 : 1;
	return compare_contents(a->record, b->record, intake);
}

#define ST_SORT sort_records
#define ST_ELEMENT_TYPE MhSortedRecord
#define ST_COMPARE(a, b, intake) compare_records(a, b, intake)
#define ST_COMPARE_ARG_TYPE const MhIntake
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DECLARE
#define ST_DEFINE
#include "lib/sort_template.h"

MhSortedRecord *
mh_sort_history(const MhHistory *history)
{
	MhSortedRecord *sorted = mh_list_records(history);

	sort_records(sorted, history->n_records, history->intake);
	return sorted;
}

/* How many records from the first are of one asset. */
static int64
asset_length(const MhSortedRecord *first, const MhSortedRecord *end)
{
	const MhSortedRecord *last = first;

	while (last < end && last->asset == first->asset)
		last++;
	return last - first;
}

void
mh_find_birth(const MhHistory *history, MhInspection *inspection)
{
	const MhOptions *options = history->intake->options;

	/* A counter or a filler, of which the fit warns. */
	if (inspection->time - inspection->repaired > MH_MAX_HORIZON * history->units_per_year)
		inspection->repaired = NAN;
	if (options->roles[MH_ROLE_BUILT] == NULL)
		inspection->built = 0;
	if (inspection->repaired <= inspection->time && !(inspection->repaired <= inspection->built))
		inspection->built = inspection->repaired;
}

/*
 * What the weights are multiplied by, so that they add up to Kish's effective number of rows. Their
 * unit then changes nothing, and a likelihood is about as sure of itself as it should be.
 */
static double
weight_scale(const MhHistory *history, const MhSortedRecord *sorted)
{
	double sum = 0;
	double norm = 0;

	for (int64 i = 0; i < history->n_records; i++)
	{
		double weight = mh_record_amount(history->intake, sorted[i].record, MH_AMOUNT_WEIGHT);

		CHECK_FOR_INTERRUPTS();
		sum += weight;
		norm = hypot(norm, weight);
	}
	return sum / norm / norm;
}

static void
refuse_conflicts(const MhHistory *history, const MhEstimation *estimation, const MhAsset *asset)
{
	const char *name = mh_asset_name(history->names, asset->records->asset);

	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
		for (const MhInspection *other = at + 1;
			 at->reason == MH_REASON_CONFLICT && other < asset->inspections + asset->count &&
			 other->time == at->time;
			 other++)
			if (other->state >= 0 && other->state != at->state)
				ereport(
					ERROR, errcode(ERRCODE_CARDINALITY_VIOLATION),
					errmsg("an asset has different grades at one time"),
					errdetail("%s has the states %s and %s at %s.",
							  name != NULL ? psprintf("Asset %s", mh_excerpt(name)) : "It",
							  estimation->model.scale.names[Min(at->state, other->state)],
							  estimation->model.scale.names[Max(at->state, other->state)],
							  mh_spell_time(at->time, history->units_per_year)),
					errhint(
						"Correct one, or set \"same_time\" to \"worse\", \"better\" or \"skip\"."));
}

void
mh_walk_history(const MhHistory *history, const MhSortedRecord *sorted,
				const MhEstimation *estimation, double before, MhAssetVisitor visit, void *context)
{
	const MhIntake *intake = history->intake;
	const MhSortedRecord *end = sorted + history->n_records;
	MhPairingRule rule = {estimation->moves, NULL, intake->options->same_time,
						  history->units_per_year};
	MhStateSet could_be[MH_MAX_STATES];
	bool needs_covariates =
		intake->names.count > 0 ||
		(intake->names.items == NULL && mh_options_need_covariates(intake->options));
	bool has_dates = mh_count_roles(intake->options) > 0;
	int64 longest = 0;

	needs_covariates |= intake->options->roles[MH_ROLE_GROUP] != NULL;
	if (estimation->model.core.family->recording != NULL)
	{
		mh_possible_states(&estimation->model.core, could_be);
		rule.could_be = could_be;
	}

	for (const MhSortedRecord *first = sorted; first < end; first += asset_length(first, end))
		longest = Max(longest, asset_length(first, end));
	mh_check_limit("inspections of one asset", (double) longest, MH_MAX_INSPECTIONS,
				   "Check that the first argument identifies the asset.");

	MhInspection *inspections = palloc(longest * sizeof(MhInspection));
	double *scratch = palloc(longest * sizeof(double));
	double *weights = history->has_weights ? palloc(longest * sizeof(double)) : NULL;
	double scale = history->has_weights ? weight_scale(history, sorted) : 1;
	MhAsset asset = {.inspections = inspections, .weights = weights};

	for (asset.records = sorted; asset.records < end;
		 asset.records += asset_length(asset.records, end), asset.number++)
	{
		int length = (int) asset_length(asset.records, end);

		CHECK_FOR_INTERRUPTS();
		for (asset.count = 0; asset.count < length && asset.records[asset.count].time < before;
			 asset.count++)
		{
			const MhRecord *record = asset.records[asset.count].record;

			/* Sorting has left the records scattered. */
			if (end - asset.records > asset.count + PREFETCH_DISTANCE)
				__builtin_prefetch(asset.records[asset.count + PREFETCH_DISTANCE].record);

			inspections[asset.count] = (MhInspection){
				.time = record->time,
				.repaired =
					has_dates && record->has_fields ? record->values[MH_RECORD_REPAIRED] : NAN,
				.built = has_dates && record->has_fields ? record->values[MH_RECORD_BUILT] : NAN,
				.state = record->code >= 0 ? estimation->state_of_code[record->code] : record->code,
				.has_covariates = record->has_covariates || !needs_covariates,
			};
			if (weights != NULL)
				weights[asset.count] = scale * mh_record_amount(intake, record, MH_AMOUNT_WEIGHT);
			if (estimation->model.core.family->counts_stays)
				mh_find_birth(history, &inspections[asset.count]);
		}
		mh_pair_inspections(&rule, asset.count, inspections, scratch);
		if (rule.same_time == MH_SAME_TIME_ERROR && intake->options->usage != MH_FOR_AUDIT)
			refuse_conflicts(history, estimation, &asset);
		visit(context, &asset);
	}
	pfree(inspections);
	pfree(scratch);
}
