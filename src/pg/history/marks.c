/*
 * marks.c
 *	  Each row becomes a step to a mark: a set of states.  A history goes on only while the state is
 *	  not known.
 *
 * An exact date of entry is two steps: to any other state just before it, and then to that state.
 * Their probability over the instant between is the density, to one part in ten million.
 */
#include "postgres.h"

#include <gsl/gsl_sort.h>

#include "pg/history/marks.h"
#include "pg/history/sequences.h"

/* As a share of the years since the row before, or of one year if that is less. */
#define INSTANT 1e-8

typedef struct Builder
{
	MhEstimation *estimation;
	const MhMarkOptions *options;
	void *sequences;
	double units_per_year;

	/*
	 * The single states, all but each of those, those that have not failed, and then the censored.
	 */
	MhStateSet marks[MH_MAX_MARKS];
	int n_states;
	int64 last_asset;
} Builder;

/* Where an asset's next step starts. */
typedef struct Place
{
	double time; /* NaN for nowhere */
	int start;   /* a state, or one of the MH_STEP_ values */
	MhStateSet possible;
	const MhRecord *record; /* which has the covariates */
	int row;                /* that awaits its reason, or -1 */
} Place;

static int
in_service_mark(const Builder *builder)
{
	return 2 * builder->n_states;
}

static void *
begin_marks(MhEstimation *estimation, double units_per_year)
{
	Builder *builder = MH_PALLOC(Builder, 1);
	int n = estimation->model.scale.n_states;
	MhStateSet all = ~(MhStateSet) 0 >> (MH_MAX_STATES - n);

	*builder = (Builder){estimation,
						 &estimation->intake->options->marks,
						 mh_sequence_builder.begin(estimation, units_per_year),
						 units_per_year,
						 .n_states = n,
						 .last_asset = -1};
	for (int i = 0; i < n; i++)
	{
		builder->marks[i] = MH_STATE(i);
		builder->marks[n + i] = all & ~MH_STATE(i);
	}
	builder->marks[in_service_mark(builder)] = all & ~estimation->moves.absorbing;
	for (int c = 0; c < builder->options->censored.count; c++)
		builder->marks[in_service_mark(builder) + 1 + c] = builder->options->meanings[c];
	estimation->sample.marks = builder->marks;
	estimation->sample.clustered = estimation->intake->options->clustered;
	return builder;
}

static void
add_step(Builder *builder, const MhAsset *asset, const Place *place, int start, int mark,
		 double years)
{
	MhEstimation *estimation = builder->estimation;
	const MhIntake *intake = estimation->intake;
	double row[MH_MAX_ROW_VALUES];

	estimation->sample.n_assets += builder->last_asset != asset->number;
	builder->last_asset = asset->number;
	row[MH_VALUE_WEIGHT] = mh_weight_of(asset, 0);
	row[MH_VALUE_YEARS] = years;
	for (int v = 0; v < intake->names.count; v++)
		row[MH_VALUE_COVARIATES + v] = place->record->values[mh_count_roles(intake->options) + v];
	mh_advance_age(intake,
				   (place->time - place->record->time) / builder->units_per_year + years / 2,
				   row + MH_VALUE_COVARIATES);
	row[MH_VALUE_COVARIATES + intake->names.count] = estimation->sample.n_assets - 1;
	mh_sequence_builder.add_step(builder->sequences, start, start == MH_STEP_CONTINUES, mark, row);
}

/* A step that only helps to state a row is no pair of its own. */
static void
add_aid(Builder *builder, const MhAsset *asset, const Place *place, int start, int mark,
		double years)
{
	MhRowCounts *rows = &builder->estimation->model.rows;

	add_step(builder, asset, place, start, mark, years);
	rows->n_pairs--;
	rows->weight_used -= mh_weight_of(asset, 0);
	builder->estimation->total_years -= mh_weight_of(asset, 0) * years;
}

static MhStateSet
reached_from(const Builder *builder, MhStateSet states)
{
	MhStateSet reached = 0;

	for (; states != 0; states &= states - 1)
		reached |= builder->estimation->moves.reach[__builtin_ctzll(states)];
	return reached;
}

/* Adds the step to a row if it can be made, and narrows the possible states. */
static MhReason
take_step(Builder *builder, const MhAsset *asset, Place *place, double time, int mark)
{
	const MhMoves *moves = &builder->estimation->moves;
	MhStateSet possible = reached_from(builder, place->possible) & builder->marks[mark];
	double years = (time - place->time) / builder->units_per_year;
	bool is_given = builder->options->survivors && place->start == MH_STEP_FROM_NEW;

	if ((place->possible & ~moves->absorbing) == 0)
		return MH_REASON_ABSORBING;
	if (is_given && (builder->marks[mark] & moves->absorbing) != 0)
		return MH_REASON_IMPOSSIBLE;
	if (possible == 0)
		return builder->marks[mark] < (place->possible & -place->possible) ? MH_REASON_IMPROVED
																		   : MH_REASON_IMPOSSIBLE;
	if (is_given)
		add_aid(builder, asset, place, MH_STEP_GIVEN, in_service_mark(builder), years);
	if (mark < builder->n_states && MH_HAS_STATE(builder->options->exact, mark) &&
		place->possible != possible)
	{
		double instant = INSTANT * mh_min(years, 1);

		add_step(builder, asset, place, place->start, builder->n_states + mark, years);
		add_aid(builder, asset, &(Place){time, .record = place->record}, MH_STEP_CONTINUES, mark,
				instant);
		builder->estimation->sample.loglik_offset -= mh_weight_of(asset, 0) * log(instant);
	}
	else
		add_step(builder, asset, place, place->start, mark, years);
	place->possible = possible;
	return MH_USED;
}

