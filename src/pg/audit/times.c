/*
 * times.c
 *	  Times that are not years, and dates that cannot be or that only fill a blank.
 *
 * Small numbers may be ages, so they are doubted only for the way in which they follow each other.
 */
#include "postgres.h"

#include "pg/audit/audit.h"
#include "pg/family/family.h"
#include "pg/input/time.h"

#define CONVERT "Pass a date, or a number of years."

/* A filler is on so large a part of the dates, and on so many times as many as the next year. */
#define FILLER_PART 0.15
#define LEAST_FILLERS 20
#define SURVEY_FILLER_RATIO 2.5
#define DATE_FILLER_RATIO 4.0

/* An inspection so many years from all the others is not of the same records. */
#define LONELY_YEARS 25

/* Between two inspections, on average. */
#define LONGEST_INTERVAL 60

/* Ages start lower than this in any stock that is still being added to. */
#define LEAST_ERA_YEAR 12

static const struct
{
	const char *looks;
	const char *advice;
} forms[MH_N_TIME_FORMS] = {
	[MH_TIME_SMALL] =
		{"months, days, or years of two eras or centuries",
		 "Divide months by 12 and days by 365.25, and write era years and two-digit years in full."},
	[MH_TIME_MMYY] =
		{"a month and a year (MMYY), or a count of days or months",
		 "Convert MMYY with hazard_date(x, 'mmyy'). Divide days by 365.25, and months by 12."},
	[MH_TIME_BUDDHIST] = {"years of the Buddhist era", "Subtract 543, from every date alike."},
	[MH_TIME_MONTHS] = {"a count of months", "Divide by 12."},
	[MH_TIME_SERIAL] = {"a spreadsheet's count of days",
						"Convert them with date '1899-12-30' + x::integer."},
	[MH_TIME_YYYYMM] = {"a year and a month (YYYYMM)", "Convert them with hazard_date()."},
	[MH_TIME_YYYYMMDD] = {"dates written as YYYYMMDD", "Convert them with hazard_date()."},
	[MH_TIME_OTHER] = {"a count of days, months or seconds",
					   CONVERT " Divide days by 365.25, and months by 12."},
};

static const char *
spell(const MhAudit *audit, double time)
{
	return mh_spell_time(time, audit->history->units_per_year);
}

/* Where the years of an era start again, the latest rows sort first, and seem to improve. */
static MhCases
find_wrapped(const MhAudit *audit)
{
	MhDirections moves = {0};
	MhCases pairs = {0};

	for (int gap = 2 * mh_commonest_gap(audit) + 1; gap <= MH_LONG_GAP; gap++)
	{
		moves.improved += audit->gap_moves[gap].improved;
		moves.worsened += audit->gap_moves[gap].worsened;
		mh_add_cases(&pairs, audit->gaps[gap]);
	}
	if (audit->n_fractional > 0 || pairs.n < 20 || 2 * pairs.n < audit->paired.n)
		return (MhCases){0};
	return moves.improved > moves.worsened || 2 * audit->gaps[MH_LONG_GAP].n > audit->paired.n
			   ? pairs
			   : (MhCases){0};
}

static bool
doubt_small_times(const MhAudit *audit, MhDoubts *doubts)
{
	const MhOptions *options = audit->history->intake->options;
	const MhOddTimes *small = &audit->forms[MH_TIME_SMALL];
	bool are_ages = options->family->core->counts_stays && options->roles[MH_ROLE_BUILT] == NULL;
	MhCases wrapped = find_wrapped(audit);

	if (audit->history->units_per_year != 1)
		mh_add_doubt(doubts, MH_DOUBT_NOT_YEARS, small->rows,
					 psprintf("the dates, such as %s, seem to have era years or two-digit years",
							  spell(audit, small->example)),
					 "Write the years in full before converting them to dates.");
	else if (wrapped.n > 0)
		mh_add_doubt(
			doubts, MH_DOUBT_NOT_YEARS, wrapped,
			"the times jump within most assets, as era years or two-digit years do when they start again",
			"Write the years in full.");
	else if (!audit->is_full || are_ages)
		return false;
	else if (audit->counted.n >= 20 && audit->counted.n == audit->paired.n)
		mh_add_doubt(doubts, MH_DOUBT_NOT_YEARS, audit->counted,
					 "every asset's times are 1, 2, 3 and so on, like a counter of its inspections",
					 CONVERT " If inspections are yearly and these are ages, nothing is wrong.");
	else if (audit->n_fractional == 0 && audit->least_small >= LEAST_ERA_YEAR)
		mh_add_doubt(doubts, MH_DOUBT_NOT_YEARS, small->rows,
					 psprintf("the times, such as %s, look like era years or two-digit years",
							  spell(audit, small->example)),
					 "Write the years in full. If they are ages, nothing is wrong.");
	return mh_has_doubt(doubts, MH_DOUBT_NOT_YEARS);
}

