/*
 * assets.c
 *	  Assets that leave the records: because their IDs change, or because they are in a bad state.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/numeric/random.h"
#include "pg/audit/audit.h"
#include "pg/family/family.h"
#include "pg/history/asset_names.h"

#define LEAST_ASSETS 10
#define ID_ADVICE                                                                                  \
	"Bring the IDs to one form, for example with upper(), trim() and ltrim(id, '0'), or join on a table of old and new IDs."

/* An ID without what a file's format may change. */
typedef struct Plain
{
	uint64 key;
	const MhLifeSpan *span;
	bool has_letters;
} Plain;

/*
 * Keeps the runs of letters and of digits apart, but drops case, blanks, signs, padding and
 * ".0".
 */
static Plain
make_plain(const char *name, bool keeps_letters, const MhLifeSpan *span)
{
	Plain plain = {0, span, false};
	size_t length = strlen(name);
	int run = 0; /* 1 in digits, 2 in letters */
	bool pads = false;

	if (length > 2 && strcmp(name + length - 2, ".0") == 0)
		length -= 2;
	for (size_t i = 0; i < length; i++)
	{
		unsigned char c = pg_ascii_tolower((unsigned char) name[i]);
		int kind = c >= '0' && c <= '9' ? 1 : (c >= 'a' && c <= 'z') || IS_HIGHBIT_SET(c) ? 2 : 0;
		bool counts = kind == 1 || (kind == 2 && keeps_letters);

		plain.has_letters |= kind == 2;
		pads = kind == 1 && c == '0' && (pads || run != 1);
		if (counts && kind != run)
			plain.key = mh_mix(plain.key);
		if (counts && !pads)
			plain.key = (plain.key + c) * MH_MIX_STEP;
		run = kind;
	}
	return plain;
}

#define ST_SORT sort_plain
#define ST_ELEMENT_TYPE Plain
#define ST_COMPARE(a, b)                                                                           \
	((a)->key != (b)->key ? ((a)->key > (b)->key ? 1 : -1)                                         \
						  : ((a)->span > (b)->span) - ((a)->span < (b)->span))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DECLARE
#define ST_DEFINE
#include "lib/sort_template.h"

/*
 * Two IDs are of one asset if they are the same when plain, and never have a row in the same year.
 * Without their letters, one of the two must have had none.  True if only some have letters.
 */
static bool
match_ids(const MhAudit *audit, int64 count, const MhLifeSpan *spans, bool keeps_letters,
		  MhDoubts *doubts)
{
	const MhAssetNames *names = audit->history->names;

	mh_check_final_memory(audit->history->memory.context, count * sizeof(Plain));

	Plain *list = MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(Plain));
	const Plain *example = NULL;
	int64 n_lettered = 0;
	int64 n_changed = 0;
	int64 n_together = 0;

	for (int64 i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		list[i] = make_plain(mh_asset_name(names, spans[i].asset), keeps_letters, &spans[i]);
		n_lettered += list[i].has_letters;
	}
	sort_plain(list, count);
	for (const Plain *at = list; at + 1 < list + count; at++)
	{
		if (at[0].key != at[1].key || (!keeps_letters && at[0].has_letters == at[1].has_letters))
			continue;
		if ((at[0].span->years & at[1].span->years) != 0)
			n_together++;
		else if (n_changed++ == 0)
			example = at;
	}

	/* Where such IDs often share a year, the difference in their form is meant. */
	if (example != NULL && n_changed > 2 * n_together &&
		(keeps_letters || n_changed >= LEAST_ASSETS))
		mh_add_doubt(
			doubts, MH_DOUBT_CHANGING_IDS, (MhCases){n_changed, example->span->asset},
			psprintf(
				"%lld of the IDs are written in another way in other years, such as \"%s\" and \"%s\"",
				(long long) n_changed, mh_excerpt(mh_asset_name(names, example[0].span->asset)),
				mh_excerpt(mh_asset_name(names, example[1].span->asset))),
			ID_ADVICE);
	pfree(list);
	return n_lettered > 0 && n_lettered < count;
}

