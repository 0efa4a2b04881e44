/*
 * moves.c
 *	  What the changes of grade say: which way the scale runs, and whether each row is a new look.
 *
 * A count is held against another only where it differs by more than chance can explain.
 */
#include "postgres.h"

#include <gsl/gsl_statistics_double.h>

#include "pg/audit/audit.h"

#define LEAST_MOVES 20
#define DEVIATIONS 4.0

/* Inspections come at most so many rows apart, as Japan's five-year cycle does in yearly files. */
#define LONGEST_CYCLE 6
#define CYCLE_RATIO 1.5 /* since a part of the assets may be inspected every year */

/*
 * A year stands out if its moves are so many times as frequent as in the median year, or as
 * rare.
 */
#define ODD_RATIO 1.5
#define LEAST_YEARS 4

/* A survey with under this part of the changes that other years would give it is a copy. */
#define COPIED_PART 0.05

/* Of all the changes of grade. */
#define MANY_IMPROVEMENTS 0.1

/*
 * Wear goes a grade at a time, and a repair several.  So with repairs the sizes tell the
 * direction.
 */
void
mh_doubt_direction(const MhIntake *intake, const MhScale *scale, MhDirections moves, MhCases cases,
				   MhDoubts *doubts)
{
	double noise = DEVIATIONS * sqrt(moves.improved + moves.worsened);
	bool has_long_declines =
		moves.states_lost * moves.improved > 1.15 * moves.states_gained * moves.worsened &&
		moves.improved > 0.7 * moves.worsened;
	bool is_given = mh_scale_is_fixed(intake);

	if (moves.improved < LEAST_MOVES || mh_option_is_given(intake->options, "transitions") ||
		!(moves.improved > moves.worsened + noise || (!is_given && has_long_declines)))
		return;
	mh_add_doubt(
		doubts, MH_DOUBT_BACKWARDS, cases,
		psprintf(
			"the scale may be read backwards: with \"%s\" as the best state, %.15g pairs improve and %.15g worsen",
			mh_excerpt(scale->names[0]), rint(moves.improved), rint(moves.worsened)),
		is_given ? "Check that the states run from best to worst."
				 : "List the states from best to worst in the \"states\" option.");
}

/*
 * The median over the years that have enough pairs, of moves in a year.  NaN if those are
 * too few.
 */
static double
usual_rate(const MhAudit *audit, bool declines, bool improvements, int least_years)
{
	double rates[MH_N_YEARS];
	int count = 0;

	for (const MhYearTally *year = audit->years; year < audit->years + MH_N_YEARS; year++)
		if (year->n_pairs >= LEAST_MOVES)
			rates[count++] =
				(double) (declines * year->declines.n + improvements * year->improvements.n) /
				year->years;
	return count >= least_years ? gsl_stats_median(rates, 1, count) : NAN;
}

static void
doubt_copied_years(const MhAudit *audit, MhDoubts *doubts)
{
	double changes = 0;
	double years = 0;
	MhCases copied = {0};
	StringInfoData list;

	for (const MhYearTally *year = audit->years; year < audit->years + MH_N_YEARS; year++)
	{
		changes += (double) (year->declines.n + year->improvements.n);
		years += year->years;
	}
	for (int y = 0; y < MH_N_YEARS && changes >= LEAST_MOVES; y++)
	{
		const MhYearTally *year = &audit->years[y];
		double own = (double) (year->declines.n + year->improvements.n);
		double expected = (changes - own) / (years - year->years) * year->years;

		if (year->n_pairs < LEAST_MOVES ||
			!(expected >= LEAST_MOVES && own < COPIED_PART * Min(expected, (double) year->n_pairs)))
			continue;
		if (copied.n == 0)
			initStringInfo(&list);
		appendStringInfo(&list, "%s%d", copied.n > 0 ? ", " : "", MH_FIRST_YEAR + y);
		mh_add_cases(&copied, year->stays);
	}
	if (copied.n > 0)
		mh_add_doubt(
			doubts, MH_DOUBT_CARRIED_FORWARD, copied,
			psprintf("almost no grade changes in %s, so those rows seem to be carried forward",
					 list.data),
			"Leave them out, or pass the date of the inspection in place of the year of the file.");
}