static void
doubt_impossible(const MhAudit *audit, const char *field, const MhOddTimes *odd, const char *advice,
				 MhDoubts *doubts)
{
	if (odd->rows.n > 0)
		mh_add_doubt(doubts, MH_DOUBT_IMPOSSIBLE_DATE, odd->rows,
					 psprintf("%s is no possible date in %lld of the rows, such as %s", field,
							  (long long) odd->rows.n, spell(audit, odd->example)),
					 advice);
}

/* True if the times as a whole are not years.  Otherwise doubts those that are unlike the rest. */
static bool
doubt_forms(const MhAudit *audit, MhDoubts *doubts)
{
	bool are_dated = 2 * audit->n_dated > audit->n_rows;
	bool are_far_apart = 2 * audit->gaps[MH_LONG_GAP].n > audit->n_pairs && audit->paired.n >= 10;
	MhTimeForm commonest = MH_TIME_SMALL;
	MhOddTimes odd = {0};

	for (int form = 0; form < MH_N_TIME_FORMS; form++)
		commonest = audit->forms[form].rows.n > audit->forms[commonest].rows.n ? (MhTimeForm) form
																			   : commonest;

	/* Some ages are over 100. */
	if (commonest == MH_TIME_MMYY && 10 * audit->forms[MH_TIME_SMALL].rows.n > audit->n_rows)
		commonest = MH_TIME_SMALL;
	if (are_dated && are_far_apart &&
		audit->long_years > LONGEST_INTERVAL * (double) audit->gaps[MH_LONG_GAP].n &&
		audit->n_dated == audit->n_rows)
	{
		mh_add_doubt(
			doubts, MH_DOUBT_NOT_YEARS, audit->gaps[MH_LONG_GAP],
			"the times are not years: they lie as far apart as a year and a month (YYMM) would",
			CONVERT);
		return true;
	}
	if (!are_dated && (are_far_apart || commonest != MH_TIME_SMALL))
	{
		mh_add_doubt(doubts, MH_DOUBT_NOT_YEARS,
					 (MhCases){audit->n_rows, audit->forms[commonest].rows.asset},
					 psprintf("the times are not years: %s looks like %s",
							  spell(audit, audit->forms[commonest].example),
							  forms[commonest].looks),
					 forms[commonest].advice);
		return true;
	}
	if (!are_dated && doubt_small_times(audit, doubts))
		return true;
	for (int form = are_dated ? MH_TIME_SMALL : MH_TIME_BUDDHIST; form < MH_N_TIME_FORMS; form++)
	{
		odd.example = odd.rows.n == 0 ? audit->forms[form].example : odd.example;
		mh_add_cases(&odd.rows, audit->forms[form].rows);
	}
	doubt_impossible(
		audit, "inspected", &odd,
		"Make a filler such as 0 or 9999 NULL with nullif(), and write era years and two-digit years in full.",
		doubts);
	if (!are_dated && audit->n_dated > 0)
		mh_add_doubt(
			doubts, MH_DOUBT_NOT_YEARS, audit->forms[MH_TIME_SMALL].rows,
			psprintf("some times are calendar years, but most are small numbers such as %s",
					 spell(audit, audit->forms[MH_TIME_SMALL].example)),
			"Write era years and two-digit years in full, and make a filler NULL.");
	return !are_dated;
}

