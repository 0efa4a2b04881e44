/*
 * window.c
 *	  The window function hazard_pair.  On a partition's first row it pairs the whole partition, so
 *	  neither the frame nor the window's order matters, except to choose among identical rows.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "windowapi.h"

#include "pg/expand/result.h"
#include "pg/history/history.h"
#include "pg/input/blame.h"
#include "pg/input/bytes.h"

enum
{
	ARGUMENT_INSPECTED,
	ARGUMENT_STATE,
	ARGUMENT_COVARIATES,
	ARGUMENT_OPTIONS,
	N_ARGUMENTS
};

/* More than an aggregate asks, since these are the first partitions and not a fair sample. */
#define BACKWARDS_MARGIN 10

typedef struct Outcome
{
	double years;
	double years_from_new;
	int8 from;
	int8 to;
	int8 reason;
} Outcome;

typedef struct Partition
{
	bool paired;
	Outcome outcomes[FLEXIBLE_ARRAY_MEMBER];
} Partition;

typedef struct Window
{
	MhFitSite *site;
	int16 lengths[N_ARGUMENTS];
	bool by_value[N_ARGUMENTS];
	MemoryContext row_context;
	MemoryContext intake_context;
	MemoryContext partition_context;
	MhIntake intake;          /* carries on through the partitions that have the same options */
	MhEstimation *estimation; /* for its scale and moves */
	int n_labels;             /* when that was made */
	Outcome *outcomes;
	TupleDesc description;
	double improved;
	double worsened;
	bool warned;
} Window;

static Window *
get_window(FunctionCallInfo fcinfo)
{
	MemoryContext context = fcinfo->flinfo->fn_mcxt;

	if (fcinfo->flinfo->fn_extra != NULL)
		return fcinfo->flinfo->fn_extra;

	MemoryContext previous = MemoryContextSwitchTo(context);
	Window *window = MH_PALLOC(Window, 1);
	MhResult result;

	window->site = mh_create_site(fcinfo, MH_FOR_WINDOW, ARGUMENT_COVARIATES, ARGUMENT_OPTIONS);
	for (int i = 0; i < N_ARGUMENTS; i++)
		get_typlenbyval(get_fn_expr_argtype(fcinfo->flinfo, i), &window->lengths[i],
						&window->by_value[i]);
	window->row_context = AllocSetContextCreate(context, "markovhaz row", ALLOCSET_DEFAULT_SIZES);
	window->intake_context =
		AllocSetContextCreate(context, "markovhaz window", ALLOCSET_DEFAULT_SIZES);
	window->partition_context =
		AllocSetContextCreate(context, "markovhaz partition", ALLOCSET_DEFAULT_SIZES);
	window->intake.context = window->intake_context;
	mh_begin_record(&result, fcinfo);
	window->description = result.description;
	MemoryContextSwitchTo(previous);
	return fcinfo->flinfo->fn_extra = window;
}

static void
forget_other_options(Window *window, NullableDatum options)
{
	if (window->site->options_constant || window->intake.options == NULL ||
		mh_same_bytes(window->intake.options->document,
					  options.isnull ? NULL : DatumGetJsonbP(options.value)))
		return;
	MemoryContextReset(window->intake_context);
	window->intake = (MhIntake){.context = window->intake_context};
	window->estimation = NULL;
}

/* Each fetch frees the row that the one before it points into, so the values are copied. */
static void
fetch_arguments(const Window *window, WindowObject rows, int position, NullableDatum *arguments)
{
	MemoryContextReset(window->row_context);

	MemoryContext previous = MemoryContextSwitchTo(window->row_context);

	for (int i = 0; i < N_ARGUMENTS; i++)
	{
		Datum value = WinGetFuncArgInPartition(rows, i, position, WINDOW_SEEK_HEAD, false,
											   &arguments[i].isnull, NULL);

		arguments[i].value =
			arguments[i].isnull ? 0 : datumCopy(value, window->by_value[i], window->lengths[i]);
	}
	MemoryContextSwitchTo(previous);
}

static void
read_partition(Window *window, WindowObject rows, int n_rows, MhHistory *history)
{
	const uint64 asset = 0;

	for (int position = 0; position < n_rows; position++)
	{
		NullableDatum arguments[N_ARGUMENTS];
		MhBlame blame = {.time_reader = &window->site->readers[ARGUMENT_INSPECTED],
						 .time = &arguments[ARGUMENT_INSPECTED]};
		int64 n_weightless = history->n_weightless;

		CHECK_FOR_INTERRUPTS();
		fetch_arguments(window, rows, position, arguments);
		if (position == 0)
			forget_other_options(window, arguments[ARGUMENT_OPTIONS]);
		mh_take_options(window->site, arguments, history->intake);
		mh_begin_blame(&blame);
		mh_take_inspection(history, window->site, arguments, ARGUMENT_INSPECTED, &asset, position);
		mh_end_blame(&blame);
		window->outcomes[position] = (Outcome){
			NAN, NAN, -1, -1,
			history->n_weightless > n_weightless ? MH_REASON_ZERO_WEIGHT : MH_REASON_NULL};
	}
}

