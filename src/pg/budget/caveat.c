/*
 * caveat.c
 *	  Drivers and reporting tools hide warnings, so these travel with the rows.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "pg/budget/caveat.h"
#include "pg/family/family.h"

const char *
mh_assumed_for(const MhModel *model, bool has_outcome_bounds)
{
	return has_outcome_bounds ? mh_rules_of(model)->assumed_drift(model) : NULL;
}

const char *
mh_caveat_text(MhCaveats caveats)
{
	StringInfoData text;

	initStringInfo(&text);
	if (caveats.is_rough)
		appendStringInfoString(
			&text,
			" Some stays are too short, too regular or too long to follow closely, so shares are approximate and may be off by more than 0.01.");
	if (caveats.lacks_ages && caveats.has_usual_age)
		appendStringInfoString(
			&text,
			" No ages were given, so every asset is taken to be of the usual age in the fit. That is approximate.");
	else if (caveats.lacks_ages)
		appendStringInfoString(
			&text,
			" No ages were given, so each asset's state is taken to have begun at its last inspection. That is approximate unless it did.");
	if (caveats.lacks_factors)
		appendStringInfoString(
			&text,
			" The inventory was made by version 0.1.0 and has only mean factors, so this is approximate. Make it again.");
	if (caveats.counts_days)
		appendStringInfoString(
			&text, " The times since inspection are so long that they may be days, and not years.");
	if (caveats.unpriced >= 0.02)
		appendStringInfo(
			&text,
			" The plan has no action for %.0f%% of the usual repairs, so those are in the condition but not in the spending.",
			100 * caveats.unpriced);
	if (caveats.missed_year != 0)
		appendStringInfo(&text, " The budgets cannot meet the target, first in year %d.",
						 caveats.missed_year);
	if (caveats.assumed != NULL)
		appendStringInfo(&text, " The records tell little of how years differ. %s",
						 caveats.assumed);
	return text.len > 0 ? text.data + 1 : NULL;
}