/* The commonest of some years. */
typedef struct Peak
{
	int place;
	MhCases cases;
	int64 next; /* in any other */
	int64 total;
	int n_years;
} Peak;

static void
add_to_peak(Peak *peak, int place, MhCases cases)
{
	peak->total += cases.n;
	peak->n_years += cases.n > 0;
	peak->next = Max(peak->next, Min(cases.n, peak->cases.n));
	if (cases.n > peak->cases.n)
	{
		peak->place = place;
		peak->cases = cases;
	}
}

static bool
stands_out(const Peak *peak, int least_years, double ratio)
{
	return peak->cases.n >= LEAST_FILLERS &&
		   (double) peak->cases.n >= FILLER_PART * (double) peak->total &&
		   peak->n_years >= least_years && (double) peak->cases.n >= ratio * (double) peak->next;
}

static bool
is_lonely(const MhAudit *audit, int place)
{
	for (int other = Max(place - LONELY_YEARS, 0);
		 other <= Min(place + LONELY_YEARS, MH_N_YEARS - 1); other++)
		if (other != place && audit->years[other].rows.n > 0)
			return false;
	return 2 * audit->years[place].rows.n < audit->n_dated;
}

static void
doubt_filler(const char *field, int year, MhCases cases, int64 total, MhDoubts *doubts)
{
	mh_add_doubt(
		doubts, MH_DOUBT_FILLER_DATE, cases,
		psprintf("%lld of the %lld dates in %s are in %d, which looks like a filler for unknown",
				 (long long) cases.n, (long long) total, field, year),
		"If it is, make it NULL with nullif().");
}

/* A filler also shows by falling on one asset twice, or by being far from every survey. */
static void
doubt_surveys(const MhAudit *audit, MhDoubts *doubts)
{
	Peak peak = {0};
	int64 n_repeats = 0;

	for (int y = 0; y < MH_N_YEARS; y++)
	{
		add_to_peak(&peak, y, audit->years[y].rows);
		n_repeats += audit->years[y].n_repeats;
	}
	for (int y = 0; y < MH_N_YEARS; y++)
	{
		const MhYearTally *year = &audit->years[y];
		bool is_crowded =
			year->n_repeats >= LEAST_FILLERS && 10 * year->n_repeats >= 9 * n_repeats &&
			audit->conflicts.n >= year->n_repeats / 10 &&
			(double) year->rows.n >= FILLER_PART * (double) peak.total && peak.n_years > 2;

		if (year->rows.n > 0 && (is_crowded || (peak.n_years > 2 && is_lonely(audit, y)) ||
								 (y == peak.place && stands_out(&peak, 5, SURVEY_FILLER_RATIO))))
			doubt_filler("inspected", MH_FIRST_YEAR + y, year->rows, peak.total, doubts);
	}
}

static void
doubt_dates(const MhAudit *audit, int field, MhRole role, MhDoubts *doubts)
{
	const MhDateTally *dates = &audit->dates[field];
	Peak peak = {0};

	if (dates->by_year == NULL)
		return;

	const char *name = psprintf("\"%s\"", mh_excerpt(audit->history->intake->options->roles[role]));

	doubt_impossible(
		audit, name, &dates->impossible,
		"Pass the date or its year, and not a counter. Make a filler such as 0 or 9999 NULL with nullif().",
		doubts);
	for (int y = 0; y < MH_N_DATE_YEARS; y++)
		add_to_peak(&peak, y, dates->by_year[y]);
	if (stands_out(&peak, 8, DATE_FILLER_RATIO))
		doubt_filler(name, MH_OLDEST_YEAR + peak.place, peak.cases, peak.total, doubts);
}

void
mh_doubt_times(const MhAudit *audit, MhDoubts *doubts)
{
	if (audit->n_rows > 0 && !doubt_forms(audit, doubts))
		doubt_surveys(audit, doubts);
	doubt_dates(audit, MH_RECORD_BUILT, MH_ROLE_BUILT, doubts);
	doubt_dates(audit, MH_RECORD_REPAIRED, MH_ROLE_REPAIRED, doubts);
}
