/*
 * panel.c
 *	  Follows each asset through its inspections and its recorded work.  A new date of construction
 *	  counts as work too.
 *
 * A history ends only at a NULL covariate, or at something that the parts on offer cannot explain.
 * The sample's rows hold just the covariates, and a row serves until those change.
 */
#include "postgres.h"

#include "core/combined/panel.h"
#include "pg/history/blocks.h"
#include "pg/history/panel.h"
#include "pg/input/time.h"

#define CHUNK_STEPS 16384
#define MAX_YEAR 1e6

/* Of more works between two inspections, only the last so many are taken. */
#define MAX_WORKS 4
#define MAX_PAIR_STEPS ((MAX_WORKS + 1) * MH_MAX_WAIT_PIECES)

typedef struct Work
{
	double time;
	int kind; /* its place among the sorted labels, which is their count for none */
} Work;

typedef struct Builder
{
	MhPanel panel;
	MhBlockList list;
	double units_per_year;
	unsigned parts;
	double *values; /* of the last block */
	int n_rows;

	int place_of_code[MH_MAX_KINDS];
	MhLabel kinds[MH_MAX_KINDS];
	int event_of_place[MH_MAX_KINDS]; /* 0 until such work is met */

	MhPanelHistory *histories;
	int capacity;
	MhPanelStep *steps; /* where the open history begins */
	int n_steps;
	double weight; /* that of its first inspection */
	int room;
	Size bytes;

	/* Of the asset at hand. */
	Work *works;
	int n_works;
	int next_work;
	double built;
	int best; /* true state that it can be in, if there are no repairs */
} Builder;

static void *
begin_panel(MhEstimation *estimation, double units_per_year)
{
	const MhLabels *works = &estimation->intake->works;
	Builder *builder = MH_PALLOC(Builder, 1);

	builder->list = mh_begin_blocks(estimation, 0);
	builder->units_per_year = units_per_year;
	builder->parts = mh_offered_parts(estimation->intake->options);
	builder->panel.sample = &estimation->sample;
	builder->histories = MH_PALLOC(MhPanelHistory, builder->capacity = 16);
	for (int code = 0; code < works->count; code++)
	{
		for (int other = 0; other < works->count; other++)
			builder->place_of_code[code] +=
				mh_compare_labels(&works->items[other], &works->items[code]) < 0;
		builder->kinds[builder->place_of_code[code]] = works->items[code];
	}
	builder->kinds[works->count] = mh_label(MH_ANY_WORK);
	estimation->built = &builder->panel;
	return builder;
}

static bool
offers(const Builder *builder, MhPart part)
{
	return (builder->parts >> part & 1) != 0;
}

static void
claim_memory(Builder *builder, Size bytes)
{
	builder->bytes += bytes;
	mh_check_fit_memory(builder->list.estimation->intake->context,
						builder->bytes + sizeof(double) * builder->list.width * builder->n_rows);
}

static int
compare_works(const void *a, const void *b)
{
	const Work *left = a;
	const Work *right = b;

	return left->time != right->time ? (left->time > right->time ? 1 : -1)
									 : left->kind - right->kind;
}

/* Whichever rows report them. */
static void
list_works(Builder *builder, const MhAsset *asset)
{
	const MhIntake *intake = builder->list.estimation->intake;
	bool has_kinds = intake->options->roles[MH_ROLE_WORK] != NULL;
	double first = asset->inspections[0].time;

	builder->works = palloc(sizeof(Work) * 2 * asset->count);
	builder->n_works = builder->next_work = 0;
	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		double code = has_kinds && !isnan(inspection->repaired)
						  ? asset->records[i].record->values[MH_RECORD_WORK]
						  : NAN;

		if (!isnan(inspection->repaired))
			builder->works[builder->n_works++] =
				(Work){inspection->repaired,
					   isnan(code) ? intake->works.count : builder->place_of_code[(int) code]};
		if (inspection->built > first && inspection->built <= inspection->time &&
			(i == 0 || inspection->built > inspection[-1].time))
			builder->works[builder->n_works++] = (Work){inspection->built, intake->works.count};
	}
	qsort(builder->works, builder->n_works, sizeof(Work), compare_works);

	int count = 0;

	for (int w = 0; w < builder->n_works; w++)
		if (count == 0 || builder->works[w].time != builder->works[count - 1].time)
			builder->works[count++] = builder->works[w];
	builder->n_works = count;
}

