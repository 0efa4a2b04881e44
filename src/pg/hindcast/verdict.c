/*
 * verdict.c
 *	  A hindcast's scores in plain words.
 */
#include "postgres.h"

#include "pg/hindcast/hindcast.h"
#include "pg/input/time.h"

/*
 * Without repairs, a model cannot be right about a record in which more grades than this
 * improve.
 */
#define MANY_IMPROVED 0.03

MhRating
mh_rate_trial(const MhTrial *trial)
{
	return Min(mh_rate_skill(&trial->scores),
			   mh_rate_ranges(&trial->scores, trial->reading->level));
}

static void
say_what_was_tried(StringInfo out, const MhTrial *trial)
{
	double units = trial->reading->history.units_per_year;

	if (trial->n_cutoffs == 0)
		appendStringInfo(out, "Fitted %d times, each without a part of the assets", MH_N_FOLDS);
	else if (trial->n_cutoffs == 1)
		appendStringInfo(out, "Fitted up to %s", mh_spell_time(trial->cutoffs[0], units));
	else
		appendStringInfo(out, "Fitted up to %d cutoffs from %s to %s", trial->n_cutoffs,
						 mh_spell_time(trial->cutoffs[0], units),
						 mh_spell_time(trial->cutoffs[trial->n_cutoffs - 1], units));
}

static void
say_why_untested(StringInfo out, const MhTrial *trial)
{
	if (trial->scores.n_unscored > trial->scores.n_scored)
		appendStringInfo(
			out,
			", the model could not forecast %.0f of %.0f inspections, so it is untested. "
			"The rows that it saw were too few, or lacked ages or covariates.",
			trial->scores.n_unscored, trial->scores.n_unscored + trial->scores.n_scored);
	else if (trial->scores.n_scored > 0)
		appendStringInfo(
			out, ", the model had just %.0f inspections to forecast, which are too few to test it.",
			trial->scores.n_scored);
	else if (trial->n_cutoffs == 0)
		appendStringInfoString(out, ", the model had nothing to forecast, so it is untested. "
									"An asset needs a second inspection, or a date in \"built\".");
	else
		appendStringInfoString(
			out, ", the model had nothing to forecast, so it is untested. "
				 "Choose a cutoff with surveys before and after it, or hold out assets.");
}

static const char *
compare_with(const MhHindcastScores *scores, MhScored yardstick)
{
	double own = scores->rps[MH_SCORED_MODEL];
	double other = scores->rps[yardstick];

	if (fabs(own - other) <= 0.005 * other)
		return "about the same as";
	if (own > 3 * other)
		return "far larger than";
	return psprintf("%.0f%% %s than", fmax(100 * fabs(own / other - 1), 1),
					own < other ? "smaller" : "larger");
}

static void
say_scores(StringInfo out, const MhTrial *trial)
{
	const MhHindcastScores *scores = &trial->scores;

	appendStringInfo(out,
					 ", the model forecast %.0f inspections that it had not seen. "
					 "Its error was %s that of counting, and %s that of assuming no change.",
					 scores->n_scored, compare_with(scores, MH_SCORED_COUNTING),
					 compare_with(scores, MH_SCORED_NO_CHANGE));
	if (scores->n_splits > 0)
		appendStringInfo(out,
						 " Its shares were off by %.1f points%s, and those of counting by %.1f.",
						 scores->shares_off[MH_SCORED_MODEL] / scores->n_splits,
						 trial->n_cutoffs > 0 ? " in the last two years" : "",
						 scores->shares_off[MH_SCORED_COUNTING] / scores->n_splits);
	if (scores->n_shares > 0)
		appendStringInfo(out, " Its %g%% ranges held %.0f of the %.0f recorded shares.",
						 100 * trial->reading->level, scores->n_held, scores->n_shares);
}

static void
say_what_to_do(StringInfo out, const MhTrial *trial)
{
	MhRating rating = mh_rate_trial(trial);

	if (rating == MH_GOOD)
		appendStringInfoString(out, " It can be used for planning, with its ranges.");
	else if (rating == MH_POOR)
		appendStringInfoString(out, " Do not plan with it.");
	else if (mh_rate_skill(&trial->scores) != MH_GOOD)
		appendStringInfoString(out, " Use it with care, since a simpler forecast did better.");
	else if (trial->scores.n_shares == 0)
		appendStringInfoString(out, " Use it with care, since it has no ranges.");
	else
		appendStringInfoString(out, " Use it with care, since its ranges were too narrow.");
	if (rating == MH_GOOD && trial->n_cutoffs == 0)
		appendStringInfoString(out,
							   " Holding out assets cannot show whether later years will differ.");
	if (rating != MH_GOOD && !trial->has_repairs &&
		trial->scores.n_improved > MANY_IMPROVED * trial->scores.n_scored)
		appendStringInfo(
			out,
			" It has no repairs, but %.0f%% of those grades were better than the last one known; the family \"combined\" allows for that.",
			100 * trial->scores.n_improved / trial->scores.n_scored);
}

const char *
mh_verdict(const MhTrial *trial, const MhTrial *best)
{
	StringInfoData out;

	initStringInfo(&out);
	say_what_was_tried(&out, trial);
	if (mh_rate_trial(trial) == MH_UNTESTED)
		say_why_untested(&out, trial);
	else
	{
		say_scores(&out, trial);
		say_what_to_do(&out, trial);
	}
	if (best == trial)
		appendStringInfoString(&out, " Of the readings, this one did best.");
	else if (best != NULL)
		appendStringInfo(&out, " Of the readings, \"%s\" did best.", best->reading->name);
	return out.data;
}