static int
mark_of(const Builder *builder, int state)
{
	return state >= 0 ? state : in_service_mark(builder) + 1 + MH_STATE_CENSORED - state;
}

/* Of rows at one time, a grade stands before a censored one, and then the first. */
static MhReason
why_passed_over(const MhAsset *asset, int i)
{
	const MhInspection *own = &asset->inspections[i];

	if (own->state > MH_STATE_CENSORED)
		return own->state < 0 || own->reason == MH_REASON_DUPLICATE ||
					   own->reason == MH_REASON_CONFLICT
				   ? own->reason
				   : MH_USED;
	for (int j = i - 1; j >= 0 && asset->inspections[j].time == own->time; j--)
		if (asset->inspections[j].state >= 0 || asset->inspections[j].state <= MH_STATE_CENSORED)
			return MH_REASON_DUPLICATE;
	for (int j = i + 1; j < asset->count && asset->inspections[j].time == own->time; j++)
		if (asset->inspections[j].state >= 0)
			return MH_REASON_DUPLICATE;
	return MH_USED;
}

/*
 * repaired is the last repair by the row's time.  Returns the place from which the next step
 * starts.
 */
static Place
take_row(Builder *builder, const MhAsset *asset, int i, double repaired, double previous,
		 Place place, MhReason *reasons)
{
	const MhInspection *own = &asset->inspections[i];
	const MhRecord *record = asset->records[i].record;
	bool is_new = own->built > previous && own->built <= own->time;
	MhReason reason = MH_REASON_REPAIRED;

	reasons[i] = own->state >= 0 ? MH_REASON_LAST : MH_REASON_NOT_RATED;
	if (is_new || repaired > previous)
	{
		if (place.row >= 0)
			reasons[place.row] = MH_REASON_REPAIRED;
		place = (Place){NAN, .row = -1};
	}
	if (is_new && own->built < own->time && repaired <= own->built && own->has_covariates)
		place = (Place){own->built, MH_STEP_FROM_NEW, MH_STATE(0), record, -1};
	if (place.record != NULL)
		reason = take_step(builder, asset, &place, own->time, mark_of(builder, own->state));
	if (place.row >= 0 && place.record != NULL)
		reasons[place.row] = reason;

	/* As in a plain fit, a row that ends a pair from construction is used whatever follows it. */
	bool is_used = reason == MH_USED && (place.start == MH_STEP_FROM_NEW || own->state < 0);

	if (is_used || !own->has_covariates)
		reasons[i] = is_used ? MH_USED : MH_REASON_NULL;
	if (!own->has_covariates || (own->state < 0 && reason != MH_USED))
		return (Place){NAN, .row = -1};
	if (own->state >= 0)
		return (Place){own->time, own->state, MH_STATE(own->state), record, is_used ? -1 : i};
	return (Place){own->time, MH_STEP_CONTINUES, place.possible, record, -1};
}

static void
add_asset(void *own, const MhAsset *asset)
{
	Builder *builder = own;
	MhRowCounts *rows = &builder->estimation->model.rows;
	MhReason *reasons = palloc(asset->count * sizeof(MhReason));
	double *repairs = palloc((asset->count + 1) * sizeof(double));
	Place place = {NAN, .row = -1};
	double previous = -INFINITY;
	int n_repairs = 1;
	int last = 0;
	int n_unknown = 0;

	repairs[0] = -INFINITY;
	for (int i = 0; i < asset->count; i++)
		if (!isnan(asset->inspections[i].repaired))
			repairs[n_repairs++] = asset->inspections[i].repaired;
	gsl_sort(repairs, 1, n_repairs);
	for (int i = 0; i < asset->count; i++)
	{
		reasons[i] = why_passed_over(asset, i);
		if (reasons[i] != MH_USED)
			continue;
		while (last + 1 < n_repairs && repairs[last + 1] <= asset->inspections[i].time)
			last++;
		place = take_row(builder, asset, i, repairs[last], previous, place, reasons);
		previous = asset->inspections[i].time;

		/* A history must fit in a block. */
		n_unknown = place.start == MH_STEP_CONTINUES ? n_unknown + 1 : 0;
		if (n_unknown > MH_BLOCK_ROWS - 4)
			place = (Place){NAN, .row = -1};
	}
	for (int i = 0; i < asset->count; i++)
		*(reasons[i] == MH_USED ? &rows->n_used : &rows->left_out[reasons[i]]) += 1;
	pfree(reasons);
	pfree(repairs);
}

const MhSampleBuilder mh_mark_builder = {.begin = begin_marks, .add_asset = add_asset};