static void
take_covariates(Builder *builder, const MhRecord *record, double years)
{
	const MhIntake *intake = builder->list.estimation->intake;
	const double *covariates = record->values + mh_count_roles(intake->options);
	bool same = builder->n_rows > 0;

	for (int v = 0; v < intake->names.count && same; v++)
		same = covariates[v] == MH_ROW(builder->values, MH_VALUE_COVARIATES + v,
									   MH_BLOCK_ROWS)[(builder->n_rows - 1) % MH_BLOCK_ROWS];
	if (!same && builder->n_rows % MH_BLOCK_ROWS == 0)
		builder->values = mh_append_block(&builder->list);
	builder->list.blocks[builder->panel.sample->n_blocks - 1].n_rows += !same;
	builder->n_rows += !same;

	double *row = builder->values + (builder->n_rows - 1) % MH_BLOCK_ROWS;

	*MH_ROW(row, MH_VALUE_WEIGHT, MH_BLOCK_ROWS) += builder->weight;
	*MH_ROW(row, MH_VALUE_YEARS, MH_BLOCK_ROWS) = years;
	for (int v = 0; v < intake->names.count; v++)
		*MH_ROW(row, MH_VALUE_COVARIATES + v, MH_BLOCK_ROWS) = covariates[v];
}

static double
year_of(const Builder *builder, double time)
{
	return mh_max(mh_min(mh_calendar_year(time, builder->units_per_year), MAX_YEAR), -MAX_YEAR);
}

static void
add_wait(Builder *builder, double from, double to, int event, double value)
{
	double years = mh_min((to - from) / builder->units_per_year, MH_MAX_HORIZON);
	int count = (int) mh_max(mh_min(ceil(years / MH_MAX_STEP_YEARS), MH_MAX_WAIT_PIECES), 1);
	double ends = year_of(builder, to) - builder->panel.origin;

	for (int piece = 0; piece < count; piece++)
	{
		MhPanelStep *step = &builder->steps[builder->n_steps++];

		*step = (MhPanelStep){.years = (float) (years / count),
							  .ends = (float) (ends - years / count * (count - 1 - piece)),
							  .value = (float) value,
							  .row = builder->n_rows - 1,
							  .event = (int16) (piece == count - 1 ? event : MH_EVENT_NONE)};
		step->age_term = (float) mh_age_term((from - builder->built) / builder->units_per_year +
											 (piece + 0.5) * years / count);
	}
}

static void
close_history(Builder *builder)
{
	if (builder->n_steps == 0)
		return;
	if (builder->panel.count == builder->capacity)
	{
		claim_memory(builder, builder->capacity * sizeof(MhPanelHistory));
		builder->capacity *= 2;
		builder->histories =
			repalloc_huge(builder->histories, builder->capacity * sizeof(MhPanelHistory));
	}
	builder->histories[builder->panel.count++] =
		(MhPanelHistory){builder->steps, builder->n_steps, (float) builder->weight};
	builder->panel.histories = builder->histories;
	builder->steps += builder->n_steps;
	builder->room -= builder->n_steps;
	builder->n_steps = 0;
}

static void
open_history(Builder *builder, const MhInspection *first, double value)
{
	if (builder->room < MH_MAX_HISTORY_STEPS)
	{
		builder->room = builder->steps == NULL ? 4 * MH_MAX_HISTORY_STEPS : CHUNK_STEPS;
		claim_memory(builder, builder->room * sizeof(MhPanelStep));
		builder->steps = palloc(builder->room * sizeof(MhPanelStep));
	}
	if (builder->panel.count == 0)
		builder->panel.origin = (int) floor(year_of(builder, first->time));
	add_wait(builder, first->time, first->time, first->state, value);
}

