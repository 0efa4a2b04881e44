/*
 * pairing.c
 *	  Keeps one graded inspection for each time, and pairs each with the next unless something
 *	  happened between them.
 *
 * An inspection without a grade is stepped over, so its neighbours pair up.  A repair is a fact
 * about the asset, whichever row reports it; it belongs before an inspection of the same time.
 */
#include "core/history/pairing.h"

#include <gsl/gsl_sort.h>
#include <math.h>

typedef struct Repairs
{
	const double *next;
	const double *end;
} Repairs;

/* Settles the inspections of one time.  Returns the one that stands, or -1. */
static int
settle(MhSameTime rule, MhInspection *inspections, int first, int end)
{
	int chosen = -1;
	bool disagree = false;

	for (int i = first; i < end; i++)
	{
		int state = inspections[i].state;

		if (state < 0)
			continue;
		disagree |= chosen >= 0 && state != inspections[chosen].state;
		if (chosen < 0 || (rule == MH_SAME_TIME_BETTER ? state < inspections[chosen].state
													   : state > inspections[chosen].state))
			chosen = i;
	}
	if (disagree && (rule == MH_SAME_TIME_SKIP || rule == MH_SAME_TIME_ERROR))
		chosen = -1;

	for (int i = first; i < end; i++)
	{
		MhInspection *inspection = &inspections[i];

		inspection->next = -1;
		inspection->years = inspection->years_from_new = NAN;
		if (inspection->state < 0)
			inspection->reason = mh_reason_of_state(inspection->state);
		else if (i == chosen)
			inspection->reason = MH_REASON_LAST;
		else
			inspection->reason = chosen >= 0 && inspection->state == inspections[chosen].state
									 ? MH_REASON_DUPLICATE
									 : MH_REASON_CONFLICT;
	}
	return chosen;
}

/* The latest repair not after this time, or the one given if there is no later. */
static double
latest_repair(Repairs *repairs, double time, double latest)
{
	while (repairs->next < repairs->end && *repairs->next <= time)
		latest = *repairs->next++;
	return latest;
}

/*
 * Can the grade follow?  Where grades may be misjudged, that depends on the whole history, which
 * possible sums up: the states that the asset may truly be in.
 */
static MhReason
judge_grade(const MhPairingRule *rule, int from, int to, MhStateSet *possible)
{
	MhStateSet next = 0;

	if (rule->could_be == NULL)
		return mh_judge_move(&rule->moves, from, to);
	for (MhStateSet left = *possible; left != 0; left &= left - 1)
		next |= rule->moves.reach[__builtin_ctzll(left)];
	*possible = next & rule->could_be[to];
	return *possible != 0 ? MH_USED : to <= from ? MH_REASON_IMPROVED : MH_REASON_IMPOSSIBLE;
}

static void
join(const MhPairingRule *rule, MhInspection *earlier, const MhInspection *later, bool renewed,
	 MhStateSet *possible)
{
	earlier->years = (later->time - earlier->time) / rule->units_per_year;
	if (renewed)
		earlier->reason = MH_REASON_REPAIRED;
	else if (!earlier->has_covariates)
		earlier->reason = MH_REASON_NULL;
	else
		earlier->reason = judge_grade(rule, earlier->state, later->state, possible);
}

void
mh_pair_inspections(const MhPairingRule *rule, int count, MhInspection *inspections,
					double *scratch)
{
	MhInspection *previous = NULL;
	MhStateSet possible = 0;
	double repaired = -INFINITY;
	int n_repairs = 0;

	for (int i = 0; i < count; i++)
		if (!isnan(inspections[i].repaired))
			scratch[n_repairs++] = inspections[i].repaired;
	gsl_sort(scratch, 1, n_repairs);

	Repairs repairs = {scratch, scratch + n_repairs};

	for (int first = 0, end = 0; first < count; first = end)
	{
		while (end < count && inspections[end].time == inspections[first].time)
			end++;

		int chosen = settle(rule->same_time, inspections, first, end);

		if (chosen < 0)
			continue;

		MhInspection *current = &inspections[chosen];
		double since = previous != NULL ? previous->time : -INFINITY;
		bool is_new = current->built > since && current->built <= current->time;

		repaired = latest_repair(&repairs, current->time, repaired);
		if (previous != NULL)
		{
			previous->next = chosen;
			join(rule, previous, current, is_new || repaired > since, &possible);
		}
		if (previous == NULL || previous->reason != MH_USED)
			possible = MH_STATE(0);
		if (is_new && current->built < current->time && repaired <= current->built &&
			current->has_covariates && judge_grade(rule, 0, current->state, &possible) == MH_USED)
			current->years_from_new = (current->time - current->built) / rule->units_per_year;
		else if (rule->could_be != NULL && (previous == NULL || previous->reason != MH_USED))
			possible = rule->could_be[current->state];
		previous = current;
	}
}
