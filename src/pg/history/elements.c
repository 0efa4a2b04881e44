/*
 * elements.c
 *	  Pairs an element's shares, and leaves out the pairs that show work.  A small improvement stays
 *	  in: it is the same scatter of judgement that makes other pairs too bad.
 */
#include "postgres.h"

#include "pg/history/blocks.h"
#include "pg/history/elements.h"
#include "pg/history/history.h"

typedef struct Builder
{
	MhBlockList list;
	double *values; /* of the last block */
	int64 last_asset;
	MhDirections moves;
} Builder;

void
mh_check_element_options(const MhOptions *options)
{
	static const char *const unused[] = {"transitions", "censored", "exact",
										 "survivors",   "select",   "lr_tests"};

	if (options->usage == MH_FOR_WINDOW || options->usage == MH_FOR_BACKTEST)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("this function does not take quantities as the state"),
				errhint("Use hazard_fit_history() or hazard_hindcast()."));
	for (size_t i = 0; i < lengthof(unused); i++)
		mh_refuse_option(options, unused[i], "a fit to quantities has no use for that", NULL);
	if (options->family != &mh_markov_rules)
		mh_refuse_option(options, mh_option_is_given(options, "family") ? "family" : "readings",
						 "quantities are fitted by the Markov family", "Leave it out.");
	if (options->method != MH_METHOD_MLE)
		mh_refuse_option(options, "method", "quantities are fitted by the default method", NULL);
	if (options->same_time != MH_SAME_TIME_WORSE && options->same_time != MH_SAME_TIME_BETTER)
		mh_refuse_option(options, "same_time", "of quantities, the worse or the better must stand",
						 "If the rows are parts of one element, add them up first.");
}

static void *
begin_elements(MhEstimation *estimation, double units_per_year)
{
	Builder *builder = MH_PALLOC(Builder, 1);

	builder->list = mh_begin_blocks(estimation, 1 + 2 * estimation->intake->n_shares);
	builder->last_asset = -1;
	estimation->sample.n_shares = estimation->intake->n_shares;
	estimation->sample.clustered = estimation->intake->options->clustered;
	return builder;
}

/* The covariates are those of inspection i, which starts the pair unless years is negative. */
static void
add_pair(Builder *builder, const MhAsset *asset, int i, double years, const double *earlier,
		 const double *later)
{
	MhEstimation *estimation = builder->list.estimation;
	const MhIntake *intake = estimation->intake;
	MhSample *sample = &estimation->sample;
	int n = intake->n_shares;
	double row[MH_MAX_ROW_VALUES + 2 * MH_MAX_ELEMENT_STATES] = {mh_weight_of(asset, i),
																 fabs(years)};
	double *trailing = row + MH_VALUE_COVARIATES + intake->names.count;

	sample->n_assets += builder->last_asset != asset->number;
	builder->last_asset = asset->number;
	mh_copy(intake->names.count, asset->records[i].record->values + mh_count_roles(intake->options),
			row + MH_VALUE_COVARIATES);
	mh_advance_age(intake, years / 2, row + MH_VALUE_COVARIATES);
	trailing[0] = sample->n_assets - 1;
	mh_copy(n, earlier, trailing + 1);
	mh_copy(n, later, trailing + 1 + n);
	if (estimation->model.rows.n_pairs % MH_BLOCK_ROWS == 0)
		builder->values = mh_append_block(&builder->list);

	int place = builder->list.blocks[sample->n_blocks - 1].n_rows++;

	for (int v = 0; v < builder->list.width; v++)
		MH_ROW(builder->values, v, MH_BLOCK_ROWS)[place] = row[v];
	mh_count_pair(estimation, MH_MAX_STATES, (int) rint(100 * mh_damage(n, later)), fabs(years),
				  row[MH_VALUE_WEIGHT]);
}

static bool
is_conflict(const MhIntake *intake, const MhAsset *asset, int i)
{
	return i > 0 && asset->records[i - 1].time == asset->records[i].time &&
		   mh_compare_readings(intake, asset->records[i - 1].record, asset->records[i].record) != 0;
}

static MhReason
take_row(Builder *builder, const MhAsset *asset, int i)
{
	static const double as_new[MH_MAX_ELEMENT_STATES] = {1};
	const MhIntake *intake = builder->list.estimation->intake;
	const MhInspection *own = &asset->inspections[i];
	const double *shares = mh_record_shares(intake, asset->records[i].record);
	MhReason reason = own->reason;
	int n = intake->n_shares;

	if (reason == MH_REASON_DUPLICATE && is_conflict(intake, asset, i))
		return MH_REASON_CONFLICT;
	if (!isnan(own->years_from_new))
		add_pair(builder, asset, i, -own->years_from_new, as_new, shares);
	if (reason == MH_USED)
	{
		const double *later = mh_record_shares(intake, asset->records[own->next].record);
		double change = mh_damage(n, later) - mh_damage(n, shares);

		mh_add_direction(&builder->moves, (change > 0) - (change < 0), 1);
		if (mh_looks_repaired(n, shares, later))
			reason = MH_REASON_IMPROVED;
		else
			add_pair(builder, asset, i, own->years, shares, later);
	}
	return isnan(own->years_from_new) ? reason : MH_USED;
}

static void
add_asset(void *own, const MhAsset *asset)
{
	Builder *builder = own;
	MhRowCounts *rows = &builder->list.estimation->model.rows;

	for (int i = 0; i < asset->count; i++)
	{
		MhReason reason = take_row(builder, asset, i);

		*(reason == MH_USED ? &rows->n_used : &rows->left_out[reason]) += 1;
	}
}

static void
end_elements(void *own)
{
	Builder *builder = own;

	mh_check_direction(builder->list.estimation, builder->moves);
}

const MhSampleBuilder mh_element_builder = {
	.begin = begin_elements, .add_asset = add_asset, .end = end_elements};
