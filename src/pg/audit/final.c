/*
 * final.c
 *	  hazard_audit.  It reads the rows as a fit would, but makes a finding of what a fit would
 *	  refuse, and leaves out the labels that are no grade, so that they do not hide other
 *	  problems.
 */
#include "postgres.h"

#include "pg/audit/audit.h"
#include "pg/expand/result.h"
#include "pg/history/asset_names.h"
#include "pg/input/time.h"

typedef struct Auditor
{
	MhAudit *audit;
	int64 n_by_state[MH_MAX_STATES];
	int64 n_spans;
	MhLifeSpan *spans;
} Auditor;

/* The labels that the options leave open, and the code of each. */
typedef struct OpenLabels
{
	MhLabels labels;
	int codes[MH_MAX_STATES];
} OpenLabels;

static void
list_open_labels(const MhIntake *intake, OpenLabels *open)
{
	open->labels = (MhLabels){0};
	for (int code = 0; code < intake->labels.count; code++)
	{
		const MhLabel *label = &intake->labels.items[code];

		if (mh_scale_state(&intake->options->scale, label) == MH_STATE_UNKNOWN &&
			mh_find_label(&intake->options->marks.censored, label) < 0)
			open->codes[mh_add_label(CurrentMemoryContext, &open->labels, label)] = code;
	}
}

/* With only the states that are seen, and any grade able to follow any other. */
static MhEstimation *
choose_scale(const MhIntake *intake, const OpenLabels *open)
{
	MhEstimation *estimation = MH_PALLOC(MhEstimation, 1);
	MhScale *scale = &estimation->model.scale;
	MhStateSet stray =
		mh_doubt_labels(&open->labels, OidIsValid(intake->enum_type), NULL, &(MhDoubts){0});
	MhLabels grades = {0};

	estimation->intake = intake;
	estimation->model.core.family = &mh_markov_family;
	mh_copy_scale(&intake->options->scale, scale);
	for (int i = 0; i < open->labels.count && scale->n_states == 0; i++)
		if (!MH_HAS_STATE(stray, i))
			mh_add_label(CurrentMemoryContext, &grades, &open->labels.items[i]);
	if (grades.count > 0)
	{
		qsort(grades.items, grades.count, sizeof(MhLabel), mh_compare_labels);
		mh_name_states(scale, mh_label_names(&grades));
	}
	for (int code = 0; code < intake->labels.count; code++)
		estimation->state_of_code[code] = mh_scale_state(scale, &intake->labels.items[code]);
	for (int i = 0; i < scale->n_states; i++)
		estimation->moves.reach[i] = ~(MhStateSet) 0;
	return estimation;
}

static void
audit_asset(void *context, const MhAsset *asset)
{
	Auditor *auditor = context;
	MhLifeSpan *span = &auditor->spans[auditor->n_spans++];

	mh_audit_asset(auditor->audit, asset);
	*span = (MhLifeSpan){.asset = asset->records->asset};
	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
	{
		double year = mh_max(
			mh_min(mh_rough_year(at->time, auditor->audit->history->units_per_year), 1e15), -1e15);

		span->years |= UINT64CONST(1) << ((int64) year & 63);
		if (!mh_stands(at))
			continue;
		if (span->n_grades++ == 0)
			span->first = (float) year;
		span->last = (float) year;
		span->last_state = at->state;
		auditor->n_by_state[at->state]++;
	}
}

static void
doubt_open_labels(const MhAudit *audit, const OpenLabels *open, MhDoubts *doubts)
{
	const MhIntake *intake = audit->history->intake;
	MhCases rows[MH_MAX_STATES];
	MhCases all = {0};
	int first = 0;

	for (int i = 0; i < open->labels.count; i++)
	{
		rows[i] = audit->labels[open->codes[i]];
		all.n += rows[i].n;
		first =
			mh_compare_labels(&open->labels.items[i], &open->labels.items[first]) < 0 ? i : first;
	}
	if (intake->options->scale.n_states == 0)
		(void) mh_doubt_labels(&open->labels, OidIsValid(intake->enum_type), rows, doubts);
	else if (open->labels.count > 0 && !intake->options->skip_unknown)
		mh_add_doubt(
			doubts, MH_DOUBT_STRAY_GRADE, (MhCases){all.n, rows[first].asset},
			psprintf("\"%s\"%s not among the states", mh_excerpt(open->labels.items[first].text),
					 open->labels.count > 1
						 ? psprintf(" and %d more of the labels are", open->labels.count - 1)
						 : " is"),
			"Add them to \"states\" or \"not_rated\", or pass \"unknown_states\": \"skip\" to leave such rows out.");
}