/* Kinds are numbered as they are met, so that each has some work to be fitted to. */
static int
event_of(Builder *builder, int place)
{
	if (builder->event_of_place[place] == 0)
	{
		MhLabels *kinds = &builder->list.estimation->model.works.kinds;

		builder->event_of_place[place] =
			MH_EVENT_NONE - 1 - mh_add_label(CurrentMemoryContext, kinds, &builder->kinds[place]);
		builder->panel.n_kinds = kinds->count;
	}
	return builder->event_of_place[place];
}

/* Passes the works up to a time, and returns how many. */
static int
pass_works(Builder *builder, double time)
{
	int first = builder->next_work;

	while (builder->next_work < builder->n_works && builder->works[builder->next_work].time <= time)
		builder->next_work++;
	return builder->next_work - first;
}

static void
add_pair(Builder *builder, const MhAsset *asset, int i)
{
	const MhIntake *intake = builder->list.estimation->intake;
	const MhInspection *earlier = &asset->inspections[i];
	const MhInspection *later = &asset->inspections[earlier->next];
	const MhRecord *record = asset->records[i].record;
	double weight = mh_weight_of(asset, i);
	double time = earlier->time;

	(void) pass_works(builder, time);
	builder->built = earlier->built <= time ? earlier->built : NAN;
	if (builder->n_steps + MAX_PAIR_STEPS > MH_MAX_HISTORY_STEPS)
		close_history(builder);
	if (builder->n_steps == 0)
		builder->weight = weight;
	builder->panel.has_weights |= weight != 1;
	take_covariates(builder, record, earlier->years);
	if (builder->n_steps == 0)
		open_history(builder, earlier, mh_record_measurement(intake, record));

	int n_works = pass_works(builder, later->time);

	for (int w = builder->next_work - Min(n_works, MAX_WORKS); w < builder->next_work; w++)
	{
		add_wait(builder, time, builder->works[w].time, event_of(builder, builder->works[w].kind),
				 NAN);
		time = builder->works[w].time;
	}
	add_wait(builder, time, later->time, later->state,
			 mh_record_measurement(intake, asset->records[earlier->next].record));
	mh_count_pair(builder->list.estimation, earlier->state, later->state, earlier->years,
				  builder->weight);
}

static MhReason
judge_pair(Builder *builder, const MhInspection *earlier, const MhInspection *later)
{
	int slack = offers(builder, MH_PART_ERRORS);

	if (earlier->reason == MH_REASON_REPAIRED && offers(builder, MH_PART_REPAIRS))
		return earlier->has_covariates ? MH_USED : MH_REASON_NULL;
	if (earlier->reason != MH_USED || offers(builder, MH_PART_REPAIRS) ||
		builder->list.estimation->intake->options->gauge != NULL)
		return earlier->reason;
	builder->best = Max(builder->n_steps > 0 ? builder->best : 0, earlier->state - slack);
	return later->state + slack >= builder->best ? MH_USED : MH_REASON_IMPROVED;
}

static void
add_asset(void *own, const MhAsset *asset)
{
	Builder *builder = own;
	MhRowCounts *rows = &builder->list.estimation->model.rows;

	if (asset->count == 0)
		return;
	list_works(builder, asset);
	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		const MhInspection *later =
			inspection->next >= 0 ? &asset->inspections[inspection->next] : NULL;
		MhReason reason =
			later != NULL ? judge_pair(builder, inspection, later) : inspection->reason;

		if (later != NULL && reason == MH_USED)
		{
			add_pair(builder, asset, i);
			rows->n_used++;
			continue;
		}
		rows->left_out[reason]++;
		if (later != NULL)
			close_history(builder);
	}
	close_history(builder);
	pfree(builder->works);
}

const MhSampleBuilder mh_panel_builder = {.begin = begin_panel, .add_asset = add_asset};
