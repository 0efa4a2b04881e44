/*
 * tally.c
 *	  One pass over each asset's rows.  It runs in every fit of a history, so it only counts.
 */
#include "postgres.h"

#include "pg/audit/audit.h"
#include "pg/input/time.h"

MhAudit *
mh_begin_audit(const MhHistory *history)
{
	const MhOptions *options = history->intake->options;
	MhAudit *audit = MH_PALLOC(MhAudit, 1);

	audit->history = history;
	audit->is_full = options->usage == MH_FOR_AUDIT;
	audit->least_small = INFINITY;
	if (options->roles[MH_ROLE_REPAIRED] != NULL)
		audit->dates[MH_RECORD_REPAIRED].by_year = MH_PALLOC(MhCases, MH_N_DATE_YEARS);
	if (options->roles[MH_ROLE_BUILT] != NULL)
		audit->dates[MH_RECORD_BUILT].by_year = MH_PALLOC(MhCases, MH_N_DATE_YEARS);
	return audit;
}

static MhTimeForm
form_of(double time)
{
	static const struct
	{
		MhTimeForm form;
		double least;
		double most;
	} ranges[] = {{MH_TIME_MMYY, 100, 1299},        {MH_TIME_BUDDHIST, 2440, 2650},
				  {MH_TIME_MONTHS, 23000, 25212},   {MH_TIME_SERIAL, 25213, 73051},
				  {MH_TIME_YYYYMM, 190101, 210013}, {MH_TIME_YYYYMMDD, 19010101, 21001232}};

	for (size_t i = 0; i < lengthof(ranges); i++)
		if (time >= ranges[i].least && time <= ranges[i].most &&
			(ranges[i].form != MH_TIME_MMYY || time == floor(time)))
			return ranges[i].form;
	return fabs(time) <= MH_MAX_HORIZON ? MH_TIME_SMALL : MH_TIME_OTHER;
}

static void
add_odd(MhOddTimes *odd, uint64 asset, double time)
{
	if (odd->rows.n == 0)
		odd->example = time;
	mh_add_case(&odd->rows, asset);
}

static pg_noinline void
tally_undated(MhAudit *audit, uint64 asset, double time)
{
	double year = mh_calendar_year(time, audit->history->units_per_year);
	MhTimeForm form = form_of(year);

	add_odd(&audit->forms[form], asset, time);
	if (form != MH_TIME_SMALL)
		return;
	audit->n_fractional += year != floor(year);
	audit->least_small = Min(audit->least_small, year);
}

/* NULL if the time is in no calendar year. */
static inline MhYearTally *
year_of(MhAudit *audit, double time)
{
	double place = mh_rough_year(time, audit->history->units_per_year) - MH_FIRST_YEAR;

	return place >= 0 && place < MH_N_YEARS ? &audit->years[(int) place] : NULL;
}

static void
tally_dates(MhAudit *audit, const MhAsset *asset, int field)
{
	MhDateTally *dates = &audit->dates[field];
	double before = NAN;

	for (int i = 0; i < asset->count; i++)
	{
		const MhRecord *record = asset->records[i].record;
		double date = record->has_fields ? record->values[field] : NAN;
		double place = mh_rough_year(date, audit->history->units_per_year) - MH_OLDEST_YEAR;

		if (isnan(date))
			continue;
		if (!(place >= 0 && place < MH_N_DATE_YEARS) && year_of(audit, record->time) != NULL)
			add_odd(&dates->impossible, record->asset, date);
		else if (place >= 0 && place < MH_N_DATE_YEARS && date != before)
			mh_add_case(&dates->by_year[(int) place], record->asset);
		before = date;
	}
}

static inline void
tally_pair(MhAudit *audit, uint64 asset, const MhInspection *earlier, const MhInspection *later)
{
	MhYearTally *year = year_of(audit, later->time);
	int gap = earlier->years < MH_LONG_GAP ? (int) (earlier->years + 0.5) : MH_LONG_GAP;
	int change = later->state - earlier->state;

	audit->n_pairs++;
	mh_add_case(&audit->gaps[gap], asset);
	if (gap == MH_LONG_GAP)
		audit->long_years += earlier->years;
	if (year != NULL && gap < MH_LONG_GAP)
	{
		year->n_pairs++;
		year->years += earlier->years;
		mh_add_case(change > 0   ? &year->declines
					: change < 0 ? &year->improvements
								 : &year->stays,
					asset);
	}
	if (change == 0 || earlier->reason == MH_REASON_REPAIRED)
		return;
	mh_add_direction(&audit->gap_moves[gap], change, 1);
	if (change < 0)
		mh_add_case(&audit->improvements, asset);
}

static void
tally_pairs(MhAudit *audit, const MhAsset *asset)
{
	uint64 id = asset->records->asset;
	int64 before = audit->n_pairs;
	int run = 0; /* pairs since the last change; 0 before the first */

	for (const MhInspection *at = asset->inspections; at < asset->inspections + asset->count; at++)
	{
		if (at->reason == MH_REASON_DUPLICATE || at->reason == MH_REASON_CONFLICT)
			mh_add_case(at->reason == MH_REASON_DUPLICATE ? &audit->repeats : &audit->conflicts,
						id);
		if (at->next < 0)
			continue;
		tally_pair(audit, id, at, &asset->inspections[at->next]);
		if (asset->inspections[at->next].state == at->state)
			run += run > 0;
		else
		{
			mh_add_case(&audit->runs[Min(run, MH_MAX_RUN + 1)], id);
			run = 1;
		}
	}
	if (audit->n_pairs > before)
		mh_add_case(&audit->paired, id);
}

void
mh_audit_asset(MhAudit *audit, const MhAsset *asset)
{
	uint64 id = asset->records->asset;
	bool counts_visits = asset->count > 1;

	if (asset->count == 0)
		return;
	mh_add_case(&audit->assets, id);
	audit->n_rows += asset->count;
	for (int i = 0; i < asset->count; i++)
	{
		double time = asset->inspections[i].time;
		MhYearTally *year = year_of(audit, time);

		counts_visits &= time == i + 1;
		if (audit->is_full && asset->records[i].record->code >= 0)
			mh_add_case(&audit->labels[asset->records[i].record->code], id);
		if (year == NULL)
		{
			tally_undated(audit, id, time);
			continue;
		}
		audit->n_dated++;
		mh_add_case(&year->rows, id);
		year->n_repeats += i > 0 && time == asset->inspections[i - 1].time;
	}
	if (counts_visits)
		mh_add_case(&audit->counted, id);
	for (int field = 0; field <= MH_RECORD_BUILT; field++)
		if (audit->dates[field].by_year != NULL)
			tally_dates(audit, asset, field);
	tally_pairs(audit, asset);
}

MhDirections
mh_audited_directions(const MhAudit *audit)
{
	MhDirections all = {0};

	for (const MhDirections *own = audit->gap_moves; own <= audit->gap_moves + MH_LONG_GAP; own++)
		all = (MhDirections){all.improved + own->improved, all.worsened + own->worsened,
							 all.states_gained + own->states_gained,
							 all.states_lost + own->states_lost};
	return all;
}

int
mh_commonest_gap(const MhAudit *audit)
{
	int commonest = 1;

	for (int gap = 2; gap <= MH_LONG_GAP; gap++)
		if (audit->gaps[gap].n > audit->gaps[commonest].n)
			commonest = gap;
	return commonest;
}