/* Where the scale is given, only a gap between grades that do occur is of note. */
static void
note_unused_state(const Auditor *auditor, const MhScale *scale, MhDoubts *doubts)
{
	bool has_better = false;
	int unused = -1;

	for (int i = 0; i < scale->n_states; i++)
	{
		if (auditor->n_by_state[i] > 0 && unused >= 0)
		{
			mh_add_doubt(
				doubts, MH_DOUBT_SCALE_GAP, auditor->audit->assets,
				psprintf("no row has the grade %s, although there are better and worse ones",
						 mh_excerpt(scale->names[unused])),
				"If it is not in use, take it out of the \"states\" option, or merge it with a neighbour.");
			return;
		}
		unused = has_better && unused < 0 && auditor->n_by_state[i] == 0 ? i : unused;
		has_better |= auditor->n_by_state[i] > 0;
	}
}

static int64
count_assets(const MhHistory *history, const MhSortedRecord *sorted)
{
	int64 count = 0;

	for (int64 i = 0; i < history->n_records; i++)
		count += i == 0 || sorted[i].asset != sorted[i - 1].asset;
	return count;
}

PG_FUNCTION_INFO_V1(hazard_audit_final);
Datum
hazard_audit_final(PG_FUNCTION_ARGS)
{
	const MhHistory *history = &((const MhHistoryState *) PG_GETARG_POINTER(0))->history;
	MhSortedRecord *sorted = mh_sort_history(history);
	Size bytes = count_assets(history, sorted) * sizeof(MhLifeSpan);
	MhDoubts doubts = {0};
	OpenLabels open;
	MhResult result;

	mh_check_final_memory(history->memory.context, bytes);
	list_open_labels(history->intake, &open);

	const MhEstimation *estimation = choose_scale(history->intake, &open);
	const MhScale *scale = &estimation->model.scale;
	Auditor auditor = {.audit = mh_begin_audit(history),
					   .spans = MemoryContextAllocHuge(CurrentMemoryContext, bytes)};
	const MhAudit *audit = auditor.audit;

	mh_walk_history(history, sorted, estimation, INFINITY, audit_asset, &auditor);
	pfree(sorted);
	doubt_open_labels(audit, &open, &doubts);
	note_unused_state(&auditor, scale, &doubts);
	mh_doubt_times(audit, &doubts);
	mh_doubt_direction(history->intake, scale, mh_audited_directions(audit), audit->improvements,
					   &doubts);
	mh_doubt_carrying(audit, &doubts);
	mh_doubt_ids(audit, auditor.n_spans, auditor.spans, &doubts);
	mh_note_moves(audit, &doubts);
	mh_note_vanishing(audit, scale, auditor.n_by_state, auditor.n_spans, auditor.spans, &doubts);
	pfree(auditor.spans);

	mh_begin_array(&result, fcinfo);
	for (int i = 0; i < doubts.count; i++)
	{
		const MhDoubt *doubt = &doubts.items[i];

		mh_put_text(&result, mh_doubt_names.items[doubt->kind]);
		mh_put_text(&result, doubt->kind < MH_FIRST_NOTE ? "warning" : "note");
		mh_put_count(&result, doubt->cases.n);
		mh_put_text(&result,
					doubt->cases.n > 0 ? mh_asset_name(history->names, doubt->cases.asset) : NULL);
		mh_put_text(&result, mh_doubt_sentence(doubt));
		mh_put_text(&result, doubt->advice);
		mh_end_row(&result);
	}
	return mh_end_array(&result);
}