static void
update_scale(Window *window)
{
	if (window->estimation != NULL && window->n_labels == window->intake.labels.count)
		return;

	MemoryContext previous = MemoryContextSwitchTo(window->intake_context);

	window->estimation = mh_begin_estimation(&window->intake);
	window->n_labels = window->intake.labels.count;
	MemoryContextSwitchTo(previous);

	/* The worst state so far need not be the worst of all. */
	if (!mh_scale_is_fixed(&window->intake))
		window->estimation->moves.absorbing = 0;
}

static void
record_outcomes(void *context, const MhAsset *asset)
{
	Window *window = context;

	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		Outcome *outcome = &window->outcomes[asset->records[i].record->position];
		int to = inspection->next >= 0 ? asset->inspections[inspection->next].state : -1;
		MhReason reason = inspection->reason;

		if (reason == MH_USED && !mh_interval_is_used(window->intake.options, inspection->years))
			reason = MH_REASON_OTHER_INTERVAL;
		*outcome =
			(Outcome){NAN, inspection->years_from_new, (int8) inspection->state, -1, (int8) reason};
		if (reason == MH_USED)
		{
			outcome->to = (int8) to;
			outcome->years = inspection->years;
		}
		window->improved += reason == MH_REASON_IMPROVED;
		window->worsened += reason == MH_USED && to > inspection->state;
	}
}

static void
pair_partition(Window *window, WindowObject rows, int n_rows)
{
	MemoryContext previous = MemoryContextSwitchTo(window->partition_context);
	MhHistory history = {.intake = &window->intake, .memory.context = window->partition_context};

	read_partition(window, rows, n_rows, &history);
	update_scale(window);
	mh_walk_history(&history, mh_sort_history(&history), window->estimation, INFINITY,
					record_outcomes, window);
	MemoryContextSwitchTo(previous);
	MemoryContextReset(window->partition_context);

	if (window->warned || window->intake.options->scale.n_states > 0 ||
		!mh_looks_backwards(window->improved / BACKWARDS_MARGIN,
							window->worsened / BACKWARDS_MARGIN))
		return;
	window->warned = true;
	ereport(WARNING, errcode(ERRCODE_WARNING), errmsg("the scale seems to be read backwards"),
			errdetail("So far, %.0f pairs improve and %.0f worsen.", window->improved,
					  window->worsened),
			errhint("List the states from best to worst in the \"states\" option."));
}

/* A rank is given only where the scale cannot change with the rows still to come. */
static void
put_state(MhResult *result, const Window *window, int state)
{
	mh_put_text(result, state >= 0 ? window->estimation->model.scale.names[state] : NULL);
	mh_put(result, Int32GetDatum(state + 1), state < 0 || !mh_scale_is_fixed(&window->intake));
}

PG_FUNCTION_INFO_V1(hazard_pair);
Datum
hazard_pair(PG_FUNCTION_ARGS)
{
	WindowObject rows = PG_WINDOW_OBJECT();
	Window *window = get_window(fcinfo);
	int64 n_rows = WinGetPartitionRowCount(rows);

	mh_check_limit("inspections of one asset", (double) n_rows, MH_MAX_INSPECTIONS,
				   "Check that the window is partitioned by asset.");

	Partition *partition =
		WinGetPartitionLocalMemory(rows, offsetof(Partition, outcomes) + n_rows * sizeof(Outcome));

	window->outcomes = partition->outcomes;
	if (!partition->paired)
		pair_partition(window, rows, (int) n_rows);
	partition->paired = true;

	const Outcome *outcome = &partition->outcomes[WinGetCurrentPosition(rows)];
	MhResult result;

	result.description = window->description;
	result.n_filled = 0;
	put_state(&result, window, outcome->from);
	put_state(&result, window, outcome->to);
	mh_put_number(&result, outcome->years);
	mh_put_text(&result,
				outcome->reason != MH_USED ? mh_reason_names.items[outcome->reason] : NULL);
	mh_put_number(&result, outcome->years_from_new);
	return mh_end_record(&result);
}