/*
 * If only every other row is a new look, an asset's changes lie an even number of rows apart.
 * Without such a cycle, each distance is about as common as its two neighbours.
 */
void
mh_doubt_carrying(const MhAudit *audit, MhDoubts *doubts)
{
	for (int cycle = 2; cycle <= LONGEST_CYCLE; cycle++)
	{
		MhCases on = {0};
		double beside = 0;

		for (int run = cycle; run < MH_MAX_RUN; run += cycle)
		{
			mh_add_cases(&on, audit->runs[run]);
			beside += (double) (run > 2 ? Max(audit->runs[run - 1].n, audit->runs[run + 1].n)
										: audit->runs[1].n);
		}
		if ((double) on.n < CYCLE_RATIO * beside + DEVIATIONS * sqrt((double) on.n + beside) ||
			on.n < LEAST_MOVES)
			continue;
		mh_add_doubt(
			doubts, MH_DOUBT_CARRIED_FORWARD, on,
			psprintf(
				"an asset's grade mostly changes only every %d rows, so those between seem to be carried forward",
				cycle),
			psprintf(
				"Pass the date of the inspection in place of the year of the file, or keep one year in %d.",
				cycle));
		return;
	}
	doubt_copied_years(audit, doubts);
}

static void
note_odd_year(const MhAudit *audit, bool of_declines, MhDoubts *doubts)
{
	double usual = usual_rate(audit, of_declines, !of_declines, LEAST_YEARS);
	double oddest = log(ODD_RATIO);
	const MhYearTally *found = NULL;

	for (const MhYearTally *year = audit->years; year < audit->years + MH_N_YEARS; year++)
	{
		double seen = (double) (of_declines ? year->declines : year->improvements).n;
		double expected = usual * year->years;
		double oddity = fabs(log((seen + 1) / (expected + 1)));

		if (oddity > oddest && fabs(seen - expected) > DEVIATIONS * sqrt(seen + expected))
		{
			oddest = oddity;
			found = year;
		}
	}
	if (found == NULL)
		return;

	MhCases moves = of_declines ? found->declines : found->improvements;

	mh_add_doubt(
		doubts, MH_DOUBT_ODD_YEAR, moves.n > 0 ? moves : found->rows,
		psprintf("%lld grades %s in %d, where a usual year would give %.0f", (long long) moves.n,
				 of_declines ? "worsen" : "improve", MH_FIRST_YEAR + (int) (found - audit->years),
				 usual * found->years),
		"Ask whether the method, the crew or the programme of works changed. The family \"combined\" allows for such years.");
}

void
mh_note_moves(const MhAudit *audit, MhDoubts *doubts)
{
	MhDirections moves = mh_audited_directions(audit);

	if (moves.improved >= 10 &&
		moves.improved >= MANY_IMPROVEMENTS * (moves.improved + moves.worsened))
		mh_add_doubt(
			doubts, MH_DOUBT_IMPROVEMENTS, audit->improvements,
			psprintf("%.0f pairs improve with no repair on record, beside %.0f that worsen",
					 moves.improved, moves.worsened),
			audit->history->intake->n_shares > 0
				? "The fit takes a large improvement for work, and leaves that pair out."
				: "The plain fit leaves them out. The family \"combined\" learns repairs and grading errors from them.");
	note_odd_year(audit, true, doubts);
	note_odd_year(audit, false, doubts);
	if (audit->conflicts.n > 0)
		mh_add_doubt(
			doubts, MH_DOUBT_CONFLICTS, audit->conflicts,
			psprintf("%lld of the rows give an asset a second grade at one time",
					 (long long) audit->conflicts.n),
			"The option \"same_time\" says which stands. If they are many, check that the ID tells the assets apart.");
	if (audit->repeats.n > 0)
		mh_add_doubt(
			doubts, MH_DOUBT_REPEATS, audit->repeats,
			psprintf("%lld of the rows repeat an inspection", (long long) audit->repeats.n),
			"Nothing needs doing, since each inspection is used once.");
}