/* A renumbering shows as a year across which few assets are followed, though many end and begin. */
static void
doubt_turnover(const MhAudit *audit, int64 count, const MhLifeSpan *spans, MhDoubts *doubts)
{
	MhCases begun[MH_N_YEARS] = {0};
	int64 ended[MH_N_YEARS] = {0};
	int64 n_begun = 0;
	int64 n_ended = 0;

	for (const MhLifeSpan *span = spans; span < spans + count; span++)
		if (span->n_grades > 1 && span->first >= MH_FIRST_YEAR &&
			span->last < MH_FIRST_YEAR + MH_N_YEARS)
		{
			mh_add_case(&begun[(int) span->first - MH_FIRST_YEAR], span->asset);
			ended[(int) span->last - MH_FIRST_YEAR]++;
		}
	for (int y = 0, gap = mh_commonest_gap(audit); y < MH_N_YEARS;
		 n_begun += begun[y].n, n_ended += ended[y], y++)
	{
		int64 n_before = 0;
		int64 n_after = 0;

		for (int d = 0; d < gap && begun[y].n > 0; d++)
		{
			n_before += y - 1 - d >= 0 ? ended[y - 1 - d] : 0;
			n_after += y + d < MH_N_YEARS ? begun[y + d].n : 0;
		}
		if (Min(n_before, n_after) < Max(2 * LEAST_ASSETS, 4 * (n_begun - n_ended)))
			continue;
		mh_add_doubt(
			doubts, MH_DOUBT_CHANGING_IDS, (MhCases){n_after, begun[y].asset},
			psprintf("%lld IDs end before %d and %lld begin, as if the assets were renumbered",
					 (long long) n_before, MH_FIRST_YEAR + y, (long long) n_after),
			ID_ADVICE);
		return;
	}
}

void
mh_doubt_ids(const MhAudit *audit, int64 count, const MhLifeSpan *spans, MhDoubts *doubts)
{
	const MhOptions *options = audit->history->intake->options;

	if (match_ids(audit, count, spans, true, doubts) &&
		!mh_has_doubt(doubts, MH_DOUBT_CHANGING_IDS))
		(void) match_ids(audit, count, spans, false, doubts);
	if (!mh_has_doubt(doubts, MH_DOUBT_CHANGING_IDS))
		doubt_turnover(audit, count, spans, doubts);
	if (audit->n_pairs == 0 && count > 0 && options->roles[MH_ROLE_BUILT] == NULL &&
		!options->family->core->counts_stays)
		mh_add_doubt(
			doubts, MH_DOUBT_NO_PAIRS, audit->assets, "no asset has grades at two times",
			"Check that the ID is the same in every year. If there is just one survey, name the date of construction in \"built\".");
}

/*
 * Holds the worst third of the states against the rest, by how often a grade is its asset's
 * last.
 */
void
mh_note_vanishing(const MhAudit *audit, const MhScale *scale, const int64 *n_by_state, int64 count,
				  const MhLifeSpan *spans, MhDoubts *doubts)
{
	int first_bad = scale->n_states - Max(scale->n_states / 3, 1);
	MhCases gone[2] = {0};
	double n_seen[2] = {0};
	double end = -INFINITY;

	for (int i = 0; i < scale->n_states; i++)
		n_seen[i >= first_bad] += (double) n_by_state[i];
	for (const MhLifeSpan *span = spans; span < spans + count; span++)
		end = span->n_grades > 0 && span->last < MH_FIRST_YEAR + MH_N_YEARS ? fmax(end, span->last)
																			: end;
	for (const MhLifeSpan *span = spans; span < spans + count; span++)
		if (span->n_grades > 0 && span->last < end - 1.5 * mh_commonest_gap(audit))
			mh_add_case(&gone[span->last_state >= first_bad], span->asset);
		else if (span->n_grades > 0)
			n_seen[span->last_state >= first_bad]--;

	double expected = n_seen[1] * (double) gone[0].n / n_seen[0];

	if (gone[1].n >= LEAST_ASSETS &&
		(double) gone[1].n > 2 * expected + 3 * sqrt((double) gone[1].n))
		mh_add_doubt(
			doubts, MH_DOUBT_VANISHING, gone[1],
			psprintf(
				"%lld assets leave the records in state %s or worse, where the rate of the other states would give %.0f",
				(long long) gone[1].n, mh_excerpt(scale->names[first_bad]), expected),
			"If they were replaced under new IDs, link those to the old, and give the date in \"built\" or \"repaired\". Otherwise the records lack those repairs and the declines before them.");
}
